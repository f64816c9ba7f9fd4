"""The MATLAB toolbox in GNU Octave, the manual's lines, schemathesis and the pure Python package, each against a
front that the test starts. All data are simulated."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest
import spintomo
from examples import ROOT, outputs_of, shown_output
from numpy.testing import assert_allclose
from programs import Server, free_port, output
from sweeps import JZ, sweep
from web import Web, matrix

# A spin 1/2 with the Bloch vector (0.2, -0.4, 0.6).
ARRAYS = "theta = [0, pi/2, pi/2]; phi = [0; 0; pi/2]; counts = [80 20; 60 40; 30 70];"
RHO = np.array([[0.8, 0.1 + 0.2j], [0.1 - 0.2j, 0.2]])
CSV = "axis,m=+1/2,m=-1/2\nZ,80,20\nX,60,40\nY,30,70\n"


@pytest.fixture
def web(tmp_path):
    with Web("--store", tmp_path / "runs.db") as running:
        yield running


def octave(script, folder):
    """What it printed, and what it warned of."""
    (folder / "script.m").write_text(script)
    command = ["octave-cli", "--norc", "--no-history", "--path", ROOT / "client/matlab", "script.m"]
    done = subprocess.run(
        command, cwd=folder, capture_output=True, text=True, timeout=300, env=os.environ | {"LC_ALL": "C.UTF-8"}
    )
    assert done.returncode == 0, done.stderr
    return done.stdout, done.stderr


def found_by(script, folder, url, *properties):
    """The struct `found` that the script fills, given `client` and the arrays."""
    opening = f"client = spintomo.Client({', '.join(map(repr, map(str, (url, *properties))))}); {ARRAYS}"
    printed, warned = octave(f"{opening}\n{script}\ndisp(spintomo.internal.toJson(found));", folder)
    return json.loads(printed), warned


def test_the_toolbox_sends_arrays_structs_files_and_matrices_the_right_way_round(web, tmp_path):
    (tmp_path / 'a;b "c" ρ.csv').write_text(CSV)
    sweep().to_csv(tmp_path / "sweep.csv", index=False)
    output(
        "simulate",
        "--spin",
        0.5,
        "--gate",
        "x90",
        "--axes",
        "gauss",
        "--shots",
        999,
        "--seed",
        1,
        "-o",
        tmp_path / "gate.csv",
    )
    script = """
        found.arrays = client.reconstruct(theta, phi, counts).rho;
        table = struct('theta', [0 90 90], 'phi', [0 0 90], 'counts', counts);
        found.named = client.reconstruct(table, 'degrees', true).rho;
        found.file = client.reconstruct('a;b "c" ρ.csv').rho;
        observables = {[0 -1i; 1i 0], [1 0; 0 0]};
        result = client.reconstruct(theta, phi, counts, 'target', [1; -1i] / sqrt(2), 'observable', observables);
        found.figures = cellfun(@(name) result.quantities.(name).value, {'fidelity', 'observable_1', 'observable_2'});
        found.up = real(client.reconstruct(theta, phi, counts, 'readout', [1 0.2; 0 0.8]).rho(1, 1));
        found.series = cellfun(@(point) point.rho(1, 1), client.reconstruct('sweep.csv', 'by', 'wait').series);
        found.gate = client.process('gate.csv', 'target', [1 -1i; -1i 1] / sqrt(2)).quantities.process_fidelity.value;
        client.reconstruct(0, 0, [3; 1]);
        client.createRun('a', 'spin', 0.5);
        client.append('a', [0 0.5 0.5], [0 0 0.5], counts);
        try, client.reconstruct(theta, phi, -counts); catch failure, found.refusal = failure.identifier; end
    """
    found, warned = found_by(script, tmp_path, web.url)
    for name in ("arrays", "named", "file"):
        assert_allclose(matrix(found[name]), RHO, atol=1e-12)
    assert found["figures"] == pytest.approx([0.7, -0.4, 0.8]) and found["up"] == pytest.approx(0.75)
    assert found["series"] == pytest.approx(0.5 + JZ) and found["gate"] > 0.95
    assert found["refusal"] == "spintomo:invalidInput" and "warning: INCOMPLETE" in warned
    assert "warning: DOUBTFUL_INPUT: No angle is above 2" in warned


@contextmanager
def losing_answers(web, lost):
    """A relay that passes each request on, and hangs up in place of the answers with these numbers."""

    def pass_on(source, sink):
        while piece := source.recv(65536):
            sink.sendall(piece)

    def serve(listener):
        for number in range(100):
            try:
                caller = listener.accept()[0]
            except OSError:
                return
            with caller, web.connect() as front:
                threading.Thread(target=pass_on, args=(caller, front), daemon=True).start()
                answer = b""
                while not answer.endswith(b"}\n"):
                    answer += front.recv(65536)
                caller.sendall(b"" if number in lost else answer)
                caller.shutdown(socket.SHUT_RDWR)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, args=(listener,), daemon=True).start()
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        listener.shutdown(socket.SHUT_RDWR)


def test_a_batch_whose_answer_was_lost_is_sent_again_and_counts_once(web, tmp_path):
    script = """
        name = 'a/b "c" & $(d) ρ';
        client.createRun(name, 'spin', 0.5);
        for k = 1:3, found.again(k) = client.append(name, theta(k), phi(k), counts(k, :)).duplicate; end
        found.rho = client.estimate(name).rho;
        found.planned = sum(client.plan(name, 'target', 'cat', 'quantity', 'fidelity', 'error', 0.01).shots);
    """
    with losing_answers(web, {1, 2, 5}) as url:
        found, _ = found_by(script, tmp_path, url)
    assert found["again"] == [1, 0, 1] and found["planned"] > 0
    assert_allclose(matrix(found["rho"]), RHO, atol=1e-12)
    assert [(run["name"], run["shot_count"]) for run in web.get("/v1/runs").json] == [('a/b "c" & $(d) ρ', 300)]


def test_an_append_that_is_given_up_names_its_batch(tmp_path):
    script = """
        client.RetrySeconds = 0.2;
        try, client.append('a', theta, phi, counts, 'batch', 17); catch failure, found = failure.message; end
    """
    assert 'with the batch "17"' in found_by(script, tmp_path, f"http://127.0.0.1:{free_port()}")[0]


def test_the_toolbox_uses_https_and_a_token(keys, tmp_path):
    script = """
        found.shots = client.reconstruct(theta, phi, counts).shot_count;
        client.TokenFile = '';
        try, client.reconstruct(theta, phi, counts); catch failure, found.refusal = failure.identifier; end
    """
    with Web(
        "--tls-cert", keys / "server.pem", "--tls-key", keys / "server.key", "--token-file", keys / "token"
    ) as web:
        found, _ = found_by(script, tmp_path, web.url, "CaFile", keys / "ca.pem", "TokenFile", keys / "token")
    assert found == {"shots": 300, "refusal": "spintomo:unauthenticated"}


def page_for(name, web):
    return (ROOT / "docs" / name).read_text().replace("http://127.0.0.1:8050", web.url)


def test_the_manuals_curl_lines_give_what_it_says(web, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    page = page_for("http.md", web)
    *outputs, refusal = outputs_of(page, tmp_path)
    printed = "".join(outputs)
    assert refusal == shown_output(page, ".md") and '"error"' not in printed
    assert printed.count('"fidelity"') == 3 and '"duplicate":true' in printed
    assert np.load(tmp_path / "rho.npy").shape == (8, 8) and web.get("/v1/runs").json == []


def test_the_manuals_matlab_lines_run(web, tmp_path):
    (tmp_path / "counts.csv").write_text(CSV)
    printed, _ = octave(
        "\n".join(re.findall(r"```matlab\n(.*?)```", page_for("other-languages.md", web), re.S)), tmp_path
    )
    assert "fidelity 0.600" in printed and web.get("/v1/runs").json[0]["shot_count"] == 300


def test_the_pure_package_has_files_and_tables_read_by_the_front(keys, tmp_path, monkeypatch):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        sweep().to_excel(book, sheet_name="decay", index=False)
    (tmp_path / 'a "b".csv').write_text(CSV)
    secure = ["--tls-cert", keys / "server.pem", "--tls-key", keys / "server.key", "--token-file", keys / "token"]
    with Server("--store", tmp_path / "runs.db", *secure) as server, Web(*secure) as web:
        monkeypatch.setenv("PATH", "")
        files = {"tls_ca": keys / "ca.pem", "token_file": keys / "token"}
        with pytest.raises(spintomo.Error, match="spintomo web"):
            spintomo.Client(server.address, **files).reconstruct(tmp_path / 'a "b".csv')
        client = spintomo.Client(server.address, web=web.url, **files)
        assert_allclose(client.reconstruct(tmp_path / 'a "b".csv').rho, RHO, atol=1e-12)
        for data in (f"{tmp_path}/book.xlsx::decay", sweep()):
            assert_allclose([point.rho[0, 0] for point in client.reconstruct(data, by="wait")], 0.5 + JZ)
        assert client.create_run("a", 0.5).append(sweep(), labels="wait").shot_count == 9000
        with pytest.raises(spintomo.InvalidInput, match="^the table, line 2"):
            client.reconstruct({"axis": ["Z"], "m": [0.5], "count": ["many"]})
        with pytest.raises(spintomo.InvalidInput, match="absent.csv: cannot open"):
            client.reconstruct(tmp_path / "absent.csv")
        web.stop()
        with pytest.raises(spintomo.Unavailable, match=web.url):
            client.reconstruct(sweep())
        monkeypatch.undo()


def test_schemathesis_finds_the_front_as_it_is_described(tmp_path):
    limits = {"SPINTOMO_MAX_WORK": "1", "SPINTOMO_MAX_MAP_POINTS": "100000"}
    with Web("--store", tmp_path / "runs.db", env=os.environ | limits) as web:
        web.post("/v1/runs/monday", spin=0.5)
        web.post("/v1/runs/monday/batches", CSV)
        program = shutil.which("st", path=os.path.dirname(sys.executable))
        # No schema can say which files are measurements, or which texts name a state.
        flags = ["--exclude-checks", "positive_data_acceptance", "--max-examples", os.environ.get("EXAMPLES", "12")]
        command = [program, "run", f"{web.url}/v1/openapi.json", "--seed", "1", "--generation-database", "none", *flags]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, env=os.environ | {"no_proxy": "*"})
        assert done.returncode == 0, done.stdout[-6000:]
        assert "Tested: 16" in done.stdout and web.process.poll() is None
