"""Finds and starts the installed programs."""

from __future__ import annotations

import contextlib
import importlib.util
import os
import shutil
from collections.abc import Iterator, Mapping, Sequence

from ._errors import Error

_HOW_TO_GET = (
    "On Linux, install the wheel that `./run wheel` builds, which carries the programs, or the Debian package. "
    "Elsewhere, start spintomo-server on a Linux machine or in its container, and pass arrays to Client(address). "
    "For files and tables, start `spintomo web` there too, and give Client(address, web=its_address)."
)


def find_program(name: str) -> str:
    """That of the wheel, which matches this package, or else the one on the PATH."""
    bundle = importlib.util.find_spec("spintomo_programs")
    bundled = os.path.join(os.path.dirname(bundle.origin), name) if bundle and bundle.origin else None
    program = bundled or shutil.which(name)
    if program is None or not hasattr(os, "posix_spawnp"):
        raise Error(f"{name} is not on the PATH, and this copy of the package does not carry it. {_HOW_TO_GET}")
    return program


def _inheritable_files() -> Iterator[int]:
    """Those that a driver written in C left open for children, such as an instrument's port."""
    for number in map(int, os.listdir("/dev/fd")):
        with contextlib.suppress(OSError):
            if number > 2 and os.get_inheritable(number):
                yield number


def spawn(command: Sequence[str], environment: Mapping[str, str], streams: tuple[int, int, int]) -> int:
    """Starts a program without a fork(), which `subprocess` may use and after which gRPC can crash the child."""
    actions: list[tuple[int, ...]] = [(os.POSIX_SPAWN_DUP2, stream, number) for number, stream in enumerate(streams)]
    actions += [(os.POSIX_SPAWN_CLOSE, number) for number in _inheritable_files()]
    try:
        # In a process group of its own, it outlives the Ctrl-C that interrupts a notebook's cell.
        return os.posix_spawnp(command[0], list(command), environment, file_actions=actions, setpgroup=0)
    except OSError as failure:
        raise Error(f"{command[0]} did not start: {failure.strerror}") from None
