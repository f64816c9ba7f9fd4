"""What labs' own tools save is read, and a guess that could change the result never passes in silence."""

import json
import zipfile

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
from numpy.testing import assert_allclose
from programs import answer, call, output, refusal, rho_of

RNG = np.random.default_rng(2)
AXES = np.c_[RNG.uniform(0.1, 3, 8), RNG.uniform(0, 6, 8)]
COUNTS = RNG.multinomial(400, [0.55, 0.3, 0.15], 8)
LONG = pd.DataFrame(
    {"theta": AXES[:, 0].repeat(3), "phi": AXES[:, 1].repeat(3), "m": [1, 0, -1] * 8, "count": COUNTS.ravel()}
)
PIVOT = LONG.pivot(index=["theta", "phi"], columns="m", values="count")
ARRAYS = {"theta": AXES[:, 0], "phi": AXES[:, 1], "counts": COUNTS}
IN_PI = LONG.assign(theta=LONG.theta / np.pi, phi=LONG.phi / np.pi).to_csv(index=False)
TABBED = LONG.to_csv(index=False, header=False, sep="\t")
LEVELS = ("--spin", 1, "--levels", "descending")


def wide(names, values=COUNTS):
    return pd.DataFrame(np.c_[AXES, values], columns=["theta", "phi", *names]).to_csv(index=False)


def saved(folder, content, name="data.csv"):
    (folder / name).write_text(content)
    return folder / name


def codes(*arguments):
    return {warning["code"] for warning in answer("reconstruct", *arguments)["warnings"]}


@pytest.fixture(scope="module")
def expected(client):
    return client.reconstruct(AXES, COUNTS).rho


SEGMENT = "Channels\t4\t\nSamples\t12\t12\n***End_of_Header***\t\nX_Value\ttheta\tphi\tm\tcount\tComment\n"
READ = {
    "pivot": (PIVOT.to_csv(), ()),
    "header rows above": (LONG.set_index(["theta", "phi", "m"]).unstack().to_csv(), ()),
    "header rows below": (LONG.set_index(["theta", "phi", "m"]).unstack().reset_index().to_csv(), ()),
    "signed": (wide(["N_+1", "N_0", "N_-1"]), ()),
    "kets": (wide(["|1>", "|0>", "|-1>"]), ()),
    "numbered from 1": (wide(["counts_1", "counts_2", "counts_3"]), LEVELS),
    "per cent": (wide(["P(+1)", "P(0)", "P(-1)"], COUNTS / 4), ()),
    "counts beside probabilities": (
        wide(["P(m=1)", "P(m=0)", "P(m=-1)", "counts m=1", "counts m=0", "counts m=-1"], np.c_[COUNTS * 0, COUNTS]),
        (),
    ),
    "units of pi": (IN_PI.replace("\n", "\nπ,π,,\n", 1), ()),
    "a flag for pi": (IN_PI, ("--angle-unit", "pi")),
    "Origin": ("theta\tphi\tm\tcount\nrad\trad\t\t\npolar\tazimuth\tlevel 1\tPMT 2\n" + TABBED, ()),
    "LabVIEW": (
        "LabVIEW Measurement\n***End_of_Header***\n"
        + "".join(SEGMENT + "".join(f"\t{row}\n" for row in TABBED.splitlines()[k : k + 12]) for k in (0, 12)),
        (),
    ),
    "a cell of two lines": (LONG.assign(note=["a\nb"] + [""] * 23).to_csv(index=False), ()),
    "an axis of NaN": (LONG.to_csv(index=False) + "1,1,1,nan\n1,1,0,nan\n1,1,-1,nan\n", ()),
    "no header": (TABBED, ("--columns", "theta=1,phi=2,m=3,count=4")),
    "a range": (wide("abc"), ("--columns", "count=3:5")),
    "new names that mean other things": (
        LONG.assign(axis=3, shots=range(24), error="none", up=1, down=2, bitstring="x").to_csv(),
        (),
    ),
    "records": (LONG.to_json(orient="records", double_precision=15), ()),
    "JSON arrays": (json.dumps({"scan": {name: array.tolist() for name, array in ARRAYS.items()}}), ()),
}


@pytest.mark.parametrize("form", READ)
def test_an_ordinary_table_is_read_without_a_doubt(form, tmp_path, expected):
    path = saved(tmp_path, READ[form][0])
    assert_allclose(rho_of("reconstruct", path, *READ[form][1]), expected, atol=1e-10)
    assert "DOUBTFUL_INPUT" not in codes(path, *READ[form][1])


NARROW = pd.DataFrame(
    {"theta": 1.5, "phi": np.arange(400) % 4 + 1.5, "m": np.random.default_rng(1).normal(0, 3, 400).round()}
)
DOUBTFUL = {
    "melted": PIVOT.reset_index().melt(["theta", "phi"]).to_csv(index=False),
    "shuffled, with counts of another name": LONG.rename(columns={"count": "photons"})
    .sample(frac=1, random_state=1)
    .to_csv(index=False),
    "without its counts": LONG.drop(columns="count").to_csv(index=False),
    "aggregated": LONG.groupby(["theta", "phi", "m"])["count"].agg(["sum", "count"]).to_csv(),
    "pi in a remark": "# angles in units of pi\n" + IN_PI,
    "pi, unsaid": IN_PI,
    "phi in degrees": LONG.assign(phi=np.degrees(LONG.phi)).to_csv(index=False),
    "a spin from a tail": NARROW.to_csv(index=False),
    "cut short": LONG[:-1].to_csv(index=False),
    "cut within a number": LONG.to_csv(index=False)[:-2],
    "a quadrature": "# spin: 1/2\n" + LONG.set_axis(["theta", "phi", "I", "Q"], axis=1).to_csv(index=False),
    "numbered columns": wide(["P0", "P1", "P2"]),
}


@pytest.mark.parametrize("form", DOUBTFUL)
def test_a_guess_is_refused_or_warned_of_with_its_mend(form, tmp_path):
    done = call("reconstruct", saved(tmp_path, DOUBTFUL[form]), "--json")
    assert done.returncode == 2 or json.loads(done.stdout)["warnings"][0]["code"] == "DOUBTFUL_INPUT"
    assert " --" in done.stderr or "cut short" in done.stderr


def test_the_suggested_columns_work(tmp_path, expected):
    path = saved(tmp_path, LONG.set_axis(["tilt", "azimuth angle 1 (a)", "outcome", "N"], axis=1).to_csv(index=False))
    flag = refusal("reconstruct", path).split("as in ")[1].split()
    assert_allclose(rho_of("reconstruct", path, *flag, "--angle-unit", "rad"), expected, atol=1e-10)
    assert answer("reconstruct", path, *flag)["input"]["columns"][3] == {"name": "N", "meaning": "count"}


def test_shots_and_errors_beside_probabilities_give_error_bars(tmp_path):
    truth, shares = answer("reconstruct", saved(tmp_path, LONG.to_csv()))["quantities"]["jx"], LONG["count"] / 400
    for columns in ({"shots": 400}, {"probability_err": np.sqrt(shares * (1 - shares) / 400)}):
        path = saved(tmp_path, LONG.drop(columns="count").assign(probability=shares, **columns).to_csv())
        for source in (path, saved(tmp_path, output("read", path), "again.csv")):
            assert answer("reconstruct", source)["quantities"]["jx"]["standard_error"] == pytest.approx(
                truth["standard_error"], rel=5e-3
            )


def test_bit_strings_are_particles(tmp_path):
    singlet = saved(tmp_path, json.dumps({axis * 2: {"01": 490, "10": 510} for axis in "XYZ"}), "a.json")
    result = answer("reconstruct", singlet)
    assert result["particles"] == 2 and "rho" not in result
    assert result["quantities"]["symmetric_weight"]["unbiased"] == pytest.approx(0, abs=1e-9)
    assert "twice" in refusal("reconstruct", saved(tmp_path, '{"X": {"0": 1}, "X": {"1": 1}}', "b.json"))
    assert "same for every particle" in refusal("reconstruct", saved(tmp_path, "basis,bitstring\nXX,00\nXZ,01\n"))


@pytest.mark.parametrize(
    "text",
    [
        "m=-1/2,0.9,0.03\nm=+1/2,0.1,0.97\n",
        "# m=-1/2 m=+1/2\n0.9 0.03\n0.1 0.97\n",
        ",down,up\ndown,0.9,0.03\nup,0.1,0.97\n",
        ",read m=+1/2,read m=-1/2\nprepared m=+1/2,0.97,0.03\nprepared m=-1/2,0.1,0.9\n",
    ],
)
def test_the_labels_of_a_readout_matrix_count(text, tmp_path):
    data = saved(tmp_path, "axis,m=1/2,m=-1/2\nX,535,465\nY,535,465\nZ,970,30\n")
    assert_allclose(
        rho_of("reconstruct", data, "--readout", saved(tmp_path, text, "r.csv")), np.diag([1, 0]), atol=1e-12
    )
    assert "DOUBTFUL_INPUT" in codes(data, "--readout", saved(tmp_path, "dark,0.9,0.03\nbright,0.1,0.97\n", "r.csv"))


KET = np.array([0.64, 0.48j, -0.36 + 0.48j])
RHO = pd.DataFrame(np.outer(KET, KET.conj()), index=[1, 0, -1], columns=[1, 0, -1])
RISING = RHO.iloc[::-1, ::-1]
PARTS = pd.DataFrame({"re": KET.real, "im": KET.imag}, index=[1, 0, -1])
STATES = {
    "bare": RHO.to_csv(index=False, header=False),
    "titled": "Target of run 7\n" + RHO.to_csv(index=False, header=False, sep=" "),
    "index": pd.DataFrame(RHO.to_numpy()).to_csv(),
    "rising": RISING.to_csv(),
    "rising rows": RISING.rename(index=lambda m: f"|{m:+}>").to_csv(header=False),
    "rising columns": RISING.to_csv(index=False),
    "rising comment": "# m = -1, 0, 1\n" + RISING.to_csv(index=False, header=False),
    "decimal commas": RISING.to_csv(sep=";").replace(".", ","),
    "column": "0.64\n0.48i\n-0.36 + 0.48i\n",
    "row": "0.64, 0.48j, -0.36+0.48j\n",
    "labelled row": "-1,0,1\n-0.36+0.48j,0.48j,0.64\n",
    "series": pd.Series(KET, index=[1, 0, -1]).sort_index().to_csv(),
    "amplitudes": pd.Series(KET, index=pd.Index([1, 0, -1], name="m"), name="amplitude").sort_index().to_csv(),
    "parts": "# real imag\n" + PARTS.to_csv(index=False, header=False, sep=" "),
    "parts by m": PARTS.sort_index().to_csv(index_label="m"),
    "parts in another order": PARTS.sort_index().reset_index(names="m")[["im", "m", "re"]].to_csv(),
    "parts by index": PARTS.sort_index().to_csv(),
}


@pytest.mark.parametrize("name", STATES)
def test_a_state_in_text_is_read_by_its_labels(name, tmp_path, expected):
    data, state = saved(tmp_path, LONG.to_csv()), saved(tmp_path, STATES[name], "state.csv")
    result = answer("reconstruct", data, "--target", state)
    assert result["quantities"]["fidelity"]["unbiased"] == pytest.approx((KET.conj() @ expected @ KET).real, abs=1e-9)
    assert "DOUBTFUL_INPUT" not in {warning["code"] for warning in result["warnings"]}


@pytest.mark.parametrize(
    "text",
    [
        "# from m = -j\n1,0,0\n0,0,0\n0,0,0\n",
        "# a mixture of m=-1, m=0 and m=1\n1,0,0\n0,0,0\n0,0,0\n",
        "a,1\nb,0\nc,0\n",
        "n/a\n1\n0\n0\n",
    ],
)
def test_a_state_whose_order_is_unclear_is_doubted(text, tmp_path):
    assert "DOUBTFUL_INPUT" in codes(saved(tmp_path, LONG.to_csv()), "--target", saved(tmp_path, text, "state.csv"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,0,0\n0,x,0\n0,0,0\n", "line 2: 'x' is not a number"),
        ("1,x,0\n0,0,0\n0,0,0\n", "line 1: 'x' is not a number"),
        ("0.6\n0\n(0.8)\n", "line 3: '(0.8)' is not a number"),
        ("m,re,im\n1,0.6,\n0,0,\n-1,0.8,\n", "line 2: the cell for 'im' is empty"),
        ("0.6x\n0\n0.8\n", "line 1: '0.6x' is not a number"),
        ("0,0\n1,0\n0,1\n", "write re,im"),
        ("0.6, 0\n0, 0\n0, 0.8\n", "write re,im"),
        ("0. +0.j 0.6+0.j 0.8+0.j\n", "line 1"),
        ("rho =\n[[1, 0], [0, 0]]\n", "must be square"),
    ],
)
def test_a_broken_state_is_not_taken_for_another(text, cause, tmp_path):
    assert cause in refusal("simulate", "--state", saved(tmp_path, text), "--axes", "gauss", "--shots", 10)


def hdf5(path, arrays, userblock=None, **attributes):
    with h5py.File(path, "w", userblock_size=userblock) as file:
        for name, array in arrays.items():
            file.create_dataset(name, data=array).attrs.update(attributes.get(name, attributes.get("each", {})))


RECORDS = LONG.to_records(index=False)
BINARY = {
    "a.npz": lambda path: np.savez_compressed(path, **ARRAYS, note=np.array([{}])),
    "records.npy": lambda path: np.save(path, RECORDS),
    "struct.mat": lambda path: scipy.io.savemat(
        path, {"scan": ARRAYS | {"counts": COUNTS.T, "name": "x"}}, do_compression=True
    ),
    "7.3.mat": lambda path: hdf5(
        path, {name: np.atleast_2d(array.T) for name, array in ARRAYS.items()}, 512, each={"MATLAB_class": b"double"}
    ),
    "records.h5": lambda path: hdf5(path, {"data/table": RECORDS}),
    "labelled.nc": lambda path: hdf5(
        path,
        {"theta": np.degrees(AXES[:, 0]), "phi": AXES[:, 1], "m": [-1, 0, 1], "counts": COUNTS[:, ::-1]},
        theta={"units": "degrees"},
        phi={"units": "rad"},
    ),
    "long.xlsx": lambda path: LONG.to_excel(path, startrow=2, startcol=1),
    "merged.xlsx": lambda path: LONG.set_index(["theta", "phi", "m"]).to_excel(path),
}


@pytest.mark.parametrize("name", BINARY)
def test_binary_files_are_read_and_damage_never_crashes(name, tmp_path, expected):
    path = tmp_path / name
    BINARY[name](path)
    assert_allclose(rho_of("reconstruct", path), expected, atol=1e-10)
    with path.open("rb") as piped:
        assert_allclose(rho_of("reconstruct", "-", stdin=piped), expected, atol=1e-10)
    whole, rng = path.read_bytes(), np.random.default_rng(1)
    for _ in range(15):
        damaged = np.frombuffer(whole, np.uint8).copy()
        damaged[rng.integers(0, len(whole), 4)] = rng.integers(0, 256, 4)
        path.write_bytes(damaged[: rng.choice([len(whole), len(whole) // 2])].tobytes())
        assert call("read", path).returncode in (0, 2)


@pytest.mark.parametrize("ending", ["npz", "mat", "h5"])
def test_states_and_readout_matrices_come_from_binary_files_too(ending, tmp_path):
    arrays, path = (
        {"rho": np.array([[0.8, 0.1j], [-0.1j, 0.2]]), "readout": np.array([[0.9, 0.2], [0.1, 0.8]])},
        tmp_path / f"a.{ending}",
    )
    {
        "npz": lambda: np.savez(path, **arrays),
        "mat": lambda: scipy.io.savemat(path, arrays),
        "h5": lambda: hdf5(path, arrays),
    }[ending]()
    assert "FILE::NAME" in refusal("map", "wigner", "--state", path, "--axes", "cone")
    counts = output(
        "simulate", "--state", f"{path}::rho", "--readout", f"{path}::readout", "--axes", "cone", "--shots", 10**12
    )
    np.save(tmp_path / "r.npy", arrays["readout"])
    assert_allclose(rho_of("reconstruct", "-", "--readout", tmp_path / "r.npy", input=counts), arrays["rho"], atol=1e-4)


def test_no_link_is_followed_no_pickle_loaded_and_no_bomb_unpacked(tmp_path):
    hdf5(tmp_path / "other.h5", ARRAYS)
    (tmp_path / "raw").write_bytes(COUNTS.tobytes())
    for way in ("link", "external", "virtual", "huge"):
        hdf5(tmp_path / "a.h5", {"theta": AXES[:, 0], "phi": AXES[:, 1]})
        with h5py.File(tmp_path / "a.h5", "a") as file:
            if way == "link":
                file["counts"] = h5py.ExternalLink(str(tmp_path / "other.h5"), "counts")
            elif way == "virtual":
                layout = h5py.VirtualLayout(COUNTS.shape, COUNTS.dtype)
                layout[:] = h5py.VirtualSource(str(tmp_path / "other.h5"), "counts", COUNTS.shape)
                file.create_virtual_dataset("counts", layout)
            elif way == "external":
                file.create_dataset(
                    "counts", COUNTS.shape, COUNTS.dtype, external=[(str(tmp_path / "raw"), 0, COUNTS.nbytes)]
                )
            else:
                file.create_dataset("counts", (8, 10**10), "f8", chunks=(1, 1000))
        assert {"link": "link", "huge": "limit"}.get(way, "another file") in refusal("reconstruct", tmp_path / "a.h5")
    np.savez(tmp_path / "a.npz", **ARRAYS | {"counts": COUNTS.astype(object)})
    assert "pickle" in refusal("reconstruct", tmp_path / "a.npz")
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, size in (("xl/workbook.xml", 1), ("xl/sharedStrings.xml", 2**28 + 1)):
            archive.writestr(name, b" " * size)
    assert "limit" in refusal("reconstruct", tmp_path / "a.xlsx")
