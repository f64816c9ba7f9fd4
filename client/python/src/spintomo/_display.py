"""A reconstruction in a terminal and in a notebook."""

from __future__ import annotations

import math
from fractions import Fraction
from html import escape
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from ._arguments import Floats
    from ._results import Reconstruction

_NOTE = '"value" is for the returned rho, which noise and positivity bias; publish "unbiased" and its interval.'


def _summary(result: Reconstruction) -> str:
    shots = f", {result.shot_count} shots" if result.shot_count else ""
    fit = "" if result.fit.p_value is None else f" Fit: p = {result.fit.p_value:.2g}."
    return (
        f"Spin {Fraction(result.spin)}: {result.value_kind} on {result.axis_count} axes{shots}. "
        f"Method: {result.method}. The data fix {result.determined_parameters} of {result.rho.size} parameters.{fit}"
    )


def _rows(result: Reconstruction) -> list[list[str]]:
    rows = [["quantity", "value", "unbiased", "std error", "95% interval"]]
    for name, quantity in result.quantities.items():
        if name.startswith("second_moment"):
            continue
        error = quantity.standard_error or 0
        decimals = max(4, 1 - math.floor(math.log10(error))) if error > 1e-8 else 4
        numbers = (quantity.value, quantity.unbiased, quantity.standard_error, quantity.low, quantity.high)
        *cells, low, high = (
            "" if number is None else f"{round(number, decimals) + 0:.{decimals}f}" for number in numbers
        )
        rows.append([name, *cells, f"[{low}, {high}]" if low else "" if quantity.determined else "not determined"])
    return rows if result.quantities else []


def as_text(result: Reconstruction) -> str:
    lines = [_summary(result)]
    lines += [f"{row[0]:20}{row[1]:>11}{row[2]:>11}{row[3]:>11}  {row[4]}".rstrip() for row in _rows(result)]
    lines += [_NOTE] if result.quantities else []
    return "\n".join(lines + [f"Warning {code}: {message}" for code, message in result.warnings.items()])


def _heat_map(title: str, values: Floats, largest: float) -> str:
    """Red is positive and blue negative. A large matrix is shown in squares that take their largest element."""
    cells = min(len(values), 40)
    starts = np.arange(cells) * len(values) // cells
    high, low = (pool.reduceat(pool.reduceat(values, starts, 0), starts, 1) for pool in (np.maximum, np.minimum))
    squares = "".join(
        f'<rect x="{column}" y="{row}" width="1" height="1" fill="{"#b22" if value > 0 else "#26b"}" '
        f'opacity="{abs(value) / largest:.2f}"/>'
        for (row, column), value in np.ndenumerate(np.where(high > -low, high, low))
        if abs(value) > 0.005 * largest
    )
    return (
        f'<figure style="display:inline-block;margin:0 1em 0 0"><svg viewBox="0 0 {cells} {cells}" width="180" '
        f'style="border:1px solid #888;background:#fff" shape-rendering="crispEdges">{squares}</svg>'
        f"<figcaption>{title}, red +{largest:.2g} to blue −{largest:.2g}</figcaption></figure>"
    )


def as_html(result: Reconstruction) -> str:
    largest = float(np.abs(result.rho).max())
    parts = [f"<p>{escape(_summary(result))}</p>"]
    parts += [f"<p><b>{escape(code)}</b> {escape(message)}</p>" for code, message in result.warnings.items()]
    parts += [_heat_map("Re ρ", result.rho.real, largest), _heat_map("Im ρ", result.rho.imag, largest), "<table>"]
    for number, row in enumerate(_rows(result)):
        tag = "td" if number else "th"
        parts.append("<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>")
    return "".join([*parts, "</table>", f"<p><small>{escape(_NOTE)}</small></p>" if result.quantities else ""])
