"""A newcomer's first minute with the wheel. It needs nothing but the wheel and its dependencies."""

import http.client
import os
import signal
import subprocess
import sys
import tempfile
import time
import warnings

import numpy as np
import spintomo

warnings.simplefilter("ignore")
os.chdir(tempfile.mkdtemp())
axes = spintomo.axes("optimal:24", spin="7/2")
counts = spintomo.simulate("cat", axes, shots=1000, spin="7/2", seed=1)
result = spintomo.reconstruct(axes, counts, target="cat")
assert result.quantities["fidelity"].low > 0.95 and spintomo.wigner(result, "grid:5x8").size == 40

np.savez("scan.npz", theta=axes.theta, phi=axes.phi, counts=counts)
assert np.allclose(spintomo.reconstruct("scan.npz").rho, result.rho)
assert b"fidelity" in subprocess.check_output(
    ["spintomo", "reconstruct", "scan.npz", "--target", "cat", "--report", "a.html"]
)
# The smallest classic netCDF file, padded. Only the bundled library can find that it is empty.
with open("empty.nc", "wb") as file:
    file.write(b"CDF\1".ljust(64, b"\0"))
assert b"no arrays" in subprocess.run(["spintomo", "read", "empty.nc"], capture_output=True).stderr
assert b"--listen" in subprocess.check_output(["spintomo-server", "--help"])
assert (
    b"no PostgreSQL"
    in subprocess.run(["spintomo", "run", "list", "--store", "postgresql://"], capture_output=True).stderr
)

with subprocess.Popen(["spintomo", "web", "--listen", "127.0.0.1:0"], stdout=subprocess.PIPE, text=True) as web:
    try:
        connection = http.client.HTTPConnection(web.stdout.readline().split("/")[-1].strip())
        connection.request("GET", "/")
        assert b"Drop a measurement file" in connection.getresponse().read()
        for name, words in [("scan.npz", b"fidelity"), ("empty.nc", b"no arrays")]:
            with open(name, "rb") as file:
                connection.request("POST", "/v1/reconstruct?target=cat", file.read())
            assert words in connection.getresponse().read()
    finally:
        web.terminate()

# The private server ends with Python, also after a kill.
script = "import spintomo, time; print(spintomo._private._client().address, flush=True); time.sleep(99)"
with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as child:
    health = ["spintomo", "health", "--server", child.stdout.readline().strip()]
    subprocess.run(health, check=True, capture_output=True)
    child.send_signal(signal.SIGKILL)
deadline = time.monotonic() + 30
while subprocess.run(health, capture_output=True).returncode == 0:
    assert time.monotonic() < deadline, "the server outlived Python"
print("wheel: it works")
