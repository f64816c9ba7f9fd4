import experiments as lab
import numpy as np
import pytest
from browser import Browser
from matplotlib.image import imread
from programs import output, refusal

CENTRE = "Array.from(sphere.getContext('2d').getImageData(320, 320, 1, 1).data)"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    opened = Browser(tmp_path_factory.mktemp("profile"))
    yield opened
    opened.close()


@pytest.mark.parametrize("spin, axes", [("7/2", "fibonacci:45"), ("100", "cone")])
def test_the_report_works_offline_and_its_sphere_turns(browser, tmp_path, spin, axes):
    data, page = tmp_path / "<img src=x onerror=alert(1)>.csv", tmp_path / "report.html"
    # The sphere starts out facing this direction.
    output(
        "simulate",
        "--spin",
        spin,
        "--state",
        "coherent:1.15,0.5",
        "--axes",
        axes,
        "--shots",
        10**7,
        "--seed",
        1,
        "-o",
        data,
    )
    output("reconstruct", data, "--target", "cat", "--report", page)
    assert page.stat().st_size < 5e6

    browser.events.clear()
    browser.send("Page.navigate", url=page.as_uri())
    browser.wait_for(
        lambda: browser.evaluate(
            f"location.href == '{page.as_uri()}' && document.readyState == 'complete' && {CENTRE}[3]"
        )
    )
    shown = browser.evaluate(
        "Array.from(document.images).filter(image => image.naturalWidth > 0).map(image => image.id)"
    )
    # At spin 100 the cone lies so near the equator that it is a scan too.
    scans = ["parity", "variance"] if axes == "cone" else []
    assert sorted(shown) == sorted(["axes", "eigenvalues", "husimi", "imaginary", "real", "wigner", *scans])
    text = browser.evaluate("document.body.innerText")
    assert text.splitlines()[1].startswith("fidelity") and data.name in text and "negative eigenvalue" in text
    assert "--target cat" in text and "analysed the data with spintomo" in text

    red, green, _, _ = browser.evaluate(CENTRE)
    assert red > 100 > green
    x, y = browser.evaluate("(box => [box.x + 20, box.y + 100])(sphere.getBoundingClientRect())")
    for kind, offset in (("mousePressed", 0), ("mouseMoved", 250), ("mouseReleased", 250)):
        browser.send("Input.dispatchMouseEvent", type=kind, x=x + offset, y=y, button="left", clickCount=1)
    browser.wait_for(lambda: min(browser.evaluate(CENTRE)) > 200)

    assert not [event for event in browser.events if event["method"] == "Runtime.exceptionThrown"]
    assert not [event for event in browser.events if event["params"].get("entry", {}).get("level") == "error"]
    requests = [
        event["params"]["request"]["url"] for event in browser.events if event["method"] == "Network.requestWillBeSent"
    ]
    assert [url for url in requests if not url.startswith("data:")] == [page.as_uri()]


def test_the_flat_map_is_centred_on_a_coherent_state(tmp_path):
    output("map", "wigner", "--spin", 20, "--state", "coherent:1,4", "-o", tmp_path / "w.png")
    plot = imread(tmp_path / "w.png")[64:664, 130:1330]
    rows, columns = np.nonzero(plot[..., 1] < 0.2)
    assert rows.mean() / 600 * np.pi == pytest.approx(1, abs=0.02)
    assert columns.mean() == pytest.approx(600, abs=4)
    ticks = np.nonzero(imread(tmp_path / "w.png")[670, 130:1330, 1] < 0.2)[0]
    assert abs(ticks - (600 + (np.pi - 4) / np.pi * 600)).min() < 3
    assert plot[500, 100].min() > 0.99
    assert "grid" in refusal(
        "map", "wigner", "--spin", 1, "--state", "cat", "--axes", "fibonacci:9", "-o", tmp_path / "w.png"
    )


@pytest.mark.parametrize(
    "axes, flags, pictures",
    [
        (
            [(k * np.pi / 8, np.pi / 2) for k in range(8)] + [(np.pi / 2, 0)],
            ["--method", "moments"],
            {"variance", "axes"},
        ),
        ([(np.pi / 2, k * np.pi / 13) for k in range(13)] + [(0, 0)], [], {"parity", "axes"}),
        (lab.spiral(42), [], {"weights", "axes"}),
    ],
)
def test_the_report_of_an_ensemble_shows_its_scan(tmp_path, axes, flags, pictures):
    np.savetxt(tmp_path / "axes.csv", axes, header="theta phi")
    counts = output(
        "simulate", "--particles", 6, "--state", "twisted:0.2", "--axes", tmp_path / "axes.csv", "--shots", 500
    )
    printed = output("reconstruct", "-", *flags, "--report", tmp_path / "a.html", input=counts)
    assert all(f'<img id="{name}"' in (tmp_path / "a.html").read_text() for name in pictures)
    is_complete = "weights" in pictures
    assert ("Re rho" in printed) == is_complete and printed.count("Not determined") == (not is_complete)
