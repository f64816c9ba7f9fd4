"""The rows of the coverage study for channels, whose preparations are exact."""

import apparatus
import experiments as lab
import gates
import numpy as np
import spintomo
from trials import Case


def figures(levels):
    return " ".join(["process_fidelity", *(f"survival_{rank}" for rank in sorted({1, min(2, levels - 1), levels - 1}))])


def case(words, levels, channel, gate, data, more_truth=None, **options):
    more_truth = more_truth or {}
    name, truth = f"spin {(levels - 1) / 2:g}, channel, {words}", gates.true_figures(channel, gate) | more_truth
    return Case(
        name, truth, " ".join([figures(levels), *more_truth]), data, {"target": gate} | options, spintomo.process
    )


def listed(levels, count=""):
    return np.asarray(spintomo.axes(f"preparations{count and f':{count}'}", (levels - 1) / 2))


def along_axes(words, levels, shots, prepared=None, axes=None, noise=1, uneven=False, faults=None, **options):
    """With `uneven`, each row has its own number of shots, and a random fifth of the rows is missing."""
    prepared, axes = listed(levels) if prepared is None else prepared, lab.spiral(3 * levels) if axes is None else axes
    channel = gates.relaxing(levels, gates.GATE, 0.05 * noise, 0.03 * noise)
    chances = gates.chances(channel, gates.coherent_states(levels, prepared), axes, **(faults or {}))

    def data(rng):
        each = rng.integers(shots // 3, 2 * shots, chances.shape[:2]) if uneven else shots
        kept = rng.random(chances.shape[:2]) < 0.8 if uneven else 1
        return (axes, gates.draw(chances, each * kept, rng)), {"prepared": prepared}

    amount = f"{len(prepared)} × {len(axes)} axes × {shots}"
    return case(f"{words}, {amount}" if words else amount, levels, channel, gates.GATE, data, faults, **options)


def with_own_axes(preparations, axes_each, shots):
    """Each preparation has random axes of its own."""
    chance = np.random.default_rng(1)
    angles = np.c_[np.arccos(chance.uniform(-1, 1, 10**4)), chance.uniform(0, 2 * np.pi, 10**4)]
    prepared, axes = angles[:preparations], angles[-preparations * axes_each :]
    channel = gates.relaxing(3, gates.GATE)
    outputs = gates.outputs_of(channel, gates.coherent_states(3, prepared))
    chances = np.concatenate([lab.tomogram(rho, own) for rho, own in zip(outputs, np.split(axes, preparations))])

    def data(rng):
        return (axes, lab.draw(chances, shots, rng)), {"prepared": prepared.repeat(axes_each, 0)}

    return case(f"random, {preparations} × {axes_each} axes of their own × {shots}", 3, channel, gates.GATE, data)


def qutrit_with_pulses():
    """Its own pulses prepare the states too, and its readout is calibrated with 2,000 shots."""
    sequences = ["I", "x180(0,1)", "x180(0,1) x180(1,2)", "x90(0,1)", "y90(0,1)"]
    sequences += [
        f"{first}(0,1) {then}(1,2)"
        for first, then in [("x180", "x90"), ("x180", "y90"), ("x90", "x180"), ("y90", "x180")]
    ]
    states = {each: lab.noisy(apparatus.unitary_of(each, 3)[:, 0], 0) for each in sequences}
    channel, confusion = gates.relaxing(3, gates.GATE), lab.flip_matrix(2, 0.02, 0.04)
    outputs = gates.outputs_of(channel, states.values())
    chances = np.array([apparatus.after_pulses(rho, apparatus.QUTRIT) @ confusion.T for rho in outputs])

    def data(rng):
        readout = lab.draw(confusion.T, 2000, rng).T
        return (apparatus.QUTRIT, gates.draw(chances, 500, rng)), {"prepared": sequences, "readout": readout}

    return case("two-level pulses, counted readout, 9 × 7 × 500", 3, channel, gates.GATE, data, preparations=states)


def bright_or_dark():
    prepared, axes, rows = listed(3), lab.spiral(18, True), apparatus.bright_or_dark(3)
    channel = gates.relaxing(3, gates.GATE)
    chances = apparatus.through(rows, gates.chances(channel, gates.coherent_states(3, prepared), axes))

    def data(rng):
        return (axes, gates.draw(chances, 100, rng)), {"prepared": prepared}

    return case("bright or dark, 12 × 18 axes × 100", 3, channel, gates.GATE, data, readout=rows)


def wandering(repeats):
    """Each repeat has one of 21 rates of dephasing. The truth is the mean channel."""
    prepared, axes = listed(3), lab.spiral(9)
    channels = [gates.relaxing(3, dephasing=rate) for rate in 0.1 + 0.04 * np.sort(np.sin(np.arange(21)))]
    chances = np.array([gates.chances(each, gates.coherent_states(3, prepared), axes) for each in channels])

    def data(rng):
        counts = gates.draw(chances[rng.integers(21, size=repeats)], 500, rng).reshape(-1, len(axes), 3)
        labels = {"pass": np.arange(repeats).repeat(len(prepared) * len(axes))}
        return (axes, counts), {"prepared": np.tile(prepared, (repeats, 1)), "labels": labels}

    words = f"dephasing that wanders, {repeats} repeats of 12 × 9 axes × 500"
    return case(words, 3, sum(channels) / 21, "I", data, repeats="pass")


def cases():
    poles_and_equator = np.array([(0, 0), (np.pi, 0), (np.pi / 2, 0), (np.pi / 2, np.pi / 2)])
    yield lambda: along_axes("x, y, z", 2, 100, poles_and_equator, lab.XYZ)
    yield lambda: along_axes("x, y, z, almost perfect", 2, 1000, poles_and_equator, lab.XYZ, noise=0.02)
    for shots in (2, 16, 1000):
        yield lambda shots=shots: along_axes("", 3, shots)
    yield lambda: along_axes("perfect gate", 3, 200, noise=0)
    yield lambda: along_axes("fewest", 3, 200, listed(3, 9), lab.spiral(5))
    yield lambda: along_axes("uneven", 3, 200, lab.spiral(20, True), lab.spiral(14), uneven=True)
    yield lambda: along_axes("mle", 4, 200, method="mle")
    yield lambda: along_axes("adapted", 3, 200, error_bars="adapted")
    yield lambda: along_axes("calibrated", 3, 500, faults={"area_error": 0.03}, calibrate="area")
    yield lambda: along_axes("", 8, 1000)
    yield lambda: with_own_axes(16, 8, 200)
    yield lambda: with_own_axes(600, 1, 1)
    yield qutrit_with_pulses
    yield bright_or_dark
    yield lambda: wandering(8)
