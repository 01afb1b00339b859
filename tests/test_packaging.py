"""The wheel, unpacked away from the checkout, serves the dashboard with its assets and data."""

import re
import subprocess
import sys
import tomllib
import zipfile

from tests.components.server.visitors import Visitor
from tests.server import running_site
from tests.support import ROOT


def test_the_wheel_serves_the_dashboard_from_outside_the_checkout(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    installed = tmp_path / "site-packages"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(installed)
    assert {path.name for path in installed.iterdir() if path.suffix != ".dist-info"} == {
        "app.py",
        "components",
        "engine",
        "oneprice",
    }
    with running_site(tmp_path / "home", (sys.executable, str(installed / "app.py")), cwd=tmp_path) as site:
        visitor = Visitor(site)
        assets = re.findall(r'"(/assets/[^"]+)"', visitor.ask("GET", "/").text)
        assert len(assets) > 5 and {visitor.ask("GET", asset).status_code for asset in assets} == {200}
        page = visitor.draw("/answer?data=england-simulated")
        assert '"Plot"' in page and "fault of its own" not in page and not site.log


def test_every_library_that_the_product_imports_is_declared_and_none_is_idle():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    declared = {re.match(r"[\w-]+", line)[0] for line in project["dependencies"]}
    sources = [
        path for folder in ("engine", "components", "oneprice") for path in (ROOT / folder).rglob("*.py")
    ]
    text = "\n".join(path.read_text(encoding="utf-8") for path in sources)
    modules = set(re.findall(r"(?m)^ *(?:import (?=[\w.]+(?: as \w+)?$)|from (?=[\w.]+ import ))(\w+)", text))
    ours = {"engine", "components", "oneprice", *sys.stdlib_module_names}
    named = {"docx": "python-docx", "werkzeug": "flask"}
    modules |= set(re.findall(r'engine="(pyogrio)"', text))  # which geopandas imports for us
    imported = {named.get(name, name).replace("_", "-") for name in modules - ours}
    assert imported - {"celery", "kombu", "redis"} == declared  # those three are the cluster extra


def test_the_quick_subset_names_tests_that_exist():
    paths = (ROOT / "tests" / "quick.txt").read_text().splitlines()
    assert paths and [path for path in paths if not (ROOT / path).exists()] == []


def test_no_test_file_is_left_out_of_both_the_default_run_and_the_browser_run():
    patterns = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["pytest"]["ini_options"][
        "testpaths"
    ]
    run = [ROOT / "tests" / "browser", *(path for pattern in patterns for path in ROOT.glob(pattern))]
    files = (ROOT / "tests").rglob("test_*.py")
    assert [file for file in files if not any(map(file.is_relative_to, run))] == []
