"""Rewrites all that the manual takes from the product: the examples' output, the pictures and the references."""

import base64
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import spintomo
from browser import Browser
from examples import PAGES, ROOT, rerun
from matplotlib.figure import Figure
from programs import Server, ended_afterwards
from references import REFERENCES
from web import Web

PICTURES = ROOT / "docs/pictures"


def save_screen(browser, name):
    (PICTURES / name).write_bytes(base64.b64decode(browser.send("Page.captureScreenshot")["data"]))


def photograph(browser, address, name, ready="document.readyState == 'complete'"):
    browser.send("Emulation.setDeviceMetricsOverride", width=1100, height=900, deviceScaleFactor=1, mobile=False)
    browser.send("Emulation.setScrollbarsHidden", hidden=True)
    browser.send("Page.navigate", url=address)
    browser.wait_for(lambda: browser.evaluate(f"location.href.startsWith('{address}') && {ready}"))
    save_screen(browser, name)


def renew_example(page, folder, browser):
    """A picture on the page is the file of that name that the example wrote, or the top of such a report."""
    page.write_text(rerun(page, folder))
    for name in re.findall(r"\]\(\.\./pictures/([\w.-]+)\)", page.read_text()):
        if (folder / name).exists():
            shutil.copy(folder / name, PICTURES)
        else:
            photograph(browser, (folder / name).with_suffix(".html").resolve(strict=True).as_uri(), name)


def photograph_dashboard(browser):
    with Server() as server, spintomo.Client(server.address) as client:
        run, axes = client.create_run("simulated-cat", "7/2"), client.axes("fibonacci:45", "7/2")
        for seed in range(12):
            run.append(axes, client.simulate("cat", axes, 50, spin="7/2", contrast_loss=0.002, seed=seed))
        command = ["spintomo", "dashboard", "--server", server.address, "--port", "0", "--target", "cat"]
        with ended_afterwards(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as dashboard:
            ready = "document.querySelector('#course img') != null"
            photograph(browser, dashboard.stdout.readline().strip(), "dashboard.png", ready)


def photograph_page(browser):
    with Web() as web:
        browser.send("Emulation.setDeviceMetricsOverride", width=1100, height=1400, deviceScaleFactor=1, mobile=False)
        browser.send("Page.navigate", url=web.url)
        browser.wait_for_words("A cat state")
        browser.evaluate("examples.children[0].click()")
        browser.wait_for_words("fidelity\t")
        browser.wait_for(
            lambda: browser.evaluate(
                "report.querySelector('canvas').getContext('2d').getImageData(320, 320, 1, 1).data[3]"
            )
        )
        save_screen(browser, "page.png")


def draw_pulse_and_axis():
    def flat(points):
        """Seen from a little above the equator."""
        x, y, z = np.transpose(points)
        return 0.92 * y - 0.39 * x, 0.95 * z - 0.3 * (0.92 * x + 0.39 * y)

    def at(theta, phi):
        return np.stack(
            np.broadcast_arrays(np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)), -1
        )

    def arrow(plot, end, label, colour, start=(0, 0, 0)):
        plot.annotate("", flat(end), flat(start), arrowprops={"arrowstyle": "-|>", "color": colour, "shrinkA": 0})
        plot.text(*flat(1.14 * np.array(end)), label, color=colour, ha="center", va="center")

    theta, phi, turn = 0.95, 1.15, np.linspace(0, 1, 100)
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    wanted, pulse, counts = figure.subplots(1, 3)
    for plot, title in ((wanted, "1. Choose an axis n"), (pulse, "2. A pulse turns n onto z")):
        plot.plot(np.cos(2 * np.pi * turn), np.sin(2 * np.pi * turn), *flat(at(np.pi / 2, 2 * np.pi * turn)), c="0.8")
        plot.set(title=title, aspect=1, xlim=(-1.45, 1.45), ylim=(-1.1, 1.4))
        plot.axis("off")
        for end, label in zip(1.2 * np.eye(3), "xyz"):
            arrow(plot, end, label, "0.4")
        arrow(plot, at(theta, phi), "n", "C0")
    wanted.plot(*flat([at(theta, phi), at(theta, phi) * (1, 1, 0), (0, 0, 0)]), ":", c="C0")
    for arc, label in ((at(theta * turn, phi), "θ"), (at(np.pi / 2, phi * turn), "φ")):
        wanted.plot(*flat(0.4 * arc), c="C0")
        wanted.text(*flat((0.55 if label == "θ" else 0.75) * arc[50]), label, c="C0", ha="center", va="center")
    pulse.plot(*flat(at(theta * turn, phi)), c="C3")
    arrow(pulse, at(0, phi), "", "C3", at(0.1, phi))
    pulse.text(*flat(1.1 * at(theta / 2, phi)), "area θ", c="C3", bbox={"fc": "w", "lw": 0, "pad": 1})
    arrow(pulse, at(np.pi / 2, phi - np.pi / 2), "", "C3")
    pulse.text(-0.72, -0.48, "drive, at the\nphase φ − π/2", c="C3", va="top", ha="center", bbox={"fc": "w", "lw": 0})
    counts.bar(3.5 - np.arange(8), spintomo.simulate("cat", (theta, phi), 500, spin=3.5, seed=1)[0])
    counts.set(title="3. Measure Jz, and count", xlabel="outcome m", ylabel="simulated shots", xticks=(-3.5, 0, 3.5))
    figure.savefig(PICTURES / "pulse-and-axis.png", dpi=110)


def main(scratch):
    for name in [name for name in os.environ if name.startswith("SPINTOMO_")]:
        del os.environ[name]
    os.environ["XDG_DATA_HOME"] = str(scratch)
    for path, write in REFERENCES.items():
        (ROOT / path).write_text(write())
    draw_pulse_and_axis()
    browser = Browser(scratch / "profile")
    try:
        for page in PAGES:
            (scratch / page.stem).mkdir()
            renew_example(page, scratch / page.stem, browser)
        photograph_dashboard(browser)
        photograph_page(browser)
    finally:
        browser.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
