"""Runs that the server keeps on disk. Their calls retry while it is away."""

from __future__ import annotations

import contextlib
import dataclasses
import uuid
from collections.abc import Generator, Mapping
from dataclasses import dataclass
from datetime import datetime, timezone
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments as given
from ._apparatus import as_named_by, definitions_message, reading_flags_of
from ._arguments import Axes, Batch
from ._batches import batch_of
from ._channels import result_of
from ._connection import WATCH_HEARTBEAT_SECONDS, Connection
from ._errors import Cancelled, InvalidInput, NotFound, Unavailable, collecting_doubts, warn
from ._files import read_table
from ._label_columns import columns_named, fill_labels
from ._numbers import real, whole
from ._options import Conditions, Names, Options, ReadingOptions, conditions_of, names_of, options_message
from ._records import Quantity
from ._requests import with_preparations
from ._results import Reconstruction, floats, quantity_of
from ._series import Series, result_in, warn_of_series
from .v1 import spintomo_pb2 as pb

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class RunInfo:
    """What a run holds. The counts leave out the batches that are `retracted`."""

    name: str
    spin: float
    value_kind: str | None
    batch_count: int
    axis_count: int
    shot_count: int
    stored_bytes: int
    created: datetime
    updated: datetime
    particles: int | None = None
    retracted: tuple[str, ...] = ()
    process: bool = False


@dataclass(frozen=True, eq=False)
class Round:
    """What to measure next, and the estimate from the rounds so far. Once `finished`, there are no axes."""

    axes: Axes
    shots: NDArray[np.int64]
    estimate: Quantity | None
    finished: bool
    expected_error: float | None
    shots_needed: int | None


def info_of(run: pb.Run) -> RunInfo:
    created, updated = (datetime.fromtimestamp(time, timezone.utc) for time in (run.create_time, run.update_time))
    counts = (run.batch_count, run.axis_count, run.shot_count, run.stored_bytes)
    particles, retracted = run.two_j if run.particles else None, tuple(run.retracted_batch_ids)
    return RunInfo(
        run.name, run.two_j / 2, run.value_kind or None, *counts, created, updated, particles, retracted, run.process
    )


def _id_of(batch_id: str | float) -> str:
    return batch_id if isinstance(batch_id, str) else str(whole(batch_id, "batch_id", 0, 2**63))


class Run:
    """A measurement that the server keeps on disk, from create_run or run."""

    def __init__(self, connection: Connection, run: pb.Run, owner: object) -> None:
        self.name, self.spin = run.name, run.two_j / 2
        self._connection, self._two_j = connection, run.two_j
        self.particles = run.two_j if run.particles else None
        self._owner = owner  # A local server lives as long as its client.

    def __repr__(self) -> str:
        return f"Run({self.name!r}, spin={self.spin})"

    def info(self) -> RunInfo:
        """What it holds now."""
        return info_of(self._connection.persist("GetRun", pb.GetRunRequest(name=self.name)).run)

    def append(
        self,
        axes: Any,
        values: ArrayLike | None = None,
        *,
        kind: str | None = None,
        weights: ArrayLike | None = None,
        batch_id: str | float | None = None,
        shots: ArrayLike | None = None,
        errors: ArrayLike | None = None,
        labels: Mapping[str, Any] | Names | None = None,
        where: Conditions | None = None,
        ignore: Names | None = None,
        readout: Any = None,
        response: Any = None,
        settings: Any = None,
        prepared: Any = None,
        preparations: Any = None,
        process: bool = False,
        **reading: Unpack[ReadingOptions],
    ) -> RunInfo:
        """Takes data as Client.reconstruct does, and returns once they are on disk.

        `labels` are stored with the rows: a dict as in Batch, or the names of columns of the table or of the axes.
        `where` and `ignore` are for a whole table. `readout`, `response` and `settings` define the names in the data,
        and are stored with them. So are `preparations`, for a channel. Its arrays need `prepared` as in Batch, and its
        first table needs `process`, so that the columns of the preparations are read.

        An id that is sent again counts once; by default it is fresh. Unavailable and Cancelled leave it open whether
        the batch is stored. Send it again with their `batch_id`.
        """
        names = [] if isinstance(labels, Mapping) else names_of(labels or ())
        stated = dict(labels) if isinstance(labels, Mapping) else {}
        definitions = definitions_message(readout, response, settings)
        if preparations is not None:
            given.fill_preparations(definitions, preparations)
        if values is None and not isinstance(axes, Batch):
            if prepared is not None:
                raise InvalidInput("a whole table gives its preparations as columns")
            held = self.info()
            size: dict[str, Any] = {"particles": self.particles} if self.particles else {"spin": self.spin}
            flags = {**size, "values": kind, "run_kind": held.value_kind or "none", **reading}
            flags["process"] = bool(process) or held.process or preparations is not None
            flags |= {"labels": names, "where": conditions_of(where), "ignore": names_of(ignore or ())}
            flags |= reading_flags_of(definitions)
            batch = self._connection.retrying(lambda: read_table(axes, flags, self._connection.front))[0].batches[-1]
            fill_labels(batch, stated)
        else:
            data = axes
            if values is not None:
                kind = kind or ("counts" if response is None else "signals")
                levels = reading.pop("levels", None)
                data = Batch(as_named_by(axes, settings), values, kind, weights, shots, errors, levels=levels)
            for name in [*reading, *(["where"] if where else []), *(["ignore"] if ignore else [])]:
                raise TypeError(f"{name} is no option of append with arrays")
            of_axes = columns_named(data.axes, names)
            for name in set(names) - of_axes.keys():
                raise InvalidInput(
                    f"labels names {name!r}, but the axes have no such column; give a dict with its values"
                )
            data = dataclasses.replace(data, labels={**(data.labels or {}), **of_axes, **stated})
            if process or prepared is not None or preparations is not None:
                data = with_preparations(data, prepared, by_name=preparations is not None)
            batch = given.batch_message(given.as_read_by(data, definitions), self._two_j)[0]
        if definitions.ByteSize():
            definitions.preparations.extend(() if preparations is not None else batch.definitions.preparations)
            batch.definitions.CopyFrom(definitions)
        if batch_id is None:
            batch_id = uuid.uuid4().hex
        request = pb.AppendBatchRequest(name=self.name, batch_id=_id_of(batch_id), batch=batch)
        request.batch_id = request.batch_id or uuid.uuid4().hex
        try:
            return info_of(self._connection.persist("AppendBatch", request).run)
        except (Unavailable, Cancelled) as error:
            advice = f". The batch may be stored or not: send it again with the batch id '{request.batch_id}'"
            open_outcome = type(error)(str(error) + ("" if "with the batch id" in str(error) else advice))
            open_outcome.batch_id = request.batch_id
            raise open_outcome from None

    def retract(self, batch_id: str | float, *, undo: bool = False) -> RunInfo:
        """Leaves a batch out of estimates, plans and exports. It stays on disk, and `undo` brings it back."""
        request = pb.RetractBatchRequest(name=self.name, batch_id=_id_of(batch_id), undo=bool(undo))
        return info_of(self._connection.persist("RetractBatch", request).run)

    @overload
    def estimate(self, *, by: Names, **options: Any) -> Series: ...
    @overload
    def estimate(self, **options: Unpack[Options]) -> Reconstruction: ...
    def estimate(self, **options: Any) -> Reconstruction | Series:
        """From what is stored now, with the options of Client.reconstruct. "batch" is a label too: each batch's id."""
        with collecting_doubts() as doubts:
            request = pb.EstimateRunRequest(name=self.name, options=self._options(options))
        return result_in(self._connection.persist("EstimateRun", request), doubts)

    def _options(self, options: Mapping[str, Any]) -> pb.ReconstructOptions:
        given.two_j_of(self.spin, options.get("particles"))
        return options_message(options)

    def plan(
        self,
        *,
        quantity: str = "rho",
        error: float = 0,
        axis_count: float = 0,
        shots: float = 0,
        noise: float = 0,
        **options: Unpack[Options],
    ) -> Round:
        """The next round of a closed loop that measures `quantity` until its standard error is `error`.

        Append each round as one batch, and publish the last Round's estimate. The options are those of
        Client.reconstruct. By default a round has three times the fewest axes, and as many `shots` on each as suits.
        """
        request = pb.PlanRunRequest(
            name=self.name,
            options=self._options(options),
            quantity=quantity,
            error=real(error, "the error"),
            axis_count=whole(axis_count, "axis_count"),
            shots=whole(shots, "shots", 0, 10**12),
            noise=real(noise, "the noise"),
        )
        plan = self._connection.persist("PlanRun", request)
        warn(plan.warnings)
        each = floats(plan.axes.shots).astype(np.int64)
        axes = Axes(floats(plan.axes.theta), floats(plan.axes.phi), axis_shots=each)
        estimate = quantity_of(plan.estimate) if plan.estimate.name else None
        return Round(axes, each, estimate, plan.finished, plan.expected_error or None, int(plan.shots_needed) or None)

    @overload
    def watch(self, *, by: Names, **options: Any) -> Generator[Series, None, None]: ...
    @overload
    def watch(
        self, *, until: str | None = None, error: float = 0, interval: float = 1, **options: Unpack[Options]
    ) -> Generator[Reconstruction, None, None]: ...
    def watch(
        self, *, until: str | None = None, error: float = 0, interval: float = 1, **options: Any
    ) -> Generator[Reconstruction | Series, None, None]:
        """Yields a fresh estimate as data arrive, at most every `interval` seconds, and always the newest.

        It ends once the standard error of the quantity `until` is at most `error`, at every point of a series. It
        goes on while repeats disagree and the error bars do not hold that.
        """
        request = pb.WatchRunRequest(
            name=self.name,
            options=self._options(options),
            until_quantity=until or "",
            until_error=real(error, "the error"),
            interval_seconds=real(interval, "the interval"),
            heartbeat_seconds=WATCH_HEARTBEAT_SECONDS,
        )

        def connect() -> tuple[Generator[Any, None, None], Any]:
            updates = self._connection.watch(request)
            return updates, next(updates)

        seen = -1
        while True:
            updates, update = self._connection.retrying(connect)
            with contextlib.closing(updates), contextlib.suppress(Unavailable):
                while update is not None:
                    revision = update.run.revision or update.run.batch_count  # Release 1.1 has none.
                    if not update.heartbeat and revision != seen:
                        seen, is_series = revision, update.HasField("series")
                        yield (Series(update.series) if is_series else result_of(update.reconstruction, quiet=True))
                    if update.finished:
                        warn_of_series(update.series)
                        warn(update.reconstruction.warnings)
                        return
                    update = next(updates, None)

    def export(self, *, where: Conditions | None = None, batch_ids: bool = False) -> Batch:
        """What is stored and not retracted, in order, as NumPy arrays. With `batch_ids` its labels include "batch"."""
        request, parts, kind = pb.ExportRunRequest(name=self.name, where=conditions_of(where)), [], "counts"
        while True:
            page = self._connection.persist("ExportRun", request)
            for part, batch_id in zip(page.batches, page.batch_ids if batch_ids else ()):
                fill_labels(part, {"batch": batch_id})
            parts += page.batches
            kind = page.run.value_kind or kind
            if not page.next_page_token:
                break
            request.page_token = page.next_page_token
        return batch_of(parts, self._two_j, kind)

    def delete(self) -> None:
        """Removes the run and all its data."""
        self.info()
        # Once the run was seen, finding it gone means that an earlier try got through.
        with contextlib.suppress(NotFound):
            self._connection.persist("DeleteRun", pb.DeleteRunRequest(name=self.name))
