import io
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import engine
from components.command_line import main, shortcut
from engine.export import to_csv
from tests.support import ROOT, integrated_logs, make_panel, shared_file


@pytest.fixture
def oneprice(capsys):
    def call(*arguments):
        status = main([str(argument) for argument in arguments], None)
        return status, *capsys.readouterr()

    return call


@pytest.fixture
def prices(tmp_path):
    path = tmp_path / "prices.csv"
    path.write_text(
        to_csv(make_panel(integrated_logs(90, 3, np.random.default_rng(0)), start="1600").to_long())
    )
    return path


def test_read_prints_the_prices_that_it_was_given(oneprice, prices):
    status, out, _ = oneprice("read", prices)
    assert (status, out) == (0, prices.read_text())


def test_run_prints_what_python_gives_at_full_precision(oneprice, prices):
    status, out, _ = oneprice("run", "pairs", prices, "lags=2")
    printed = pd.read_csv(io.StringIO(out), dtype=str).astype({"half_life": float})
    assert status == 0 and list(printed.half_life) == list(
        engine.run("pairs", prices, lags=2).table.half_life
    )


def test_a_file_with_side_files_gives_the_published_check_values(oneprice):
    folder = shared_file("finland-rye")
    side = "--neighbours", folder / "neighbours.csv", "--markets", folder / "markets.csv"
    _, out, _ = oneprice("run", "moran", folder / "prices.csv", *side, "start=1861")
    july = pd.read_csv(io.StringIO(out), index_col="date").loc["1861-07"]
    assert (july.markets, july.moran_i, july.z) == pytest.approx((75, 0.469392, 6.011037), abs=1e-6)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["run", "nothing", "england-simulated"], "no analysis “nothing”"),
        (["run", "pairs", "england-simulated", "lags=-1"], "lags"),
        (["run", "pairs", "england-simulated", "lag=1"], "no such setting"),
        (["run", "pairs", "england-simulated", "lags=1", "lags=2"], "twice"),
        (["run", "dispersion", "england-simulated", "--table", "x"], "no table “x”"),
        (["run", "pairs"], "lags=0"),
        (["read", "absent.csv"], "absent.csv"),
        (["read", "atlantis"], "atlantis"),
        (["read", "england-simulated", "--markets", "m.csv"], "is a dataset"),
        (["worker"], "ONEPRICE_REDIS_URL"),
    ],
)
def test_refused_input_exits_2_and_names_the_cause(oneprice, arguments, cause):
    status, out, err = oneprice(*arguments)
    assert (status, out) == (2, "") and cause in err


def test_simulated_data_says_so(oneprice):
    assert "simulated" in oneprice("run", "dispersion", "england-simulated")[2]


def test_start_up_loads_no_heavy_library():
    heavy = "arch docx jax numba pooch rdata scipy.optimize scipy.stats shapely statsmodels"
    code = "import sys, app, engine; app.server; engine.analyses(); "
    code += f"print(*set({heavy.split()}) & set(sys.modules))"
    loaded = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert loaded.stdout.split() == []


def test_conversions_apply_and_output_goes_to_a_file_but_never_over_the_source(oneprice, prices, tmp_path):
    (tmp_path / "units.csv").write_text("market,start,end,factor\nM1,,,4\n")
    flags = "--conversions", tmp_path / "units.csv", "--output"
    status, out, err = oneprice("read", prices, "only=M1", *flags, tmp_path / "out.csv")
    assert (status, out) == (0, "") and "multiplied by 4" in err
    before, after = pd.read_csv(prices).query("market == 'M1'"), pd.read_csv(tmp_path / "out.csv")
    assert list(after.price) == pytest.approx(list(4 * before.price))
    assert oneprice("read", prices, *flags, prices)[0] == 2


@pytest.mark.skipif(sys.platform == "win32", reason="it runs the Mac's shell script")
def test_a_shortcut_starts_this_installation_on_this_work(tmp_path, monkeypatch):
    monkeypatch.setenv("ONEPRICE_HOME", str(tmp_path / "Zoë's 100% work"))
    echo = tmp_path / "my python"
    echo.write_text('#!/bin/sh\necho "$ONEPRICE_HOME|$1"\n')
    echo.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(echo))
    mac, windows, linux = (shortcut.create(tmp_path, system) for system in ("darwin", "win32", "linux"))
    started = subprocess.run([mac], env={"PATH": os.defpath}, capture_output=True, check=True)
    assert started.stdout.decode() == f"{tmp_path}/Zoë's 100% work|{ROOT / 'app.py'}\n"
    assert f'100%% work"\r\n"{echo}" "{ROOT / "app.py"}"\r\n' in windows.read_bytes().decode()
    assert f'100%% work" "{echo}" "{ROOT / "app.py"}"\n' in linux.read_text(encoding="utf-8")
