"""The calls of Client as plain functions, on a private server that starts with the first and ends with Python."""

from __future__ import annotations

import functools
import inspect
import os
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

from ._client import Client

if TYPE_CHECKING:
    from typing_extensions import Concatenate, ParamSpec

    P = ParamSpec("P")
T = TypeVar("T")

_lock = threading.Lock()
_clients: dict[int, Client] = {}


def _client() -> Client:
    with _lock:
        client = _clients.get(os.getpid())
        if client is None or not client._has_running_server():
            client = _clients[os.getpid()] = Client.local()
        return client


def _as_function(method: Callable[Concatenate[Client, P], T]) -> Callable[P, T]:
    @functools.wraps(method)
    def function(*arguments: Any, **options: Any) -> T:
        return method(_client(), *arguments, **options)

    whole = inspect.signature(method)
    function.__dict__["__signature__"] = whole.replace(parameters=list(whole.parameters.values())[1:])
    function.__module__, function.__qualname__ = __name__, method.__name__
    return function


if TYPE_CHECKING:  # Only a bound method keeps its overloads.
    reconstruct = _client().reconstruct
    reconstruct_stream = _client().reconstruct_stream
    process = _client().process
else:
    reconstruct = _as_function(Client.reconstruct)
    reconstruct_stream = _as_function(Client.reconstruct_stream)
    process = _as_function(Client.process)
simulate = _as_function(Client.simulate)
axes = _as_function(Client.axes)
tomogram = _as_function(Client.tomogram)
husimi = _as_function(Client.husimi)
wigner = _as_function(Client.wigner)
operator = _as_function(Client.operator)
transition = _as_function(Client.transition)
create_run = _as_function(Client.create_run)
run = _as_function(Client.run)
list_runs = _as_function(Client.list_runs)
