"""An installed spintomo-server, run for as long as its client lives."""

from __future__ import annotations

import os
import shutil
import subprocess
import tempfile
import weakref

from ._connection import PathLike
from ._errors import Error

# A private server keeps these of the user's settings, and takes no port, certificate or token meant for another.
_KEPT = ("SPINTOMO_MAX_", "SPINTOMO_WORKERS", "SPINTOMO_STORE")


def _stop(process: subprocess.Popen[str]) -> None:
    process.terminate()
    process.communicate()


class LocalServer:
    def __init__(self, executable: PathLike | None, store: PathLike | None) -> None:
        program = executable or os.environ.get("SPINTOMO_SERVER_PROGRAM") or shutil.which("spintomo-server")
        if program is None:
            raise Error("spintomo-server is not on the PATH; install it, or give its path as executable")
        environment = {k: v for k, v in os.environ.items() if not k.startswith("SPINTOMO_") or k.startswith(_KEPT)}
        if store is not None:
            environment["SPINTOMO_STORE"] = os.fspath(store)
        flags = ["--listen", "127.0.0.1:0", "--log-level", "error", "--drain-seconds", "1", "--exit-with-input"]
        with tempfile.TemporaryFile("w+") as log:
            # In a session of its own, it outlives the Ctrl-C that interrupts a notebook's cell.
            process = subprocess.Popen(
                [program, *flags],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env=environment,
                text=True,
                start_new_session=True,
            )
            self.stop = weakref.finalize(self, _stop, process)
            greeting = process.stdout.readline() if process.stdout else ""
            if not greeting.startswith("listening on "):
                self.stop()
                log.seek(0)
                raise Error(f"{program} did not start: {log.read().strip()}")
        self.address = greeting.split()[-1]
