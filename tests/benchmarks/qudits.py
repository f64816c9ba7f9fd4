"""Qudits with pulses between two levels, beside the fitters of Qiskit Experiments. All data are simulated."""

from functools import partial

import apparatus
import experiments as lab
import numpy as np
import spintomo
from qiskit_experiments import __version__
from qiskit_experiments.library.tomography import basis, fitters
from timing import HEADING, cold_and_warm, milliseconds, row


def arguments_of_a_fitter(sequences, counts):
    settings, levels = counts.shape
    unitaries = [apparatus.unitary_of(each, levels) for each in sequences]
    effects = [[np.outer(bra.conj(), bra) for bra in unitary] for unitary in unitaries]
    return {
        "outcome_data": counts[None],
        "shot_data": counts.sum(1),
        "measurement_data": np.arange(settings)[:, None],
        "preparation_data": np.zeros((settings, 0), int),
        "measurement_basis": basis.LocalMeasurementBasis("two-level", default_povms=effects),
        "measurement_qubits": (0,),
    }


def call_and_fit(reconstruct):
    """The milliseconds of a whole call from Python, and those that the server spent on its fit."""
    results = []
    return milliseconds(lambda: results.append(reconstruct())), 1e3 * results[0].compute_seconds


def qudits(arguments, folder):
    print(f"Beside Qiskit Experiments {__version__}\n{HEADING}")
    differences = []
    with spintomo.Client.local() as client:
        for levels in (8, 16):
            sequences, rho = apparatus.two_level(levels), lab.noisy(lab.named_ket("random", levels - 1), 0.02)
            counts = lab.draw(apparatus.after_pulses(rho, sequences), 1000, np.random.default_rng(1))
            theirs = arguments_of_a_fitter(sequences, counts)
            for method, fitter, repeats, gain in [
                ("linear", fitters.linear_inversion, 21, 10),
                ("mle", fitters.cvxpy_gaussian_lstsq, 9, 50),
            ]:
                ours = partial(client.reconstruct, sequences, counts, method=method, rho_only=True)
                calls, fits = zip(*(call_and_fit(ours) for _ in range(42)))
                peer = cold_and_warm(partial(fitter, **theirs), repeats)[1]
                for work, beside, times in [
                    (f"`{method}`, {levels} levels, {len(sequences)} settings", f"`{fitter.__name__}`", calls),
                    ("The fit alone, without the call", "The same", fits),
                ]:
                    row(work, beside, (times[0], np.median(times[1:])), peer, 1 / gain, speed_up=True)
            linear = client.reconstruct(sequences, counts).rho
            differences.append(abs(linear - fitters.linear_inversion(**theirs)[0]).max())
        least = cold_and_warm(partial(client.reconstruct, lab.XYZ, np.ones((3, 2)), rho_only=True), 41)[1]
    print(f"\nThe smallest call, of a spin 1/2, takes {least:.2g} ms.")
    print(f"The linear estimates differ by {max(differences):.0e} at most.")
    if max(differences) > 1e-9:
        raise SystemExit("They do not agree.")
