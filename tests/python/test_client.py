import threading
import time

import numpy as np
import pytest
import spintomo
from numpy.testing import assert_allclose
from programs import Server

KET = np.array([1, 2j, -1 + 1j, 0.5]) / np.sqrt(7.25)
RHO = np.outer(KET, KET.conj())


def test_maps_give_a_complex_state_back(client):
    axes = client.axes("gauss", "3/2")
    assert axes.determined_parameters == 16 and axes.weights.sum() == pytest.approx(1)
    for kind, values in (
        ("probabilities", client.tomogram(KET, axes)),
        ("Q", client.husimi(RHO, axes)),
        ("wigner", client.wigner(RHO, axes)),
    ):
        assert_allclose(client.reconstruct(axes, values, kind=kind, spin=1.5).rho, RHO, atol=1e-12)


def test_a_result_has_its_analysis_and_shows_it(client):
    axes = client.axes("fibonacci:20", 1.5)
    counts = client.simulate(RHO, axes, 1000, seed=1)
    result = client.reconstruct(axes, counts, method="mle", target=KET, elements=True, multipoles=True, residuals=True)
    fidelity = result.quantities["fidelity"]
    assert fidelity.low < 1 < fidelity.high and result.quantities["fisher_theta"].low is None
    assert result.fit.converged and result.shot_count == 20000 and len(result.residuals.scores) == 20
    assert_allclose(result.elements_im.value, result.rho.imag, atol=1e-12)
    assert result.elements_im.standard_error.mask.trace() == 4
    shown = f"{fidelity.unbiased:.3f} ± {fidelity.standard_error:.3f}"
    assert shown in repr(result).splitlines()[0] and shown in result._repr_html_()


def test_matlabs_floats_and_column_major_arrays_are_taken(client):
    axes = np.asfortranarray(client.axes("fibonacci:20", 1.5))
    readout = np.asfortranarray(0.9 * np.eye(4) + 0.1 * np.eye(4)[[1, 2, 3, 0]])
    counts = client.simulate(np.asfortranarray(RHO), memoryview(axes), 1e9, seed=3.0, readout=readout)
    result = client.reconstruct(
        axes, np.asfortranarray(counts, float), readout=readout, max_rank=3.0, target=KET[:, None]
    )
    assert_allclose(result.rho, RHO, atol=1e-3)
    with pytest.raises(spintomo.InvalidInput, match="whole number"):
        client.simulate(RHO, axes, 10.5)


def test_a_generator_streams_as_it_yields_on_the_callers_thread(client, monkeypatch):
    monkeypatch.setattr(spintomo._connection, "HEARTBEAT_SECONDS", 0.005)
    axes = client.axes("fibonacci:20", 1.5)
    counts = client.simulate(RHO, axes, 100, seed=1)

    def measure():
        for (theta, phi), row in zip(axes, counts):
            assert threading.current_thread() is threading.main_thread()
            time.sleep(0.01)
            yield theta, phi, row

    assert_allclose(client.reconstruct_stream(measure()).rho, client.reconstruct(axes, counts).rho, atol=1e-14)

    def endless_after_a_fault():
        yield 0, 0, [1, -2]
        while True:
            yield 0, 0, [1, 2]

    with pytest.raises(ValueError, match="batch 1, axis 1.*negative"):
        client.reconstruct_stream(endless_after_a_fault())


def test_a_failing_generator_raises_its_own_error(client):
    def measure():
        yield 0, 0, [1, 2]
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        client.reconstruct_stream(measure())
    with pytest.raises(spintomo.InvalidInput, match="no measurements"):
        client.reconstruct_stream([])


def test_a_large_measurement_is_sent_in_parts(client, monkeypatch):
    for module in (spintomo._client, spintomo._batches):
        monkeypatch.setattr(module, "VALUES_IN_A_MESSAGE", 4)
    axes = client.axes("fibonacci:40", 1.5)
    assert_allclose(client.reconstruct(axes, client.tomogram(RHO, axes), kind="probabilities").rho, RHO, atol=1e-12)


def test_operators_transitions_and_designs(client):
    assert_allclose(
        client.operator("dequantizer", "1/2", axis=(np.pi / 2, np.pi / 2)), [[0.5, -0.5j], [0.5j, 0.5]], atol=1e-15
    )
    times = np.linspace(0, 3, 5)
    assert_allclose(client.transition(0.5, strength=2, time=times)[:, 0, 1], np.sin(times) ** 2, atol=1e-14)
    assert client.transition(1, beta=1).shape == (3, 3)
    assert client.axes("optimal:1", 0.5, after=[(np.pi / 2, 0), (np.pi / 2, 1)], after_shots=100).theta[0] < 1e-3
    assert client.info().version == spintomo.__version__


def test_faults_are_ordinary_exceptions_and_warnings(client):
    with pytest.raises(ValueError, match="row for each axis"):
        client.reconstruct(np.zeros((3, 2)), np.ones((4, 3)))
    with pytest.raises(spintomo.LimitExceeded, match="limit"):
        client.wigner("mixed", "gauss", spin=10**6)
    with pytest.warns(spintomo.TomographyWarning, match="INCOMPLETE") as caught:
        assert "INCOMPLETE" in client.reconstruct((0, 0), [3, 1]).warnings
    assert caught[0].filename == __file__
    with Server() as server:
        pass
    with pytest.raises(ConnectionError, match="cannot reach"):
        spintomo.Client(server.address).info()
