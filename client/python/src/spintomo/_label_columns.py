"""Labels: the further columns of a measurement, to and from the wire."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Union

import numpy as np
from numpy.typing import NDArray

from ._containers import columns_of, values_in
from ._errors import InvalidInput
from ._vocabulary import role_and_unit
from .v1 import spintomo_pb2 as pb

Label = Union[int, float, str]
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_MOST_EXACT_DIGITS = 15
_MOST_SPARE_COLUMNS = 8
_LONGEST_SPARE_LABEL = 50


def value_of(label: str) -> Label:
    """A number if it is one. Digits that a number would lose, as in "007", stay text."""
    digits = label.lstrip("+-")
    if not _NUMBER.fullmatch(label) or not math.isfinite(float(label)):
        return label
    if not digits.isdigit():
        return float(label)
    return label if len(digits) > 1 and (digits[0] == "0" or len(digits) > _MOST_EXACT_DIGITS) else int(label)


def text_of(value: Any) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return "" if value is None or (isinstance(value, (float, np.floating)) and math.isnan(value)) else str(value)


def _coded(values: Any) -> tuple[list[str], NDArray[Any]]:
    array = values_in(values)
    if array.dtype.kind == "O":
        array = np.array([text_of(each) for each in array.ravel()])
    distinct, indices = np.unique(array.ravel(), return_inverse=True)
    return [text_of(each) for each in distinct], indices


def axes_in(message: pb.Batch | pb.Axes) -> int:
    return len(message.theta) + len(message.pulses) + len(message.settings)


def fill_labels(batch: pb.Batch, labels: Mapping[str, Any] | None, axis_count: int | None = None) -> None:
    """Each is one value, or one for each of the batch's rows, or of `axis_count` axes that have equally many."""
    rows = axes_in(batch)
    for name, values in (labels or {}).items():
        texts, indices = _coded(values)
        if len(indices) not in (1, rows, axis_count):
            raise InvalidInput(f"the label {name!r} has {len(indices)} values; give one, or one for each of {rows}")
        each = np.repeat(indices, rows // len(indices)).tolist() if len(texts) > 1 else None
        batch.labels.add(name=str(name), values=texts, indices=each)


def _indices_of(column: pb.LabelColumn, rows: int) -> NDArray[Any]:
    if column.indices:
        return np.array(column.indices[:])
    return np.zeros(rows, int) if len(column.values) == 1 else np.arange(rows)


def texts_in(batch: pb.Batch) -> dict[str, NDArray[Any]]:
    """The label of each row, by the column's name."""
    return {each.name: np.array(each.values[:])[_indices_of(each, axes_in(batch))] for each in batch.labels}


def joined_labels(parts: Sequence[pb.Batch]) -> dict[str, NDArray[Any]]:
    """As numbers where a whole column is. A part that lacks a column has NaN there, or empty text."""
    own = [texts_in(part) for part in parts]
    labels = {}
    for name in dict.fromkeys(name for each in own for name in each):
        texts = np.concatenate([each.get(name, np.full(axes_in(part), "")) for each, part in zip(own, parts)])
        distinct, indices = np.unique(texts, return_inverse=True)
        values = [value_of(str(text)) if text else math.nan for text in distinct]
        labels[name] = texts if any(isinstance(value, str) for value in values) else np.array(values)[indices]
    return labels


def columns_named(table: Any, names: Iterable[str]) -> dict[str, Any]:
    """Those that a table of axes has."""
    columns = columns_of(table) or {}
    return {name: columns[name] for name in names if name in columns}


def spare_columns(table: Any) -> dict[str, Any]:
    """Those of a table of axes that could split the data, so that the server can doubt them."""
    spare: dict[str, Any] = {}
    for name, column in (columns_of(table) or {}).items():
        is_taken = role_and_unit(name)[0] or name in ("pulses", "setting")
        if is_taken or name.isdigit() or np.ndim(column) != 1 or len(spare) == _MOST_SPARE_COLUMNS:
            continue
        texts = _coded(column)[0]
        if 1 < len(texts) <= len(column) / 2 and all(
            len(text) <= _LONGEST_SPARE_LABEL and text.isprintable() for text in [name, *texts]
        ):
            spare[name] = column
    return spare
