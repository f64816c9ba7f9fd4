"""Bounds from positivity: their time beside `mle`, and their width beside cvxpy's optimum. All data are simulated."""

from functools import partial

import cvxpy
import experiments as lab
import numpy as np
import spintomo
from timing import HEADING, cold_and_warm, row

Z_AND_X = np.array([(0, 0), (np.pi / 2, 0)])
WIDTH_TARGET = 0.005


def tomogram_of(ket, axes, are_particles):
    """One spin has 2% of white noise, and each of the particles 1%."""
    if not are_particles:
        return lab.tomogram(lab.noisy(ket, 0.02), axes)
    return lab.tomogram(lab.noisy(ket, 0), axes) @ lab.flip_matrix(len(ket) - 1, 0.005, 0.005).T


def exact_ends(ket, axes, chances, are_particles):
    """The least and the greatest fidelity of the states that give these chances: two semidefinite programs."""
    two_j = len(ket) - 1
    sizes = range(two_j, -1, -2) if are_particles else [two_j]
    blocks = [cvxpy.Variable((size + 1, size + 1), hermitian=True) for size in sizes]
    constraints = [block >> 0 for block in blocks]
    for (theta, phi), measured in zip(axes, chances):
        n = np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
        levels = 0
        for size, block in zip(sizes, blocks):
            frame = np.linalg.eigh(-np.tensordot(n, lab.spin_matrices(size), 1))[1] if size else np.eye(1)
            diagonal = cvxpy.real(cvxpy.sum(cvxpy.multiply(frame.conj(), block @ frame), axis=0))
            levels = levels + np.eye(two_j + 1, size + 1, (size - two_j) // 2) @ diagonal
        constraints.append(levels == measured)
    fidelity = cvxpy.real(ket.conj() @ blocks[0] @ ket)
    goals = (cvxpy.Minimize(fidelity), cvxpy.Maximize(fidelity))
    return [cvxpy.Problem(goal, constraints).solve(solver="SCS", eps=1e-7) for goal in goals]


def times(client):
    print(HEADING)
    for words, ket, axes, particles in [
        ("Twisted spin 7/2, 6 axes", lab.twisted(7, 0.3), lab.spiral(6), None),
        ("Cat of spin 7/2, x, y and z", lab.cat(7, 0), lab.XYZ, None),
        ("GHZ of 20 particles, z and x", lab.cat(20, 0), Z_AND_X, 20),
        ("Twisted, 20 particles, 20 axes", lab.twisted(20, 0.1), lab.spiral(20), 20),
        ("Twisted, 32 particles, 100 axes", lab.twisted(32, 0.1), lab.spiral(100), 32),
        ("Twisted spin 50, 60 axes", lab.twisted(100, 0.05), lab.spiral(60), None),
    ]:
        counts = lab.draw(tomogram_of(ket, axes, particles), 2000, np.random.default_rng(1))
        reconstruct = partial(client.reconstruct, axes, counts, particles=particles)
        ours = cold_and_warm(partial(reconstruct, target=ket, quantities="fidelity"), 7)
        theirs = cold_and_warm(partial(reconstruct, method="mle", rho_only=True), 7)[1]
        row(f"Both ends of the fidelity: {words}", "`mle`, ρ alone", ours, theirs, 20)


def widths(client):
    print(f"\n| exact data | our ends | cvxpy {cvxpy.__version__} | excess width | target |\n|---|---|---|---|---|")
    for words, ket, axes, particles in [
        ("Twisted spin 7/2, 4 axes", lab.twisted(7, 0.3), lab.spiral(4), None),
        ("The same, 6 axes", lab.twisted(7, 0.3), lab.spiral(6), None),
        ("The same, 10 axes", lab.twisted(7, 0.3), lab.spiral(10), None),
        ("Cat of spin 7/2, x, y and z", lab.cat(7, 0), lab.XYZ, None),
        ("GHZ of 8 particles, z and x", lab.cat(8, 0), Z_AND_X, 8),
        ("Dicke state of 6 particles, x, y and z", np.eye(7)[3], lab.XYZ, 6),
        ("GHZ of 20 particles, z and x", lab.cat(20, 0), Z_AND_X, 20),
    ]:
        chances = tomogram_of(ket, axes, particles)
        result = client.reconstruct(axes, chances, kind="probabilities", shots=1e12, particles=particles, target=ket)
        ours, (low, high) = result.quantities["fidelity"], exact_ends(ket, axes, chances, particles)
        excess = ours.high - ours.low - (high - low)
        verdict = "met" if excess <= WIDTH_TARGET else "**missed**"
        ends = f"{ours.low:.4f}, {ours.high:.4f} | {low:.4f}, {high:.4f}"
        print(f"| {words} | {ends} | {excess:.4f} | {WIDTH_TARGET}: {verdict} |", flush=True)
        if ours.low > low + 1e-4 or ours.high < high - 1e-4:
            raise SystemExit("That bound claims more than the optimum.")


def bounds(arguments, folder):
    with spintomo.Client.local() as client:
        times(client)
        widths(client)
