"""How often the 95% intervals hold the truth, and how often a test raises a false alarm, on simulated data."""

import sys
from collections import defaultdict

import bounds
import channels
import detectors
import experiments as lab
import numpy as np
import spintomo
import wander
from trials import Case, coverage, heading, repeat, row, settings

ALARMS = {"POOR_FIT", "NOT_ONE_SPIN", "PULSE_ERROR", "DRIFT"}
USUAL = "fidelity purity jz covariance_zz parity"
CONVEX = "fidelity fisher_information wigner_negativity coherence trace_distance"
SQUEEZING = "squeezing_db number_squeezing_db antisqueezing_db jx"


def one_spin(words, state, two_j, axes, shots, quantities=USUAL, noise=0.02, faults=None, **options):
    ket = lab.named_ket(state, two_j)
    rho = lab.noisy(ket, noise)
    truth = lab.true_figures(rho, ket) | (faults or {})
    if "negativity" in quantities:
        truth["wigner_negativity"] = lab.negativity(rho)
    chances = lab.tomogram(rho, axes, **(faults or {}))
    name = f"{state if noise < 1 else 'mixed'}, spin {two_j / 2:g}, {words} × {shots}"
    return Case(
        name, truth, quantities, lambda rng: ((axes, lab.draw(chances, shots, rng)), {}), {"target": ket} | options
    )


def with_detector(words, counted):
    case, matrix = one_spin("15 axes", "cat", 2, lab.spiral(15), 5000), lab.flip_matrix(2, 0.05, 0.08)
    chances = lab.tomogram(lab.noisy(lab.cat(2), 0.02), lab.spiral(15)) @ matrix.T

    def data(rng):
        return (lab.spiral(15), lab.draw(chances, 5000, rng)), {
            "readout": lab.draw(matrix.T, 500, rng).T if counted else matrix
        }

    return Case(f"{case.name}, {words}", case.truth, USUAL, data, case.options)


def of_populations(words, with_errors):
    case = one_spin("45 axes", "twisted", 7, lab.spiral(45), "populations")
    chances = lab.tomogram(lab.noisy(lab.named_ket("twisted", 7), 0.02), lab.spiral(45))
    errors = 0.005 + 0.03 * chances

    def data(rng):
        return (lab.spiral(45), rng.normal(chances, errors)), {
            "kind": "populations",
            "errors": errors if with_errors else None,
        }

    return Case(f"{case.name} {words}", case.truth, USUAL + " squeezing_db", data, case.options)


def ensemble(words, state, particles, axes, shots, quantities, share, detection_noise=0, chi=None, **options):
    ket = lab.named_ket(state, particles) if chi is None else lab.twisted(particles, chi)
    truth = lab.depolarised_figures(ket, share)
    truth["cat_fidelity"] = ((1 - share) ** particles + (1 - share / 2) ** particles + (share / 2) ** particles) / 2
    chances = lab.tomogram(lab.noisy(ket, 0), axes) @ lab.flip_matrix(particles, share / 2, share / 2).T
    m = particles / 2 - np.arange(particles + 1)

    def data(rng):
        counts = lab.draw(chances, shots, rng)
        if not detection_noise:
            return (axes, counts), {}
        outcomes = np.array([np.repeat(m, each) for each in counts]) + rng.normal(
            0, detection_noise, (len(axes), shots)
        )
        return (axes, outcomes), {"kind": "outcomes", "detection_noise": detection_noise}

    return Case(
        f"{state}, {particles} particles, {words} × {shots}",
        truth,
        quantities,
        data,
        {"particles": particles} | options,
    )


def along_axes():
    spiral, cone = lab.spiral, np.asarray(spintomo.axes("cone", 3.5))
    pulses, scan = {"area_error": 0.03, "detuning": 0.03}, lab.SQUEEZING_SCAN
    calibrated = {"quantities": "fidelity purity area_error detuning", "faults": pulses, "calibrate": "area,detuning"}
    both = "cat_fidelity total_spin_squared jz"
    yield lambda: one_spin("x, y, z", "Dicke", 1, lab.XYZ, 100, "fidelity purity jx jz")
    yield lambda: one_spin("x, y, z 100 times", "Dicke", 1, np.repeat(lab.XYZ, 100, 0), 1, "fidelity purity jx jz")
    for shots in (2, 5, 16, 1000):
        yield lambda shots=shots: one_spin("45 axes", "cat", 7, spiral(45), shots, USUAL + " cat_fidelity")
    yield lambda: one_spin("2000 axes", "twisted", 7, spiral(2000), 1, USUAL + " squeezing_db")
    yield lambda: one_spin("cone", "cat", 7, cone, 1000)
    yield lambda: one_spin(
        "equator and pole", "cat", 7, lab.equator_and_pole(7), 200, "fidelity cat_fidelity coherence parity"
    )
    yield lambda: one_spin("45 axes", "twisted", 7, spiral(45), 60, "fidelity " + SQUEEZING)
    yield lambda: one_spin("squeezing scan", "twisted", 40, scan, 300, SQUEEZING, noise=0)
    yield lambda: one_spin("squeezing scan", "coherent", 40, scan, 300, SQUEEZING, noise=0)
    for shots in (2, 5, 100):
        yield lambda shots=shots: one_spin("303 axes", "coherent", 50, spiral(303), shots)
    for state, noise in (("cat", 0.02), ("twisted", 0.1), ("coherent", 0), ("cat", 1)):
        yield lambda s=state, n=noise: one_spin(
            "projected, 45 axes", s, 7, spiral(45), 200, CONVEX, n, method="projected"
        )
    for state, shots in (("cat", 16), ("Dicke", 200)):
        yield lambda s=state, n=shots: one_spin("adapted, 45 axes", s, 7, spiral(45), n, error_bars="adapted")
    yield lambda: one_spin(
        "adapted without a target, 45 axes",
        "twisted",
        7,
        spiral(45),
        200,
        "purity parity " + SQUEEZING,
        error_bars="adapted",
        target=None,
    )
    yield lambda: one_spin("calibrated, 45 axes", "cat", 7, spiral(45), 1000, **calibrated)
    yield lambda: one_spin("calibrated, areas up to π, 45 axes", "random", 7, spiral(45, True), 300, **calibrated)
    yield lambda: one_spin(
        "calibrated and adapted, 45 axes", "cat", 7, spiral(45, True), 300, error_bars="adapted", **calibrated
    )
    yield lambda: with_detector("known readout", False)
    yield lambda: with_detector("readout from 500 shots", True)
    yield lambda: of_populations("without errors", False)
    yield lambda: of_populations("with errors", True)
    yield lambda: ensemble("42 axes", "cat", 6, spiral(42), 200, both, 0.05)
    yield lambda: ensemble("equator and pole", "cat", 14, lab.equator_and_pole(14), 200, "cat_fidelity jz", 0.02)
    yield lambda: ensemble(
        "30 axes", "twisted", 20, spiral(30), 300, SQUEEZING + " total_spin_squared", 0.03, max_rank=2
    )
    yield lambda: ensemble(
        "moments, squeezing scan", "twisted", 40, scan, 500, SQUEEZING, 0.01, chi=0.03, method="moments"
    )
    yield lambda: ensemble("moments, squeezing scan", "coherent", 40, scan, 40, SQUEEZING, 0, method="moments")
    yield lambda: ensemble(
        "moments, 1500 axes", "twisted", 40, spiral(1500), 1, SQUEEZING, 0.01, chi=0.03, method="moments"
    )
    yield lambda: ensemble(
        "moments, noise of 5, squeezing scan",
        "twisted",
        400,
        scan,
        500,
        SQUEEZING,
        0.02,
        5,
        chi=0.004,
        method="moments",
    )


FAMILIES = {
    "One spin or particles, along axes": along_axes,
    "A state that wanders, with `--repeats`": wander.cases,
    "Other detectors and pulses": detectors.cases,
    "Bounds, mixed targets and the entanglement depth": bounds.cases,
    "Gates and waits": channels.cases,
}


def study(case, trials, seed):
    """The coverage of each quantity, and the false alarms, in per cent."""

    def trial(rng):
        data, options = case.data(rng)
        result = case.analyse(*data, **options, **case.options)
        return result.quantities, bool(ALARMS & result.warnings.keys())

    results = repeat(trial, trials, seed)
    held = {
        name: coverage([each.get(name) for each, _ in results], case.truth[name]) for name in case.quantities.split()
    }
    return held, 100 * np.mean([alarm for _, alarm in results])


def main():
    given, shares, alarms = settings(__doc__, 2000), defaultdict(list), defaultdict(list)
    heading("state, axes × shots", "per cent of the trials that held the truth", "false alarms, %")
    for seed, (family, make) in enumerate((family, make) for family, cases in FAMILIES.items() for make in cases()):
        case = make()
        if given.only not in case.name:
            continue
        held, false_alarms = study(case, given.trials, seed)
        shares[family] += held.values()
        alarms[family].append(false_alarms)
        row(case.name, ", ".join(f"{name} {share:.1f}" for name, share in held.items()), f"{false_alarms:.2f}")

    print(f"\nIn {given.trials} trials of each experiment:\n")
    heading("data", "experiments", "least coverage, %", "median coverage, %", "most false alarms, %")
    for family, own in shares.items():
        row(family, len(alarms[family]), f"{min(own):.1f}", f"{np.median(own):.1f}", f"{max(alarms[family]):.2f}")
    return any(min(shares[family]) < 93 or max(alarms[family]) >= 1 for family in shares)


if __name__ == "__main__":
    sys.exit(main())
