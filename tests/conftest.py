import ctypes
import os
import subprocess

import pytest
import spintomo
from postgres import Postgres

FORKS = []
NOTE_FORK = ctypes.CFUNCTYPE(None)(lambda: FORKS.append(True))
ctypes.CDLL(None)["__register_atfork"](NOTE_FORK, None, None, None)  # This is glibc's pthread_atfork.


@pytest.fixture(autouse=True)
def no_fork():
    """gRPC crashes about one forked child in a hundred, so a test that forks is made to fail every time."""
    yield
    count = len(FORKS)
    FORKS.clear()
    assert count == 0, "the test forked; give subprocess no user, group or preexec_fn"


@pytest.fixture(autouse=True, scope="session")
def private_settings(tmp_path_factory):
    """No test reaches the user's own server or runs."""
    for name in [name for name in os.environ if name.startswith("SPINTOMO_")]:
        del os.environ[name]
    os.environ["XDG_DATA_HOME"] = str(tmp_path_factory.mktemp("data"))


@pytest.fixture(scope="session")
def database():
    with Postgres() as running:
        yield running


@pytest.fixture(scope="session")
def client(private_settings):
    with spintomo.Client.local() as local:
        yield local


@pytest.fixture(scope="session")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    for name in ("ca", "stranger", "server", "client"):
        signer = "-CA ca.pem -CAkey ca.key" if name in ("server", "client") else ""
        command = (
            f"openssl req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN={name} -keyout {name}.key -out {name}.pem"
        )
        subprocess.run(
            f"{command} -addext subjectAltName=IP:127.0.0.1 {signer}".split(),
            cwd=folder,
            check=True,
            capture_output=True,
        )
    (folder / "token").write_text("correct-horse\n")
    (folder / "read").write_text("looking-glass\n")
    (folder / "wrong").write_text("battery-staple\n")
    return folder
