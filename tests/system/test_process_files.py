"""spintomo process, on the files that a lab would write. All data are simulated with QuTiP."""

import io
import json
import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import apparatus
import experiments as lab
import gates
import h5py
import numpy as np
import pandas as pd
import pytest
import qutip
import scipy.io
from numpy.testing import assert_allclose
from programs import answer, output, refusal

FIXTURES = Path(__file__).parents[1] / "fixtures"
PREPARED, AXES = lab.spiral(12, True), lab.spiral(7)
KETS = {f"k{number}": qutip.spin_coherent(1, *each).full().ravel() for number, each in enumerate(PREPARED)}
CHANNEL = gates.relaxing(3, gates.GATE)
CHOI = gates.choi_of(CHANNEL)
EXACT = gates.chances(CHANNEL, gates.coherent_states(3, PREPARED), AXES)
ANGLES = ["prep_theta", "prep_phi", "theta", "phi"]
WIDE = pd.DataFrame(
    np.c_[PREPARED.repeat(7, 0), np.tile(AXES, (12, 1)), EXACT.reshape(-1, 3)], columns=[*ANGLES, "m=+1", "m=0", "m=-1"]
)
LONG = WIDE.melt(ANGLES, var_name="m", value_name="probability").replace({"m=+1": "1", "m=0": "0", "m=-1": "-1"})
NAMED = WIDE.drop(columns=ANGLES[:2]).assign(prepared=np.repeat(list(KETS), 7))
DEGREES = WIDE.assign(**{name: np.degrees(WIDE[name]) for name in ANGLES})


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(table, name="data.csv", **style):
    table.to_csv(name, index=False, **style)
    return name


def matrix_in(parts):
    return np.array(parts["re"]) + 1j * np.array(parts["im"])


def expect_the_channel(*arguments):
    result = answer(*arguments)
    assert_allclose(matrix_in(result["choi"]), CHOI, atol=1e-8)
    assert result["warnings"] == []
    return result


def arrays(name="data.npz", write=np.savez):
    write(name, prep_theta=PREPARED[:, 0], prep_phi=PREPARED[:, 1], theta=AXES[:, 0], phi=AXES[:, 1], probability=EXACT)
    return name


def with_units():
    with h5py.File("data.h5", "w") as file:
        for name in ANGLES:
            file[name] = DEGREES[name]
            file[name].attrs["units"] = "deg"
        file["probability"] = EXACT.reshape(-1, 3)
    return "data.h5"


def one_file_each():
    for number, (theta, phi) in enumerate(PREPARED):
        np.savez(
            f"{number}.npz", prep_theta=theta, prep_phi=phi, theta=AXES[:, 0], phi=AXES[:, 1], probability=EXACT[number]
        )
    return [f"{number}.npz" for number in range(12)]


FORMS = {
    "wide": lambda: [saved(WIDE)],
    "long and shuffled": lambda: [saved(LONG.sample(frac=1, random_state=1))],
    "decimal commas": lambda: [saved(WIDE, sep=";", decimal=",")],
    "degrees by flag": lambda: [saved(DEGREES), "--degrees"],
    "degrees by name": lambda: [saved(DEGREES.rename(columns={name: name + " (deg)" for name in ANGLES}))],
    "other spellings": lambda: [saved(WIDE.rename(columns={"prep_theta": "Theta_prep", "prep_phi": "PrepPhi"}))],
    "chosen columns": lambda: [
        saved(WIDE.set_axis(["theta", "phi", "a", "b", *WIDE.columns[4:]], axis=1)),
        "--columns",
        "prep_theta=theta,prep_phi=2,theta=a,phi=b",
    ],
    "a stack of arrays": lambda: [arrays()],
    "MATLAB": lambda: [arrays("data.mat", lambda name, **each: scipy.io.savemat(name, each))],
    "units in attributes": lambda: [with_units()],
    "a file for each preparation": one_file_each,
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_channel(form):
    result = expect_the_channel("process", *FORMS[form]())
    assert {"prep_theta", "prep_phi"} <= {column["meaning"] for column in result["input"]["columns"]}


def as_json(states):
    parts = {name: {"re": each.real.tolist(), "im": each.imag.tolist()} for name, each in states.items()}
    Path("states.json").write_text(json.dumps(parts))
    return "states.json"


def as_npz(**states):
    np.savez("states.npz", **states)
    return "states.npz"


PROJECTORS = {name: np.outer(ket, ket.conj()) for name, ket in KETS.items()}
STATE_FILES = {
    "kets": lambda: as_npz(**KETS),
    "kets and matrices": lambda: as_npz(**PROJECTORS | {"k1": KETS["k1"][:, None], "k2": 2 * KETS["k2"]}),
    "a table of kets": lambda: as_npz(states=list(KETS.values()), names=list(KETS)),
    "a stack of matrices": lambda: as_npz(states=list(PROJECTORS.values()), prepared=list(KETS)),
    "JSON kets": lambda: as_json(KETS),
    "JSON matrices": lambda: as_json(PROJECTORS),
}


@pytest.mark.parametrize("form", STATE_FILES)
def test_every_form_of_named_states_gives_it_too(form):
    expect_the_channel("process", saved(NAMED), "--preparations", STATE_FILES[form]())


def spoiled(table, column, value):
    copy = table.astype({column: object})
    copy.loc[9, column] = value
    return copy


@pytest.mark.parametrize(
    ("table", "flags", "words"),
    [
        (WIDE.drop(columns="prep_phi"), [], "needs the columns prep_theta and prep_phi, or prepared"),
        (spoiled(WIDE, "prep_phi", ""), [], "line 11.*'prep_phi' is empty"),
        (spoiled(WIDE, "prep_theta", 90), [], "line 11.*prep_theta is 90, too large for radians"),
        (DEGREES.rename(columns={"theta": "theta (deg)", "phi": "phi (deg)"}), [], "'prep_theta' has none"),
        (WIDE.assign(theta_prep=0), [], "mean the same"),
        (NAMED, [], "'k0' has no state; give those with --preparations"),
        (spoiled(NAMED, "prepared", "k99"), ["--preparations", "states.npz"], "line 11.*'k99' is not in the file"),
        (WIDE, ["--preparations", "states.npz"], "needs the column prepared"),
        (WIDE, ["--target", "cat"], "the target.*pulse"),
        (WIDE, ["--method", "moments"], "no channel"),
        (WIDE, ["--spin", 11], "limit of spin 10"),
        (WIDE, ["--spin", 5, "--method", "mle"], "limit of spin 9/2"),
    ],
)
def test_bad_input_names_the_place_and_the_cause(table, flags, words):
    as_npz(**KETS)
    assert re.search(words, refusal("process", saved(table), *flags))


def test_a_gate_is_pulses_or_a_file():
    np.save("gate.npy", apparatus.unitary_of("x22.5", 3))
    for target in ("x22.5", "gate.npy"):
        found = answer("process", saved(WIDE), "--target", target)["quantities"]
        assert {name: each["value"] for name, each in found.items()} == pytest.approx(
            gates.true_figures(CHANNEL, "x22.5")
        )


def test_reconstruct_says_that_it_pooled_the_preparations():
    assert "spintomo process" in answer("reconstruct", saved(WIDE))["warnings"][0]["message"]
    assert len(answer("reconstruct", saved(WIDE), "--by", "prep_theta")["series"]) == 12


def test_every_output_holds_the_choi_matrix():
    text = output("process", saved(WIDE), "-o", "choi.npy")
    assert "after 12 preparations" in text and "count as the channel's" in " ".join(text.split())
    assert_allclose(np.load("choi.npy"), CHOI, atol=1e-9)
    output("process", "data.csv", "-o", "choi.csv")
    for row in pd.read_csv("choi.csv", comment="#").itertuples(index=False):
        element = CHOI.reshape(3, 3, 3, 3)[tuple(1 - m for m in row[:4])]
        assert row.re + 1j * row.im == pytest.approx(element, abs=1e-9)
    output("process", saved(pd.concat([WIDE.assign(t=1), WIDE.assign(t=2)])), "--by", "t", "-o", "both.npy")
    assert_allclose(np.load("both.npy"), [CHOI, CHOI], atol=1e-9)


def test_the_reports_show_the_transfer_matrices_and_the_survivals():
    output("process", saved(WIDE), "--target", gates.GATE, "--report", "gate.html")
    page = Path("gate.html").read_text()
    pictures = dict(re.findall(r'<img id="([\w-]+)"[^>]* src="([^"]+)"', page))
    assert pictures.keys() == {
        "transfer-real",
        "target-real",
        "transfer-imaginary",
        "target-imaginary",
        "survival",
        "axes",
    }
    assert len(set(pictures.values())) == 6 and "Choi matrix" in page
    output("process", saved(pd.concat([WIDE.assign(t=1), WIDE.assign(t=2)])), "--by", "t", "--report", "series.html")
    assert 'id="survivals"' in Path("series.html").read_text()


@pytest.mark.parametrize("preparations", ["10", "listed.csv", "states.npz"])
def test_simulated_gates_read_back(preparations):
    output("axes", "preparations", "--spin", 1, "-o", "listed.csv")
    as_npz(**KETS)
    flags = ("--spin", 1, "--gate", gates.GATE, "--dephase", 0.1, "--preparations", preparations)
    output("simulate", *flags, "--axes", "fibonacci:7", "--shots", 10**12, "--seed", 1, "-o", "counts.csv")
    named = ["--preparations", preparations] if preparations == "states.npz" else []
    result = answer("process", "counts.csv", *named)
    truth = gates.relaxing(3, gates.GATE, decay=0, dephasing=-2 * np.log(0.9))
    assert_allclose(matrix_in(result["choi"]), gates.choi_of(truth), atol=1e-4)
    assert result["preparation_count"] == (10 if preparations == "10" else 12)


def test_a_table_of_preparations_to_simulate_has_units_and_both_angles():
    simulate = ("simulate", "--spin", 1, "--gate", "I", "--axes", "cone", "--shots", 9, "--preparations")
    counts = output(*simulate, saved(pd.DataFrame({"prep_theta (deg)": [90], "prep_phi (deg)": [180]})))
    assert_allclose(pd.read_csv(io.StringIO(counts), comment="#").iloc[0, :2], [np.pi / 2, np.pi])
    assert "both prep_theta and prep_phi" in refusal(*simulate, saved(WIDE.drop(columns="prep_phi")))
    assert "unit" in refusal(*simulate, saved(pd.DataFrame({"prep_theta (gon)": [1], "prep_phi (gon)": [1]})))


def format_of(path):
    with closing(sqlite3.connect(path)) as database:
        return database.execute("SELECT version FROM spintomo_format").fetchone()[0]


def test_a_run_of_a_channel_raises_the_store_to_format_5_and_loses_nothing():
    store = ("--store", shutil.copy(FIXTURES / "store-v4.db", "a.db"))
    before = output("run", "export", "pulses", *store)
    output("run", "create", "gate", "--spin", 1, *store)
    assert format_of("a.db") == 4
    output("run", "append", "gate", saved(WIDE[:40]), "--process", *store)
    output("run", "append", "gate", saved(WIDE[40:]), *store)
    assert format_of("a.db") == 5 and output("run", "export", "pulses", *store) == before
    expect_the_channel("run", "estimate", "gate", "--report", "run.html", *store)
    expect_the_channel("process", saved(pd.read_csv(io.StringIO(output("run", "export", "gate", *store)), comment="#")))


@pytest.mark.parametrize("name", ["coherent", "named"])
def test_a_store_of_format_5_opens_whole(name):
    expect_the_channel("run", "estimate", name, "--store", shutil.copy(FIXTURES / "store-v5.db", "."))
