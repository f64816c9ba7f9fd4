"""The whole command for a million simulated single shots of spin 8, each on its own axis."""

import subprocess
import sys

import numpy as np
from timing import row

SHOTS = 10**6
MOST_MEGABYTES = 400
# The last commit that keeps a table of all frequencies.
DENSE_COMMIT = "23b682e"

# A process starts with the peak of its parent, so a small one stands between.
MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, capture_output=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(1e3 * (used.ru_utime + used.ru_stime), used.ru_maxrss / 1e3)
"""


def processor_time_and_peak(*command):
    printed = subprocess.run([sys.executable, "-c", MEASURE, *command], check=True, capture_output=True).stdout
    return tuple(map(float, printed.split()))


def write_shots(path):
    """Of the mixed state."""
    rng = np.random.default_rng(1)
    columns = np.arccos(rng.uniform(-1, 1, SHOTS)), rng.uniform(0, 2 * np.pi, SHOTS), rng.integers(-8, 9, SHOTS)
    np.savetxt(path, np.column_stack(columns), ["%.7f", "%.7f", "%d"], ",", header="theta,phi,m", comments="")


def single_shots(folder):
    data = folder / "single-shots.csv"
    write_shots(data)
    dense = subprocess.run(["scripts/build-commit.sh", DENSE_COMMIT], check=True, stdout=subprocess.PIPE, text=True)
    programs = "spintomo", f"{dense.stdout.strip()}/spintomo"
    # They take turns, as the speed of a shared machine wanders.
    runs = np.array([[processor_time_and_peak(each, "reconstruct", data) for each in programs] for _ in range(6)])
    (time, peak), (their_time, their_peak) = np.median(runs[1:], axis=0)
    work = f"The command for a million single shots of spin 8 ({data.stat().st_size / 1e6:.0f} MB): processor time"
    row(work, f"The same with dense frequencies (commit {DENSE_COMMIT})", (runs[0, 0, 0], time), their_time, 0.5)
    verdict = "met" if peak <= MOST_MEGABYTES else "**missed**"
    print(
        f"| Its peak memory | The same | | {peak:,.0f} MB | {their_peak:,.0f} MB | | {MOST_MEGABYTES} MB: {verdict} |"
    )
