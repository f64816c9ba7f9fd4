import http.client
import subprocess

import numpy as np
import spintomo
from browser import Browser
from programs import Server, ended_afterwards
from sweeps import repeated_sweep

NAME = "<img src=x onerror=alert(1)>"


def status_of(port, method="GET", path="/runs", **headers):
    connection = http.client.HTTPConnection("127.0.0.1", port)
    connection.request(method, path, headers={name.replace("_", "-"): value for name, value in headers.items()})
    return connection.getresponse().status


def wait_for(browser, words):
    browser.wait_for(lambda: words in (browser.evaluate("document.body.innerText") or ""))


def choose(browser, name, value):
    field = f"choices.elements.{name}"
    browser.evaluate(f"{field}.value = '{value}'; {field}.dispatchEvent(new Event('change', {{bubbles: true}}))")


def test_the_page_follows_a_run_and_outlasts_its_server(tmp_path):
    with Server("--store", tmp_path / "runs.db") as server:
        client = spintomo.Client(server.address)
        run, axes = client.create_run(NAME, 1.5), np.asarray(client.axes("fibonacci:20", 1.5))

        def measure(seed):
            return run.append(axes, client.simulate("cat", axes, 100, spin=1.5, seed=seed)).shot_count

        measure(0)
        command = ["spintomo", "dashboard", "--server", server.address, "--port", "0"]
        with ended_afterwards(command, stdout=subprocess.PIPE, text=True) as dashboard:
            address = dashboard.stdout.readline().strip()
            port = int(address.split(":")[-1].strip("/"))
            assert status_of(port) == 200 and status_of(port, "POST") == 405
            assert status_of(port, Host=f"elsewhere.test:{port}") == status_of(port, Sec_Fetch_Site="cross-site") == 403

            (tmp_path / "profile").mkdir()
            browser = Browser(tmp_path / "profile")

            try:
                browser.send("Page.navigate", url=address)
                wait_for(browser, f"Run {NAME}, spin 3/2: 1 batch")
                browser.wait_for(
                    lambda: browser.evaluate("sphere.getContext('2d').getImageData(320, 320, 1, 1).data[3]")
                )
                choose(browser, "target", "/etc/passwd")
                wait_for(browser, "is not a state")
                choose(browser, "target", "cat")
                wait_for(browser, "fidelity\t")
                choose(browser, "method", "mle")
                choose(browser, "model", "particles")
                wait_for(browser, f"3 particles: counts on 40 axes, {measure(1)} shots. Method: mle")
                shown = browser.evaluate("Array.from(document.images, image => image.id)")
                assert sorted(shown) == ["axes", "history", "imaginary", "real", "weights"]

                server.stop()
                wait_for(browser, "The server is away")
                server.start()
                wait_for(browser, f"{measure(2)} shots")
                assert "away" not in browser.evaluate("document.body.innerText")
                assert not browser.troubles()
                asked = [
                    event["params"]["request"]["url"]
                    for event in browser.events
                    if event["method"] == "Network.requestWillBeSent"
                ]
                assert all(url.startswith((address, "data:")) for url in asked)
            finally:
                browser.close()


def test_the_page_follows_a_series_and_sees_a_retraction(tmp_path):
    with Server("--store", tmp_path / "runs.db") as server:
        run = spintomo.Client(server.address).create_run("decay", 0.5)
        for name, rows in repeated_sweep().groupby("run"):
            run.append(rows.replace({"wait": {10: NAME}}), labels="wait", ignore="run", batch_id=name)
        command = ["spintomo", "dashboard", "--server", server.address, "--port", "0", "--by", "wait"]
        with ended_afterwards(command, stdout=subprocess.PIPE, text=True) as dashboard:
            (tmp_path / "profile").mkdir()
            browser = Browser(tmp_path / "profile")
            try:
                browser.send("Page.navigate", url=dashboard.stdout.readline().strip())
                wait_for(browser, "3 points of counts, 36000 shots")
                wait_for(browser, f"{NAME}\t")
                choose(browser, "repeats", "batch")
                wait_for(browser, "hold the scatter between repeats")
                run.retract("r0")
                wait_for(browser, "3 points of counts, 27000 shots")
                choose(browser, "where", "wait=0")
                wait_for(browser, "Only rows with wait=0.")
                wait_for(browser, "1 point of counts, 9000 shots")
                choose(browser, "where", "delay=0")
                wait_for(browser, "only the labels")
                assert not browser.troubles()
            finally:
                browser.close()
