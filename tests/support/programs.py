"""The built programs, which must be on the PATH."""

import json
import socket
import subprocess
import time
import urllib.request
from contextlib import contextmanager

import numpy as np


def call(*arguments, **options):
    return subprocess.run(["spintomo", *map(str, arguments)], capture_output=True, text=True, timeout=300, **options)


def output(*arguments, **options):
    done = call(*arguments, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def refusal(*arguments, **options):
    done = call(*arguments, **options)
    assert done.returncode == 2, (done.returncode, done.stderr)
    return done.stderr


def answer(*arguments, **options):
    return json.loads(output(*arguments, "--json", **options))


def rho_of(*arguments, **options):
    rho = answer(*arguments, **options)["rho"]
    return np.array(rho["re"]) + 1j * np.array(rho["im"])


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def gauge(address, name):
    page = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"http://{address}/metrics").read()
    return next(float(line.split()[1]) for line in page.decode().splitlines() if line.startswith(f"spintomo_{name} "))


def wait_until(condition):
    end = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.05)


@contextmanager
def ended_afterwards(command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.kill()


class Server:
    """A server on loopback. After stop(), start() brings it back on the same port."""

    program = ("spintomo-server",)

    def __init__(self, *flags, address="127.0.0.1:0", prefix=(), **options):
        self.prefix = prefix
        self.flags, self.address, self.options = list(map(str, flags)), address, options
        self.options.setdefault("stderr", subprocess.DEVNULL)
        self.start()

    def start(self):
        command = [*self.prefix, *self.program, "--listen", self.address, *self.flags]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **self.options)
        greeting = self.process.stdout.readline()
        assert greeting.startswith("listening on "), "the server did not start"
        self.address = greeting.split()[-1]

    def stop(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()

    def megabytes(self, field="VmRSS"):
        with open(f"/proc/{self.process.pid}/status") as status:
            return next(int(line.split()[1]) / 1000 for line in status if line.startswith(field))

    def __enter__(self):
        return self

    def __exit__(self, *details):
        self.stop()
