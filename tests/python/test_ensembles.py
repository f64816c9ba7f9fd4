"""Particles, against dense states of 2^N levels and against PIQS."""

from functools import reduce

import experiments as lab
import numpy as np
import pytest
import qutip
import spintomo
from numpy.testing import assert_allclose
from qutip import piqs


def register_tomogram(rho, axes):
    downs = [bin(index).count("1") for index in range(len(rho))]
    rows = []
    for theta, phi in axes:
        frame = np.diag(np.exp([-0.5j * phi, 0.5j * phi])) @ (-0.5j * theta * qutip.sigmay()).expm().full()
        turn = reduce(np.kron, [frame] * max(downs))
        rows.append(np.bincount(downs, (turn.conj() * (rho @ turn)).sum(0).real))
    return np.array(rows)


def collective(particles):
    def on(k, matrix):
        return np.kron(np.kron(np.eye(2**k), matrix), np.eye(2 ** (particles - 1 - k)))

    return [sum(on(k, matrix) for k in range(particles)) for matrix in lab.spin_matrices(1)]


@pytest.mark.parametrize("particles", [2, 3, 5])
@pytest.mark.parametrize("method", ["linear", "mle"])
def test_any_dense_state_gives_its_weights_and_moments(client, particles, method):
    factor = np.random.default_rng(particles).normal(size=(2**particles, 3, 2)) @ [1, 1j]
    rho, axes = factor @ factor.conj().T / np.vdot(factor, factor).real, lab.spiral(45)
    result = client.reconstruct(
        axes, register_tomogram(rho, axes), kind="probabilities", particles=particles, method=method, tolerance=1e-3
    )
    x, y, z = collective(particles)
    squares, vectors = np.linalg.eigh(x @ x + y @ y + z @ z)
    tolerance = 1e-9 if method == "linear" else 1e-3
    for block in result.blocks:
        own = vectors[:, np.isclose(squares, (len(block) ** 2 - 1) / 4)]
        inside = own @ own.conj().T @ rho
        assert np.trace(block) == pytest.approx(np.trace(inside), abs=tolerance)
        _, small_y, small_z = lab.spin_matrices(len(block) - 1) if len(block) > 1 else np.zeros((3, 1, 1))
        assert np.trace(block @ small_y @ small_z) == pytest.approx(np.trace(inside @ y @ z), abs=tolerance)
    assert result.quantities["jy"].value == pytest.approx(np.trace(rho @ y).real, abs=tolerance)


def test_dephasing_and_the_blocks_agree_with_piqs(client):
    particles, ket, share, axes = 6, lab.twisted(6, 0.3), 0.2, lab.spiral(60)
    start = np.zeros((piqs.num_dicke_states(particles),) * 2, complex)
    start[:7, :7] = np.outer(ket, ket.conj())
    # PIQS's rate of dephasing shrinks a particle's coherence at half of itself.
    generator = piqs.Dicke(particles, dephasing=-2 * np.log(1 - share)).liouvillian()
    expected = qutip.vector_to_operator(generator.expm() * qutip.operator_to_vector(qutip.Qobj(start)))
    counts = client.simulate(ket, axes, 10**12, particles=particles, dephase=share, seed=1)
    result = client.reconstruct(axes, counts, particles=particles)
    assert_allclose(result.to_piqs().full(), expected.full(), atol=2e-5)
    assert result.quantities["purity"].value == pytest.approx(piqs.purity_dicke(expected), abs=1e-4)


def test_depolarised_particles_are_noticed_and_then_read_rightly(client):
    ket, axes = lab.twisted(20, 0.065), lab.spiral(30)
    counts = client.simulate(ket, axes, 10**5, particles=20, depolarise=0.03, seed=1)
    assert "particles=20" in client.reconstruct(axes, counts, max_rank=2).warnings["NOT_ONE_SPIN"]
    truth = lab.depolarised_figures(ket, 0.03)
    for options in ({"max_rank": 2}, {"method": "moments"}):
        result = client.reconstruct(axes, counts, particles=20, **options)
        for name in ("squeezing_db", "total_spin_squared", "covariance_yz"):
            assert abs(result.quantities[name].unbiased - truth[name]) < 4 * result.quantities[name].standard_error
        assert 2 <= result.quantities["entanglement_depth"].low < 20


@pytest.mark.parametrize("options", [{"method": "moments"}, {"method": "projected"}])
def test_a_separable_state_is_seldom_called_entangled(client, options):
    axes, rng = lab.spiral(30), np.random.default_rng(1)
    chances = lab.tomogram(lab.noisy(lab.twisted(4, 0), 0), axes)
    results = [client.reconstruct(axes, lab.draw(chances, 300, rng), particles=4, **options) for _ in range(300)]
    assert np.mean([result.quantities["entanglement_depth"].low > 1 for result in results]) <= 0.05


def test_a_million_atoms_whose_number_varies(client):
    rng, axes = np.random.default_rng(1), np.repeat(lab.SQUEEZING_SCAN[:12], 400, axis=0)
    atoms = rng.normal(1e6, 1e4, len(axes)).astype(int)
    up = rng.binomial(atoms, 0.5)
    run = client.create_run("condensate", particles=10**6)
    for part in np.array_split(np.arange(len(axes)), 3):
        run.append(axes[part], np.c_[up, atoms - up][part], kind="atoms")
    direct = client.reconstruct(axes, np.c_[up, atoms - up], kind="atoms", contrast=(0.9, 0.01))
    for result in (direct, run.estimate(contrast=(0.9, 0.01)), client.reconstruct(run.export(), contrast=(0.9, 0.01))):
        assert result.rho.size == 0 and result.particles == pytest.approx(atoms.mean())
        assert result.quantities["squeezing_db"].low < -20 * np.log10(0.9) < result.quantities["squeezing_db"].high
        assert result.quantities["squeezing_db"].low == pytest.approx(direct.quantities["squeezing_db"].low)


def test_too_many_particles_are_refused_with_the_way_out(client):
    with pytest.raises(spintomo.LimitExceeded, match="moments"):
        client.reconstruct([(0, 0)], np.ones((1, 201)), particles=200)


def test_axes_for_particles_are_complete_and_their_forecast_holds(client):
    axes = client.axes("optimal:20", particles=4, shots=1000)
    assert (
        axes.determined_parameters == 35
        and axes.expected_error < client.axes("fibonacci:20", particles=4, shots=1000).expected_error
    )
    truth = client.reconstruct(axes, np.ones((20, 5)), particles=4).blocks
    errors = []
    for seed in range(40):
        blocks = client.reconstruct(
            axes, client.simulate("mixed", axes, 1000, spin=2, seed=seed), particles=4, rho_only=True
        ).blocks
        errors.append(sum(np.linalg.norm(a - b) ** 2 for a, b in zip(blocks, truth)))
    assert np.sqrt(np.mean(errors)) == pytest.approx(axes.expected_error, rel=0.15)
