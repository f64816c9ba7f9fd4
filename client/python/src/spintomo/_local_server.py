"""An installed spintomo-server, run for as long as its client lives."""

from __future__ import annotations

import contextlib
import os
import shutil
import signal
import tempfile
import weakref
from collections.abc import Iterator

from ._connection import PathLike
from ._errors import Error

# A private server keeps these of the user's settings, and takes no port, certificate or token meant for another.
_KEPT = ("SPINTOMO_MAX_", "SPINTOMO_WORKERS", "SPINTOMO_STORE")
_FLAGS = ("--listen", "127.0.0.1:0", "--log-level", "error", "--drain-seconds", "1", "--exit-with-input")


def _inheritable_files() -> Iterator[int]:
    """Those that a driver written in C left open for children, such as an instrument's port."""
    for number in map(int, os.listdir("/dev/fd")):
        with contextlib.suppress(OSError):
            if number > 2 and os.get_inheritable(number):
                yield number


def _spawn(program: str, environment: dict[str, str], streams: tuple[int, int, int]) -> int:
    """Starts the server without a fork(), which `subprocess` may use and after which gRPC can crash the child."""
    actions: list[tuple[int, ...]] = [(os.POSIX_SPAWN_DUP2, stream, number) for number, stream in enumerate(streams)]
    actions += [(os.POSIX_SPAWN_CLOSE, number) for number in _inheritable_files()]
    try:
        # In a process group of its own, it outlives the Ctrl-C that interrupts a notebook's cell.
        return os.posix_spawnp(program, [program, *_FLAGS], environment, file_actions=actions, setpgroup=0)
    except OSError as failure:
        raise Error(f"{program} did not start: {failure.strerror}") from None


def _stop(process: int, lifeline: int) -> None:
    os.close(lifeline)
    # A forked worker is not the server's parent, and leaves it running.
    with contextlib.suppress(ChildProcessError):
        if os.waitpid(process, os.WNOHANG)[0] == 0:
            os.kill(process, signal.SIGTERM)
            os.waitpid(process, 0)


class LocalServer:
    def __init__(self, executable: PathLike | None, store: PathLike | None) -> None:
        if not hasattr(os, "posix_spawnp"):
            raise Error("spintomo-server does not run on this system; start it elsewhere, and use Client(address)")
        program = executable or os.environ.get("SPINTOMO_SERVER_PROGRAM") or shutil.which("spintomo-server")
        if program is None:
            raise Error("spintomo-server is not on the PATH; install it, or give its path as executable")
        environment = {k: v for k, v in os.environ.items() if not k.startswith("SPINTOMO_") or k.startswith(_KEPT)}
        if store is not None:
            environment["SPINTOMO_STORE"] = os.fspath(store)
        (its_input, lifeline), (reader, its_output) = os.pipe(), os.pipe()
        with open(reader, errors="replace") as output, tempfile.TemporaryFile("w+", errors="replace") as log:
            try:
                process = _spawn(os.fspath(program), environment, (its_input, its_output, log.fileno()))
            except BaseException:
                os.close(lifeline)
                raise
            finally:
                os.close(its_input)
                os.close(its_output)
            self.stop = weakref.finalize(self, _stop, process, lifeline)
            greeting = output.readline()
            if not greeting.startswith("listening on "):
                self.stop()
                log.seek(0)
                raise Error(f"{program} did not start: {log.read().strip()}")
        self.address = greeting.split()[-1]
