"""One result for each value of some labels."""

from __future__ import annotations

import dataclasses
import importlib
import math
from collections.abc import Sequence
from html import escape
from typing import Any, overload

import numpy as np

from ._channels import Process, as_process, result_of
from ._errors import InvalidInput, warn
from ._label_columns import Label, value_of
from ._records import Quantity
from ._results import Reconstruction, reconstruction_of
from ._series_plots import figures_of_series
from .v1 import spintomo_pb2 as pb

_MOST_ROWS_SHOWN = 40
_SUFFIXES = ("", "_error", "_low", "_high")


def _package(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise ImportError(f"this needs {name}: pip install {name}") from error


def _numbers_of(quantity: Quantity | None) -> list[float]:
    if quantity is None:
        return [math.nan] * len(_SUFFIXES)
    estimate = quantity.value if quantity.unbiased is None else quantity.unbiased
    known = (estimate if quantity.determined else None, quantity.standard_error, quantity.low, quantity.high)
    return [math.nan if number is None else number for number in known]


def _is_known(quantity: Quantity) -> bool:
    is_bare = quantity.low_is_extreme and quantity.high_is_extreme
    return quantity.determined or (quantity.low is not None and not is_bare)


def _codes_of(point: Reconstruction) -> str:
    return " ".join(code for code in point.warnings if code not in point.harmless_warnings)


class Series(Sequence[Reconstruction]):
    """A Reconstruction or a Process for each point, in the order in which their labels first occur.

    `labels` has a dict for each point, `label_names` their keys, and `input` says how a file or table was read.
    """

    _is_of_channels = False  # For pickles that lack it.

    def __init__(self, message: pb.Series, doubts: Sequence[str] = (), summary: dict[str, Any] | None = None) -> None:
        self._message, self._doubts, self.input = message, tuple(doubts), summary
        self.label_names = tuple(message.label_names)
        self.labels: list[dict[str, Label]] = [
            dict(zip(self.label_names, map(value_of, point.labels))) for point in message.points
        ]
        self._is_of_channels = any(point.reconstruction.HasField("choi") for point in message.points)
        # A point is unpacked when it is first needed.
        self._points: list[Reconstruction | None] = [None] * len(self.labels)

    def __len__(self) -> int:
        return len(self.labels)

    @overload
    def __getitem__(self, index: int) -> Reconstruction: ...
    @overload
    def __getitem__(self, index: slice) -> Series: ...
    def __getitem__(self, index: int | slice) -> Reconstruction | Series:
        if isinstance(index, slice):
            part = pb.Series(label_names=self.label_names, leading_quantities=self._message.leading_quantities)
            part.points.extend(self._message.points[index])
            return Series(part, self._doubts, self.input)
        result = self._points[index]
        if result is None:
            point = self._message.points[index]
            bare = reconstruction_of(point.reconstruction, self._doubts, self.input, quiet=True)
            if self._is_of_channels:
                bare = as_process(bare, point.reconstruction)
            result = dataclasses.replace(bare, labels=self.labels[index], error=point.error or None)
            self._points[index] = result
        return result

    def _columns(self) -> dict[str, list[Any]]:
        names = dict.fromkeys(name for point in self for name, each in point.quantities.items() if _is_known(each))
        columns: dict[str, list[Any]] = {}
        for name in names:
            numbers = zip(*(_numbers_of(point.quantities.get(name)) for point in self))
            columns |= {name + suffix: list(column) for suffix, column in zip(_SUFFIXES, numbers)}
        return columns | {
            "shot_count": [point.shot_count or math.nan for point in self],
            "repeat_count": [point.repeat_count or math.nan for point in self],
            "p_value": [math.nan if point.fit.p_value is None else point.fit.p_value for point in self],
            "warnings": [_codes_of(point) for point in self],
            "error": [point.error or "" for point in self],
        }

    def _label_columns(self, taken: Any) -> dict[str, list[Label]]:
        return {
            f"label_{name}" if name in taken else name: [labels[name] for labels in self.labels]
            for name in self.label_names
        }

    def to_dataframe(self) -> Any:
        """A row for each point, with the columns of `-o FILE.csv`: NAME, NAME_error, NAME_low and NAME_high.

        NAME is the unbiased estimate where there is one. A figure that cannot be had is NaN.
        """
        columns = self._columns()
        return _package("pandas").DataFrame(self._label_columns(columns) | columns)

    def to_xarray(self) -> Any:
        """A Dataset of the same figures and of rho or choi, with a dimension for each label. Missing points are NaN."""
        columns = self._columns()
        labels = self._label_columns([*columns, "rho", "m_row", "m_column", "choi", "choi_row", "choi_column"])
        places = {name: {value: k for k, value in enumerate(dict.fromkeys(each))} for name, each in labels.items()}
        cells = tuple([places[name][value] for value in each] for name, each in labels.items())
        shape, dimensions = [len(each) for each in places.values()], list(places)

        def on_grid(values: Any) -> Any:
            array = np.asarray(values)
            is_text = array.dtype.kind == "U"
            grid = np.full(
                [*shape, *array.shape[1:]],
                "" if is_text else math.nan,
                np.result_type(array, "U1" if is_text else float),
            )
            grid[cells] = array
            return grid

        variables = {name: (dimensions, on_grid(values)) for name, values in columns.items()}
        coordinates: dict[str, Any] = {name: list(each) for name, each in places.items()}
        if d := max((len(point.rho) for point in self), default=0):
            stack = [point.rho if len(point.rho) else np.full((d, d), math.nan) for point in self]
            variables["rho"] = ([*dimensions, "m_row", "m_column"], on_grid(stack))
            coordinates |= dict.fromkeys(("m_row", "m_column"), (d - 1) / 2 - np.arange(d))
        chois = [point.choi for point in self if isinstance(point, Process)]
        if side := max(map(len, chois), default=0):
            stack = [choi if len(choi) else np.full((side, side), math.nan) for choi in chois]
            variables["choi"] = ([*dimensions, "choi_row", "choi_column"], on_grid(stack))
        return _package("xarray").Dataset(variables, coordinates)

    def plot(self, *names: str) -> dict[str, Any]:
        """Matplotlib figures of these quantities, or of the leading ones, each with its 95% interval.

        The label with the most values runs across, and the others get a colour for each of theirs.
        """
        wanted = names or tuple(self._message.leading_quantities)
        unknown = [name for name in wanted if not any(name in point.quantities for point in self)]
        if unknown or not wanted:
            raise InvalidInput(f"name quantities that the series has{f', and not {unknown[0]!r}' if unknown else ''}")
        return figures_of_series(self.labels, {name: [point.quantities.get(name) for point in self] for name in wanted})

    def _rows(self) -> list[list[str]]:
        names = list(self._message.leading_quantities)
        rows = [[*self.label_names, *names, ""]]
        for point in self[:_MOST_ROWS_SHOWN]:
            figures = [str(point.quantities.get(name, "-")) for name in names]
            remark = f"No result: {point.error}" if point.error else _codes_of(point)
            rows.append([*map(str, (point.labels or {}).values()), *figures, remark])
        if len(self) > _MOST_ROWS_SHOWN:
            rows.append([""] * (len(rows[0]) - 1) + [f"and {len(self) - _MOST_ROWS_SHOWN} more points"])
        return rows

    def __repr__(self) -> str:
        rows = self._rows()
        widths = [max(map(len, column)) for column in zip(*rows)]
        return "\n".join("   ".join(map(str.ljust, row, widths)).rstrip() for row in rows)

    def _repr_html_(self) -> str:
        rows = ("<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>" for row in self._rows())
        return "".join(["<table>", *rows, "</table>"])


def warn_of_series(message: pb.Series, doubts: Sequence[str] = ()) -> None:
    """Each code once, with the points that have it."""
    found: dict[tuple[str, str], list[tuple[pb.SeriesPoint, str]]] = {}
    for point in message.points:
        own: Any = [pb.Warning(code="NO_RESULT", message=point.error)] if point.error else point.reconstruction.warnings
        for each in own:
            if not each.harmless:
                key = (each.code, each.message if each.code == "DOUBTFUL_INPUT" else "")
                found.setdefault(key, []).append((point, each.message))
    warnings = [pb.Warning(code="DOUBTFUL_INPUT", message=text) for text in doubts]
    for (code, doubt), ((point, text), *others) in found.items():
        place = ", ".join(f"{name} = {value_of(label)!r}" for name, label in zip(message.label_names, point.labels))
        more = f" (and {len(others)} more)" if others else ""
        warnings.append(pb.Warning(code=code, message=doubt or f"At {place}{more}: {text}"))
    warn(warnings)


def result_in(
    response: Any, doubts: Sequence[str] = (), summary: dict[str, Any] | None = None
) -> Reconstruction | Series:
    """The Reconstruction or the Series of an answer. It raises their warnings."""
    if not response.HasField("series"):
        return result_of(response.reconstruction, doubts, summary)
    if all(point.error for point in response.series.points):
        raise InvalidInput(f"no point has a result: {response.series.points[0].error}")
    warn_of_series(response.series, doubts)
    return Series(response.series, doubts, summary)
