import re
import subprocess
import sys

import pandas as pd
import pytest

import engine
import oneprice
from tests.server import environment
from tests.support import ROOT

THEIRS = "print('their file ran')\npanel = 'their panel'\ndef run(): return 'their run'\n"
OURS = "import oneprice; print(len(oneprice.run('dispersion', 'england-simulated').table) > 0)\n"
USE_THEIRS = "import engine; from engine import run; print(run(), engine.panel)\n"


def test_both_names_offer_the_same_things():
    assert all(getattr(oneprice, name) is getattr(engine, name) for name in engine.__all__)
    assert f"version: {oneprice.__version__}\n" in (ROOT / "CITATION.cff").read_text()


@pytest.mark.parametrize(
    ("script", "printed"),
    [
        (OURS + USE_THEIRS, "True|their file ran|their run their panel"),
        ("import engine\n" + OURS + USE_THEIRS, "their file ran|True|their run their panel"),
    ],
    ids=["ours first", "theirs first"],
)
def test_a_users_own_engine_py_and_ours_both_work(tmp_path, script, printed):
    (tmp_path / "engine.py").write_text(THEIRS)
    (tmp_path / "script.py").write_text(script)
    env = environment(tmp_path) | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run([sys.executable, tmp_path / "script.py"], env=env, capture_output=True, text=True)
    assert "|".join(done.stdout.splitlines()) == printed, done.stderr


def test_the_product_takes_nothing_from_the_top_of_engine():
    """A user's engine.py may be standing there."""
    sources = [path for name in ("engine", "components", "oneprice") for path in (ROOT / name).rglob("*.py")]
    pattern = re.compile(r"^\s*(from engine import|import engine\b)", re.MULTILINE)
    assert [path for path in sources if pattern.search(path.read_text(encoding="utf-8"))] == []


def test_a_result_shows_itself_with_its_warnings_and_as_text():
    table = pd.DataFrame({"market": ["<b>Pisa"] * 1000, "half_life": 2 / 3})
    result = oneprice.Result(
        {"main": table, "other": table}, 7, warnings=("<i>Weak.",), mark="NOT CONVERGED."
    )
    for shown in repr(result), result._repr_html_():
        assert all(part in shown for part in ("0.6667", "Weak.", "NOT CONVERGED.", "other"))
        assert shown.count("Pisa") == 20
    assert "<b>Pisa" not in shown and "<i>" not in shown
