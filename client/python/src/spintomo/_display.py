"""A reconstruction in a terminal and in a notebook."""

from __future__ import annotations

import math
from fractions import Fraction
from html import escape
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from ._arguments import Floats
    from ._results import Quantity, Reconstruction


def _decimals(quantity: Quantity) -> int:
    """One digit of the error, or two if it begins with 1 or 2."""
    error = quantity.standard_error or max(abs(quantity.low or 0), 0.1) / 30
    if quantity.low_is_extreme != quantity.high_is_extreme:
        error = max(error, abs((quantity.low if quantity.high_is_extreme else quantity.high) or 0) / 300)
    if quantity.standard_error is None and quantity.low == quantity.value == round(quantity.value):
        return 0
    return min(max(-math.floor(math.log10(error / 2.95)), 0), 12)


def _outwards(end: float, decimals: int, sign: int) -> str:
    return f"{sign * math.ceil(sign * end * 10**decimals - 1e-6) / 10**decimals + 0:.{decimals}f}"


def _is_beyond_limits(quantity: Quantity) -> bool:
    """An interval without width may miss a limit by rounding."""
    least, most = quantity.least_possible, quantity.most_possible
    below = least is not None and quantity.high is not None and quantity.high < least - 1e-9
    return below or (most is not None and quantity.low is not None and quantity.low > most + 1e-9)


def _ends(quantity: Quantity, low: float, high: float) -> tuple[str, str]:
    if not _is_beyond_limits(quantity):
        low = low if quantity.least_possible is None else max(low, quantity.least_possible)
        high = high if quantity.most_possible is None else min(high, quantity.most_possible)
    return _outwards(low, _decimals(quantity), -1), _outwards(high, _decimals(quantity), 1)


def figure_of(quantity: Quantity) -> str:
    decimals = _decimals(quantity)
    if quantity.low is None or quantity.high is None:
        if not quantity.determined:
            return "not determined"
        value = quantity.value if quantity.unbiased is None else quantity.unbiased
        return f"{round(value, 4) + 0:.4f} (no error bar{'; noise inflates it' if quantity.convex else ''})"
    low, high = _ends(quantity, quantity.low, quantity.high)
    if quantity.low_is_extreme and quantity.high_is_extreme and quantity.low != quantity.value:
        return "no bound"
    if quantity.convex or quantity.high_is_extreme:
        return f"at least {low}"
    if quantity.low_is_extreme:
        return f"at most {high}"
    if quantity.unbiased is None or quantity.standard_error is None:
        return f"from {low} to {high}"
    return f"{round(quantity.unbiased, decimals) + 0:.{decimals}f} ± {quantity.standard_error:.{decimals}f}"


def _summary(result: Reconstruction) -> str:
    system = f"{result.particles:.0f} particles" if result.particles else f"Spin {Fraction(result.spin)}"
    shots = f", {result.shot_count} shots" if result.shot_count else ""
    fit = "" if result.fit.p_value is None else f" Fit: p = {result.fit.p_value:.2g}."
    blind = ", ".join(name for name, test in result.fit.tests.items() if test.p_value is None)
    return (
        f"{system}: {result.value_kind} on {result.axis_count} axes{shots}. Method: {result.method}. "
        f"The data fix {result.determined_parameters} of {result.parameter_count} parameters.{fit}"
        + (f" They cannot show {blind}." if blind else "")
    )


def _is_like_a_cat(result: Reconstruction) -> bool:
    means = [each.value for name, each in result.quantities.items() if name in ("jx", "jy", "jz") and each.determined]
    cat = result.quantities.get("cat_fidelity")
    if cat is None or math.hypot(*means) >= result.spin / 2:
        return False
    return (cat.value if cat.high is None else cat.high) >= min(0.5, 3 / (2 * result.spin + 1))


def _is_near_the_standard_limit(squeezing: Quantity | None) -> bool:
    if squeezing is None or squeezing.high_is_extreme:
        return False
    return (squeezing.value if squeezing.low is None else squeezing.low) <= 10


def _leading(result: Reconstruction) -> list[str]:
    """As on the command line."""
    known = [
        name
        for name, each in result.quantities.items()
        if each.determined or (each.low is not None and not each.low_is_extreme)
    ]
    names = [
        "fidelity",
        *(name for name in known if name.startswith("observable")),
        "area_error",
        "detuning",
        "purity",
        "symmetric_weight",
    ]
    if "fidelity" not in known and result.spin > 0.5:
        names += ["cat_fidelity"] if _is_like_a_cat(result) else []
        squeezing = "squeezing_db" if "squeezing_db" in known else "number_squeezing_db"
        if _is_near_the_standard_limit(result.quantities.get(squeezing)):
            names += [squeezing] if "purity" in known else [squeezing, "antisqueezing_db"]
    names += ["fisher_information"] if result.method != "linear" and result.spin > 0.5 else []
    names += ["entanglement_depth"] if result.particles or result.method == "moments" else []
    names += [] if "fidelity" in known else ["jx", "jy", "jz"]
    return known if len(result.quantities) < 8 else [name for name in names if name in known]


def _rows(result: Reconstruction) -> list[list[str]]:
    rows = []
    for name in _leading(result):
        quantity, interval = result.quantities[name], ""
        has_more_to_say = "±" in figure_of(quantity) or (quantity.convex and not quantity.high_is_extreme)
        if quantity.low is not None and quantity.high is not None and has_more_to_say:
            low, high = _ends(quantity, quantity.low, quantity.high)
            interval = f"95%: [{low}, {high}]" + (", which no state can give" if _is_beyond_limits(quantity) else "")
        rows.append([name, figure_of(quantity), interval])
    return rows


def _remarks(result: Reconstruction) -> list[str]:
    skipped = ("second_moment", "squeezing_theta", "squeezing_phi", "fisher_theta", "fisher_phi")
    names = [
        name
        for name, each in result.quantities.items()
        if not each.determined and each.low is None and not name.startswith(skipped)
    ]
    undetermined = [f"Not determined by these data: {', '.join(names)}."] if names else []
    harmless = [result.warnings[code] for code in result.harmless_warnings]
    return [*undetermined, _summary(result), *harmless, *result.notes]


def _warnings(result: Reconstruction) -> list[tuple[str, str]]:
    return [(code, text) for code, text in result.warnings.items() if code not in result.harmless_warnings]


def as_text(result: Reconstruction) -> str:
    lines = [f"{name:21}{figure:22}{interval}".rstrip() for name, figure, interval in _rows(result)]
    return "\n".join(lines + _remarks(result) + [f"Warning {code}: {text}" for code, text in _warnings(result)])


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
    parts = [
        "<table>",
        *("<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>" for row in _rows(result)),
        "</table>",
    ]
    parts += [f"<p>{escape(remark)}</p>" for remark in _remarks(result)]
    parts += [f"<p><b>{escape(code)}</b> {escape(message)}</p>" for code, message in _warnings(result)]
    if result.rho.size and result.determined_parameters == result.parameter_count:
        largest = float(np.abs(result.rho).max())
        parts += [_heat_map("Re ρ", result.rho.real, largest), _heat_map("Im ρ", result.rho.imag, largest)]
    return "".join(parts)
