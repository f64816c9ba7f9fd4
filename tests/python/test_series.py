import numpy as np
import pandas as pd
import pytest
import spintomo
from numpy.testing import assert_allclose
from programs import output
from sweeps import JX, JZ, WAITS, WANDER_ERROR, repeated_sweep, saved, sweep

OUTCOMES = ["m=+1/2", "m=-1/2"]
XYZ = np.array([(np.pi / 2, 0), (np.pi / 2, np.pi / 2), (0, 0)])


def arrays_of(table):
    return np.tile(XYZ, (len(table) // 3, 1)), table[OUTCOMES].to_numpy()


def test_a_table_a_file_arrays_and_a_stream_give_one_series(client, tmp_path):
    table, options = repeated_sweep(), {"by": "wait", "repeats": "run"}
    axes, counts = arrays_of(table)
    labels = {"wait": table.wait, "run": table.run}
    batches = (
        spintomo.Batch(axes[k], counts[k], labels={"wait": table.wait[k], "run": table.run[k]}) for k in table.index
    )
    output("reconstruct", saved(table, tmp_path / "a.csv"), "--by=wait", "--repeats=run", "-o", tmp_path / "out.csv")
    written = pd.read_csv(tmp_path / "out.csv").drop(columns=["warnings", "error"])
    assert_allclose(written.jz_error, WANDER_ERROR)
    for series in (
        client.reconstruct(table, **options),
        client.reconstruct(tmp_path / "a.csv", **options),
        client.reconstruct(axes, counts, labels=labels, **options),
        client.reconstruct(pd.DataFrame({"theta": axes[:, 0], "phi": axes[:, 1]} | labels), counts, **options),
        client.reconstruct_stream(batches, **options),
    ):
        found = series.to_dataframe().drop(columns=["warnings", "error"])
        pd.testing.assert_frame_equal(found, written, check_dtype=False, atol=1e-6)


def test_a_series_is_a_sequence_of_results(client):
    series = client.reconstruct(sweep(), by="wait")
    assert [point.labels for point in series] == series.labels == [{"wait": wait} for wait in WAITS]
    assert series[-1].quantities["jz"].unbiased == pytest.approx(0.2)
    assert isinstance(series[1:], spintomo.Series) and series[1:].labels[0] == {"wait": 2.5}
    assert repr(series).splitlines()[2].startswith("2.5 ")
    assert_allclose(client.reconstruct(sweep(), by="wait", targets=series).to_dataframe().fidelity, 1, atol=1e-7)
    with pytest.raises(IndexError):
        series[3]


def test_xarray_has_a_dimension_for_each_label_and_nan_where_a_point_is_missing(client):
    data = client.reconstruct(repeated_sweep()[3:], by=["run", "wait"]).to_xarray()
    assert data.rho.dims == ("run", "wait", "m_row", "m_column") and np.isnan(data.jx.sel(run="r0", wait=0))
    assert_allclose(data.jx.sel(run="r1", wait=list(WAITS)), JX)
    assert data.rho.sel(run="r2", wait=10, m_row=0.5, m_column=0.5) == pytest.approx(0.5 + 0.2 + 0.02)


def test_a_plot_has_each_point_with_its_interval_and_labels_stay_text(client, tmp_path):
    series = client.reconstruct(sweep(), by="wait")
    axes = series.plot("jx")["jx"].axes[0]
    assert axes.get_xlabel() == "wait"
    assert_allclose(axes.lines[0].get_xydata().astype(float), np.c_[WAITS, JX])
    bars = np.array(axes.collections[0].get_segments())[:, :, 1]
    assert_allclose(bars, series.to_dataframe()[["jx_low", "jx_high"]])
    with pytest.raises(spintomo.InvalidInput, match="fidelity"):
        series.plot("fidelity")
    odd = client.reconstruct(sweep([r"$\nonsense{$", "<b>", "c"]), by="wait")
    odd.plot("jx")["jx"].savefig(tmp_path / "a.png")
    assert "<b>" not in odd._repr_html_()


def test_where_takes_text_a_list_or_a_dict(client):
    axes, counts = arrays_of(sweep())
    for where in ("wait=2.5", ["wait>0", "wait<10"], {"wait": 2.5}):
        for result in (
            client.reconstruct(sweep(), where=where),
            client.reconstruct(axes, counts, labels={"wait": sweep().wait}, where=where),
        ):
            assert result.quantities["jz"].unbiased == pytest.approx(JZ[1])


def test_a_column_that_splits_the_data_and_a_point_without_a_result_are_warned_of(client):
    axes, counts = arrays_of(sweep())
    for given in ((sweep(),), (pd.DataFrame({"theta": axes[:, 0], "phi": axes[:, 1], "wait": sweep().wait}), counts)):
        with pytest.warns(spintomo.TomographyWarning) as caught:
            client.reconstruct(*given)
        assert any("'wait' splits the data" in str(each.message) for each in caught)
    with pytest.warns(spintomo.TomographyWarning, match="At wait = 0: no measurements"):
        series = client.reconstruct(sweep().assign(ok=lambda rows: rows.wait > 0), by="wait", where={"ok": True})
    assert series[0].error and list(series.to_dataframe().jx.isna()) == [True, False, False]


def test_labels_that_do_not_fit_are_refused(client):
    axes, counts = arrays_of(sweep())
    with pytest.raises(spintomo.InvalidInput, match="'wait' has 2 values"):
        client.reconstruct(axes, counts, labels={"wait": [1, 2]}, by="wait")
    with pytest.raises(spintomo.InvalidInput, match="no labels"):
        client.reconstruct(axes, counts, by="wait")
    with pytest.raises(spintomo.InvalidInput, match="give it as target"):
        client.reconstruct(sweep(), by="wait", targets=np.eye(2) / 2)


def test_an_export_brings_its_labels_back(client):
    run = client.create_run("labelled", 0.5)
    run.append(*arrays_of(sweep()), labels={"wait": sweep().wait, "id": "007"}, batch_id="a")
    exported = run.export(batch_ids=True, where="wait>0")
    assert list(exported.labels["wait"]) == [2.5] * 3 + [10] * 3
    assert set(exported.labels["id"]) == {"007"} and set(exported.labels["batch"]) == {"a"}
    assert_allclose(client.reconstruct(exported, by="wait").to_dataframe().jx, JX[1:])
