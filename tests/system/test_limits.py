"""Each limit, under a cap on the server's memory and on the time of each call."""

import contextlib
import resource
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import spintomo
from numpy.testing import assert_allclose
from programs import Server, free_port, gauge, output, wait_until
from scale import FULL

ONES = np.ones((3000, 2))


@contextlib.contextmanager
def capped(tmp_path, *flags):
    metrics = f"127.0.0.1:{free_port()}"
    with Server("--store", tmp_path / "runs.db", "--metrics", metrics, *flags) as server:
        resource.prlimit(server.process.pid, resource.RLIMIT_DATA, (2 << 30, 2 << 30))
        server.wait_until = lambda name, value: wait_until(lambda: gauge(metrics, name) == value)
        yield server, spintomo.Client(server.address, timeout=60, retry_seconds=0)


def endless_fit(client):
    """It would take minutes."""
    axes = client.axes("cone", 200)
    counts = np.random.default_rng(1).poisson(2, (801, 401))
    return lambda caller: caller.reconstruct(axes, counts, method="mle", tolerance=1e-300, max_iterations=2e9)


def until_set(event):
    yield 0, 0, [1, 1]
    event.wait()


@pytest.mark.parametrize(
    "flag, value, request_",
    [
        ("--max-two-j", 10, lambda client: client.operator("quantizer", 6)),
        ("--max-axes", 100, lambda client: client.reconstruct(ONES, ONES)),
        (
            "--max-axes",
            4000,
            lambda client: [client.create_run("a", 0.5, exist_ok=True).append(ONES, ONES) for _ in "ab"],
        ),
        ("--max-message-bytes", 1000, lambda client: client.reconstruct(ONES, ONES)),
        ("--max-stream-bytes", 10**6, lambda client: client.reconstruct_stream(iter(lambda: (ONES, ONES), None))),
        ("--max-buffer-bytes", 1000, lambda client: client.reconstruct(ONES, ONES)),
        (
            "--max-buffer-bytes",
            30_000,
            lambda client: client.reconstruct_stream([(ONES[:1], ONES[:1])], observables=[np.eye(2)] * 300),
        ),
        ("--max-map-points", None, lambda client: client.tomogram("cat", "gauss", spin=1000)),
        ("--max-map-points", None, lambda client: client.transition(1000, beta=np.ones(1000))),
        ("--max-work", None, lambda client: client.axes("optimal:100000", 1000)),
        ("--max-work", None, lambda client: client.reconstruct(ONES[:99], np.ones((99, 2001)), elements=True)),
        ("--max-memory-bytes", 10**8, lambda client: client.wigner("cat", "cone", spin=1000)),
        ("--max-seconds", 1, lambda client: endless_fit(client)(client)),
        ("--max-runs", 1, lambda client: [client.create_run(name, 1) for name in "ab"]),
        ("--max-stored-bytes", 1000, lambda client: client.create_run("a", 0.5).append(ONES, ONES)),
    ],
)
def test_past_a_limit_the_answer_names_its_flag_and_the_server_goes_on(tmp_path, flag, value, request_):
    with capped(tmp_path, *([flag, value] if value else [])) as (_, client):
        with pytest.raises(spintomo.LimitExceeded, match=flag):
            request_(client)
        assert value in (None, client.info().limits[flag[2:]])


@pytest.mark.parametrize("flag", ["--max-streams", "--max-calls"])
def test_open_streams_are_limited(tmp_path, flag):
    release = threading.Event()
    with capped(tmp_path, flag, 2) as (server, client), ThreadPoolExecutor() as pool:
        idle = [pool.submit(client.reconstruct_stream, until_set(release)) for _ in range(2)]
        try:
            server.wait_until("open_streams", 2)
            with pytest.raises(spintomo.Unavailable, match=flag):
                client.reconstruct_stream([(0, 0, [1, 1])])
        finally:
            release.set()
        assert [stream.result().shot_count for stream in idle] == [2, 2]


def test_a_saturated_server_stores_and_reports_health_and_stops_work_whose_caller_left(tmp_path):
    release = threading.Event()
    with capped(tmp_path, "--workers", 1, "--max-queue", 1) as (server, client), ThreadPoolExecutor(12) as pool:
        leaver = spintomo.Client(server.address)
        try:
            for _ in range(8):
                pool.submit(client.reconstruct_stream, until_set(release))
            server.wait_until("open_streams", 8)
            fit = endless_fit(client)  # Idle streams hold no worker.
            for _ in range(2):
                pool.submit(fit, leaver)
            server.wait_until("queued_computations", 1)
            with pytest.raises(spintomo.Unavailable, match="--max-queue"):
                client.transition(1, beta=1)
            assert client.create_run("a", 0.5).append((0, 0), [1, 2]).shot_count == 3
            assert output("health", "--server", server.address) == "serving\n"
        finally:
            leaver.close()
            release.set()
        server.wait_until("running_computations", 0)
        with pytest.raises(spintomo.Cancelled):
            fit(spintomo.Client(server.address, timeout=0.3))
        server.wait_until("running_computations", 0)


def test_a_timeout_is_named_as_one_whichever_side_notices_it_first(tmp_path):
    with capped(tmp_path) as (server, client):
        fit = endless_fit(client)
        for _ in range(25):
            with pytest.raises(spintomo.Cancelled):
                fit(spintomo.Client(server.address, timeout=0.1, retry_seconds=0))


def test_64_clients_some_of_them_bad_get_right_answers(tmp_path):
    with Server("--store", tmp_path / "runs.db") as server:
        axes = spintomo.Client(server.address).axes("fibonacci:300", 5)

        def behave(number):
            ket = np.random.default_rng(number).normal(size=22).view(complex)
            with spintomo.Client(server.address) as client:
                values = client.tomogram(ket, axes)
                batches = [(axes[k : k + 30], values[k : k + 30]) for k in range(0, 300, 30)]
                if number % 4 == 0:
                    with pytest.raises(spintomo.InvalidInput, match="batch 11"):
                        client.reconstruct_stream([*batches, (axes, -values)], kind="probabilities")
                elif number % 4 == 1:
                    with pytest.raises(ZeroDivisionError):
                        client.reconstruct_stream((batches[k // k] for k in range(9, -1, -1)), kind="probabilities")
                else:
                    rho = client.reconstruct_stream(batches, kind="probabilities").rho
                    assert_allclose(rho, np.outer(ket, ket.conj()) / np.vdot(ket, ket), atol=1e-10)

        sizes = []
        with ThreadPoolExecutor(64) as pool:
            for _ in range(10 if FULL else 1):
                list(pool.map(behave, range(640 if FULL else 128)))
                sizes.append(round(server.megabytes()))
        assert spintomo.Client(server.address).info().version
    print(f"\n64 clients: megabytes after each round {sizes}")
