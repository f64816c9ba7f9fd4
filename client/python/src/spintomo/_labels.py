"""Puts labelled values and matrices in our order."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _vocabulary as words
from ._containers import (
    is_pandas,
    is_table,
    is_xarray,
    labels_in_attributes,
    name_with_unit,
    values_in,
    with_units_in_names,
)
from ._errors import InvalidInput, doubt
from ._labelled_axes import angles_in, index_of, plain_axes

_STACKED = "spintomo_axis"


def _numbers_of(labels: Sequence[Any]) -> NDArray[np.float64] | None:
    numbers = [words.number_of_label(label) for label in labels]
    return None if None in numbers or not numbers else np.array(numbers, float)


def _are_projections(numbers: NDArray[np.float64]) -> bool:
    """Level numbers cannot be negative, or halves."""
    return bool(numbers.min() < 0 or (numbers != np.round(numbers)).any())


def _are_level_numbers(numbers: NDArray[np.float64]) -> bool:
    return numbers.min() in (0, 1) and bool((np.diff(np.sort(numbers)) == 1).all())


def _is_whole_spin(labels: Sequence[Any]) -> bool:
    numbers = _numbers_of(labels)
    return (
        numbers is not None
        and len(numbers) > 1
        and (np.sort(numbers) + (len(numbers) - 1) / 2 == np.arange(len(numbers))).all().item()
    )


def _levels_of_m(numbers: NDArray[np.float64], count: int, what: str) -> NDArray[np.int_]:
    levels = (count - 1) / 2 - numbers
    if len(set(numbers)) < len(numbers) or not np.isin(levels, np.arange(count)).all():
        raise InvalidInput(f"the labels of {what} are not the m of one spin; give each once, or give spin")
    return levels.astype(int)


def _placed(array: NDArray[Any], levels: NDArray[np.int_] | None, axis: int, count: int = 0) -> NDArray[Any]:
    if levels is None:
        return array
    moved = np.moveaxis(array, axis, 0)
    ordered = np.zeros((count or len(levels), *moved.shape[1:]), array.dtype)
    ordered[levels] = moved
    return np.moveaxis(ordered, 0, axis)


def _labels_along(array: Any, dimension: Any) -> list[Any] | None:
    """Of the coordinates along one dimension of a DataArray: one that names every m, or else one meant as labels."""
    along = {name: list(each.values) for name, each in array.coords.items() if each.dims == (dimension,)}
    stated = [labels for name, labels in along.items() if name == dimension or words.is_name_of_levels(name)]
    others = [labels for name, labels in along.items() if words.role_and_unit(name)[0] is None]
    return next(filter(_is_whole_spin, stated + others), stated[0] if stated else None)


def _direction_coordinates(array: Any) -> list[Any]:
    names = [name for name in array.coords if words.role_and_unit(name)[0] not in (None, "weight", "shots")]
    return names if angles_in({str(name): array[name].values.ravel()[:1] for name in names}) is not None else []


def _inner_dimension(array: Any, of_axes: set[Any], of_outcomes: bool) -> Any:
    """That of the outcomes, or of the shots of an axis; None if there is none."""
    free = [each for each in array.dims if each not in of_axes]
    if not of_outcomes:
        return free[-1] if free and of_axes else None
    stated = [
        each for each in free if words.is_name_of_levels(each) or _is_whole_spin(_labels_along(array, each) or ())
    ]
    return stated[0] if stated else (free or array.dims)[-1]


def _from_xarray(values: Any, axes: Any, of_outcomes: bool) -> Any:
    """A DataFrame or a Series, whose index says which axis each row is."""
    if hasattr(values, "data_vars"):
        raise InvalidInput("the values are a Dataset; give one of its variables, or pass the Dataset alone")
    array = with_units_in_names(values.copy(data=values_in(values)), axes if is_xarray(axes) else values)
    coordinates, index = _direction_coordinates(array), index_of(axes)
    # The dimensions of the axes, in their order.
    shared = [
        each
        for name in (() if index is None else index.names)
        for each in array.dims
        if each == name or str(each).startswith(f"{name} (")
    ]
    inner = _inner_dimension(
        array, {*shared, *(each for name in coordinates for each in array[name].dims)}, of_outcomes
    )
    outer = shared + [each for each in array.dims if each != inner and each not in shared]
    labels = None if inner is None else _labels_along(array, inner)
    array = array.transpose(*outer, ...)
    if len(outer) > 1:
        array = array.stack({_STACKED: outer}).transpose(_STACKED, ...)
    table = (array if outer else array.expand_dims(_STACKED)).to_pandas()
    if inner is not None:
        table.columns = range(table.shape[1]) if labels is None else labels
    if coordinates:
        frame = table.index.to_frame(index=False)
        for name in coordinates:
            frame[name] = np.broadcast_to(array[name].values, len(table))
        table.index = frame.set_index(coordinates).index
    return table


def _rows_for(table: Any, axes: Any) -> Any:
    """A table's rows in the order of the axes, where its index tells."""
    levels = {name: table.index.get_level_values(name) for name in table.index.names if name is not None}
    own = angles_in(
        {name_with_unit(name, None, table): level for name, level in levels.items()} or {"axis": table.index}
    )
    if own is None:
        index = index_of(axes)
        shuffled = index is not None and index.is_unique and len(index) == len(table) and set(index) == set(table.index)
        return table.loc[index] if shuffled else table
    wanted = np.atleast_2d(np.asarray(plain_axes(axes), float))
    if wanted.shape == own.shape:
        rows = np.empty(len(own), int)
        rows[np.lexsort(wanted.round(9).T)] = np.lexsort(own.round(9).T)
        for order in (np.arange(len(own)), rows):
            if np.allclose(own[order], wanted, atol=1e-4):
                return table.iloc[order]
    if not levels:
        doubt("The rows of the values are named for other axes than those that were given, which were used.")
        return table
    raise InvalidInput("the angles in the index of the values are not the axes that were given; pass the table alone")


def _labelled_table(values: Any) -> tuple[Sequence[Any] | None, Any]:
    """The labels of the outcomes, if there are any, and the values with a column for each."""
    if isinstance(values, (list, tuple)) and len(values) > 0 and all(is_table(row) for row in values):
        rows = [dict(row.to_series() if is_xarray(row) else row) for row in values]
        labels = list(dict.fromkeys(label for row in rows for label in row))
        return labels, np.array([[row.get(label, 0) for label in labels] for row in rows])
    if isinstance(values, Mapping):
        if len({np.shape(column) for column in values.values()}) > 1:
            raise InvalidInput("the lists of the values differ in length; give each outcome a value for each axis")
        return list(values), np.array([values_in(column) for column in values.values()]).T
    if is_pandas(values):
        is_default = type(values.keys()).__name__ == "RangeIndex" and values.keys()[:2].tolist() == [0, 1]
        return None if is_default and values.keys().name is None else list(values.keys()), values_in(values)
    return next((list(labels) for labels in labels_in_attributes(values).values()), None), values


def _in_order(table: Any, labels: Sequence[Any] | None, two_j: int, levels: str | None) -> Any:
    """With m = +j first."""
    if levels not in (None, "descending", "ascending"):
        raise InvalidInput(f"levels is {levels!r}; give 'descending' or 'ascending'")
    bits = [words.bits_of(label) or "" for label in labels or ()]
    size = len(bits[0]) if bits and all(len(each) == len(bits[0]) for each in bits) else 0
    if size > 0 and size == (two_j or 1):
        downs = np.array([each.count("0" if levels == "ascending" else "1") for each in bits])
        return np.stack([table[..., downs == level].sum(-1) for level in range(size + 1)], -1)
    numbers = None if labels is None or size > 1 else _numbers_of(labels)
    if numbers is not None and _are_projections(numbers):
        if levels and (np.diff(numbers) * (1 if levels == "ascending" else -1) < 0).any():
            raise InvalidInput("levels contradicts the labels of the values, which are m; drop it")
        count = two_j + 1 if two_j else len(numbers)
        return _placed(table, _levels_of_m(numbers, count, "the values"), -1, count)
    if labels is not None and levels is None:
        advice = f"particles={size}, if they are bit strings" if size > 1 else "levels='descending' or 'ascending'"
        doubt(
            "The labels of the values do not say which m each is, so the first was taken for m = +j. "
            f"Settle it with {advice}."
        )
    if levels and numbers is not None and _are_level_numbers(numbers):
        table = _placed(table, (numbers - numbers.min()).astype(int), -1)
    return np.flip(values_in(table), -1) if levels == "ascending" else table


def plain_values(values: Any, axes: Any, two_j: int, of_outcomes: bool, levels: str | None = None) -> Any:
    """A row for each axis. With `of_outcomes`, the row has a column for each m, from +j down."""
    if is_xarray(values) and values.dims:
        values = _from_xarray(values, axes, of_outcomes)
    if is_pandas(values) and values.ndim == 1 and of_outcomes and values.index.nlevels > 1:
        names = [name for name in values.index.names if words.is_name_of_levels(name)]
        values = values.unstack(names[0] if names else -1, fill_value=0)
    if is_pandas(values) and (values.ndim == 2 or not of_outcomes):
        values = _rows_for(values, axes)
    if not of_outcomes:
        return values
    labels, table = _labelled_table(values)
    return _in_order(table if labels is None else values_in(table), labels, two_j, levels)


def _order_of_side(labels: Sequence[Any] | None, what: str) -> tuple[NDArray[np.int_] | None, bool]:
    """The level of each label, and whether they are values of m."""
    numbers = None if labels is None else _numbers_of(labels)
    if numbers is not None and _are_projections(numbers):
        return _levels_of_m(numbers, len(numbers), what), True
    # Level numbers that fall are as likely a count of the ups, which starts at m = +j too.
    if numbers is not None and _are_level_numbers(numbers):
        return None if (np.diff(numbers) < 0).all() else (numbers - numbers.min()).astype(int), False
    if labels is not None:
        doubt(f"The labels of {what} do not say which m they are, so the first was taken for m = +j.")
    return None, False


def plain_matrix(matrix: Any, what: str, of_readout: bool = False) -> Any:
    """A matrix or vector with m = +j first, and for a readout a column for each prepared level."""
    labels: list[Any]
    if is_xarray(matrix):
        names, array = list(matrix.dims), values_in(matrix)
        labels = [_labels_along(matrix, name) for name in names]
    elif is_pandas(matrix):
        names, labels, array = [side.name for side in matrix.axes], list(map(list, matrix.axes)), matrix.to_numpy()
    elif isinstance(matrix, Mapping):
        names, labels, array = [None], [list(matrix)], np.array(list(matrix.values()))
    else:
        return matrix
    sides = [k for k in range(len(labels)) if array.shape[k] > 1]
    if len(sides) == 1:
        return _placed(array, _order_of_side(labels[sides[0]], what)[0], sides[0])
    if array.ndim != 2 or array.shape[0] != array.shape[1] or not sides:
        return array
    (rows, rows_name_m), (columns, columns_name_m) = (_order_of_side(each, what) for each in labels)
    # Labels on one side hold for both. Where only one side names m, the other's numbers are an index.
    if rows is None or (columns_name_m and not rows_name_m):
        rows = columns
    if columns is None or (rows_name_m and not columns_name_m):
        columns = rows
    array = _placed(_placed(array, rows, 0), columns, 1)
    told = [words.side_of_matrix(name, of_readout) for name in names]
    if of_readout:
        told = [side + (words.side_in_readout(each[0]) if each else 0) for side, each in zip(told, labels)]
    return array.T if told[0] > told[1] else array
