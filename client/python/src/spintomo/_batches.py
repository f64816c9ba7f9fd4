"""Batches that come from the server, and large ones on their way to it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ._arguments import Axes, Batch, Floats
from ._label_columns import axes_in, fill_labels, joined_labels, texts_in
from ._numbers import fill
from ._results import floats, matrix_of, prepared_of
from .v1 import spintomo_pb2 as pb

VALUES_IN_A_MESSAGE = 1 << 17
_LISTS_OF_TEXTS = ("pulses", "settings", "response_rows", "prepared")
_KINDS = ("counts", "counts", "probabilities", "populations", "Q", "W", "outcomes", "signals", "parity", "summaries")


def parts_of(batch: pb.Batch) -> Iterator[pb.Batch]:
    count = axes_in(batch)
    if count == 0:
        yield batch
        return
    labels, step = texts_in(batch), max(1, VALUES_IN_A_MESSAGE * count // max(len(batch.values), count))
    common = {
        "kind": batch.kind,
        "outcomes": batch.outcomes,
        "definitions": batch.definitions if batch.HasField("definitions") else None,
    }
    lists = {
        field.name: np.array(value[:]).reshape(count, -1)
        for field, value in batch.ListFields()
        if field.name not in (*common, "labels")
    }
    for first in range(0, count, step):
        part = pb.Batch(**common)  # type: ignore[arg-type]
        for name, rows in lists.items():
            if name in ("levels", *_LISTS_OF_TEXTS):
                getattr(part, name).extend(rows[first : first + step].ravel().tolist())
            else:
                fill(part, name, rows[first : first + step])
        fill_labels(part, {name: texts[first : first + step] for name, texts in labels.items()})
        yield part


def _joined(parts: Sequence[pb.Batch], field: str) -> list[Any]:
    return [each for part in parts for each in getattr(part, field)]


def _numbers(parts: Sequence[pb.Batch], field: str) -> Floats:
    return np.concatenate([[], *(floats(getattr(part, field)) for part in parts)])


def _table_of(part: pb.Batch, field: str, outcomes: list[str], width: int) -> Floats:
    """A row for each axis, with a column for every outcome of all parts."""
    own = len(part.outcomes) or width
    if part.levels and field == "values":
        rows = (np.array(part.levels[:])[:, None] == np.arange(own)).astype(float)
    else:
        rows = floats(getattr(part, field)).reshape(-1, own)
    if not outcomes:
        return np.asarray(rows, float)
    table = np.zeros((len(rows), len(outcomes)))
    table[:, [outcomes.index(name) for name in part.outcomes]] = rows
    return table


def _state_of(state: pb.State) -> Any:
    if state.ket_re:
        return floats(state.ket_re) + 1j * floats(state.ket_im or [0])
    return state.name or matrix_of(state.matrix)


def _definitions_of(parts: Sequence[pb.Batch]) -> dict[str, Any]:
    """The latest of each."""
    found: dict[str, Any] = {}
    for given in (part.definitions for part in parts):
        for unitary in given.settings:
            found.setdefault("settings", {})[unitary.name] = matrix_of(unitary.matrix)
        for named in given.preparations:
            found.setdefault("preparations", {})[named.name] = _state_of(named.state)
        if given.readout_outcomes:
            found["readout"] = dict(
                zip(given.readout_outcomes, floats(given.readout).reshape(len(given.readout_outcomes), -1))
            )
        if names := given.response.outcomes:
            found["response"] = dict(zip(names, floats(given.response.values).reshape(len(names), -1)))
        elif given.HasField("response"):
            found["response"] = given.response.name or floats(given.response.values)
    return found


def batch_of(parts: Sequence[pb.Batch], two_j: int, kind: str = "counts") -> Batch:
    """All parts as one. `kind` is that of a batch without any."""
    kind = _KINDS[parts[0].kind] if parts else kind
    outcomes = list(dict.fromkeys(_joined(parts, "outcomes")))
    has_one_each = kind in ("Q", "W", "outcomes", "signals", "parity")
    width = 1 if has_one_each else 2 if kind == "summaries" else len(outcomes) or two_j + 1
    values, errors = (
        np.concatenate([np.empty((0, width)), *(_table_of(part, field, outcomes, width) for part in parts)])
        for field in ("values", "errors")
    )
    if has_one_each:
        values, errors = values.ravel(), errors.ravel()
    shots = _numbers(parts, "shots")
    if kind == "outcomes" and len(shots):
        shots = np.concatenate([part.shots[:] or np.ones(axes_in(part)) for part in parts])
    pulses, settings = (tuple(_joined(parts, field)) or None for field in ("pulses", "settings"))
    theta, phi = _numbers(parts, "theta"), _numbers(parts, "phi")
    axes = Axes(theta, phi, pulses=pulses, settings=settings) if pulses or settings else np.column_stack([theta, phi])
    lists = {
        "weights": _numbers(parts, "weights"),
        "shots": shots,
        "errors": errors,
        "particles": _numbers(parts, "particles"),
    }
    return Batch(
        axes,
        values,
        kind,
        labels=joined_labels(parts) or None,
        outcomes=outcomes or _joined(parts, "response_rows") or None,
        prepared=prepared_of(parts),
        **{name: each for name, each in lists.items() if len(each)},
        **_definitions_of(parts),
    )
