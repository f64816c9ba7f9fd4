"""The shots that a standard error of 0.002 in the fidelity takes, on simulated data with 2% of white noise."""

import functools
import sys
import tempfile
import uuid

import experiments as lab
import numpy as np
import spintomo
import wander
from trials import coverage, heading, repeat, row, settings

ERROR = 0.002


def fixed_axes(client, rho, ket, axes, shots, count, **options):
    """The estimates, and the shots that their scatter implies."""
    chances = lab.tomogram(rho, axes)

    def trial(rng):
        return client.reconstruct(
            axes, lab.draw(chances, shots, rng), target=ket, quantities="fidelity", **options
        ).quantities["fidelity"]

    estimates = repeat(trial, count)
    return estimates, np.broadcast_to(shots, len(axes)).sum() * np.var([each.unbiased for each in estimates]) / ERROR**2


def closed_loop(client, draw_state, ket, first, rng, error=ERROR, **options):
    run, plan = client.create_run(uuid.uuid4().hex, (len(ket) - 1) / 2), first
    while not plan.finished:
        shots = run.append(plan.axes, lab.draw(lab.tomogram(draw_state(rng), plan.axes), plan.shots, rng)).shot_count
        plan = run.plan(target=ket, quantity="fidelity", error=error, **options)
    run.delete()
    return plan.estimate, shots


def study(client, given):
    heading("state", "spiral", "plan", "its forecast", "loop", "limit", "plan: coverage, %", "loop: coverage, %")
    missed = False
    for two_j, state in ((two_j, state) for two_j in (7, 16) for state in ("cat", "Dicke", "twisted", "random")):
        name, ket, count = f"{state}, spin {two_j / 2:g}", lab.named_ket(state, two_j), 3 * (2 * two_j + 1)
        if given.only not in name:
            continue
        rho = lab.noisy(ket, 0.02)
        truth = np.vdot(ket, rho @ ket).real
        spiral = fixed_axes(client, rho, ket, lab.spiral(count), 3000, 2000)[1]
        plan = client.axes(f"optimal:{count}", two_j / 2, state=ket, quantity="fidelity", error=ERROR)
        estimates, planned = fixed_axes(client, rho, ket, plan, plan.axis_shots, 2000, error_bars="adapted")
        first = client.create_run(name, two_j / 2).plan(target=ket, quantity="fidelity", error=ERROR)
        loops = repeat(
            lambda rng, rho=rho, ket=ket, first=first: closed_loop(client, lambda _: rho, ket, first, rng), given.trials
        )
        looped, held = (
            np.mean([shots for _, shots in loops]),
            [coverage(estimates, truth), coverage([each for each, _ in loops], truth)],
        )
        savings = [f"{shots:,.0f} (÷{spiral / shots:.1f})" for shots in (planned, looped)]
        row(
            name,
            f"{spiral:,.0f}",
            savings[0],
            f"{plan.shots_needed:,}",
            savings[1],
            f"{truth * (1 - truth) / ERROR**2:,.0f}",
            *(f"{each:.1f}" for each in held),
        )
        missed |= spiral / planned < (5 if state == "random" else 10) or spiral / looped < 5 or min(held) < 93
        missed |= abs(plan.shots_needed / planned - 1) > 0.2
    return bool(missed)


def wandering(client, given):
    """Loops on a cat of spin 3/2 whose state differs in each round. Those with `repeats` must hold the truth."""
    print()
    heading("wandering", "flag", "shots", "coverage, %")
    ket, error, missed = lab.cat(3), 0.008, False
    for name, change in (("phase", wander.phase(0.25)), ("contrast", wander.contrast(0.15, 0.05))):
        mean, draw_state = change(lab.noisy(ket, 0.02))
        for repeats in ("batch", None) if given.only in f"wandering {name}" else ():
            first = client.create_run(f"{name} {repeats}", 1.5).plan(target=ket, quantity="fidelity", error=error)
            loop = functools.partial(closed_loop, client, draw_state, ket, first, error=error, repeats=repeats)
            estimates, shots = zip(*repeat(loop, given.trials))
            held = coverage(estimates, np.vdot(ket, mean @ ket).real)
            row(name, "`--repeats batch`" if repeats else "none", f"{np.mean(shots):,.0f}", f"{held:.1f}")
            missed |= bool(repeats and held < 93)
    return missed


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, spintomo.Client.local(store=f"{folder}/runs.db") as local:
        chosen = settings(__doc__, 500)
        sys.exit(study(local, chosen) | wandering(local, chosen))
