import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose


@pytest.mark.parametrize("d", [2, 5, 8])
def test_q_and_w_are_qutips(client, d):
    rho = qutip.rand_dm(d, seed=d)
    theta, phi = np.linspace(0.1, 3, 4), np.linspace(0.2, 6, 5)
    q, thetas, phis = qutip.spin_q_function(rho, theta, phi)
    axes = np.column_stack([thetas.ravel(), phis.ravel()])
    assert_allclose(client.husimi(rho, axes), q.ravel(), atol=1e-12)
    assert_allclose(
        client.wigner(rho, axes), qutip.spin_wigner(rho, theta, phi)[0].ravel() * np.sqrt(4 * np.pi / d), atol=1e-12
    )


@pytest.mark.parametrize(
    "target", [qutip.rand_dm(6, seed=2), qutip.spin_coherent(2.5, 1, 2), qutip.rand_ket(6, seed=3).dag()]
)
def test_the_state_and_its_figures_are_qutips(client, target):
    rho, axes = qutip.rand_dm(6, seed=1), client.axes("cone", 2.5)
    result = client.reconstruct(axes, client.tomogram(rho, axes), kind="probabilities", target=target)
    assert (result.to_qutip() - rho).norm() < 1e-10
    assert result.quantities["fidelity"].value == pytest.approx(
        qutip.fidelity(rho, target.dag() if target.isbra else target) ** 2, abs=1e-7
    )
    assert result.quantities["entropy"].value == pytest.approx(qutip.entropy_vn(rho), abs=1e-9)
    assert result.quantities["jy"].value == pytest.approx(qutip.expect(qutip.jmat(2.5, "y"), rho), abs=1e-10)
