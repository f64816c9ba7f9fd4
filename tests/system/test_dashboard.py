import http.client
import subprocess

import numpy as np
import spintomo
from browser import Browser
from programs import Server, ended_afterwards

NAME = "<img src=x onerror=alert(1)>"


def status_of(port, method="GET", path="/runs", **headers):
    connection = http.client.HTTPConnection("127.0.0.1", port)
    connection.request(method, path, headers={name.replace("_", "-"): value for name, value in headers.items()})
    return connection.getresponse().status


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

            def wait_for(words):
                browser.wait_for(lambda: words in (browser.evaluate("document.body.innerText") or ""))

            def choose(name, value):
                field = f"choices.elements.{name}"
                browser.evaluate(
                    f"{field}.value = '{value}'; {field}.dispatchEvent(new Event('change', {{bubbles: true}}))"
                )

            try:
                browser.send("Page.navigate", url=address)
                wait_for(f"Run {NAME}, spin 3/2: 1 batch")
                browser.wait_for(
                    lambda: browser.evaluate("sphere.getContext('2d').getImageData(320, 320, 1, 1).data[3]")
                )
                choose("target", "/etc/passwd")
                wait_for("is not a state")
                choose("target", "cat")
                wait_for("fidelity\t")
                choose("method", "mle")
                choose("model", "particles")
                wait_for(f"3 particles: counts on 40 axes, {measure(1)} shots. Method: mle")
                shown = browser.evaluate("Array.from(document.images, image => image.id)")
                assert sorted(shown) == ["axes", "history", "imaginary", "real", "weights"]

                server.stop()
                wait_for("The server is away")
                server.start()
                wait_for(f"{measure(2)} shots")
                assert "away" not in browser.evaluate("document.body.innerText")
                assert not [
                    event
                    for event in browser.events
                    if event["method"] in ("Runtime.exceptionThrown", "Page.javascriptDialogOpening")
                ]
                asked = [
                    event["params"]["request"]["url"]
                    for event in browser.events
                    if event["method"] == "Network.requestWillBeSent"
                ]
                assert all(url.startswith((address, "data:")) for url in asked)
            finally:
                browser.close()
