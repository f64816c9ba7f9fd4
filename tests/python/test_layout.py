"""The floors of the sources."""

import ast
import graphlib
import shutil
import subprocess
from pathlib import Path

import pytest
import spintomo

ROOT = Path(__file__).parents[2]


def imported_by(module):
    """The package's own modules, also where only a type checker imports them."""
    for node in ast.walk(ast.parse(module.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level == 1:
            yield from [node.module] if node.module else [name.name for name in node.names]


def test_the_packages_modules_import_in_no_circle():
    graph = {module.stem: set(imported_by(module)) for module in Path(spintomo.__file__).parent.glob("*.py")}
    order = list(graphlib.TopologicalSorter(graph).static_order())
    assert order.index("_display") < order.index("_results") < order.index("_client")


@pytest.mark.parametrize(
    ("file", "header"),
    [
        ("core/src/model/model.cc", '"statistics/sample.h"'),
        ("core/src/plan/plan.cc", "<grpcpp/grpcpp.h>"),
        ("server/src/wire/results.cc", '"runs/runs.h"'),
        ("server/src/stray.cc", "<vector>"),
        ("client/src/calls/client.cc", '"pictures/chart.h"'),
        ("client/cli/main.cc", '"spintomo/reconstruct.h"'),
    ],
)
def test_the_check_of_the_floors_names_a_file_that_breaks_them(file, header, tmp_path):
    for part in ("core", "server", "client/src", "client/cli", "client/include"):
        shutil.copytree(ROOT / part, tmp_path / part)
    (tmp_path / file).write_text(f"#include {header}\n")
    done = subprocess.run([ROOT / "scripts/check-layers.sh", tmp_path], capture_output=True, text=True)
    assert done.returncode == 1 and [line.split(":")[0].split()[0] for line in done.stdout.splitlines()] == [file]
