"""Times spintomo beside its peers in one run, and prints the tables of docs/performance.md.

usage: ./run bench [targets|growth|large ...] [--mle-peer SCRIPT]
SCRIPT is another likelihood baseline, which times itself and spintomo and prints the ratio last.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections import defaultdict
from pathlib import Path

import dense_ascent
import ducc0
import numpy as np
import qutip
import spintomo
from matplotlib.figure import Figure
from programs import Server, answer, output


def native(pattern):
    command = ["spintomo-bench", f"--benchmark_filter={pattern}", "--benchmark_format=json"]
    runs = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["benchmarks"]
    return {run["name"].split("/iterations")[0].split("/min_time")[0]: run for run in runs}


def milliseconds(work, repeats=1):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(1e3 * (time.perf_counter() - start))
    return statistics.median(times)


def row(work, peer, ours, theirs, target):
    """A target below 1 is a speed-up."""
    words = (lambda ratio: f"{1 / ratio:,.0f} times faster") if target < 1 else (lambda ratio: f"{ratio:.2g} times")
    verdict = "met" if ours / theirs <= target else "**missed**"
    cells = [work, peer, f"{ours:.3g}", f"{theirs:,.5g}", words(ours / theirs), f"{words(target)}: {verdict}"]
    print("|", " | ".join(cells), "|", flush=True)


def targets(arguments, folder):
    print("| work | beside | ours, ms | peer, ms | ratio | target |\n|---|---|---|---|---|---|")
    runs = native("beside|stream|unary")
    for name, work, peer, target in [
        (
            "linear_spin_50_beside_one_product",
            "Linear, spin 50 on `gauss`, one thread",
            "One Eigen product with the data",
            5,
        ),
        ("stream_spin_50/0", "Stream that, ρ alone", "A handler that only receives", 1.5),
        ("stream_spin_50/1", "The same with the default analysis", "The same", 3),
        ("unary_spin_7_halves/0", "Unary, spin 7/2, 45 known axes, ρ alone", "An empty call", 2.5),
        ("unary_spin_7_halves/1", "The same with the default analysis", "The same", 2.5),
    ]:
        row(work, peer, runs[name]["ours_ms"], runs[name]["peer_ms"], target)

    with spintomo.Client.local() as client:
        ket = np.random.default_rng(1).normal(size=102).view(complex)
        rho = 0.98 * np.outer(ket, ket.conj()) / np.vdot(ket, ket) + 0.02 * np.eye(51) / 51
        axes = np.asarray(client.axes("fibonacci:303", 25))
        counts = client.simulate(rho, axes, 1000, seed=1)
    data = folder / "mle.csv"
    np.savetxt(data, np.c_[axes, counts], header="theta phi " + " ".join(f"m={25 - k}" for k in range(51)))
    ours = statistics.median(1e3 * answer("reconstruct", data, "--method", "mle")["compute_seconds"] for _ in range(5))
    row(
        "`mle`, spin 25, 303 new axes",
        "Dense NumPy ascent",
        ours,
        milliseconds(lambda: dense_ascent.solve(axes, counts)),
        1 / 50,
    )
    if arguments.mle_peer:
        lines = subprocess.run([sys.executable, arguments.mle_peer], capture_output=True, text=True, check=True).stdout
        print(
            f"| The same | {Path(arguments.mle_peer).name} | | | {lines.split()[-1]} times faster | 50 times faster |"
        )

    grid = np.linspace(0, np.pi, 64), np.arange(128) * np.pi / 64
    theirs = milliseconds(lambda: qutip.spin_wigner(qutip.Qobj(rho), *grid))
    row(
        "W of spin 25 on 64×128",
        f"QuTiP {qutip.__version__}",
        native("spin_25")["wigner_of_spin_25"]["ours_ms"],
        theirs,
        1e-4,
    )

    for name, run in native("wigner_on_grid").items():
        two_j, rings, azimuths, threads = map(int, name.split("/")[1:])
        alm = np.random.default_rng(1).normal(size=(1, (two_j + 1) * (two_j + 2))).view(complex)
        shape = {"lmax": two_j, "ntheta": rings, "nphi": azimuths, "nthreads": threads}
        theirs = milliseconds(
            lambda a=alm, s=shape: ducc0.sht.synthesis_2d(alm=a, spin=0, geometry="CC", **s), run["iterations"]
        )
        row(
            f"Multipoles to W, 2j = {two_j}, {threads} thread{'s' * (threads > 1)}",
            f"ducc0 {ducc0.__version__}",
            run["ours_ms"],
            theirs,
            1.5,
        )


def growth(arguments, folder):
    labels = {
        "wigner": "W on a 4j × 8j grid",
        "tomogram": "tomogram on 6j+3 arbitrary axes",
        "linear_on_cone": "linear, ring of 4j+1 axes",
        "linear_on_spiral": "linear, 6j+3 new arbitrary axes",
        "mle_iteration": "one mle iteration, 4j+1 axes",
    }
    curves = defaultdict(dict)
    for name, run in native(
        "growth_of_" if arguments.longest else "growth_of_([^l].*|.*cone.*|.*spiral/(.?.?.|1000)/)"
    ).items():
        curve, two_j = name.removeprefix("growth_of_").split("/")
        curves[labels[curve]][int(two_j)] = run["real_time"] / 1e9
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    plot = figure.subplots()
    for label, times in curves.items():
        plot.loglog(list(times), list(times.values()), "o-", label=label, markersize=4)
        print(label, {two_j: float(f"{seconds:.2g}") for two_j, seconds in times.items()})
    plot.set(xlabel="2j", ylabel="seconds")
    plot.grid(alpha=0.3)
    plot.legend()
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
        ("Spin 500, 3,003 arbitrary axes", 500, "fibonacci:3003", 10**7, []),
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
            reading = milliseconds(lambda path=data: output("reconstruct", path, "--rho-only"), 3)
            size = data.stat().st_size / 1e6
            print(f"| The whole command for that {size:.0f} MB file, ρ alone | {reading / 1e3:.2g} | |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("parts", nargs="*", default=["targets"])
    parser.add_argument("--mle-peer")
    parser.add_argument("--longest", action="store_true", help="grow the arbitrary axes to 2j = 2000 too")
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    print(f"{os.cpu_count()} cores\n")
    with tempfile.TemporaryDirectory() as scratch:
        for part in given.parts:
            {"targets": targets, "growth": growth, "large": large}[part](given, Path(scratch))
