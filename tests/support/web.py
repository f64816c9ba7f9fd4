"""`spintomo web` on loopback, and plain HTTP to it."""

import http.client
import io
import json
import socket
import struct
import threading
import urllib.parse
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass

import experiments as lab
import numpy as np
from numpy.testing import assert_array_equal
from programs import Server, output, rho_of

BROWSER_HEADERS = {
    "Accept": "*/*",
    "Accept-Encoding": "gzip, deflate, br, zstd",
    "Accept-Language": "en-GB,en;q=0.9",
    "Sec-Fetch-Site": "same-origin",
    "User-Agent": "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0",
}


@dataclass
class Answer:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        assert self.status == 200, self.body
        return json.loads(self.body)

    @property
    def refusal(self):
        return self.status, json.loads(self.body)["error"]


def answer_from(response):
    return Answer(response.status, response.headers, response.read())


def form(*parts):
    """The body and the headers, from a name, a file name or None, and the content of each part."""
    body = b""
    for name, file_name, content in parts:
        about = f'name="{name}"' + ("" if file_name is None else f'; filename="{file_name}"')
        body += f"--cut\r\nContent-Disposition: form-data; {about}\r\n\r\n".encode()
        body += (content.encode() if isinstance(content, str) else content) + b"\r\n"
    return body + b"--cut--\r\n", {"Content-Type": "multipart/form-data; boundary=cut"}


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def matrix(parts):
    return np.array(parts["re"]) + 1j * np.array(parts["im"])


def simulated(spin="3/2", axes="fibonacci:20", seed=1):
    """As CSV, of a state without any symmetry."""
    return output("simulate", "--spin", spin, "--state", "random:1", "--axes", axes, "--shots", 200, "--seed", seed)


def long_search():
    """A file, and the flags with which the search for its bound takes long."""
    axes, packed = lab.spiral(40), io.BytesIO()
    counts = lab.draw(lab.tomogram(lab.noisy(lab.twisted(200, 0.02), 0.02), axes), 10**9, np.random.default_rng(1))
    np.savez(packed, theta=axes[:, 0], phi=axes[:, 1], counts=counts)
    return packed.getvalue(), {"target": "twisted:0.02", "quantity": "fidelity"}


class Web(Server):
    program = ("spintomo", "web")

    def start(self):
        super().start()
        self.url, self.address = self.address, self.address.split("/")[-1]

    def connect(self):
        return socket.create_connection(("127.0.0.1", int(self.address.split(":")[-1])), timeout=60)

    def begin(self, line, *headers, body=b""):
        """The open socket of a request that is written by hand."""
        opened = self.connect()
        opened.sendall("\r\n".join([f"{line} HTTP/1.1", f"Host: {self.address}", *headers, "", ""]).encode() + body)
        return opened

    def ask(self, method, path, body=None, headers=(), /, **query):
        if query:
            path += "?" + urllib.parse.urlencode(query, doseq=True)
        with closing(http.client.HTTPConnection(self.address, timeout=60)) as connection:
            connection.request(method, path, body.encode() if isinstance(body, str) else body, dict(headers))
            return answer_from(connection.getresponse())

    def get(self, path, headers=(), **query):
        return self.ask("GET", path, None, headers, **query)

    def post(self, path, body=None, headers=(), **query):
        return self.ask("POST", path, body, headers, **query)


def answer_on(opened):
    with opened:
        response = http.client.HTTPResponse(opened)
        response.begin()
        return answer_from(response)


def crowd(web, rounds):
    """Yields after each round of fifty callers at once. Half must get the ρ of the command for their own file, and
    the others close or reset their connection, during the upload or after it."""
    files = [simulated("7/2", "fibonacci:300", seed).encode() for seed in range(4)]
    axes, packed = lab.spiral(300), io.BytesIO()
    np.savez(packed, theta=axes[:, 0], phi=axes[:, 1], counts=np.random.default_rng(1).poisson(50, (300, 8)))
    files.append(packed.getvalue())
    expected = [rho_of("reconstruct", "-", input=each.decode("latin-1"), encoding="latin-1") for each in files]
    together = threading.Barrier(50)

    def visit(number):
        body, rho = files[number % len(files)], expected[number % len(files)]
        together.wait()
        if number % 2 == 0:
            return assert_array_equal(matrix(web.post("/v1/reconstruct", body).json["rho"]), rho)
        sent = body[: len(body) // (1 + number % 3)]
        with web.begin("POST /v1/reconstruct", f"Content-Length: {len(body)}", body=sent) as opened:
            opened.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", number % 4 == 1, 0))

    with ThreadPoolExecutor(50) as pool:
        for _ in range(rounds):
            yield list(pool.map(visit, range(50)))
