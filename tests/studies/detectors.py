"""The rows of the coverage study whose detector does not resolve the levels, or whose pulses are no rotations."""

import apparatus
import experiments as lab
import numpy as np
from trials import Case

USUAL = "fidelity purity jz covariance_zz parity"
CONVEX = "fidelity fisher_information coherence trace_distance"
SQUEEZING = "squeezing_db number_squeezing_db antisqueezing_db jx"


def case(words, rho, ket, data, quantities=USUAL, **options):
    name = f"spin {(len(rho) - 1) / 2:g}, {words}"
    return Case(name, lab.true_figures(rho, ket), quantities, data, {"target": ket} | options)


def state(name, two_j, noise=0.05):
    ket = lab.named_ket(name, two_j)
    return lab.noisy(ket, noise), ket


def coarse(words, two_j, count, shots, calibration=0, **options):
    (rho, ket), axes, rows = state("cat", two_j), lab.spiral(count, True), apparatus.bright_or_dark(two_j + 1)
    chances = apparatus.through(rows, lab.tomogram(rho, axes))

    def data(rng):
        counted = lab.draw(np.array(list(rows.values())).T, calibration, rng).T
        return (axes, lab.draw(chances, shots, rng)), {"readout": dict(zip(rows, counted)) if calibration else rows}

    return case(f"{words}, {count} axes × {shots}", rho, ket, data, **options)


def husimi(shots, quantities=USUAL):
    (rho, ket), axes = state("twisted", 4), lab.spiral(80, True)
    top = lab.tomogram(rho, axes)[:, 0]

    def data(rng):
        return (axes, rng.binomial(shots, top) / shots), {"kind": "husimi", "shots": shots, "spin": 2}

    return case(f"Q, 80 axes × {shots}", rho, ket, data, quantities)


def wigner(words, with_errors, quantities=USUAL, **options):
    (rho, ket), axes = state("cat", 4), lab.spiral(100, True)
    exact, errors = apparatus.wigner(rho, axes), 0.02 + 0.02 * np.sin(axes[:, 0])

    def data(rng):
        return (axes, rng.normal(exact, errors)), {"errors": errors if with_errors else None}

    return case(f"W {words}, 100 axes", rho, ket, data, quantities, kind="wigner", spin=2, **options)


def parity_scan(particles, shots):
    ket, axes, share = lab.cat(particles), lab.equator_and_pole(particles)[1:], 0.02
    chances = lab.tomogram(lab.noisy(ket, 0), axes) @ lab.flip_matrix(particles, share / 2, share / 2).T
    even, corner = chances[:, ::2].sum(1), (1 - share) ** particles * ket[0] * ket[-1].conj()

    def data(rng):
        return (axes, 2 * rng.binomial(shots, even) / shots - 1), {"kind": "parity", "shots": shots}

    truth = {"coherence": abs(corner), "coherence_re": corner.real, "coherence_im": corner.imag}
    name = f"{particles} particles, parity, {len(axes)} phases × {shots}"
    return Case(name, truth, " ".join(truth), data, {"particles": particles})


def spectrum(words, with_errors):
    (rho, ket), axes, lines = state("twisted", 7), lab.spiral(45), apparatus.spectral_lines(8)
    exact = apparatus.through(lines, lab.tomogram(rho, axes))

    def data(rng):
        return (axes, rng.normal(exact, 0.03)), {"errors": np.full(exact.shape, 0.03) if with_errors else None}

    return case(f"7 spectral lines {words}, 45 axes", rho, ket, data, USUAL + " squeezing_db", response=lines)


def faraday():
    (rho, ket), axes = state("twisted", 8), lab.spiral(12)
    exact = lab.tomogram(rho, axes) @ np.arange(4, -5, -1)
    return case(
        "⟨Jz⟩ without errors, 12 axes",
        rho,
        ket,
        lambda rng: ((axes, rng.normal(exact, 0.1)), {}),
        "jx jz",
        response="m",
        spin=4,
    )


def summaries(name, shots):
    ket, axes, m = lab.twisted(40, 0.03 * (name == "twisted")), lab.SQUEEZING_SCAN, 20 - np.arange(41)
    chances = lab.tomogram(lab.noisy(ket, 0), axes) @ lab.flip_matrix(40, 0.005, 0.005).T

    def data(rng):
        counts = lab.draw(chances, shots, rng)
        mean = counts @ m / shots
        return (axes, np.c_[mean, (counts @ m**2 - shots * mean**2) / (shots - 1)]), {"shots": shots}

    words, options = (
        f"{name}, 40 particles, summaries, squeezing scan × {shots}",
        {"kind": "summaries", "particles": 40},
    )
    return Case(words, lab.depolarised_figures(ket, 0.01), SQUEEZING, data, options)


def pulses(words, name, levels, shots, quantities=USUAL, rows=None, **options):
    (rho, ket), settings = state(name, levels - 1), apparatus.QUTRIT if levels == 3 else apparatus.two_level(levels)
    if rows:
        settings = [*settings, *(f"{each} x180(0,{level})" for each in settings for level in range(1, levels))]
        options["readout"] = rows
    chances = apparatus.after_pulses(rho, settings)
    chances = apparatus.through(rows, chances) if rows else chances

    def data(rng):
        return (settings, lab.draw(chances, shots, rng)), {}

    return case(f"{name}, {words}, {len(settings)} settings × {shots}", rho, ket, data, quantities, **options)


def unitaries():
    (rho, ket), settings = state("random", 4), apparatus.random_unitaries(5, 12)
    chances = apparatus.populations(rho, settings.values())
    return case(
        "12 random unitaries × 300",
        rho,
        ket,
        lambda rng: ((list(settings), lab.draw(chances, 300, rng)), {}),
        settings=settings,
    )


def wandering(words, repeats, read):
    """The phase of a qutrit's cat has a spread of 0.25 from one repeat to the next."""
    (rho, ket), orders = state("cat", 2), 0.125 * np.subtract.outer(np.arange(3), np.arange(3))
    unitaries = [apparatus.unitary_of(each, 3) for each in apparatus.QUTRIT]

    def data(rng):
        turned = [rho * np.exp(1j * orders * rng.normal()) for _ in range(repeats)]
        values, options = read(np.concatenate([apparatus.populations(each, unitaries) for each in turned]), rng)
        return (apparatus.QUTRIT * repeats, values), options | {"labels": {"pass": np.arange(repeats).repeat(7)}}

    name = f"wandering phase, {words}, {repeats} repeats of 7 settings"
    return case(name, rho * np.exp(-(orders**2) / 2), ket, data, "fidelity purity jz", repeats="pass")


def cases():
    lines = apparatus.spectral_lines(3)
    yield lambda: coarse("bright or dark", 3, 60, 500)
    yield lambda: coarse("bright or dark", 2, 1000, 1)
    yield lambda: coarse("bright or dark, readout from 500 shots", 2, 30, 2000, 500)
    yield lambda: coarse("bright or dark, adapted", 3, 60, 500, error_bars="adapted")
    yield lambda: husimi(20, "fidelity jz covariance_zz parity")
    yield lambda: husimi(2000)
    yield lambda: wigner("with errors", True)
    yield lambda: wigner("without errors", False)
    yield lambda: wigner("with errors, mle", True, CONVEX, method="mle")
    yield lambda: parity_scan(6, 100)
    yield lambda: parity_scan(14, 20)
    yield lambda: spectrum("with errors", True)
    yield lambda: spectrum("without errors", False)
    yield faraday
    yield lambda: summaries("twisted", 500)
    yield lambda: summaries("coherent", 40)
    yield lambda: pulses("two-level pulses", "cat", 3, 500)
    yield lambda: pulses("two-level pulses", "Dicke", 3, 20)
    yield lambda: pulses("two-level pulses", "random", 8, 200)
    yield lambda: pulses("two-level pulses, adapted", "cat", 8, 200, error_bars="adapted")
    yield lambda: pulses("two-level pulses, mle", "cat", 4, 200, CONVEX, method="mle")
    yield lambda: pulses("two-level pulses, bright or dark", "cat", 3, 300, rows=apparatus.bright_or_dark(3))
    yield unitaries
    yield lambda: wandering("two-level pulses × 500", 8, lambda chances, rng: (lab.draw(chances, 500, rng), {}))
    yield lambda: wandering(
        "2 spectral lines",
        8,
        lambda chances, rng: (rng.normal(apparatus.through(lines, chances), 0.02), {"response": lines}),
    )
