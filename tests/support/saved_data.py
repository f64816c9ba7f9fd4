"""One simulated, lopsided measurement of a spin 1, for the tests of the file formats to save in every way."""

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from programs import answer

RNG = np.random.default_rng(5)
THETA, PHI = RNG.uniform(0.1, 3, 7), RNG.uniform(0, 6, 7)
COUNTS = np.array([RNG.multinomial(200, RNG.dirichlet([6, 3, 2])) for _ in THETA])
RISING = COUNTS[:, ::-1]
ANGLES = {"theta": THETA, "phi": PHI}
LONG = pd.DataFrame({"theta": THETA.repeat(3), "phi": PHI.repeat(3), "m": [1, 0, -1] * 7, "count": COUNTS.ravel()})


def least_squares(theta=THETA, phi=PHI, counts=COUNTS):
    """The linear estimate by its dense definition, for axes with equal shots."""
    j = (counts.shape[1] - 1) / 2
    m = np.arange(j, -j - 1, -1)
    raising = np.diag(np.sqrt(j * (j + 1) - m[1:] * (m[1:] + 1)), 1)
    rows = []
    for polar, azimuth in zip(theta, phi):
        across = np.sin(polar) * np.exp(-1j * azimuth) * raising / 2
        kets = np.linalg.eigh(across + across.conj().T + np.cos(polar) * np.diag(m))[1].T[::-1]
        rows += [np.outer(ket.conj(), ket).ravel() for ket in kets]
    shares = (counts / counts.sum(1, keepdims=True)).ravel()
    return np.linalg.lstsq(np.array(rows), shares, rcond=1e-9)[0].reshape(len(m), len(m))


def doubts_in(result):
    return " ".join(each["message"] for each in result["warnings"] if each["code"] == "DOUBTFUL_INPUT")


def matrix_in(part):
    return np.array(part["re"]) + 1j * np.array(part["im"])


def check_read(path, *flags, doubt="", atol=1e-9):
    """The file gives this measurement, with that doubt or with none."""
    result = answer("reconstruct", path, *flags)
    assert_allclose(matrix_in(result["rho"]), least_squares(), atol=atol)
    assert doubt in doubts_in(result) if doubt else not doubts_in(result)
    return result
