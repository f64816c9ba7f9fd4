"""Reads a file or a whole table by the command line's own reader."""

from __future__ import annotations

import csv
import io
import json
import os
import re
import signal
import tempfile
from collections.abc import Mapping, Sequence
from typing import Any

from ._containers import columns_of, is_pandas, is_xarray, labels_in_attributes, name_with_unit, unit_of, values_in
from ._errors import Error, InvalidInput, doubt
from ._front import Front
from ._programs import find_program, spawn
from .v1 import spintomo_pb2 as pb


def _plain(value: Any) -> Any:
    """Nested lists and dictionaries of numbers and texts."""
    if isinstance(value, (str, int, float)):
        return value
    if isinstance(value, Mapping):
        labels = {name: each for part in value.values() for name, each in labels_in_attributes(part).items()}
        return {str(key): _plain(part) for key, part in {**labels, **(columns_of(value) or {})}.items()}
    if isinstance(value, (list, tuple)):
        return [_plain(part) for part in value]
    array = values_in(value)
    if array.dtype.kind == "c" and not array.imag.any():
        array = array.real
    if array.dtype.kind in "biuf":
        return array.tolist()
    if array.ndim > 0:
        return [_plain(part) for part in array]
    item = array.item()
    return item.decode(errors="replace") if isinstance(item, bytes) else None if item is None else str(item)


def _xarray_as_dict(data: Any) -> dict[str, Any]:
    """As its to_dict() would, with missing values marked."""

    def described(variable: Any) -> dict[str, Any]:
        attributes = {"units": unit_of(variable)} if unit_of(variable) else {}
        return {"dims": list(map(str, variable.dims)), "data": _plain(variable), "attrs": attributes}

    variables = data.data_vars if hasattr(data, "data_vars") else {data.name or "count": data}
    return {
        "dims": [],
        "coords": {str(name): described(each) for name, each in data.coords.items()},
        "data_vars": {str(name): described(each) for name, each in variables.items()},
        "attrs": _plain(data.attrs),
    }


def _as_text(table: Any) -> str:
    """CSV for a flat table, and otherwise JSON."""
    if is_xarray(table):
        return json.dumps(_xarray_as_dict(table))
    if is_pandas(table):
        named = table.rename_axis(index=lambda name: name and name_with_unit(name, None, table))
        if table.ndim == 2 and table.columns.nlevels == 1:
            named = named.rename(columns=lambda name: name_with_unit(name, None, table))
        return str(named.to_csv())
    if hasattr(table, "to_csv"):
        return str(table.to_csv())
    columns = columns_of(table)
    if columns is None:
        raise InvalidInput("give the axes and their values, or one whole table: a path, a DataFrame or a dict")
    stated = {
        name: size for name, size in getattr(table, "attrs", {}).items() if name in ("spin", "particles", "shots")
    }
    plain = _plain(stated) | _plain(table if isinstance(table, Mapping) else columns)
    lists = list(plain.values())
    is_flat = all(isinstance(each, list) and not any(isinstance(cell, (list, dict)) for cell in each) for each in lists)
    if not is_flat:
        return json.dumps(plain)
    if len(set(map(len, lists))) != 1:
        raise InvalidInput("the columns of the table differ in length")
    out = io.StringIO()
    csv.writer(out).writerows([list(plain), *zip(*lists)])
    return out.getvalue()


def _flags(settings: Mapping[str, Any]) -> list[tuple[str, str | None]]:
    """Their names without the dashes, and their values. A switch has none."""
    flags: list[tuple[str, str | None]] = []
    for name, value in settings.items():
        if isinstance(value, list):
            flags += [(name, str(each)) for each in value]
            continue
        words = ",".join(f"{key}={part}" for key, part in value.items()) if isinstance(value, Mapping) else value
        if value is not None and value is not False:
            flags.append((name.replace("_", "-"), None if value is True else str(words)))
    return flags


def _read_here(paths: Sequence[str], text: str, flags: Sequence[tuple[str, str | None]]) -> bytes:
    """As Front.read, by the installed program."""
    typed = [f"--{name}" if value is None else f"--{name}={value}" for name, value in flags]
    command = [find_program("spintomo"), "read", *(paths or ["-"]), *typed]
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
        if status == 0:
            return out.read()
        cause = log.read().decode(errors="replace").strip().removeprefix("spintomo: ")
        raise (InvalidInput if status == 2 else Error)(cause)


def read_table(
    table: Any, settings: Mapping[str, Any], front: Front | None
) -> tuple[pb.ReconstructRequest, dict[str, Any]]:
    """The data, and what was read and ignored. `settings` are flags of `spintomo read`.

    The last batch has all the axes. Any before it list the points of a series.
    """
    given = table if isinstance(table, (list, tuple)) and table else [table]
    are_paths = all(isinstance(path, (str, os.PathLike)) for path in given)
    paths, text = ([os.path.abspath(path) for path in given], "") if are_paths else ([], _as_text(table))
    read = _read_here if front is None else front.read
    try:
        line, _, message = read(paths, text, [("wire", None), *_flags(settings)]).partition(b"\n")
    except InvalidInput as failure:
        cause = re.sub("standard input|^upload(?=[,:])", "the table", str(failure))
        advice = " (In Python, --values is kind, and the other flags are keywords.)" if " --" in cause else ""
        raise InvalidInput(cause + advice) from None
    summary: dict[str, Any] = json.loads(line)
    for each in summary["doubts"]:
        doubt(each)
    return pb.ReconstructRequest.FromString(message), summary
