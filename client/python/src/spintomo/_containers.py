"""What pandas, xarray, netCDF4 and h5py state about their values. None of them is imported."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InvalidInput
from ._vocabulary import ANGLES, is_name_of_levels, radians_in, role_and_unit

_HALF_ROUNDING = 1 / 1024


def is_xarray(data: Any) -> bool:
    return hasattr(data, "dims") and hasattr(data, "coords")


def is_pandas(data: Any) -> bool:
    return hasattr(data, "iloc")


def is_table(data: Any) -> bool:
    return is_pandas(data) or is_xarray(data) or isinstance(data, Mapping)


def unit_of(data: Any) -> str:
    """From its attributes, or as pint and Astropy give it; empty if there is none."""
    attributes = getattr(data, "attrs", None)
    for key in ("angle_unit", "angle_units", "units", "unit"):
        unit = getattr(data, key, None) if attributes is None else attributes.get(key)
        if unit is not None:
            return unit.decode() if isinstance(unit, bytes) else str(unit)
    return ""


def labels_in_attributes(data: Any) -> dict[str, Any]:
    """Those of an array's last side, as h5py can keep them."""
    stated = getattr(data, "attrs", {}).items() if hasattr(data, "shape") else ()
    return {name: labels for name, labels in stated if is_name_of_levels(name) and np.shape(labels) == data.shape[-1:]}


def name_with_unit(name: Any, column: Any, table: Any) -> str:
    """The name of an angle with the unit that it has as an attribute, or that its table has for all angles."""
    role, own = role_and_unit(name)
    unit = unit_of(column) or (unit_of(table) if radians_in(unit_of(table)) else "")
    # A column of a DataFrame inherits the frame's attributes, which may be about the counts.
    if role not in ANGLES or not unit or (is_pandas(column) and not radians_in(unit)):
        return str(name)
    if own and radians_in(unit) not in (None, radians_in(own)):
        raise InvalidInput(f"{name!r} is named for one unit, but has the unit {unit!r}; mend one of them")
    return str(name) if own else f"{name} ({unit})"


def _default_fill(dtype: np.dtype[Any]) -> list[float]:
    """What netCDF holds where nothing was written. Any value of a byte may be meant."""
    if dtype.kind == "f":
        return [9.969209968386869e36]
    if dtype.kind not in "iu" or dtype.itemsize == 1:
        return []
    return [float(np.iinfo(dtype).min + 1 if dtype.kind == "i" else np.iinfo(dtype).max)]


def _unpacked(array: NDArray[Any], attributes: Mapping[str, Any], encoding: Mapping[str, Any]) -> NDArray[Any]:
    """By those of netCDF's conventions that its reader left to us. xarray passes over default fills and ranges."""
    scale, offset = encoding.get("scale_factor", 1), encoding.get("add_offset", 0)
    stored = (array - offset) / scale if (scale, offset) != (1, 0) else array
    marks = [mark for key in ("_FillValue", "missing_value") for mark in np.ravel(attributes.get(key, []))]
    if "source" in encoding and "_FillValue" not in {**encoding, **attributes}:
        marks += _default_fill(np.dtype(encoding.get("dtype", array.dtype)))
    least, most = attributes.get("valid_range", (-np.inf, np.inf))
    missing = (stored < attributes.get("valid_min", least)) | (stored > attributes.get("valid_max", most))
    for mark in marks:
        missing |= np.isclose(stored, float(mark), rtol=1e-7 if abs(float(mark)) > 2**32 else 0, atol=1e-6)
    if "scale_factor" in attributes or "add_offset" in attributes:
        array = array * attributes.get("scale_factor", 1) + attributes.get("add_offset", 0)
    return np.where(missing, np.nan, array) if missing.any() else array


def values_in(data: Any) -> NDArray[Any]:
    """A plain array, with NaN for what is masked or marked as missing."""
    rows_have_masks = isinstance(data, (list, tuple)) and len(data) > 0 and isinstance(data[0], np.ma.MaskedArray)
    array: NDArray[Any] = np.ma.stack(data) if rows_have_masks else np.asanyarray(data)
    if array.dtype.kind not in "iuf":
        return np.asarray(array)
    if np.ma.is_masked(array):
        array = np.ma.filled(array.astype(float), np.nan)
    array = np.asarray(array)
    if array.dtype == np.float16 and array.ndim > 0:  # Such probabilities miss the sum of 1 by more than their digits.
        sums = array.astype(float).sum(-1, keepdims=True)
        array = array / np.where(abs(sums - 1) <= _HALF_ROUNDING, sums, 1)
    if hasattr(data, "attrs") and not is_pandas(data):
        return _unpacked(array, data.attrs, getattr(data, "encoding", {}))
    return array


def with_units_in_names(data: Any, table: Any) -> Any:
    """An xarray object, made ready to become a DataFrame. `table` may state a unit for all angles."""
    variables = data.variables if hasattr(data, "data_vars") else data.coords
    names = {name: name_with_unit(name, variable, table) for name, variable in variables.items()}
    return data.rename({name: new for name, new in names.items() if new != str(name)})


def columns_of(data: Any) -> dict[str, Any] | None:
    """The named columns of a table, with those of its index and with the units of its angles; None if it is not one."""
    table = data
    if is_xarray(data):
        named = with_units_in_names(data, data)
        table = named.to_dataframe() if hasattr(data, "data_vars") else named.to_pandas()
    if hasattr(table, "levels") and hasattr(table, "to_frame"):
        table = table.to_frame(index=False)
    if is_pandas(table) and table.ndim == 2:
        columns = {name: table.index.get_level_values(name) for name in table.index.names if name is not None}
        columns |= dict(table.items())
    elif is_pandas(table) or isinstance(table, Mapping):
        columns = dict(table.items())
    elif getattr(getattr(table, "dtype", None), "names", None):
        columns = {name: table[name] for name in table.dtype.names}
    else:
        return None
    return {name_with_unit(name, column, data): column for name, column in columns.items()}
