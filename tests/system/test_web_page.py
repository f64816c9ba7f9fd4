"""The page, in Chromium. All data are simulated."""

import json

import numpy as np
import pandas as pd
import pytest
from browser import Browser
from numpy.testing import assert_allclose
from programs import Server, free_port, gauge, output, wait_until
from sweeps import sweep
from web import Web, long_search, matrix

MARKUP = "<img src=x onerror=alert(1)>"
# A spin 1/2 with the Bloch vector (0.2, -0.4, 0.6), in words that need settling.
ODD_FILE = f"""tilt,turn,result,hits,{MARKUP}
0,0,0.5,80,a\n0,0,-0.5,20,a\n0.5,0,0.5,60,a\n0.5,0,-0.5,40,a\n0.5,0.5,0.5,30,a\n0.5,0.5,-0.5,70,a
"""
RHO = np.array([[0.8, 0.1 + 0.2j], [0.1 - 0.2j, 0.2]])


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    with Web("--store", tmp_path_factory.mktemp("web") / "runs.db") as running:
        yield running


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    opened = Browser(tmp_path_factory.mktemp("profile"))
    yield opened
    opened.close()


@pytest.fixture
def browser(chromium):
    """No test may end with a script's exception, a breach of the page's policy, or a request beyond loopback."""
    chromium.events.clear()
    yield chromium
    chromium.send("Page.navigate", url="about:blank")
    assert not chromium.troubles()
    assert not [each for each in chromium.heard("Log.entryAdded") if each["entry"]["source"] == "security"]
    asked = [each["request"]["url"] for each in chromium.heard("Network.requestWillBeSent")]
    assert all(url.startswith(("http://127.0.0.1:", "data:", "blob:")) for url in asked)


def visit(browser, web, path=None):
    browser.send("Page.navigate", url=web.url)
    browser.wait_for_words("A gate on a qutrit")
    if path is not None:
        browser.drop(path)


def wait_for_command(browser, ending):
    command = "!result.hidden && document.getElementById('same-command').textContent"
    browser.wait_for(lambda: (browser.evaluate(command) or "").endswith(ending))


def test_a_file_is_settled_reconstructed_and_downloaded_by_keyboard_alone(browser, web, tmp_path):
    (tmp_path / "odd.csv").write_text(ODD_FILE)
    browser.send("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(tmp_path))
    visit(browser, web)
    browser.tab_to("Drop a measurement file")
    browser.choose_files(tmp_path / "odd.csv")
    browser.wait_for_words("no header names a direction")
    for field, column in {"θ": "tilt", "φ": "turn", "outcome m": "result", "count": "hits"}.items():
        browser.tab_to(field)
        browser.type(column)
    browser.press("Enter")
    browser.wait_for_words("The result rests on a guess")
    assert f"{MARKUP}\tignored" in browser.words() and "--" not in browser.evaluate("doubts.innerText")
    browser.tab_to("Angle unit: pi")
    browser.press("Enter")
    wait_for_command(browser, "odd.csv --columns theta=tilt,phi=turn,m=result,count=hits --angle-unit pi")
    assert "guess" not in browser.words()

    browser.tab_to("Target")
    browser.type("dicke:1/2")
    browser.press("Enter")
    browser.wait_for_words("fidelity\t0.80")
    for link, name in [("ρ (.npy)", "odd-rho.npy"), ("JSON", "odd-result.json"), ("Report", "odd-report.html")]:
        browser.tab_to(link)
        browser.press("Enter")
        browser.wait_for((tmp_path / name).exists)
    assert_allclose(np.load(tmp_path / "odd-rho.npy"), RHO, atol=1e-12)
    assert_allclose(matrix(json.loads((tmp_path / "odd-result.json").read_text())["rho"]), RHO, atol=1e-12)
    assert "--angle-unit pi --target dicke:1/2" in (tmp_path / "odd-report.html").read_text()

    browser.tab_to("W on the sphere")
    before = browser.evaluate("document.activeElement.toDataURL()")
    browser.press("ArrowDown")
    assert browser.evaluate("document.activeElement.toDataURL()") != before


def test_a_dropped_sweep_becomes_a_series_and_the_next_file_starts_afresh(browser, web, tmp_path):
    with pd.ExcelWriter(tmp_path / f"{MARKUP}.xlsx") as book:
        sweep().iloc[:3, 1:].to_excel(book, sheet_name="test", index=False)
        sweep().to_excel(book, sheet_name="decay", index=False)
    visit(browser, web, tmp_path / f"{MARKUP}.xlsx")
    browser.wait_for_words("holds data too")
    browser.tab_to("Sheet or group")
    browser.type("decay")
    browser.press("Enter")
    browser.wait_for_words("splits the data")
    browser.tab_to("A result for each: wait")
    browser.press("Enter")
    wait_for_command(browser, f"'{MARKUP}.xlsx::decay' --by wait")
    assert browser.evaluate("series.rows.length") == 4 and "Table (.csv)" in browser.words()

    sweep().iloc[:3, 1:].to_csv(tmp_path / "one.csv", index=False)
    browser.drop(tmp_path / "one.csv")
    wait_for_command(browser, "reconstruct one.csv")
    (tmp_path / "up.txt").write_text("1\n0\n")
    browser.tab_to("Target from a file")
    browser.choose_files(tmp_path / "up.txt")
    wait_for_command(browser, "--target up.txt")
    browser.tab_to("Take back Target")
    browser.press("Enter")
    wait_for_command(browser, "reconstruct one.csv")


@pytest.mark.parametrize(
    ("example", "figure"),
    [("A cat state", "fidelity\t"), ("20 squeezed atoms", "squeezing_db\t"), ("A gate", "process_fidelity\t")],
)
def test_an_example_gives_its_figure_without_a_warning(browser, web, example, figure):
    visit(browser, web)
    browser.tab_to(example)
    browser.press("Enter")
    browser.wait_for_words(figure)
    assert "simulated-" in browser.words() and browser.evaluate("analysis.querySelector('.warning')") is None


def test_a_dropped_gate_offers_to_be_read_as_one(browser, web, tmp_path):
    output(
        "simulate",
        "--spin",
        0.5,
        "--gate",
        "I",
        "--axes",
        "gauss",
        "--shots",
        99,
        "--seed",
        1,
        "-o",
        tmp_path / "a.csv",
    )
    visit(browser, web, tmp_path / "a.csv")
    browser.wait_for_words("says what was prepared")
    browser.evaluate("doubts.querySelector('button').click()")
    wait_for_command(browser, "spintomo process a.csv")
    assert "Choi matrix (.npy)" in browser.words() and "says what was prepared" not in browser.words()


def test_long_work_shows_a_bar_and_can_be_cancelled(browser, tmp_path):
    data, flags = long_search()
    (tmp_path / "large.npz").write_bytes(data)
    metrics = f"127.0.0.1:{free_port()}"
    with Server("--metrics", metrics) as server, Web("--server", server.address) as web:
        visit(browser, web, tmp_path / "large.npz")
        browser.wait_for_words("Model and target")
        for name, value in flags.items():
            field = f"analysis.querySelector('[name={name}]')"
            browser.evaluate(f"{field}.value = '{value}'; {field}.dispatchEvent(new Event('change'))")
        browser.wait_for(
            lambda: browser.evaluate("!working.hidden && bar.position >= 0 && /lower end/.test(activity.innerText)")
        )
        browser.press("Escape")
        browser.wait_for_words("Cancelled")
        wait_until(lambda: gauge(metrics, "running_computations") == 0)
        assert browser.evaluate("working.hidden && result.hidden && document.activeElement === again")


def test_the_runs_are_followed_once_the_token_is_given(browser, keys, tmp_path):
    flags = ["--store", tmp_path / "runs.db", "--token-file", keys / "token", "--read-token-file", keys / "read"]
    with Web(*flags) as web:
        owner, rows = {"Authorization": "Bearer correct-horse"}, sweep().iloc[:3, 1:].to_csv(index=False)
        web.post("/v1/runs/monday", None, owner, spin=0.5)
        web.post("/v1/runs/monday/batches", rows, owner)
        visit(browser, web)
        browser.tab_to("Stored runs")
        browser.press("Enter")
        for token in ("wrong", "looking-glass"):
            browser.wait_for(lambda: browser.evaluate("!token.hidden && document.activeElement.name == 'token'"))
            browser.type(token)
            browser.press("Enter")
        browser.wait_for_words("Run monday, spin 1/2: 1 batch")
        web.post("/v1/runs/monday/batches", rows, owner)
        browser.wait_for_words("2 batches")

        browser.evaluate("sessionStorage.clear()")
        browser.send("Page.navigate", url="about:blank")
        browser.send("Page.navigate", url=f"{web.url}/#part=runs&token=looking-glass")
        browser.wait_for_words("2 batches")
        assert "glass" not in browser.evaluate("location.href")
