"""Spin tomography: from outcomes along many axes to the density operator, with error bars.

with spintomo.Client.local() as client:  # or Client("host:50051")
    axes = client.axes("optimal:24", spin="7/2")
    counts = client.simulate("cat", axes, shots=1000, spin="7/2")
    result = client.reconstruct(axes, counts, method="mle", target="cat")
"""

from ._arguments import Axes, Batch
from ._client import Client
from ._errors import (
    AlreadyExists,
    Cancelled,
    Error,
    InvalidInput,
    LimitExceeded,
    NotFound,
    TomographyWarning,
    Unavailable,
)
from ._results import Estimates, Fit, Quantity, Reconstruction, Residuals, ServerInfo
from ._runs import Run, RunInfo

__version__ = "1.0.0"
__all__ = [
    "AlreadyExists",
    "Axes",
    "Batch",
    "Cancelled",
    "Client",
    "Error",
    "Estimates",
    "Fit",
    "InvalidInput",
    "LimitExceeded",
    "NotFound",
    "Quantity",
    "Reconstruction",
    "Residuals",
    "Run",
    "RunInfo",
    "ServerInfo",
    "TomographyWarning",
    "Unavailable",
]
