import os
import subprocess
import sys

import pytest

from tests.support import ROOT

KERNEL = """
from engine.numerics.compiled import compiled

@compiled
def ratio(a, b):
    return a / b

print(ratio(1.0, 0.0), sum(ratio.stats.cache_hits.values()))
"""


def run_kernel(folder, home):
    """A file in a folder's place cannot be written into, even by root, and on any system."""
    (folder / "blocked").touch()
    (folder / "__pycache__").touch()
    if not (folder / "kernel.py").exists():
        (folder / "kernel.py").write_text(KERNEL)
    nowhere = str(folder / "blocked")
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment |= {"HOME": nowhere, "XDG_CACHE_HOME": nowhere, "ONEPRICE_HOME": str(folder / home)}
    environment["PYTHONPATH"] = os.getcwd()
    done = subprocess.run([sys.executable, folder / "kernel.py"], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode().split()


def test_a_kernel_runs_with_nowhere_to_write(tmp_path):
    assert run_kernel(tmp_path, "blocked") == ["inf", "0"]


@pytest.mark.skipif(sys.platform == "win32", reason="numba finds the Windows profile without the environment")
def test_compiled_code_is_kept_with_the_users_work_and_a_damaged_copy_is_replaced(tmp_path):
    run_kernel(tmp_path, "home")
    (index,) = (tmp_path / "home").rglob("*.nbi")
    index.write_bytes(b"cut short")
    assert run_kernel(tmp_path, "home") == ["inf", "0"]
    assert run_kernel(tmp_path, "home") == ["inf", "1"]


WITHOUT_NUMBA = """
import numpy as np, engine
from tests.support import integrated_logs, make_panel
panel = make_panel(integrated_logs(200, 4, np.random.default_rng(0)))
print(engine.run("unit-roots", panel).table.status.iloc[0])
try:
    engine.run("convergence", panel, window="all")
except engine.InputError as refusal:
    print(refusal)
"""


def test_a_numba_that_cannot_load_costs_only_its_own_methods_and_says_what_to_install(tmp_path):
    (tmp_path / "numba.py").write_text("raise OSError('Could not find/load shared object file')")
    env = {**os.environ, "PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)])}
    env.pop("ARCH_DISABLE_NUMBA", None)
    done = subprocess.run([sys.executable, "-c", WITHOUT_NUMBA], env=env, capture_output=True, text=True)
    assert done.stdout.startswith("ok\n") and "Visual C++ Redistributable" in done.stdout, done.stderr
