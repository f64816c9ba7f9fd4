import json
import statistics
import subprocess
import time
from pathlib import Path

HEADING = "\n| work | beside | first call, ms | ours, ms | peer, ms | ratio | target |\n|---|---|---|---|---|---|---|"


def processor():
    facts = dict(
        map(str.strip, line.split(":", 1)) for line in Path("/proc/cpuinfo").read_text().splitlines() if ":" in line
    )
    widest = next(
        (name for name in ("avx512f", "avx2", "sse4_2") if name in facts.get("flags", "").split()), "no x86 vectors"
    )
    return f"{facts.get('model name', 'An unnamed processor')} with {widest}"


def native(pattern, environment=None):
    command = ["spintomo-bench", f"--benchmark_filter={pattern}", "--benchmark_format=json"]
    runs = json.loads(subprocess.run(command, capture_output=True, check=True, env=environment).stdout)["benchmarks"]
    return {run["name"].split("/iterations")[0].split("/min_time")[0]: run for run in runs}


def milliseconds(work):
    start = time.perf_counter()
    work()
    return 1e3 * (time.perf_counter() - start)


def cold_and_warm(work, repeats):
    """The first call, and the median of those after it."""
    return milliseconds(work), statistics.median(milliseconds(work) for _ in range(repeats))


def _two_digits(number):
    return f"{float(f'{number:.2g}'):,g}"


def row(work, peer, ours, theirs, target, speed_up=False):
    """`ours` is the cold time and the warm one. A target below 0.05 is always put as a speed-up."""
    words = (
        (lambda ratio: f"{_two_digits(1 / ratio)} times faster")
        if speed_up or target < 0.05
        else (lambda ratio: f"{_two_digits(ratio)} times")
    )
    verdict = "met" if ours[1] / theirs <= target else "**missed**"
    cells = [work, peer, *map(_two_digits, (*ours, theirs)), words(ours[1] / theirs), f"{words(target)}: {verdict}"]
    print("|", " | ".join(cells), "|", flush=True)
