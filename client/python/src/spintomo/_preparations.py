"""What went into a channel before each axis, as users pass it."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ._apparatus import texts_of
from ._containers import columns_of, is_xarray, name_with_unit, values_in
from ._errors import InvalidInput
from ._label_columns import axes_in
from ._labelled_axes import plain_axes
from ._numbers import fill, numbers
from ._vocabulary import ANGLES, radians_in, role_and_unit
from .v1 import spintomo_pb2 as pb

_PREPARED = re.compile("preparation|prepared|prep", re.IGNORECASE)


def _has_other_unit(name: str) -> bool:
    role, unit = role_and_unit(name)
    return role in ANGLES and radians_in(unit) not in (None, 1)


def prepared_in(table: Any, by_name: bool = False) -> Any:
    """Its columns prep_theta and prep_phi as a table of directions, or else its column prepared; None without either.

    With `by_name` the names come first.
    """
    columns = columns_of(table) or {}
    angles: dict[str, Any] = {}
    names = None
    for name, column in columns.items():
        if not _PREPARED.search(name):
            continue
        rest = _PREPARED.sub("", name, count=1).strip("_-. ")
        if rest.lower() in ("", "state"):
            names = texts_of(column)
        elif role_and_unit(rest)[0] in ("theta", "phi"):
            angles[name_with_unit(rest, table[name] if is_xarray(table) else column, table)] = column
    if len(angles) < 2 or (by_name and names is not None):
        return names
    if any(map(_has_other_unit, columns)) and not all(role_and_unit(name)[1] for name in angles):
        raise InvalidInput(
            "the angles of the axes have a unit but those of the preparations have none; give all a unit"
        )
    return angles


def _names_in(prepared: Any) -> list[str] | None:
    if columns_of(prepared) is not None and getattr(prepared, "ndim", 2) != 1:
        return None
    array = values_in(prepared)
    # Two numbers are one direction.
    are_numbered = array.dtype.kind in "iu" and array.ndim <= 1 and array.size != 2
    return texts_of(array) if are_numbered or array.dtype.kind in "OUST" else None


def rows_of(prepared: Any) -> Any:
    """An array of names, or with a row (theta, phi) for each."""
    in_columns = prepared_in(prepared)
    prepared = prepared if in_columns is None else in_columns
    if (names := _names_in(prepared)) is not None:
        return np.array(names)
    angles = np.atleast_2d(numbers(plain_axes(prepared), "the preparations"))
    if angles.ndim != 2 or angles.shape[1] != 2:
        raise InvalidInput(
            f"the preparations have the shape {angles.shape}; give a row (theta, phi) or a name for each"
        )
    return angles


def fill_prepared(batch: pb.Batch, prepared: Any, axis_count: int) -> None:
    """It is one for all, or one for each of `axis_count` axes, which have equally many of the batch's rows."""
    rows = rows_of(prepared)
    if len(rows) not in (1, axis_count):
        raise InvalidInput(f"there are {len(rows)} preparations; give one, or one for each of {axis_count} axes")
    rows = rows.repeat(axes_in(batch) // len(rows), axis=0)
    if rows.ndim == 1:
        batch.prepared.extend(rows.tolist())
    else:
        fill(batch, "prep_theta", rows[:, 0])
        fill(batch, "prep_phi", rows[:, 1])
