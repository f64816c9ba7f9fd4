"""Callers that give up, read slowly or wait for a server, on both kinds of store."""

import fcntl
import re
import signal
import sqlite3
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest
import spintomo
from programs import Server, call, ended_afterwards, free_port, output, wait_until

ONE_AXIS = "theta,phi,m,count\n0,0,0.5,3\n0,0,-0.5,1\n"


@contextmanager
def sqlite_lock(path):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        connection.execute("BEGIN IMMEDIATE")
        yield


@contextmanager
def writer_lock(path):
    """What another spintomo holds from the start of a write to the end of its checkpoint."""
    with open(f"{path}-lock") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield


@pytest.fixture(params=["sqlite", "writer", "postgresql"])
def store(request, tmp_path):
    """Its location, and a way to lock the run "a"."""
    if request.param == "postgresql":
        database = request.getfixturevalue("database")
        url = database.new_store()
        return url, lambda: database.locking(url, "a")
    path = tmp_path / "runs.db"
    return path, lambda: (sqlite_lock if request.param == "sqlite" else writer_lock)(path)


def test_an_append_that_was_given_up_is_not_stored_and_its_error_gives_the_id(store):
    location, lock = store
    with Server("--store", location) as server:
        run = spintomo.Client(server.address).create_run("a", 0.5)
        impatient = spintomo.Client(server.address, timeout=0.2).run("a")
        with lock():
            done = call("run", "append", "a", "-", "--server", server.address, "--timeout", 0.2, input=ONE_AXIS)
            assert done.returncode == 1 and re.search("again with the batch id '[0-9a-f-]+'", done.stderr)
            for _ in range(3):
                with pytest.raises(spintomo.Cancelled, match="send it again") as failure:
                    impatient.append((0, 0), (80, 20))
            time.sleep(0.2)
        assert failure.value.batch_id in str(failure.value)
        # Writers of a run take turns, so any earlier append has ended before these do.
        assert run.append((0, 0), (1, 1)).shot_count == 2
        for _ in range(2):
            assert run.append((0, 0), (80, 20), batch_id=failure.value.batch_id).shot_count == 102


def test_a_locked_run_stops_no_other(database):
    url = database.new_store()
    with Server("--store", url) as server, ThreadPoolExecutor(20) as pool:
        locked = spintomo.Client(server.address).create_run("a", 0.5)
        once = spintomo.Client(server.address, retry_seconds=0)
        with database.locking(url, "a"):
            with pytest.raises(spintomo.Unavailable, match="busy or locked.*batch id"):
                once.run("a").append((0, 0), (1, 1))
            waiting = [pool.submit(locked.append, (0, 0), (1, 1)) for _ in range(20)]
            waiters = "SELECT count(*) FROM pg_stat_activity WHERE wait_event_type = 'Lock'"
            wait_until(lambda: database.query(url, waiters) == "1")
            other = once.create_run("b", 0.5)
            assert [other.append((0, 0), (1, 1)).batch_count for _ in range(20)][-1] == 20
            assert int(database.query(url, waiters)) <= 1 and not any(each.done() for each in waiting)
        assert max(each.result().batch_count for each in waiting) == 20


def test_a_slow_watcher_gets_the_newest_estimate(tmp_path):
    with Server("--store", tmp_path / "runs.db") as server:
        run = spintomo.Client(server.address).create_run("a", 0.5)
        run.append((0, 0), (1, 1))
        slow, quick = run.watch(interval=0.01), run.watch(interval=0.01)
        assert next(slow).shot_count == next(quick).shot_count == 2
        for shots in range(4, 22, 2):
            run.append((0, 0), (1, 1))
            assert next(quick).shot_count == shots
        time.sleep(1)
        assert next(slow).shot_count == 20


def test_watchers_notice_that_the_heartbeats_stop(tmp_path):
    with Server("--store", tmp_path / "runs.db") as server:
        run = spintomo.Client(server.address).create_run("a", 0.5)
        run.append((0, 0), (1, 1))
        updates = run._connection.watch(spintomo.v1.spintomo_pb2.WatchRunRequest(name="a", heartbeat_seconds=5))
        command = ["spintomo", "run", "watch", "a", "--server", server.address, "--retry", "0"]
        with ended_afterwards(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as watcher:
            assert not next(updates).heartbeat and "2 shots" in watcher.stdout.readline()
            server.process.send_signal(signal.SIGSTOP)
            with pytest.raises(spintomo.Unavailable, match="no heartbeat"):
                list(updates)
            assert watcher.wait(60) == 1 and "no heartbeat" in watcher.stderr.read()


def test_a_given_time_to_retry_holds_from_the_first_call(tmp_path):
    address = f"127.0.0.1:{free_port()}"
    with ThreadPoolExecutor() as pool:
        given = [
            pool.submit(output, "run", "create", "a", "--spin", 1, "--server", address, "--retry", 60),
            pool.submit(lambda: spintomo.Client(address, retry_seconds=60).create_run("a", 1).name),
        ]
        # Without one, an address that has never answered is soon taken for a mistake.
        assert call("run", "list", "--server", address).returncode == 1
        with pytest.raises(spintomo.Unavailable):
            spintomo.Client(address).list_runs()
        with Server("--store", tmp_path / "runs.db", address=address):
            assert all("a" in each.result() for each in given)


def test_a_busy_server_has_answered(tmp_path):
    with Server("--store", tmp_path / "runs.db", "--max-calls", 1) as server, ThreadPoolExecutor() as pool:
        run = spintomo.Client(server.address).create_run("a", 0.5)
        run.append((0, 0), (1, 1))
        with closing(run.watch()) as updates:
            next(updates)
            waiting = [
                pool.submit(output, "run", "list", "--server", server.address),
                pool.submit(spintomo.Client(server.address).list_runs),
            ]
            time.sleep(5)
            assert not any(each.done() for each in waiting)
        assert all(each.result() for each in waiting)
