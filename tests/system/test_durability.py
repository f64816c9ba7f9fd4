import itertools
import random
import resource
import shutil
import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import spintomo
from numpy.testing import assert_allclose
from programs import Server, answer, call, output, rho_of
from scale import FULL

FIXTURE = Path(__file__).parents[1] / "fixtures/store-v1.db"
ONE_AXIS = "theta,phi,m,count\n0,0,0.5,3\n0,0,-0.5,1\n"


def test_no_acknowledged_batch_is_lost_or_doubled_by_kills(tmp_path):
    kills, chance, done = 200 if FULL else 15, random.Random(1), threading.Event()
    with Server("--store", tmp_path / "runs.db") as server:
        spintomo.Client(server.address).create_run("run", 0.5)

        def acquire(writer):
            run = spintomo.Client(server.address).run("run")
            for number in itertools.count():
                if done.is_set():
                    return number
                # The counts say which batch this is.
                run.append(np.ones((20, 2)), np.tile([writer + 1, number], (20, 1)))

        with ThreadPoolExecutor(4) as pool:
            writers = [pool.submit(acquire, writer) for writer in range(4)]
            try:
                watched = spintomo.Client(server.address).run("run")
                for _ in range(kills):
                    before = watched.info().batch_count
                    while watched.info().batch_count < before + 4 and not any(writer.done() for writer in writers):
                        time.sleep(0.01)
                    time.sleep(chance.uniform(0, 0.15))
                    server.stop()
                    server.start()
            finally:
                done.set()
        acknowledged = [
            (writer + 1, number) for writer, total in enumerate(writers) for number in range(total.result())
        ]
        stored = watched.export().values.reshape(-1, 20, 2)
    assert (stored == stored[:, :1]).all()
    assert sorted(map(tuple, stored[:, 0])) == acknowledged
    print(f"\n{kills} kills: all {len(acknowledged)} acknowledged batches are there once")


def test_the_command_line_rides_out_a_restart(tmp_path):
    with Server("--store", tmp_path / "runs.db") as server, ThreadPoolExecutor() as pool:
        output("run", "create", "a", "--spin", "1/2", "--server", server.address)
        server.stop()
        appending = pool.submit(answer, "run", "append", "a", "-", "--server", server.address, input=ONE_AXIS)
        time.sleep(1)
        server.start()
        assert appending.result()["shot_count"] == 4


def test_a_store_of_format_1_opens_whole(tmp_path):
    store = ("--store", shutil.copy(FIXTURE, tmp_path))
    assert [run["batch_count"] for run in answer("run", "list", *store)] == [0, 2]
    assert_allclose(rho_of("run", "estimate", "qubit", *store), [[0.8, 0.1 + 0.2j], [0.1 - 0.2j, 0.2]], atol=1e-12)
    assert "already" in output(
        "run", "append", "qubit", "-", "--batch", "z", *store, input="theta,phi,m,count\n0,0,0.5,80\n0,0,-0.5,20\n"
    )


@pytest.mark.parametrize(
    "change, complaint",
    [
        ("UPDATE spintomo_format SET version = 99", "newer"),
        ("DROP TABLE spintomo_format", "other tables"),
        ("UPDATE spintomo_chunks SET data = substr(data, 1, length(data) - 1) || x'41'", "checksum"),
        ("DELETE FROM spintomo_chunks WHERE number = 1", "missing"),
        ("UPDATE spintomo_runs SET chunks = 1", "damaged"),
        (None, "damaged"),
    ],
)
def test_a_newer_or_damaged_store_is_a_clear_error_and_stays_as_it_is(tmp_path, change, complaint):
    store = Path(shutil.copy(FIXTURE, tmp_path))
    if change:
        with closing(sqlite3.connect(store, isolation_level=None)) as database:
            database.execute(change)
    else:
        store.write_bytes(b"not a store" * 10 + store.read_bytes()[110:])
    before = store.read_bytes()
    done = call("run", "estimate", "qubit", "--store", store)
    assert done.returncode == 1 and complaint in done.stderr
    assert store.read_bytes() == before


def test_a_full_disk_refuses_the_batch_and_keeps_the_rest(tmp_path):
    with Server("--store", tmp_path / "runs.db") as server:
        run = spintomo.Client(server.address).create_run("a", 0.5)
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (500_000, resource.RLIM_INFINITY))
        stored = 0
        with pytest.raises(spintomo.Error, match="disk is not full"):
            while stored < 1000:
                stored = run.append(np.ones((1000, 2)), np.ones((1000, 2))).batch_count
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        assert stored > 0 and run.estimate().axis_count == 1000 * stored
        assert run.append((0, 0), [1, 1]).batch_count == stored + 1
