"""A reconstruction, and how it is read from the server's answer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _display, _plots
from ._arguments import Floats
from ._errors import InvalidInput, harmless_codes, pairs_of, warn
from ._records import Estimates, FaultTest, Fit, Quantity, Residuals, Scan, Witness, WitnessFold
from ._records import ServerInfo as ServerInfo  # Pickles of release 1.1 look for it here.
from .v1 import spintomo_pb2 as pb


@dataclass(frozen=True, eq=False, repr=False)
class Reconstruction:
    """A density operator and what is known about it. Index 0 is m = +j.

    `warnings` maps each code to its message, and noise alone explains the `harmless_warnings`.
    The multipole of rank L and order M is at index L * (L + 1) + M.
    Particles have `blocks`, one for each total spin from the largest down. `rho` is then the first over its trace, and
    is empty if that may be zero, or with the method of moments. `input` says how a file or table was read.
    A point of a Series has its `labels`, and if it has no result an `error`, an empty `rho` and no quantities.
    """

    rho: NDArray[np.complex128]
    spin: float
    method: str
    value_kind: str
    axis_count: int
    shot_count: int | None
    determined_parameters: int
    max_rank: int
    amplification: float | None
    eigenvalues: Floats | None
    quantities: dict[str, Quantity]
    fit: Fit
    warnings: dict[str, str]
    multipoles_re: Estimates | None
    multipoles_im: Estimates | None
    elements_re: Estimates | None
    elements_im: Estimates | None
    residuals: Residuals | None
    compute_seconds: float
    parameter_count: int = 0
    particles: float | None = None
    blocks: tuple[NDArray[np.complex128], ...] = ()
    scan: Scan | None = None
    notes: tuple[str, ...] = ()
    input: dict[str, Any] | None = None
    harmless_warnings: tuple[str, ...] = ()
    _leading: tuple[str, ...] = field(default=(), repr=False)
    _summary: tuple[str, ...] = field(default=(), repr=False)
    repeat_count: int | None = None
    labels: dict[str, Any] | None = None
    error: str | None = None

    def plot(self, *names: str) -> dict[str, Any]:
        """Matplotlib figures by name, one column wide: by default those that the data fix.

        The names are "wigner", "husimi", "rho" and "weights"; and "variance" and "parity", which need scan=True.
        """
        squeezing = self.quantities.get("number_squeezing_db")
        subject = _plots.Subject(
            rho=self.rho,
            spin=self.spin,
            particles=self.particles,
            blocks=self.blocks,
            scan=self.scan,
            is_complete=self._is_complete(),
            has_squeezing=squeezing is not None and squeezing.determined,
        )
        return _plots.figures_of(subject, names)

    def to_piqs(self) -> Any:
        """The whole state of the particles as a qutip.Qobj in the Dicke basis of qutip.piqs."""
        if not self.blocks:
            raise InvalidInput("only the tomography of particles gives blocks")
        whole = np.zeros((sum(map(len, self.blocks)),) * 2, complex)
        for start, block in zip(np.cumsum([0, *map(len, self.blocks)]), self.blocks):
            whole[start : start + len(block), start : start + len(block)] = block
        return qutip_module().Qobj(whole)

    def to_qutip(self) -> Any:
        """rho as a qutip.Qobj."""
        if self.rho.size == 0:
            raise InvalidInput("this result has no rho")
        return qutip_module().Qobj(self.rho)

    def _is_complete(self) -> bool:
        return self.determined_parameters == self.parameter_count

    def _page(self) -> _display.Page:
        # Without the words of a server after release 1.1, no figure leads, and all are shown.
        names = self._leading if self._summary else tuple(self.quantities)
        harmless = [self.warnings[code] for code in self.harmless_warnings]
        return _display.Page(
            figures={name: self.quantities[name] for name in names},
            remarks=[f"No result: {self.error}"] if self.error else [*self._summary, *harmless, *self.notes],
            warnings={code: text for code, text in self.warnings.items() if code not in self.harmless_warnings},
        )

    def __repr__(self) -> str:
        return _display.as_text(self._page())

    def _repr_html_(self) -> str:
        heat_maps = _display.heat_maps(self.rho) if self.rho.size and self._is_complete() else ""
        return _display.as_html(self._page()) + heat_maps


def qutip_module() -> Any:
    try:
        import qutip
    except ImportError as error:
        raise ImportError("this needs QuTiP: pip install qutip") from error
    return qutip


def floats(values: Sequence[float]) -> Floats:
    return np.array(values if hasattr(values, "__array__") else values[:], dtype=float)


def matrix_of(message: pb.ComplexMatrix) -> NDArray[np.complex128]:
    elements = np.asarray(floats(message.re) + 1j * floats(message.im), dtype=np.complex128)
    return elements.reshape(message.dimension, message.dimension)


def prepared_of(parts: Sequence[pb.Batch | pb.Residuals]) -> NDArray[Any] | None:
    """The name of each axis's preparation, or a row (theta, phi); None for a state."""
    if names := [name for part in parts for name in part.prepared]:
        return np.array(names)
    rows = [np.column_stack([floats(part.prep_theta), floats(part.prep_phi)]) for part in parts if part.prep_theta]
    return np.concatenate(rows) if rows else None


def _witness_of(message: pb.Witness) -> Witness:
    def by_setting(values: Sequence[float]) -> Floats:
        return floats(values).reshape(len(message.axes.theta), -1)

    folds = tuple(
        WitnessFold(
            share=fold.share,
            observable=tuple(map(matrix_of, fold.observable)),
            scores=by_setting(fold.scores),
            level_scores=by_setting(fold.level_scores),
            offset=fold.offset,
            frequencies=by_setting(fold.frequencies),
            shots=floats(fold.shots) if fold.shots else None,
        )
        for fold in message.folds
    )
    return Witness(
        is_upper=message.is_upper,
        estimate=message.estimate,
        standard_error=message.standard_error,
        bound=message.bound,
        theta=floats(message.axes.theta),
        phi=floats(message.axes.phi),
        settings=tuple(message.axes.settings) or None,
        folds=folds,
    )


def quantity_of(message: pb.Quantity) -> Quantity:
    known = message.interval_known
    shifts = (
        {"area": message.area_sensitivity, "detuning": message.detuning_sensitivity}
        if message.sensitivity_known
        else None
    )
    unbiased = message.unbiased if message.unbiased_known else None
    return Quantity(
        message.value,
        message.determined,
        unbiased,
        (message.standard_error or None) if known else None,
        message.low if known else None,
        message.high if known else None,
        message.low_is_extreme,
        message.high_is_extreme,
        message.convex,
        shifts,
        message.least_possible if message.least_possible_known else None,
        message.most_possible if message.most_possible_known else None,
        message.figure_words,
        message.interval_words,
        message.scatter_ratio or None,
        message.from_positivity,
        tuple(map(_witness_of, message.witnesses)),
    )


def _test_of(message: pb.FaultTest) -> FaultTest:
    return FaultTest(
        *((message.p_value, message.size, message.standard_error) if message.p_value_known else (None, None, None))
    )


def _scan_of(scan: pb.Scan) -> Scan | None:
    lists = (
        scan.variances,
        scan.variance_errors,
        scan.fitted_variances,
        scan.parities,
        scan.parity_errors,
        scan.fitted_parities,
    )
    of_signals = (scan.signals, scan.signal_errors, scan.fitted_signals) if scan.signals else ()
    if not scan.variances and not of_signals:
        return None
    found = Scan(*map(floats, (scan.axes.theta, scan.axes.phi, *lists, *of_signals)))
    return replace(found, prepared=prepared_of([scan.axes]))


def _estimates_of(message: pb.Estimates, shape: tuple[int, ...]) -> Estimates | None:
    if not message.value:
        return None

    def masked(values: Sequence[float], known: Sequence[bool]) -> np.ma.MaskedArray[Any, Any]:
        # What is hidden is NaN, so that code which drops the mask cannot take it for a result.
        array = np.where(known[:], values[:], np.nan).reshape(shape).view(np.ma.MaskedArray)
        array.mask = np.isnan(array.data)
        return array

    bounded = np.array(message.from_positivity[:], dtype=bool).reshape(shape) if message.from_positivity else None
    has_error = message.interval_known if bounded is None else [error > 0 for error in message.standard_error]
    return Estimates(
        floats(message.value).reshape(shape),
        np.array(message.determined[:], dtype=bool).reshape(shape),
        masked(message.unbiased, message.unbiased_known),
        masked(message.standard_error, has_error),
        masked(message.low, message.interval_known),
        masked(message.high, message.interval_known),
        bounded,
    )


def _residuals_of(message: pb.Residuals) -> Residuals | None:
    if not message.sizes:
        return None
    scores = floats(message.scores) if message.scores else None
    theta, phi, sizes = map(floats, (message.theta, message.phi, message.sizes))
    return Residuals(theta, phi, sizes, scores, tuple(message.settings) or None, prepared_of([message]))


def reconstruction_of(
    message: pb.Reconstruction, doubts: Sequence[str] = (), summary: dict[str, Any] | None = None, quiet: bool = False
) -> Reconstruction:
    """Unless `quiet`, it raises the warnings too."""
    found = [*(pb.Warning(code="DOUBTFUL_INPUT", message=text) for text in doubts), *message.warnings]
    if not quiet:
        warn(found)
    fit, d = message.fit, message.two_j + 1
    warnings: dict[str, str] = {}
    for code, text in pairs_of(found):
        warnings[code] = f"{warnings.get(code, '')} {text}".strip()
    return Reconstruction(
        rho=matrix_of(message.rho),
        spin=message.two_j / 2,
        method=message.method,
        value_kind=message.value_kind,
        axis_count=message.axis_count,
        shot_count=message.shot_count or None,
        determined_parameters=message.determined_parameters,
        max_rank=message.max_rank,
        amplification=message.amplification or None,
        eigenvalues=floats(message.eigenvalues) if message.eigenvalues else None,
        quantities={quantity.name: quantity_of(quantity) for quantity in message.quantities},
        fit=Fit(
            fit.log_likelihood if fit.log_likelihood_known else None,
            fit.p_value if fit.p_value_known else None,
            fit.converged if fit.convergence_known else None,
            fit.iterations if fit.convergence_known else None,
            fit.optimality_gap if fit.convergence_known else None,
            {test.name: _test_of(test) for test in fit.tests},
        ),
        warnings=warnings,
        multipoles_re=_estimates_of(message.multipoles_re, (d * d,)),
        multipoles_im=_estimates_of(message.multipoles_im, (d * d,)),
        elements_re=_estimates_of(message.elements_re, (d, d)),
        elements_im=_estimates_of(message.elements_im, (d, d)),
        residuals=_residuals_of(message.residuals),
        compute_seconds=message.compute_seconds,
        parameter_count=message.parameter_count or d * d,
        particles=message.particles or None,
        blocks=tuple(map(matrix_of, message.blocks)),
        scan=_scan_of(message.scan),
        notes=tuple(message.notes),
        input=summary,
        harmless_warnings=harmless_codes(found),
        _leading=tuple(message.leading_quantities),
        _summary=tuple(message.summary),
        repeat_count=message.repeat_count or None,
    )
