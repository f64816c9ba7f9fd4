"""Work that is done as data arrive changes no answer."""

import shutil
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import grpc
import numpy as np
import pytest
import spintomo
from numpy.testing import assert_allclose
from programs import Server, answer, call, output
from spintomo.v1 import spintomo_pb2 as pb

FIXTURES = Path(__file__).parents[1] / "fixtures"


def figures(result):
    numbers = [(each.value, each.low or 0, each.high or 0) for each in result.quantities.values()]
    return np.r_[
        np.ravel(numbers),
        result.fit.p_value,
        result.fit.tests["drift_z"].size or 0,
        result.axis_count,
        result.shot_count,
    ]


def test_a_run_gives_the_answer_of_its_rows_whatever_the_batches_restarts_and_replicas(tmp_path):
    store = ("--store", tmp_path / "runs.db")
    with Server(*store) as first, Server(*store) as second:
        client, other = spintomo.Client(first.address), spintomo.Client(second.address)
        axes = np.tile(client.axes("fibonacci:20", 1.5), (12, 1))
        counts = client.simulate("random:1,2", axes, 7, spin=1.5, seed=1)
        counts[5] = 0
        run = client.create_run("a", 1.5)
        for part in np.split(np.arange(240), [13, 20, 21, 100]):
            run.append(axes[part], counts[part])
            run.estimate(method="mle")
            expected = client.reconstruct(axes[: part[-1] + 1], counts[: part[-1] + 1], target="cat")
            assert_allclose(figures(run.estimate(target="cat")), figures(expected), atol=1e-8)
        assert_allclose(figures(other.run("a").estimate(target="cat")), figures(expected), atol=1e-8)
        assert run.estimate(target="cat").warnings == expected.warnings
        warm, cold = run.estimate(method="mle"), client.reconstruct(axes, counts, method="mle")
        assert warm.fit.log_likelihood == pytest.approx(cold.fit.log_likelihood, abs=0.1)

        other.run("a").delete()
        other.create_run("a", 1.5).append(axes, counts[:, ::-1])
        assert_allclose(run.estimate().rho, client.reconstruct(axes, counts[:, ::-1]).rho, atol=1e-12)


@pytest.mark.parametrize(
    "options", [{"rho_only": True}, {"area_error": 0.01, "flips": 0.01}, {"particles": 12, "max_rank": 6}]
)
def test_a_stream_that_is_fitted_as_it_comes_gives_the_answer_of_one_message(client, options):
    axes = np.asarray(client.axes("fibonacci:2500", 6))
    counts = client.simulate("random:1", axes, 30, spin=6, seed=1)
    paced = (time.sleep(0.02) or batch for batch in zip(np.split(axes, 25), np.split(counts, 25)))
    streamed, whole = client.reconstruct_stream(paced, **options), client.reconstruct(axes, counts, **options)
    assert_allclose(
        streamed.blocks[0] if streamed.blocks else streamed.rho,
        whole.blocks[0] if whole.blocks else whole.rho,
        atol=1e-12,
    )
    assert [each.low for each in streamed.quantities.values()] == pytest.approx(
        [each.low for each in whole.quantities.values()]
    )


def test_factors_for_other_shots_give_the_answer_of_new_ones(client):
    axes = np.asarray(client.axes("fibonacci:330", 52))
    client.reconstruct(axes, client.simulate("cat", axes, 1000, spin=52, seed=1), rho_only=True)
    for shots in (2000, 1000 + np.arange(330) % 100, 1):
        counts = client.simulate("random:1", axes, shots, spin=52, seed=2)
        with spintomo.Client.local() as fresh:
            expected = fresh.reconstruct(axes, counts, rho_only=True)
        result = client.reconstruct(axes, counts, rho_only=True)
        assert result.determined_parameters == expected.determined_parameters
        assert_allclose(result.rho, expected.rho, atol=1e-10)


def test_until_does_not_stop_on_a_lucky_handful(client):
    run = client.create_run("lucky", 0.5)
    run.append([(np.pi / 2, 0), (np.pi / 2, np.pi / 2), (0, 0)] * 3, [(1, 0), (0, 1), (1, 0)] * 3)
    updates = run.watch(target="dicke:1/2", until="fidelity", error=0.01, interval=0.01)
    assert next(updates).quantities["fidelity"].low < 0.5
    run.append((0, 0), (2000, 3))
    assert [result.shot_count for result in updates] == [2012]


def format_of(store):
    with closing(sqlite3.connect(store)) as database:
        return database.execute("SELECT version FROM spintomo_format").fetchone()[0]


def test_a_store_becomes_format_2_only_with_what_format_1_cannot_hold(tmp_path):
    store = shutil.copy(FIXTURES / "store-v1.db", tmp_path)
    output("run", "create", "spin", "--spin", 1, "--store", store)
    assert format_of(store) == 1
    output("run", "create", "ions", "--particles", 2, "--store", store)
    assert format_of(store) == 2 and answer("run", "estimate", "qubit", "--store", store)["shot_count"] == 300


def test_a_store_of_format_2_opens_whole(tmp_path):
    store = ("--store", shutil.copy(FIXTURES / "store-v2.db", tmp_path))
    singlet, atoms, shares = (answer("run", "estimate", name, *store) for name in ("singlet", "atoms", "shares"))
    assert singlet["quantities"]["symmetric_weight"]["unbiased"] == pytest.approx(0, abs=1e-9)
    assert (
        atoms["method"] == "moments"
        and atoms["particles"] == 5001
        and atoms["quantities"]["jz"]["value"] == pytest.approx(25.5)
    )
    assert shares["shot_count"] == 100 and shares["quantities"]["jz"]["standard_error"] == pytest.approx(0.04)
    assert output("run", "export", "atoms", *store).endswith("theta,phi,up,down\n0,0,2510,2490\n0,0,2542,2460\n")


def test_a_server_that_would_ignore_an_option_is_refused(tmp_path):
    called = []

    class Released(grpc.GenericRpcHandler):
        def service(self, details):
            called.append(details.method.split("/")[-1])
            reply = (
                pb.GetRunResponse(run=pb.Run(name="a", two_j=1)).SerializeToString()
                if "GetRun" in details.method
                else b""
            )
            return grpc.stream_unary_rpc_method_handler(lambda requests, context: [*requests, reply][-1])

    old = grpc.server(ThreadPoolExecutor(2), [Released()])
    address = f"127.0.0.1:{old.add_insecure_port('127.0.0.1:0')}"
    old.start()
    client = spintomo.Client(address)
    client.reconstruct((0, 0), (1, 2), method="mle")
    for attempt in (
        lambda: client.reconstruct((0, 0), (1, 2), area_error=0.1),
        lambda: client.reconstruct_stream([(0, 0, (1, 2))], error_bars="adapted"),
        lambda: client.run("a").append((0, 0), (0.5, 0.5), kind="probabilities", shots=10),
    ):
        with pytest.raises(spintomo.Error, match="older than this client"):
            attempt()
    for command in (("reconstruct", "-", "--flips", 0.1), ("run", "create", "a", "--particles", 2)):
        assert "older than this client" in call(*command, "--server", address, input="theta,phi,m\n0,0,-0.5\n").stderr
    old.stop(None).wait()
    assert "AppendBatch" not in called and "CreateRun" not in called
