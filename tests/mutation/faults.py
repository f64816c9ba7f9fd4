"""The faults of one operator that can be put into the C++ sources."""

import random
import re
from dataclasses import dataclass
from pathlib import Path

SWAPS = {
    " + ": " - ",
    " - ": " + ",
    " * ": " / ",
    " / ": " * ",
    "std::max(": "std::min(",
    "std::min(": "std::max(",
    " < ": " > ",
    " > ": " < ",
    " == ": " != ",
    " != ": " == ",
    " && ": " || ",
    " || ": " && ",
}
OPERATOR = re.compile("|".join(map(re.escape, SWAPS)))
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

    def applied_to(self, source):
        return source[: self.offset] + SWAPS[self.old] + source[self.offset + len(self.old) :]

    def described_in(self, source):
        number = source.count("\n", 0, self.offset) + 1
        marked = f"{source[: self.offset]} [{self.old.strip()} to {SWAPS[self.old].strip()}] "
        marked += source[self.offset + len(self.old) :]
        return f"{self.path}:{number}  {marked.splitlines()[number - 1].strip()}"


def faults_in(path, source):
    code = NOT_MUTATED.sub(lambda found: "\0" * len(found[0]), source)
    return [Fault(path, found.start(), found[0]) for found in OPERATOR.finditer(code)]


def shuffled_faults(tree, places, seed):
    """Every fault in these files and folders of the tree, in an order that only the seed and the sources decide."""
    files = sorted(file for place in places for file in [tree / place, *(tree / place).rglob("*")])
    sources = [file for file in files if file.suffix == ".cc"]
    faults = [fault for file in sources for fault in faults_in(file.relative_to(tree), file.read_text())]
    random.Random(seed).shuffle(faults)
    return faults
