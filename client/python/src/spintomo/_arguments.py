"""From what users pass to the messages of the wire."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _labels
from ._containers import columns_of, values_in
from ._errors import InvalidInput
from ._label_columns import fill_labels
from ._labelled_axes import column_with_role, plain_axes
from .v1 import spintomo_pb2 as pb

Floats = NDArray[np.float64]
SpinLike = Union[float, str, Fraction]
T = TypeVar("T")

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
}


@dataclass(frozen=True, eq=False)
class Axes:
    """Directions in radians. Iterating gives (theta, phi), and as an array it is N by 2.

    Client.axes fills in the forecast: with `shots` on each axis, the linear estimate will fix
    `determined_parameters` and miss them by `expected_error`, which is `error_ratio` times the least possible.
    A plan for a state has `axis_shots`, which give its quantity the standard error `quantity_error`. The error that
    was wanted takes `shots_needed` in all.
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

    def __len__(self) -> int:
        return len(self.theta)

    def __getitem__(self, index: Any) -> Any:
        return np.stack([self.theta[index], self.phi[index]], axis=-1)

    def __array__(self, dtype: Any = None, copy: Any = None) -> Floats:
        return np.asarray(self[:], dtype=dtype)


AxesLike = Union[Axes, ArrayLike]


@dataclass(frozen=True, eq=False)
class Batch:
    """Some measured axes: (theta, phi) and a row of values for each, with m = +j first.

    Probabilities may have `shots` for each axis, and they or populations `errors`. For "outcomes" a row holds the m of
    one shot or of several, each seen `shots` times, with `particles` in it. For "atoms" it is (up, down) of one shot.
    With `levels`, "descending" or "ascending", the values or their level numbers run that way in m.
    `labels` are further columns by name, such as a wait: one value for all axes, or one for each.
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


def fill_axes(message: pb.Axes | pb.Batch, axes: AxesLike, weights: ArrayLike | None = None) -> int:
    """Returns the number of axes."""
    angles = np.atleast_2d(numbers(plain_axes(axes), "the axes"))
    if angles.ndim != 2 or angles.shape[1] != 2:
        raise InvalidInput(f"the axes have the shape {angles.shape}; give one row (theta, phi) for each axis")
    fill(message, "theta", angles[:, 0])
    fill(message, "phi", angles[:, 1])
    if weights is None and isinstance(axes, Axes):
        weights = axes.weights
    if weights is None:
        weights = column_with_role(axes, "weight")
    if weights is not None:
        fill(message, "weights", numbers(weights, "the weights"))
    return len(angles)


def axes_message(axes: AxesLike) -> pb.Axes:
    if isinstance(axes, str):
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
    angles = np.atleast_2d(numbers(plain_axes(batch.axes), "the axes"))
    values, particles = numbers(_labels.plain_values(batch.values, batch.axes, 0, False), "the values"), batch.particles
    if batch.kind.lower() == "atoms":
        named = columns_of(batch.values) or {}
        if {"up", "down"} <= named.keys():
            names: list[str] = list(dict(batch.values))  # type: ignore[arg-type]
            values = values.take([names.index("up"), names.index("down")], -1)
        if values.shape[-1:] != (2,):
            raise InvalidInput(f"the atoms have the shape {values.shape}; give (up, down) for each shot")
        values, particles = (values[..., 0] - values[..., 1]) / 2, values.sum(-1)
    if values.ndim > 2 or (len(angles) > 1 and values.shape[:1] != (len(angles),)):
        raise InvalidInput(
            f"the outcomes have the shape {values.shape}; give one m, or a row, for each of {len(angles)} axes"
        )
    message = pb.Batch(kind=pb.VALUE_KIND_OUTCOMES)
    fill_axes(message, np.repeat(angles, values.size // len(angles), axis=0), batch.weights)
    fill(message, "values", values)
    _fill_each(message, values.shape, shots=batch.shots, particles=particles, errors=batch.errors)
    fill_labels(message, batch.labels, len(angles))
    return message


def _fill_each(message: pb.Batch, shape: tuple[int, ...], **lists: ArrayLike | None) -> None:
    for field, given in lists.items():
        if given is not None:
            array = numbers(given, field)
            fill(message, field, np.full(shape, array.item()) if array.size == 1 else array)


def batch_message(batch: Batch, two_j: int) -> tuple[pb.Batch, int]:
    """The message and twice the spin, which the values show if `two_j` is 0."""
    message = pb.Batch(kind=choice(batch.kind, KINDS, "kind"))
    is_map = message.kind in (pb.VALUE_KIND_HUSIMI, pb.VALUE_KIND_WIGNER)
    if batch.levels and (is_map or message.kind == pb.VALUE_KIND_OUTCOMES):
        raise InvalidInput(f"levels is for a value of each outcome, and the kind is {batch.kind!r}; drop it")
    if message.kind == pb.VALUE_KIND_OUTCOMES:
        return _outcomes_message(batch), two_j
    count = fill_axes(message, batch.axes, batch.weights)
    values, errors = (
        None if given is None else _labels.plain_values(given, batch.axes, two_j, not is_map, batch.levels)
        for given in (batch.values, batch.errors)
    )
    values = numbers(values, "the values")
    if is_map:
        if two_j == 0:
            raise InvalidInput("a map does not show its spin; give spin")
        # A grid of values could run either way, so only a list is taken.
        if values.size != count or np.squeeze(values).ndim > 1:
            raise InvalidInput(f"the values have the shape {values.shape}; give a list of {count}, one for each axis")
    else:
        values = values.reshape(1, -1) if count == 1 and np.squeeze(values).ndim == 1 else values
        if values.ndim != 2 or len(values) != count or values.shape[1] < 2 or two_j not in (0, values.shape[1] - 1):
            raise InvalidInput(
                f"the values have the shape {values.shape}; give ({count}, {two_j + 1 if two_j else '2j+1'}): "
                "a row for each axis, with m = +j first"
            )
        two_j = values.shape[1] - 1
        if np.isnan(values[:, 0]).any():  # An axis that was never measured is empty.
            values = np.where(np.isnan(values).all(1, keepdims=True), 0, values)
    fill(message, "values", values)
    _fill_each(message, (count,), shots=batch.shots, particles=batch.particles)
    _fill_each(message, values.shape, errors=errors)
    fill_labels(message, batch.labels)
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
    elif array.ndim == 2 and array.shape[0] == array.shape[1]:
        message.matrix.dimension = len(array)
        fill(message.matrix, "re", array.real)
        fill(message.matrix, "im", array.imag)
    else:
        raise InvalidInput(f"the state has the shape {array.shape}; give a square matrix or a vector")
    return message


def fill_readout(message: pb.ReconstructOptions | pb.SimulateRequest, readout: ArrayLike | None) -> None:
    if readout is None:
        return
    matrix = numbers(_labels.plain_matrix(readout, "the readout matrix", of_readout=True), "the readout matrix")
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.size == 0:
        raise InvalidInput(f"the readout matrix has the wrong size {matrix.shape}; it must be square")
    fill(message, "readout", matrix)
