"""Simulated pulses and detectors, from QuTiP and NumPy alone. Level 0 is m = +j."""

import re
from itertools import combinations

import numpy as np
import qutip

QUTRIT = ["I", "x90(0,1)", "y90(0,1)", "x90(1,2)", "y90(1,2)", "x180(0,1) x90(1,2)", "x180(0,1) y90(1,2)"]


def two_level(levels):
    return ["I"] + [f"{axis}90({up},{down})" for up, down in combinations(range(levels), 2) for axis in "xy"]


def unitary_of(pulses, levels):
    unitary = np.eye(levels, dtype=complex)
    for axis, angle, up, down in re.findall(r"([xyz])(-?[\d.]+)(?:\((\d+),(\d+)\))?", pulses):
        own = [int(up), int(down)] if up else list(range(levels))
        pulse = np.eye(levels, dtype=complex)
        pulse[np.ix_(own, own)] = (-1j * np.radians(float(angle)) * qutip.jmat((len(own) - 1) / 2, axis)).expm().full()
        unitary = pulse @ unitary
    return unitary


def random_unitaries(levels, count):
    return {f"u{k}": qutip.rand_unitary(levels, seed=k).full() for k in range(count)}


def populations(rho, unitaries):
    return np.maximum([np.diag(unitary @ rho @ unitary.conj().T).real for unitary in unitaries], 0)


def after_pulses(rho, sequences):
    return populations(rho, [unitary_of(pulses, len(rho)) for pulses in sequences])


def bright_or_dark(levels, missed=0.03, false=0.02):
    """Only the top level fluoresces."""
    bright = np.r_[1 - missed, np.full(levels - 1, false)]
    return {"bright": bright, "dark": 1 - bright}


def spectral_lines(levels):
    """Each is the difference of two neighbours, times the strength of their transition."""
    strengths = np.diag(qutip.jmat((levels - 1) / 2, "+").full().real, 1)
    return {f"line {k}": strengths[k] * (np.eye(levels)[k] - np.eye(levels)[k + 1]) for k in range(levels - 1)}


def through(rows, chances):
    return chances @ np.array(list(rows.values())).T


def wigner(rho, axes):
    """With the mean 1 / (2j + 1) over the sphere."""
    at = [qutip.spin_wigner(qutip.Qobj(rho), [theta], [phi])[0].item() for theta, phi in axes]
    return np.array(at) * np.sqrt(4 * np.pi / len(rho))
