"""Directions from named columns, with their units."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._containers import columns_of, is_pandas, is_xarray, unit_of, values_in
from ._errors import InvalidInput, doubt
from ._vocabulary import named_axis, radians_in, role_and_unit


def column_with_role(table: Any, role: str) -> Any:
    """Such as the "weight" of each axis; None if there is none."""
    return next((column for name, column in (columns_of(table) or {}).items() if role_and_unit(name)[0] == role), None)


def _in_radians(columns: Mapping[str, Any], names: tuple[str, str]) -> tuple[NDArray[np.float64], ...]:
    units = [role_and_unit(name)[1] for name in names]
    sizes = [radians_in(unit) if unit else 1 for unit in units]
    for name, other, unit, size in zip(names, reversed(names), reversed(units), sizes):
        if size is None:
            raise InvalidInput(f"the unit of {name!r} is unknown; give rad, deg or pi")
        if size != 1 and not unit:
            raise InvalidInput(f"{name!r} has a unit but {other!r} has none; give both a unit")
    angles = (np.atleast_1d(values_in(columns[name]).astype(float)) * (size or 1) for name, size in zip(names, sizes))
    return tuple(angle.ravel() for angle in np.broadcast_arrays(*angles))


def _named_axes(labels: Any) -> NDArray[np.float64] | None:
    angles = [named_axis(label) for label in np.ravel(labels)]
    return None if None in angles or not angles else np.array(angles, float)


def angles_in(columns: Mapping[str, Any]) -> NDArray[np.float64] | None:
    """Rows of (theta, phi) in radians; None if the columns name no direction."""
    names = {role_and_unit(name)[0]: name for name in columns}
    if "theta" in names and "phi" in names:
        return np.column_stack(_in_radians(columns, (names["theta"], names["phi"])))
    if "nx" in names and "ny" in names and "nz" in names:
        x, y, z = (np.atleast_1d(values_in(columns[names[role]]).astype(float)) for role in ("nx", "ny", "nz"))
        return np.column_stack([np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)])
    if "pulse_area" in names and "pulse_phase" in names:
        area, phase = _in_radians(columns, (names["pulse_area"], names["pulse_phase"]))
        return np.column_stack([area, phase + np.pi / 2])
    return _named_axes(columns[names["axis"]]) if "axis" in names else None


def _is_list_of_names(axes: Any) -> bool:
    if isinstance(axes, (list, tuple)):
        return len(axes) > 0 and isinstance(axes[0], str)
    return getattr(axes, "ndim", 0) == 1 and getattr(axes.dtype, "kind", "") in "OUST"


def plain_axes(axes: Any) -> Any:
    """Rows of (theta, phi) in radians."""
    if _is_list_of_names(axes) and (named := _named_axes(axes)) is not None:
        return named
    columns = columns_of(axes)
    try:
        angles = None if columns is None else angles_in(columns)
    except InvalidInput:
        raise
    except (TypeError, ValueError) as error:
        raise InvalidInput(f"the axes must be numbers: {error}") from None
    if angles is not None:
        return angles
    unit = unit_of(axes)
    if columns is not None and not any(name.isdigit() for name in columns):
        doubt(
            "The columns of the axes are not named theta and phi, so they were taken in that order, "
            f"in {unit or 'radians'}."
        )
    if not unit or (is_pandas(axes) and not radians_in(unit)):
        return axes
    if not (size := radians_in(unit)):
        raise InvalidInput(f"the unit {unit!r} of the axes is unknown; give rad, deg or pi")
    return values_in(axes) * size


def index_of(axes: Any) -> Any:
    """The pandas index of a table of axes; None if it has none."""
    if is_xarray(axes):
        return (axes.to_dataframe() if hasattr(axes, "data_vars") else axes.to_pandas()).index
    return axes.index if is_pandas(axes) else None
