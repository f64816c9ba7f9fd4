"""A copy of the checkout with its own build, in which programs are linked with one faulty file."""

import json
import shlex
import subprocess
from pathlib import Path

TEST_PROGRAMS = ["core-tests", "formula-tests", "service-tests", "concurrency-tests"]
PROGRAMS = ["spintomo", "spintomo-server"]


def printed(*command, **options):
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, **options).stdout


class Workshop:
    """The checkout itself is never changed, and may be edited meanwhile."""

    def __init__(self, folder):
        self.tree, self.build = folder / "tree", folder / "build"
        self._copy_checkout()
        printed("cmake", "-G", "Ninja", "-S", self.tree, "-B", self.build, "-DSPINTOMO_UNITY=OFF")
        subprocess.run(["ninja", "-C", self.build, "--quiet", *TEST_PROGRAMS, *PROGRAMS], check=True)
        entries = json.loads((self.build / "compile_commands.json").read_text())
        self._compile_commands = {Path(entry["file"]): shlex.split(entry["command"]) for entry in entries}
        self._link_commands = {name: self._link_command(name) for name in TEST_PROGRAMS + PROGRAMS}

    def _copy_checkout(self):
        """A file that has not changed keeps its time, so that it is not compiled again."""
        names = printed("git", "ls-files", "--cached", "--others", "--exclude-standard").splitlines()
        sources = {self.tree / name: Path(name) for name in names if Path(name).is_file()}
        for copy in list(self.tree.rglob("*")):
            if copy.is_file() and copy not in sources:
                copy.unlink()
        for copy, source in sources.items():
            if not copy.exists() or copy.read_bytes() != source.read_bytes():
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(source.read_bytes())
                copy.chmod(source.stat().st_mode)

    def _link_command(self, program):
        line = printed("ninja", "-C", self.build, "-t", "commands", "-s", f"bin/{program}")
        return shlex.split(line.split("&&")[1])

    def compile(self, path, source, folder):
        """Returns whether `source` compiles in place of the file at `path`."""
        original = self.tree / path
        # A SIMD kernel includes itself for each width, as "kernels/NAME", and must then find the faulty copy.
        copy = folder / path.parent.name / path.name
        copy.parent.mkdir()
        copy.write_text(source)
        compiler, *flags = self._compile_commands[original]
        flags = flags[: flags.index("-o")]
        # Little optimisation is quickest overall, as most faults meet only a few tests.
        flags += ["-O1", "-w", "-iquote", folder, "-iquote", original.parent]
        command = [compiler, *flags, "-c", copy, "-o", "faulty.o"]
        return subprocess.run(command, cwd=folder, capture_output=True).returncode == 0

    def link(self, program, path, folder):
        """The faulty object of `path` comes first, so the linker leaves the sound one in its library."""
        if (folder / program).exists():
            return
        compiler, *words = self._link_commands[program]
        part = path.parts[0]
        if f"{part}/libspintomo_{part}.a" not in words:
            (folder / program).symlink_to(self.build / "bin" / program)
            return
        words[words.index("-o") + 1] = folder / program
        subprocess.run([compiler, folder / "faulty.o", *words], cwd=self.build, check=True)
