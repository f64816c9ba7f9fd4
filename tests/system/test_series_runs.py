"""Stored runs with labels and retractions, on both stores."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
import spintomo
from numpy.testing import assert_allclose
from programs import Server, answer, call, output, refusal
from saved_data import doubts_in
from sweeps import JX, JZ, WAITS, WANDER, WANDER_ERROR, figures, repeated_sweep, saved, scan, sweep

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture(params=["sqlite", "postgresql"])
def store(request, tmp_path):
    return "--store", request.getfixturevalue(
        "database"
    ).new_store() if request.param == "postgresql" else tmp_path / "a.db"


def test_labels_are_columns_of_estimates_and_exports(store, tmp_path):
    output("run", "create", "a", "--spin", "1/2", *store)
    for name, rows in repeated_sweep().groupby("run"):
        path = saved(rows.drop(columns="run"), tmp_path / "scan.csv")
        output("run", "append", "a", path, "--labels", "wait", "--label", "day=5", "--batch", name, *store)
    flags = ("--by", "wait", "--repeats", "batch", "--where", "day=5")
    result = answer("run", "estimate", "a", *flags, *store)
    assert_allclose(figures(result, "jz"), JZ, atol=1e-9)
    assert_allclose(figures(result, "jz", "standard_error"), WANDER_ERROR)
    exported = answer("reconstruct", "-", *flags, input=output("run", "export", "a", *flags, *store))
    assert figures(exported, "jz", "high") == pytest.approx(figures(result, "jz", "high"))
    assert len(output("run", "export", "a", "--where", "wait=0", "--where", "batch=r1", *store).splitlines()) < 10
    assert "--by wait" in doubts_in(answer("run", "estimate", "a", *store))
    assert "--labels wait" in " ".join(call("run", "append", "a", path, *store).stderr.split())
    assert "'batch'" in refusal("run", "append", "a", path, "--label", "batch=1", *store)


def test_a_watcher_on_another_replica_sees_a_batch_retracted_and_brought_back(store):
    with Server(*store) as first, Server(*store) as second:
        run = spintomo.Client(first.address).create_run("a", 0.5)
        run.append(sweep(), labels="wait", batch_id="good")
        run.append(scan(-0.4, 0, wait=0), labels="wait", batch_id="unlocked")
        updates = spintomo.Client(second.address).run("a").watch(by="wait", interval=0.01)

        def next_jx():
            return next(updates)[0].quantities["jx"].unbiased

        assert next_jx() == pytest.approx(0, abs=1e-9)
        info = run.retract("unlocked")
        assert (info.retracted, info.batch_count, info.shot_count) == (("unlocked",), 1, 9000)
        assert next_jx() == pytest.approx(0.4) and len(run.export().values) == 9
        run.append(scan(-0.4, 0, wait=0), labels="wait", batch_id="unlocked")
        assert run.info().retracted == ("unlocked",)
        run.retract("unlocked", undo=True)
        assert next_jx() == pytest.approx(0, abs=1e-9) and len(run.export().values) == 12
        updates.close()
        with pytest.raises(spintomo.NotFound, match="nothing"):
            run.retract("nothing")


def test_an_update_reads_only_the_new_batches(tmp_path):
    with Server("--store", tmp_path / "a.db") as server:
        run = spintomo.Client(server.address).create_run("a", 0.5)
        run.append(sweep()[:6], labels="wait", batch_id="early")
        run.append(sweep()[6:], labels="wait")
        run.estimate(by="wait")
        with closing(sqlite3.connect(tmp_path / "a.db")) as database, database:
            database.execute("UPDATE spintomo_chunks SET data = x'00' WHERE batch = 'early'")
        run.append(scan(0.2, 0, wait=20), labels="wait")
        assert_allclose(run.estimate(by="wait").to_dataframe().jx, [*JX, 0.2])
        with pytest.raises(spintomo.Error, match="damaged"):
            run.estimate(where="wait=0")


@pytest.mark.filterwarnings("ignore::spintomo.TomographyWarning")
def test_until_waits_for_the_error_that_the_repeats_allow(client):
    run = client.create_run("wandering", 0.5)
    for wander in WANDER:
        run.append(scan(0.3, wander))
    # Shot noise alone is 0.008.
    pooled = run.watch(until="jz", error=0.02, interval=0.01)
    repeated = run.watch(until="jz", error=0.02, interval=0.01, repeats="batch")
    assert next(pooled).quantities["jz"].standard_error < 0.01
    assert next(repeated).quantities["jz"].standard_error == pytest.approx(WANDER_ERROR)
    for wander in [*WANDER] * 5:
        run.append(scan(0.3, wander))
    assert list(repeated)[-1].repeat_count > 8
    assert next(pooled).shot_count > 12_000
    pooled.close()
    plan = run.plan(quantity="jz", error=0.005, repeats="batch")
    assert not plan.finished and plan.expected_error > 0.005


def format_of(store):
    with closing(sqlite3.connect(store)) as database:
        return database.execute("SELECT version FROM spintomo_format").fetchone()[0]


@pytest.mark.parametrize(("version", "name"), [(1, "qubit"), (2, "singlet")])
@pytest.mark.parametrize("news", ["label", "retraction"])
def test_an_older_store_becomes_format_3_only_when_it_must_and_loses_nothing(version, name, news, tmp_path):
    path = shutil.copy(FIXTURES / f"store-v{version}.db", tmp_path)
    before = output("run", "export", name, "--store", path)
    output("run", "create", "new", "--spin", "1/2", "--store", path)
    append = ("run", "append", "new", saved(scan(0.3, 0), tmp_path / "a.csv"), "--store", path)
    output(*append, "--batch", "first")
    assert format_of(path) == version
    if news == "label":
        output(*append, "--label", "wait=1")
    else:
        output("run", "retract", "new", "--batch", "first", "--store", path)
    assert format_of(path) == 3 and output("run", "export", name, "--store", path) == before


def test_a_store_of_format_3_opens_whole(tmp_path):
    store = ("--store", shutil.copy(FIXTURES / "store-v3.db", tmp_path))
    result = answer("run", "estimate", "decay", "--by", "wait", "--repeats", "batch", *store)
    assert [point["labels"]["wait"] for point in result["series"]] == list(WAITS)
    assert_allclose(figures(result, "jz", "standard_error"), WANDER_ERROR)
    assert_allclose(figures(result, "jx"), JX)
    output("run", "retract", "decay", "--batch", "unlocked", "--undo", *store)
    unlocked = answer("run", "estimate", "decay", "--where", "note=laser off, ρ lost", *store)
    assert unlocked["quantities"]["jx"]["unbiased"] == pytest.approx(-0.4)
