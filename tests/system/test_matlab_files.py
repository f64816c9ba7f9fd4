"""MAT files of the versions 4, 5 and 7.3, as SciPy and hdf5storage write them."""

import hdf5storage
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from programs import refusal
from saved_data import ANGLES, COUNTS, PHI, RISING, THETA, check_read


def cells(items):
    array = np.empty(len(items), object)
    array[:] = list(items)
    return array


def save(path, version, variables):
    if version == "7.3":
        hdf5storage.savemat(str(path), variables, store_python_metadata=False)
    else:
        scipy.io.savemat(path, variables, format=version, do_compression=version == "5")
    return path


def structs():
    array = np.empty(7, [("theta", object), ("phi", object), ("counts", object)])
    array[:] = list(zip(THETA, PHI, COUNTS))
    return array


LABELS = cells(["−1", "0", "+1"])
WITH_CELLS = {
    "labels": {**ANGLES, "counts": RISING, "m": LABELS},
    "labels in a struct": {"run": {**ANGLES, "counts": RISING.T, "outcome": LABELS}},
    "a cell for each axis": {**ANGLES, "counts": cells(COUNTS)},
    "a cell for each count": {**ANGLES, "counts": COUNTS.astype(object)},
    "an array of structs": {"scan": structs()},
    "cells of no use": {**ANGLES, "counts": COUNTS, "log": cells([np.eye(2), "x", cells(["y"]), np.zeros(0)])},
}


@pytest.mark.parametrize("version", ["5", "7.3"])
@pytest.mark.parametrize("name", WITH_CELLS)
def test_cells_and_structs_are_arrays(name, version, tmp_path):
    check_read(save(tmp_path / "a.mat", version, WITH_CELLS[name]))


@pytest.mark.parametrize("version", ["4", "5"])
@pytest.mark.parametrize("labels", [[-1.0, 0, 1], ["-1", "0", "+1"]])
def test_labels_are_numbers_or_rows_of_characters(version, labels, tmp_path):
    check_read(save(tmp_path / "a.mat", version, {**ANGLES, "counts": RISING.astype(float), "m": np.array(labels)}))


@pytest.mark.parametrize("version", ["4", "5"])
def test_a_sparse_matrix_matters_only_if_it_is_needed(version, tmp_path):
    sparse = scipy.sparse.csc_array(COUNTS.astype(float))
    check_read(save(tmp_path / "a.mat", version, {"mask": sparse, **ANGLES, "counts": COUNTS.astype(float)}))
    assert "'counts' is sparse; save it with full()" in refusal(
        "read", save(tmp_path / "a.mat", version, {**ANGLES, "counts": sparse})
    )


@pytest.mark.parametrize("version", ["4", "5", "7.3"])
def test_a_file_whose_labels_are_cut_off_is_refused(version, tmp_path):
    path = save(tmp_path / "a.mat", version, {**ANGLES, "counts": RISING.astype(float), "m": np.array([-1.0, 0, 1])})
    whole = path.read_bytes()
    for lost in (6, 20, 30, 40):
        path.write_bytes(whole[:-lost])
        assert "cut short" in refusal("read", path), lost


def test_an_object_that_may_be_the_labels_is_a_doubt(tmp_path):
    def element(kind, data):
        return np.array([kind, len(data)], "<u4").tobytes() + data + bytes(-len(data) % 8)

    def matrix(array_class, *parts):
        return element(14, element(6, np.array([array_class, 0], "<u4").tobytes()) + b"".join(parts))

    # A string array is of the class 17. It has a name, a type system, a class and a reference, and no sides.
    reference = matrix(13, element(5, np.array([6, 1], "<i4").tobytes()), element(1, b""), element(6, bytes(24)))
    path = save(tmp_path / "a.mat", "5", {**ANGLES, "counts": COUNTS})
    path.write_bytes(
        path.read_bytes() + matrix(17, *(element(1, word) for word in (b"m", b"MCOS", b"string")), reference)
    )
    check_read(path, doubt="cellstr()")
    check_read(path, "--levels", "descending", "--spin", 1)


@pytest.mark.parametrize("order", ["<", ">"])
def test_version_4_is_read_in_either_byte_order_and_with_small_integers_first(order, tmp_path):
    def variable(name, values, precision, dtype):
        values = np.atleast_2d(values)
        header = [1000 * (order == ">") + 10 * precision, *values.shape, 0, len(name) + 1]
        return (
            np.array(header, order + "i4").tobytes() + f"{name}\0".encode() + values.astype(order + dtype).tobytes("F")
        )

    angles = [variable(name, values, 0, "f8") for name, values in ANGLES.items()]
    (tmp_path / "a.mat").write_bytes(b"".join([variable("counts", COUNTS, 5, "u1"), *angles]))
    check_read(tmp_path / "a.mat")
