"""The import contracts leave nothing out, and the manual's examples keep to them."""

import graphlib
import os
import re
import shutil
import subprocess
import sys
import tomllib

import grimp

from tests.support import ROOT

SHOW_THE_PAGE = """
from importlinter.cli import lint_imports
from components.frame.outline import outline
from components.frame.view import open_view
from components.link import Address

assert lint_imports(no_cache=True) == 0
for block in outline(open_view(Address.parse("/spread?trim=0.25")), 0).blocks:
    print(type(block).__name__, getattr(block, "text", ""))
"""


def test_every_module_has_a_layer_and_none_imports_itself_in_the_end():
    graph = grimp.build_graph("components", "engine", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    graphlib.TopologicalSorter(imports).prepare()  # raises on a circle, even one only for type checkers

    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["importlinter"][
        "contracts"
    ]
    (rows,) = (contract["layers"] for contract in contracts if contract.get("containers") == ["components"])
    layered = tuple(f"components.{name}." for name in re.findall(r"[\w.]+", " ".join(rows)))
    modules = {m for m in graph.find_descendants("components") if not graph.find_children(m)}
    assert {module for module in modules if not f"{module}.".startswith(layered)} == set()


def test_the_manuals_analysis_and_page_run_and_keep_the_contracts(tmp_path):
    for folder in ("components", "engine", "oneprice", "data", "assets"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    examples = re.findall(
        r"(?s)```python\n# (\S+)\n(.*?)```", (ROOT / "docs/contributing.md").read_text("utf-8")
    )
    assert len(examples) == 3
    for path, code in examples:
        (tmp_path / path).parent.mkdir(exist_ok=True)
        (tmp_path / path).write_text(code, "utf-8")
    ran = subprocess.run(
        [sys.executable, "-c", SHOW_THE_PAGE],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path), "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    assert ran.returncode == 0, ran.stdout + ran.stderr
    assert re.search(
        r"Finding Prices usually lay within \d+(\.\d)?% of each other.\nControls \nChart", ran.stdout
    )
