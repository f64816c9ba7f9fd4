"""What numpy.save and numpy.savez write."""

import numpy as np
import pytest
from programs import refusal
from saved_data import ANGLES, COUNTS, PHI, RISING, THETA, check_read


def records(dtype, **fields):
    table = np.zeros(7, dtype)
    for name, values in (ANGLES | fields).items():
        table[name] = values
    return table


def nested():
    table = np.zeros(7, [("scan", [("theta", "f8"), ("phi", "f8"), ("counts", "u2", 3)]), ("when", "M8[s]")])
    table["scan"] = records(table.dtype["scan"], counts=COUNTS)
    return table


PLAIN = [("theta", "f8"), ("phi", "f8")]
RECORDS = {
    "an array field": records([*PLAIN, ("counts", "i4", 3)], counts=COUNTS),
    "padding": records(np.dtype([("ok", "?"), *PLAIN, ("counts", ">i2", 3)], align=True), counts=COUNTS),
    "titles and odd names": records(
        [(("tilt", "theta"), "f8"), ("phi", "f8"), ("it's [é]", "U3"), ("counts", "f4", 3)], counts=COUNTS
    ),
    "labels in each record": records([*PLAIN, ("m", "i1", 3), ("counts", "i4", 3)], m=[-1, 0, 1], counts=RISING),
    "nested": nested(),
}


@pytest.mark.parametrize("name", RECORDS)
def test_records_are_read_by_field(name, tmp_path):
    np.save(tmp_path / "a.npy", RECORDS[name])
    check_read(tmp_path / "a.npy")


@pytest.mark.parametrize("dtype", ["<f2", ">f2", ">f8", "u1", "c16"])
@pytest.mark.parametrize("order", "CF")
def test_every_type_and_order_of_elements(dtype, order, tmp_path):
    np.savez(tmp_path / "a.npz", **ANGLES, counts=COUNTS.astype(dtype, order=order))
    check_read(tmp_path / "a.npz")


def test_probabilities_in_half_precision_need_not_sum_to_one_exactly(tmp_path):
    np.savez(tmp_path / "a.npz", **ANGLES, probability=(COUNTS / 200).astype("f2"), shots=200)
    check_read(tmp_path / "a.npz", atol=5e-3)


@pytest.mark.parametrize("name", ["m", "outcome", "labels", "anything"])
@pytest.mark.parametrize(
    "labels", [[-1, 0, 1], ["-1", "0", "+1"], [b"-1", b"0", b"1"], ["m=−1", "m=0", "m=+1"], ["|-1⟩", "|0⟩", "|1⟩"]]
)
def test_labels_count_under_any_name_and_as_text(name, labels, tmp_path):
    np.savez(tmp_path / "a.npz", **ANGLES, counts=RISING, **{name: labels})
    check_read(tmp_path / "a.npz")


def test_labels_that_do_not_say_are_a_doubt_which_levels_settles(tmp_path):
    np.savez(tmp_path / "a.npz", **ANGLES, counts=COUNTS, outcome=["a", "b", "c"])
    check_read(tmp_path / "a.npz", doubt="--levels")
    np.savez(tmp_path / "a.npz", **ANGLES, counts=RISING, outcome=["a", "b", "c"])
    check_read(tmp_path / "a.npz", "--levels", "ascending", "--spin", 1)


def test_what_cannot_be_read_matters_only_if_it_is_needed(tmp_path):
    np.savez(tmp_path / "a.npz", **ANGLES, counts=COUNTS, settings={"a": 1}, wide=THETA.astype(np.longdouble))
    assert {"settings", "wide"} <= set(check_read(tmp_path / "a.npz")["input"]["ignored_columns"])
    np.savez(tmp_path / "a.npz", **ANGLES, counts=RISING, m=np.array(["-1", "0", "1"], object))
    assert "'m' holds Python objects as a pickle" in refusal("read", tmp_path / "a.npz")
    np.savez(tmp_path / "a.npz", theta=THETA, phi=PHI, counts=COUNTS.astype("m8[s]"))
    assert "'counts' has elements of the type" in refusal("read", tmp_path / "a.npz")


def test_arrays_with_other_names_are_chosen_by_name(tmp_path):
    np.savez(tmp_path / "a.npz", first=PHI, second=THETA, third=COUNTS)
    check_read(tmp_path / "a.npz", "--columns", "theta=second,phi=first,count=third")


@pytest.mark.parametrize("size", [120, 130])
def test_a_file_that_ends_in_its_header_or_its_data_is_cut_short(size, tmp_path):
    np.save(tmp_path / "a.npy", np.eye(2) / 2)
    (tmp_path / "a.npy").write_bytes((tmp_path / "a.npy").read_bytes()[:size])
    assert "cut short" in refusal("map", "wigner", "--state", tmp_path / "a.npy")


def test_an_element_of_a_state_that_is_not_finite_is_named(tmp_path):
    np.save(tmp_path / "a.npy", np.array([[0.5, 0], [complex(0, np.inf), 0.5]]))
    assert "element 3 " in refusal("map", "wigner", "--state", tmp_path / "a.npy")


def test_the_unnamed_columns_of_a_matrix_are_numbered_from_one(tmp_path):
    np.save(tmp_path / "a.npy", np.c_[THETA, PHI, COUNTS, np.arange(7)])
    result = check_read(tmp_path / "a.npy", "--columns", "theta=1,phi=2,count=3:5")
    assert "column 6" in str(result["input"]["ignored_columns"])
