"""Times spintomo beside its peers in one run, and prints the tables of docs/reference/benchmarks.md and
docs/performance.md.

usage: ./run bench [targets|models|waits|series|qudits|bounds|processes|web|growth|large ...] [--mle-peer SCRIPT]
SCRIPT is another likelihood baseline, which times itself and spintomo and prints the ratio last.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import warnings
from collections import defaultdict
from pathlib import Path

import dense_ascent
import ducc0
import models_and_waits
import numpy as np
import positivity
import processes
import qudits
import qutip
import spintomo
import sweeps_at_scale
import web_front
from matplotlib.figure import Figure
from programs import Server, output
from single_shots import single_shots
from timing import HEADING, cold_and_warm, native, processor, row


def targets(arguments, folder):
    print(HEADING)
    runs = native("beside|stream|unary|series")
    for name, work, peer, target in [
        ("linear_spin_50_beside_one_product", "Linear, spin 50 on `gauss`", "One Eigen product with the data", 5),
        (
            "new_axes_at_spin_250_beside_one_product",
            "Linear, spin 250 on 1,503 new axes",
            "One Eigen product of 3e11 operations",
            0.4,
        ),
        ("stream_spin_50/0", "Stream of spin 50 on `gauss` (16 MB), ρ alone", "A handler that only receives", 2),
        ("stream_spin_50/1", "The same with the default analysis", "The same", 5),
        ("unary_spin_7_halves/0", "Unary, spin 7/2, 45 axes, ρ alone", "An empty call", 2.5),
        ("unary_spin_7_halves/1", "The same with the default analysis", "The same", 2.5),
        ("series_spin_7_halves", "A series of 1,000 such points", "1,000 unary calls", 0.5),
    ]:
        row(work, peer, (runs[name]["cold_ms"], runs[name]["ours_ms"]), runs[name]["peer_ms"], target)

    with spintomo.Client.local() as client:
        ket = np.random.default_rng(1).normal(size=102).view(complex)
        rho = 0.98 * np.outer(ket, ket.conj()) / np.vdot(ket, ket) + 0.02 * np.eye(51) / 51
        axes = np.asarray(client.axes("fibonacci:303", 25))
        counts = client.simulate(rho, axes, 1000, seed=1)
        theirs = cold_and_warm(lambda: dense_ascent.solve(axes, counts), 3)[1]
        for work, peer, rho_only, speed_up in [
            ("`mle`, spin 25, 303 axes, ρ alone", "Dense NumPy ascent", True, 50),
            ("The same with its analysis and bounds", "The same, which gives ρ alone", False, 80),
        ]:
            ours = cold_and_warm(lambda r=rho_only: client.reconstruct(axes, counts, method="mle", rho_only=r), 9)
            row(work, peer, ours, theirs, 1 / speed_up)
    if arguments.mle_peer:
        lines = subprocess.run([sys.executable, arguments.mle_peer], capture_output=True, text=True, check=True).stdout
        print(
            f"| The same | {Path(arguments.mle_peer).name} | | | | {lines.split()[-1]} times faster | 80 times faster |"
        )
    single_shots(folder)

    grid, run = (np.linspace(0, np.pi, 8), np.arange(16) * np.pi / 8), native("of_spin_25")["wigner_of_spin_25"]
    theirs = cold_and_warm(lambda: qutip.spin_wigner(qutip.Qobj(rho), *grid), 3)[1]
    row("W of spin 25 on 8×16", f"QuTiP {qutip.__version__}", (run["cold_ms"], run["ours_ms"]), theirs, 1e-4)

    for name, run in native("wigner_on_grid").items():
        two_j, rings, azimuths, threads = map(int, name.split("/")[1:])
        alm = np.random.default_rng(1).normal(size=(1, (two_j + 1) * (two_j + 2))).view(complex)
        shape = {"lmax": two_j, "ntheta": rings, "nphi": azimuths, "nthreads": threads}
        theirs = cold_and_warm(
            lambda a=alm, s=shape: ducc0.sht.synthesis_2d(alm=a, spin=0, geometry="CC", **s), run["iterations"]
        )[1]
        work = f"Multipoles to W, 2j = {two_j}, {rings}×{azimuths}, {threads} thread{'s' * (threads > 1)}"
        row(work, f"ducc0 {ducc0.__version__}", (run["cold_ms"], run["ours_ms"]), theirs, 0.9 if two_j == 1000 else 1.5)


def growth(arguments, folder):
    labels = {
        "wigner": "W on a 4j × 8j grid",
        "tomogram": "tomogram on 6j+3 arbitrary axes",
        "linear_on_cone": "linear, ring of 4j+1 axes",
        "linear_on_spiral": "linear, 6j+3 new arbitrary axes",
        "particles": "particles, 1.5 times the fewest axes",
        "moments": "moments, 13 axes",
        "calibration": "calibrated, 12j+3 axes",
        "adapted": "one adapted fidelity, 12j+3 axes",
        "mle_iteration": "one mle iteration, 4j+1 axes",
    }
    curves = defaultdict(dict)
    for name, run in native(
        "growth_of_" if arguments.longest else "growth_of_([^l].*|.*cone.*|.*spiral/(.?.?.|1000)/)"
    ).items():
        curve, two_j = name.removeprefix("growth_of_").split("/")
        curves[labels[curve]][int(two_j)] = run["real_time"] / 1e9
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    plot = figure.subplots()
    for label, times in curves.items():
        plot.loglog(list(times), list(times.values()), "o-", label=label, markersize=4)
        print(label, {two_j: float(f"{seconds:.2g}") for two_j, seconds in times.items()})
    plot.set(xlabel="2j", ylabel="seconds")
    plot.grid(alpha=0.3)
    figure.legend(loc="outside right center")
    figure.savefig("build/growth.png", dpi=110)
    print("The plot is build/growth.png")


def large(arguments, folder):
    print("| work | seconds | server's peak, MB |\n|---|---|---|")
    for work, spin, axes, shots, flags in [
        ("Spin 50, `gauss`", 50, "gauss", 1000, []),
        ("Spin 50, 2,030 arbitrary axes", 50, "fibonacci:2030", 1000, []),
        ("Spin 50, 20,300 arbitrary axes", 50, "fibonacci:20300", 1000, []),
        ("Spin 8, 100,000 single shots", 8, "fibonacci:100000", 1, []),
        ("Spin 8, a million single shots", 8, "fibonacci:1000000", 1, []),
        ("`mle`, spin 100, 603 axes", 100, "fibonacci:603", 1000, ["--method", "mle"]),
        ("Spin 500, `cone`", 500, "cone", 10**7, []),
        (
            "`adapted`, spin 100, 1,203 axes",
            100,
            "fibonacci:1203",
            1000,
            ["--error-bars", "adapted", "--target", "random:1"],
        ),
        ("50 particles, 2,000 axes", 25, "fibonacci:2000", 1000, ["--particles", "50"]),
        ("`mle` of those", 25, "fibonacci:2000", 1000, ["--particles", "50", "--method", "mle"]),
    ]:
        data = folder / "large.csv"
        output(
            "simulate", "--spin", spin, "--state", "random:1", "--axes", axes, "--shots", shots, "--seed", 1, "-o", data
        )
        with Server() as server:
            done = subprocess.run(
                ["spintomo", "reconstruct", data, "--json", "--server", server.address, *flags],
                capture_output=True,
                check=True,
            )
            print(
                f"| {work} | {json.loads(done.stdout)['compute_seconds']:.2g} | {server.megabytes('VmHWM'):.0f} |",
                flush=True,
            )
        if axes == "gauss":
            reading = cold_and_warm(lambda path=data: output("reconstruct", path, "--rho-only"), 3)[1]
            size = data.stat().st_size / 1e6
            print(f"| The whole command for that {size:.0f} MB file, ρ alone | {reading / 1e3:.2g} | |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument(
        "parts", nargs="*", default=["targets", "models", "waits", "series", "qudits", "bounds", "processes", "web"]
    )
    parser.add_argument("--mle-peer")
    parser.add_argument("--longest", action="store_true", help="grow the arbitrary axes to 2j = 2000 too")
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    print(f"{processor()}, {os.cpu_count()} cores\n")
    parts = {"targets": targets, "growth": growth, "large": large, "qudits": qudits.qudits, "bounds": positivity.bounds}
    parts |= {"models": models_and_waits.models, "waits": models_and_waits.waits, "series": sweeps_at_scale.series}
    parts |= {"processes": processes.processes, "web": web_front.web}
    with tempfile.TemporaryDirectory() as scratch:
        for part in given.parts:
            parts[part](given, Path(scratch))
