"""Figures for a paper, by matplotlib."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arguments import Floats
from ._errors import InvalidInput
from ._records import Scan
from ._series_plots import pyplot_module

_OFF_CIRCLE = 0.02


@dataclass(frozen=True, eq=False)
class Subject:
    """What the figures show of a reconstruction."""

    rho: NDArray[np.complex128]
    spin: float
    particles: float | None
    blocks: tuple[NDArray[np.complex128], ...]
    scan: Scan | None
    is_complete: bool
    has_squeezing: bool


def sphere_map(rho: Any, kind: str, theta: Floats, phi: Floats) -> Floats:
    """W or Q on a grid, as the mean of a kernel over the outcomes along each direction. It needs no server."""
    d = len(rho)
    k = np.arange(1, d)
    # The eigenvectors of the recurrence's matrix are the discrete Chebyshev polynomials, a row for each rank.
    steps = k / 2 * np.sqrt((d * d - k * k) / (4.0 * k * k - 1))
    polynomials = np.linalg.eigh(np.diag(steps, -1))[1][:, ::-1]
    # An eigenvector's sign is arbitrary, and the polynomial of rank 0 is positive.
    polynomials = polynomials * np.sign(polynomials[0])
    kernel = np.sqrt((2 * np.arange(d) + 1) / d) @ polynomials if kind == "wigner" else np.eye(d)[0]
    values, vectors = np.linalg.eigh(np.diag(0.5j * np.sqrt(k * (d - k)), -1))
    rings = []
    for angle in theta:
        turn = ((vectors * np.exp(-1j * angle * values)) @ vectors.conj().T).real
        terms = rho * ((turn * kernel) @ turn.T)
        rings.append([np.trace(terms, order) for order in range(1 - d, d)])
    return np.asarray((np.array(rings) @ np.exp(1j * np.outer(np.arange(1 - d, d), phi))).real, float)


def _draw_map(result: Subject, figure: Any, kind: str) -> None:
    d = len(result.rho)
    count = min(max(91, 2 * d + 1), 301)
    theta, phi = np.linspace(0, np.pi, count), np.linspace(-np.pi, np.pi, 2 * count - 2, endpoint=False)
    values = sphere_map(result.rho, kind, theta, phi)
    weights = np.sin(theta) ** 2 @ values**2
    pull = weights @ np.exp(1j * phi) / (np.sin(theta) @ values**2).sum()
    shift = round(np.angle(pull) / (phi[1] - phi[0])) if abs(pull) > 0.15 else 0
    centre, top = np.degrees(shift * (phi[1] - phi[0])), np.abs(values).max()
    plot = figure.subplots()
    mesh = plot.pcolormesh(
        np.degrees(phi) + centre,
        np.degrees(theta),
        np.roll(values, -shift, 1),
        shading="gouraud",
        rasterized=True,
        cmap="RdBu_r" if kind == "wigner" else "Blues",
        vmin=-top if kind == "wigner" else 0,
        vmax=top,
    )
    plot.set(xticks=np.arange(-360, 361, 90), yticks=np.arange(0, 181, 45), xlabel="φ (degrees)", ylabel="θ (degrees)")
    plot.set(xlim=(centre - 180, centre + 180), ylim=(180, 0))
    figure.colorbar(mesh, label="W" if kind == "wigner" else "Q")


def _draw_rho(result: Subject, figure: Any) -> None:
    d, top = len(result.rho), np.abs(result.rho).max()
    levels = sorted({0, (d - 1) // 2, d // 2, d - 1} if d <= 4 or d % 2 else {0, d - 1})
    names = [str(Fraction(result.spin) - level).replace("-", "−") for level in levels]
    plots = figure.subplots(1, 2, sharey=True)
    for plot, part, title in zip(plots, (result.rho.real, result.rho.imag), ("Re ρ", "Im ρ")):
        image = plot.imshow(part, cmap="RdBu_r", vmin=-top, vmax=top)
        plot.set(title=title, xlabel="m′", xticks=levels, xticklabels=names, yticks=levels, yticklabels=names)
    plots[0].set_ylabel("m")
    figure.colorbar(image, ax=plots, shrink=0.6)


def _draw_weights(result: Subject, figure: Any) -> None:
    plot = figure.subplots()
    plot.bar([(len(block) - 1) / 2 for block in result.blocks], [np.trace(block).real for block in result.blocks])
    plot.set(
        xlabel="total spin j",
        ylabel="weight",
        xticks=result.spin - np.arange(0, len(result.blocks), 1 + len(result.blocks) // 8),
    )


def _circle(result: Subject, equator: bool) -> tuple[Any, Floats] | None:
    """Which axes lie on the equator, or on the great circle that holds most, and their angles along it."""
    if result.scan is None:
        return None
    theta, phi = result.scan.theta, result.scan.phi
    n = np.c_[np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)]
    few = n[:: 1 + len(n) // 12]
    crossed = np.array([[0, 0, 1.0]]) if equator else np.cross(few[:, None], few).reshape(-1, 3)
    normals = [each / np.linalg.norm(each) for each in crossed if np.linalg.norm(each) > 1e-3]
    normal = max(normals, key=lambda each: int((abs(n @ each) < _OFF_CIRCLE).sum()), default=None)
    if normal is None or (on := abs(n @ normal) < _OFF_CIRCLE).sum() < max(4, len(n) / 2):
        return None
    start = np.cross(normal, np.cross(np.eye(3)[0 if abs(normal[2]) > 0.9 else 2], normal))
    onward = np.cross(normal, start)
    return on, np.arctan2(n[on] @ onward * np.sign(onward[abs(onward).argmax()]), n[on] @ start)


def _sinusoid(angles: Floats, values: Floats, frequency: float, at: Floats) -> Any:
    def terms(x: Floats) -> Any:
        return np.c_[np.ones_like(x), np.cos(frequency * x), np.sin(frequency * x)]

    return terms(at) @ np.linalg.lstsq(terms(angles), values, rcond=1e-6)[0]


def _draw_scan(result: Subject, figure: Any, kind: str) -> None:
    scan, circle, plot = result.scan, _circle(result, kind == "parity"), figure.subplots()
    assert scan is not None and circle is not None
    on, angles = circle
    if kind == "parity":
        angles = (angles + 1e-9) % (2 * np.pi)
        fine = np.linspace(0, angles.max(), 2000)
        points, errors, curve = (
            scan.parities[on],
            scan.parity_errors[on],
            _sinusoid(angles, scan.parities[on], 2 * result.spin, fine),
        )
        plot.set(xlabel="φ (degrees)", ylabel="parity", ylim=(-1.1, 1.1))
    else:
        angles, fine = (angles + np.pi / 2) % np.pi - np.pi / 2, np.linspace(-np.pi / 2, np.pi / 2, 721)

        def decibels(variance: Any) -> Any:
            return 10 * np.log10(np.maximum(variance / ((result.particles or 2 * result.spin) / 4), 1e-3))

        points, curve = decibels(scan.variances[on]), decibels(_sinusoid(angles, scan.fitted_variances[on], 2, fine))
        errors = np.array(
            [abs(decibels(scan.variances[on] + sign * scan.variance_errors[on]) - points) for sign in (-1, 1)]
        )
        plot.axhline(0, color="grey", label="projection noise")
        plot.set(xlabel="angle (degrees)", ylabel="variance over N/4 (dB)")
    plot.plot(np.degrees(fine), curve, color="C3", label="fit")
    plot.errorbar(np.degrees(angles), points, errors, fmt="o", markersize=3, color="C0", label="data")
    figure.legend(loc="upper center", ncol=3, frameon=False, fontsize="small")
    plot.set_title(" ")


def figures_of(result: Subject, names: tuple[str, ...]) -> dict[str, Any]:
    pyplot = pyplot_module()
    draw: dict[str, Any] = {}
    if result.rho.size:
        draw["wigner"] = lambda figure: _draw_map(result, figure, "wigner")
        draw["husimi"] = lambda figure: _draw_map(result, figure, "husimi")
        draw["rho"] = lambda figure: _draw_rho(result, figure)
    usual = ["wigner", "rho"] if draw and result.is_complete else []
    if result.blocks:
        draw["weights"] = lambda figure: _draw_weights(result, figure)
        usual += ["weights"] if usual else []
    if result.has_squeezing and result.scan is not None and result.scan.variances.size and _circle(result, False):
        draw["variance"] = lambda figure: _draw_scan(result, figure, "variance")
    if result.scan is not None and result.scan.parities.size and _circle(result, True):
        draw["parity"] = lambda figure: _draw_scan(result, figure, "parity")
    wanted = list(names) or usual + [name for name in ("variance", "parity") if name in draw]
    if not wanted or not set(wanted) <= draw.keys():
        raise InvalidInput(
            f"name figures among {list(draw)}; for those of a scan along one circle, reconstruct with scan=True"
        )
    figures = {
        name: pyplot.figure(figsize=(3.4, 2.0 if name == "rho" else 2.4), dpi=200, layout="constrained")
        for name in wanted
    }
    for name, figure in figures.items():
        draw[name](figure)
    return figures
