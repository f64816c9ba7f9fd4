"""Pulses, unitaries, named outcomes, signals and summaries in Python."""

import apparatus
import experiments as lab
import numpy as np
import pandas as pd
import pytest
import qutip
import spintomo
from numpy.testing import assert_allclose

pytestmark = pytest.mark.filterwarnings("ignore::spintomo.TomographyWarning")
RHO, AXES = lab.noisy(lab.named_ket("random", 2), 0.2), lab.spiral(16, True)
TOMOGRAM, AFTER = lab.tomogram(RHO, AXES), apparatus.after_pulses(RHO, apparatus.QUTRIT)
BRIGHT, LINES, UNITARIES = apparatus.bright_or_dark(3), apparatus.spectral_lines(3), apparatus.random_unitaries(3, 5)
GATES, READ = apparatus.populations(RHO, UNITARIES.values()), apparatus.through(BRIGHT, TOMOGRAM)
EXACT = {"kind": "probabilities"}


@pytest.mark.parametrize(
    ("data", "options"),
    [
        ((apparatus.QUTRIT, AFTER), EXACT),
        ((pd.DataFrame(AFTER, columns=["m=+1", "m=0", "m=-1"]).assign(pulses=apparatus.QUTRIT),), {}),
        ((list(UNITARIES), GATES), EXACT | {"settings": UNITARIES}),
        ((list(range(5)), GATES), EXACT | {"settings": [qutip.Qobj(each) for each in UNITARIES.values()]}),
        ((AXES, READ), EXACT | {"readout": BRIGHT}),
        ((AXES, {"dark": READ[:, 1], "bright": READ[:, 0]}), EXACT | {"readout": BRIGHT}),
        ((AXES, READ), EXACT | {"readout": pd.DataFrame(BRIGHT, [1, 0, -1]).T[[-1, 0, 1]]}),
        ((AXES, TOMOGRAM @ [9, 4, 3]), {"response": [9, 4, 3]}),
        ((AXES, apparatus.through(LINES, TOMOGRAM)), {"response": LINES}),
        ((spintomo.Batch(apparatus.QUTRIT, apparatus.through(LINES, AFTER), "signals", response=LINES),), {}),
    ],
)
def test_each_way_to_pass_them_gives_the_state(client, data, options):
    assert_allclose(client.reconstruct(*data, **options).rho, RHO, atol=1e-9)


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        ((list(UNITARIES), GATES), {"settings": UNITARIES | {"u1": np.ones((3, 3))}}, "'u1' is not unitary"),
        ((list(UNITARIES), GATES), {"settings": UNITARIES | {"u1": np.ones((3, 2))}}, "'u1' has the shape"),
        ((["u0", "u7"], GATES[:2]), {"settings": UNITARIES}, "u7"),
        ((AXES, READ[:, :1]), {"readout": BRIGHT}, "bright, dark"),
        ((apparatus.QUTRIT, AFTER), {"calibrate": "area"}, "calibrate"),
    ],
)
def test_a_fault_is_refused_by_name(client, data, options, cause):
    with pytest.raises(spintomo.InvalidInput, match=cause):
        client.reconstruct(*data, **EXACT, **options)


@pytest.mark.parametrize("axes", ["two-level", "fibonacci:30"])
@pytest.mark.parametrize("detector", [{}, {"readout": BRIGHT | {"lost": [0, 0, 0]}}, {"response": LINES}])
def test_what_is_simulated_has_the_means_of_the_definition(client, axes, detector):
    listed = client.axes(axes, 1)
    chances = apparatus.after_pulses(RHO, listed.pulses) if listed.pulses else lab.tomogram(RHO, np.asarray(listed))
    simulated = client.simulate(RHO, listed, 10**8, seed=1, **detector)
    values = np.reshape(simulated.values, (len(chances), -1)) if detector else simulated
    expected = apparatus.through(*detector.values(), chances) if detector else chances
    assert_allclose(values / (1 if "response" in detector else 1e8), expected, atol=1e-3)


def test_a_stream_and_a_run_take_them_in_parts(client):
    parts = [spintomo.Batch(AXES[half], READ[half], "probabilities", outcomes=list(BRIGHT)) for half in np.s_[:8, 8:]]
    assert_allclose(client.reconstruct_stream(parts, readout=BRIGHT).rho, RHO, atol=1e-9)
    run = client.create_run("gates", 1)
    for name, values in zip(UNITARIES, GATES):
        run.append(spintomo.Batch({"setting": [name]}, [values], "probabilities", settings={name: UNITARIES[name]}))
    assert_allclose(run.estimate().rho, RHO, atol=1e-9)
    assert_allclose(client.reconstruct(run.export()).rho, RHO, atol=1e-9)


def test_a_parity_scan_is_drawn_with_its_fit(client):
    axes = lab.equator_and_pole(6)[1:]
    scan = client.simulate("cat", axes, 400, particles=6, response="parity", seed=1)
    result = client.reconstruct(scan, particles=6, scan=True)
    assert result.quantities["coherence"].low < 0.5 + 1e-9 and result.quantities["coherence"].value > 0.45
    assert_allclose(result.scan.fitted_parities, np.cos(6 * axes[:, 1]), atol=0.1)
    assert list(result.plot()) == ["parity"]


def test_summaries_need_no_method(client):
    rows = np.array([(19, 1), (0, 30), (0, 4)])
    result = client.reconstruct(lab.XYZ, rows, kind="summaries", shots=5000, particles=40, kurtosis=5)
    assert result.quantities["covariance_zz"].standard_error == pytest.approx(4 * (4 / 5000) ** 0.5, rel=0.01)
