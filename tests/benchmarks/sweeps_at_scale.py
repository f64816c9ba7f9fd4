"""How a series grows with its points, and how soon too many are refused. All data are simulated."""

import numpy as np
import spintomo
from programs import Server, output, refusal
from timing import HEADING, cold_and_warm, row

AXES = 45
COLUMNS = "wait,theta,phi," + ",".join(f"m={3.5 - level}" for level in range(8))


def _write_sweep(path, points):
    axes = np.tile(spintomo.axes(f"fibonacci:{AXES}", 3.5), (points, 1))
    counts = spintomo.simulate("random:1", axes, 1000, spin=3.5, seed=1)
    np.savetxt(path, np.c_[np.arange(points).repeat(AXES), axes, counts], "%.9g", ",", header=COLUMNS, comments="")


def _by_command(server, path):
    output("reconstruct", path, "--by", "wait", "--server", server.address)


def _from_python(server, path):
    with spintomo.Client(server.address) as client:
        client.reconstruct(path, by="wait")


def _measured(work, path):
    """The cold and the warm time, and the most megabytes that a new server holds."""
    with Server() as server:
        return cold_and_warm(lambda: work(server, path), 5), server.megabytes("VmHWM")


def series(arguments, folder):
    print(HEADING)
    small, large, crowd = (folder / f"{name}.csv" for name in ("small", "large", "crowd"))
    _write_sweep(small, 1000)
    _write_sweep(large, 10_000)
    kilobytes = {}
    for words, work in (("by the command", _by_command), ("from Python", _from_python)):
        (few, few_megabytes), (many, many_megabytes) = _measured(work, small), _measured(work, large)
        row(f"A series of 10,000 points, {words}", "Ten times that of 1,000", many, 10 * few[1], 1.2)
        kilobytes[words] = (many_megabytes - few_megabytes) / 9
    crowd.write_text("wait,axis,m=1/2,m=-1/2\n" + "".join(f"{wait},Z,1,2\n" for wait in range(10**6)))
    refused = cold_and_warm(lambda: refusal("reconstruct", crowd, "--by", "wait"), 3)
    row("The refusal of a million points", "The last series", refused, many[1], 0.2)
    each = " and ".join(f"{size:.0f} kB {words}" for words, size in kilobytes.items())
    print(f"\nA further point takes of the server's memory {each}. Its data are {AXES * 10 * 8 / 1000} kB.")
