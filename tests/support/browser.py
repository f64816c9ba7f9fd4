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

    def words(self):
        return self.evaluate("document.body.innerText") or ""

    def wait_for_words(self, words):
        self.wait_for(lambda: words in self.words())

    def press(self, key):
        code = {"Tab": 9, "Enter": 13, "Escape": 27, "ArrowDown": 40}[key]
        for kind in ("keyDown", "keyUp"):
            text = "\r" if key == "Enter" else ""
            self.send("Input.dispatchKeyEvent", type=kind, key=key, windowsVirtualKeyCode=code, text=text)

    def type(self, words):
        self.send("Input.insertText", text=words)

    def tab_to(self, words):
        """Presses Tab until the name of what has the focus begins with these words."""
        name = "(it => it.ariaLabel ?? (it.labels?.[0] ?? it).innerText)(document.activeElement)"
        for _ in range(100):
            self.press("Tab")
            if self.evaluate("document.activeElement != document.body") and self.evaluate(name).startswith(words):
                return
        raise AssertionError(f"the keyboard does not reach {words!r}")

    def choose_files(self, *paths):
        """In the field that has the focus."""
        field = self.send("Runtime.evaluate", expression="document.activeElement")["result"]["objectId"]
        self.send("DOM.setFileInputFiles", files=list(map(str, paths)), objectId=field)

    def drop(self, path):
        data = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
        for kind in ("dragEnter", "dragOver", "drop"):
            self.send("Input.dispatchDragEvent", type=kind, x=20, y=20, data=data)

    def heard(self, method):
        return [event["params"] for event in self.events if event["method"] == method]

    def troubles(self):
        """The scripts' exceptions and dialogs so far."""
        kinds = ("Runtime.exceptionThrown", "Page.javascriptDialogOpening")
        return [event for event in self.events if event["method"] in kinds]

    def close(self):
        self.session = {}
        self.socket.send(json.dumps({"id": 0, "method": "Browser.close"}))
        self.process.wait(60)
        self.socket.close()
