"""JSON as json, pandas and xarray write it."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from programs import answer, refusal
from saved_data import ANGLES, COUNTS, LONG, PHI, RISING, THETA, check_read, doubts_in, least_squares

LISTS = {name: angle.tolist() for name, angle in ANGLES.items()}
WIDE = pd.DataFrame(RISING, columns=["m=-1", "m=0", "m=+1"]).assign(**ANGLES)
ARRAY = xr.DataArray(
    RISING.T,
    {"peak": [-1, 0, 1], "theta": ("k", np.degrees(THETA), {"units": "deg"}), "phi": ("k", PHI, {"units": "rad"})},
    ["peak", "k"],
    "counts",
)
TEXTS = {
    **{
        f"{name} by {orient}": frame.to_json(orient=orient, double_precision=15)
        for name, frame in {"long": LONG, "wide": WIDE}.items()
        for orient in ("columns", "index", "split", "records", "table")
    },
    "lines": LONG.to_json(orient="records", lines=True, double_precision=15),
    "lines with counts by m": "\r\n".join(
        json.dumps({"theta": theta, "phi": phi, "counts": dict(zip(["-1", "0", "1"], row.tolist()))})
        for theta, phi, row in zip(THETA, PHI, RISING)
    ),
    "NaN and infinities in notes": json.dumps(
        {**LISTS, "counts": COUNTS.tolist(), "field": [np.nan, np.inf, -np.inf, 0], "note": "NaN"}
    ),
    "comments that end in a quote": '/* 5"*/ // ["\n' + json.dumps({**LISTS, "counts": COUNTS.tolist(), "x": np.nan}),
    "labels as text": json.dumps({**LISTS, "counts": RISING.tolist(), "m": ["-1", "0", "+1"]}),
    "a list for each m": json.dumps({**LISTS, "counts": dict(zip(["-1", "0", "+1"], RISING.T.tolist()))}),
    "a DataArray": json.dumps(ARRAY.to_dict()),
    "a Dataset": json.dumps(ARRAY.to_dataset().to_dict()),
}


@pytest.mark.parametrize("name", TEXTS)
def test_it_is_read_as_it_was_meant(name, tmp_path):
    (tmp_path / "a.json").write_text(TEXTS[name])
    check_read(tmp_path / "a.json")


def test_a_nan_among_the_counts_and_a_broken_line_are_refused_by_place(tmp_path):
    (tmp_path / "a.json").write_text(
        json.dumps(LONG.assign(count=LONG["count"].where(LONG.index != 4)).to_dict("records"))
    )
    assert "row 4: a value of this axis is missing" in refusal("read", tmp_path / "a.json")
    (tmp_path / "a.jsonl").write_text(TEXTS["lines"][:-9])
    assert "line 21" in refusal("read", tmp_path / "a.jsonl")


KET = np.array([0.8, 0.6, 0])
STATES = {
    "a list with labels": json.dumps({"m": ["-1", "0", "+1"], "ket": KET[::-1].tolist()}),
    "a Series": pd.Series(KET[::-1], [-1, 0, 1]).to_json(),
    "a DataFrame": pd.DataFrame(np.outer(KET, KET)[::-1, ::-1], [-1, 0, 1], [-1, 0, 1]).to_json(),
    "a split DataFrame": pd.DataFrame(np.outer(KET, KET)[::-1], [-1, 0, 1], [1, 0, -1]).to_json(orient="split"),
}


@pytest.mark.parametrize("name", STATES)
def test_a_target_keeps_its_labels(name, tmp_path):
    (tmp_path / "t.json").write_text(STATES[name])
    result = answer("reconstruct", "-", "--target", tmp_path / "t.json", input=LONG.to_csv())
    assert result["quantities"]["fidelity"]["value"] == pytest.approx((KET @ least_squares() @ KET).real)
    assert not doubts_in(result)
