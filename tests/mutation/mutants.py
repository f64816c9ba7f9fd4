"""Puts faults of one operator into the core, the readers and the server, and counts those that the tests catch."""

import argparse
import json
import os
import secrets
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from faults import KINDS, shuffled_faults
from suites import NEARBY, suites_in, suites_near
from workshop import Workshop

FOLDER = Path("build/mutants").resolve()
TIMES = FOLDER / "seconds.json"
MOST_SECONDS = 900


class Trials:
    def __init__(self, workshop, quick):
        self.workshop = workshop
        self.suites = [suite for suite in suites_in(workshop) if suite.program or not quick]
        self.seconds = json.loads(TIMES.read_text()) if TIMES.exists() else {}
        self.sound = set()
        self.locks = {suite: threading.Lock() for suite in self.suites}

    def check_without_fault(self, suite):
        """A suite that fails anyway would catch everything."""
        with self.locks[suite]:
            if suite in self.sound:
                return
            start = time.monotonic()
            with tempfile.TemporaryDirectory() as folder:
                for program in suite.programs():
                    Path(folder, program).symlink_to(self.workshop.build / "bin" / program)
                if not suite.passes(self.workshop.tree, Path(folder), MOST_SECONDS):
                    sys.exit(f"{suite.path} fails without any fault")
            self.seconds[str(suite.path)] = time.monotonic() - start
            self.sound.add(suite)

    def catcher_of(self, fault, folder):
        for suite in suites_near(fault.path, self.suites, self.seconds):
            self.check_without_fault(suite)
            for program in suite.programs():
                self.workshop.link(program, fault.path, folder)
            seconds = 10 + 5 * self.seconds[str(suite.path)]
            # It must fail twice, as a busy machine can fail a test by chance.
            if not any(suite.passes(self.workshop.tree, folder, seconds) for attempt in range(2)):
                return suite
        return None

    def catch_one_of(self, faults):
        """Takes faults from the list until one compiles. Returns whether that is caught, or None if there is none."""
        while faults:
            fault = faults.pop()
            source = (self.workshop.tree / fault.path).read_text()
            with tempfile.TemporaryDirectory() as folder:
                if not self.workshop.compile(fault.path, fault.applied_to(source), Path(folder)):
                    continue
                catcher = self.catcher_of(fault, Path(folder))
            verdict = f"caught by {catcher.path.stem}" if catcher else "SURVIVED"
            print(f"{verdict}: {fault.described_in(source)}\n", end="", flush=True)
            return catcher is not None
        return None


def parsed_arguments():
    parser = argparse.ArgumentParser(prog="./run mutants", description=__doc__)
    parser.add_argument("places", nargs="*", type=Path, metavar="PLACE", help="files or folders; by default all")
    parser.add_argument("--count", type=int, default=60, help="how many faults (60)")
    parser.add_argument("--seed", type=int, default=secrets.randbelow(10**6), help="by default a fresh one")
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=["arithmetic"], help="arithmetic by default")
    parser.add_argument("--quick", action="store_true", help="run only the C++ tests")
    arguments = parser.parse_args()
    for place in arguments.places:
        if not place.exists() or not any(map(place.is_relative_to, NEARBY)):
            parser.error(f"{place} is no file or folder within {', '.join(NEARBY)}")
    outermost = [Path(place) for place in NEARBY if str(Path(place).parent) not in NEARBY]
    arguments.places = arguments.places or outermost
    return arguments


def main():
    arguments = parsed_arguments()
    trials = Trials(Workshop(FOLDER), arguments.quick)
    faults = shuffled_faults(trials.workshop.tree, arguments.places, arguments.kinds, arguments.seed)
    print(f"Drawing {arguments.count} of {len(faults)} faults with the seed {arguments.seed}.", flush=True)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        outcomes = list(pool.map(trials.catch_one_of, [faults] * arguments.count))
    TIMES.write_text(json.dumps(trials.seconds))
    print(f"{outcomes.count(True)} caught, {outcomes.count(False)} survived.")


if __name__ == "__main__":
    main()
