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
            assert status_of(port, "POST", "/v1/runs/planted?spin=1") == 404
            assert status_of(port, Host=f"elsewhere.test:{port}") == status_of(port, Sec_Fetch_Site="cross-site") == 403

            (tmp_path / "profile").mkdir()
            browser = Browser(tmp_path / "profile")

            try:
                browser.send("Page.navigate", url=address)
                browser.wait_for_words(f"Run {NAME}, spin 3/2: 1 batch")
                browser.wait_for(
                    lambda: browser.evaluate("sphere.getContext('2d').getImageData(320, 320, 1, 1).data[3]")
                )
                choose(browser, "target", "/etc/passwd")
                browser.wait_for_words("is not a state")
                choose(browser, "target", "cat")
                browser.wait_for_words("fidelity\t")
                choose(browser, "method", "mle")
                choose(browser, "model", "particles")
                browser.wait_for_words(f"3 particles: counts on 40 axes, {measure(1)} shots. Method: mle")
                shown = browser.evaluate("Array.from(document.images, image => image.id)")
                assert sorted(shown) == ["axes", "history", "imaginary", "real", "weights"]

                server.stop()
                browser.wait_for_words("The server is away")
                server.start()
                browser.wait_for_words(f"{measure(2)} shots")
                assert "away" not in browser.words() and "A file" not in browser.words()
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
                browser.wait_for_words("3 points of counts, 36000 shots")
                browser.wait_for_words(f"{NAME}\t")
                choose(browser, "repeats", "batch")
                browser.wait_for_words("hold the scatter between repeats")
                run.retract("r0")
                browser.wait_for_words("3 points of counts, 27000 shots")
                choose(browser, "where", "wait=0")
                browser.wait_for_words("Only rows with wait=0.")
                browser.wait_for_words("1 point of counts, 9000 shots")
                choose(browser, "where", "delay=0")
                browser.wait_for_words("only the labels")
                assert not browser.troubles()
            finally:
                browser.close()
