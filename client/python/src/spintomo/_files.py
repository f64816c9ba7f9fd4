"""Reads a file or a whole table by the command line's own reader."""

from __future__ import annotations

import csv
import io
import json
import os
import signal
import tempfile
from collections.abc import Mapping
from typing import Any

from . import _labels
from ._errors import Error, InvalidInput, doubt
from ._programs import find_program, spawn
from .v1 import spintomo_pb2 as pb

READING_OPTIONS = ("columns", "degrees", "angle_unit", "levels", "decimal")


def _as_text(table: Any) -> str:
    if hasattr(table, "dims") and hasattr(table, "to_dataframe"):
        named = table if hasattr(table, "data_vars") or table.name else table.rename("count")
        units = {
            name: part.attrs.get("units") for name, part in {**named.coords, **getattr(named, "data_vars", {})}.items()
        }
        table = named.to_dataframe().reset_index()
        table = table.rename(columns={name: f"{name} ({unit})" for name, unit in units.items() if unit})
    if hasattr(table, "to_csv"):
        return str(table.to_csv())
    if isinstance(table, Mapping) and all(isinstance(part, Mapping) for part in table.values()):
        return json.dumps({str(axis): {str(key): float(n) for key, n in part.items()} for axis, part in table.items()})
    columns = _labels.columns_of(table)
    if columns is None:
        raise InvalidInput("give the axes and their values, or one whole table: a path, a DataFrame or a dict")
    if len({len(column) if hasattr(column, "__len__") else -1 for column in columns.values()} - {-1}) != 1:
        raise InvalidInput("the columns of the table differ in length")
    out = io.StringIO()
    csv.writer(out).writerows([list(columns), *zip(*columns.values())])
    return out.getvalue()


def _flags(settings: Mapping[str, Any]) -> list[str]:
    flags = []
    for name, value in settings.items():
        words = ",".join(f"{key}={part}" for key, part in value.items()) if isinstance(value, Mapping) else value
        if value is not None and value is not False:
            flags.append("--" + name.replace("_", "-") + ("" if value is True else f"={words}"))
    return flags


def read_table(table: Any, settings: Mapping[str, Any]) -> tuple[pb.ReconstructRequest, dict[str, Any]]:
    """The data, and what was read and ignored. `settings` are flags of `spintomo read`."""
    is_path = isinstance(table, (str, os.PathLike))
    text = "" if is_path else _as_text(table)
    command = [
        find_program("spintomo"),
        "read",
        os.path.abspath(table) if is_path else "-",
        "--wire",
        *_flags(settings),
    ]
    with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as log:
        given.write(text.encode())
        given.seek(0)
        process = spawn(command, os.environ, (given.fileno(), out.fileno(), log.fileno()))
        try:
            status = os.waitstatus_to_exitcode(os.waitpid(process, 0)[1])
        except KeyboardInterrupt:
            os.kill(process, signal.SIGTERM)
            os.waitpid(process, 0)
            raise
        out.seek(0)
        log.seek(0)
        if status != 0:
            cause = log.read().decode(errors="replace").strip().removeprefix("spintomo: ")
            advice = " (In Python, --values is kind, and the other flags are keywords.)" if " --" in cause else ""
            raise (InvalidInput if status == 2 else Error)(cause.replace("standard input", "the table") + advice)
        summary: dict[str, Any] = json.loads(out.readline())
        request = pb.ReconstructRequest.FromString(out.read())
    for each in summary["doubts"]:
        doubt(each)
    return request, summary
