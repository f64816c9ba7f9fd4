import os
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
import spintomo
from numpy.testing import assert_array_equal
from postgres import Postgres
from programs import Server, answer, call, free_port, output

HAPROXY = Path(__file__).parents[2] / "deploy/haproxy.cfg"


@pytest.fixture(scope="module")
def database():
    with Postgres() as running:
        yield running


def wait_until(condition):
    end = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.05)


@contextmanager
def ended_afterwards(command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def balancer(first, second):
    front = f"127.0.0.1:{free_port()}"
    addresses = {"SPINTOMO_FRONT": front, "SPINTOMO_REPLICA_1": first.address, "SPINTOMO_REPLICA_2": second.address}
    with ended_afterwards(["/usr/sbin/haproxy", "-db", "-f", HAPROXY], env=addresses):
        wait_until(lambda: call("health", "--server", front).returncode == 0)
        yield front


def test_postgresql_passes_the_suite_that_sqlite_passes(database):
    environment = os.environ | {"SPINTOMO_TEST_STORE": database.new_store()}
    done = subprocess.run(["concurrency-tests", "--gtest_filter=Store.*"], env=environment, capture_output=True)
    assert done.returncode == 0 and b"[       OK ] Store." in done.stdout, done.stdout
    assert "(1 row)" in database.call("psql", environment["SPINTOMO_TEST_STORE"], "-c", "TABLE spintomo_format")


@pytest.mark.filterwarnings("ignore::spintomo.TomographyWarning")
def test_an_acquisition_and_its_watchers_outlive_each_replica_and_the_database(database, client, tmp_path):
    axes = np.asarray(client.axes("fibonacci:240", 3.5))
    counts = client.simulate("random:3,2", axes, shots=200, seed=1, spin=3.5)
    undisturbed = client.create_run("undisturbed", 3.5)
    for axis, row in zip(axes, counts, strict=True):
        undisturbed.append(axis, row)
    store, watched, permits = database.new_store(), tmp_path / "watched.json", threading.Semaphore(0)
    log = (tmp_path / "log").open("w")
    with (
        ThreadPoolExecutor(2) as pool,  # It is left last, when the servers' end has stopped its threads.
        log,
        Server("--store", store, stderr=log) as first,
        Server("--store", store, stderr=log) as second,
        balancer(first, second) as front,
    ):
        run = spintomo.Client(front, retry_seconds=30).create_run("run", 3.5)

        def acquire():
            for axis, row in zip(axes, counts, strict=True):
                assert permits.acquire(timeout=100)
                run.append(axis, row)

        def watch():
            return next(each for each in run.watch(interval=0.05) if each.axis_count == len(axes))

        def while_appending(disturb, mend):
            before = run.info().batch_count
            permits.release(60)
            wait_until(lambda: run.info().batch_count >= before + 3 or acquiring.done())
            disturb()
            mend(before + 60)

        def without(replica):
            def mend(total):
                wait_until(lambda: run.info().batch_count == total or acquiring.done())
                replica.start()

            while_appending(replica.stop, mend)

        acquiring, watching = pool.submit(acquire), pool.submit(watch)
        command = ["spintomo", "run", "watch", "run", "--server", front, "-o", watched]
        with ended_afterwards(command, stdout=subprocess.DEVNULL):
            permits.release(10)
            wait_until(lambda: watched.exists() and run.info().batch_count == 10)
            without(first)
            without(second)
            while_appending(database.stop, lambda total: time.sleep(1) or database.start())
            permits.release(len(axes))
            acquiring.result()
            wait_until(lambda: '"axis_count":240' in watched.read_text().replace(" ", ""))
        assert run.info().batch_count == len(axes)
        assert_array_equal(run.export().values, counts)
        assert_array_equal(run.estimate().rho, undisturbed.estimate().rho)
        assert_array_equal(watching.result().rho, undisturbed.estimate().rho)
    assert "is away" in (tmp_path / "log").read_text() and database.password not in (tmp_path / "log").read_text()


@pytest.mark.parametrize("mode", ["fast", "immediate"])
def test_a_caller_that_cannot_retry_does_not_notice_an_earlier_restart(database, mode):
    with Server("--store", database.new_store()) as server:
        run = spintomo.Client(server.address, retry_seconds=0).create_run("a", 0.5)
        database.stop(mode)
        database.start()
        assert run.append((0, 0), np.ones(2)).batch_count == 1


def test_a_server_may_start_before_its_database(database):
    store = database.new_store()
    database.stop("fast")
    with Server("--store", store) as server:
        database.start()
        output("run", "create", "a", "--spin", "1", "--server", server.address)
    assert [run["name"] for run in answer("run", "list", "--store", store)] == ["a"]


def test_a_newer_store_is_refused(database):
    store = database.new_store()
    output("run", "list", "--store", store)
    database.call("psql", store, "-c", "UPDATE spintomo_format SET version = 2")
    assert "newer" in call("run", "list", "--store", store).stderr


@pytest.mark.parametrize(
    "url, complaint",
    [
        ("postgresql://lab:SECRET@{}/postgres", "refuses"),
        ("postgres://lab@{}/postgres?password=SECRET", "refuses"),
        ("postgresql://lab:a@SECRET@{}/postgres", "malformed"),
        ("postgresql://127.0.0.1:1/SECRET@{}/postgres", "malformed"),
        ("postgresql://lab:SECRET%zz@{}/postgres", "malformed"),
        ("postgresql://lab:SECRET@{}/postgres?colour=red", "malformed"),
        ("postgress://lab:SECRET@{}/postgres", "postgresql://"),
        ("host={} password=SECRET", "postgresql://"),
    ],
)
def test_a_wrong_url_stops_the_server_without_showing_the_password(database, tmp_path, url, complaint):
    command = ["spintomo-server", "--listen", "127.0.0.1:0", "--store", url.format(f"127.0.0.1:{database.port}")]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, cwd=tmp_path)
    assert done.returncode != 0 and complaint in done.stderr and "SECRET" not in done.stderr + done.stdout
    assert not list(tmp_path.iterdir())
