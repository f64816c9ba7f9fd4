"""Spin tomography: from outcomes along many axes to the density operator, with error bars.

axes = spintomo.axes("optimal:24", spin="7/2")
counts = spintomo.simulate("cat", axes, shots=1000, spin="7/2")
result = spintomo.reconstruct(axes, counts, method="mle", target="cat")

These functions use a private server. Client("host:50051") has the same calls for a server elsewhere.
"""

from ._arguments import Axes, Batch
from ._channels import Process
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
from ._options import Options, ReadingOptions, SeriesOptions
from ._private import (
    axes,
    create_run,
    husimi,
    list_runs,
    operator,
    process,
    reconstruct,
    reconstruct_stream,
    run,
    simulate,
    tomogram,
    transition,
    wigner,
)
from ._records import Estimates, FaultTest, Fit, Quantity, Residuals, Scan, ServerInfo, Witness, WitnessFold
from ._results import Reconstruction
from ._runs import Round, Run, RunInfo
from ._series import Series

__version__ = "1.1.0"
__all__ = [
    "AlreadyExists",
    "Axes",
    "Batch",
    "Cancelled",
    "Client",
    "Error",
    "Estimates",
    "FaultTest",
    "Fit",
    "InvalidInput",
    "LimitExceeded",
    "NotFound",
    "Options",
    "Process",
    "Quantity",
    "ReadingOptions",
    "Reconstruction",
    "Residuals",
    "Round",
    "Run",
    "RunInfo",
    "Scan",
    "Series",
    "SeriesOptions",
    "ServerInfo",
    "TomographyWarning",
    "Unavailable",
    "Witness",
    "WitnessFold",
    "axes",
    "create_run",
    "husimi",
    "list_runs",
    "operator",
    "process",
    "reconstruct",
    "reconstruct_stream",
    "run",
    "simulate",
    "tomogram",
    "transition",
    "wigner",
]
