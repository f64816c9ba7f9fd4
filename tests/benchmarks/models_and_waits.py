"""What the other models cost beside the plain one, and how long a lab waits. All data are simulated."""

import itertools
import os
import statistics
import threading
import time
from pathlib import Path

import numpy as np
import spintomo
from programs import Server, output
from timing import HEADING, cold_and_warm, milliseconds, row


def models(arguments, folder):
    print(HEADING)
    turns = itertools.count(1)
    with spintomo.Client.local() as client:

        def on_new_axes(axes, counts, **options):
            return cold_and_warm(lambda: client.reconstruct(axes + (0, 1e-3 * next(turns)), counts, **options), 7)

        axes = np.asarray(client.axes("fibonacci:346", 10))
        counts = client.simulate("twisted:0.1", axes, 1000, particles=20, depolarise=0.02, seed=1)
        plain = on_new_axes(axes, counts, method="mle")[1]
        row(
            "`mle`, 20 particles, 346 new axes",
            "`mle` of one spin",
            on_new_axes(axes, counts, method="mle", particles=20),
            plain,
            20,
        )

        axes, ket = (
            np.asarray(client.axes("fibonacci:303", 25)),
            np.random.default_rng(1).normal(size=102).view(complex),
        )
        counts = client.simulate(
            0.98 * np.outer(ket, ket.conj()) / np.vdot(ket, ket) + 0.02 * np.eye(51) / 51, axes, 1000, seed=1
        )
        plain = on_new_axes(axes, counts, target=ket)[1]
        for work, options in [
            ("`--calibrate area,detuning`", {"calibrate": "area,detuning"}),
            ("One adapted fidelity", {"error_bars": "adapted", "quantities": "fidelity"}),
        ]:
            row(
                f"{work}, spin 25, 303 new axes",
                "The default analysis",
                on_new_axes(axes, counts, target=ket, **options),
                plain,
                10,
            )

    data, rng = folder / "shots.csv", np.random.default_rng(1)
    np.savetxt(
        data,
        np.c_[np.repeat(np.arange(20) * np.pi / 20, 50_000), np.zeros(10**6), rng.normal(0, 50, 10**6)],
        "%.6g",
        ",",
        header="theta,phi,m",
    )
    flags = (data, "--particles", 10_000, "--method", "moments")
    reading = cold_and_warm(lambda: output("read", *flags, "--wire", "-o", os.devnull), 5)[1]
    row(
        "The command for the moments of a million shots",
        "Only reading them",
        cold_and_warm(lambda: output("reconstruct", *flags), 5),
        reading,
        2,
    )


def _updates(client, run, axes, passes):
    for seed in range(run.info().batch_count, passes):
        run.append(axes, client.simulate("cat", axes, 10, spin=8, seed=seed))
    times = []
    for seed in range(16):
        run.append(axes, client.simulate("cat", axes, 10, spin=8, seed=10**6 + passes + seed))
        times.append(milliseconds(lambda: run.estimate(target="cat")))
    return times[0], statistics.median(times[1:])


def _watched(server, client, watchers):
    """The server's processor time while a run of spin 25 grows by ten batches."""

    def used():
        return (
            sum(map(int, Path(f"/proc/{server.process.pid}/stat").read_text().split()[13:15]))
            * 1e3
            / os.sysconf("SC_CLK_TCK")
        )

    def watch():
        next(result for result in run.watch(method="mle", interval=0.2) if result.axis_count == 10 * len(axes))

    run, axes = client.create_run(f"watched by {watchers}", 25), np.asarray(client.axes("fibonacci:303", 25))
    batches = [client.simulate("random:1,3", axes, 100, spin=25, seed=seed) for seed in range(10)]
    threads, start = [threading.Thread(target=watch) for _ in range(watchers)], used()
    for thread in threads:
        thread.start()
    for counts in batches:
        run.append(axes, counts)
        time.sleep(0.5)
    for thread in threads:
        thread.join()
    return used() - start


def _paced_stream(client):
    grid = client.axes("gauss", 50)
    axes, last = np.asarray(grid), []
    counts = client.simulate("cat", axes, 100, spin=50, seed=1)

    def batches(pause):
        for first in range(0, len(axes), 201):
            time.sleep(pause)
            yield spintomo.Batch(
                axes[first : first + 201], counts[first : first + 201], weights=grid.weights[first : first + 201]
            )
        last.append(time.perf_counter())

    waits = [
        client.reconstruct_stream(batches(0.01), rho_only=True) and 1e3 * (time.perf_counter() - last[-1])
        for _ in range(6)
    ]
    whole = cold_and_warm(lambda: client.reconstruct_stream(batches(0), rho_only=True), 5)[1]
    row(
        "The wait after a paced stream's last batch",
        "The whole stream, unpaced",
        (waits[0], statistics.median(waits[1:])),
        whole,
        0.1,
    )


def waits(arguments, folder):
    print(HEADING)
    with Server("--store", folder / "runs.db") as server, spintomo.Client(server.address) as client:
        run, axes = client.create_run("long", 8), np.asarray(client.axes("fibonacci:99", 8))
        early = _updates(client, run, axes, 10)[1]
        row("An update after 3,000 passes over 99 axes", "One after 10", _updates(client, run, axes, 3000), early, 2)
        one, many = _watched(server, client, 1), _watched(server, client, 20)
        row("The server's processor time for 20 watchers", "That for one", (many, many), one, 2)
        _paced_stream(client)
        axes = np.asarray(client.axes("fibonacci:1503", 250))
        first, second, uneven = (
            client.simulate("twisted:0.02", axes, shots, spin=250) for shots in (200, 300, 290 + np.arange(1503) % 21)
        )
        new = milliseconds(lambda: client.reconstruct(axes, first, rho_only=True))
        for work, counts, target in (
            ("Spin 250 on 1,503 axes seen before", second, 0.1),
            ("The same with shots that vary by 3%", uneven, 0.5),
        ):
            row(
                work,
                "The first time",
                cold_and_warm(lambda c=counts: client.reconstruct(axes, c, rho_only=True), 3),
                new,
                target,
            )
