"""Runs that the server keeps on disk. Their calls retry while it is away."""

from __future__ import annotations

import contextlib
import uuid
from collections.abc import Generator
from dataclasses import dataclass
from datetime import datetime, timezone
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments as given
from ._arguments import AxesLike, Batch, Floats
from ._connection import WATCH_HEARTBEAT_SECONDS, Connection
from ._errors import Cancelled, NotFound, Unavailable, warn
from ._results import Reconstruction, floats, reconstruction_of
from .v1 import spintomo_pb2 as pb


@dataclass(frozen=True)
class RunInfo:
    name: str
    spin: float
    value_kind: str | None
    batch_count: int
    axis_count: int
    shot_count: int
    stored_bytes: int
    created: datetime
    updated: datetime


def info_of(run: pb.Run) -> RunInfo:
    created, updated = (datetime.fromtimestamp(time, timezone.utc) for time in (run.create_time, run.update_time))
    counts = (run.batch_count, run.axis_count, run.shot_count, run.stored_bytes)
    return RunInfo(run.name, run.two_j / 2, run.value_kind or None, *counts, created, updated)


class Run:
    """From Client.create_run or Client.run."""

    def __init__(self, connection: Connection, run: pb.Run, owner: object) -> None:
        self.name, self.spin = run.name, run.two_j / 2
        self._connection, self._two_j = connection, run.two_j
        self._owner = owner  # A local server lives as long as its client.

    def __repr__(self) -> str:
        return f"Run({self.name!r}, spin={self.spin})"

    def info(self) -> RunInfo:
        return info_of(self._connection.persist("GetRun", pb.GetRunRequest(name=self.name)).run)

    def append(
        self,
        axes: AxesLike,
        values: ArrayLike,
        *,
        kind: str = "counts",
        weights: ArrayLike | None = None,
        batch_id: str | float | None = None,
    ) -> RunInfo:
        """Returns once the batch is on disk. An id that is sent again counts once; by default it is fresh.

        Unavailable and Cancelled leave it open whether the batch is stored. Send it again with their `batch_id`.
        """
        if batch_id is None:
            batch_id = uuid.uuid4().hex
        request = pb.AppendBatchRequest(
            name=self.name,
            batch_id=batch_id if isinstance(batch_id, str) else str(given.whole(batch_id, "batch_id", 0, 2**63)),
            batch=given.batch_message(Batch(axes, values, kind, weights), self._two_j)[0],
        )
        request.batch_id = request.batch_id or uuid.uuid4().hex
        try:
            return info_of(self._connection.persist("AppendBatch", request).run)
        except (Unavailable, Cancelled) as error:
            advice = f". The batch may be stored or not: send it again with the batch id '{request.batch_id}'"
            open_outcome = type(error)(str(error) + ("" if "with the batch id" in str(error) else advice))
            open_outcome.batch_id = request.batch_id
            raise open_outcome from None

    def estimate(self, **options: Any) -> Reconstruction:
        """From what is stored now, with the options of Client.reconstruct."""
        request = pb.EstimateRunRequest(name=self.name, options=given.options_message(**options))
        message = self._connection.persist("EstimateRun", request).reconstruction
        warn(message.warnings)
        return reconstruction_of(message)

    def watch(
        self, *, until: str | None = None, error: float = 0, interval: float = 1, **options: Any
    ) -> Generator[Reconstruction, None, None]:
        """Yields a fresh estimate as data arrive, at most every `interval` seconds, and always the newest.

        It ends once the standard error of the quantity `until` is at most `error`.
        """
        request = pb.WatchRunRequest(
            name=self.name,
            options=given.options_message(**options),
            until_quantity=until or "",
            until_error=given.real(error, "the error"),
            interval_seconds=given.real(interval, "the interval"),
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
                    if not update.heartbeat and update.run.batch_count != seen:
                        seen = update.run.batch_count
                        yield reconstruction_of(update.reconstruction)
                    if update.finished:
                        warn(update.reconstruction.warnings)
                        return
                    update = next(updates, None)

    def export(self) -> Batch:
        """Everything that is stored, in order, as NumPy arrays."""
        request, parts, kind = pb.ExportRunRequest(name=self.name), [], "counts"
        while True:
            page = self._connection.persist("ExportRun", request)
            parts += page.batches
            kind = page.run.value_kind or kind
            if not page.next_page_token:
                break
            request.page_token = page.next_page_token

        def values_of(part: pb.Batch) -> Floats:
            return np.eye(self._two_j + 1)[part.levels[:]].ravel() if part.levels else floats(part.values)

        theta, phi, weights = (
            np.concatenate([[], *(getattr(part, field)[:] for part in parts)]) for field in ("theta", "phi", "weights")
        )
        values = np.concatenate([[], *map(values_of, parts)])
        table = values if kind in ("Q", "W") else values.reshape(-1, self._two_j + 1)
        return Batch(np.column_stack([theta, phi]), table, kind, weights if len(weights) else None)

    def delete(self) -> None:
        self.info()
        # Once the run was seen, finding it gone means that an earlier try got through.
        with contextlib.suppress(NotFound):
            self._connection.persist("DeleteRun", pb.DeleteRunRequest(name=self.name))
