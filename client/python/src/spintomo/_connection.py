"""The channel to a server, and the errors of calls over it."""

from __future__ import annotations

import os
import queue
import random
import re
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar, Union

import grpc

from ._compatibility import check_understood, newer_field_in
from ._errors import AlreadyExists, Cancelled, Error, InvalidInput, LimitExceeded, NotFound, Unavailable
from ._front import Front
from .v1 import spintomo_pb2 as pb

PathLike = Union[str, "os.PathLike[str]"]
T = TypeVar("T")

HEARTBEAT_SECONDS = 15.0
WATCH_HEARTBEAT_SECONDS = 5.0
_MISSED_HEARTBEATS = 4
_OPTIONS = [
    ("grpc.max_receive_message_length", -1),
    # An institute's http_proxy would otherwise divert calls, even those to loopback.
    ("grpc.enable_http_proxy", 0),
    ("grpc.use_local_subchannel_pool", 1),
    ("grpc.keepalive_time_ms", 30_000),
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.min_reconnect_backoff_ms", 4_000),  # gRPC uses this as the time that connecting may take.
    ("grpc.max_reconnect_backoff_ms", 2_000),
]
_ERRORS: dict[grpc.StatusCode, type[Error]] = {
    grpc.StatusCode.INVALID_ARGUMENT: InvalidInput,
    grpc.StatusCode.NOT_FOUND: NotFound,
    grpc.StatusCode.ALREADY_EXISTS: AlreadyExists,
    grpc.StatusCode.RESOURCE_EXHAUSTED: LimitExceeded,
    grpc.StatusCode.UNAVAILABLE: Unavailable,
    grpc.StatusCode.CANCELLED: Unavailable,  # We cancel no call that we still wait for, so the server went away.
    grpc.StatusCode.DEADLINE_EXCEEDED: Cancelled,
}


def _read(path: PathLike | None) -> bytes | None:
    return None if path is None else Path(path).read_bytes()


class Connection:
    def __init__(
        self,
        address: str,
        timeout: float | None,
        retry_seconds: float | None,
        tls: bool,
        tls_ca: PathLike | None,
        client_cert: PathLike | None,
        client_key: PathLike | None,
        token_file: PathLike | None,
        web: str | None = None,
    ) -> None:
        if not re.fullmatch(r"[^/\s]+:\d{1,5}", address):
            raise InvalidInput(f"the server address is {address!r}; give HOST:PORT, such as 127.0.0.1:50051")
        if (client_cert is None) != (client_key is None):
            raise InvalidInput("give both client_cert and client_key, or neither")
        self.address, self._timeout, self._retry_seconds = address, timeout, retry_seconds
        self._answered = False
        self.caller = os.urandom(16).hex()
        self._metadata: tuple[tuple[str, str], ...] = (("spintomo-words", "1"), ("spintomo-caller", self.caller))
        if token_file is not None:
            token = Path(token_file).read_bytes().removeprefix(b"\xef\xbb\xbf").strip()
            if not re.fullmatch(rb"[!-~]{1,4096}", token):
                raise InvalidInput(f"{token_file} must hold one line of visible ASCII characters")
            self._metadata += (("authorization", "Bearer " + token.decode()),)
        authority = None if tls_ca is None else os.fspath(tls_ca)
        self.front = None if web is None else Front(web, timeout, authority, dict(self._metadata).get("authorization"))
        self._credentials: grpc.ChannelCredentials | None = None
        if tls or tls_ca is not None or client_cert is not None:
            self._credentials = grpc.ssl_channel_credentials(_read(tls_ca), _read(client_key), _read(client_cert))
        self._channels = {os.getpid(): self._open()}

    def _open(self) -> grpc.Channel:
        if self._credentials is None:
            return grpc.insecure_channel(self.address, _OPTIONS)
        return grpc.secure_channel(self.address, self._credentials, _OPTIONS)

    @property
    def _channel(self) -> grpc.Channel:
        """This process's own. A forked worker must neither use nor close the socket of its parent."""
        process = os.getpid()
        return self._channels.get(process) or self._channels.setdefault(process, self._open())

    def close(self) -> None:
        self._channel.close()

    def _method(self, shape: str, name: str) -> Any:
        service = next(each for each in pb.DESCRIPTOR.services_by_name.values() if name in each.methods_by_name)
        request, response = getattr(pb, name + "Request"), getattr(pb, name + "Response")
        return getattr(self._channel, shape)(
            f"/{service.full_name}/{name}", request.SerializeToString, response.FromString
        )

    def _error_of(self, failure: Any) -> Error:
        code, text = failure.code(), failure.details() or failure.code().name
        early = dict(failure.initial_metadata() or ()).get("spintomo-error-bin")
        if early is not None:  # A proxy lets this header through where it drops the status.
            number, text = early.decode().split(" ", 1)
            code = next(each for each in grpc.StatusCode if each.value[0] == int(number))
        kind = _ERRORS.get(code, Error)
        self._answered = self._answered or text.startswith("the ")  # The server's own texts begin so.
        if kind is LimitExceeded and ("RST_STREAM" in text or "Buffers full" in text):
            kind = Unavailable
            text = "the server is busy: too many messages are arriving; try again later, or raise --max-flight-bytes"
        if kind is Error and (code == grpc.StatusCode.UNKNOWN or "RST_STREAM" in text):
            kind = Unavailable  # A proxy resets the stream when the replica behind it dies.
        if kind is Unavailable and not text.startswith("the "):
            text = f"cannot reach the server at {self.address}; check that it runs there, and its TLS settings ({text})"
        elif "larger than max" in text:
            text += "; send smaller batches, or raise the server's limit --max-message-bytes"
        return kind(text)

    def call(self, name: str, request: Any, newer_field: str = "") -> Any:
        newer_field = newer_field or newer_field_in(request)
        if newer_field and name in ("CreateRun", "AppendBatch"):  # Afterwards, it would be too late.
            self.call("GetServerInfo", pb.GetServerInfoRequest(), newer_field)
        try:
            method = self._method("unary_unary", name)
            response, ended = method.with_call(request, timeout=self._timeout, metadata=self._metadata)
        except grpc.RpcError as failure:
            raise self._error_of(failure) from None
        self._answered = True
        check_understood(newer_field, ended.initial_metadata())
        return response

    def send(self, name: str, requests: Iterable[Any]) -> Any:
        """Streams the requests. They are made on the caller's thread, as instrument drivers often need."""
        outbox: queue.Queue[Any] = queue.Queue(maxsize=4)
        abandoned, newer_field = False, ""

        def drain() -> Iterator[Any]:
            # Ending cleanly after a failure would make the server answer for half the data.
            while True:
                try:
                    request = outbox.get(timeout=HEARTBEAT_SECONDS)
                except queue.Empty:
                    request = getattr(pb, name + "Request")()
                if request is None or abandoned:
                    return
                yield request

        def post(request: Any) -> bool:
            nonlocal newer_field
            newer_field = newer_field or (newer_field_in(request) if request is not None else "")
            while not future.done():
                try:
                    outbox.put(request, timeout=0.1)
                except queue.Full:
                    continue
                return True
            return False

        remaining = iter(requests)
        outbox.put(first := next(remaining))
        newer_field = newer_field_in(first)
        future = self._method("stream_unary", name).future(drain(), timeout=self._timeout, metadata=self._metadata)
        try:
            if all(post(request) for request in remaining):
                post(None)
            try:
                response = future.result()
            except grpc.RpcError as failure:
                raise self._error_of(failure) from None
            check_understood(newer_field, future.initial_metadata())
            return response
        finally:
            future.cancel()
            abandoned = True

    def watch(self, request: pb.WatchRunRequest) -> Generator[Any, None, None]:
        """The newest update each time that one is asked for. A thread reads on meanwhile, so that none queue up."""
        responses = self._method("unary_stream", "WatchRun")(request, metadata=self._metadata)
        changed = threading.Condition()
        newest: list[Any] = []
        ends: list[Error | None] = []

        def read() -> None:
            end = None
            try:
                for response in responses:
                    with changed:
                        self._answered = True
                        if not (newest and response.heartbeat):
                            newest[:] = [response]
                        changed.notify()
            except grpc.RpcError as failure:
                end = self._error_of(failure)
            with changed:
                ends.append(end)
                changed.notify()

        threading.Thread(target=read, daemon=True).start()
        silence = _MISSED_HEARTBEATS * request.heartbeat_seconds
        try:
            while True:
                with changed:
                    if not changed.wait_for(lambda: newest or ends, silence):
                        raise Unavailable(f"the server at {self.address} has sent no heartbeat for {silence:g} s")
                    response = newest.pop() if newest else None
                if response is not None:
                    check_understood(newer_field_in(request), responses.initial_metadata())
                    yield response
                elif ends[0] is None:
                    return
                else:
                    raise ends[0]
        finally:
            responses.cancel()

    def persist(self, name: str, request: Any) -> Any:
        return self.retrying(lambda: self.call(name, request))

    def retrying(self, attempt: Callable[[], T]) -> T:
        """Repeats with growing pauses while the server is away or busy."""
        start, pause = None, 0.05
        while True:
            try:
                return attempt()
            except Unavailable:
                start = time.monotonic() if start is None else start
                default = 120 if self._answered else 2  # The address may be mistyped.
                if time.monotonic() - start >= (default if self._retry_seconds is None else self._retry_seconds):
                    raise
            time.sleep(pause * random.uniform(0.5, 1))
            pause = min(2 * pause, 2)
