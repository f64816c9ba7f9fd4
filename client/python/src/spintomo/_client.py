"""The calls of the server, with NumPy arrays in and out."""

from __future__ import annotations

import secrets
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments as given
from ._arguments import Axes, AxesLike, Batch, Floats, SpinLike
from ._connection import Connection, PathLike
from ._errors import InvalidInput, warn
from ._local_server import LocalServer
from ._results import Reconstruction, ServerInfo, floats, matrix_of, reconstruction_of
from ._runs import Run, RunInfo, info_of
from .v1 import spintomo_pb2 as pb

_VALUES_IN_A_MESSAGE = 1 << 17
_OPERATORS = {
    "chebyshev": pb.OPERATOR_KIND_CHEBYSHEV,
    "polarization": pb.OPERATOR_KIND_POLARIZATION,
    "dequantizer": pb.OPERATOR_KIND_DEQUANTIZER,
    "quantizer": pb.OPERATOR_KIND_QUANTIZER,
    "stratonovich-weyl": pb.OPERATOR_KIND_STRATONOVICH_WEYL,
    "rotation": pb.OPERATOR_KIND_ROTATION,
    "legendre": pb.OPERATOR_KIND_SCHWINGER_LEGENDRE,
    "zemach": pb.OPERATOR_KIND_ZEMACH_LEGENDRE,
}


def _as_batch(item: Any, kind: str) -> Batch:
    if isinstance(item, Batch):
        return item
    if isinstance(item, (tuple, list)) and len(item) == 2:
        return Batch(item[0], item[1], kind)
    if isinstance(item, (tuple, list)) and len(item) == 3:
        theta, phi = (given.numbers(angles, "the angles").ravel() for angles in item[:2])
        if len(theta) == len(phi):
            return Batch(np.column_stack([theta, phi]), item[2], kind)
    raise InvalidInput("a measurement must be (theta, phi, values), (axes, values) or a Batch")


class Client:
    """Blocking calls to a spintomo server.

    A spin is 3.5 or "7/2". Axes are rows of (theta, phi) in radians, an Axes or, to evaluate on, a name such as
    "gauss". A state is a name such as "cat", a matrix, a ket, a QuTiP object or a Reconstruction. Index 0 is m = +j.
    """

    def __init__(
        self,
        address: str = "127.0.0.1:50051",
        *,
        timeout: float | None = None,
        retry_seconds: float | None = None,
        tls: bool = False,
        tls_ca: PathLike | None = None,
        client_cert: PathLike | None = None,
        client_key: PathLike | None = None,
        token_file: PathLike | None = None,
    ) -> None:
        """`timeout` bounds each call in seconds. Calls on runs wait `retry_seconds` for a server that is away or busy:
        by default 120, but 2 for one that has never answered.
        """
        self._connection = Connection(address, timeout, retry_seconds, tls, tls_ca, client_cert, client_key, token_file)
        self._server: LocalServer | None = None

    @classmethod
    def local(cls, *, executable: PathLike | None = None, store: PathLike | None = None) -> Client:
        """Starts the installed spintomo-server on a free loopback port. It stops with the client."""
        server = LocalServer(executable, store)
        client = cls(server.address, retry_seconds=2)
        client._server = server
        return client

    @property
    def address(self) -> str:
        return self._connection.address

    def close(self) -> None:
        self._connection.close()
        if self._server is not None:
            self._server.stop()

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

    def reconstruct(
        self,
        axes: AxesLike,
        values: ArrayLike,
        *,
        kind: str = "counts",
        spin: SpinLike | None = None,
        weights: ArrayLike | None = None,
        **options: Any,
    ) -> Reconstruction:
        """The state behind `values`, which have a row for each axis.

        `kind` is "counts", "probabilities" or "populations"; or "husimi" or "wigner", which have one value an axis
        and need `spin`. The options are method ("linear", "projected", "mle"), target, readout, max_rank, tolerance,
        max_iterations, rho_only, all_quantities, multipoles, elements and residuals.
        """
        batch, two_j = given.batch_message(Batch(axes, values, kind, weights), given.two_j_of(spin))
        if len(batch.values) <= 32 * _VALUES_IN_A_MESSAGE:
            request = pb.ReconstructRequest(two_j=two_j, options=given.options_message(**options), batches=[batch])
            return self._finish(self._connection.call("Reconstruct", request).reconstruction)
        angles, table = (
            given.numbers(axes, "the axes"),
            given.numbers(values, "the values").reshape(len(batch.theta), -1),
        )
        all_weights, step = floats(batch.weights), _VALUES_IN_A_MESSAGE // table.shape[1]
        parts = (slice(first, first + step) for first in range(0, len(table), step))
        batches = (Batch(angles[part], table[part], kind, all_weights[part]) for part in parts)
        return self.reconstruct_stream(batches, spin=two_j / 2, **options)

    def reconstruct_stream(
        self, measurements: Iterable[Any], *, kind: str = "counts", spin: SpinLike | None = None, **options: Any
    ) -> Reconstruction:
        """Sends each (theta, phi, values), (axes, values) or Batch as it is yielded, and answers at the end.

        Nothing is stored: for a measurement that must survive a failure, use create_run.
        """

        def requests(two_j: int, settings: pb.ReconstructOptions | None) -> Iterator[pb.ReconstructStreamRequest]:
            for number, item in enumerate(measurements, 1):
                try:
                    batch, two_j = given.batch_message(_as_batch(item, kind), two_j)
                except InvalidInput as error:
                    raise InvalidInput(f"batch {number}: {error}") from None
                yield pb.ReconstructStreamRequest(two_j=two_j, options=settings, batch=batch)
                settings = None
            if settings is not None:
                raise InvalidInput("there are no measurements; yield at least one")

        stream = requests(given.two_j_of(spin), given.options_message(**options))
        return self._finish(self._connection.send("ReconstructStream", stream).reconstruction)

    @staticmethod
    def _finish(message: pb.Reconstruction) -> Reconstruction:
        warn(message.warnings)
        return reconstruction_of(message)

    def _map(self, kind: pb.MapKind, state: Any, axes: AxesLike, spin: SpinLike | None) -> Floats:
        request = pb.ComputeMapRequest(
            two_j=given.two_j_of(spin), kind=kind, state=given.state_message(state), axes=given.axes_message(axes)
        )
        response = self._connection.call("ComputeMap", request)
        return floats(response.values).reshape(len(response.axes.theta), -1)

    def tomogram(self, state: Any, axes: AxesLike, *, spin: SpinLike | None = None) -> Floats:
        """The probability of each outcome, with a row for each axis."""
        return self._map(pb.MAP_KIND_TOMOGRAM, state, axes, spin)

    def husimi(self, state: Any, axes: AxesLike, *, spin: SpinLike | None = None) -> Floats:
        """Q at each axis, as QuTiP's spin_q_function."""
        return self._map(pb.MAP_KIND_HUSIMI, state, axes, spin).ravel()

    def wigner(self, state: Any, axes: AxesLike, *, spin: SpinLike | None = None) -> Floats:
        """W at each axis: QuTiP's spin_wigner times sqrt(4 pi / (2j + 1))."""
        return self._map(pb.MAP_KIND_WIGNER, state, axes, spin).ravel()

    def simulate(
        self,
        state: Any,
        axes: AxesLike,
        shots: float,
        *,
        spin: SpinLike | None = None,
        seed: float | None = None,
        readout: ArrayLike | None = None,
    ) -> NDArray[np.int64]:
        """Simulated counts, with a row for each axis. Without a seed, each call draws anew."""
        request = pb.SimulateRequest(
            two_j=given.two_j_of(spin),
            state=given.state_message(state),
            axes=given.axes_message(axes),
            shots=given.whole(shots, "shots", 1, 2**63 - 1),
            seed=secrets.randbits(53) if seed is None else given.whole(seed, "the seed", 0, 2**63 - 1),
        )
        given.fill_readout(request, readout)
        response = self._connection.call("Simulate", request)
        warn(response.warnings)
        return floats(response.batch.values).astype(np.int64).reshape(-1, response.two_j + 1)

    def axes(
        self,
        axes: AxesLike,
        spin: SpinLike,
        *,
        shots: float | None = None,
        after: AxesLike | None = None,
        after_shots: ArrayLike | None = None,
    ) -> Axes:
        """Named or given axes with a forecast of their error.

        `after` are axes that are already measured, with `after_shots` on each: "optimal:N" then completes them.
        """
        request = pb.GenerateAxesRequest(
            two_j=given.two_j_of(spin),
            axes=given.axes_message(axes),
            shots=0 if shots is None else given.whole(shots, "shots", 1, 2**63 - 1),
        )
        if after is not None:
            count = given.fill_axes(request.after, given.numbers(after, "the earlier axes"))
            if after_shots is not None:
                each = given.numbers(after_shots, "after_shots")
                given.fill(request.after, "weights", np.full(count, each.item()) if each.size == 1 else each)
        response = self._connection.call("GenerateAxes", request)
        weights = floats(response.axes.weights) if response.axes.weights else None
        forecast = (response.shots, response.determined_parameters, response.expected_error, response.error_ratio)
        return Axes(
            floats(response.axes.theta), floats(response.axes.phi), weights, *(forecast if response.shots else ())
        )

    def operator(
        self,
        kind: str,
        spin: SpinLike,
        *,
        axis: ArrayLike = (0, 0),
        rank: float | None = None,
        order: float = 0,
        m: SpinLike | None = None,
        angle: float | None = None,
    ) -> NDArray[np.complex128]:
        """One of the paper's operators; the kinds and their arguments are those of `spintomo operator`."""
        angles = given.numbers(axis, "the axis").ravel()
        if len(angles) != 2:
            raise InvalidInput("the axis must be (theta, phi)")
        if rank is None and kind in ("chebyshev", "polarization", "legendre", "zemach"):
            raise InvalidInput(f"the {kind} operator needs a rank")
        if angle is None and kind == "rotation":
            raise InvalidInput("the rotation operator needs an angle")
        request = pb.ComputeOperatorRequest(
            two_j=given.two_j_of(spin),
            kind=given.choice(kind, _OPERATORS, "kind"),
            theta=angles[0],
            phi=angles[1],
            rank=given.whole(rank or 0, "the rank"),
            order=given.whole(order, "the order", -(2**31)),
            m=given.real(spin if m is None else m, "m"),
            angle=given.real(angle or 0, "the angle"),
        )
        return matrix_of(self._connection.call("ComputeOperator", request).matrix)

    def transition(
        self,
        spin: SpinLike,
        *,
        beta: ArrayLike | None = None,
        strength: float | None = None,
        detuning: float = 0,
        time: ArrayLike | None = None,
        sweep_rate: float = 0,
    ) -> Floats:
        """Transition probabilities for a tilt `beta`; or under H = strength Jx + detuning Jz, in angular frequencies,
        after `time` or after a sweep of the detuning. An array of tilts or times gives a matrix for each.
        """
        if beta is None and strength is None:
            raise InvalidInput("give beta, or strength with time or sweep_rate")
        request = pb.ComputeTransitionsRequest(
            two_j=given.two_j_of(spin),
            strength=given.real(strength or 0, "the strength"),
            detuning=given.real(detuning, "the detuning"),
            sweep_rate=given.real(sweep_rate, "the sweep rate"),
        )
        shape: tuple[int, ...] = ()
        for field, cases in (("betas", beta), ("times", time)):
            if cases is not None:
                array = given.numbers(cases, field)
                given.fill(request, field, array)
                shape = array.shape
        response = self._connection.call("ComputeTransitions", request)
        return floats(response.probabilities).reshape(*shape, response.two_j + 1, response.two_j + 1)

    def create_run(self, name: str, spin: SpinLike, *, exist_ok: bool = False) -> Run:
        """A run that the server keeps on disk. With `exist_ok`, one that already holds data goes on."""
        request = pb.CreateRunRequest(name=name, two_j=given.two_j_of(spin), exist_ok=bool(exist_ok))
        return Run(self._connection, self._connection.persist("CreateRun", request).run, self)

    def run(self, name: str) -> Run:
        return Run(self._connection, self._connection.persist("GetRun", pb.GetRunRequest(name=name)).run, self)

    def list_runs(self) -> list[RunInfo]:
        runs: list[RunInfo] = []
        request = pb.ListRunsRequest()
        while True:
            page = self._connection.persist("ListRuns", request)
            runs += map(info_of, page.runs)
            if not page.next_page_token:
                return runs
            request.page_token = page.next_page_token

    def info(self) -> ServerInfo:
        response = self._connection.call("GetServerInfo", pb.GetServerInfoRequest(client="python"))
        return ServerInfo(response.version, {limit.name: limit.value for limit in response.limits})
