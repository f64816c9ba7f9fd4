"""An installed spintomo-server, run for as long as its client lives."""

from __future__ import annotations

import contextlib
import os
import signal
import tempfile
import weakref

from ._connection import PathLike
from ._errors import Error
from ._programs import find_program, spawn

# A private server keeps these of the user's settings, and takes no port, certificate or token meant for another.
_KEPT = ("SPINTOMO_MAX_", "SPINTOMO_WORKERS", "SPINTOMO_STORE")
_FLAGS = ("--listen", "127.0.0.1:0", "--log-level", "error", "--drain-seconds", "1", "--exit-with-input")


def _stop(process: int, lifeline: int) -> None:
    os.close(lifeline)
    # A forked worker is not the server's parent, and leaves it running.
    with contextlib.suppress(ChildProcessError):
        if os.waitpid(process, os.WNOHANG)[0] == 0:
            os.kill(process, signal.SIGTERM)
            os.waitpid(process, 0)


class LocalServer:
    def __init__(self, executable: PathLike | None, store: PathLike | None) -> None:
        given = executable or os.environ.get("SPINTOMO_SERVER_PROGRAM")
        program = given if given and hasattr(os, "posix_spawnp") else find_program("spintomo-server")
        environment = {k: v for k, v in os.environ.items() if not k.startswith("SPINTOMO_") or k.startswith(_KEPT)}
        if store is not None:
            environment["SPINTOMO_STORE"] = os.fspath(store)
        (its_input, lifeline), (reader, its_output) = os.pipe(), os.pipe()
        with open(reader, errors="replace") as output, tempfile.TemporaryFile("w+", errors="replace") as log:
            try:
                process = self._process = spawn(
                    [os.fspath(program), *_FLAGS], environment, (its_input, its_output, log.fileno())
                )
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

    def is_running(self) -> bool:
        try:
            return os.waitid(os.P_PID, self._process, os.WEXITED | os.WNOHANG | os.WNOWAIT) is None
        except ChildProcessError:
            return False
