"""Quantities against a label, by matplotlib."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ._label_columns import Label
from ._records import Quantity


def _as_text(label: Any) -> str:
    """Matplotlib would take what lies between dollar signs for mathematics."""
    return str(label).replace("$", r"\$")


def _bar_of(quantity: Quantity | None) -> tuple[float, float, float]:
    """The height of the point and the ends of its bar, within the physical limits. A bound is drawn at its end.

    Two bounds from positivity have no point between them.
    """
    if quantity is None or quantity.low is None or quantity.high is None:
        value = quantity.value if quantity is not None and quantity.determined else np.nan
        return value, value, value
    if quantity.low_is_extreme and quantity.high_is_extreme:
        return np.nan, np.nan, np.nan
    low, high = np.clip([quantity.low, quantity.high], *_limits_of(quantity))
    if quantity.from_positivity and not quantity.convex:
        return np.nan, low, high
    height = (low + high) / 2 if quantity.unbiased is None else quantity.unbiased
    if quantity.convex or quantity.high_is_extreme:
        height = low
    elif quantity.low_is_extreme:
        height = high
    return height, height if quantity.low_is_extreme else low, height if quantity.high_is_extreme else high


def _limits_of(quantity: Quantity) -> tuple[float, float]:
    least, most = quantity.least_possible, quantity.most_possible
    return -np.inf if least is None else least, np.inf if most is None else most


def draw_series(
    plot: Any, name: str, labels: Sequence[Mapping[str, Label]], quantities: Sequence[Quantity | None]
) -> None:
    across = max(labels[0], key=lambda key: len({each[key] for each in labels}))
    is_numeric = not any(isinstance(each[across], str) for each in labels)
    curves: dict[str, list[tuple[Any, float, float, float]]] = {}
    for own, quantity in zip(labels, quantities):
        others = ", ".join(f"{key} = {value}" for key, value in own.items() if key != across)
        curves.setdefault(others, []).append((own[across] if is_numeric else _as_text(own[across]), *_bar_of(quantity)))
    for others, points in curves.items():
        places, heights, lows, highs = zip(*points)
        (line,) = plot.plot(places, heights, "o", markersize=3, label=_as_text(others))
        plot.vlines(places, lows, highs, color=line.get_color(), linewidth=1)
        for ends in (lows, highs):
            plot.plot(places, np.where(np.isnan(heights), ends, np.nan), "_", markersize=4, color=line.get_color())
    are_bounds = all(each.convex and each.low is not None for each in quantities if each is not None)
    plot.set(xlabel=_as_text(across), ylabel=f"{name}, at least" if are_bounds else name)
    if len(curves) > 1:
        plot.legend(frameon=False, fontsize="small")


def pyplot_module() -> Any:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plot needs matplotlib: pip install matplotlib") from error
    return pyplot


def figures_of_series(
    labels: Sequence[Mapping[str, Label]], quantities: Mapping[str, Sequence[Quantity | None]]
) -> dict[str, Any]:
    figures = {name: pyplot_module().figure(figsize=(3.4, 2.4), dpi=200, layout="constrained") for name in quantities}
    for name, figure in figures.items():
        draw_series(figure.subplots(), name, labels, quantities[name])
    return figures
