"""From the arguments of a reconstruction to its request."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _arguments as given
from ._apparatus import as_named_by, named_settings, reading_flags_of, two_j_in
from ._arguments import Batch, SpinLike
from ._containers import is_table
from ._errors import InvalidInput
from ._files import read_table
from ._front import Front
from ._label_columns import columns_named, spare_columns
from ._labelled_axes import column_with_role, plain_axes
from ._numbers import numbers
from ._options import ReadingOptions, labels_named_in, options_message
from ._preparations import prepared_in, rows_of
from .v1 import spintomo_pb2 as pb


@dataclasses.dataclass(frozen=True, eq=False)
class Data:
    """As Client.reconstruct and Client.process take them. `extras` are the weights, shots, errors and labels."""

    axes: Any
    values: Any
    kind: str | None
    spin: SpinLike | None
    extras: Mapping[str, Any]
    is_of_channel: bool = False
    prepared: Any = None


def as_batch(item: Any, kind: str) -> Batch:
    if isinstance(item, Batch):
        return item
    if isinstance(item, (tuple, list)) and len(item) == 2:
        return Batch(item[0], item[1], kind)
    if isinstance(item, (tuple, list)) and len(item) == 3:
        theta, phi = (numbers(angles, "the angles").ravel() for angles in item[:2])
        if len(theta) == len(phi):
            return Batch(np.column_stack([theta, phi]), item[2], kind)
    raise InvalidInput("a measurement must be (theta, phi, values), (axes, values) or a Batch")


def follow_data(batch: pb.Batch, options: pb.ReconstructOptions) -> None:
    if batch.prep_theta or batch.prepared:
        options.process = True
    if batch.particles:
        options.particles = True
    if batch.particles or batch.kind == pb.VALUE_KIND_SUMMARIES:
        options.method = options.method or pb.METHOD_MOMENTS


def _with_labels_of_its_axes(batch: Batch, options: pb.ReconstructOptions) -> Batch:
    """A table of axes may hold labels too."""
    of_axes = spare_columns(batch.axes) | columns_named(batch.axes, labels_named_in(options))
    return dataclasses.replace(batch, labels={**of_axes, **(batch.labels or {})}) if of_axes else batch


def _reading_flags(options: pb.ReconstructOptions) -> dict[str, Any]:
    """The reader drops rows and ignores columns itself, so that leaves the options."""
    flags = {
        "where": options.where[:],
        "ignore": options.ignore[:],
        "by": options.by[:],
        "repeats": options.repeats or None,
    }
    options.ClearField("where")
    options.ClearField("ignore")
    return flags


def _unstacked(batch: Batch, prepared: Any) -> Batch:
    """With a row for each axis after each preparation, if its values have a layer for each."""
    named = named_settings(batch.axes)
    axes = np.array(named[1]) if named else np.atleast_2d(numbers(plain_axes(batch.axes), "the axes"))
    grid, shape = (len(prepared), len(axes)), np.shape(batch.values)
    has_one_each = batch.kind in ("signals", "parity", "husimi", "wigner") and batch.outcomes is None
    if shape[:2] != grid or len(shape) != (2 if has_one_each else 3):
        return dataclasses.replace(batch, prepared=prepared)
    if is_table(batch.values):
        raise InvalidInput("the values are a labelled stack; pass them alone, as one table with all their coordinates")

    def by_row(extra: Any) -> Any:
        if np.shape(extra)[:2] == grid:
            return np.reshape(extra, (-1, *np.shape(extra)[2:]))
        return np.tile(extra, len(prepared)) if np.shape(extra) == grid[1:] else extra

    weights = batch.weights if batch.weights is not None else getattr(batch.axes, "weights", None)
    rows = np.concatenate([axes] * len(prepared))
    return dataclasses.replace(
        batch,
        axes={"pulses" if named[0] == "pulses" else "setting": rows} if named else rows,
        prepared=prepared.repeat(len(axes), axis=0),
        weights=by_row(weights if weights is not None else column_with_role(batch.axes, "weight")),
        labels={name: by_row(each) for name, each in (batch.labels or {}).items()},
        **{name: by_row(getattr(batch, name)) for name in ("values", "shots", "errors")},
    )


def with_preparations(batch: Batch, prepared: Any, by_name: bool) -> Batch:
    """Those that are given, or else its own, or else those in the columns of its axes."""
    for found in (prepared, batch.prepared, prepared_in(batch.axes, by_name)):
        if found is not None:
            return _unstacked(batch, rows_of(found))
    raise InvalidInput("a channel needs what was prepared before each axis; give prepared")


def _request_of_table(
    data: Data, two_j: int, options: Mapping[str, Any], front: Front | None
) -> tuple[pb.ReconstructRequest, dict[str, Any]]:
    if any(each is not None for each in (*data.extras.values(), data.prepared)):
        raise InvalidInput("a whole table gives its weights, shots, errors, labels and preparations as columns")
    analysis = dict(options)
    flags = {name: analysis.pop(name) for name in ReadingOptions.__annotations__ if name in options}
    size = "particles" if options.get("particles") else "spin"
    flags[size] = (two_j if size == "particles" else two_j / 2) or None
    flags |= {name: options.get(name) for name in ("method", "detection_noise")}
    flags |= {"values": data.kind, "process": data.is_of_channel}
    analysed = options_message(analysis)
    request, summary = read_table(data.axes, flags | _reading_flags(analysed) | reading_flags_of(analysed), front)
    request.options.MergeFrom(analysed)
    return request, summary


def _batch_of_arrays(data: Data, options: dict[str, Any]) -> Batch:
    """It takes `levels` out of the options."""
    real_m = options.get("method") == "moments" or options.get("detection_noise")
    one_each = real_m and np.ndim(data.values) == 1 and np.size(data.values) == len(data.axes) > 2
    kind = data.kind or ("signals" if options.get("response") is not None else "outcomes" if one_each else "counts")
    extras = {name: data.extras[name] for name in ("weights", "shots", "errors")}
    axes = as_named_by(data.axes, options.get("settings"))
    return Batch(axes, data.values, kind, **extras, levels=options.pop("levels", None))


def _request_of_arrays(data: Data, two_j: int, options: Mapping[str, Any]) -> pb.ReconstructRequest:
    analysis = dict(options)
    batch = data.axes if data.values is None else _batch_of_arrays(data, analysis)
    if data.extras["labels"] is not None:
        batch = dataclasses.replace(batch, labels={**(batch.labels or {}), **data.extras["labels"]})
    analysed = options_message(analysis)
    batch = given.as_read_by(_with_labels_of_its_axes(batch, analysed), analysed)
    if data.is_of_channel:
        batch = with_preparations(batch, data.prepared, by_name=bool(analysed.preparations))
    message, two_j = given.batch_message(batch, two_j or two_j_in(analysed))
    return pb.ReconstructRequest(two_j=two_j, options=analysed, batches=[message])


def request_of(
    data: Data, options: Mapping[str, Any], front: Front | None
) -> tuple[pb.ReconstructRequest, dict[str, Any] | None]:
    """With what was read and ignored, if the data are a file or a whole table."""
    two_j, summary = given.two_j_of(data.spin, options.get("particles")), None
    if data.values is None and not isinstance(data.axes, Batch):
        request, summary = _request_of_table(data, two_j, options, front)
    else:
        request = _request_of_arrays(data, two_j, options)
    follow_data(request.batches[-1], request.options)
    return request, summary
