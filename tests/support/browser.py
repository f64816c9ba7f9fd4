"""Headless Chromium, driven over its debugging protocol on loopback."""

import itertools
import json
import subprocess
import time

import websocket


class Browser:
    def __init__(self, profile):
        flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage", "--window-size=1200,900"]
        offline = [
            "--disable-background-networking",
            "--disable-component-update",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        ]
        command = [
            "chromium",
            *flags,
            *offline,
            "--no-proxy-server",
            "--remote-debugging-port=0",
            f"--user-data-dir={profile}",
        ]
        self.process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        port_file = profile / "DevToolsActivePort"
        self.wait_for(lambda: port_file.exists() and len(port_file.read_text().split()) == 2)
        port, path = port_file.read_text().split()
        self.socket = websocket.create_connection(
            f"ws://127.0.0.1:{port}{path}", suppress_origin=True, timeout=120, http_no_proxy=["127.0.0.1"]
        )
        self.numbers, self.events, self.session = itertools.count(1), [], {}
        target = self.send("Target.createTarget", url="about:blank")
        self.session = self.send("Target.attachToTarget", flatten=True, **target)
        for domain in ("Runtime", "Network", "Log"):
            self.send(f"{domain}.enable")

    @staticmethod
    def wait_for(condition):
        end = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < end, "the browser did not get there"
            time.sleep(0.05)

    def send(self, method, **parameters):
        number = next(self.numbers)
        self.socket.send(json.dumps({"id": number, "method": method, "params": parameters, **self.session}))
        while (message := json.loads(self.socket.recv())).get("id") != number:
            self.events.append(message)
        return message["result"]

    def evaluate(self, expression):
        return self.send("Runtime.evaluate", expression=expression, returnByValue=True)["result"].get("value")

    def troubles(self):
        """The scripts' exceptions and dialogs so far."""
        kinds = ("Runtime.exceptionThrown", "Page.javascriptDialogOpening")
        return [event for event in self.events if event["method"] in kinds]

    def close(self):
        self.session = {}
        self.socket.send(json.dumps({"id": 0, "method": "Browser.close"}))
        self.process.wait(60)
        self.socket.close()
