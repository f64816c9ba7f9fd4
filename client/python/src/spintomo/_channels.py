"""A channel, in the forms that other libraries take."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _channel_plots, _display
from ._errors import InvalidInput
from ._results import Reconstruction, matrix_of, qutip_module, reconstruction_of
from .v1 import spintomo_pb2 as pb

_ROUNDING = 1e-9


def _empty() -> NDArray[np.complex128]:
    return np.empty((0, 0), complex)


@dataclass(frozen=True, eq=False, repr=False)
class Process(Reconstruction):
    """A channel E and what is known about it. Its `rho` is empty, and its `eigenvalues` are those of choi / d.

    `choi` is the sum of kron(|a><b|, E(|a><b|)), as in Qiskit and QuTiP. `transfer` is Tr[T_LM^dagger E(T_L'M')], in
    the row L * (L + 1) + M and the like column, and `target_transfer` is the same for the target.
    """

    choi: NDArray[np.complex128] = field(default_factory=_empty)
    transfer: NDArray[np.complex128] = field(default_factory=_empty)
    target_transfer: NDArray[np.complex128] = field(default_factory=_empty)
    preparation_count: int = 0

    def _levels(self) -> int:
        if self.choi.size == 0:
            raise InvalidInput("this result has no channel")
        return round(2 * self.spin) + 1

    def kraus(self) -> list[NDArray[np.complex128]]:
        """Operators K with E(rho) = sum(K rho K^dagger), the weightiest first. Only a physical channel has them."""
        d = self._levels()
        weights, vectors = np.linalg.eigh(self.choi)
        if weights[0] < -_ROUNDING * d:
            raise InvalidInput(
                f"the Choi matrix has the eigenvalue {weights[0]:.2g}, so it has no Kraus operators; use method='mle'"
            )
        operators = []
        for weight, vector in zip(weights[::-1], vectors.T[::-1]):
            if weight > _ROUNDING**1.5:
                # The phase is free, and this one makes the largest element real.
                phase = np.exp(-1j * np.angle(vector[np.abs(vector).argmax()]))
                operators.append(np.sqrt(weight) * phase * vector.reshape(d, d).T)
        return operators

    def to_qutip(self) -> Any:
        """The channel as a QuTiP superoperator."""
        d = self._levels()
        on_stacked_columns = self.choi.reshape(d, d, d, d).transpose(3, 1, 2, 0).reshape(d * d, d * d)
        return qutip_module().Qobj(on_stacked_columns, dims=[[[d], [d]], [[d], [d]]], superrep="super")

    def plot(self, *names: str) -> dict[str, Any]:
        """Matplotlib figures by name, "transfer" and "survival": by default those that the data fix."""
        survivals = [self.quantities.get(f"survival_{rank}") for rank in range(1, self._levels())]
        return _channel_plots.figures_of(self.transfer, self.target_transfer, survivals, self._is_complete(), names)

    def _repr_html_(self) -> str:
        has_picture = self.transfer.size and self._is_complete()
        return _display.as_html(self._page()) + (_display.heat_maps(self.transfer, "transfer") if has_picture else "")


def as_process(result: Reconstruction, message: pb.Reconstruction) -> Process:
    return Process(
        **{each.name: getattr(result, each.name) for each in fields(result)},
        choi=matrix_of(message.choi),
        transfer=matrix_of(message.transfer),
        target_transfer=matrix_of(message.target_transfer),
        preparation_count=message.preparation_count,
    )


def result_of(
    message: pb.Reconstruction, doubts: Sequence[str] = (), summary: dict[str, Any] | None = None, quiet: bool = False
) -> Reconstruction:
    """As reconstruction_of, and a Process if it is of a channel."""
    result = reconstruction_of(message, doubts, summary, quiet)
    return as_process(result, message) if message.HasField("choi") else result
