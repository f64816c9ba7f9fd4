"""Simulated experiments and their true figures, from QuTiP and NumPy alone. Index 0 is m = +j."""

from math import comb

import numpy as np
import qutip

XYZ = np.array([(np.pi / 2, 0), (np.pi / 2, np.pi / 2), (0, 0)])
SQUEEZING_SCAN = np.array([(k * np.pi / 12, np.pi / 2) for k in range(12)] + [(np.pi / 2, 0)])


def spin_matrices(two_j):
    return np.array([qutip.jmat(two_j / 2, letter).full() for letter in "xyz"])


def spiral(count, whole_sphere=False):
    k = np.arange(count)
    axes = np.c_[np.arccos(1 - (k + 0.5) / count), k * np.pi * (3 - 5**0.5) % (2 * np.pi)]
    if whole_sphere:
        axes[::2] = np.c_[np.pi - axes[::2, 0], axes[::2, 1] + np.pi]
    return axes


def equator_and_pole(two_j):
    return np.array([(0, 0)] + [(np.pi / 2, k * np.pi / (2 * two_j + 1)) for k in range(2 * two_j + 1)])


def cat(two_j, phase=1.0):
    return (np.eye(two_j + 1)[0] + np.exp(1j * phase) * np.eye(two_j + 1)[-1]) / 2**0.5


def twisted(two_j, chi):
    m = two_j / 2 - np.arange(two_j + 1)
    return np.exp(-1j * chi * m**2) * np.sqrt([comb(two_j, k) / 2**two_j for k in range(two_j + 1)])


def named_ket(name, two_j):
    if name == "random":
        ket = np.random.default_rng(5).normal(size=(two_j + 1, 2)) @ [1, 1j]
        return ket / np.linalg.norm(ket)
    kets = {"cat": cat(two_j), "Dicke": np.eye(two_j + 1)[(two_j + 1) // 2], "coherent": twisted(two_j, 0)}
    return twisted(two_j, 0.95 / two_j ** (2 / 3)) if name == "twisted" else kets[name]


def noisy(ket, share):
    return (1 - share) * np.outer(ket, ket.conj()) + share * np.eye(len(ket)) / len(ket)


def tomogram(rho, axes, area_error=0, detuning=0, drift=(0, 0, 0)):
    """Each axis is made by its own pulse. The state turns by `drift` from the first axis to the last."""
    spin, rows = spin_matrices(len(rho) - 1), []
    for time, (theta, phi) in zip(np.linspace(0, 1, len(axes)), axes):
        area = (1 + area_error) * theta
        pulse = _turn(spin, (area * np.sin(phi), -area * np.cos(phi), detuning * abs(theta)))
        if any(drift):
            pulse = pulse @ _turn(spin, time * np.array(drift))
        rows.append(((pulse @ rho) * pulse.conj()).sum(1).real)
    return np.maximum(rows, 0)


def _turn(spin, vector):
    values, vectors = np.linalg.eigh(np.tensordot(vector, spin, 1))
    return (vectors * np.exp(-1j * values)) @ vectors.conj().T


def flip_matrix(particles, up, down):
    def binomial(n, p):
        return [comb(n, k) * p**k * (1 - p) ** (n - k) for k in range(n + 1)]

    return np.array([np.convolve(binomial(k, 1 - down), binomial(particles - k, up)) for k in range(particles + 1)]).T


def draw(probabilities, shots, rng):
    return rng.multinomial(shots, probabilities / probabilities.sum(1, keepdims=True))


def spin_figures(mean, covariance, particles):
    figures = {"jx": mean[0], "jz": mean[2], "covariance_zz": covariance[2, 2], "covariance_yz": covariance[1, 2]}
    figures["total_spin_squared"] = np.trace(covariance) + mean @ mean
    if mean @ mean > 1e-9:
        across = np.linalg.svd(mean[None])[2][1:]
        least, most = np.linalg.eigvalsh(across @ covariance @ across.T)
        ratios = {"squeezing_db": particles * least / (mean @ mean), "number_squeezing_db": 4 * least / particles}
        figures |= {
            name: 10 * np.log10(ratio) for name, ratio in (ratios | {"antisqueezing_db": 4 * most / particles}).items()
        }
    return figures


def moments_of(rho):
    spin = spin_matrices(len(rho) - 1)
    mean = np.array([np.vdot(a, rho).real for a in spin])
    return mean, np.array([[np.vdot(a @ b, rho).real for a in spin] for b in spin]) - np.outer(mean, mean)


def depolarised_figures(ket, share):
    """Each particle of a symmetric state is replaced by white noise with that chance."""
    n, (mean, covariance) = len(ket) - 1, moments_of(noisy(ket, 0))
    return spin_figures((1 - share) * mean, (1 - share) ** 2 * (covariance - n / 4 * np.eye(3)) + n / 4 * np.eye(3), n)


def negativity(rho):
    nodes, weights = np.polynomial.legendre.leggauss(160)
    wigner = qutip.spin_wigner(qutip.Qobj(rho), np.arccos(nodes), np.arange(320) * np.pi / 160)[0]
    return -np.sqrt(len(rho) * np.pi) * np.minimum(wigner, 0).mean(0) @ weights


def fidelity(rho, sigma):
    values, vectors = np.linalg.eigh(sigma)
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.conj().T
    return np.sqrt(np.maximum(np.linalg.eigvalsh(root @ rho @ root), 0)).sum() ** 2


def true_figures(rho, ket):
    values, vectors = np.linalg.eigh(rho)
    spin = vectors.conj().T @ spin_matrices(len(rho) - 1) @ vectors
    gain = 2 * (values[:, None] - values) ** 2 / np.maximum(values[:, None] + values, 1e-12)
    return spin_figures(*moments_of(rho), len(rho) - 1) | {
        "fidelity": np.vdot(ket, rho @ ket).real,
        "purity": np.vdot(rho, rho).real,
        "entropy": -values @ np.log(np.maximum(values, 1e-300)),
        "parity": (np.diag(rho).real * (-1.0) ** np.arange(len(rho))).sum(),
        "coherence": abs(rho[0, -1]),
        "cat_fidelity": abs(rho[0, -1]) + (rho[0, 0] + rho[-1, -1]).real / 2,
        "fisher_information": np.linalg.eigvalsh([[(gain * a * b.conj()).sum().real for a in spin] for b in spin])[-1],
        "trace_distance": abs(np.linalg.eigvalsh(rho - noisy(ket, 0))).sum() / 2,
    }
