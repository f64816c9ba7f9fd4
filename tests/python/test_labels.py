"""Labels of pandas, xarray and dicts count, in every call."""

import numpy as np
import pandas as pd
import pytest
import spintomo
import xarray as xr
from numpy.testing import assert_allclose

RNG = np.random.default_rng(1)
AXES = np.c_[RNG.uniform(0, 3, 9), RNG.uniform(0, 6, 9)]
COUNTS = RNG.multinomial(500, [0.6, 0.3, 0.1], 9)
LONG = pd.DataFrame(
    {"theta": AXES[:, 0].repeat(3), "phi": AXES[:, 1].repeat(3), "m": [1, 0, -1] * 9, "count": COUNTS.ravel()}
)
PIVOT = LONG.pivot(index=["theta", "phi"], columns="m", values="count")
ARRAY = xr.DataArray(
    COUNTS[:, ::-1].T, {"m": [-1, 0, 1], "theta": ("k", AXES[:, 0]), "phi": ("k", AXES[:, 1])}, ["m", "k"]
)
FRAME = pd.DataFrame({"phi (deg)": np.degrees(AXES[:, 1]), "Theta (deg)": np.degrees(AXES[:, 0])})
FORMS = {
    "a pivot, whose rows were sorted too": (AXES, PIVOT),
    "its own index": (PIVOT.index, PIVOT),
    "a Series of rows": (AXES, LONG.set_index(["theta", "phi", "m"])["count"]),
    "named columns in degrees": (FRAME, pd.DataFrame(COUNTS[:, ::-1], columns=["N_-1", "N_0", "N_+1"]).iloc[::-1]),
    "dicts": ({"phi": AXES[:, 1], "theta": AXES[:, 0]}, {m: COUNTS[:, 1 - m] for m in (-1, 0, 1)}),
    "a list of dicts": (AXES, [{"-1": c, "+1": a, "0": b} for a, b, c in COUNTS]),
    "xarray": (AXES, ARRAY),
    "a whole long table": (LONG,),
    "a whole pivot": (PIVOT,),
    "a whole xarray": (ARRAY,),
    "a whole dict": (LONG.to_dict("list"),),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_state(client, form):
    expected, run = client.reconstruct(AXES, COUNTS).rho, client.create_run(f"labels: {form}", 1)
    result = client.reconstruct(*FORMS[form])
    run.append(*FORMS[form])
    assert "DOUBTFUL_INPUT" not in result.warnings
    assert_allclose([result.rho, run.estimate().rho], [expected, expected], atol=1e-10)


def test_matrices_are_put_in_order(client):
    readout = np.array([(0.9, 0.1, 0), (0.1, 0.8, 0.3), (0, 0.1, 0.7)])
    expected = client.reconstruct(AXES, COUNTS, readout=readout, target=[1, 1j, 0])
    upwards = pd.DataFrame(readout[::-1, ::-1], [-1, 0, 1], [-1, 0, 1])
    for labelled in (upwards, upwards.T.rename_axis("prepared"), xr.DataArray(upwards)):
        result = client.reconstruct(AXES, COUNTS, readout=labelled, target=pd.Series([0, 1j, 1], [-1, 0, 1]))
        assert result.quantities["fidelity"].value == pytest.approx(expected.quantities["fidelity"].value)


def test_labels_that_say_nothing_are_a_doubt_and_wrong_ones_an_error(client):
    assert (
        "DOUBTFUL_INPUT" in client.reconstruct(AXES, pd.DataFrame(COUNTS, columns=["left", "middle", "right"])).warnings
    )
    with pytest.raises(spintomo.InvalidInput, match="not the m of one spin"):
        client.reconstruct(AXES, pd.DataFrame(COUNTS, columns=[-1, 0, 2]))
    with pytest.raises(spintomo.InvalidInput, match="not the axes"):
        client.reconstruct(AXES + 0.1, PIVOT)


def test_a_path_is_read_with_the_flags_of_the_command_line(client, tmp_path):
    LONG.set_axis(["a", "b", "m", "count"], axis=1).assign(note="x").to_csv(tmp_path / "-a.csv")
    with pytest.raises(spintomo.InvalidInput, match="--columns theta=COLUMN,phi=COLUMN"):
        client.reconstruct(tmp_path / "-a.csv")
    result = client.reconstruct(tmp_path / "-a.csv", columns={"theta": "a", "phi": "b"})
    assert result.input["ignored_columns"] == ["note"]
    assert_allclose(result.rho, client.reconstruct(AXES, COUNTS).rho, atol=1e-12)
