"""The rows of the coverage study whose state wanders from one repeat to the next. The truth is the mean state."""

import experiments as lab
import numpy as np
import spintomo
from trials import Case

REPEATS = (4, 8, 30)
CAT = "fidelity purity cat_fidelity coherence parity jz"
SQUEEZING = "squeezing_db number_squeezing_db antisqueezing_db jx"


def tomograph(axes, two_j):
    """A quick function from a state to its tomogram, from the tomograms of a basis of states."""
    d = two_j + 1
    kets = np.random.default_rng(0).normal(size=(2 * d * d, d, 2)) @ [1, 1j]
    basis = np.array([np.outer(ket, ket.conj()) for ket in kets])
    linear = np.linalg.pinv(basis.reshape(len(basis), -1)) @ np.array(
        [lab.tomogram(each, axes).ravel() for each in basis]
    )
    return lambda rho: np.maximum((rho.ravel() @ linear).real.reshape(len(axes), d), 0)


def phase(spread):
    """A normal turn about z, which gives the phase between m = ±j that spread."""

    def of(rho):
        orders = np.subtract.outer(*[np.arange(len(rho))] * 2) * spread / (len(rho) - 1)
        return rho * np.exp(-(orders**2) / 2), lambda rng: rho * np.exp(1j * orders * rng.normal())

    return of


def contrast(loss, spread):
    """A normal share of white noise."""

    def of(rho):
        def with_share(share):
            return (1 - share) * rho + share * np.eye(len(rho)) / len(rho)

        return with_share(loss), lambda rng: with_share(np.clip(rng.normal(loss, spread), 0, 2 * loss))

    return of


def one_spin(
    words, wander, repeats, quantities=CAT, state="cat", two_j=7, shots=200, uneven=False, target=None, **options
):
    """With `uneven`, each repeat has its own number of shots, and a random two thirds of the axes."""
    ket, axes = lab.named_ket(state, two_j), lab.spiral(3 * (2 * two_j + 1))
    target = ket if target is None else target
    mean, draw_state = wander(lab.noisy(ket, 0.02))
    tomogram = tomograph(axes, two_j)

    def data(rng):
        each = rng.integers(shots // 2, 2 * shots, repeats) if uneven else [shots] * repeats
        counts = np.concatenate([lab.draw(tomogram(draw_state(rng)), own, rng) for own in each])
        kept = rng.random(len(counts)) < (2 / 3 if uneven else 1)
        labels = {"pass": np.arange(repeats).repeat(len(axes))[kept]}
        return (np.tile(axes, (repeats, 1))[kept], counts[kept]), {"labels": labels}

    name = f"{state}, spin {two_j / 2:g}, {words}, {repeats} repeats of {len(axes)} axes × {shots}"
    truth = lab.true_figures(mean, target) | (
        {"wigner_negativity": lab.negativity(mean)} if "negativity" in quantities else {}
    )
    return Case(name, truth, quantities, data, {"target": target, "repeats": "pass"} | options)


def atoms(words, repeats, number=0, turn=0, shots=50):
    """A squeezed cloud along x with normal shots. Its atom number has that relative spread, and it turns about z."""
    particles, length = 1000, 0.45
    tilt = np.array([[1, 0, 0], [0, np.cos(0.2), -np.sin(0.2)], [0, np.sin(0.2), np.cos(0.2)]])
    of_one_atom = tilt @ np.diag([0.02, 2, 0.08]) @ tilt.T
    theta, phi = lab.SQUEEZING_SCAN.T
    n = np.c_[np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)]

    def moments(z, angle):
        own, (c, s) = particles * (1 + number * z), (np.cos(turn * angle), np.sin(turn * angle))
        turned = np.array([[c, -s, 0], [s, c, 0], [0, 0, 1]])
        return own, own * length * turned[:, 0], own * turned @ of_one_atom @ turned.T

    nodes, weights = np.polynomial.hermite_e.hermegauss(9)
    mean, second = np.zeros(3), np.zeros((3, 3))
    for k, j in np.ndindex(9, 9):
        _, own_mean, covariance = moments(nodes[k], nodes[j])
        mean += weights[k] * weights[j] / (2 * np.pi) * own_mean
        second += weights[k] * weights[j] / (2 * np.pi) * (covariance + np.outer(own_mean, own_mean))

    def one_repeat(rng):
        own, own_mean, covariance = moments(*rng.normal(size=2))
        m = rng.normal(n @ own_mean, np.sqrt((n @ covariance * n).sum(1)), (shots, len(n))).T
        total = own + rng.normal(0, own**0.5, m.shape)
        return np.stack([total / 2 + m, total / 2 - m], -1)

    def data(rng):
        labels = {"pass": np.arange(repeats).repeat(len(n))}
        values = np.concatenate([one_repeat(rng) for _ in range(repeats)])
        return (spintomo.Batch(np.tile(lab.SQUEEZING_SCAN, (repeats, 1)), values, "atoms", labels=labels),), {}

    truth = lab.spin_figures(mean, second - np.outer(mean, mean), particles)
    name = f"{particles} atoms, moments, {words}, {repeats} repeats of a squeezing scan × {shots}"
    return Case(name, truth, SQUEEZING + " total_spin_squared", data, {"repeats": "pass"})


def cases():
    turning, fading, twisted = phase(0.25), contrast(0.15, 0.05), "fidelity purity " + SQUEEZING
    for count in REPEATS:
        yield lambda count=count: one_spin("wandering phase", turning, count)
    for count in REPEATS:
        yield lambda count=count: one_spin(
            "wandering phase, 1 rad off the target", turning, count, two_j=2, shots=500, target=lab.cat(2, 0)
        )
    for count in REPEATS:
        yield lambda count=count: one_spin("wandering contrast", fading, count, twisted, "twisted")
    for count in REPEATS:
        yield lambda count=count: atoms("wandering atom number", count, number=0.1)
    for count in REPEATS:
        yield lambda count=count: atoms("wandering phase", count, turn=0.1)
    yield lambda: one_spin("wandering phase", phase(0.7), 4, twisted, "twisted")
    yield lambda: one_spin("nothing wandering", phase(0), 4, shots=5)
    yield lambda: one_spin("wandering phase, uneven", turning, 8, uneven=True)
    yield lambda: one_spin("wandering contrast, uneven", fading, 4, twisted, "twisted", uneven=True)
    yield lambda: one_spin("wandering phase, adapted", turning, 8, error_bars="adapted")
    yield lambda: one_spin(
        "wandering contrast, projected",
        fading,
        8,
        "fisher_information wigner_negativity trace_distance",
        method="projected",
    )
    yield lambda: one_spin(
        "wandering phase, read as particles", turning, 8, "fidelity purity cat_fidelity", two_j=3, particles=3
    )
