import experiments as lab
import matplotlib
import numpy as np
import pytest
import spintomo
from numpy.testing import assert_allclose
from spintomo._plots import sphere_map

matplotlib.use("agg")


@pytest.mark.parametrize("spin", [0.5, 3, 40])
@pytest.mark.parametrize("kind", ["wigner", "husimi"])
def test_the_maps_of_the_figures_are_those_of_the_server(client, spin, kind):
    rho = lab.noisy(lab.named_ket("random", int(2 * spin)), 0.1)
    ours = sphere_map(rho, kind, np.linspace(0, np.pi, 7), np.arange(5) * 2 * np.pi / 5)
    assert_allclose(ours.ravel(), getattr(client, kind)(rho, "grid:7x5"), atol=1e-9)


def test_each_result_gives_the_figures_that_its_data_fix():
    def figures(state, axes, **options):
        return spintomo.reconstruct(
            axes, spintomo.simulate(state, axes, 500, spin=3, seed=1), scan=True, **options
        ).plot()

    drawn = figures("coherent:1.5708,0", lab.spiral(45))
    assert list(drawn) == ["wigner", "rho"] and np.mean(drawn["wigner"].axes[0].get_xlim()) == pytest.approx(0, abs=5)
    assert list(figures("twisted:0.2", lab.SQUEEZING_SCAN, method="moments")) == ["variance"]
    assert "parity" in figures("cat", lab.equator_and_pole(6))
    assert "weights" in figures("cat", lab.spiral(45), particles=6)
