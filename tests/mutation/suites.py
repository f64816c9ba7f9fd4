"""The files of tests, and which of them are near a source file."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from workshop import PROGRAMS, TEST_PROGRAMS, printed

OF_STATISTICS = [
    "core/*/*",
    "core/analysis_test",
    "core/estimators_test",
    "core/linear_test",
    "core/map_inversion_test",
    "python/test_apparatus",
    "python/test_ensembles",
]
OF_READERS = [
    "client/*",
    "python/test_labels",
    "python/test_one_meaning",
    "system/test_*files",
    "system/test_bit_strings",
    "system/test_hints",
    "system/test_workbooks",
]
OF_SERVER = ["server/*", "concurrency/*", "python/test_client", "python/test_options", "python/test_runs"]
OF_CALLS = [*OF_SERVER, "python/test_ensembles", "system/test_limits", "system/test_messages"]
OF_RUNS = [*OF_SERVER, "system/test_increments", "system/test_waiting"]
OF_STORE = [*OF_SERVER, "system/test_disk", "system/test_durability", "system/test_replicas"]
# The first place that holds a file counts. The manual's snapshots are in no list, as they are rewritten on request.
NEARBY = {
    "core/src/statistics": OF_STATISTICS,
    "core/src/analysis": OF_STATISTICS,
    "core/src/reconstruct": OF_STATISTICS,
    "core/src/plan": OF_STATISTICS,
    "core/src": ["core/*", *OF_STATISTICS],
    "client/src/text": OF_READERS,
    "client/src/sources": OF_READERS,
    "client/src/layout": OF_READERS,
    "client/src/rows": OF_READERS,
    "server/src/log": [*OF_SERVER, "system/test_operation"],
    "server/src/service": [*OF_CALLS, "system/test_operation"],
    "server/src/store": OF_STORE,
    "server/src/runs": OF_RUNS,
    "server/src": OF_CALLS,
}
# A fault may make a program ask for any amount of memory.
LIMITED = ["prlimit", f"--data={8 << 30}", "--core=0"]


@dataclass(frozen=True)
class Suite:
    """One file of tests. A C++ file has the program that holds it, and the names of its tests."""

    path: Path
    program: str = ""
    names: tuple = ()

    def programs(self):
        return [self.program] if self.program else [*PROGRAMS, "concurrency-tests"]

    def passes(self, tree, programs, seconds):
        """`programs` is the folder of the programs to try."""
        if self.program:
            command = [programs / self.program, "--gtest_fail_fast", "--gtest_filter=" + ":".join(self.names)]
        else:
            command = [sys.executable, "-B", "-m", "pytest", "-x", "--tb=no", "-p", "no:cacheprovider", self.path]
        places = {"PATH": f"{programs}:{os.environ['PATH']}", "PYTHONPATH": str(tree / "client/python/src")}
        return succeeds([*LIMITED, *command], seconds, cwd=tree, env=os.environ | places | {"OMP_NUM_THREADS": "1"})


def succeeds(command, seconds, **options):
    silent = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, start_new_session=True, **silent, **options) as process:
        try:
            return process.wait(seconds) == 0
        except subprocess.TimeoutExpired:
            process.send_signal(signal.SIGINT)  # pytest then stops the databases that it started.
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(5)
            return False
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def suites_in(workshop):
    suites = [Suite(path.relative_to(workshop.tree)) for path in sorted(workshop.tree.glob("tests/*/test_*.py"))]
    for program in TEST_PROGRAMS:
        with tempfile.NamedTemporaryFile() as listing:
            printed(workshop.build / "bin" / program, "--gtest_list_tests", f"--gtest_output=json:{listing.name}")
            groups = json.load(listing)["testsuites"]
        names = {}
        for group in groups:
            for test in group["testsuite"]:
                names.setdefault(test["file"], []).append(f"{group['name']}.{test['name']}")
        suites += [Suite(Path(file).relative_to(workshop.tree), program, tuple(each)) for file, each in names.items()]
    return suites


def suites_near(source, suites, seconds):
    """The source's namesake comes first, and then the quickest, by the `seconds` that each took before."""
    patterns = next(patterns for place, patterns in NEARBY.items() if source.is_relative_to(place))
    near = [each for each in suites if any(each.path.with_suffix("").match(f"tests/{one}") for one in patterns)]
    return sorted(near, key=lambda each: (source.stem not in each.path.stem, seconds.get(str(each.path), 0)))
