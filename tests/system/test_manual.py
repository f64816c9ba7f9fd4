"""Runs what the manual tells its readers to run, and compares what it shows with what the product gives."""

import os
import re

import pytest
from examples import PAGES, ROOT, outputs_of, rerun, shown_output
from programs import Server
from references import REFERENCES

MARKDOWN = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
NUMBER = r"[-+]?\d+(?:\.\d+)?(?:e[-+]\d+)?"


@pytest.mark.parametrize("page", PAGES, ids=os.path.basename)
def test_an_example_prints_what_the_manual_shows(page, tmp_path):
    """Rounding can change a seed's draws on another processor. So the words must be the same, and the figures agree
    within their errors."""
    texts = [shown_output(text, page.suffix) for text in (page.read_text(), rerun(page, tmp_path))]
    shown, given = (re.sub(NUMBER, "#", text).split() for text in texts)
    assert shown == given
    shown, given = (re.findall(rf"({NUMBER}) ± ({NUMBER})", text) for text in texts)
    assert shown
    for (value, error), (new_value, new_error) in zip(shown, given):
        assert float(new_value) == pytest.approx(float(value), abs=5 * float(error))
        assert float(new_error) == pytest.approx(float(error), rel=0.5)


def test_the_python_page_runs(tmp_path):
    with Server() as server:
        page = (ROOT / "docs/python.md").read_text().replace("lab-pc:50051", server.address)
        assert "fidelity" in "".join(outputs_of(page, tmp_path))


@pytest.mark.parametrize("path", REFERENCES)
def test_the_references_are_up_to_date(path):
    assert (ROOT / path).read_text() == REFERENCES[path](), "run ./run manual"


def test_every_quantity_and_warning_is_explained(client):
    page, counts = (
        (ROOT / "docs/quantities.md").read_text(),
        client.simulate("twisted:0.2", "gauss", 99, spin=2, seed=1),
    )
    names = set()
    for options in ({}, {"particles": 4, "calibrate": "area,detuning"}):
        names |= client.reconstruct(
            client.axes("gauss", 2), counts, method="mle", target="cat", **options
        ).quantities.keys()
    for source in (ROOT / "core/src").rglob("*.cc"):
        names |= set(re.findall(r'"([A-Z]+_[A-Z_]+|DRIFT)"', source.read_text()))
    assert {"symmetric_weight", "POOR_FIT"} < names
    assert [name for name in names if f"`{re.sub('_[xyz]{2}$', '_xx', name)}`" not in page] == []


@pytest.mark.parametrize("page", MARKDOWN, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    prose = re.sub("```.*?```", "", page.read_text(), flags=re.S)
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        headings = re.findall(r"^#+ (.*)", target.read_text(), flags=re.M) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], (name, anchor)


@pytest.mark.parametrize("page", MARKDOWN[1:], ids=lambda page: str(page.relative_to(ROOT)))
def test_a_page_opens_with_the_question_that_it_answers(page):
    assert "?" in page.read_text().split("\n\n")[1]
