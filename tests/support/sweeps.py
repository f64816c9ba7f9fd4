"""A simulated sweep of a spin 1/2 whose figures are known exactly, and repeats of it."""

import numpy as np
import pandas as pd

WAITS = (0, 2.5, 10)
SHOTS = 1000
# ⟨Jx⟩ and ⟨Jz⟩ at each wait.
JX, JZ = np.array([0.4, 0.3, 0.1]), np.array([0.0, 0.1, 0.2])
# What each of four repeats adds to ⟨Jz⟩.
WANDER = np.array([-0.09, -0.01, 0.02, 0.08])
WANDER_ERROR = WANDER.std(ddof=1) / 2


def scan(jx, jz, **labels):
    ups = np.round(SHOTS * (0.5 + np.array([jx, 0, jz]))).astype(int)
    return pd.DataFrame(labels | {"axis": list("XYZ"), "m=+1/2": ups, "m=-1/2": SHOTS - ups})


def sweep(waits=WAITS):
    return pd.concat([scan(jx, jz, wait=wait) for wait, jx, jz in zip(waits, JX, JZ)], ignore_index=True)


def repeated_sweep():
    scans = [
        scan(jx, jz + wander, wait=wait, run=f"r{number}")
        for number, wander in enumerate(WANDER)
        for wait, jx, jz in zip(WAITS, JX, JZ)
    ]
    return pd.concat(scans, ignore_index=True)


def saved(table, path):
    table.to_csv(path, index=False)
    return path


def figures(result, name, key="unbiased"):
    """Of each point of a series in JSON."""
    return [point["quantities"][name][key] for point in result["series"]]


def codes(result):
    return [each["code"] for each in result["warnings"]]
