"""What a person reads first: figures that suit the state, intervals within physics, and no alarm about noise."""

import re
import warnings

import numpy as np
import pytest
import spintomo
from programs import answer, call, output
from references import flag_of
from spintomo._results import reconstruction_of
from spintomo.v1 import spintomo_pb2 as pb

pytestmark = pytest.mark.filterwarnings("ignore::spintomo.TomographyWarning")


def simulated(folder, state, *flags, size=("--spin", "7/2")):
    output(
        "simulate",
        *size,
        "--state",
        state,
        "--axes",
        "fibonacci:45",
        "--shots",
        2000,
        "--seed",
        1,
        *flags,
        "-o",
        folder / "a.csv",
    )
    return folder / "a.csv"


def figures_in(text):
    return {line.split()[0]: line.split()[1:] for line in text.splitlines() if re.match(r"[a-z_0-9]+  ", line)}


@pytest.mark.parametrize(
    ("state", "names"),
    [
        ("cat", ["cat_fidelity"]),
        ("coherent:1,2", ["squeezing_db"]),
        ("dicke:7/2", ["squeezing_db"]),
        ("dicke:1/2", []),
        ("mixed", []),
    ],
)
def test_the_leading_figures_say_something_about_the_state(client, state, names, tmp_path):
    data = simulated(tmp_path, state)
    figures = figures_in(output("reconstruct", data))
    assert list(figures) == ["purity", *names, "jx", "jy", "jz"]
    assert figures_in(repr(client.reconstruct(data))) == figures


@pytest.mark.parametrize(
    "options", [{"method": "projected", "target": "cat"}, {"max_rank": 2}, {"quantities": "parity,jx"}]
)
def test_python_prints_the_words_of_the_command_line(client, options, tmp_path):
    data = simulated(tmp_path, "twisted:0.2")
    printed = output("reconstruct", data, *(f"{flag_of(name)}={value}" for name, value in options.items()))
    run = client.create_run(f"worded {next(iter(options))}", 3.5)
    run.append(data)
    streamed = client.reconstruct_stream([run.export()], **options)
    for result in (client.reconstruct(data, **options), streamed, run.estimate(**options), next(run.watch(**options))):
        assert list(figures_in(repr(result)).items()) == list(figures_in(printed).items())
        sentences = [line for line in repr(result).splitlines() if line.startswith(("Not det", "Spin", "Fit"))]
        assert len(sentences) >= 2 and all(each in " ".join(printed.split()) for each in sentences)


ASSUMED = "A bound from positivity assumes that the pulses and the detector are as stated"
ONE_SPIN = "one spin and not several particles"


def test_a_bound_says_what_it_assumes_wherever_it_is_read(client, tmp_path):
    data = tmp_path / "pair.csv"
    data.write_text("axis,m,count\nZ,1,0\nZ,0,1000\nZ,-1,0\n")
    flags = ("reconstruct", data, "--quantity", "jx")
    printed = " ".join(output(*flags, "--report", tmp_path / "a.html").split())
    in_python = repr(client.reconstruct(data, quantities="jx"))
    for shown in (printed, (tmp_path / "a.html").read_text(), in_python):
        assert ASSUMED in shown and ONE_SPIN in shown
    of_particles = " ".join(output(*flags, "--particles", 2).split())
    assert ASSUMED in of_particles and ONE_SPIN not in of_particles
    assert "positivity" not in output("reconstruct", data, "--quantity", "jz")


def test_a_series_says_once_that_its_bounds_are_from_positivity():
    rows = "".join(f"{wait},Z,1/2,{up}\n{wait},Z,-1/2,{1000 - up}\n" for wait, up in enumerate((990, 900, 800)))
    printed = output("reconstruct", "-", "--by", "wait", "--quantity", "jx,jz", input="wait,axis,m,count\n" + rows)
    assert len(re.findall(r"^\d +between -0\.\d+ and 0\.\d+ +0\.\d+ ±", printed, re.M)) == 3
    words = " ".join(printed.split())
    assert words.count("The bounds on jx are from positivity") == words.count(ASSUMED) == 1
    assert ONE_SPIN not in words


def test_the_answer_of_an_older_server_shows_every_figure_plainly():
    bounded = pb.Quantity(name="purity", value=0.7, determined=True, interval_known=True, low=0.5, high=0.75)
    result = reconstruction_of(pb.Reconstruction(two_j=1, quantities=[bounded, pb.Quantity(name="jx")]))
    assert figures_in(repr(result)) == {"purity": ["from", "0.5", "to", "0.75"], "jx": ["not", "determined"]}


def test_an_interval_ends_at_the_limit_for_a_person_and_not_in_json(client, tmp_path):
    data = simulated(tmp_path, "cat")
    text = output("reconstruct", data, "--target", "cat", "--verbose", "--elements", "--report", tmp_path / "a.html")
    quantities = answer("reconstruct", data, "--target", "cat")["quantities"]
    for name in ("fidelity", "purity"):
        assert quantities[name]["high"] > 1
        for shown in (text, (tmp_path / "a.html").read_text(), repr(client.reconstruct(data, target="cat"))):
            assert re.search(rf"{name}.*95%: \[0\.9\d+, 1\.0+\]", shown)
    assert re.search(r"Re <\+5/2\|\.\|\+5/2>.*\[0\.0+, ", text)


def test_the_limits_are_those_of_the_spectrum(client):
    axes, spectrum = client.axes("fibonacci:45", spin=2), np.diag([3.0, 1, 0, 2, 5])
    counts = client.simulate("cat", axes, spin=2, shots=100, seed=1)
    expected = {
        "purity": (1 / 5, 1),
        "jy": (-2, 2),
        "covariance_zz": (0, 4),
        "parity": (-1, 1),
        "coherence_im": (-0.5, 0.5),
        "observable_1": (1, 6),
    }
    found = client.reconstruct(axes, counts, observables=[spectrum + np.eye(5)]).quantities
    for name, limits in expected.items():
        assert (found[name].least_possible, found[name].most_possible) == pytest.approx(limits), name
    found = client.reconstruct(axes, counts, particles=4, observables=[spectrum + np.eye(5)]).quantities
    assert (found["observable_1"].least_possible, found["total_spin_squared"].most_possible) == (0, 6)


IMPOSSIBLE = "axis,m,count\n" + "".join(f"{axis},1/2,950\n{axis},-1/2,50\n" for axis in "XYZ")


def test_data_that_no_state_gives_are_not_made_to_look_calm():
    done = call("reconstruct", "-", input=IMPOSSIBLE)
    assert re.search(r"purity.*\[1\.\d+, 1\.\d+\], which no state can give", done.stdout)
    assert "Warning NOT_POSITIVE" in done.stderr and "Noise explains" not in done.stdout


@pytest.mark.parametrize("size", [("--spin", "7/2"), ("--particles", 4)])
def test_a_negative_eigenvalue_from_noise_takes_one_line_and_keeps_its_code(client, size, tmp_path):
    data = simulated(tmp_path, "cat", size=size)
    done = call("reconstruct", data)
    assert done.stderr == "" and re.search(
        r"^Noise explains the negative eigenvalue .*--method mle\.$", done.stdout, re.M
    )
    assert [warning["code"] for warning in answer("reconstruct", data)["warnings"]] == ["NOT_POSITIVE"]
    with warnings.catch_warnings():
        warnings.simplefilter("error", spintomo.TomographyWarning)
        result = client.reconstruct(data)
    assert list(result.warnings) == ["NOT_POSITIVE"] and "Warning" not in repr(result)


@pytest.mark.parametrize("spin", [0.5, 2])
def test_noise_is_nearly_always_excused_and_a_wrong_readout_is_not(client, spin):
    axes, d = client.axes("fibonacci:20", spin=spin), round(2 * spin + 1)
    blur = 0.8 * np.eye(d) + 0.2 / d
    alarms = {"sound": 0, "wrong": 0}
    for seed in range(60):
        counts = client.simulate("coherent:1,2", axes, spin=spin, shots=1000, seed=seed)
        for name, readout in (("sound", None), ("wrong", blur)):
            result = client.reconstruct(axes, counts, readout=readout)
            alarms[name] += "NOT_POSITIVE" in result.warnings and not result.harmless_warnings
    assert alarms["sound"] <= 2 and alarms["wrong"] == 60


def test_scatter_alone_excuses_no_negative_eigenvalue(client):
    axes = client.axes("fibonacci:20", spin=2)
    shares = client.simulate("coherent:1,2", axes, spin=2, shots=100_000, seed=1) / 100_000
    distorted = shares**2 / (shares**2).sum(axis=1, keepdims=True)
    result = client.reconstruct(axes, distorted, kind="probabilities")
    assert result.eigenvalues.min() < -0.1 and "NOT_POSITIVE" in result.warnings and not result.harmless_warnings
    for noise in ({"shots": np.full(20, 100_000)}, {"errors": np.sqrt((shares * (1 - shares) + 1e-5) / 100_000)}):
        assert client.reconstruct(axes, shares, kind="probabilities", **noise).harmless_warnings == ("NOT_POSITIVE",)
        assert not client.reconstruct(axes, distorted, kind="probabilities", **noise).harmless_warnings
