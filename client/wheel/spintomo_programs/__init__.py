"""Holds the two programs of the wheel, and makes them commands. It imports nothing slow."""

import os
import signal
import sys


def _become(name: str) -> None:
    # Python ignores these, and a program that it turns into would go on doing so.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    os.execv(os.path.join(os.path.dirname(__file__), name), [name, *sys.argv[1:]])


def command_line() -> None:
    _become("spintomo")


def server() -> None:
    _become("spintomo-server")
