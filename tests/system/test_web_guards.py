"""Who is let in, and what a request cannot reach."""

import http.client
import io
import os
import signal
import ssl
import subprocess

import h5py
import numpy as np
import pytest
import yaml
from examples import ROOT
from programs import Server, call, ended_afterwards, refusal
from web import Web, answer_from, answer_on, bearer, form

CSV = "axis,m=+1/2,m=-1/2\nZ,80,20\nX,60,40\nY,30,70\n"
FULL, READ, WRONG = bearer("correct-horse"), bearer("looking-glass"), bearer("battery-staple")
# The front does not take this spelling for loopback, but the system does.
AS_IF_ON_THE_NETWORK = "127.1:0"


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    folder = tmp_path_factory.mktemp("host")
    (folder / "secret.txt").write_text("1 0\n0 0\n")
    (folder / "secret").write_text("1 0\n0 0\n")
    with Web("--store", folder / "runs.db", cwd=folder) as running:
        running.folder = folder
        yield running


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.test"},
        {"Host": "127.0.0.1.example.test"},
        {"Host": "localhost:80@example.test"},
        {"Origin": "http://example.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_the_page_of_another_site_can_neither_write_nor_read(web, headers):
    assert web.post("/v1/runs/planted", None, headers, spin=1).status == 403
    assert web.get("/v1/runs", headers).status == web.get("/runs", headers).status == 403
    assert web.get("/v1/runs", {"Origin": web.url}).json == []


def test_another_site_may_link_to_the_page_but_not_frame_it(web):
    page = web.get("/", {"Sec-Fetch-Site": "cross-site"})
    assert page.status == 200 and "frame-ancestors 'none'" in page.headers["Content-Security-Policy"]


@pytest.mark.parametrize("route", ["reconstruct", "process", "read", "simulate", "runs/{name}/estimate"])
def test_no_flag_reads_a_file_of_the_host_or_shows_that_it_is_there(web, route):
    operation = web.get("/v1/openapi.json").json["paths"][f"/v1/{route}"]["post"]
    flags = operation["requestBody"]["content"]["multipart/form-data"]["schema"]["properties"].keys()
    others = {"simulate": {"spin": 0.5, "state": "cat", "axes": "gauss", "shots": 1}}.get(route, {})
    body = CSV if operation["requestBody"]["required"] else None
    assert len(flags) > 3
    for flag in flags:
        for name in (f"{web.folder}/secret.txt", "secret.txt", "secret", "secret::a"):
            there, missing = (
                web.post("/v1/" + route.format(name="a"), body, **others | {flag: each}).refusal
                for each in (name, name.replace("secret", "absent"))
            )
            assert there[0] in (400, 404) and there == (missing[0], missing[1].replace("absent", "secret"))


def test_no_request_writes_a_file_or_chooses_a_server(web):
    for flag in ("output", "report", "server", "store", "token-file", "tls-ca", "listen", "help"):
        assert web.post("/v1/reconstruct", CSV, **{flag: "planted.html"}).status == 400
    assert "cannot name a file" in web.post("/v1/reconstruct", CSV, target="-").refusal[1]
    for name in ("../planted.csv", f"{web.folder}/secret.txt", "-"):
        assert web.post("/v1/reconstruct", *form(("file", name, CSV))).json["shot_count"] == 300
    assert not list(web.folder.parent.rglob("planted*")) and (web.folder / "secret.txt").read_text() == "1 0\n0 0\n"


@pytest.mark.parametrize("way", ["link", "virtual", "external"])
def test_an_upload_cannot_point_at_a_file_of_the_host(web, way):
    counts = np.array([[80.0, 20], [60, 40], [30, 70]])
    counts.tofile(web.folder / "counts.raw")
    with h5py.File(web.folder / "counts.h5", "w") as file:
        file["counts"] = counts
    upload = io.BytesIO()
    with h5py.File(upload, "w") as file:
        file["theta"], file["phi"] = [0, 1.5, 1.5], [0, 0, 3]
        if way == "link":
            file["counts"] = h5py.ExternalLink(str(web.folder / "counts.h5"), "counts")
        elif way == "virtual":
            layout = h5py.VirtualLayout((3, 2), float)
            layout[:] = h5py.VirtualSource(str(web.folder / "counts.h5"), "counts", (3, 2))
            file.create_virtual_dataset("counts", layout)
        else:
            file.create_dataset("counts", (3, 2), float, external=[(str(web.folder / "counts.raw"), 0, 48)])
    status, cause = web.post("/v1/read", upload.getvalue()).refusal
    assert status == 400 and "counts" in cause


@pytest.mark.parametrize(
    "headers",
    [
        ["Content-Length: 5", "Transfer-Encoding: chunked"],
        ["Content-Length: 5", "Content-Length: 0"],
        ["Transfer-Encoding: gzip, chunked"],
        ["Content-Length: 5", "Content-Encoding: gzip"],
    ],
)
def test_a_body_whose_length_or_coding_is_unclear_is_refused(web, headers):
    assert answer_on(web.begin("POST /v1/runs/planted?spin=1", *headers, body=b"0\r\n\r\n")).status == 400
    assert web.get("/v1/runs").json == []


def test_a_token_that_grpc_could_not_carry_is_refused(web):
    assert web.get("/v1/runs", bearer("caf\xe9")).status == 401 and web.get("/v1/runs").status == 200


@pytest.mark.parametrize("keeper", ["the server", "the front", "both"])
def test_a_read_only_token_changes_nothing_and_no_token_sees_nothing(keys, tmp_path, keeper):
    store, full, read = (
        ["--store", tmp_path / "runs.db"],
        ["--token-file", keys / "token"],
        ["--read-token-file", keys / "read"],
    )
    with Server(*store, *full, *read) as server:
        behind = ["--server", server.address]
        with Web(*{"the server": behind, "the front": store + full + read, "both": behind + full}[keeper]) as web:
            web.post("/v1/runs/kept", None, FULL, spin=0.5)
            before = web.post("/v1/runs/kept/batches", CSV, FULL, batch=1).json
            reads = [
                "/v1/runs",
                "/v1/runs/kept",
                "/v1/runs/kept/estimate",
                "/v1/runs/kept/export",
                "/runs",
                "/view?run=kept",
            ]
            for headers, status in [(READ, 200), ({}, 401), (WRONG, 401)]:
                assert {web.get(path, headers).status for path in reads} == {status}
                assert web.post("/v1/reconstruct", CSV, headers).status == status
                changes = [
                    web.post("/v1/runs/other", None, headers, spin=1),
                    web.post("/v1/runs/kept/batches", CSV, headers),
                    web.post("/v1/runs/kept/retract", None, headers, batch=1),
                    web.ask("DELETE", "/v1/runs/kept", None, headers),
                ]
                assert {each.status for each in changes} == {403 if headers == READ else 401}
            assert [run.items() <= before.items() for run in web.get("/v1/runs", FULL).json] == [True]
            assert web.get("/").status == web.get("/v1/openapi.json").status == 200


def test_beyond_loopback_it_needs_a_token_even_if_its_server_has_none(keys, tmp_path):
    assert "--token-file" in refusal("web", "--listen", AS_IF_ON_THE_NETWORK)
    with open(tmp_path / "log", "w") as log, Server("--store", tmp_path / "runs.db") as server:
        flags = ["--server", server.address, "--token-file", keys / "token"]
        with Web(*flags, address=AS_IF_ON_THE_NETWORK, stderr=log) as web:
            at_lab = {"Host": "lab-pc:8050", "Origin": "http://lab-pc:8050"}
            assert [web.get("/v1/runs", at_lab | each).status for each in (FULL, WRONG, {})] == [200, 401, 401]
            assert web.get("/v1/runs", at_lab | FULL | {"Origin": "http://example.test"}).status == 403
            assert answer_on(web.begin("POST /v1/read", "Content-Length: 1000")).status == 401
            assert answer_on(web.begin("GET /", "Content-Length: 1000")).status == 400
    assert "plaintext" in (tmp_path / "log").read_text()


def test_the_command_of_compose_makes_a_token_once_and_asks_for_it(tmp_path):
    *shell, script = yaml.safe_load((ROOT / "deploy/compose.yaml").read_text())["services"]["web"]["command"]
    command, tokens = [*shell, script.replace("0.0.0.0:8050", AS_IF_ON_THE_NETWORK)], set()
    with Server("--store", tmp_path / "runs.db") as server:
        environment = os.environ | {"SPINTOMO_SERVER": server.address}
        for _ in range(2):
            with ended_afterwards(command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, text=True) as started:
                connection = http.client.HTTPConnection("127.0.0.1", int(started.stdout.readline().split(":")[-1]))
                tokens.add((tmp_path / "token").read_text().strip())
                for headers, status in [({}, 401), (bearer(*tokens), 200)]:
                    connection.request("GET", "/v1/runs", headers=headers)
                    assert answer_from(connection.getresponse()).status == status
    assert len(tokens.pop()) == 32


def test_https(keys):
    flags = ["--tls-cert", keys / "server.pem", "--tls-key"]
    with Web(*flags, keys / "server.key") as web:
        assert web.url.startswith("https://")
        secure = http.client.HTTPSConnection(web.address, context=ssl.create_default_context(cafile=keys / "ca.pem"))
        secure.request("POST", "/v1/reconstruct", CSV)
        assert b'"shot_count":300' in secure.getresponse().read()
        with pytest.raises((ConnectionError, http.client.HTTPException)):
            web.get("/")
    assert "client.key" in refusal("web", "--listen", "127.0.0.1:0", *flags, keys / "client.key")
    assert "both" in refusal("web", "--listen", "127.0.0.1:0", *flags[:2])


def test_a_port_is_never_shared_and_sigterm_ends_it_with_0():
    with Web() as web:
        second = call("web", "--listen", web.address)
        assert second.returncode == 1 and "already in use" in second.stderr
        with web.connect():
            web.process.send_signal(signal.SIGTERM)
            assert web.process.wait(60) == 0
