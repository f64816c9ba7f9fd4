"""Numbers and arrays as users pass them, checked and put into messages."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._containers import values_in
from ._errors import InvalidInput

T = TypeVar("T")


def choice(name: str, choices: Mapping[str, T], what: str) -> T:
    try:
        return choices[str(name).lower()]
    except KeyError:
        raise InvalidInput(f"the {what} is {name!r}; give one of {', '.join(choices)}") from None


def numbers(values: Any, what: str, dtype: type = float) -> NDArray[Any]:
    try:
        if np.ma.is_masked(values) and (values.ndim != 2 or (values.mask.any(1) != values.mask.all(1)).any()):
            raise ValueError("some are masked")
        array = values_in(values)
        if dtype is float and np.iscomplexobj(array):
            if np.abs(array.imag).max(initial=0) > 1e-12 * np.abs(array.real).max(initial=0):
                raise ValueError("some are complex")
            array = array.real
        return array.astype(dtype, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise InvalidInput(f"{what} must be an array of numbers: {error}") from None


def real(value: Any, what: str) -> float:
    try:
        return float(Fraction(value.replace("−", "-")) if isinstance(value, str) else numbers(value, what).item())
    except (ValueError, ZeroDivisionError):
        raise InvalidInput(f"{what} is {value!r}; give one number") from None


def whole(value: Any, what: str, least: int = 0, most: int = 2**31 - 1) -> int:
    """MATLAB passes every number as a float."""
    number = value if isinstance(value, (int, np.integer)) else real(value, what)
    if not (least <= number <= most and number == int(number)):
        raise InvalidInput(f"{what} is {value!r}; give a whole number from {least} to {most}")
    return int(number)


def fill(message: Any, field: str, values: NDArray[Any]) -> None:
    """Appends to a repeated double. Its wire form is the array's own bytes, which is far quicker than a list."""
    data = np.ascontiguousarray(values, dtype="<f8").tobytes()
    header = bytearray()
    for number in (message.DESCRIPTOR.fields_by_name[field].number << 3 | 2, len(data)):
        while number > 127:
            header.append(number & 127 | 128)
            number >>= 7
        header.append(number)
    message.MergeFromString(bytes(header) + data)
