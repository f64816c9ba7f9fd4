"""Figures of a channel, by matplotlib."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InvalidInput
from ._records import Quantity
from ._series_plots import draw_series, pyplot_module


def _draw_transfer(figure: Any, measured: NDArray[np.complex128], target: NDArray[np.complex128]) -> None:
    ranks = np.arange(math.isqrt(len(measured)))
    shown = ranks[:: 1 + len(ranks) // 6]
    plots = figure.subplots(2, 2, sharex=True, sharey=True)
    for row, (part, take) in zip(plots, (("Re", np.real), ("Im", np.imag))):
        for plot, (whose, matrix) in zip(row, (("measured", measured), ("target", target))):
            image = plot.imshow(take(matrix), cmap="RdBu_r", vmin=-1, vmax=1)
            plot.set_title(f"{part}, {whose}", fontsize="small")
            for axis, draw_line in ((plot.xaxis, plot.axvline), (plot.yaxis, plot.axhline)):
                axis.set_ticks(shown * (shown + 1), [str(rank) for rank in shown])
                for rank in ranks[1:]:
                    draw_line(rank**2 - 0.5, color="grey", linewidth=0.3)
    figure.supxlabel("rank that goes in", fontsize="medium")
    figure.supylabel("rank that comes out", fontsize="medium")
    figure.colorbar(image, ax=plots, shrink=0.8)


def figures_of(
    transfer: NDArray[np.complex128],
    target: NDArray[np.complex128],
    survivals: Sequence[Quantity | None],
    is_complete: bool,
    names: Sequence[str],
) -> dict[str, Any]:
    has = {"transfer": transfer.size > 0, "survival": any(each and each.determined for each in survivals)}
    for name in names:
        if not has.get(name):
            known = " and ".join(repr(each) for each in has if has[each]) or "none"
            raise InvalidInput(f"this result has no figure {name!r}; it has {known}")
    figures = {}
    for name in names or [each for each in has if has[each] and (is_complete or each != "transfer")]:
        height = 3.1 if name == "transfer" else 2.4
        figure = figures[name] = pyplot_module().figure(figsize=(3.4, height), dpi=200, layout="constrained")
        if name == "transfer":
            _draw_transfer(figure, transfer, target)
        else:
            plot = figure.subplots()
            draw_series(plot, "survival", [{"rank": rank + 1} for rank in range(len(survivals))], survivals)
            plot.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    return figures
