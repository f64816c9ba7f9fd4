"""What h5py writes."""

import h5py
import numpy as np
import pytest
from programs import refusal
from saved_data import ANGLES, COUNTS, LONG, PHI, RISING, THETA, check_read


def with_scales(file):
    file.update({**ANGLES, "counts": RISING.T, "peaks": ["-1", "0", "1"], "decoy": [1, 0, -1]})
    file["peaks"].make_scale()
    file["counts"].dims[0].attach_scale(file["peaks"])


def with_labels_as_an_attribute(file):
    file.update({**ANGLES, "counts": RISING})
    file["counts"].attrs["m"] = [-1, 0, 1]


def with_a_unit_for_the_group(file):
    file.create_group("run").update({"theta": np.degrees(THETA), "phi": np.degrees(PHI), "counts": COUNTS})
    file["run"].attrs["angle_units"] = "deg"


def with_an_array_field(file):
    file["scan"] = np.array(list(zip(THETA, PHI, COUNTS)), [("theta", "f8"), ("phi", "f8"), ("counts", "f2", 3)])


def with_shots_of_each_axis(file):
    file.update(ANGLES)
    shots = file.create_dataset("m", (7,), h5py.vlen_dtype("i1"))
    for k, row in enumerate(COUNTS):
        shots[k] = np.random.default_rng(k).permutation(np.repeat([1, 0, -1], row))


def with_an_enumeration(file):
    file.update({name: LONG[name] for name in ("theta", "phi", "count")})
    file.create_dataset("m", data=1 - LONG.m, dtype=h5py.enum_dtype({"+1": 0, "0": 1, "-1": 2}, basetype="i1"))


def with_rows_to_spare(file):
    for name, array in (ANGLES | {"counts": COUNTS}).items():
        file.create_dataset(name, (10, *array.shape[1:]), array.dtype, fillvalue=-1)[:7] = array


def with_things_of_no_use(file):
    file.update({**ANGLES, "counts": COUNTS, "elsewhere": h5py.ExternalLink("none.h5", "x"), "empty": h5py.Empty("f")})
    file["loop"] = file["/"]
    file.create_dataset("camera/image", data=np.ones((20, 30)), compression="gzip")
    file.create_dataset("temperature", data=THETA, compression="lzf")


WRITERS = [
    with_scales,
    with_labels_as_an_attribute,
    with_a_unit_for_the_group,
    with_an_array_field,
    with_shots_of_each_axis,
    with_an_enumeration,
    with_rows_to_spare,
    with_things_of_no_use,
]


@pytest.mark.parametrize("write", WRITERS)
@pytest.mark.parametrize("version", ["earliest", ("v110", "v110")])
def test_it_is_read_as_it_was_meant(write, version, tmp_path):
    with h5py.File(tmp_path / "a.h5", "w", libver=version) as file:
        write(file)
    check_read(tmp_path / "a.h5")


def test_a_newer_layout_of_something_else_does_no_harm(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w", libver="latest") as file:
        with_things_of_no_use(file)
    check_read(tmp_path / "a.h5")


@pytest.mark.parametrize("name", ["counts", "m"])
def test_what_is_needed_and_cannot_be_read_is_named(name, tmp_path):
    arrays = {**ANGLES, "counts": RISING, "m": [-1, 0, 1]}
    with h5py.File(tmp_path / "a.h5", "w") as file:
        for each, array in arrays.items():
            file.create_dataset(each, data=array, **({"compression": "lzf"} if each == name else {}))
        file[name].id.write_direct_chunk((0,) * file[name].ndim, b"packed by a plug-in")
    assert f"'{name}' holds neither numbers nor texts, is damaged, or is compressed" in refusal(
        "read", tmp_path / "a.h5"
    )


def test_a_frame_in_the_layout_of_pandas_is_named(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_group("frame").update({"block0_items": ["theta", "phi"], "block0_values": np.c_[THETA, PHI]})
        file["frame"].attrs["pandas_type"] = "frame"
    assert "pandas' own layout; save it with to_csv()" in refusal("read", tmp_path / "a.h5")
