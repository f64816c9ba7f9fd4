"""From what users pass to the messages of the wire."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _labels
from ._apparatus import definitions_message, named_settings, outcomes_in, texts_of, two_j_in
from ._containers import columns_of
from ._errors import InvalidInput
from ._label_columns import fill_labels, text_of
from ._labelled_axes import column_with_role, plain_axes
from ._numbers import choice, fill, numbers, real, whole
from ._preparations import fill_prepared
from .v1 import spintomo_pb2 as pb

Floats = NDArray[np.float64]
SpinLike = Union[float, str, Fraction]

KINDS = {
    "counts": pb.VALUE_KIND_COUNTS,
    "probabilities": pb.VALUE_KIND_PROBABILITIES,
    "populations": pb.VALUE_KIND_POPULATIONS,
    "outcomes": pb.VALUE_KIND_OUTCOMES,
    "atoms": pb.VALUE_KIND_OUTCOMES,
    "husimi": pb.VALUE_KIND_HUSIMI,
    "wigner": pb.VALUE_KIND_WIGNER,
    "q": pb.VALUE_KIND_HUSIMI,
    "w": pb.VALUE_KIND_WIGNER,
    "signals": pb.VALUE_KIND_SIGNALS,
    "signal": pb.VALUE_KIND_SIGNALS,
    "parity": pb.VALUE_KIND_PARITY,
    "summaries": pb.VALUE_KIND_SUMMARIES,
}
_ONE_VALUE_EACH = (pb.VALUE_KIND_HUSIMI, pb.VALUE_KIND_WIGNER, pb.VALUE_KIND_SIGNALS, pb.VALUE_KIND_PARITY)


@dataclass(frozen=True, eq=False)
class Axes:
    """Directions in radians. Iterating gives (theta, phi), and as an array it is N by 2.

    Client.axes fills in the forecast: with `shots` on each axis, the linear estimate will fix
    `determined_parameters` and miss them by `expected_error`, which is `error_ratio` times the least possible.
    A plan for a state has `axis_shots`, which give its quantity the standard error `quantity_error`. The error that
    was wanted takes `shots_needed` in all. Axes that cannot fix a fidelity have `quantity_low` in its place: the lower
    end to expect from positivity, if the truth is `quantity_value`. Where they are `pulses` or names of `settings`,
    there are no angles, and iterating gives those.
    """

    theta: Floats
    phi: Floats
    weights: Floats | None = None
    shots: int | None = None
    determined_parameters: int | None = None
    expected_error: float | None = None
    error_ratio: float | None = None
    axis_shots: NDArray[np.int64] | None = None
    quantity_error: float | None = None
    shots_needed: int | None = None
    pulses: tuple[str, ...] | None = None
    settings: tuple[str, ...] | None = None
    quantity_low: float | None = None
    quantity_value: float | None = None

    def __len__(self) -> int:
        return len(self.pulses or self.settings or self.theta)

    def __getitem__(self, index: Any) -> Any:
        if names := self.pulses or self.settings:
            return names[index]
        return np.stack([self.theta[index], self.phi[index]], axis=-1)

    def __array__(self, dtype: Any = None, copy: Any = None) -> Floats:
        return np.asarray(self[:], dtype=dtype)


AxesLike = Union[Axes, ArrayLike, Mapping[str, Any]]


@dataclass(frozen=True, eq=False)
class Batch:
    """Some measured axes: (theta, phi) and a row of values for each, with m = +j first.

    Probabilities may have `shots` for each axis, and they or populations `errors`. For "outcomes" a row holds the m of
    one shot or of several, each seen `shots` times, with `particles` in it. For "atoms" it is (up, down) of one shot.
    With `levels`, "descending" or "ascending", the values or their level numbers run that way in m.
    `labels` are further columns by name, such as a wait: one value for all axes, or one for each.

    In place of angles, the axes may be pulses such as "x90(0,1)", or {"setting": names}. `outcomes` name the columns of
    the values, where those are rows of a readout matrix or a response. "signals" and "parity" have one value an axis,
    with `shots` or `errors`; a list of signals may then name the outcome of each. "summaries" have (mean, variance) and
    `shots`. `readout`, `response` and `settings` say what the names stand for, and a run keeps them.

    For a channel, `prepared` is (theta, phi) of a coherent state or a name: one for all axes, or one for each.
    `preparations` has the state of each name.
    """

    axes: AxesLike
    values: ArrayLike
    kind: str = "counts"
    weights: ArrayLike | None = None
    shots: ArrayLike | None = None
    errors: ArrayLike | None = None
    particles: ArrayLike | None = None
    levels: str | None = None
    labels: Mapping[str, Any] | None = None
    outcomes: Sequence[str] | None = None
    readout: Any = None
    response: Any = None
    settings: Any = None
    prepared: Any = None
    preparations: Any = None


def two_j_of(spin: SpinLike | None, particles: float | None = None) -> int:
    """0 stands for a spin that is not given. `particles` may be True, which leaves their number to the data."""
    if particles is not None and not isinstance(particles, bool):
        count = whole(particles, "particles", 1)
        if two_j_of(spin) not in (0, count):
            raise InvalidInput("particles stands for twice the spin, and these differ; drop spin")
        return count
    if spin is None:
        return 0
    twice = 2 * real(spin, "the spin")
    if not (1 <= twice < 2**31 and twice == int(twice)):
        raise InvalidInput(f"the spin is {spin!r}; give a positive whole or half number, such as '7/2' or 3.5")
    return int(twice)


def _fill_settings(message: pb.Axes | pb.Batch, axes: AxesLike, each: int) -> int:
    if named := named_settings(axes):
        getattr(message, named[0]).extend(named[1] if each == 1 else np.repeat(named[1], each).tolist())
        return len(named[1])
    angles = np.atleast_2d(numbers(plain_axes(axes), "the axes"))
    if angles.ndim != 2 or angles.shape[1] != 2:
        raise InvalidInput(f"the axes have the shape {angles.shape}; give one row (theta, phi) for each axis")
    fill(message, "theta", angles[:, 0].repeat(each))
    fill(message, "phi", angles[:, 1].repeat(each))
    return len(angles)


def fill_axes(message: pb.Axes | pb.Batch, axes: AxesLike, weights: ArrayLike | None = None, each: int = 1) -> int:
    """Adds every axis `each` times, and returns the number of axes."""
    count = _fill_settings(message, axes, each)
    if weights is None and isinstance(axes, Axes):
        weights = axes.weights
    if weights is None:
        weights = column_with_role(axes, "weight")
    if weights is not None:
        fill(message, "weights", numbers(weights, "the weights").repeat(each))
    return count


def axes_message(axes: AxesLike) -> pb.Axes:
    if isinstance(axes, str) and not named_settings(axes):
        return pb.Axes(name=axes)
    message = pb.Axes()
    fill_axes(message, axes)
    return message


def planned_axes_message(axes: AxesLike, shots: Any) -> tuple[pb.Axes, int]:
    """The axes with their own shots or those of a list, or else the one number of shots; 0 if there is none."""
    message = axes_message(axes)
    if shots is None:
        shots = axes.axis_shots if isinstance(axes, Axes) else column_with_role(axes, "shots")
    if shots is not None and np.size(shots) > 1:
        fill(message, "shots", numbers(shots, "the shots"))
    return message, 0 if shots is None or message.shots else whole(shots, "shots", 1, 2**63 - 1)


def _outcomes_message(batch: Batch) -> pb.Batch:
    count = _fill_settings(pb.Axes(), batch.axes, 1)
    values, particles = numbers(_labels.plain_values(batch.values, batch.axes, 0, False), "the values"), batch.particles
    if batch.kind.lower() == "atoms":
        named = columns_of(batch.values) or {}
        if {"up", "down"} <= named.keys():
            names: list[str] = list(dict(batch.values))  # type: ignore[arg-type]
            values = values.take([names.index("up"), names.index("down")], -1)
        if values.shape[-1:] != (2,):
            raise InvalidInput(f"the atoms have the shape {values.shape}; give (up, down) for each shot")
        values, particles = (values[..., 0] - values[..., 1]) / 2, values.sum(-1)
    if values.ndim > 2 or (count > 1 and values.shape[:1] != (count,)):
        raise InvalidInput(
            f"the outcomes have the shape {values.shape}; give one m, or a row, for each of {count} axes"
        )
    message = pb.Batch(kind=pb.VALUE_KIND_OUTCOMES)
    _fill_settings(message, batch.axes, values.size // max(count, 1))
    if batch.weights is not None:
        fill(message, "weights", numbers(batch.weights, "the weights"))
    fill(message, "values", values)
    _fill_each(message, values.shape, shots=batch.shots, particles=particles, errors=batch.errors)
    fill_labels(message, batch.labels, count)
    return message


def _fill_each(message: pb.Batch, shape: tuple[int, ...], **lists: ArrayLike | None) -> None:
    for field, given in lists.items():
        if given is not None:
            array = numbers(given, field)
            fill(message, field, np.full(shape, array.item()) if array.size == 1 else array)


def _by_name(values: Any, outcomes: Sequence[str], what: str) -> Floats:
    """With a column for each outcome, in their order."""
    columns = columns_of(values)
    if columns is None or not columns.keys() >= set(outcomes):
        return numbers(values, what)
    return np.column_stack([numbers(columns[name], what) for name in outcomes])


def _fill_signals(message: pb.Batch, batch: Batch) -> None:
    count, names = _fill_settings(pb.Axes(), batch.axes, 1), [] if batch.outcomes is None else texts_of(batch.outcomes)
    values, errors = (
        None
        if given is None
        else _by_name(given, names, "the values")
        if names
        else _labels.plain_values(given, batch.axes, 0, False)
        for given in (batch.values, batch.errors)
    )
    values = numbers(values, "the values")
    has_columns = bool(names) and values.shape in ((count, len(names)), (len(names),) * (count == 1))
    # A grid of values could run either way, so only a list is taken.
    if not has_columns and (values.size != count or np.squeeze(values).ndim > 1):
        raise InvalidInput(f"the values have the shape {values.shape}; give a list of {count}, one for each axis")
    each = len(names) if has_columns else 1
    fill_axes(message, batch.axes, batch.weights, each)
    message.response_rows.extend(names * count if has_columns else names)
    fill(message, "values", values)
    shots = None if batch.shots is None else numbers(batch.shots, "shots")
    of_axes = shots.repeat(each) if shots is not None and shots.size == count else shots
    _fill_each(message, values.shape, shots=of_axes, errors=errors, particles=batch.particles)
    fill_labels(message, batch.labels, count)


def _fill_rows(message: pb.Batch, batch: Batch, two_j: int) -> int:
    """Returns the number of values in a row."""
    count = fill_axes(message, batch.axes, batch.weights)
    if batch.outcomes is not None:
        message.outcomes.extend(texts_of(batch.outcomes))
    names = ["mean", "variance"] if message.kind == pb.VALUE_KIND_SUMMARIES else message.outcomes[:]
    values, errors = (
        None
        if given is None
        else _by_name(given, names, "the values")
        if names
        else _labels.plain_values(given, batch.axes, two_j, True, batch.levels)
        for given in (batch.values, batch.errors)
    )
    values = numbers(values, "the values")
    values = values.reshape(1, -1) if count == 1 and np.squeeze(values).ndim == 1 else values
    width = len(names) or (two_j + 1 if two_j else 0)
    if values.ndim != 2 or len(values) != count or values.shape[1] < 2 or width not in (0, values.shape[1]):
        raise InvalidInput(
            f"the values have the shape {values.shape}; give ({count}, {width or '2j+1'}): "
            f"a row for each axis, with {', '.join(names[:8]) if names else 'm = +j first'}"
        )
    if (
        message.kind != pb.VALUE_KIND_SUMMARIES and np.isnan(values[:, 0]).any()
    ):  # An axis that was never measured is empty.
        values = np.where(np.isnan(values).all(1, keepdims=True), 0, values)
    fill(message, "values", values)
    _fill_each(message, (count,), shots=batch.shots, particles=batch.particles)
    _fill_each(message, values.shape, errors=errors)
    fill_labels(message, batch.labels)
    return int(values.shape[1])


def as_read_by(batch: Batch, detector: pb.ReconstructOptions | pb.Definitions) -> Batch:
    """With the detector's outcomes, if it names none itself and its values evidently are those."""
    names = outcomes_in(detector)
    if batch.outcomes is not None or len(names) < 2:
        return batch
    columns = columns_of(batch.values) if getattr(batch.values, "ndim", 2) <= 2 else None
    may_be_levels = len(detector.readout) == len(names) ** 2 and not detector.HasField("response")
    has_names = columns is not None and columns.keys() >= set(names)
    return dataclasses.replace(batch, outcomes=names) if has_names or not may_be_levels else batch


def batch_message(batch: Batch, two_j: int) -> tuple[pb.Batch, int]:
    """The message and twice the spin, which the values show if `two_j` is 0."""
    message = pb.Batch(kind=choice(batch.kind, KINDS, "kind"))
    definitions = definitions_message(batch.readout, batch.response, batch.settings)
    if batch.preparations is not None:
        fill_preparations(definitions, batch.preparations)
    batch, two_j = as_read_by(batch, definitions), two_j or two_j_in(definitions)
    has_levels = message.kind <= pb.VALUE_KIND_POPULATIONS and batch.outcomes is None
    if batch.levels and not has_levels:
        raise InvalidInput(f"levels is for a value of each outcome, and the kind is {batch.kind!r}; drop it")
    if message.kind == pb.VALUE_KIND_OUTCOMES:
        message = _outcomes_message(batch)
    elif two_j == 0 and not has_levels:
        subject = (
            "a map does not show its spin"
            if message.kind in _ONE_VALUE_EACH[:2]
            else "these values do not show the spin"
        )
        raise InvalidInput(f"{subject}; give spin")
    elif message.kind in _ONE_VALUE_EACH:
        _fill_signals(message, batch)
    else:
        width = _fill_rows(message, batch, two_j)
        two_j = width - 1 if has_levels else two_j
    if batch.prepared is not None:
        fill_prepared(message, batch.prepared, _fill_settings(pb.Axes(), batch.axes, 1))
    if definitions.ByteSize():
        message.definitions.CopyFrom(definitions)
    return message, two_j


def state_message(state: Any) -> pb.State:
    """From a name, a matrix, a ket, a QuTiP object or a Reconstruction."""
    if isinstance(state, str):
        return pb.State(name=state)
    state = _labels.plain_matrix(getattr(state, "rho", state), "the state")
    if hasattr(state, "full"):
        state = (state.dag() if getattr(state, "isbra", False) else state).full()
    array = np.squeeze(numbers(state, "the state", complex))
    message = pb.State()
    if array.ndim == 1 and array.size > 0:
        fill(message, "ket_re", array.real)
        fill(message, "ket_im", array.imag)
    elif array.ndim == 2 and array.shape[0] == array.shape[1] > 0:
        message.matrix.dimension = len(array)
        fill(message.matrix, "re", array.real)
        fill(message.matrix, "im", array.imag)
    else:
        raise InvalidInput(f"the state has the shape {array.shape}; give a square matrix or a vector")
    return message


def fill_preparations(message: pb.ReconstructOptions | pb.SimulateRequest | pb.Definitions, states: Any) -> None:
    """From a dict of states, or a list whose names are 0, 1 and so on."""
    if isinstance(states, str) or not hasattr(states, "__iter__"):
        raise InvalidInput("preparations must be a dict with a state under each name")
    for name, state in states.items() if isinstance(states, Mapping) else enumerate(states):
        try:
            message.preparations.add(name=text_of(name), state=state_message(state))
        except InvalidInput as error:
            raise InvalidInput(f"the preparation {text_of(name)!r}: {error}") from None
