"""Backups and full disks."""

import os
import re
import shutil
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
import spintomo
from programs import Server, ended_afterwards, output, wait_until

ROOT = Path(__file__).parents[2]
MEGABYTE = np.ones((31_000, 2))


def test_the_documented_backup_finishes_during_an_acquisition_and_restores(tmp_path):
    command = re.search(r"^    (sqlite3 .*)$", (ROOT / "docs/runs.md").read_text(), flags=re.M)[1]
    store, done = tmp_path / ".local/share/spintomo/runs.db", threading.Event()
    with Server("--store", store) as server, ThreadPoolExecutor() as pool:
        client = spintomo.Client(server.address)
        large, run = client.create_run("large", 0.5), client.create_run("a", 0.5)
        for _ in range(60):
            large.append(MEGABYTE, MEGABYTE)

        def acquire():
            number = 0
            while not done.is_set():
                number = run.append((0, 0), (number, 1)).batch_count

        acquiring = pool.submit(acquire)
        try:
            wait_until(lambda: run.info().batch_count > 10)
            before = run.info().batch_count
            environment = os.environ | {"HOME": str(tmp_path)}
            subprocess.run(["bash", "-c", command], cwd=tmp_path, env=environment, check=True, timeout=60)
        finally:
            done.set()
        acquiring.result()
    shutil.rmtree(store.parent)
    store.parent.mkdir()
    (tmp_path / "runs-backup.db").rename(store)
    with spintomo.Client.local(store=store) as client:
        counts = client.run("a").export().values[:, 0]
        assert len(counts) >= before and list(counts) == list(range(len(counts)))
        assert client.run("large").estimate().axis_count == 60 * len(MEGABYTE)
        assert client.run("a").append((0, 0), (1, 1)).batch_count == len(counts) + 1


@contextmanager
def small_disk(folder, megabytes):
    """Gives the command prefix that runs a program where `folder` is such a disk, and its path from outside."""
    script = f'mount -t tmpfs -o size={megabytes}m disk "$0" && echo ready && exec cat'
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with ended_afterwards(["unshare", "-rm", "sh", "-c", script, folder], **pipes) as holder:
        if not holder.stdout.readline():
            pytest.skip("this machine lets no user mount a small disk")
        enter = ["nsenter", "-U", "-m", "--preserve-credentials", "-t", str(holder.pid)]
        yield enter, Path(f"/proc/{holder.pid}/root{folder}")


def fill_up(disk):
    with open(disk / "other", "ab", buffering=0) as other, pytest.raises(OSError, match="space"):
        while True:
            other.write(bytes(4096))


@pytest.mark.parametrize("released", [False, True], ids=["new store", "store of release 1.0"])
@pytest.mark.parametrize("running", [True, False], ids=["server", "command"])
def test_a_run_can_be_deleted_on_a_full_disk_and_its_space_comes_back(tmp_path, released, running):
    store = tmp_path / "runs.db"
    with small_disk(tmp_path, 80) as (enter, disk):
        if released:
            shutil.copy(ROOT / "tests/fixtures/store-v1.db", disk / "runs.db")
        with Server("--store", store, prefix=enter) as server:
            client = spintomo.Client(server.address)
            large, kept = client.create_run("large", 0.5), client.create_run("kept", 0.5)
            with pytest.raises(spintomo.Error, match="disk is not full"):
                while True:
                    large.append(MEGABYTE, MEGABYTE)
                    for _ in range(20):
                        large.append(MEGABYTE[:90], MEGABYTE[:90])
                    kept.append((0, 0), (1, 1))
            batches = kept.info().batch_count
            if running:
                fill_up(disk)
                large.delete()
            else:
                server.process.terminate()
                server.process.wait()
                fill_up(disk)
                subprocess.run([*enter, "spintomo", "run", "delete", "large", "--store", store], check=True)
                server.start()
            assert shutil.disk_usage(disk).free > 50e6
            assert kept.append(MEGABYTE, MEGABYTE).batch_count == batches + 1
            assert kept.estimate().axis_count == batches + len(MEGABYTE)


def test_a_deletion_that_was_cut_short_goes_on_at_the_next_start(tmp_path):
    store = tmp_path / "runs.db"
    with spintomo.Client.local(store=store) as client:
        run = client.create_run("a", 0.5)
        for _ in range(5):
            run.append(MEGABYTE, MEGABYTE)
    first_step = "INSERT INTO spintomo_batches SELECT -1 - id, '', '-' FROM spintomo_runs; DELETE FROM spintomo_runs"
    subprocess.run(["sqlite3", store, first_step], check=True)
    assert store.stat().st_size > 4e6
    assert output("run", "list", "--store", store) == ""
    assert store.stat().st_size < 1e5
