"""Channels, beside the fitter of Qiskit Experiments that keeps the trace. All data are simulated."""

from functools import partial

import experiments as lab
import gates
import numpy as np
import qutip
import spintomo
from qiskit_experiments import __version__
from qiskit_experiments.library.tomography import basis, fitters
from timing import HEADING, cold_and_warm, milliseconds, row


def experiment(client, levels, fewest=1000, most=1000):
    prepared, axes = np.asarray(client.axes("preparations", (levels - 1) / 2)), lab.spiral(3 * levels)
    channel, states = gates.relaxing(levels, gates.GATE), gates.coherent_states(levels, prepared)
    shots = np.random.default_rng(0).integers(fewest, most + 1, (len(prepared), len(axes)))
    return channel, prepared, axes, gates.draw(gates.chances(channel, states, axes), shots, np.random.default_rng(1))


def arguments_of_the_fitter(prepared, axes, counts):
    levels = counts.shape[-1]
    _, y, z = qutip.jmat((levels - 1) / 2)
    frames = [((-1j * phi * z).expm() * (-1j * theta * y).expm()).full() for theta, phi in axes]
    effects = [[np.outer(ket, ket.conj()) for ket in frame.T] for frame in frames]
    return {
        "outcome_data": counts.reshape(1, -1, levels),
        "shot_data": counts.sum(-1).ravel(),
        "measurement_data": np.tile(np.arange(len(axes)), len(prepared))[:, None],
        "preparation_data": np.arange(len(prepared)).repeat(len(axes))[:, None],
        "measurement_basis": basis.LocalMeasurementBasis("axes", default_povms=effects),
        "preparation_basis": basis.LocalPreparationBasis(
            "coherent", default_states=gates.coherent_states(levels, prepared)
        ),
        "measurement_qubits": (0,),
        "preparation_qubits": (0,),
        "trace_preserving": True,
    }


def in_turns(ours, theirs):
    """The warm time of each. They alternate, as the speed of a shared machine wanders within seconds."""
    return np.median([(cold_and_warm(ours, 9)[1], cold_and_warm(theirs, 1)[1]) for _ in range(11)], axis=0)


def beside_qiskit(client):
    errors = {}
    for levels, spin in ((3, "1"), (4, "3/2")):
        channel, prepared, axes, counts = experiment(client, levels)
        theirs = partial(fitters.cvxpy_gaussian_lstsq, **arguments_of_the_fitter(prepared, axes, counts))
        ours = partial(client.process, axes, counts, prepared=prepared, method="mle", rho_only=True)
        work = f"`mle`, spin {spin}, {len(prepared)} preparations × {len(axes)} axes"
        cold, (warm, peer) = milliseconds(ours), in_turns(ours, theirs)
        row(work, "`cvxpy_gaussian_lstsq`", (cold, warm), peer, 1 / 30)
        errors[spin] = [np.linalg.norm(choi - gates.choi_of(channel)) for choi in (ours().choi, theirs()[0])]
    for spin, (own, peer) in errors.items():
        print(f"\nAt spin {spin}, our Choi matrix misses the truth by {own:.3f}, and the peer's by {peer:.3f}.")
    if any(own > 1.5 * peer for own, peer in errors.values()):
        raise SystemExit("Ours is the worse estimate.")


def at_the_limits(client):
    print("\n| spin | method | preparations × axes × shots | seconds, with all figures |\n|---|---|---|---|")
    for levels, spin, method, fewest, most in [
        (8, "7/2", "linear", 1000, 1000),
        (8, "7/2", "mle", 1000, 1000),
        (8, "7/2", "mle", 100_000, 100_000),
        (10, "9/2", "mle", 1000, 1000),
        (17, "8", "linear", 1000, 1000),
        (17, "8", "linear", 500, 1500),
        (21, "10", "linear", 1000, 1000),
    ]:
        _, prepared, axes, counts = experiment(client, levels, fewest, most)
        seconds = milliseconds(partial(client.process, axes, counts, prepared=prepared, method=method)) / 1e3
        shots = f"{fewest:,}" if fewest == most else f"{fewest:,} to {most:,}"
        print(f"| {spin} | `{method}` | {len(prepared)} × {len(axes)} × {shots} | {seconds:.2g} |", flush=True)


def processes(arguments, folder):
    print(f"Beside Qiskit Experiments {__version__}\n{HEADING}")
    with spintomo.Client.local() as client:
        beside_qiskit(client)
        at_the_limits(client)
