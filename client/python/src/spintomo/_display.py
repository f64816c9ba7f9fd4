"""A reconstruction in a terminal and in a notebook. The server chooses the figures and words them."""

from __future__ import annotations

from dataclasses import dataclass
from html import escape

import numpy as np
from numpy.typing import NDArray

from ._arguments import Floats
from ._records import Quantity


@dataclass(frozen=True)
class Page:
    figures: dict[str, Quantity]
    remarks: list[str]
    warnings: dict[str, str]

    def rows(self) -> list[tuple[str, str, str]]:
        return [(name, str(each), each._interval and f"95%: {each._interval}") for name, each in self.figures.items()]


def as_text(page: Page) -> str:
    lines = [f"{name:20} {figure:21} {interval}".rstrip() for name, figure, interval in page.rows()]
    return "\n".join(lines + page.remarks + [f"Warning {code}: {text}" for code, text in page.warnings.items()])


def as_html(page: Page) -> str:
    rows = ["<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>" for row in page.rows()]
    remarks = [f"<p>{escape(remark)}</p>" for remark in page.remarks]
    warnings = [f"<p><b>{escape(code)}</b> {escape(message)}</p>" for code, message in page.warnings.items()]
    return "".join(["<table>", *rows, "</table>", *remarks, *warnings])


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


def heat_maps(matrix: NDArray[np.complex128], name: str = "ρ") -> str:
    largest = float(np.abs(matrix).max())
    return _heat_map(f"Re {name}", matrix.real, largest) + _heat_map(f"Im {name}", matrix.imag, largest)
