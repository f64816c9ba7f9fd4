"""Exceptions and warnings. Their text is the server's."""

from __future__ import annotations

import contextlib
import inspect
import os
import warnings
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from typing import Any

from .v1 import spintomo_pb2 as pb

_doubts: ContextVar[list[str] | None] = ContextVar("doubts", default=None)


class Error(Exception):
    """The base of every error of spintomo."""

    batch_id: str | None = None
    """Set where an append may or may not have been stored. Sent again with this id, the batch counts once."""


class InvalidInput(Error, ValueError):
    """The data or options are wrong."""


class NotFound(InvalidInput, LookupError):
    """There is no run of that name."""


class AlreadyExists(InvalidInput):
    """The run's name or the batch's id is taken by other data."""


class LimitExceeded(Error):
    """The request is larger than a limit of the server."""


class Unavailable(Error, ConnectionError):
    """The server cannot be reached or is busy. The same call may succeed later."""


class Cancelled(Error):
    """The call was cancelled, or its timeout passed."""


class TomographyWarning(UserWarning):
    """Something that the reader of a result must know."""


def pairs_of(found: Iterable[Any]) -> list[tuple[str, str]]:
    """The code and text of each of the server's warnings."""
    return [(warning.code, warning.message) for warning in found]


def harmless_codes(found: Iterable[Any]) -> tuple[str, ...]:
    return tuple(warning.code for warning in found if warning.harmless)


def warn(found: Iterable[Any]) -> None:
    """Raises the server's warnings, unless harmless, as Python's, at the first caller outside this package."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_code.co_filename.startswith(os.path.dirname(__file__)):
        level, frame = level + 1, frame.f_back
    for code, text in pairs_of(each for each in found if not each.harmless):
        warnings.warn(f"{code}: {text}", TomographyWarning, stacklevel=level)


def doubt(message: str) -> None:
    """Reports a guess about the input: with the result, if one is being made."""
    kept = _doubts.get()
    if kept is None:
        warn([pb.Warning(code="DOUBTFUL_INPUT", message=message)])
    elif message not in kept:
        kept.append(message)


@contextlib.contextmanager
def collecting_doubts() -> Iterator[list[str]]:
    doubts: list[str] = []
    token = _doubts.set(doubts)
    try:
        yield doubts
    finally:
        _doubts.reset(token)
