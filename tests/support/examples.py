"""Runs the examples of a page of the manual, as a reader would.

Every `sh` and `python` block of the page runs, in order and in one folder. A `text` block after one is its output.
"""

import json
import re
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "docs/tutorial.md", *sorted((ROOT / "docs/examples").iterdir())]
BLOCK = re.compile(r"(```(sh|python)\n(.*?)```\n)(?:\n```text\n(.*?)```\n)?", flags=re.S)
SESSION = """
import contextlib, io, json, subprocess, sys
names, outputs = {}, []
for language, code in json.load(sys.stdin):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        if language == "python":
            exec(code, names)
        else:
            done = subprocess.run(["bash", "-euc", code], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
            assert done.returncode == 0, done.stdout
            print(done.stdout, end="")
    outputs.append(printed.getvalue())
json.dump(outputs, sys.stdout)
"""


def outputs_of(text, folder):
    blocks = [match.group(2, 3) for match in BLOCK.finditer(text)]
    assert blocks
    done = subprocess.run(
        [sys.executable, "-c", SESSION], input=json.dumps(blocks), cwd=folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def rerun(page, folder):
    """The page's text with the output that it gives now."""
    if page.suffix == ".ipynb":
        notebook = nbformat.read(page, 4)
        nbclient.execute(notebook, cwd=folder, record_timing=False, coalesce_streams=True)
        del notebook.metadata["language_info"]
        return nbformat.writes(notebook) + "\n"
    outputs = iter(outputs_of(page.read_text(), folder))

    def renewed(match):
        printed = next(outputs)
        return match[1] + ("" if match[4] is None else f"\n```text\n{printed}```\n")

    return BLOCK.sub(renewed, page.read_text())


def shown_output(text, suffix):
    if suffix != ".ipynb":
        return "".join(match[4] or "" for match in BLOCK.finditer(text))
    outputs = [output for cell in nbformat.reads(text, 4).cells for output in cell.get("outputs", [])]
    return "\n".join(output.get("text") or output.data["text/plain"] for output in outputs)
