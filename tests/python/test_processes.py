import os
import select
import shutil
import subprocess
import sys
from pathlib import Path
from subprocess import PIPE

import grpc
import pytest
import spintomo


def local_with_its_process(folder):
    """The client of a server whose start script notes its process id."""
    script = folder / "server"
    script.write_text(f'#!/bin/sh\necho $$ >"$0.id"\nexec "{shutil.which("spintomo-server")}" "$@"\n')
    script.chmod(0o755)
    return spintomo.Client.local(executable=script), int((folder / "server.id").read_text())


def test_a_local_server_starts_without_a_fork_and_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(subprocess, "_USE_VFORK", False)  # As in Python 3.9. The fixture no_fork sees a fork.
    client, process = local_with_its_process(tmp_path)
    with client:
        assert client.info().version == spintomo.__version__
        assert os.getpgid(process) == process, "Ctrl-C would reach it"
    assert not Path(f"/proc/{process}").exists()


def test_a_local_server_holds_no_file_of_its_caller():
    reader, writer = os.pipe()
    os.set_inheritable(writer, True)
    with spintomo.Client.local(), open(reader, "rb") as pipe:
        os.close(writer)
        assert select.select([pipe], [], [], 30)[0] and pipe.read() == b""


def test_a_local_server_ends_when_its_caller_dies():
    script = "import os, spintomo; c = spintomo.Client.local(); print(c.address, flush=True); input(); os._exit(0)"
    with subprocess.Popen([sys.executable, "-c", script], stdin=PIPE, stdout=PIPE, text=True) as caller:
        client = spintomo.Client(caller.stdout.readline().strip())
        assert client.info().version == spintomo.__version__
        caller.communicate("\n")
    with pytest.raises(spintomo.Unavailable):
        for _ in range(100_000):
            client.info()


def test_a_local_server_that_cannot_start_says_why(tmp_path, monkeypatch):
    with pytest.raises(spintomo.Error, match="missing did not start: No such file"):
        spintomo.Client.local(executable=tmp_path / "missing")
    monkeypatch.setenv("SPINTOMO_WORKERS", "many")
    with pytest.raises(spintomo.Error, match="did not start.*workers"):
        spintomo.Client.local()


def test_another_process_opens_a_channel_of_its_own(client, monkeypatch):
    opened, open_channel = [], grpc.insecure_channel
    monkeypatch.setattr(grpc, "insecure_channel", lambda *given: opened.append(given) or open_channel(*given))
    with spintomo.Client(client.address) as shared:
        shared.info()
        with monkeypatch.context() as worker:
            worker.setattr(os, "getpid", lambda: -1)
            assert shared.info() == shared.info()
            shared.close()
        assert shared.info().version == spintomo.__version__ and len(opened) == 2
