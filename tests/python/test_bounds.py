"""Bounds from positivity in Python: their words, their witnesses, their plans and their progress."""

import re
from concurrent.futures import ThreadPoolExecutor

import experiments as lab
import numpy as np
import pytest
import spintomo
from programs import wait_until

pytestmark = pytest.mark.filterwarnings("ignore::spintomo.TomographyWarning")
Z_AND_X = np.array([(0, 0), (np.pi / 2, 0)])


def ghz_counts(particles, shots=2000):
    chances = lab.tomogram(lab.noisy(lab.cat(particles, 0), 0), Z_AND_X) @ lab.flip_matrix(particles, 0.005, 0.005).T
    return lab.draw(chances, shots, np.random.default_rng(1))


def test_a_bound_is_worded_outwards_and_proves_the_depth(client):
    result = client.reconstruct(Z_AND_X, ghz_counts(8), particles=8, target="cat")
    fidelity = result.quantities["fidelity"]
    words = re.fullmatch(r"between (\S+) and (\S+) \(from positivity; these axes do not fix it\)", str(fidelity))
    assert fidelity.low - 0.01 < float(words[1]) <= fidelity.low < 0.9417 < fidelity.high <= float(words[2])
    assert (fidelity.from_positivity, fidelity.determined, fidelity.standard_error) == (True, False, None)
    assert str(result.quantities["cat_fidelity"]).startswith("at least 0.")
    assert result.quantities["entanglement_depth"].low == 8


def test_a_witness_of_particles_holds_in_every_total_spin(client):
    counts = ghz_counts(5)
    result = client.reconstruct(Z_AND_X, counts, particles=5, flips=(0.002, 0.001), target="cat", witnesses=True)
    fidelity = result.quantities["fidelity"]
    assert [each.bound for each in fidelity.witnesses] == [fidelity.low, fidelity.high]
    for witness in fidelity.witnesses:
        assert sum(fold.frequencies * fold.shots[:, None] for fold in witness.folds) == pytest.approx(counts)
        for fold in witness.folds:
            assert fold.level_scores == pytest.approx(fold.scores @ lab.flip_matrix(5, 0.002, 0.001))
            left = []
            for skipped, block in enumerate(fold.observable):
                spin, measured = lab.spin_matrices(len(block) - 1), 0
                for theta, scores in zip(witness.theta, fold.level_scores):
                    frame = np.linalg.eigh(-np.sin(theta) * spin[0] - np.cos(theta) * spin[2])[1]
                    measured = measured + (frame * scores[skipped : 6 - skipped]) @ frame.conj().T
                left.extend(np.linalg.eigvalsh(block - measured))
            assert fold.offset == pytest.approx(max(left) if witness.is_upper else min(left), abs=1e-9)


def test_bounded_elements_have_ends_and_no_standard_error(client):
    elements = client.reconstruct([(0, 0)], [[9000, 1000]], elements=True, all_quantities=True).elements_re
    assert elements.from_positivity.tolist() == elements.standard_error.mask.tolist() == [[False, True], [True, False]]
    assert (elements.low[0, 1], elements.high[0, 1]) == pytest.approx((-0.3, 0.3), abs=0.02)


def test_a_series_draws_two_bounds_without_a_point(client):
    axes, counts = np.tile(Z_AND_X, (2, 1)), np.vstack([ghz_counts(4), ghz_counts(4, 100)])
    series = client.reconstruct(axes, counts, particles=4, target="cat", labels={"wait": [0, 0, 1, 1]}, by="wait")
    points, lows, highs = series.plot("fidelity")["fidelity"].axes[0].lines
    assert np.isnan(points.get_ydata()).all()
    assert list(lows.get_ydata()) == [each.quantities["fidelity"].low for each in series]
    assert list(highs.get_ydata()) == [each.quantities["fidelity"].high for each in series]


def test_too_few_axes_are_planned_for_the_bound(client):
    plan = client.axes("optimal:2", particles=4, state="cat", quantity="fidelity", shots=2000)
    assert (len(plan), plan.axis_shots.sum(), plan.quantity_error) == (2, 4000, None)
    assert 0.94 < plan.quantity_low < plan.quantity_value < 0.99


def test_a_long_search_shows_its_progress_to_its_caller_alone_while_the_call_lasts():
    axes = lab.spiral(40)
    counts = lab.draw(lab.tomogram(lab.noisy(lab.twisted(200, 0.02), 0.02), axes), 10**9, np.random.default_rng(1))
    with spintomo.Client.local() as local, ThreadPoolExecutor(1) as pool:
        with spintomo.Client(local.address) as caller:
            call = pool.submit(caller.reconstruct, axes, counts, target="twisted:0.02", quantities="fidelity")
            wait_until(caller.progress)
            ((task, share),) = caller.progress()
            assert task == "the lower end of fidelity" and 0 <= share < 1
            assert local.progress() == []
            local._connection.caller = caller._connection.caller
            assert local.progress() != []
        assert isinstance(call.exception(), spintomo.Error)
        wait_until(lambda: local.progress() == [])
