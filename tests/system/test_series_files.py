"""Files with further columns: selecting rows, grouping them, and what comes out."""

import csv
import io
import json
import os
import subprocess

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from browser import Browser
from numpy.testing import assert_allclose
from programs import answer, call, ended_afterwards, output, refusal
from saved_data import doubts_in
from sweeps import JX, JZ, WAITS, WANDER_ERROR, codes, figures, repeated_sweep, saved, scan, sweep

HOSTILE = ["=HYPERLINK(1)", '<img src=x onerror=alert(1)>, "ρ"', "'+1 </script>"]


@pytest.fixture
def path(tmp_path):
    return saved(sweep(), tmp_path / "sweep.csv")


def single_shots(table):
    long = table.melt([name for name in table if not name.startswith("m=")], var_name="m", value_name="count")
    rows = long.loc[long.index.repeat(long["count"])].drop(columns="count").sample(frac=1, random_state=1)
    return rows.assign(m=rows["m"].str[2:])


@pytest.mark.parametrize("form", ["wide", "long", "shots", "bits"])
def test_rows_in_any_form_and_order_give_each_point_its_own_state(form, tmp_path):
    table = sweep()
    if form == "long":
        table = table.melt(["wait", "axis"], var_name="m", value_name="count").assign(m=lambda rows: rows.m.str[2:])
    elif form != "wide":
        table = single_shots(table)
    if form == "bits":
        table = table.assign(bitstring=np.where(table.m == "+1/2", "0", "1")).drop(columns="m")
    table = table.sample(frac=1, random_state=2)
    result = answer("reconstruct", saved(table, tmp_path / "a.csv"), "--by", "wait")
    waits = [point["labels"]["wait"] for point in result["series"]]
    assert waits == list(table.wait.unique()) and not result["warnings"]
    assert_allclose(figures(result, "jx"), JX[[WAITS.index(wait) for wait in waits]], atol=1e-9)
    assert [point["shot_count"] for point in result["series"]] == [3000] * 3


def test_where_keeps_rows_and_counts_the_rest(path):
    result = answer("reconstruct", path, "--where", "wait>0", "--where", "wait!=10")
    assert result["quantities"]["jx"]["unbiased"] == pytest.approx(0.3) and result["input"]["rows_dropped"] == 6
    assert not doubts_in(result)
    assert "'wait'" in refusal("reconstruct", path, "--where", "delay=1")
    assert "wait=7" in refusal("reconstruct", path, "--where", "wait=7")


def test_a_column_that_splits_the_data_is_a_doubt_until_a_flag_names_it(path, tmp_path):
    assert "--by wait" in doubts_in(answer("reconstruct", path))
    assert not doubts_in(answer("reconstruct", path, "--ignore", "wait"))
    shots = single_shots(scan(0.3, 0.1))
    harmless = shots.assign(number=range(len(shots)), lab="B", time=1767225601 + np.arange(len(shots)) // 100)
    assert not doubts_in(answer("reconstruct", saved(harmless, tmp_path / "a.csv")))
    heralded = harmless.assign(valid=np.arange(len(shots)) % 9 > 0)
    assert "'valid'" in doubts_in(answer("reconstruct", saved(heralded, tmp_path / "a.csv")))
    assert answer("reconstruct", tmp_path / "a.csv", "--where", "valid=1")["shot_count"] == heralded.valid.sum()


def test_the_names_of_several_files_are_a_column(tmp_path):
    paths = [saved(scan(jx, jz), tmp_path / f"{name}.csv") for name, jx, jz in zip("cab", JX, JZ)]
    result = answer("reconstruct", *paths, "--by", "file")
    assert [point["labels"]["file"] for point in result["series"]] == ["c.csv", "a.csv", "b.csv"]
    assert_allclose(figures(result, "jx"), JX)
    assert "--by file" in doubts_in(answer("reconstruct", *paths))
    repeated = answer("reconstruct", *paths, "--repeats", "file")
    assert repeated["quantities"]["jx"]["standard_error"] == pytest.approx(JX.std(ddof=1) / 3**0.5)
    (tmp_path / "d.csv").write_text("axis,m=1,m=0,m=-1\nZ,1,2,3\n")
    assert "d.csv" in refusal("reconstruct", paths[0], tmp_path / "d.csv")


@pytest.mark.parametrize("order", [("run", "wait", "axis", "m"), ("m", "wait", "axis", "run")])
def test_further_dimensions_of_an_array_are_columns(order, tmp_path):
    counts = repeated_sweep()[["m=+1/2", "m=-1/2"]].to_numpy().reshape(4, 3, 3, 2)
    coordinates = {"wait": list(WAITS), "axis": list("XYZ"), "m": [0.5, -0.5]}
    array = xr.DataArray(counts, coordinates, ("run", "wait", "axis", "m"), name="counts")
    array.transpose(*order).to_netcdf(tmp_path / "a.nc", engine="netcdf4")
    result = answer("reconstruct", tmp_path / "a.nc", "--by", "wait", "--repeats", "run")
    assert_allclose(figures(result, "jz"), JZ, atol=1e-9)
    assert_allclose(figures(result, "jz", "standard_error"), WANDER_ERROR)
    assert "'run'" in doubts_in(answer("reconstruct", tmp_path / "a.nc", "--where", "wait=2.5"))


@pytest.mark.parametrize("model", [(), ("--method", "mle"), ("--method", "moments"), ("--particles", 1)])
def test_repeats_widen_the_error_bars_and_without_the_flag_a_warning_points_to_it(model, tmp_path):
    common = ("reconstruct", saved(repeated_sweep(), tmp_path / "a.csv"), "--where", "wait=0", *model)
    result = answer(*common, "--repeats", "run")
    jz = result["quantities"]["jz"]
    assert result["repeat_count"] == 4 and set(codes(result)) <= {"INCOMPLETE"}
    assert jz["standard_error"] == pytest.approx(WANDER_ERROR, rel=0.02)
    assert jz["scatter_ratio"] == pytest.approx(WANDER_ERROR / (0.5 / 4000**0.5), rel=0.02)
    assert "times the shot noise" in " ".join(output(*common, "--repeats", "run").split())
    assert "--repeats" in " ".join(each["message"] for each in answer(*common, "--ignore", "run")["warnings"])
    assert "repeat" in refusal(*common, "--where", "run=r0", "--repeats", "run")


def test_a_point_that_is_empty_or_fails_says_so_and_spoils_no_other(tmp_path):
    table = repeated_sweep().assign(ok=lambda rows: (rows.wait == 10) | ((rows.wait == 0) & (rows.run == "r0")))
    flags = (saved(table, tmp_path / "a.csv"), "--by", "wait", "--repeats", "run", "--where", "ok=1")
    lone, empty, whole = answer("reconstruct", *flags)["series"]
    assert "repeat" in lone["error"] and "no measurements" in empty["error"] and "rho" not in empty
    assert whole["quantities"]["jx"]["unbiased"] == pytest.approx(0.1)
    assert "NO_RESULT" in call("reconstruct", *flags, "-o", tmp_path / "rho.npy").stderr
    assert list(np.isnan(np.load(tmp_path / "rho.npy")).all(axis=(1, 2))) == [True, True, False]
    assert "no point has a result" in refusal("reconstruct", *flags, "--where", "wait<5")


def test_the_table_the_csv_and_the_json_agree(path, tmp_path):
    flags = (path, "--by", "wait", "--target", "coherent:1.5707963267948966,0")
    shown = output("reconstruct", *flags, "-o", tmp_path / "out.csv").splitlines()
    assert shown[0].split()[:2] == ["wait", "fidelity"] and shown[2].split()[:2] == ["2.5", "0.800"]
    table, result = pd.read_csv(tmp_path / "out.csv"), answer("reconstruct", *flags)
    assert list(table.wait) == list(WAITS)
    assert_allclose(table.fidelity, 0.5 + JX)
    for suffix, key in (("_error", "standard_error"), ("_low", "low"), ("_high", "high")):
        assert_allclose(table[f"jx{suffix}"], figures(result, "jx", key))


def test_targets_are_a_stack_kets_names_or_an_earlier_result(path, tmp_path):
    def fidelities(name):
        return figures(answer("reconstruct", path, "--by", "wait", "--targets", tmp_path / name), "fidelity", "value")

    kets = np.array([[1, 1], [2**0.5, 0], [1, -1]]) / 2**0.5
    np.save(tmp_path / "kets.npy", kets)
    np.save(tmp_path / "stack.npy", np.einsum("pa,pb->pab", kets, kets))
    (tmp_path / "names.txt").write_text(
        "coherent:1.5707963267948966,0\ndicke:1/2\ncoherent:1.5707963267948966,3.14159265\n"
    )
    for name in ("kets.npy", "stack.npy", "names.txt"):
        assert_allclose(fidelities(name), [0.9, 0.6, 0.4], atol=1e-7)
    output("reconstruct", path, "--by", "wait", "-o", tmp_path / "own.npy")
    assert_allclose(fidelities("own.npy"), 1, atol=1e-7)
    np.save(tmp_path / "few.npy", np.einsum("pa,pb->pab", kets, kets)[:2])
    assert "2 states" in refusal("reconstruct", path, "--by", "wait", "--targets", tmp_path / "few.npy")
    assert "--by" in refusal("reconstruct", path, "--targets", tmp_path / "kets.npy")


def test_labels_stay_text_in_csv_and_json_and_read_back_as_they_were(tmp_path):
    path, store = saved(sweep(HOSTILE), tmp_path / "a.csv"), ("--store", tmp_path / "runs.db")
    result = json.loads(output("reconstruct", path, "--by", "wait", "--json", "-o", tmp_path / "out.csv"))
    labels = [point["labels"]["wait"] for point in result["series"]]
    assert labels == [*HOSTILE[:2], "+1 </script>"]
    cells = [row["wait"] for row in csv.DictReader(io.StringIO((tmp_path / "out.csv").read_text()))]
    assert cells == ["'=HYPERLINK(1)", *HOSTILE[1:]]
    output("run", "create", "a", "--spin", "1/2", *store)
    output("run", "append", "a", path, "--labels", "wait", *store)
    again = answer("reconstruct", "-", "--by", "wait", input=output("run", "export", "a", *store))
    assert [point["labels"]["wait"] for point in again["series"]] == labels
    escape = saved(sweep(["a", "\x1b[2J", "c"]), tmp_path / "b.csv")
    assert "\x1b" not in (done := call("reconstruct", escape, "--by", "wait")).stdout + done.stderr


def test_the_report_steps_through_w_and_keeps_labels_as_text(tmp_path):
    output("reconstruct", saved(sweep(HOSTILE), tmp_path / "a.csv"), "--by", "wait", "--report", tmp_path / "a.html")
    (tmp_path / "profile").mkdir()
    browser = Browser(tmp_path / "profile")
    try:
        browser.send("Page.navigate", url=(tmp_path / "a.html").as_uri())
        browser.wait_for(lambda: "HYPERLINK" in (browser.evaluate("point.textContent") or ""))
        browser.wait_for(lambda: browser.evaluate("sphere.getContext('2d').getImageData(320, 320, 1, 1).data[3]"))
        first = browser.evaluate("sphere.toDataURL()")
        browser.evaluate("step.value = 1; step.dispatchEvent(new Event('input'))")
        browser.wait_for(lambda: browser.evaluate("sphere.toDataURL()") != first)
        assert HOSTILE[1] in browser.evaluate("point.textContent")
        assert browser.evaluate("Array.from(document.images).every(image => image.naturalWidth > 100)")
        assert not browser.troubles()
    finally:
        browser.close()


def test_a_terminal_gets_a_progress_bar(tmp_path):
    axes = output("simulate", "--spin", 20, "--state", "cat", "--axes", "fibonacci:120", "--shots", 99, "--seed", 1)
    table = pd.read_csv(io.StringIO(axes), comment="#")
    path = saved(pd.concat([table.assign(wait=wait) for wait in range(100)]), tmp_path / "a.csv")
    command = ["spintomo", "reconstruct", path, "--by", "wait", "--method", "mle", "--tolerance", "1e-9"]
    screen, terminal = os.openpty()
    with ended_afterwards(command, stdout=subprocess.DEVNULL, stderr=terminal):
        os.close(terminal)
        shown = b""
        while b"of 100 points" not in shown:
            shown += os.read(screen, 1000)
    os.close(screen)
    assert b"Reconstructing [" in shown


def test_too_many_points_and_too_long_a_label_are_refused_with_the_limit(tmp_path):
    many = pd.DataFrame({"wait": range(100_001), "axis": "Z", "m": 0.5})
    assert "--max-points" in refusal("reconstruct", saved(many, tmp_path / "a.csv"), "--by", "wait", "--spin", "1/2")
    long = saved(sweep(["a", "b" * 201, "c"]), tmp_path / "b.csv")
    assert "200 bytes" in (message := refusal("reconstruct", long, "--by", "wait")) and "line 5" in message
