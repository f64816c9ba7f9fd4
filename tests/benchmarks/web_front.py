"""`spintomo web` beside gRPC, and its memory in a crowd. All data are simulated."""

import os

import numpy as np
import spintomo
from programs import Server, output
from timing import HEADING, cold_and_warm, native, row
from web import BROWSER_HEADERS, Web, crowd


def calls(server, front, folder):
    client = spintomo.Client(server.address)
    for name, spin, axes in [("small", 3.5, "fibonacci:45"), ("large", 50, "gauss")]:
        flags = ["--spin", spin, "--state", "random:1", "--axes", axes, "--shots", 1000, "--seed", 1]
        output("simulate", *flags, "-o", folder / f"{name}.csv")
        angles = np.asarray(client.axes(axes, spin))
        counts = client.simulate("random:1", angles, 1000, spin=spin, seed=1)
        np.savez(folder / f"{name}.npz", theta=angles[:, 0], phi=angles[:, 1], counts=counts)
    client.create_run("bench", 3.5).append(folder / "small.csv")
    # libcurl would otherwise wait for leave to send a large body, which no browser does.
    headers = "\n".join([*(f"{name}: {value}" for name, value in BROWSER_HEADERS.items()), "Expect:"])
    with Web("--server", server.address) as relay:
        for work, through, route, name in [
            ("Spin 7/2 on 45 axes, CSV", front, "reconstruct", "small.csv"),
            ("The same with `--server`", relay, "reconstruct", "small.csv"),
            ("The same as `.npz`", front, "reconstruct", "small.npz"),
            ("Spin 50 on `gauss`, CSV", front, "reconstruct", "large.csv"),
            ("The same as `.npz`", front, "reconstruct", "large.npz"),
            ("A run's estimate, spin 7/2", front, "runs/bench/estimate", None),
            ("The same with `--server`", relay, "runs/bench/estimate", None),
        ]:
            told = {"BENCH_URL": f"{through.url}/v1/{route}", "BENCH_HEADERS": headers, "BENCH_SERVER": server.address}
            (run,) = native(
                "over_http", os.environ | told | {"BENCH_FILE": str(folder / name) if name else ""}
            ).values()
            peer = "Its reading and two gRPC calls" if name else "Two gRPC calls"
            row(work, peer, (run["cold_ms"], run["ours_ms"]), run["peer_ms"], 1)


def web(arguments, folder):
    print(HEADING)
    store = ["--store", folder / "web.db"]
    with Server(*store) as server, Web(*store) as front:
        calls(server, front, folder)
        ours, bare = (
            cold_and_warm(lambda given=each: front.get("/view", given, run="bench").json, 101)
            for each in (BROWSER_HEADERS, {})
        )
        row("The page's view of a run", "The same without a browser's headers", ours, bare[1], 2)
    with Web() as front:
        sizes = [front.megabytes() for _ in crowd(front, 100)]
    shown = ", ".join(f"{sizes[count - 1]:.0f} MB after {count}" for count in (1, 10, 25, 50, 100))
    print(f"\nRounds of fifty callers at once, of whom half vanish. The front holds {shown}.")
