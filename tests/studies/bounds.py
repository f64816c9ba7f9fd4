"""The rows of the coverage study with bounds from positivity, with concave figures, and with the entanglement depth."""

from functools import partial

import apparatus
import experiments as lab
import numpy as np
from trials import Case

Z_AND_X = np.array([(0, 0), (np.pi / 2, 0)])
LINEAR = "fidelity jz parity"
CURVED = "purity coherence fisher_information trace_distance entropy"


def case(words, rho, ket, data, quantities="fidelity", **options):
    name = f"{words}, spin {(len(rho) - 1) / 2:g}"
    asked = {"target": ket, "quantities": quantities.split()}
    return Case(name, lab.true_figures(rho, ket), quantities, data, asked | options)


def counted(words, rho, ket, axes, shots, quantities="fidelity", faults=None, **options):
    chances = lab.tomogram(rho, axes, **(faults or {}))

    def data(rng):
        return (axes, lab.draw(chances, shots, rng)), {}

    return case(f"{words} × {shots}", rho, ket, data, quantities, **options)


def flipped_cat(two_j, share=0.1):
    """From z and x, its fidelity is the least and the greatest of all states that fit: both bounds are tight."""
    return (1 - share) * lab.noisy(lab.cat(two_j, 0), 0) + share * lab.noisy(lab.cat(two_j, np.pi), 0)


def tight(shots):
    return counted("bound: tight, z and x", flipped_cat(7), lab.cat(7, 0), Z_AND_X, shots, "fidelity cat_fidelity")


def near(count, shots, quantities="fidelity", two_j=7, words="", **options):
    ket = lab.named_ket("twisted", two_j)
    words = f"bound: twisted, {words}{count} axes"
    return counted(words, lab.noisy(ket, 0.02), ket, lab.spiral(count), shots, quantities, **options)


def far(shots):
    rho = lab.noisy(lab.named_ket("random", 7), 0)
    return counted("bound: far from the target, 6 axes", rho, lab.named_ket("twisted", 7), lab.spiral(6), shots)


def ghz(shots, share=0.01):
    chances = lab.tomogram(lab.noisy(lab.cat(8, 0), 0), Z_AND_X) @ lab.flip_matrix(8, share / 2, share / 2).T
    fidelity = ((1 - share) ** 8 + (1 - share / 2) ** 8 + (share / 2) ** 8) / 2
    return Case(
        f"bound: GHZ, 8 particles, z and x × {shots}",
        {"fidelity": fidelity, "cat_fidelity": fidelity},
        "fidelity cat_fidelity",
        lambda rng: ((Z_AND_X, lab.draw(chances, shots, rng)), {}),
        {"particles": 8, "target": lab.cat(8, 0)},
    )


def misread(calibration):
    rho, matrix = flipped_cat(3), lab.flip_matrix(3, 0.05, 0.08)
    chances = lab.tomogram(rho, Z_AND_X) @ matrix.T

    def data(rng):
        return (Z_AND_X, lab.draw(chances, 2000, rng)), {"readout": lab.draw(matrix.T, calibration, rng).T}

    return case(f"bound: tight, readout from {calibration} shots, z and x × 2000", rho, lab.cat(3, 0), data)


def bright_or_dark():
    ket, axes, rows = lab.named_ket("coherent", 3), lab.spiral(8, True), apparatus.bright_or_dark(4)
    chances = apparatus.through(rows, lab.tomogram(lab.noisy(ket, 0.02), axes))

    def data(rng):
        return (axes, lab.draw(chances, 500, rng)), {}

    return case("bound: bright or dark, 8 axes × 500", lab.noisy(ket, 0.02), ket, data, LINEAR, readout=rows)


def pulsed():
    ket, settings = lab.named_ket("random", 2), apparatus.QUTRIT[:3]
    chances = apparatus.after_pulses(lab.noisy(ket, 0), settings)

    def data(rng):
        return (settings, lab.draw(chances, 200, rng)), {}

    return case("bound: two-level pulses, 3 settings × 200", lab.noisy(ket, 0), ket, data)


def husimi():
    ket, axes = lab.named_ket("twisted", 12), lab.spiral(400, True)
    top = lab.tomogram(lab.noisy(ket, 0.02), axes)[:, 0]

    def data(rng):
        return (axes, rng.binomial(200, top) / 200), {"kind": "husimi", "shots": 200, "spin": 6}

    return case("bound: Q, 400 axes × 200", lab.noisy(ket, 0.02), ket, data)


def populations():
    rho, errors = flipped_cat(3), np.full((2, 4), 0.01)
    exact = lab.tomogram(rho, Z_AND_X)

    def data(rng):
        return (Z_AND_X, rng.normal(exact, errors)), {"kind": "populations", "errors": errors}

    return case("bound: tight, populations with errors, z and x", rho, lab.cat(3, 0), data)


def bare_populations(words, rho, ket, axes, error):
    """Their noise shows only in the residuals."""
    exact = lab.tomogram(rho, axes)

    def data(rng):
        return (axes, rng.normal(exact, error)), {"kind": "populations"}

    return case(f"bound: {words}, populations without errors", rho, ket, data)


def wandering(repeats):
    """The share of the flipped cat is normal, with a spread of 0.04."""
    of_each = [lab.tomogram(flipped_cat(3, share), Z_AND_X) for share in (0, 1)]

    def data(rng):
        shares = np.clip(rng.normal(0.15, 0.04, repeats), 0, 0.3)
        chances = np.concatenate([(1 - share) * of_each[0] + share * of_each[1] for share in shares])
        labels = {"pass": np.arange(repeats).repeat(2)}
        return (np.tile(Z_AND_X, (repeats, 1)), lab.draw(chances, 1000, rng)), {"labels": labels}

    words = f"bound: tight, wandering, {repeats} repeats of z and x × 1000"
    return case(words, flipped_cat(3, 0.15), lab.cat(3, 0), data, repeats="pass")


def concave(noise, two_j, shots, count=None):
    rho, target = lab.noisy(lab.cat(two_j), noise), lab.noisy(lab.cat(two_j, 0.7), 0.1)
    words = f"{'bound: ' if count else ''}mixed target, {100 * noise:g}% of noise, {count or 6 * two_j + 3} axes"
    made = counted(words, rho, lab.cat(two_j), lab.spiral(count or 6 * two_j + 3), shots, "fidelity entropy")
    made.truth["fidelity"] = lab.fidelity(rho, target)
    made.options["target"] = target
    return made


def depth(words, particles, chances_on, axes, target, truth):
    chances = chances_on(axes)
    return Case(
        f"depth: {words}, {particles} particles, {len(axes)} axes × 200",
        {"entanglement_depth": truth},
        "entanglement_depth",
        lambda rng: ((axes, lab.draw(chances, 200, rng)), {}),
        {"particles": particles, "target": target, "quantities": "entanglement_depth"},
    )


def two_pairs(axes):
    """Each pair has m = 0. No state with groups of up to three is nearer to the Dicke state of four."""
    return np.array([np.convolve(each, each) for each in lab.tomogram(np.diag([0, 1, 0]), axes)])


def cases():
    for shots in (20, 200, 2000):
        yield lambda shots=shots: tight(shots)
    for shots in (20, 2000):
        yield lambda shots=shots: ghz(shots)
        yield lambda shots=shots: near(6, shots, LINEAR)
        yield lambda shots=shots: far(shots)
    yield lambda: near(14, 2000)
    yield lambda: near(4, 500, CURVED, 3)
    yield lambda: near(5, 2000, two_j=3, words="calibrated, ", faults={"area_error": 0.03}, calibrate="area")
    yield lambda: misread(500)
    yield bright_or_dark
    yield pulsed
    yield husimi
    yield populations
    for times in (2, 8):
        axes = np.repeat(Z_AND_X, times, axis=0)
        words = f"tight, z and x {times} times"
        yield partial(bare_populations, words, flipped_cat(3), lab.cat(3, 0), axes, 0.01)
    ket = lab.named_ket("twisted", 3)
    yield partial(bare_populations, "5 axes 4 times", lab.noisy(ket, 0.2), ket, np.tile(lab.spiral(5), (4, 1)), 0.03)
    for repeats in (4, 8, 30):
        yield lambda repeats=repeats: wandering(repeats)
    yield lambda: concave(0.2, 3, 2000, 4)
    for noise, two_j, shots in [
        (0.2, 3, 5000),
        (0.2, 3, 20),
        (0.02, 1, 1000),
        (0.05, 7, 1000),
        (0, 3, 500),
        (1, 3, 200),
    ]:
        yield lambda n=noise, t=two_j, s=shots: concave(n, t, s)
    dephased = partial(lab.tomogram, flipped_cat(4, 0.5))
    coherent = partial(lab.tomogram, lab.noisy(lab.named_ket("coherent", 4), 0))
    for axes in (lab.XYZ, lab.spiral(25)):
        yield lambda axes=axes: depth("a cat without coherence", 4, dephased, axes, lab.cat(4, 0), 1)
        yield lambda axes=axes: depth("coherent", 4, coherent, axes, lab.named_ket("coherent", 4), 1)
        yield lambda axes=axes: depth("two pairs", 4, two_pairs, axes, np.eye(5)[2], 2)
