"""Pulses, unitaries and detectors, as users pass them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _labels
from ._containers import columns_of, is_pandas, values_in
from ._errors import InvalidInput
from ._label_columns import text_of
from ._numbers import fill, numbers
from ._vocabulary import named_axis, number_of_label, role_and_unit
from .v1 import spintomo_pb2 as pb

_PULSE = re.compile(r"\s*(id?\b|[-+]?[xyz][-+]?[\d.])", re.IGNORECASE)
_DIRECTIONS = ("theta", "nx", "pulse_area", "axis")


def texts_of(values: Any) -> list[str]:
    return [text_of(each) for each in np.ravel(values_in(values))]


def named_settings(axes: Any) -> tuple[str, list[str]] | None:
    """The field, "pulses" or "settings", and its texts; None if the axes are directions."""
    for field in ("pulses", "settings"):
        if isinstance(getattr(axes, field, None), tuple):
            return field, list(getattr(axes, field))
    columns = columns_of(axes) or {}
    if not any(role_and_unit(name)[0] in _DIRECTIONS for name in columns):
        for column, field in (("pulses", "pulses"), ("setting", "settings")):
            if column in columns:
                return field, texts_of(columns[column])
    is_list = isinstance(axes, (str, list, tuple)) or getattr(axes, "ndim", 0) == 1
    texts = [] if columns or not is_list else [axes] if isinstance(axes, str) else list(axes)
    if not texts or not all(issubclass(kind, str) for kind in set(map(type, texts))):
        return None
    return ("pulses", texts) if any(_PULSE.match(text) and not named_axis(text) for text in texts) else None


def as_named_by(axes: Any, settings: Any) -> Any:
    """With unitaries at hand, a plain list holds their names."""
    is_list = isinstance(axes, (list, tuple)) or getattr(axes, "ndim", 0) == 1
    return {"setting": list(axes)} if settings is not None and is_list else axes


def _named_rows(matrix: Any, what: str) -> tuple[list[str], NDArray[Any]]:
    """From a dict or a DataFrame, with m = +j first."""
    if isinstance(matrix, Mapping):
        names, rows = [text_of(name) for name in matrix], numbers([values_in(row) for row in matrix.values()], what)
        if rows.ndim != 2:
            raise InvalidInput(f"{what} must have a list of numbers under each name, one for each level")
        return names, rows
    labels = [number_of_label(name) for name in matrix.columns]
    order = np.arange(len(labels))
    if None not in labels:
        levels = np.array(labels, float)
        order = np.argsort(-levels if levels.min() < 0 else levels, kind="stable")
    return texts_of(matrix.index), numbers(matrix.to_numpy(), what)[:, order]


def _is_frame(matrix: Any) -> bool:
    return is_pandas(matrix) and matrix.ndim == 2


def _names_of_square(frame: Any, arranged: NDArray[Any]) -> list[str]:
    """Those of its rows in the order that they were given; none if they are values of m, or if it was transposed."""
    names, rows = _named_rows(frame, "the readout matrix")
    labels = [number_of_label(name) for name in names]
    if len(set(names)) < len(names) or any(label is not None and label < 0 for label in labels):
        return []
    for order in (slice(None), slice(None, None, -1)):
        if np.array_equal(rows[order], arranged):
            return names[order]
    return []


def fill_readout(message: pb.ReconstructOptions | pb.SimulateRequest | pb.Definitions, readout: Any) -> None:
    what = "the readout matrix"
    if isinstance(readout, Mapping) or (_is_frame(readout) and readout.shape[0] != readout.shape[1]):
        names, matrix = _named_rows(readout, what)
    else:
        matrix = numbers(_labels.plain_matrix(readout, what, of_readout=True), what)
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.size == 0:
            raise InvalidInput(
                f"{what} has the wrong size {matrix.shape}; it must be square, or a dict with a row under each name"
            )
        has_texts = _is_frame(readout) and all(isinstance(name, str) for name in readout.index)
        names = _names_of_square(readout, matrix) if has_texts else []
    fill(message, "readout", matrix)
    message.readout_outcomes.extend(names)


def fill_response(message: pb.ReconstructOptions | pb.SimulateRequest | pb.Definitions, response: Any) -> None:
    if isinstance(response, str):
        message.response.name = response
        return
    if isinstance(response, Mapping) or _is_frame(response):
        names, rows = _named_rows(response, "the response")
    elif is_pandas(response):
        names, rows = [], _named_rows(response.to_frame().T, "the response")[1]
    else:
        rows = np.atleast_2d(numbers(response, "the response"))
        names = [str(row) for row in range(len(rows))] if len(rows) > 1 else []
    if rows.ndim != 2 or rows.size == 0:
        raise InvalidInput(f"the response has the shape {rows.shape}; give a number for each level, from m = +j down")
    fill(message.response, "values", rows)
    message.response.outcomes.extend(names)


def fill_settings(message: pb.ReconstructOptions | pb.SimulateRequest | pb.Definitions, settings: Any) -> None:
    """From a dict of unitaries, or a list whose names are 0, 1 and so on."""
    if isinstance(settings, str) or not hasattr(settings, "__iter__"):
        raise InvalidInput("settings must be a dict with a unitary under each name")
    for name, unitary in settings.items() if isinstance(settings, Mapping) else enumerate(settings):
        what = f"the setting {text_of(name)!r}"
        plain = _labels.plain_matrix(unitary, what)
        matrix = numbers(plain.full() if hasattr(plain, "full") else plain, what, complex)
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
            raise InvalidInput(f"{what} has the shape {matrix.shape}, and a unitary is square")
        added = message.settings.add(name=text_of(name)).matrix
        added.dimension = len(matrix)
        fill(added, "re", matrix.real)
        fill(added, "im", matrix.imag)


def definitions_message(readout: Any, response: Any, settings: Any) -> pb.Definitions:
    message = pb.Definitions()
    for given, fill_with in ((readout, fill_readout), (response, fill_response), (settings, fill_settings)):
        if given is not None:
            fill_with(message, given)
    return message


def outcomes_in(detector: pb.ReconstructOptions | pb.Definitions) -> list[str]:
    return list(detector.response.outcomes if detector.HasField("response") else detector.readout_outcomes)


def two_j_in(detector: pb.ReconstructOptions | pb.Definitions) -> int:
    """What the size of a response, or of a readout matrix with names, shows; otherwise 0."""
    names = outcomes_in(detector)
    size = len(detector.response.values) if detector.HasField("response") else len(detector.readout) if names else 0
    return max(size // max(len(names), 1) - 1, 0)


def reading_flags_of(detector: pb.ReconstructOptions | pb.Definitions) -> dict[str, Any]:
    """What `spintomo read` must know of it."""
    flags: dict[str, Any] = {"outcome": outcomes_in(detector), "setting": [each.name for each in detector.settings]}
    flags["preparation"] = [each.name for each in detector.preparations]
    flags["likely_two_j"] = two_j_in(detector) or None
    return flags | ({"values": "signals"} if detector.HasField("response") else {})
