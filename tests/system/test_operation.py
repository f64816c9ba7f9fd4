import json
import os
import subprocess
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import pytest
import spintomo
from programs import Server, call, free_port, output


@pytest.fixture(scope="module")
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
    (folder / "wrong").write_text("battery-staple\n")
    return folder


def gets_in(server, **files):
    """Both clients must agree."""
    flags = [word for name, path in files.items() for word in ("--" + name.replace("_", "-"), path)]
    status = call("info", "--server", server.address, *flags).returncode
    try:
        spintomo.Client(server.address, **files).info()
    except spintomo.Error:
        assert status == 1
        return False
    assert status == 0
    return True


def test_tls_and_mutual_tls(keys):
    flags = ["--tls-cert", keys / "server.pem", "--tls-key", keys / "server.key"]
    with Server(*flags) as server:
        assert gets_in(server, tls_ca=keys / "ca.pem")
        assert not gets_in(server) and not gets_in(server, tls_ca=keys / "stranger.pem")
    with Server(*flags, "--tls-client-ca", keys / "ca.pem") as server:
        assert not gets_in(server, tls_ca=keys / "ca.pem")
        for name in ("client", "stranger"):
            own = {"client_cert": keys / f"{name}.pem", "client_key": keys / f"{name}.key"}
            assert gets_in(server, tls_ca=keys / "ca.pem", **own) == (name == "client")
    done = subprocess.run(
        ["spintomo-server", "--listen", "127.0.0.1:0", *flags[:3], keys / "client.key"], capture_output=True, text=True
    )
    assert done.returncode == 2 and "client.key" in done.stderr


def test_the_token_is_needed_and_never_logged_and_each_call_is_one_line(keys, tmp_path):
    settings = {"SPINTOMO_TOKEN_FILE": str(keys / "token"), "SPINTOMO_LOG_JSON": "true"}
    with open(tmp_path / "log", "w") as log, Server(env=os.environ | settings, stderr=log) as server:
        assert gets_in(server, token_file=keys / "token")
        assert not gets_in(server) and not gets_in(server, token_file=keys / "wrong")
        assert output("health", "--server", server.address) == "serving\n"
        with pytest.raises(spintomo.InvalidInput):
            spintomo.Client(server.address, token_file=keys / "token").wigner('"}\n{"forged', "cone", spin=1)
    text = (tmp_path / "log").read_text()
    assert "horse" not in text and "staple" not in text
    statuses = [line["status"] for line in map(json.loads, text.splitlines()) if "status" in line]
    assert statuses == ["OK"] * 2 + ["UNAUTHENTICATED"] * 4 + ["INVALID_ARGUMENT"]


def test_metrics_count_calls():
    address = f"127.0.0.1:{free_port()}"
    with Server("--metrics", address) as server:
        for _ in range(3):
            spintomo.Client(server.address).info()
        page = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"http://{address}/metrics").read()
    assert b'spintomo_calls_total{method="GetServerInfo",status="OK"} 3' in page


def test_sigterm_lets_a_stream_finish_and_exits_with_0(tmp_path):
    with Server("--store", tmp_path / "runs.db", "--drain-seconds", 60) as server, ThreadPoolExecutor() as pool:
        client = spintomo.Client(server.address, retry_seconds=0)
        run = client.create_run("a", 0.5)
        run.append((0, 0), [1, 1])
        updates = run.watch()
        next(updates)
        watcher = pool.submit(list, updates)

        def measure():
            yield 0, 0, [1, 1]
            # Calls on one channel arrive in order, so the stream is open after these.
            for _ in range(20):
                client.info()
            server.process.terminate()
            assert isinstance(watcher.exception(), spintomo.Unavailable)
            assert call("health", "--server", server.address).returncode == 1
            yield 1, 0, [1, 1]

        assert client.reconstruct_stream(measure()).axis_count == 2
        assert server.process.wait(50) == 0
