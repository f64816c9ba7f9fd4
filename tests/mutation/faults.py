"""The faults of one operator that can be put into the C++ sources."""

import random
import re
from dataclasses import dataclass, replace
from pathlib import Path

ARITHMETIC = {
    " + ": " - ",
    " - ": " + ",
    " * ": " / ",
    " / ": " * ",
    "std::max(": "std::min(",
    "std::min(": "std::max(",
}
LOGIC = {" < ": " > ", " > ": " < ", " == ": " != ", " != ": " == ", " && ": " || ", " || ": " && "}
# Any test catches a loop that never runs, so the heads of loops would only flatter the score.
NOT_MUTATED = re.compile(
    r"""R"(\w*)\(.*?\)\1"|"(?:\\.|[^"\\\n])*"|(?<!\w)'(?:\\.|[^'\\\n])+'|//[^\n]*|/\*.*?\*/|^#[^\n]*|\bfor \([^\n]*""",
    flags=re.S | re.M,
)


@dataclass(frozen=True)
class Fault:
    path: Path
    offset: int
    old: str
    new: str

    def applied_to(self, source):
        return source[: self.offset] + self.new + source[self.offset + len(self.old) :]

    def described_in(self, source):
        number = source.count("\n", 0, self.offset) + 1
        marked = replace(self, new=f" [{self.old.strip()} to {self.new.strip()}] ").applied_to(source)
        return f"{self.path}:{number}  {marked.splitlines()[number - 1].strip()}"


def swapping(swaps):
    pattern = re.compile("|".join(map(re.escape, swaps)))
    return lambda code: [(found.start(), found[0], swaps[found[0]]) for found in pattern.finditer(code)]


def scaling_constants(code):
    """A constant that matters has a test that fails if it is ten times as large, or as small."""
    found = re.finditer(r"constexpr double k\w+ = ([\d.e-]+);", code)
    return [(each.start(1), each[1], f"{float(each[1]) * factor:g}") for each in found for factor in (0.1, 10)]


KINDS = {"arithmetic": swapping(ARITHMETIC), "logic": swapping(LOGIC), "constants": scaling_constants}


def faults_in(path, source, kinds):
    code = NOT_MUTATED.sub(lambda found: "\0" * len(found[0]), source)
    return [Fault(path, *change) for kind in kinds for change in KINDS[kind](code)]


def shuffled_faults(tree, places, kinds, seed):
    """Every fault in these files and folders of the tree, in an order that only the seed and the sources decide."""
    files = sorted(file for place in places for file in [tree / place, *(tree / place).rglob("*")])
    sources = [file for file in files if file.suffix == ".cc"]
    faults = [fault for file in sources for fault in faults_in(file.relative_to(tree), file.read_text(), kinds)]
    random.Random(seed).shuffle(faults)
    return faults
