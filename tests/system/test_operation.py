import json
import os
import subprocess
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import pytest
import spintomo
from programs import Server, call, free_port, output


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


def test_a_read_only_token_computes_and_reads_but_changes_no_run(keys, tmp_path):
    flags = ["--store", tmp_path / "runs.db", "--token-file", keys / "token", "--read-token-file", keys / "read"]
    with Server(*flags) as server:
        owner, screen = (spintomo.Client(server.address, token_file=keys / name) for name in ("token", "read"))
        before = owner.create_run("a", 0.5).append((0, 0), [3, 1], batch_id="1")
        run = screen.run("a")
        assert (
            run.estimate().shot_count == next(run.watch()).shot_count == screen.reconstruct((0, 0), [3, 1]).shot_count
        )
        changes = [lambda: screen.create_run("b", 1), lambda: run.append((0, 0), [1, 1]), run.delete]
        for change in [*changes, lambda: run.retract("1"), lambda: run.retract("1", undo=True)]:
            with pytest.raises(spintomo.Error, match="read-only"):
                change()
        done = call("run", "delete", "a", "--server", server.address, "--token-file", keys / "read")
        assert done.returncode == 1 and "read-only" in done.stderr
        assert owner.list_runs() == [before]


@pytest.mark.parametrize(("full", "cause"), [(None, "needs --token-file"), ("read", "give another")])
def test_a_read_only_token_that_would_protect_nothing_is_refused(keys, full, cause):
    flags = [
        "--listen",
        "127.0.0.1:0",
        "--read-token-file",
        keys / "read",
        *(["--token-file", keys / full] if full else []),
    ]
    for program in (["spintomo-server"], ["spintomo", "web"]):
        done = subprocess.run([*program, *flags], capture_output=True, text=True, timeout=60)
        assert done.returncode == 2 and cause in done.stderr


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
