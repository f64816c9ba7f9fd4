"""Has files read by `spintomo web`, on a machine that cannot run the programs."""

from __future__ import annotations

import http.client
import json
import os
import ssl
import urllib.parse
from collections.abc import Iterable, Sequence
from pathlib import Path

from ._errors import Error, InvalidInput, LimitExceeded, Unavailable

_ERRORS: dict[int, type[Error]] = {400: InvalidInput, 413: LimitExceeded, 503: Unavailable}


def _file_part(path: str) -> tuple[str, bytes]:
    """As on the command line, FILE::PART stands for a sheet or a group, unless a file has that whole name."""
    whole = path if os.path.exists(path) else path.rsplit("::", 1)[0]
    try:
        content = Path(whole).read_bytes()
    except OSError as failure:
        raise InvalidInput(f"{path}: cannot open it: {failure.strerror}") from None
    name = os.path.basename(whole).replace("::", ":") + path[len(whole) :]
    escaped = name.translate({ord(letter): f"%{ord(letter):02X}" for letter in '"\r\n'})
    return f'name="file"; filename="{escaped}"', content


def _form(parts: Iterable[tuple[str, bytes]]) -> tuple[str, bytes]:
    """Its Content-Type and its bytes."""
    boundary = os.urandom(16).hex()
    pieces = []
    for about, content in parts:
        head = f"--{boundary}\r\nContent-Disposition: form-data; {about}\r\n\r\n"
        pieces += [head.encode(errors="replace"), content, b"\r\n"]
    return f"multipart/form-data; boundary={boundary}", b"".join([*pieces, f"--{boundary}--\r\n".encode()])


class Front:
    def __init__(self, url: str, timeout: float | None, tls_ca: str | None, authorization: str | None) -> None:
        self._url, self._timeout, self._tls_ca = urllib.parse.urlsplit(url), timeout, tls_ca
        if self._url.scheme not in ("http", "https") or not self._url.hostname or self._url.path.strip("/"):
            raise InvalidInput(
                f"web is {url!r}; give the address that `spintomo web` prints, such as http://lab-pc:8050"
            )
        self._headers = {"Authorization": authorization} if authorization else {}

    # urllib would follow an institute's http_proxy, and pass the token on to wherever it is redirected.
    def _connection(self) -> http.client.HTTPConnection:
        if self._url.scheme == "http":
            return http.client.HTTPConnection(self._url.netloc, timeout=self._timeout)
        context = ssl.create_default_context()
        if self._tls_ca is not None:
            context.load_verify_locations(self._tls_ca)
        return http.client.HTTPSConnection(self._url.netloc, timeout=self._timeout, context=context)

    def _post(self, path: str, content_type: str, body: bytes) -> tuple[int, bytes]:
        try:
            connection = self._connection()
            try:
                connection.request("POST", path, body, {**self._headers, "Content-Type": content_type})
                response = connection.getresponse()
                return response.status, response.read()
            finally:
                connection.close()
        except (OSError, http.client.HTTPException) as failure:
            raise Unavailable(f"cannot reach `spintomo web` at {self._url.geturl()} ({failure})") from None

    def read(self, paths: Sequence[str], text: str, flags: Sequence[tuple[str, str | None]]) -> bytes:
        """What `spintomo read` prints for these files or, if there are none, for the text."""
        files = [_file_part(path) for path in paths] or [('name="file"', text.encode())]
        fields = [(f'name="{name}"', (value or "").encode()) for name, value in flags]
        status, answer = self._post("/v1/read", *_form([*files, *fields]))
        if status == http.client.OK:
            return answer
        if status == http.client.UNAUTHORIZED:
            raise Error(f"`spintomo web` at {self._url.geturl()} needs its token; give the file as token_file")
        try:
            cause = json.loads(answer)["error"]
        except (ValueError, KeyError, TypeError):
            raise Error(f"{self._url.geturl()} answered with the status {status}; is it `spintomo web`?") from None
        raise _ERRORS.get(status, Error)(cause)
