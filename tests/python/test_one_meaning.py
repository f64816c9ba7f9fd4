"""One table of cases, as a file, as a whole object and as axes with values: all three must mean the same."""

import h5py
import netCDF4
import numpy as np
import pandas as pd
import pytest
import spintomo
import xarray as xr
from numpy.testing import assert_allclose
from programs import answer
from saved_data import COUNTS, PHI, RISING, THETA, least_squares

pytestmark = pytest.mark.filterwarnings("ignore::spintomo.TomographyWarning")


def scan(counts=COUNTS, side="m", labels=(1, 0, -1), names=("theta", "phi"), scale=1, unit=None, **more):
    attributes = {"units": unit} if unit else {}
    coordinates = {name: ("k", angle / scale, attributes) for name, angle in zip(names, (THETA, PHI))}
    return xr.Dataset({"counts": (("k", side), counts)}, coordinates | ({side: list(labels)} if labels else {}) | more)


def with_an_unwritten_row(mark, **attributes):
    data = xr.concat([scan(), scan().isel(k=[0])], "k")
    data.counts[7] = mark
    data.counts.attrs.update(attributes)
    return data


def grid():
    theta, phi = np.array([0.5, 1.3, 2.2]), np.array([0.2, 1.5, 4.1])
    counts = np.resize(COUNTS, (3, 3, 3))
    data = xr.Dataset({"counts": (("theta", "phi", "m"), counts)}, {"theta": theta, "phi": phi, "m": [1, 0, -1]})
    return data.transpose("phi", "m", "theta"), least_squares(theta.repeat(3), np.tile(phi, 3), counts.reshape(9, 3))


XYZ = xr.Dataset({"counts": (("peak", "axis"), COUNTS[:3].T)}, {"axis": list("ZXY")})
OF_XYZ = least_squares(np.array([0, 1, 1]) * np.pi / 2, np.array([0, 0, 1]) * np.pi / 2, COUNTS[:3])
RHO = least_squares()
DOUBTED, REFUSED = "doubted", "refused"
# The data, what comes of them, and any options.
CASES = {
    "no labels": (scan(labels=None), RHO),
    **{
        f"the labels {labels} of {side}": (scan(RISING, side, labels), RHO)
        for side in ("m", "peak")
        for labels in (
            [-1, 0, 1],
            ["-1", "0", "+1"],
            ["m=−1", "m=0", "m=1"],
            ["|-1>", "|0>", "|+1>"],
            ["N_-1", "N_0", "N_1"],
            ["F=1, mF=-1", "F=1, mF=0", "F=1, mF=1"],
        )
    },
    "labels beside the index": (scan(RISING, "peak", [0, 1, 2], mF=("peak", [-1, 0, 1])), RHO),
    "the outcomes first": (scan(RISING, "peak", [-1, 0, 1]).transpose(), RHO),
    "the outcomes first, without labels": (scan(side="peak", labels=None).transpose(), RHO),
    "a square array with named axes": (XYZ, OF_XYZ),
    "a grid": grid(),
    **{
        f"angles in {unit}": (scan(scale=scale, unit=unit), RHO)
        for unit, scale in {
            "degree": np.pi / 180,
            "°": np.pi / 180,
            "π": np.pi,
            "units of pi": np.pi,
            "turns": 2 * np.pi,
            "mrad": 1e-3,
            "radians": 1,
        }.items()
    },
    "a unit for all angles": (scan(scale=np.pi).assign_attrs(angle_units="pi"), RHO),
    "units in the names": (scan(names=("Polar angle (deg)", "azimuth_deg"), scale=np.pi / 180), RHO),
    "pulses": (
        scan(names=("pulse_area", "pulse_phase")).pipe(
            lambda data: data.assign_coords(pulse_phase=data.pulse_phase - np.pi / 2)
        ),
        RHO,
    ),
    "a missing value": (with_an_unwritten_row(999, missing_value=999), RHO),
    "a valid range": (with_an_unwritten_row(999, valid_max=200), RHO),
    "level numbers": (scan(side="peak", labels=[0, 1, 2]), DOUBTED),
    "labels that do not say": (scan(side="peak", labels=list("abc")), DOUBTED),
    "level numbers that ascend": (
        scan(RISING[:, [1, 0, 2]], "peak", [1, 0, 2]),
        RHO,
        {"levels": "ascending", "spin": 1},
    ),
    "no labels, ascending": (scan(RISING, labels=None), RHO, {"levels": "ascending", "spin": 1}),
    "levels against the labels": (scan(labels=["+1", "0", "-1"]), REFUSED, {"levels": "ascending", "spin": 1}),
    "an unknown unit": (scan(unit="us"), REFUSED),
    "a unit for one angle": (scan(names=("theta_deg", "phi")), REFUSED),
    "two units for one angle": (scan(names=("theta_deg", "phi_deg"), unit="rad"), REFUSED),
    "one missing count": (with_an_unwritten_row([5, 999, 7], missing_value=999), REFUSED),
}


def as_file(data, folder):
    data.to_netcdf(folder / "a.nc")
    return (folder / "a.nc",)


ROUTES = {
    "file": as_file,
    "whole": lambda data, _: (data,),
    "axes and values": lambda data, _: (
        data.drop_dims([side for side in ("m", "peak") if side in data.dims]),
        data.counts,
    ),
}


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("case", CASES)
def test_a_measurement_means_the_same(client, case, route, tmp_path):
    data, expected, options = (*CASES[case], {})[:3]
    given = ROUTES[route](data, tmp_path)
    if expected is REFUSED:
        with pytest.raises(spintomo.InvalidInput):
            client.reconstruct(*given, **options)
        return
    result = client.reconstruct(*given, **options)
    assert ("DOUBTFUL_INPUT" in result.warnings) == (expected is DOUBTED)
    assert_allclose(result.rho, RHO if expected is DOUBTED else expected, atol=1e-9)


READOUT = np.array([(0.9, 0.1, 0), (0.1, 0.8, 0.3), (0, 0.1, 0.7)])
KET = np.array([0.8, 0.6j, 0])
STATE = np.outer(KET, KET.conj())
RISES = ["-1", "0", "+1"]
MATRICES = {
    "rising": ("readout", xr.DataArray(READOUT[::-1, ::-1], {"a": RISES, "b": RISES})),
    "labels on one side": ("readout", xr.DataArray(READOUT[::-1, ::-1], {"b": [-1, 0, 1]}, ["a", "b"])),
    "each side in its order": ("readout", xr.DataArray(READOUT[::-1], {"a": RISES, "b": RISES[::-1]})),
    "prepared rows": ("readout", xr.DataArray(READOUT.T, dims=["prepared", "b"])),
    "measured columns": ("readout", xr.DataArray(READOUT.T, dims=["a", "measured"])),
    "level numbers": ("readout", xr.DataArray(READOUT[[1, 0, 2]], {"a": [1, 0, 2], "b": [0, 1, 2]})),
    "a ket": ("target", xr.DataArray(KET[::-1], {"m": ("a", RISES)}, ["a"])),
    "columns first": ("target", xr.DataArray(STATE.T, dims=["column", "row"])),
    "a state has no prepared side": ("target", xr.DataArray(STATE, dims=["initial", "b"])),
}


@pytest.mark.parametrize("case", MATRICES)
def test_a_matrix_means_the_same(client, case, tmp_path):
    option, matrix = MATRICES[case]
    plain = {"readout": READOUT, "target": KET}
    expected = client.reconstruct(np.c_[THETA, PHI], COUNTS, **plain).quantities["fidelity"].value
    result = client.reconstruct(np.c_[THETA, PHI], COUNTS, **plain | {option: matrix})
    assert result.quantities["fidelity"].value == pytest.approx(expected) and "DOUBTFUL_INPUT" not in result.warnings
    paths = {name: tmp_path / f"{name}.npy" for name in plain}
    for name, path in paths.items():
        np.save(path, plain[name])
    paths[option] = tmp_path / "matrix.nc"
    matrix.to_netcdf(paths[option], auto_complex=True)
    of_file = answer("reconstruct", *as_file(scan(), tmp_path), *(f"--{name}={path}" for name, path in paths.items()))
    assert of_file["quantities"]["fidelity"]["value"] == pytest.approx(expected)


@pytest.mark.parametrize("kind", ["f4", "u2", "i4"])
def test_rows_that_netcdf_filled_are_no_counts_in_python_either(client, kind, tmp_path):
    axes = np.c_[np.append(THETA, 0.3), np.append(PHI, 0.3)]
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        file.createDimension("k", 8)
        file.createDimension("m", 3)
        for name, angle in zip(("theta", "phi"), axes.T):
            file.createVariable(name, "f8", "k")[:] = angle
        counts = file.createVariable("counts", kind, ("k", "m"))
        counts[:7] = COUNTS
        found = [client.reconstruct(axes, values).rho for values in (counts, counts[:], list(counts[:]))]
    data = xr.load_dataset(tmp_path / "a.nc")
    assert_allclose(
        [*found, client.reconstruct(data).rho, client.reconstruct(axes, data.counts).rho], [RHO] * 5, atol=1e-9
    )


def test_dicts_and_frames_keep_their_labels_and_units(client):
    degrees = pd.DataFrame({"theta": np.degrees(THETA), "phi": np.degrees(PHI)})
    degrees.attrs["units"] = "deg"
    data = scan(scale=np.pi, unit="pi")
    for given in (
        ({"theta": THETA, "phi": PHI, "counts": RISING, "m": RISES},),
        ({"theta": data.theta, "phi": data.phi, "counts": COUNTS},),
        ({"theta": data.theta, "phi": data.phi}, COUNTS),
        (degrees, COUNTS),
        (degrees.assign(**dict(zip(RISES, RISING.T))),),
        (xr.DataArray(degrees.to_numpy(), attrs={"units": "deg"}), COUNTS),
    ):
        result = client.reconstruct(*given)
        assert_allclose(result.rho, RHO, atol=1e-9)
        assert "DOUBTFUL_INPUT" not in result.warnings


def test_an_open_hdf5_file_keeps_its_attributes(client, tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update(theta=THETA / np.pi, phi=PHI / np.pi, counts=RISING)
        file.attrs["units"], file["counts"].attrs["m"] = "pi", [-1, 0, 1]
        assert_allclose(
            [client.reconstruct(file).rho, client.reconstruct(file, file["counts"]).rho], [RHO, RHO], atol=1e-9
        )


def test_values_follow_the_index_of_their_axes(client):
    data = scan().assign_coords(k=list("abcdefg"))
    values = data.counts.drop_vars(["theta", "phi"]).isel(k=[3, 1, 0, 2, 6, 5, 4])
    assert_allclose(client.reconstruct(data[["theta", "phi"]], values).rho, RHO, atol=1e-9)
    by_name = pd.DataFrame(COUNTS[[1, 2, 0]], list("XYZ"))
    assert_allclose(client.reconstruct(list("ZXY"), by_name).rho, OF_XYZ, atol=1e-9)


def test_half_precision_and_bit_strings(client):
    halves = (COUNTS / 200).astype("f2")
    assert_allclose(client.reconstruct(np.c_[THETA, PHI], halves, kind="probabilities", shots=200).rho, RHO, atol=5e-3)
    rows = {axis: {"00": a, "01": b - 3, "10": 3, "11": c} for axis, (a, b, c) in zip("ZXY", COUNTS)}
    spelled = {axis: {bits.replace("0", "r"): n for bits, n in row.items()} | {"x1": 9} for axis, row in rows.items()}
    expected = client.reconstruct(list("ZXY"), COUNTS[:3], particles=2).blocks[0]
    assert_allclose(client.reconstruct(list(rows), list(rows.values()), particles=2).blocks[0], expected, atol=1e-12)
    assert_allclose(client.reconstruct(spelled, up="r", lost="x").blocks[0], expected, atol=1e-12)
