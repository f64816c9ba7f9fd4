"""Puts the labelled data of pandas, xarray and dicts in our order. Neither package is imported."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InvalidInput, doubt

_SYNONYMS = {"θ": "theta", "polar": "theta", "φ": "phi", "ϕ": "phi", "azimuth": "phi"}
_UNITS = {"": 1, "rad": 1, "radians": 1, "deg": np.pi / 180, "degrees": np.pi / 180, "°": np.pi / 180, "pi": np.pi}


def _is_xarray(data: Any) -> bool:
    return hasattr(data, "dims") and hasattr(data, "coords")


def _is_pandas(data: Any) -> bool:
    return hasattr(data, "iloc")


def is_table(data: Any) -> bool:
    return _is_pandas(data) or _is_xarray(data) or isinstance(data, Mapping)


def _m_of(label: Any) -> float | None:
    """From 1, "-1/2", "m=+1", "N_-1", "up" or ("count", 0)."""
    if isinstance(label, tuple):
        return _m_of(label[-1])
    if isinstance(label, (int, float, Fraction, np.number)):
        return float(label)
    words = str(label).lower().replace("−", "-")
    found = re.findall(r"[-+]?\d+(?:\.\d*|/2)?", words)
    if len(found) == 1 and not re.fullmatch(r"[01]{2,}", words):
        return float(Fraction(found[0]))
    return {"up": 0.5, "↑": 0.5, "down": -0.5, "↓": -0.5}.get(words.split(" ")[-1])


def _levels(labels: Sequence[Any], what: str, two_j: int = 0) -> tuple[NDArray[np.int_], int] | None:
    """The level of each label, and their number; None if they do not name m."""
    found = [m for m in map(_m_of, labels) if m is not None]
    numbers = np.array(found)
    if len(found) < len(labels) or len(found) == 0:
        doubt(f"The labels of {what} do not say which m they are, so the first was taken for m = +j.")
        return None
    if numbers.min() >= 0 and (numbers == np.round(numbers)).all():
        if (np.diff(numbers) != 1).any():
            doubt(f"The labels of {what} are neither m nor rising level numbers, so the first was taken for m = +j.")
        return None
    count = two_j + 1 if two_j else len(numbers)
    levels = (count - 1) / 2 - numbers
    if len(set(found)) < len(found) or not np.isin(levels, np.arange(count)).all():
        raise InvalidInput(f"the labels of {what} are not the m of one spin; give each once, or give spin")
    return levels.astype(int), count


def _placed(array: NDArray[Any], levels: tuple[NDArray[np.int_], int] | None, axis: int) -> NDArray[Any]:
    if levels is None:
        return array
    ordered = np.zeros((levels[1], *np.moveaxis(array, axis, 0).shape[1:]), array.dtype)
    ordered[levels[0]] = np.moveaxis(array, axis, 0)
    return np.moveaxis(ordered, 0, axis)


def columns_of(data: Any) -> dict[str, Any] | None:
    """The named columns of a table, with those of its index; None if it is not one."""
    if _is_xarray(data):
        data = data.to_dataframe() if hasattr(data, "data_vars") else data.to_pandas()
    if hasattr(data, "levels") and hasattr(data, "to_frame"):
        data = data.to_frame(index=False)
    if _is_pandas(data) and data.ndim == 2:
        index = {str(name): data.index.get_level_values(name) for name in data.index.names if name is not None}
        return index | {str(name): column for name, column in data.items()}
    if _is_pandas(data) or isinstance(data, Mapping):
        return {str(name): column for name, column in data.items()}
    names = getattr(getattr(data, "dtype", None), "names", None)
    return {name: data[name] for name in names} if names else None


def _angles_in(columns: Mapping[str, Any]) -> NDArray[np.float64] | None:
    known = {}
    for name, column in columns.items():
        parts = re.fullmatch(
            r"(theta|phi|θ|φ|ϕ|polar|azimuth|pulse.area|pulse.phase|n[xyz])[\W_]*?([a-z°]*)\W*", name.lower()
        )
        if parts and parts[2] in _UNITS:
            known[_SYNONYMS.get(parts[1], parts[1].replace(" ", "_"))] = (
                np.atleast_1d(np.asarray(column, float)) * _UNITS[parts[2]]
            )
    if {"theta", "phi"} <= known.keys():
        return np.column_stack(np.broadcast_arrays(known["theta"], known["phi"]))
    if {"nx", "ny", "nz"} <= known.keys():
        x, y, z = known["nx"], known["ny"], known["nz"]
        return np.column_stack([np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)])
    if {"pulse_area", "pulse_phase"} <= known.keys():
        return np.column_stack(np.broadcast_arrays(known["pulse_area"], known["pulse_phase"] + np.pi / 2))
    return None


def plain_axes(axes: Any) -> Any:
    """Rows of (theta, phi) in radians."""
    columns = columns_of(axes)
    if columns is None:
        return axes
    try:
        angles = _angles_in(columns)
    except (TypeError, ValueError) as error:
        raise InvalidInput(f"the axes must be numbers: {error}") from None
    if angles is None and not all(name.isdigit() for name in columns):
        doubt("The columns of the axes are not named theta and phi, so they were taken in that order, in radians.")
    return axes if angles is None else angles


def _from_xarray(values: Any) -> Any:
    of_m = [
        dim
        for dim in values.dims
        if dim in values.coords and str(dim).lower() in ("m", "mj", "mf", "m_j", "m_f", "level", "outcome")
    ]
    others = [dim for dim in values.dims if dim not in of_m[:1]]
    if not of_m or not others:
        return values.to_pandas() if values.ndim <= 2 else values
    flat = values.stack(spintomo_axis=others).transpose("spintomo_axis", of_m[0])
    table = flat.to_pandas()
    angles = [
        name for name, along in flat.coords.items() if along.dims == ("spintomo_axis",) and name != "spintomo_axis"
    ]
    table.index = table.index.from_arrays([flat[name].values for name in angles], names=angles)
    return table


def _rows_for(table: Any, axes: Any) -> Any:
    """A table's rows in the order of the axes, where its index tells."""
    own = _angles_in({str(name): table.index.get_level_values(name) for name in table.index.names if name is not None})
    if own is None:
        shuffled = (
            _is_pandas(axes)
            and axes.index.is_unique
            and len(axes) == len(table)
            and set(axes.index) == set(table.index)
        )
        return table.loc[axes.index] if shuffled else table
    wanted = np.atleast_2d(np.asarray(plain_axes(axes), float))
    if wanted.shape == own.shape:
        rows = np.empty(len(own), int)
        rows[np.lexsort(wanted.round(9).T)] = np.lexsort(own.round(9).T)
        for order in (np.arange(len(own)), rows):
            if np.allclose(own[order], wanted, atol=1e-4):
                return table.iloc[order]
    raise InvalidInput("the angles in the index of the values are not the axes that were given; pass the table alone")


def plain_values(values: Any, axes: Any, two_j: int, of_outcomes: bool) -> Any:
    """A row for each axis. With `of_outcomes`, the row has a column for each m, from +j down."""
    if _is_xarray(values):
        values = _from_xarray(values) if of_outcomes else values.to_series()
    if _is_pandas(values) and values.ndim == 1 and of_outcomes and values.index.nlevels > 1:
        values = values.unstack("m" if "m" in values.index.names else -1, fill_value=0)
    if _is_pandas(values) and (values.ndim == 2 or not of_outcomes):
        values = _rows_for(values, axes)
    if not of_outcomes:
        return values
    if isinstance(values, (list, tuple)) and len(values) > 0 and all(is_table(row) for row in values):
        labels = list(dict.fromkeys(label for row in values for label in dict(row)))
        table = np.array([[row.get(label, 0) for label in labels] for row in values])
    elif isinstance(values, Mapping):
        labels, table = list(values), np.array(list(values.values())).T
    elif _is_pandas(values):
        labels, table = list(values.keys()), values.to_numpy()
    else:
        return values
    if isinstance(values, (Mapping, list, tuple)) and set(labels) == {"0", "1"}:  # One qubit's bit strings.
        labels = [0.5 - int(label) for label in labels]
    return _placed(table, _levels(labels, "the values", two_j), -1)


def plain_matrix(matrix: Any, what: str) -> Any:
    """A matrix or vector with m = +j first. Rows that are called prepared become the columns."""
    if _is_xarray(matrix):
        matrix = matrix.to_pandas()
    if isinstance(matrix, Mapping):
        return _placed(np.array(list(matrix.values())), _levels(list(matrix), what), 0)
    if not _is_pandas(matrix):
        return matrix
    rows = _levels(list(matrix.index), what)
    if matrix.ndim == 1 or 1 in matrix.shape:
        return _placed(matrix.to_numpy(), rows, 0)
    columns = _levels(list(matrix.columns), what)
    if matrix.shape[0] != matrix.shape[1]:
        return matrix
    array = _placed(_placed(matrix.to_numpy(), rows or columns, 0), columns or rows, 1)
    return array.T if re.search("prep|true|actual", f"{matrix.index.name} {matrix.index[0]}".lower()) else array
