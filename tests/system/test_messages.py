"""Messages that cannot be read, are too large, or ask for what the server does not know."""

import json
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import numpy as np
import pytest
import spintomo
from programs import Server, call, wait_until
from spintomo.v1 import spintomo_pb2 as pb

AXIS = pb.Batch(theta=[0.3], phi=[0.7], values=[60, 40])
METHODS = [(each.full_name, name) for each in pb.DESCRIPTOR.services_by_name.values() for name in each.methods_by_name]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    path = tmp_path_factory.mktemp("log") / "log"
    with path.open("w") as log, Server("--log-json", "--max-message-bytes", 10**5, stderr=log) as running:
        running.log = lambda: [json.loads(line) for line in path.read_text().splitlines()]
        yield running


def send(server, method, *messages, service="spintomo.v1.TomographyService"):
    with grpc.insecure_channel(server.address, [("grpc.enable_http_proxy", 0)]) as channel:
        try:
            list(channel.stream_stream(f"/{service}/{method}")(iter(messages)))
        except grpc.RpcError as failure:
            return f"{failure.code().name} {failure.details()}"
    return "OK"


@pytest.mark.parametrize(
    "spoil, cause",
    [
        (lambda data: data.replace(b"90X", b"90\xb0"), "State.name is not UTF-8"),
        (lambda data: data[:-3], "cut short"),
        (lambda data: data + b"\x00\x01", "garbled"),
    ],
)
def test_an_unreadable_message_is_named_and_is_not_the_end_of_its_stream(server, spoil, cause):
    good = pb.ReconstructStreamRequest(two_j=1, batch=AXIS)
    bad = pb.ReconstructStreamRequest(batch=AXIS, options={"target": {"name": "coherent:90X,0"}})
    answer = send(server, "ReconstructStream", *[good.SerializeToString()] * 3, spoil(bad.SerializeToString()))
    assert answer.startswith("INVALID_ARGUMENT message 4") and cause in answer


@pytest.mark.parametrize("service, method", METHODS)
@pytest.mark.parametrize(
    "message, status",
    [(b"\x0a\x7f", "INVALID_ARGUMENT"), (b"\xf8\x07\x01", "INVALID_ARGUMENT"), (bytes(200_000), "RESOURCE_EXHAUSTED")],
    ids=["cut", "unknown field", "oversized"],
)
def test_every_call_refuses_such_a_message_and_logs_it(server, service, method, message, status):
    before = len(server.log())
    answer = send(server, method, message, service=service)
    assert answer.startswith(status) and any(word in answer for word in ("cut short", "127", "--max-message-bytes"))
    assert [(line["method"], line["status"]) for line in server.log()[before:]] == [(method, status)]


def test_unknown_options_batch_fields_and_enum_values_are_refused_unless_they_are_zero(server):
    def answer(change):
        request = pb.ReconstructRequest(two_j=1, batches=[AXIS])
        change(request)
        return send(server, "Reconstruct", request.SerializeToString())

    assert "ReconstructOptions has the field number 127" in answer(lambda r: r.options.MergeFromString(b"\xf8\x07\x01"))
    assert "Batch has the field number 127" in answer(lambda r: r.batches[0].MergeFromString(b"\xfa\x07\x01x"))
    assert "Method 77" in answer(lambda r: setattr(r.options, "method", 77))
    assert "ValueKind 77" in answer(lambda r: setattr(r.batches[0], "kind", 77))
    assert answer(lambda r: r.options.MergeFromString(b"\xf8\x07\x00")) == "OK"


def test_a_stream_that_its_caller_breaks_off_is_not_logged_as_ok(server):
    before = len(server.log())

    def measure(client):
        yield 0, 0, [1, 1]
        for _ in range(20):  # Calls on one channel arrive in order, so the stream is open after these.
            client.info()
        raise ZeroDivisionError

    def streams():
        return [line["status"] for line in server.log()[before:] if line.get("method") == "ReconstructStream"]

    with spintomo.Client(server.address) as client:
        for _ in range(10):
            with pytest.raises(ZeroDivisionError):
                client.reconstruct_stream(measure(client))
        wait_until(lambda: len(streams()) == 10)
    assert set(streams()) == {"CANCELLED"}


def test_messages_in_flight_share_one_limit():
    """Together these are 960 MB. They are refused as busy, or read and then refused as the garbage that they are."""
    message = bytes(40_000_000)
    with Server("--max-flight-bytes", 100_000_000) as server, ThreadPoolExecutor(24) as pool:
        answers = list(pool.map(lambda _: send(server, "Reconstruct", message), range(24)))
        assert {answer.split()[0] for answer in answers} <= {"INVALID_ARGUMENT", "UNAVAILABLE", "RESOURCE_EXHAUSTED"}
        assert server.megabytes("VmHWM") < 400
        assert spintomo.Client(server.address).reconstruct((0, 0), [1, 1]).shot_count == 2


def test_a_client_takes_too_many_messages_in_flight_for_a_busy_server():
    rows = np.ones((2_000_000, 2))
    with Server("--max-flight-bytes", 1000) as server, pytest.raises(spintomo.Error, match="--max-flight-bytes"):
        spintomo.Client(server.address).reconstruct(rows, rows)


def test_the_service_finds_the_credentials_that_its_unit_loads(tmp_path):
    unit = (Path(__file__).parents[2] / "deploy/spintomo.service").read_text()
    assert "\nLoadCredential=spintomo.token\n" in unit
    (tmp_path / "spintomo.token").write_text("correct-horse")
    settings = {"CREDENTIALS_DIRECTORY": str(tmp_path), "SPINTOMO_TOKEN_FILE": "spintomo.token"}
    with Server(env=os.environ | settings) as server:
        assert call("info", "--server", server.address).returncode == 1
        assert call("info", "--server", server.address, "--token-file", tmp_path / "spintomo.token").returncode == 0
