"""The calls of the server, with NumPy arrays in and out."""

from __future__ import annotations

import secrets
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments as given
from ._apparatus import as_named_by, two_j_in
from ._arguments import Axes, AxesLike, Floats, SpinLike
from ._batches import VALUES_IN_A_MESSAGE, batch_of, parts_of
from ._channels import Process
from ._connection import Connection, PathLike
from ._errors import InvalidInput, collecting_doubts, warn
from ._label_columns import axes_in
from ._local_server import LocalServer
from ._numbers import choice, fill, numbers, real, whole
from ._options import AllOptions, Names, Options, fill_options, options_message
from ._preparations import prepared_in, rows_of
from ._records import ServerInfo
from ._requests import Data, as_batch, follow_data, request_of
from ._results import Reconstruction, floats, matrix_of
from ._runs import Run, RunInfo, info_of
from ._series import Series, result_in
from .v1 import spintomo_pb2 as pb

if TYPE_CHECKING:
    from typing_extensions import Unpack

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


def _fill_simulated_preparations(request: pb.SimulateRequest, preparations: Any) -> None:
    if np.isscalar(preparations):
        request.prepared.name = f"preparations:{whole(preparations, 'the number of preparations', 1)}"
    elif isinstance(preparations, Mapping) and "theta" not in preparations and prepared_in(preparations) is None:
        given.fill_preparations(request, preparations)
    else:
        given.fill_axes(request.prepared, rows_of(preparations))


class Client:
    """Blocking calls to a spintomo server.

    A spin is 3.5 or "7/2". Axes are rows of (theta, phi) in radians, an Axes or, to evaluate on, a name such as
    "gauss". To simulate, plan or reconstruct, they may be pulses such as "x90(0,1)", or names in `settings`. A state is
    a name such as "cat", a matrix, a ket, a QuTiP object or a Reconstruction. Index 0 is m = +j.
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
        web: str | None = None,
    ) -> None:
        """`timeout` bounds each call in seconds. Calls on runs wait `retry_seconds` for a server that is away or busy:
        by default 120, but 2 for one that has never answered. `web` is the address of a `spintomo web`, which then
        reads files and whole tables in place of the installed program. It gets the same token and `tls_ca`.
        """
        self._connection = Connection(
            address, timeout, retry_seconds, tls, tls_ca, client_cert, client_key, token_file, web
        )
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
        """HOST:PORT of the server."""
        return self._connection.address

    def _has_running_server(self) -> bool:
        return self._server is not None and self._server.is_running()

    def close(self) -> None:
        """Ends the connection, and the server that Client.local started."""
        self._connection.close()
        if self._server is not None:
            self._server.stop()

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

    @overload
    def reconstruct(self, axes: Any, values: ArrayLike | None = None, *, by: Names, **options: Any) -> Series: ...
    @overload
    def reconstruct(
        self,
        axes: Any,
        values: ArrayLike | None = None,
        *,
        kind: str | None = None,
        spin: SpinLike | None = None,
        weights: ArrayLike | None = None,
        shots: ArrayLike | None = None,
        errors: ArrayLike | None = None,
        labels: Mapping[str, Any] | None = None,
        **options: Unpack[AllOptions],
    ) -> Reconstruction: ...
    def reconstruct(
        self,
        axes: Any,
        values: ArrayLike | None = None,
        *,
        kind: str | None = None,
        spin: SpinLike | None = None,
        weights: ArrayLike | None = None,
        shots: ArrayLike | None = None,
        errors: ArrayLike | None = None,
        labels: Mapping[str, Any] | None = None,
        **options: Any,
    ) -> Reconstruction | Series:
        """The state behind `values`, which have a row for each axis. Labels of pandas, xarray and dicts count.

        `kind` is "counts", "probabilities", "populations", "outcomes" or "atoms", as in Batch; or "husimi" or
        "wigner", which have one value an axis and need `spin`; or "signals", "parity" or "summaries". With `response`
        it is "signals" by default. If the rows of `readout` or `response` have names, there is a column for each.

        Without `values`, the first argument is a Batch, a DataFrame, or the path of any file that the command line
        reads, or a list of such paths. The keywords of ReadingOptions then say how to read it.
        With `values`, levels="ascending" says that they, or their level numbers, start at m = -j.

        The other keywords are those of Options, such as method and target. With `by` the result is a Series. It,
        `where` and `repeats` name columns of a table or of the axes, or `labels` as in Batch.
        """
        extras = {"weights": weights, "shots": shots, "errors": errors, "labels": labels}
        return self._reconstruct(Data(axes, values, kind, spin, extras), options)

    def _reconstruct(self, data: Data, options: Mapping[str, Any]) -> Reconstruction | Series:
        with collecting_doubts() as doubts:
            request, summary = request_of(data, options, self._connection.front)
        batch = request.batches[-1]
        if len(batch.values) + axes_in(batch) <= 32 * VALUES_IN_A_MESSAGE:
            return result_in(self._connection.call("Reconstruct", request), doubts, summary)
        parts = (part for each in request.batches for part in parts_of(each))
        stream = (
            pb.ReconstructStreamRequest(two_j=request.two_j, options=None if number else request.options, batch=part)
            for number, part in enumerate(parts)
        )
        return result_in(self._connection.send("ReconstructStream", stream), doubts, summary)

    @overload
    def process(self, axes: Any, values: ArrayLike | None = None, *, by: Names, **options: Any) -> Series: ...
    @overload
    def process(self, axes: Any, values: ArrayLike | None = None, **options: Any) -> Process: ...
    def process(
        self,
        axes: Any,
        values: ArrayLike | None = None,
        *,
        prepared: Any = None,
        preparations: Any = None,
        kind: str | None = None,
        spin: SpinLike | None = None,
        weights: ArrayLike | None = None,
        shots: ArrayLike | None = None,
        errors: ArrayLike | None = None,
        labels: Mapping[str, Any] | None = None,
        **options: Any,
    ) -> Reconstruction | Series:
        """The channel between what was `prepared` and the `values`. Errors of preparation count as the channel's.

        `prepared` has (theta, phi) of a coherent state for each row of the values, or a name among `preparations`,
        which is a dict of states. If all share the axes, the values may also be a stack with a layer for each. A table
        gives them in its columns prep_theta and prep_phi, or prepared.

        `target` is the gate: pulses such as "x90 y45", or a unitary. All else is as for reconstruct.
        """
        extras = {"weights": weights, "shots": shots, "errors": errors, "labels": labels}
        data = Data(axes, values, kind, spin, extras, is_of_channel=True, prepared=prepared)
        return self._reconstruct(data, {**options, "preparations": preparations})

    @overload
    def reconstruct_stream(self, measurements: Iterable[Any], *, by: Names, **options: Any) -> Series: ...
    @overload
    def reconstruct_stream(
        self,
        measurements: Iterable[Any],
        *,
        kind: str = "counts",
        spin: SpinLike | None = None,
        **options: Unpack[Options],
    ) -> Reconstruction: ...
    def reconstruct_stream(
        self, measurements: Iterable[Any], *, kind: str = "counts", spin: SpinLike | None = None, **options: Any
    ) -> Reconstruction | Series:
        """Sends each (theta, phi, values), (axes, values) or Batch as it is yielded, and answers at the end.

        Nothing is stored: for a measurement that must survive a failure, use create_run. For a series, yield each as a
        Batch with its labels, in any order.
        """

        def requests(two_j: int, analysed: pb.ReconstructOptions) -> Iterator[pb.ReconstructStreamRequest]:
            settings: pb.ReconstructOptions | None = analysed
            own_kind = "signals" if analysed.HasField("response") and kind == "counts" else kind
            for number, item in enumerate(measurements, 1):
                try:
                    data = given.as_read_by(as_batch(item, own_kind), analysed)
                    batch, two_j = given.batch_message(data, two_j or two_j_in(analysed))
                except InvalidInput as error:
                    raise InvalidInput(f"batch {number}: {error}") from None
                if settings is not None:
                    follow_data(batch, settings)
                yield pb.ReconstructStreamRequest(two_j=two_j, options=settings, batch=batch)
                settings = None
            if settings is not None:
                raise InvalidInput("there are no measurements; yield at least one")

        with collecting_doubts() as doubts:
            stream = requests(given.two_j_of(spin, options.get("particles")), options_message(options))
            response = self._connection.send("ReconstructStream", stream)
        return result_in(response, doubts)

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
        state: Any = None,
        axes: AxesLike | None = None,
        shots: ArrayLike | None = None,
        *,
        spin: SpinLike | None = None,
        seed: float | None = None,
        readout: Any = None,
        particles: float | None = None,
        depolarise: float = 0,
        dephase: float = 0,
        drift: ArrayLike | None = None,
        contrast_loss: float = 0,
        area_error: float = 0,
        detuning: float = 0,
        flips: ArrayLike = 0,
        detection_noise: float = 0,
        response: Any = None,
        settings: Any = None,
        signal_noise: float = 0,
        summaries: bool = False,
        gate: Any = None,
        preparations: Any = None,
        isotropic_noise: float = 0,
    ) -> Any:
        """Simulated counts of each m, with a row for each axis. Anything else is a Batch: the outcomes with
        `detection_noise`, counts of named outcomes, signals, or summaries.

        `shots` is a number, or one for each axis; by default those of a plan. Without a seed, each call draws anew.
        The faults are those of `spintomo simulate`.

        A `gate` in place of the state is pulses or a unitary. The Batch then has all axes after each of the
        `preparations`, which are a number of coherent states, their directions, or a dict of states.
        """
        if axes is None or (state is None) == (gate is None):
            raise InvalidInput("give the axes, and one of state and gate")
        if gate is not None and particles:
            raise InvalidInput("a gate acts on one spin; give spin in place of particles")
        message, each = given.planned_axes_message(as_named_by(axes, settings), shots)
        request = pb.SimulateRequest(
            two_j=given.two_j_of(spin, particles),
            state=None if state is None else given.state_message(state),
            gate=None if gate is None else given.state_message(gate),
            isotropic_noise=real(isotropic_noise, "isotropic_noise"),
            axes=message,
            shots=each,
            seed=secrets.randbits(53) if seed is None else whole(seed, "the seed", 0, 2**63 - 1),
            depolarise=real(depolarise, "depolarise"),
            dephase=real(dephase, "dephase"),
            contrast_loss=real(contrast_loss, "contrast_loss"),
            signal_noise=real(signal_noise, "signal_noise"),
            summaries=bool(summaries),
        )
        if preparations is not None:
            _fill_simulated_preparations(request, preparations)
        if drift is not None:
            angles = numbers(drift, "the drift").ravel()
            fill(request, "drift", np.r_[0, 0, angles] if len(angles) == 1 else angles)
        detector = {"readout": readout, "flips": flips, "detection_noise": detection_noise}
        pulses = {"area_error": area_error, "detuning": detuning, "settings": settings}
        fill_options(request, {**detector, **pulses, "response": response})
        simulated = self._connection.call("Simulate", request)
        warn(simulated.warnings)
        if gate is not None:
            simulated.batch.definitions.preparations.extend(request.preparations)
        if gate is not None or simulated.batch.kind != pb.VALUE_KIND_COUNTS or simulated.batch.outcomes:
            return batch_of([simulated.batch], simulated.two_j)
        return floats(simulated.batch.values).astype(np.int64).reshape(-1, simulated.two_j + 1)

    def axes(
        self,
        axes: AxesLike,
        spin: SpinLike | None = None,
        *,
        shots: ArrayLike | None = None,
        after: AxesLike | None = None,
        after_shots: ArrayLike | None = None,
        state: Any = None,
        quantity: str = "",
        error: float = 0,
        noise: float = 0,
        signal_noise: float = 0,
        even_shots: bool = False,
        **options: Unpack[Options],
    ) -> Axes:
        """Named or given axes with a forecast of their error.

        `after` are axes that are already measured, with `after_shots` on each: "optimal:N" then completes them. With
        the `state` to expect, it plans the axes and their shots for `quantity`, or for the standard `error` that is
        wanted of that. Axes that are too few to fix a fidelity are planned for its bound from positivity. The options
        describe the analysis, as for reconstruct.

        "preparations" or "preparations:N" lists the directions of coherent states that show a channel.
        "two-level" lists pulses between any two levels. With a `state`, pulses, unitaries and the axes of a detector
        that does not resolve the levels get their shots shared out, unless `even_shots` is set.
        """
        message, each = given.planned_axes_message(as_named_by(axes, options.get("settings")), shots)
        request = pb.GenerateAxesRequest(
            two_j=given.two_j_of(spin, options.get("particles")),
            axes=message,
            shots=each,
            options=options_message(options) if options else None,
            state=None if state is None else given.state_message(state),
            quantity=quantity,
            error=real(error, "the error"),
            noise=real(noise, "the noise"),
            signal_noise=real(signal_noise, "signal_noise"),
            even_shots=bool(even_shots),
        )
        if after is not None:
            count = given.fill_axes(request.after, as_named_by(after, options.get("settings")))
            del request.after.weights[:]
            after_shots = after.axis_shots if after_shots is None and isinstance(after, Axes) else after_shots
            if after_shots is not None:
                earlier = numbers(after_shots, "after_shots")
                fill(request.after, "weights", np.full(count, earlier.item()) if earlier.size == 1 else earlier)
        response = self._connection.call("GenerateAxes", request)
        known = response.shots > 0
        return Axes(
            floats(response.axes.theta),
            floats(response.axes.phi),
            floats(response.axes.weights) if response.axes.weights else None,
            response.shots or None,
            response.determined_parameters or None,
            response.expected_error if known else None,
            response.error_ratio or None,
            floats(response.axes.shots).astype(np.int64) if response.axes.shots else None,
            response.quantity_error or None,
            int(response.shots_needed) or None,
            tuple(response.axes.pulses) or None,
            tuple(response.axes.settings) or None,
            response.quantity_low if response.from_positivity else None,
            response.quantity_value if response.from_positivity else None,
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
        angles = numbers(axis, "the axis").ravel()
        if len(angles) != 2:
            raise InvalidInput("the axis must be (theta, phi)")
        if rank is None and kind in ("chebyshev", "polarization", "legendre", "zemach"):
            raise InvalidInput(f"the {kind} operator needs a rank")
        if angle is None and kind == "rotation":
            raise InvalidInput("the rotation operator needs an angle")
        request = pb.ComputeOperatorRequest(
            two_j=given.two_j_of(spin),
            kind=choice(kind, _OPERATORS, "kind"),
            theta=angles[0],
            phi=angles[1],
            rank=whole(rank or 0, "the rank"),
            order=whole(order, "the order", -(2**31)),
            m=real(spin if m is None else m, "m"),
            angle=real(angle or 0, "the angle"),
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
            strength=real(strength or 0, "the strength"),
            detuning=real(detuning, "the detuning"),
            sweep_rate=real(sweep_rate, "the sweep rate"),
        )
        shape: tuple[int, ...] = ()
        for field, cases in (("betas", beta), ("times", time)):
            if cases is not None:
                array = numbers(cases, field)
                fill(request, field, array)
                shape = array.shape
        response = self._connection.call("ComputeTransitions", request)
        return floats(response.probabilities).reshape(*shape, response.two_j + 1, response.two_j + 1)

    def create_run(
        self, name: str, spin: SpinLike | None = None, *, exist_ok: bool = False, particles: float | None = None
    ) -> Run:
        """A run that the server keeps on disk. With `exist_ok`, one that already holds data goes on."""
        request = pb.CreateRunRequest(
            name=name, two_j=given.two_j_of(spin, particles), exist_ok=bool(exist_ok), particles=bool(particles)
        )
        return Run(self._connection, self._connection.persist("CreateRun", request).run, self)

    def run(self, name: str) -> Run:
        """The stored run of that name."""
        return Run(self._connection, self._connection.persist("GetRun", pb.GetRunRequest(name=name)).run, self)

    def list_runs(self) -> list[RunInfo]:
        """What each stored run holds."""
        runs: list[RunInfo] = []
        request = pb.ListRunsRequest()
        while True:
            page = self._connection.persist("ListRuns", request)
            runs += map(info_of, page.runs)
            if not page.next_page_token:
                return runs
            request.page_token = page.next_page_token

    def progress(self) -> list[tuple[str, float]]:
        """Each long search that another thread waits for through this client, with the share of it that is done."""
        response = self._connection.call("GetProgress", pb.GetProgressRequest(caller=self._connection.caller))
        return [(task.task, task.share) for task in response.tasks]

    def info(self) -> ServerInfo:
        """The server's version and limits."""
        response = self._connection.call("GetServerInfo", pb.GetServerInfoRequest(client="python"))
        return ServerInfo(response.version, {limit.name: limit.value for limit in response.limits})
