import os
import signal
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import grpc
import numpy as np
import pytest
import spintomo
from numpy.testing import assert_array_equal
from postgres import Postgres
from programs import Server, answer, call, ended_afterwards, free_port, gauge, output, wait_until
from spintomo.v1 import spintomo_pb2 as pb

HAPROXY = Path(__file__).parents[2] / "deploy/haproxy.cfg"


@contextmanager
def balancer(first, second):
    front = f"127.0.0.1:{free_port()}"
    addresses = {"SPINTOMO_FRONT": front, "SPINTOMO_REPLICA_1": first.address, "SPINTOMO_REPLICA_2": second.address}
    with ended_afterwards(["/usr/sbin/haproxy", "-db", "-f", HAPROXY], env=addresses) as haproxy:
        wait_until(lambda: call("health", "--server", front).returncode == 0)
        try:
            yield front
        finally:
            assert haproxy.poll() is None, "HAProxy has ended"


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


def test_an_acquisition_outlives_a_frozen_replica(database):
    store = database.new_store()
    with Server("--store", store) as first, Server("--store", store) as second, balancer(first, second) as front:
        run = spintomo.Client(front, timeout=60, retry_seconds=60).create_run("a", 0.5)
        first.process.send_signal(signal.SIGSTOP)
        for _ in range(6):
            run.append((0, 0), (1, 1))
        first.process.send_signal(signal.SIGCONT)
        thawed = spintomo.Client(first.address, retry_seconds=60)
        assert thawed.run("a").append((0, 0), (1, 1)).batch_count == 7


@pytest.mark.parametrize("later", [0, 5, 10**9])
def test_the_early_error_of_a_stream_passes_the_balancer(later):
    def measure():
        yield 0, 0, [1, -1]
        for _ in range(later):
            yield np.ones((100, 2)), np.ones((100, 2))

    with Server() as first, Server() as second, balancer(first, second) as front:
        for _ in range(10):
            with pytest.raises(spintomo.InvalidInput, match="negative"):
                spintomo.Client(front).reconstruct_stream(measure())


def test_the_early_error_reaches_the_command_line_and_clients_that_are_not_ours():
    message = pb.ReconstructStreamRequest(two_j=1, batch={"theta": [0], "phi": [0], "values": [1, -1]})
    rows = "theta,phi,m=0.5,m=-0.5\n" + "".join(f"{k / 1e6},0,2,3\n" for k in range(400_000))
    with Server() as first, Server() as second, balancer(first, second) as front:
        done = call("reconstruct", "-", "--server", front, "--target", "dicke:7", input=rows)
        assert done.returncode == 2 and "the target" in done.stderr
        with grpc.insecure_channel(front, [("grpc.enable_http_proxy", 0)]) as channel:
            stream = channel.stream_unary("/spintomo.v1.TomographyService/ReconstructStream")
            for _ in range(10):
                with pytest.raises(grpc.RpcError, match="negative"):
                    stream(iter([message.SerializeToString()] * 500))


def test_the_work_of_a_caller_that_is_killed_behind_the_balancer_stops(tmp_path):
    counts, log = tmp_path / "counts.csv", tmp_path / "log"
    output("simulate", "--spin", 200, "--state", "mixed", "--axes", "cone", "--shots", 800, "-o", counts)
    endless = ["--method", "mle", "--tolerance", "1e-300", "--max-iterations", "2000000000"]
    metrics = f"127.0.0.1:{free_port()}"
    with log.open("w") as file, Server("--metrics", metrics, stderr=file) as only, balancer(only, only) as front:
        with ended_afterwards(["spintomo", "reconstruct", counts, "--server", front, *endless]):
            wait_until(lambda: gauge(metrics, "running_computations") == 1)
        wait_until(lambda: "status=CANCELLED" in log.read_text())


def test_an_acquisition_outlives_the_promotion_of_a_standby():
    with Postgres() as primary, Postgres(standby_of=primary) as standby, ThreadPoolExecutor() as pool:
        primary.query(primary.url(), "ALTER SYSTEM SET synchronous_standby_names = '*'")
        primary.query(primary.url(), "SELECT pg_reload_conf()")
        wait_until(lambda: primary.query(primary.url(), "SELECT sync_state FROM pg_stat_replication") == "sync")
        hosts = f":{primary.port},127.0.0.1:{standby.port}/"
        both = primary.url().replace(f":{primary.port}/", hosts) + "?target_session_attrs=read-write"
        with Server("--store", both) as server:
            run = spintomo.Client(server.address, retry_seconds=60).create_run("a", 0.5)
            acquiring = pool.submit(lambda: [run.append((0, 0), (number, 1)) for number in range(600)])
            wait_until(lambda: run.info().batch_count > 20)
            primary.stop()
            with pytest.raises(spintomo.Unavailable, match="is away"):
                spintomo.Client(server.address, retry_seconds=0).list_runs()
            assert "is away" in call("run", "list", "--store", both, "--retry", 0).stderr
            assert not acquiring.done()
            standby.call("pg_ctl", "-D", "data", "promote")
            acquiring.result()
            assert_array_equal(run.export().values[:, 0], np.arange(600))


def test_too_many_connections_pass_in_any_language():
    """The database is made to speak German by a locale of the test's own."""
    with Postgres() as german:
        subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", german.folder / "de_DE.UTF-8"], check=True)
        german.query(german.url(), f"CREATE ROLE guest LOGIN PASSWORD '{german.password}'")
        german.query(german.url(), "CREATE DATABASE runs OWNER guest")
        with open(german.folder / "data/postgresql.conf", "a") as settings:
            settings.write("lc_messages = 'de_DE.UTF-8'\n")
        german.stop("fast")
        german.as_owner += ["env", f"LOCPATH={german.folder}"]
        german.start()
        store = german.url("runs").replace("//lab:", "//guest:")
        with Server("--store", store) as server:
            run = spintomo.Client(server.address, retry_seconds=0).create_run("a", 0.5)
            german.query(german.url(), "ALTER ROLE guest CONNECTION LIMIT 0")
            german.query(
                german.url(), "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE usename = 'guest'"
            )
            with pytest.raises(spintomo.Unavailable, match="zu viele"):
                run.append((0, 0), (1, 1))
            assert "is away" in call("run", "list", "--store", store, "--retry", 0).stderr
            german.query(german.url(), "ALTER ROLE guest CONNECTION LIMIT -1")
            assert run.append((0, 0), (1, 1)).batch_count == 1


def test_every_commit_waits_for_the_disk_under_transaction_pooling(database):
    store, port = database.new_store(), free_port()
    name = store.rpartition("/")[2]
    output("run", "list", "--store", store)
    database.query(
        store,
        f"""ALTER DATABASE {name} SET synchronous_commit = off;
        CREATE TABLE seen (setting TEXT);
        CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN INSERT INTO seen VALUES
            (current_setting('synchronous_commit') || ' ' || current_setting('lock_timeout')); RETURN NEW; END $$;
        CREATE TRIGGER noting BEFORE INSERT ON spintomo_chunks FOR EACH ROW EXECUTE FUNCTION note()""",
    )
    (database.folder / "users").write_text(f'"lab" "{database.password}"')
    (database.folder / "pooler.ini").write_text(
        f"[databases]\n* = host=127.0.0.1 port={database.port}\n[pgbouncer]\nlisten_addr = 127.0.0.1\n"
        f"listen_port = {port}\nunix_socket_dir =\nauth_type = scram-sha-256\nauth_file = users\n"
        "pool_mode = transaction\nserver_reset_query_always = 1\n"
    )
    with (
        ended_afterwards([*database.as_owner, "/usr/sbin/pgbouncer", "-q", "pooler.ini"], cwd=database.folder),
        Server("--store", store.replace(f":{database.port}/", f":{port}/")) as server,
    ):
        run = spintomo.Client(server.address).create_run("a", 0.5)
        for _ in range(5):
            run.append((0, 0), (1, 1))
    assert database.query(store, "TABLE seen").splitlines() == ["on 2s"] * 5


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
    database.call("psql", store, "-c", "UPDATE spintomo_format SET version = 99")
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
