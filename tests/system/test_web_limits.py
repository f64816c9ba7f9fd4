"""Callers who send too much, too slowly or all at once, or who leave."""

import os
import time
from pathlib import Path

import pytest
from programs import Server, free_port, gauge, wait_until
from web import Web, answer_on, crowd, long_search

CSV = b"axis,m=+1/2,m=-1/2\nZ,80,20\nX,60,40\nY,30,70\n"


def length(body):
    return f"Content-Length: {len(body)}"


def chunk(content):
    return f"{len(content):x}\r\n".encode() + content + b"\r\n"


def admitted(web, size):
    """An upload that has been told to go on."""
    opened = web.begin("POST /v1/reconstruct", f"Content-Length: {size}", "Expect: 100-continue")
    assert opened.recv(100).startswith(b"HTTP/1.1 100 ")
    return opened


def test_a_large_upload_is_refused_before_it_is_sent_and_also_while_it_is():
    with Web("--max-upload-bytes", len(CSV)) as web:
        unsent = answer_on(web.begin("POST /v1/reconstruct", f"Content-Length: {len(CSV) + 1}"))
        unending = answer_on(web.begin("POST /v1/reconstruct", "Transfer-Encoding: chunked", body=chunk(CSV) * 2))
        for refused in (unsent, unending, web.post("/v1/reconstruct", CSV * 500_000)):
            assert refused.status == 413 and "--max-upload-bytes" in refused.refusal[1]
        in_chunks = chunk(CSV[:9]) + chunk(CSV[9:]) + chunk(b"")
        assert answer_on(web.begin("POST /v1/read", "Transfer-Encoding: chunked", body=in_chunks)).json["spin"] == "1/2"


def test_an_upload_that_trickles_is_ended_and_stores_nothing(tmp_path):
    with Web("--max-upload-seconds", 1, "--store", tmp_path / "runs.db") as web:
        web.post("/v1/runs/a", spin=0.5)
        slow = web.begin("POST /v1/runs/a/batches", "Content-Length: 100000", body=CSV)
        with pytest.raises(ConnectionError):
            for _ in range(600):
                slow.sendall(b"\n")
                time.sleep(0.1)
        assert "--max-upload-seconds" in answer_on(slow).refusal[1]
        assert web.get("/v1/runs/a").json["batch_count"] == 0


@pytest.mark.parametrize(
    ("flag", "most"), [("--max-uploads", 2), ("--max-held-bytes", 20_000), ("--max-connections", 2)]
)
def test_one_caller_too_many_is_refused_at_once_and_the_others_go_on(flag, most):
    body = CSV.ljust(10_000, b"\n")
    with Web(flag, most) as web:
        first, second = admitted(web, len(body)), admitted(web, len(body))
        status, cause = web.post("/v1/reconstruct", CSV).refusal
        assert status == 503 and flag in cause
        second.close()
        wait_until(lambda: web.post("/v1/reconstruct", CSV).status == 200)
        first.sendall(body)
        assert answer_on(first).json["shot_count"] == 300


def test_idle_connections_give_way_to_a_caller():
    with Web("--max-connections", 4) as web:
        idle = [web.connect() for _ in range(10)]
        assert web.post("/v1/reconstruct", CSV).status == 200
        assert idle[0].recv(1) == b""


def test_an_answer_has_a_limit_too():
    with Web("--max-held-bytes", 1000) as web:
        status, cause = web.post("/v1/reconstruct", CSV, format="html").refusal
        assert status == 413 and "--max-held-bytes" in cause


def test_long_work_shows_its_progress_and_ends_when_its_caller_leaves(tmp_path):
    metrics, (data, flags) = f"127.0.0.1:{free_port()}", long_search()
    with (
        open(tmp_path / "log", "w") as log,
        Server("--metrics", metrics, stderr=log) as server,
        Web("--server", server.address) as web,
    ):
        query = "&".join(f"{name}={value}" for name, value in flags.items())
        with web.begin(f"POST /v1/reconstruct?{query}", length(data), "X-Request-Id: mine", body=data):
            wait_until(lambda: "lower end of fidelity" in web.get("/v1/progress/mine").json.get("activity", ""))
            assert 0 <= web.get("/v1/progress/mine").json["share"] < 1
            assert gauge(metrics, "running_computations") == 1
            assert web.get("/v1/progress/yours").json == {"running": False}
        wait_until(lambda: gauge(metrics, "running_computations") == 0)
        wait_until(lambda: not web.get("/v1/progress/mine").json["running"])
        wait_until(lambda: "CANCELLED" in (tmp_path / "log").read_text())


def descendants_of(process):
    """Those of its first thread, and theirs."""
    try:
        children = Path(f"/proc/{process}/task/{process}/children").read_text().split()
    except OSError:
        return []
    return [each for child in children for each in (child, *descendants_of(child))]


def test_fifty_callers_of_whom_half_vanish_leave_the_others_right_and_nothing_behind():
    with Web() as web:
        web.post("/v1/reconstruct", CSV)
        files = f"/proc/{web.process.pid}/fd"
        at_rest = len(os.listdir(files))
        for _ in crowd(web, 4):
            # The process that forks the readers, and the one that waits.
            wait_until(lambda: len(os.listdir(files)) <= at_rest and len(descendants_of(web.process.pid)) == 2)
