"""The parts of a result, as plain objects. A figure that cannot be had is None."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arguments import Floats


@dataclass(frozen=True, eq=False)
class WitnessFold:
    """One part of the data, with the scores that were chosen for it on the other parts. A row is a setting.

    With P the projectors on the levels of each setting, observable - sum(level_scores * P) - offset has no negative
    eigenvalue; for an upper end, no positive one. The `observable` has a block for each total spin.
    """

    share: float
    observable: tuple[NDArray[np.complex128], ...]
    scores: Floats
    level_scores: Floats
    offset: float
    frequencies: Floats
    shots: Floats | None


@dataclass(frozen=True, eq=False)
class Witness:
    """The proof of one end of an interval from positivity, which is `bound`.

    `estimate` is the sum over the folds of share * (sum(scores * frequencies) + offset). The axes are those that are
    really measured, and `settings` has their names unless all turn the whole spin.
    """

    is_upper: bool
    estimate: float
    standard_error: float
    bound: float
    theta: Floats
    phi: Floats
    settings: tuple[str, ...] | None
    folds: tuple[WitnessFold, ...]


@dataclass(frozen=True)
class Quantity:
    """`value` is for the returned rho. Publish `unbiased`, with its 95% interval from `low` to `high`.

    Noise inflates a `convex` quantity, so quote its `low`. An end that is extreme is only the last value possible.
    `sensitivity` has the shift for 1% of "area" error and of "detuning". No state gives less than `least_possible` or
    more than `most_possible`, and a printed interval ends there. With repeats, `scatter_ratio` is the standard error
    from their scatter over that from shot noise. Ends that are `from_positivity` bound a quantity that the axes do not
    fix, or fix only poorly; with witnesses=True, `witnesses` has their proofs.
    """

    value: float
    determined: bool
    unbiased: float | None
    standard_error: float | None
    low: float | None
    high: float | None
    low_is_extreme: bool = False
    high_is_extreme: bool = False
    convex: bool = False
    sensitivity: dict[str, float] | None = field(default=None, hash=False)
    least_possible: float | None = None
    most_possible: float | None = None
    _figure: str = field(default="", compare=False, repr=False)
    _interval: str = field(default="", compare=False, repr=False)
    scatter_ratio: float | None = None
    from_positivity: bool = False
    witnesses: tuple[Witness, ...] = field(default=(), compare=False, repr=False)

    def __str__(self) -> str:
        return self._figure or self._without_the_servers_words()

    def _without_the_servers_words(self) -> str:
        if self.low is not None and self.high is not None:
            return f"from {self.low:.6g} to {self.high:.6g}"
        return f"{self.value:.6g} (no error bar)" if self.determined else "not determined"


@dataclass(frozen=True)
class FaultTest:
    """The size found of one fault. All are None if the data cannot show it."""

    p_value: float | None
    size: float | None
    standard_error: float | None


@dataclass(frozen=True, eq=False)
class Scan:
    """Along each distinct axis. The method of moments has no parities, and takes off the detector's variance.

    Unless m is read along axes, `signals` take the place of the variances: the signal, or the share of the first
    outcome.
    """

    theta: Floats
    phi: Floats
    variances: Floats
    variance_errors: Floats
    fitted_variances: Floats
    parities: Floats
    parity_errors: Floats
    fitted_parities: Floats
    signals: Floats | None = None
    signal_errors: Floats | None = None
    fitted_signals: Floats | None = None
    prepared: NDArray[Any] | None = None


@dataclass(frozen=True, eq=False)
class Estimates:
    """Arrays with the fields of a Quantity, masked where a figure cannot be had.

    `from_positivity` is None if no entry is.
    """

    value: Floats
    determined: NDArray[np.bool_]
    unbiased: np.ma.MaskedArray[Any, Any]
    standard_error: np.ma.MaskedArray[Any, Any]
    low: np.ma.MaskedArray[Any, Any]
    high: np.ma.MaskedArray[Any, Any]
    from_positivity: NDArray[np.bool_] | None = None


@dataclass(frozen=True)
class Fit:
    """How well one state explains the data, how the search of "mle" ended, and the tests for named faults."""

    log_likelihood: float | None
    p_value: float | None
    converged: bool | None
    iterations: int | None
    optimality_gap: float | None
    tests: dict[str, FaultTest] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, eq=False)
class Residuals:
    """For each axis: its distance from the linear fit and, for counts, the excess in standard deviations."""

    theta: Floats
    phi: Floats
    sizes: Floats
    scores: Floats | None
    settings: tuple[str, ...] | None = None
    prepared: NDArray[Any] | None = None


@dataclass(frozen=True)
class ServerInfo:
    """The limits are named like the server's flags."""

    version: str
    limits: dict[str, int]
