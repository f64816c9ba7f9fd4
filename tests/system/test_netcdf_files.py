"""netCDF, classic and as HDF5: dimensions, coordinates, units, and the marks of missing values."""

import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from programs import answer, call, refusal, rho_of
from saved_data import ANGLES, COUNTS, PHI, RISING, THETA, check_read, doubts_in, least_squares, matrix_in

FORMATS = ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4_CLASSIC", "NETCDF4"]
pytestmark = pytest.mark.parametrize("form", FORMATS)


def scan(name="m", labels=(-1, 0, 1)):
    coordinates = {key: ("setting", angle) for key, angle in ANGLES.items()} | {name: list(labels)}
    return xr.Dataset({"counts": ((name, "setting"), RISING.T)}, coordinates)


def save(data, path, form, **options):
    data.to_netcdf(path, format=form, engine="netcdf4", **options)
    return path


def aborted(path, form, kind, rows=8, written=None, **attributes):
    """The last axis was set and never measured."""
    with netCDF4.Dataset(path, "w", format=form) as file:
        file.createDimension("setting", rows)
        file.createDimension("level", 3)
        for name, angle in ANGLES.items():
            file.createVariable(name, "f8", ("setting",))[:] = np.append(angle, 0.3)
        counts = file.createVariable("counts", kind, ("setting", "level"), fill_value=attributes.pop("fill", None))
        counts.setncatts(attributes)
        counts[:7] = COUNTS
        if written is not None:
            counts.set_auto_maskandscale(False)
            counts[7] = written
    return path


@pytest.mark.parametrize(
    ("name", "labels"), [("m", [-1, 0, 1]), ("m", ["-1", "0", "+1"]), ("peak", ["m=-1", "m=0", "m=1"])]
)
def test_a_coordinate_labels_the_outcomes(form, name, labels, tmp_path):
    check_read(save(scan(name, labels), tmp_path / "a.nc", form))


def test_dimensions_tell_the_sides_of_a_square_array(form, tmp_path):
    square = xr.Dataset({"counts": (("m", "axis"), COUNTS[:3].T)}, {"m": [1, 0, -1], "axis": list("XYZ")})
    expected = least_squares(np.array([1, 1, 0]) * np.pi / 2, np.array([0, 1, 0]) * np.pi / 2, COUNTS[:3])
    for data in (square, square.transpose(), square.drop_vars("m")):
        assert_allclose(rho_of("reconstruct", save(data, tmp_path / "a.nc", form)), expected, atol=1e-9)


def test_units_count_and_an_unknown_one_is_refused(form, tmp_path):
    data = scan().assign_coords(
        theta=("setting", np.degrees(THETA), {"units": "degree"}), phi=("setting", PHI / np.pi, {"units": "pi"})
    )
    check_read(save(data, tmp_path / "a.nc", form))
    data.phi.attrs["units"] = "us"
    assert "the unit of 'phi (us)' is unknown" in refusal("read", save(data, tmp_path / "a.nc", form))


@pytest.mark.parametrize(
    "how",
    [
        {"kind": "f8"},
        {"kind": "f4"},
        {"kind": "i2"},
        {"kind": "i4", "rows": None},
        {"kind": "i4", "fill": 999},
        {"kind": "i4", "missing_value": np.array([998, 999], "i4"), "written": [999, 998, 999]},
        {"kind": "f4", "missing_value": np.float32(1e20), "written": 1e20},
        {"kind": "i4", "valid_range": np.array([0, 200], "i4"), "written": 201},
        {"kind": "i2", "scale_factor": 0.5, "add_offset": 100.0},
        {"kind": "i1", "_Unsigned": "true", "fill": -1},
    ],
    ids=str,
)
def test_what_is_marked_as_missing_is_no_count(form, how, tmp_path):
    result = check_read(aborted(tmp_path / "a.nc", form, **how))
    assert "EMPTY_AXIS" in [warning["code"] for warning in result["warnings"]]


def test_one_missing_count_is_refused_by_its_place(form, tmp_path):
    path = aborted(tmp_path / "a.nc", form, "i4", missing_value=999, written=[5, 999, 7])
    assert "row 8" in refusal("read", path)


def test_the_attributes_of_a_lone_array_count(form, tmp_path):
    shares = (scan().counts / 200).rename("probability").assign_attrs(shots=200, particles=2)
    result = answer("reconstruct", save(shares, tmp_path / "a.nc", form))
    assert (result["shot_count"], len(result["blocks"])) == (1400, 2)


def test_a_further_dimension_is_pooled_with_a_doubt(form, tmp_path):
    check_read(
        save(scan().assign(counts=scan().counts.expand_dims(wait=[0, 1])), tmp_path / "a.nc", form), doubt="'wait'"
    )


def test_a_readout_and_a_target_keep_their_labels(form, tmp_path):
    data, readout = save(scan(), tmp_path / "a.nc", form), np.array([(0.9, 0.1, 0), (0.1, 0.8, 0.3), (0, 0.1, 0.7)])
    np.save(tmp_path / "r.npy", readout)
    rising = ["-1", "0", "+1"]
    save(xr.DataArray(readout.T[::-1, ::-1], {"prepared": rising, "read": rising}), tmp_path / "r.nc", form)
    save(xr.DataArray([0, 0.6, 0.8], {"sublevel": rising}), tmp_path / "t.nc", form)
    result = answer("reconstruct", data, "--readout", tmp_path / "r.nc", "--target", tmp_path / "t.nc")
    rho, ket = rho_of("reconstruct", data, "--readout", tmp_path / "r.npy"), np.array([0.8, 0.6, 0])
    assert_allclose(matrix_in(result["rho"]), rho, atol=1e-12)
    assert result["quantities"]["fidelity"]["value"] == pytest.approx((ket @ rho @ ket).real)
    assert not doubts_in(result)


@pytest.mark.parametrize("unlimited", [[], ["setting"]])
def test_a_file_that_is_cut_short_is_never_filled_with_zeros(form, unlimited, tmp_path):
    path = save(scan().transpose(), tmp_path / "a.nc", form, unlimited_dims=unlimited)
    check_read(path)
    whole = path.read_bytes()
    for lost in (4, 8, 40, len(whole) // 2):
        path.write_bytes(whole[:-lost])
        done = call("read", path)
        assert (done.returncode, "cut short" in done.stderr) == (2, True), lost
