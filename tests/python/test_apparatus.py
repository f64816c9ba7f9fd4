"""Pulses, detectors and plans, on data from QuTiP."""

import experiments as lab
import numpy as np
import pytest
import spintomo
from numpy.testing import assert_allclose

KET, AXES = lab.cat(7), lab.spiral(45, whole_sphere=True)
RHO = lab.noisy(KET, 0.02)


@pytest.mark.parametrize("options", [{}, {"method": "mle", "tolerance": 1e-3}, {"particles": 5}])
def test_pulse_errors_of_ten_per_cent_are_fitted_with_the_state(client, options):
    rho = lab.noisy(lab.named_ket("random", 5), 0.1)
    chances = lab.tomogram(rho, AXES, area_error=-0.1, detuning=0.1)
    result = client.reconstruct(AXES, chances, kind="populations", calibrate="area,detuning", **options)
    assert_allclose([result.quantities[name].value for name in ("area_error", "detuning")], [-0.1, 0.1], atol=1e-5)
    assert_allclose(result.rho, rho, atol=1e-4)


def test_simulated_faults_are_those_of_the_pulses_and_are_named(client):
    faults = {"area_error": 0.02, "detuning": -0.05, "drift": (0.1, 0, -0.2)}
    assert_allclose(
        client.simulate(RHO, AXES, 10**12, seed=1, **faults) / 1e12, lab.tomogram(RHO, AXES, **faults), atol=3e-6
    )
    for name, fault, size, code in [
        ("area_error", {"area_error": 0.02}, 0.02, "PULSE_ERROR"),
        ("drift_z", {"drift": 0.05}, 0.05, "DRIFT"),
        ("contrast_loss", {"contrast_loss": 0.01}, 0.01, "DRIFT"),
    ]:
        result = client.reconstruct(AXES, client.simulate(RHO, AXES, 10**5, seed=1, **fault))
        assert code in result.warnings and result.fit.tests[name].size == pytest.approx(size, rel=0.25)


def test_long_pulses_and_particles_are_told_apart(client):
    axes, both = lab.spiral(45), {"NOT_ONE_SPIN", "PULSE_ERROR"}
    depolarised = lab.tomogram(lab.noisy(KET, 0), axes) @ lab.flip_matrix(7, 0.01, 0.01).T
    long_pulses = lab.tomogram(RHO, axes, area_error=0.03)
    for chances, code in ((depolarised, "NOT_ONE_SPIN"), (long_pulses, "PULSE_ERROR")):
        result = client.reconstruct(axes, lab.draw(chances, 4000, np.random.default_rng(1)))
        assert max(result.fit.tests[name].p_value for name in ("total_spin_deficit", "area_error")) < 1e-6
        assert both & result.warnings.keys() == {code}


def test_the_sensitivity_is_the_shift_that_the_fault_makes(client):
    shifts = (
        client.reconstruct(AXES, lab.tomogram(RHO, AXES), kind="populations", target=KET)
        .quantities["fidelity"]
        .sensitivity
    )
    for name, key in (("area_error", "area"), ("detuning", "detuning")):
        moved = client.reconstruct(AXES, lab.tomogram(RHO, AXES, **{name: 1e-5}), kind="populations", target=KET)
        assert shifts[key] == pytest.approx(1000 * (moved.quantities["fidelity"].value - 0.9825), abs=2e-5)


def test_a_cone_is_said_to_be_powerless_against_the_area(client):
    cone = client.axes("cone", 3.5)
    counts = client.simulate(RHO, cone, 1000, seed=1)
    assert client.reconstruct(cone, counts).fit.tests["area_error"].p_value is None
    assert not client.reconstruct(cone, counts, calibrate="area").quantities["area_error"].determined


def test_a_blurred_detector_leaves_the_low_ranks(client):
    shots = client.simulate("twisted:0.03", "fibonacci:60", 400, spin=20, detection_noise=2, seed=1)
    result = client.reconstruct(shots, spin=20, detection_noise=2)
    variance = result.quantities["covariance_zz"]
    assert abs(variance.unbiased - 10) < 4 * variance.standard_error and not result.quantities["parity"].determined


@pytest.mark.parametrize("noise", [1e-9, 0.02])
def test_a_reading_that_no_state_can_give_has_no_likeliest_state(client, noise):
    axes, readings = lab.spiral(6, whole_sphere=True), [[0], [1], [-1], [0], [2], [-2.6]]
    with pytest.raises(spintomo.InvalidInput, match="gives for no state"):
        client.reconstruct(axes, readings, kind="outcomes", spin=2, detection_noise=noise, method="mle")


def test_given_errors_set_the_error_bars_and_are_tested(client):
    counts = lab.draw(lab.tomogram(RHO, AXES), 2000, np.random.default_rng(1))
    shares, expected = counts / 2000, client.reconstruct(AXES, counts).quantities["jx"].standard_error
    errors = np.sqrt(shares * (1 - shares) / 2000)
    for precision in ({"errors": errors}, {"shots": 2000}):
        result = client.reconstruct(AXES, shares, kind="probabilities", **precision)
        assert (
            result.quantities["jx"].standard_error == pytest.approx(expected, rel=1e-3)
            and "POOR_FIT" not in result.warnings
        )
    assert "POOR_FIT" in client.reconstruct(AXES, shares, kind="probabilities", errors=errors / 3).warnings


def measured(client, rho, plan, **options):
    counts = lab.draw(lab.tomogram(rho, plan), plan.axis_shots, np.random.default_rng(1))
    return client.reconstruct(plan, counts, error_bars="adapted", **options).quantities


@pytest.mark.parametrize(
    "quantity, state", [("fidelity", "random"), ("squeezing_db", "twisted"), ("observable_1", "cat")]
)
def test_a_plan_meets_its_forecast_and_beats_a_spiral(client, quantity, state):
    ket = lab.named_ket(state, 7)
    options = {"target": ket, "observables": [lab.noisy(lab.cat(7), 0)]}
    plan = client.axes("optimal:30", 3.5, state=ket, quantity=quantity, shots=2000, **options)
    assert plan.axis_shots.sum() == 60_000
    assert measured(client, lab.noisy(ket, 0.02), plan, **options)[quantity].standard_error == pytest.approx(
        plan.quantity_error, rel=0.2
    )
    spiral = client.axes(lab.spiral(30), 3.5, state=ket, quantity=quantity, shots=2000, **options)
    assert plan.quantity_error < 0.7 * spiral.quantity_error


def test_a_plan_fixes_its_quantity_in_another_state(client):
    plan, other = (
        client.axes("optimal:45", 3.5, state=KET, quantity="fidelity", shots=1000),
        lab.noisy(lab.named_ket("random", 7), 0.3),
    )
    fidelity = measured(client, other, plan, target=KET)["fidelity"]
    assert abs(fidelity.unbiased - np.vdot(KET, other @ KET).real) < 4 * fidelity.standard_error < 0.02


def test_too_few_axes_find_the_one_that_serves_or_are_refused(client):
    plan = client.axes("optimal:1", 3.5, state="dicke:1/2", quantity="fidelity", shots=1000)
    assert plan.theta[0] < 2e-3
    with pytest.raises(spintomo.InvalidInput, match="15 axes"):
        client.axes("optimal:3", 3.5, state="random:1", quantity="fidelity", error=0.01)


def test_axes_for_calibration_show_the_pulse_errors_better(client):
    def error(axes, shots):
        counts = lab.draw(lab.tomogram(RHO, axes), shots, np.random.default_rng(1))
        return client.reconstruct(axes, counts, calibrate="area,detuning").quantities["detuning"].standard_error

    plan = client.axes("optimal:30", 3.5, state=KET, calibrate="area,detuning", shots=1000)
    assert error(plan, plan.axis_shots) < 0.5 * error(client.axes("optimal:30", 3.5), 1000)


def test_the_closed_loop_stops_at_its_error_even_with_a_wrong_target(client):
    rng = np.random.default_rng(1)
    for name, rho in (("right", RHO), ("wrong", lab.noisy(lab.cat(7, 2.5), 0.2))):
        run = client.create_run(f"loop {name}", 3.5)
        while not (plan := run.plan(target=KET, quantity="fidelity", error=0.004)).finished:
            stored = run.append(plan.axes, lab.draw(lab.tomogram(rho, plan.axes), plan.shots, rng))
        assert (
            plan.estimate.standard_error <= 0.004 and abs(plan.estimate.unbiased - np.vdot(KET, rho @ KET).real) < 0.016
        )
        assert stored.batch_count < 12 and stored.shot_count < (10_000 if name == "right" else 60_000)


@pytest.mark.parametrize("shots", [1, 20])
def test_on_very_many_axes_the_tests_keep_their_level_and_their_power(client, shots):
    axes = np.random.default_rng(1).permutation(lab.spiral(10_000))

    def tests(seed, **faults):
        counts = client.simulate("cat", axes, shots, spin=1.5, seed=seed, **faults)
        return client.reconstruct(axes, counts, quantities="jz").fit.tests

    sound = [tests(seed) for seed in range(60)]
    for name in ("area_error", "drift_z", "total_spin_deficit"):
        assert 0.75 < np.sqrt(np.mean([(each[name].size / each[name].standard_error) ** 2 for each in sound])) < 1.25
    assert tests(1, area_error=0.1)["area_error"].p_value < 1e-3
