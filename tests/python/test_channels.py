"""Channels from Python. All data are simulated with QuTiP."""

import pickle

import apparatus
import experiments as lab
import gates
import numpy as np
import pandas as pd
import pytest
import qutip
import spintomo
import xarray as xr
from numpy.testing import assert_allclose
from programs import Server
from spintomo._batches import parts_of
from spintomo.v1 import spintomo_pb2 as pb

PREPARED, AXES = lab.spiral(14, True), lab.spiral(8)
STATES = gates.coherent_states(3, PREPARED)
CHANNEL = gates.relaxing(3, gates.GATE)
CHOI = gates.choi_of(CHANNEL)
EXACT = gates.chances(CHANNEL, STATES, AXES)
COUNTS = gates.draw(EXACT, 500, np.random.default_rng(1))
NAMED = {f"s{k}": rho for k, rho in enumerate(STATES)}
ROWS = {"axes": np.tile(AXES, (14, 1)), "values": EXACT.reshape(-1, 3), "kind": "probabilities"}
ANGLES = dict(zip(["prep_theta", "prep_phi", "theta", "phi"], np.c_[PREPARED.repeat(8, 0), ROWS["axes"]].T))
TABLE = pd.DataFrame(ANGLES | dict(zip(["m=+1", "m=0", "m=-1"], ROWS["values"].T)))


@pytest.fixture(scope="module")
def exact(client):
    return client.process(AXES, EXACT, prepared=PREPARED, kind="probabilities", target=gates.GATE)


def test_every_form_is_that_of_qutip(exact):
    gate = apparatus.unitary_of(gates.GATE, 3)
    assert abs(gate - gate.T).max() > 0.3 and abs(gate.imag).max() > 0.3
    assert_allclose(exact.choi, CHOI, atol=1e-10)
    assert_allclose(exact.transfer, gates.transfer_of(CHANNEL), atol=1e-10)
    assert_allclose(exact.target_transfer, gates.transfer_of(qutip.to_super(qutip.Qobj(gate))), atol=1e-10)
    assert exact.to_qutip() == CHANNEL and exact.to_qutip().iscptp
    assert qutip.kraus_to_super([qutip.Qobj(each) for each in exact.kraus()]) == CHANNEL
    assert {name: each.value for name, each in exact.quantities.items()} == pytest.approx(
        gates.true_figures(CHANNEL, gates.GATE)
    )
    assert exact.preparation_count == 14 and exact.rho.size == 0


def test_every_form_is_that_of_qiskit(client):
    from qiskit import quantum_info as info

    gate = info.Operator(apparatus.unitary_of(gates.GATE, 3))
    channel = info.random_quantum_channel(3, rank=2, seed=1).compose(gate)
    outputs = [info.DensityMatrix(rho).evolve(channel).data for rho in STATES]
    chances = [lab.tomogram(rho, AXES) for rho in outputs]
    result = client.process(AXES, chances, prepared=PREPARED, kind="probabilities", target=gate)
    assert_allclose(result.choi, info.Choi(channel).data, atol=1e-10)
    assert len(result.kraus()) == 2 and info.SuperOp(info.Kraus(result.kraus())) == info.SuperOp(channel)
    assert result.quantities["process_fidelity"].value == pytest.approx(info.process_fidelity(channel, gate))
    assert result.quantities["average_fidelity"].value == pytest.approx(info.average_gate_fidelity(channel, gate))


def test_only_a_physical_channel_has_kraus_operators(client):
    with pytest.raises(spintomo.InvalidInput, match="mle"):
        client.process(AXES, COUNTS, prepared=PREPARED).kraus()
    for method in ("projected", "mle"):
        operators = client.process(AXES, COUNTS, prepared=PREPARED, method=method).kraus()
        assert_allclose(sum(each.conj().T @ each for each in operators), np.eye(3), atol=1e-9)


DEGREES = TABLE.assign(**{name: np.degrees(each) for name, each in ANGLES.items()})
DATASET = xr.Dataset(
    {"probability": (("prep", "axis_number", "m"), EXACT[..., ::-1])},
    {
        "prep_theta": ("prep", np.degrees(PREPARED[:, 0]), {"units": "deg"}),
        "prep_phi": ("prep", np.degrees(PREPARED[:, 1]), {"units": "deg"}),
        "theta": ("axis_number", AXES[:, 0]),
        "phi": ("axis_number", AXES[:, 1]),
        "m": [-1, 0, 1],
    },
)
WAYS = {
    "rows": ROWS | {"prepared": PREPARED.repeat(8, 0)},
    "names": ROWS | {"prepared": np.repeat(list(NAMED), 8), "preparations": NAMED},
    "numbered kets": ROWS
    | {"prepared": np.arange(14).repeat(8), "preparations": [qutip.spin_coherent(1, *each) for each in PREPARED]},
    "columns of the axes": ROWS | {"axes": TABLE[list(ANGLES)]},
    "columns in degrees": ROWS | {"axes": DEGREES[list(ANGLES)].add_suffix(" (deg)")},
    "a table": {"axes": TABLE},
    "a table in degrees": {"axes": DEGREES, "degrees": True},
    "a table with names": {"axes": TABLE.assign(prepared=np.repeat(list(NAMED), 8)), "preparations": NAMED},
    "a Dataset": {"axes": DATASET},
    "a Batch": {"axes": spintomo.Batch(**ROWS, prepared=np.repeat(list(NAMED), 8), preparations=NAMED)},
}


@pytest.mark.parametrize("way", WAYS)
def test_every_way_to_give_the_preparations_means_the_same(client, way):
    result = client.process(**WAYS[way])
    assert_allclose(result.choi, CHOI, atol=1e-9)
    assert not result.warnings


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (ROWS, "give prepared"),
        (ROWS | {"prepared": PREPARED}, "14 preparations; give one, or one for each of 112"),
        (WAYS["names"] | {"preparations": None}, "'s0' has no state"),
        (WAYS["names"] | {"preparations": NAMED | {"s3": np.diag([1.2, 0, -0.2])}}, "'s3' has the eigenvalue"),
        (WAYS["rows"] | {"target": "cat"}, "pulse"),
        (WAYS["rows"] | {"target": STATES[0]}, "unitary"),
        (WAYS["rows"] | {"multipoles": True}, "for a state"),
        (ROWS | {"axes": DEGREES[list(ANGLES)].rename(columns={"theta": "theta_deg", "phi": "phi_deg"})}, "have none"),
        ({"axes": AXES, "values": DATASET.probability, "prepared": PREPARED}, "labelled stack"),
    ],
)
def test_what_cannot_be_a_channel_is_refused(client, arguments, words):
    with pytest.raises(spintomo.InvalidInput, match=words):
        client.process(**arguments)


def test_pulses_a_coarse_detector_and_signals_need_no_code_of_their_own(client):
    outputs = gates.outputs_of(CHANNEL, STATES)
    after_pulses = [apparatus.after_pulses(rho, apparatus.QUTRIT) for rho in outputs]
    assert_allclose(
        client.process(apparatus.QUTRIT, after_pulses, prepared=PREPARED, kind="probabilities").choi, CHOI, atol=1e-9
    )
    axes, rows = lab.spiral(15, True), apparatus.bright_or_dark(3)
    chances = gates.chances(CHANNEL, STATES, axes)
    coarse = client.process(
        axes, apparatus.through(rows, chances), prepared=PREPARED, kind="probabilities", readout=rows
    )
    assert_allclose(coarse.choi, CHOI, atol=1e-8)
    signals = client.process(axes, chances @ [3, 1, 0], prepared=PREPARED, response=[3, 1, 0], errors=0.01)
    assert_allclose(signals.choi, CHOI, atol=1e-8)
    assert signals.quantities["survival_1"].standard_error > 0


def test_where_by_and_repeats_need_none_either(client, tmp_path):
    rng, tables = np.random.default_rng(2), []
    for wait in (1, 3):
        for repeat in range(6):
            channel = gates.relaxing(3, dephasing=0.1 * wait * (1 + 0.5 * (-1) ** repeat))
            counts = gates.draw(gates.chances(channel, STATES, AXES), 4000, rng).reshape(-1, 3)
            tables.append(TABLE.assign(**dict(zip(["m=+1", "m=0", "m=-1"], counts.T)), wait=wait, run=repeat, ok=1))
    table = pd.concat([*tables, tables[0].assign(wait=3, ok=0), tables[0].assign(wait=5, ok=0)])
    with pytest.warns(spintomo.TomographyWarning, match="NO_RESULT"):
        series = client.process(table, by="wait", repeats="run", where="ok=1")
    for point, wait in zip(series, (1, 3)):
        mean = sum(gates.relaxing(3, dephasing=0.1 * wait * share) for share in (0.5, 1.5)) / 2
        survival = point.quantities["survival_2"]
        assert survival.low < gates.true_figures(mean)["survival_2"] < survival.high
        assert survival.scatter_ratio > 5 and point.repeat_count == 6
    assert series[2].error and series[2].choi.size == 0
    assert series.to_xarray().choi.shape == (3, 9, 9) and "survival_1_error" in series.to_dataframe()


def test_a_stream_and_both_rpcs_give_the_same(client):
    batches = [spintomo.Batch(AXES, counts, prepared=each) for each, counts in zip(PREPARED, COUNTS)]
    streamed = client.reconstruct_stream(iter(batches))
    assert_allclose(streamed.choi, client.process(AXES, COUNTS, prepared=PREPARED).choi, atol=1e-12)
    messages = [
        pb.Batch(theta=AXES[:, 0], phi=AXES[:, 1], values=counts.ravel(), prep_theta=[theta] * 8, prep_phi=[phi] * 8)
        for (theta, phi), counts in zip(PREPARED, COUNTS)
    ]
    requests = (pb.ReconstructProcessStreamRequest(two_j=2, batch=each) for each in messages)
    for response in (
        client._connection.call("ReconstructProcess", pb.ReconstructProcessRequest(two_j=2, batches=messages)),
        client._connection.send("ReconstructProcessStream", requests),
    ):
        assert_allclose(response.reconstruction.choi.re, streamed.choi.real.ravel(), atol=1e-12)
    with pytest.raises(spintomo.InvalidInput, match="of a channel"):
        client._connection.call("Reconstruct", pb.ReconstructRequest(two_j=2, batches=messages))
    with pytest.raises(spintomo.LimitExceeded, match="limit of spin 10"):
        client._connection.send("ReconstructProcessStream", iter([pb.ReconstructProcessStreamRequest(two_j=21)]))


def test_a_run_keeps_its_preparations(client):
    run = client.create_run("gate", 1)
    for (name, rho), counts in zip(NAMED.items(), COUNTS):
        run.append(AXES, counts, prepared=name, preparations={name: rho})
    expected = client.process(AXES, COUNTS, prepared=PREPARED, target=gates.GATE)
    assert run.info().process
    assert_allclose(run.estimate(target=gates.GATE).choi, expected.choi, atol=1e-9)
    assert_allclose(client.process(run.export()).choi, expected.choi, atol=1e-9)
    likeliest = next(run.watch(method="mle"))
    assert likeliest.fit.converged and np.linalg.eigvalsh(likeliest.choi)[0] > -1e-12
    with pytest.raises(spintomo.InvalidInput, match="names of preparations"):
        run.append(AXES, COUNTS[0])
    with pytest.raises(spintomo.InvalidInput, match="of a channel"):
        run.plan()


@pytest.mark.parametrize("prepared", [PREPARED, np.array(list(NAMED))], ids=["coherent", "named"])
def test_a_batch_that_is_cut_into_parts_keeps_each_rows_preparation(client, prepared):
    rows = np.random.default_rng(3).integers(14 * 8, size=60_000)
    states = NAMED if prepared.ndim == 1 else None
    batch = spintomo.Batch(
        AXES[rows % 8], COUNTS.reshape(-1, 3)[rows], prepared=prepared[rows // 8], preparations=states
    )
    run = client.create_run(f"large gate {prepared.ndim}", 1)
    run.append(batch)
    assert (run.export().prepared == batch.prepared).all()
    assert_allclose(run.estimate().choi, client.process(batch).choi, atol=1e-9)
    parts = list(parts_of(spintomo._arguments.batch_message(batch, 2)[0]))
    assert len(parts) > 1 and (spintomo._results.prepared_of(parts) == batch.prepared).all()


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"prep_theta": [0, 1], "prep_phi": [0, 1]}, "there are 2 prep_theta; give 1"),
        ({"prep_theta": [0]}, "in one way"),
        ({"prep_theta": [0], "prep_phi": [0], "prepared": ["a"]}, "in one way"),
        ({"prep_theta": [np.nan], "prep_phi": [0]}, "axis 1: in the preparation"),
        ({"prepared": [""]}, "axis 1: the preparation has no name"),
        ({}, "needs the preparation of every axis"),
    ],
)
def test_the_server_refuses_preparations_that_do_not_fit_the_axes(client, fields, words):
    request = pb.ReconstructProcessRequest(two_j=1, batches=[pb.Batch(theta=[0], phi=[0], values=[1, 2], **fields)])
    with pytest.raises(spintomo.InvalidInput, match=words):
        client._connection.call("ReconstructProcess", request)


@pytest.mark.parametrize("limit", [("--max-work", 5), ("--max-memory-bytes", 40_000_000)])
def test_a_channel_counts_against_the_limits_of_the_server(client, limit):
    large = client.simulate(gate="I", spin=6, axes="fibonacci:39", shots=10, seed=1)
    with Server(*limit) as server, spintomo.Client(server.address) as limited:
        assert limited.process(AXES, COUNTS, prepared=PREPARED, method="mle").fit.converged
        with pytest.raises(spintomo.LimitExceeded, match=limit[0]):
            limited.process(large)


@pytest.mark.parametrize("preparations", [None, 9, PREPARED, NAMED])
def test_a_simulated_gate_comes_back(client, preparations):
    gate = apparatus.unitary_of(gates.GATE, 3)
    data = client.simulate(gate=gate, axes=AXES, shots=10**12, preparations=preparations, isotropic_noise=0.1, seed=1)
    noise = qutip.liouvillian(None, [np.sqrt(-np.log(0.9)) * each for each in qutip.jmat(1)]).expm()
    assert_allclose(client.process(data).choi, gates.choi_of(noise * qutip.to_super(qutip.Qobj(gate))), atol=1e-4)


def test_the_listed_preparations_span_all_operators(client):
    listed = client.axes("preparations", 1.5)
    assert len(listed) == 20 and listed.error_ratio < 1.01
    assert np.linalg.matrix_rank(np.reshape(gates.coherent_states(4, listed), (20, -1)), 0.1) == 16


def test_each_residual_says_what_was_prepared(client):
    counts = COUNTS.copy()
    counts[5, 2] = (20, 30, 450)
    with pytest.warns(spintomo.TomographyWarning, match="POOR_FIT"):
        residuals = client.process(AXES, counts, prepared=PREPARED, residuals=True).residuals
    assert_allclose(residuals.prepared[residuals.scores.argmax()], PREPARED[5])


def test_it_prints_plots_and_pickles(exact):
    assert "survival_2" in repr(exact) and "taken as exact" in exact._repr_html_()
    figures = exact.plot()
    assert_allclose(figures["transfer"].axes[2].images[0].get_array(), exact.transfer.imag)
    assert_allclose(figures["survival"].axes[0].lines[0].get_ydata()[1], exact.quantities["survival_2"].value)
    assert_allclose(pickle.loads(pickle.dumps(exact)).choi, exact.choi)
