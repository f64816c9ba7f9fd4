"""Runs what the manual tells its readers to run."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from programs import Server

ROOT = Path(__file__).parents[2]


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), flags=re.S)
    assert found
    return "\n".join(found)


def test_the_tutorial_runs(tmp_path):
    script = blocks("docs/tutorial.md", "sh")
    done = subprocess.run(["bash", "-euo", "pipefail", "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "fix 64 of 64" in done.stdout and re.search(r"^fidelity .*\[", done.stdout, flags=re.M)
    assert (tmp_path / "report.html").exists()


def test_the_python_page_runs(tmp_path):
    with Server() as server:
        script = blocks("docs/python.md", "python").replace("lab-pc:50051", server.address)
        done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "fidelity" in done.stdout


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=os.path.basename)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
