"""The keywords of an analysis. tests/python/test_options.py holds them to the flags of the command line."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict, Union

import numpy as np
from numpy.typing import ArrayLike

from ._apparatus import fill_readout, fill_response, fill_settings
from ._arguments import fill_preparations, state_message
from ._errors import InvalidInput
from ._label_columns import text_of
from ._numbers import choice, numbers, real, whole
from .v1 import spintomo_pb2 as pb

Names = Union[str, Sequence[str]]
Conditions = Union[str, Sequence[str], Mapping[str, Any]]


class Options(TypedDict, total=False):
    """The keywords that say how to analyse data. Each means what its flag does, and None stands for the default."""

    method: str | None
    error_bars: str | None
    target: Any
    particles: float | None
    readout: Any
    response: Any
    settings: Any
    kurtosis: float | None
    flips: ArrayLike | None
    detection_noise: float | None
    area_error: float | None
    detuning: float | None
    calibrate: str | Sequence[str] | None
    contrast: ArrayLike | None
    observables: Sequence[Any] | None
    quantities: str | Sequence[str] | None
    max_rank: float | None
    tolerance: float | None
    max_iterations: float | None
    rho_only: bool
    all_quantities: bool
    multipoles: bool
    elements: bool
    residuals: bool
    scan: bool
    witnesses: bool
    where: Conditions | None
    repeats: str | None
    ignore: Names | None


class SeriesOptions(TypedDict, total=False):
    """The keywords that make the result a Series. `targets` are states in a list or a stack, or an earlier Series."""

    by: Names | None
    targets: Any


class ReadingOptions(TypedDict, total=False):
    """The keywords that say how to read a file or a whole table. Each means what its flag does."""

    columns: str | Mapping[str, str | int] | None
    degrees: bool
    angle_unit: str | None
    levels: str | None
    decimal: str | None
    up: str | int | None
    lost: str | int | None


class AllOptions(Options, ReadingOptions, total=False):
    pass


_METHODS = {
    "linear": pb.METHOD_LINEAR,
    "projected": pb.METHOD_PROJECTED,
    "mle": pb.METHOD_MLE,
    "moments": pb.METHOD_MOMENTS,
}
_ERROR_BARS = {"linear": pb.ERROR_BARS_UNSPECIFIED, "adapted": pb.ERROR_BARS_ADAPTED}
_CALIBRATIONS = {"area": "calibrate_area", "detuning": "calibrate_detuning"}


def names_of(given: str | Sequence[str]) -> list[str]:
    return [name.strip() for name in (given.split(",") if isinstance(given, str) else given) if name]


def conditions_of(where: Conditions | None) -> list[str]:
    """From "herald=1", a list of such, or {"herald": 1}."""
    if isinstance(where, Mapping):
        return [f"{name}={text_of(value)}" for name, value in where.items()]
    return [where] if isinstance(where, str) else list(where or ())


def labels_named_in(options: pb.ReconstructOptions) -> list[str]:
    conditioned = [re.split("[=<>!]", condition)[0].strip() for condition in options.where]
    return [name for name in (*options.by, options.repeats, *options.ignore, *conditioned) if name]


def _set_targets(message: pb.ReconstructOptions, targets: Any) -> None:
    if isinstance(targets, str) or not hasattr(targets, "__iter__"):
        raise InvalidInput("targets must be a list or a stack of states, one for each point")
    is_square = isinstance(targets, np.ndarray) and targets.ndim == 2 and len(targets) == targets.shape[1]
    if is_square and abs(np.trace(targets) - 1) < 1e-3 and np.linalg.norm(targets) < 1.001:
        raise InvalidInput("targets is one density matrix, not a row with a ket for each point; give it as target")
    message.targets.extend(map(state_message, targets))


def _set_method(message: pb.ReconstructOptions, method: str) -> None:
    message.method = choice(method, _METHODS, "method")


def _set_error_bars(message: pb.ReconstructOptions, error_bars: str) -> None:
    message.error_bars = choice(error_bars, _ERROR_BARS, "kind of error bars")


def _set_target(message: pb.ReconstructOptions, target: Any) -> None:
    message.target.CopyFrom(state_message(target))


def _set_quantities(message: pb.ReconstructOptions, quantities: str | Sequence[str]) -> None:
    message.quantities.extend(names_of(quantities))


def _set_calibration(message: pb.ReconstructOptions, calibrate: str | Sequence[str]) -> None:
    for name in names_of(calibrate):
        setattr(message, choice(name, _CALIBRATIONS, "calibration"), True)


def _set_contrast(message: pb.ReconstructOptions, contrast: ArrayLike) -> None:
    parts = numbers(contrast, "the contrast").ravel()
    if len(parts) not in (1, 2) or not parts[0] > 0:
        raise InvalidInput("the contrast must be a positive number, or (value, standard error)")
    message.contrast, message.contrast_error = parts[0], parts[1:].sum()


def _set_observables(message: pb.ReconstructOptions, observables: Any) -> None:
    are_several = isinstance(observables, (list, tuple)) or np.ndim(observables) == 3
    for observable in observables if are_several else [observables]:
        state = state_message(observable)
        if not state.HasField("matrix"):
            raise InvalidInput("observables must be a list of square matrices")
        message.observables.append(state.matrix)


def _set_flips(message: pb.ReconstructOptions | pb.SimulateRequest, flips: ArrayLike) -> None:
    chances = numbers(flips, "flips").ravel()
    if len(chances) not in (1, 2):
        raise InvalidInput("flips must be (up, down), or one chance for both")
    if chances.any():
        message.apparatus.flip_up, message.apparatus.flip_down = chances[0], chances[-1]


# The options that are more than a switch or one number.
_SETTERS: dict[str, Any] = {
    "method": _set_method,
    "error_bars": _set_error_bars,
    "target": _set_target,
    "quantities": _set_quantities,
    "calibrate": _set_calibration,
    "contrast": _set_contrast,
    "observables": _set_observables,
    "flips": _set_flips,
    "readout": fill_readout,
    "response": fill_response,
    "settings": fill_settings,
    "preparations": fill_preparations,
    "where": lambda message, where: message.where.extend(conditions_of(where)),
    "repeats": lambda message, name: setattr(message, "repeats", str(name)),
    "ignore": lambda message, names: message.ignore.extend(names_of(names)),
    "by": lambda message, names: message.by.extend(names_of(names)),
    "targets": _set_targets,
}


def _set_plain(message: Any, name: str, value: Any) -> None:
    if name in pb.Apparatus.DESCRIPTOR.fields_by_name:
        if real(value, name) != 0:
            setattr(message.apparatus, name, real(value, name))
        return
    field = message.DESCRIPTOR.fields_by_name[name]
    if field.type == field.TYPE_BOOL:
        setattr(message, name, bool(value))
    elif field.type == field.TYPE_INT32:
        setattr(message, name, whole(value, name, 1))
    elif real(value, name) > 0:
        setattr(message, name, real(value, name))
    else:  # The server would take a zero for the default.
        raise InvalidInput(f"the {name} is {value!r}; give a positive number")


def fill_options(message: pb.ReconstructOptions | pb.SimulateRequest, options: Mapping[str, Any]) -> None:
    """A switch or a number goes into the field of its name."""
    for name, value in options.items():
        if value is None:
            continue
        if name in _SETTERS:
            _SETTERS[name](message, value)
        else:
            _set_plain(message, name, value)


def options_message(options: Mapping[str, Any]) -> pb.ReconstructOptions:
    known = Options.__annotations__ | SeriesOptions.__annotations__ | {"preparations": Any}
    for name in options.keys() - known.keys():
        raise TypeError(f"unexpected keyword argument {name!r}; the options are {', '.join(known)}")
    message = pb.ReconstructOptions()
    fill_options(message, options)
    return message
