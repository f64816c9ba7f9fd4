"""Release 1.0 of the server drops the fields that it does not know. Later ones refuse them, and say so in a header."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ._errors import Error

# The last field in that release of each request that has grown since.
_RELEASED = {
    "Axes": 4,
    "Batch": 6,
    "ReconstructOptions": 11,
    "SimulateRequest": 6,
    "GenerateAxesRequest": 4,
    "CreateRunRequest": 3,
    "ExportRunRequest": 2,
}


def newer_field_in(request: Any) -> str:
    """The name of a field that is set and that release 1.0 would ignore; empty if there is none."""
    for field, value in request.ListFields():
        parts = [] if field.message_type is None else [value] if hasattr(value, "ListFields") else value
        if field.number > _RELEASED.get(request.DESCRIPTOR.name, field.number):
            if field.message_type is None or any(part.ListFields() for part in parts):
                return str(field.name)
        elif found := next(filter(None, map(newer_field_in, parts)), ""):
            return found
    return ""


def check_understood(newer_field: str, headers: Iterable[Any] | None) -> None:
    if newer_field and "spintomo-strict" not in dict(headers or ()):
        raise Error(f"the server is older than this client, and would ignore '{newer_field}'; upgrade it")
