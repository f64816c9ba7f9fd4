"""Gives two servers the same seeded, simulated experiments, and prints where their results differ beyond rounding.

usage: ./run compare COMMIT [CASES]
"""

import dataclasses
import math
import random
import sys
import warnings

import numpy as np
import spintomo

# A search that stops on a tolerance carries a change of rounding this far.
RELATIVE, ABSOLUTE = 1e-6, 1e-8
STATES = ["cat:1", "twisted:0.15", "coherent:1,2", "random:3,2", "random:4", "mixed"]


def tomography(pick, simulate):
    two_j, state = pick([1, 2, 3, 4, 7]), pick(STATES)
    equator = [(0, 0)] + [(np.pi / 2, k * np.pi / (two_j + 1)) for k in range(two_j + 1)]
    axes = pick([spiral(6 * two_j + 3), spiral(40), spiral(2 * two_j + 1), equator, spiral(15) * 4, spiral(3)])
    shots = np.resize(pick([[1], [3], [16], [1, 60], [200, 300], [5000]]), len(axes))
    blur = np.eye(two_j + 1) * 0.9 + 0.1 / (two_j + 1)
    detector = pick([{}, {}, {}, {"flips": (0.01, 0.03)}, {"readout": np.round(500 * blur)}, {"detection_noise": 0.4}])
    fault = pick([{}, {}, {}, {"area_error": 0.05}, {"drift": 0.4}, {"depolarise": 0.1}, {"contrast_loss": 0.2}])
    values = simulate(state, axes, shots, spin=two_j / 2, **detector, **fault)
    options = {"spin": two_j / 2, "method": pick(["linear", "linear", "projected", "mle"]), **detector}
    options |= pick([{}, {"target": state}, {"target": "cat"}]) | pick([{}, {}, {"error_bars": "adapted"}])
    options |= pick([{}, {}, {}, {"particles": two_j}]) | pick([{}, {}, {}, {"calibrate": "area,detuning"}])
    options |= pick([{}, {"all_quantities": True, "scan": True}, {"elements": True, "multipoles": True}])
    options |= pick([{}, {}, {"residuals": True}, {"max_rank": 2}])
    if isinstance(values, spintomo.Batch):
        return lambda client: client.reconstruct(values, **options)
    errors = {"kind": "populations", "errors": np.sqrt(values + 1)}
    options |= pick([{}, {}, {}, {"kind": "populations"}, errors])
    return lambda client: client.reconstruct(axes, values, **options)


def moments(pick, simulate):
    particles = pick([1, 4, 20, 60])
    plane = [(k * np.pi / 8, np.pi / 2) for k in range(8)]
    axes = pick([plane, [*plane, (np.pi / 2, 0)], spiral(12), spiral(200)])
    detector = pick([{}, {"flips": (0.01, 0.03)}, {"detection_noise": 0.7}])
    state = pick(["twisted:0.03", "twisted:0.1", "twisted:0", "cat"])
    values = simulate(state, axes, pick([1, 4, 30, 1000]), particles=particles, area_error=pick([0, 0.03]), **detector)
    options = {"particles": particles, "method": "moments", "scan": True, **detector}
    options |= pick([{}, {"contrast": (0.9, 0.01)}]) | pick([{}, {}, {"calibrate": "area,detuning"}])
    data = [values] if isinstance(values, spintomo.Batch) else [axes, values]
    return lambda client: client.reconstruct(*data, **options)


def plan(pick, simulate):
    options = {"state": pick(STATES), "quantity": pick(["rho", "fidelity", "squeezing_db", "coherence", "jz"])}
    options |= pick([{"shots": 500}, {"shots": 8}, {"error": 0.01}]) | pick([{}, {}, {"after": spiral(4)}])
    options |= pick([{}, {}, {"calibrate": "area"}, {"particles": 3}, {"flips": 0.02}])
    axes = pick(["optimal:12", "optimal:4", "fibonacci:14"])
    return lambda client: client.axes(axes, 1.5, **options)


def closed_loop(pick, simulate):
    state, name = pick(STATES), f"loop {pick(range(10**9))}"
    options = {"quantity": pick(["fidelity", "coherence", "number_squeezing_db"]), "target": pick(STATES[:3])}
    options |= pick([{}, {"error": 0.01}, {"shots": 50}])
    batches = [(spiral(n), simulate(state, spiral(n), pick([5, 100]), spin=1)) for n in (pick([3, 9]), 7, 8)]

    def rounds(client):
        run, plans = client.create_run(name, 1), []
        for batch in batches:
            plans.append(run.plan(**options))
            run.append(*batch)
        return [*plans, run.plan(**options)]

    return rounds


def spiral(count):
    """Over the whole sphere."""
    return [(math.acos(1 - (2 * k + 0.6) / count), 2.4 * k) for k in range(count)]


def flattened(value, place=""):
    """Each number and text of a result, by its place. The words for a person and the time taken are left out."""
    if dataclasses.is_dataclass(value):
        value = {name: part for name, part in vars(value).items() if name[0] != "_" and name != "compute_seconds"}
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, (list, tuple)):
        value = dict(enumerate(value))
    if not isinstance(value, dict):
        return {place: value}
    return {key: leaf for name, part in value.items() for key, leaf in flattened(part, f"{place}.{name}").items()}


def answer(call, client):
    try:
        return flattened(call(client))
    except spintomo.Error as error:
        return {"error": str(error)}


def are_alike(old, new):
    if isinstance(old, (float, complex)) and isinstance(new, (float, complex)):
        return abs(old - new) <= ABSOLUTE + RELATIVE * abs(old)
    return old == new


def differences(number, old_server, new_server):
    def simulate(*arguments, **options):
        return old_server.simulate(*arguments, seed=number, **options)

    pick = random.Random(number).choice
    kind = pick([tomography] * 20 + [moments] * 8 + [plan, closed_loop])
    call = kind(pick, simulate)
    old, new = answer(call, old_server), answer(call, new_server)
    places = [place for place in {**old, **new} if not are_alike(old.get(place), new.get(place))]
    return [f"case {number}, {kind.__name__}{place}: {old.get(place)!r}, now {new.get(place)!r}" for place in places]


def main(old_program, folder, cases=3000):
    warnings.simplefilter("ignore", spintomo.TomographyWarning)
    old_server = spintomo.Client.local(executable=old_program, store=f"{folder}/old.db")
    new_server = spintomo.Client.local(store=f"{folder}/new.db")
    with old_server, new_server:
        found = [lines for number in range(int(cases)) if (lines := differences(number, old_server, new_server))]
    for lines in found:
        print(lines[0] + (f" (and {len(lines) - 1} more)" if lines[1:] else ""))
    print(f"{len(found)} of {cases} cases differ.")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
