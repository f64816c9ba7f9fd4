"""Files of pulses, unitaries, named outcomes, signals and summaries, from the file to the stored run."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import apparatus
import experiments as lab
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from programs import Server, answer, call, output, refusal, rho_of

RHO = lab.noisy(lab.named_ket("random", 2), 0.2)
AXES = lab.spiral(16, True)
ANGLES = {"theta": AXES[:, 0], "phi": AXES[:, 1]}
TOMOGRAM = lab.tomogram(RHO, AXES)
LEVELS = ["m=+1", "m=0", "m=-1"]
BRIGHT, LINES, UNITARIES = apparatus.bright_or_dark(3), apparatus.spectral_lines(3), apparatus.random_unitaries(3, 5)
FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, rows in (("bright.csv", BRIGHT), ("lines.csv", LINES)):
        pd.DataFrame(rows, LEVELS).T.to_csv(name)
    np.savez("gates.npz", **UNITARIES)


@pytest.fixture(params=["sqlite", "postgresql"])
def store(request):
    return "--store", request.getfixturevalue("database").new_store() if request.param == "postgresql" else "a.db"


def wide(settings, names, values, **more):
    return pd.DataFrame(settings | dict(zip(names, values.T)) | more)


def long(settings, names, values, column, **more):
    return wide(settings, names, values, **more).melt([*settings, *more], var_name="outcome", value_name=column)


def kinds():
    """The exact readings of RHO, with the flags that they need."""
    pulses, bright = {"pulses": apparatus.QUTRIT}, apparatus.through(BRIGHT, TOMOGRAM)
    after, lines = apparatus.after_pulses(RHO, apparatus.QUTRIT), apparatus.through(LINES, TOMOGRAM)
    gates = wide({"setting": list(UNITARIES)}, LEVELS, apparatus.populations(RHO, UNITARIES.values()), shots=500)
    return {
        "pulses": (wide(pulses, LEVELS, after, shots=500), ""),
        "unitaries": (gates, "--settings gates.npz"),
        "outcomes": (long(ANGLES, BRIGHT, bright, "probability", shots=500), "--readout bright.csv"),
        "outcomes in columns": (wide(ANGLES, BRIGHT, bright, shots=500), "--readout bright.csv"),
        "signal": (pd.DataFrame(ANGLES | {"signal": TOMOGRAM @ [9, 4, 3], "error": 0.1}), "--response 9,4,3"),
        "lines": (long(ANGLES, LINES, lines, "signal"), "--response lines.csv"),
        "lines after pulses": (
            long(pulses, LINES, apparatus.through(LINES, after), "signal", error=0.01),
            "--response lines.csv",
        ),
        "Q": (pd.DataFrame(ANGLES | {"Q": TOMOGRAM[:, 0], "shots": 10_000}), ""),
        "W": (pd.DataFrame(ANGLES | {"W": apparatus.wigner(RHO, AXES), "error": 0.01}), ""),
    }


KINDS = kinds()


def saved(table, name="data.csv"):
    table.to_csv(name, index=False)
    return name


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_gives_its_state_and_reads_back_as_it_is_shown(kind):
    table, flags = KINDS[kind]
    flags = ("--spin", 1, *flags.split())
    assert_allclose(rho_of("reconstruct", saved(table), *flags), RHO, atol=1e-9)
    assert_allclose(rho_of("reconstruct", "data.csv", *flags, "--method", "mle"), RHO, atol=5e-3)
    assert_allclose(rho_of("reconstruct", "-", *flags, input=output("read", "data.csv", *flags)), RHO, atol=1e-9)


@pytest.mark.parametrize("kind", KINDS)
def test_a_run_keeps_each_kind_with_what_its_names_stand_for(kind, store):
    table, flags = KINDS[kind]
    output("run", "create", "a", "--spin", 1, *store)
    for day in (1, 2):
        output("run", "append", "a", saved(table), *flags.split(), "--label", f"day={day}", *store)
    assert_allclose(rho_of("run", "estimate", "a", "--ignore", "day", *store), RHO, atol=1e-9)
    points = answer("run", "estimate", "a", "--by", "day", *store)["series"]
    assert_allclose([point["rho"]["im"] for point in points], [RHO.imag] * 2, atol=1e-9)
    exported = output("run", "export", "a", *store)
    assert_allclose(rho_of("reconstruct", "-", *flags.split(), "--repeats", "day", input=exported), RHO, atol=1e-9)


def bad_files():
    pulses, gates, outcomes = (KINDS[kind][0] for kind in ("pulses", "unitaries", "outcomes"))
    return [
        (pulses.replace("y90(1,2)", "y90(1,3)"), "", "y90(1,3)"),
        (pulses.replace("I", "hadamard"), "", "hadamard"),
        (gates.replace("u3", "u9"), "--settings gates.npz", "u9"),
        (gates, "--settings wrong.npz", "'u2' is not unitary"),
        (outcomes.replace("dark", "dim"), "--readout bright.csv", "dim"),
        (KINDS["signal"][0], "--response 9,4", "--response"),
        (KINDS["lines"][0].replace("line 1", "line 2"), "--response lines.csv", "line 2"),
    ]


@pytest.mark.parametrize(("table", "flags", "cause"), bad_files())
def test_a_fault_is_refused_by_name_and_nothing_is_stored(table, flags, cause):
    np.savez("wrong.npz", **UNITARIES | {"u2": np.ones((3, 3))})
    assert cause in refusal("reconstruct", saved(table), "--spin", 1, *flags.split())
    output("run", "create", "a", "--spin", 1, "--store", "a.db")
    assert cause in refusal("run", "append", "a", "data.csv", *flags.split(), "--store", "a.db")
    with closing(sqlite3.connect("a.db")) as database:
        assert database.execute("SELECT count(*) FROM spintomo_chunks").fetchone() == (0,)


@pytest.mark.parametrize(("kind", "rows"), [("outcomes", BRIGHT), ("lines", LINES)])
def test_a_detector_has_its_columns_in_any_order_and_no_damaged_row_is_a_title(kind, rows):
    command = ("reconstruct", saved(KINDS[kind][0]), KINDS[kind][1].split()[0], "matrix.csv")
    matrix = pd.DataFrame(rows, LEVELS).T.assign(outcome=list(rows), remark="good")
    saved(matrix[["m=0", "remark", "m=-1", "outcome", "m=+1"]], "matrix.csv")
    assert_allclose(rho_of(*command), RHO, atol=1e-9)
    for name in rows:
        damaged = pd.DataFrame(rows, LEVELS).T
        damaged.loc[name, "m=0"] = np.inf
        damaged.to_csv("matrix.csv")
        assert f"the row '{name}' has 'inf'" in refusal(*command)


def test_the_levels_of_a_pulse_need_no_quotes():
    Path("data.csv").write_text(KINDS["pulses"][0].to_csv(index=False).replace('"', ""))
    assert_allclose(rho_of("reconstruct", "data.csv"), RHO, atol=1e-9)


@pytest.mark.parametrize(
    ("axes", "flags", "more"),
    [
        ("two-level", "", ""),
        ("two-level:adjacent", "--readout bright.csv", ""),
        ("", "--settings gates.npz", ""),
        ("optimal:16", "--readout bright.csv", ""),
        ("fibonacci:16", "--response lines.csv", "--signal-noise 2"),
        ("fibonacci:30", "--response Q", ""),
    ],
)
def test_a_plan_is_simulated_and_then_has_the_error_that_it_forecast(axes, flags, more):
    np.save("rho.npy", RHO)
    model = ("--spin", 1, *flags.split())
    plan = ("axes", *axes.split(), *model, "--for", "rho.npy", "--quantity", "jz", "--error", 0.002, "-o", "plan.csv")
    output(*plan, *more.split())
    output("simulate", "--state", "rho.npy", "--axes", "plan.csv", *model, *more.split(), "--seed", 1, "-o", "data.csv")
    model = model[:2] if "Q" in model else model
    found = answer("reconstruct", "data.csv", *model, "--error-bars", "adapted")["quantities"]["jz"]
    assert found["standard_error"] == pytest.approx(0.002, rel=0.15)
    assert found["unbiased"] == pytest.approx((RHO[0, 0] - RHO[2, 2]).real, abs=0.008)


def test_simulated_summaries_are_those_of_the_same_shots():
    simulate = ("simulate", "--particles", 30, "--state", "twisted:0.05", "--axes", "fibonacci:9", "--shots", 200)
    results = [
        answer(
            "reconstruct", "-", "--particles", 30, "--method", "moments", input=output(*simulate, "--seed", 1, *flags)
        )
        for flags in ([], ["--summaries"])
    ]
    shots, summaries = (result["quantities"]["covariance_yz"] for result in results)
    assert summaries["value"] == pytest.approx(shots["value"], abs=0.2 * shots["standard_error"])
    assert "kurtosis" in " ".join(results[1]["notes"])


def test_a_parity_scan_leads_with_its_coherence_and_draws_no_weights():
    axes = pd.DataFrame(lab.equator_and_pole(4)[1:], columns=["theta", "phi"])
    scan = saved(axes.assign(parity=0.8 * np.cos(4 * axes.phi), shots=400))
    words = output("reconstruct", scan, "--particles", 4, "--report", "a.html").split()
    assert words[:3] == ["coherence", "at", "least"] and 0.37 < float(words[3]) < 0.4
    assert 'id="parity"' in Path("a.html").read_text() and 'id="weights"' not in Path("a.html").read_text()


@pytest.mark.parametrize(("kind", "words"), [("pulses", "in 7 settings"), ("lines", "the response of the signal")])
def test_the_methods_paragraph_says_what_was_done(kind, words):
    output("reconstruct", saved(KINDS[kind][0]), *KINDS[kind][1].split(), "--report", "a.html")
    assert words in Path("a.html").read_text() and "Chebyshev" not in Path("a.html").read_text()


def test_names_stay_text_in_the_report_and_in_tables():
    hostile = "=<script>alert(1)</script>"
    np.savez("gates.npz", **{name.replace("u0", hostile.replace("/", "")): each for name, each in UNITARIES.items()})
    table = KINDS["unitaries"][0].replace("u0", hostile.replace("/", ""))
    output("reconstruct", saved(table), "--settings", "gates.npz", "--report", "report.html")
    assert "<script>alert" not in Path("report.html").read_text()
    shown = output("read", "data.csv", "--settings", "gates.npz")
    assert "alert(1)" in shown and not any(line.lstrip('"').startswith("=") for line in shown.splitlines())
    assert_allclose(rho_of("reconstruct", "-", "--settings", "gates.npz", input=shown), RHO, atol=1e-9)


def test_the_dense_fit_takes_32_levels_and_refuses_those_past_its_limit_at_once():
    state = ("--state", "random:1", "--shots", 10**9, "--seed", 1)
    counts = output("simulate", "--spin", "31/2", "--axes", "two-level", *state)
    assert answer("reconstruct", "-", "--target", "random:1", input=counts)["quantities"]["fidelity"][
        "value"
    ] == pytest.approx(1, abs=1e-3)
    assert "48 levels" in call("axes", "two-level", "--spin", 24).stderr
    many = pd.DataFrame(lab.spiral(3000), columns=["theta", "phi"]).assign(parity=0.1)
    assert "48 levels" in call("reconstruct", saved(many), "--spin", 30).stderr


@pytest.mark.parametrize("limit", [("--max-work", 10), ("--max-memory-bytes", 50_000_000)])
def test_admission_knows_that_a_dense_fit_costs_more_than_one_by_rank(limit):
    simulate = ("simulate", "--spin", "31/2", "--state", "cat", "--shots", 100, "--seed", 1, "--axes")
    with Server(*limit) as server:
        command = ("reconstruct", "-", "--server", server.address)
        assert answer(*command, input=output(*simulate, "fibonacci:993"))["determined_parameters"] == 1024
        assert limit[0] in refusal(*command, input=output(*simulate, "two-level"))


def format_of(path):
    with closing(sqlite3.connect(path)) as database:
        return database.execute("SELECT version FROM spintomo_format").fetchone()[0]


@pytest.mark.parametrize(("version", "name"), [(1, "qubit"), (2, "singlet"), (3, "decay")])
def test_an_older_store_becomes_format_4_only_when_it_must_and_loses_nothing(version, name):
    store = ("--store", shutil.copy(FIXTURES / f"store-v{version}.db", "a.db"))
    before = output("run", "export", name, *store)
    output("run", "create", "new", "--spin", 1, *store)
    assert format_of("a.db") == version
    output("run", "append", "new", saved(KINDS["pulses"][0]), "--batch", "first", *store)
    output("run", "retract", "new", "--batch", "first", *store)
    assert format_of("a.db") == 4 and output("run", "export", name, *store) == before


@pytest.mark.parametrize("name", ["pulses", "unitaries", "outcomes", "lines", "Q"])
def test_a_store_of_format_4_opens_whole(name):
    assert_allclose(
        rho_of("run", "estimate", name, "--store", shutil.copy(FIXTURES / "store-v4.db", ".")), RHO, atol=1e-9
    )
