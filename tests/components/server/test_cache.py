import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from components.server import results
from components.server.cache import Cache
from components.server.results import Request, compute, stored_result
from engine.methods import find_analysis
from tests.server import eventually
from tests.support import ROOT, integrated_logs, make_panel

LOGS = integrated_logs(300, 30, np.random.default_rng(0))


def request(panel=None, analysis="pairs", **settings):
    panel, declared = panel or make_panel(LOGS), find_analysis(analysis)
    return Request(declared, panel, declared.resolve(panel, settings))


def test_the_key_changes_with_anything_that_changes_a_number(monkeypatch):
    one_cell = LOGS.copy()
    one_cell[150, 15] += 1e-9  # in the middle, which a shortened repr would hide
    keys = [
        request().key,
        request(make_panel(one_cell)).key,
        request(make_panel(LOGS, start="1801")).key,
        request(make_panel(LOGS, places={"M0": (50.0, 1.0)})).key,
        request(analysis="rolling").key,
        *(
            request(**{name: value}).key
            for name, value in [("frequency", "annual"), ("lags", 1), ("seasonal", True)]
        ),
    ]
    assert request(lags="0", frequency="monthly").key == keys[0]
    monkeypatch.setattr(results, "code_version", lambda _: "another release")
    assert len({*keys, request().key}) == len(keys) + 1


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[: len(b) // 2], lambda b: b[:99] + b"?" + b[100:]]
)
def test_a_corrupt_entry_is_recomputed(home, damage):
    expected = compute(request()).table
    (entry,) = (home / "cache" / "entries").iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert stored_result(request()) is None
    assert compute(request()).table.equals(expected)
    assert stored_result(request()).table.equals(expected)


def test_kept_results_outlive_the_cache_and_the_release(home, monkeypatch):
    pairs = find_analysis("pairs")
    monkeypatch.setattr("engine.core.analysis._declared", {})
    kept = replace(pairs, kept="1")
    panel = make_panel(LOGS)
    expected = compute(Request(kept, panel, kept.resolve(panel, {}))).table
    monkeypatch.setattr(results, "code_version", lambda _: "another release")
    assert not list((home / "cache" / "entries").iterdir())
    assert stored_result(Request(kept, panel, kept.resolve(panel, {}))).table.equals(expected)


def test_the_cache_is_bounded_and_keeps_what_is_read(tmp_path):
    cache = Cache(tmp_path, 100_000)
    cache.set("favourite", b"kept")
    for number in range(300):
        assert cache.set(str(number), bytes(2000))
        assert cache.get("favourite") == b"kept"
        assert sum(path.stat().st_size for path in (tmp_path / "entries").iterdir()) <= 100_000
    assert cache.get("0") is None and cache.get("299") == bytes(2000)
    assert not cache.set("huge", bytes(200_000))


WRITER = """
import itertools, pathlib, sys
from components.server.cache import Cache
cache = Cache(pathlib.Path(sys.argv[1]), 1e9)
for number in itertools.count():
    cache.set("entry", bytes([number % 256]) * 20_000_000)
"""


def test_a_kill_during_a_write_leaves_the_entry_whole(tmp_path):
    cache = Cache(tmp_path, 1e9)
    with subprocess.Popen([sys.executable, "-c", WRITER, str(tmp_path)], cwd=ROOT) as writer:
        try:
            eventually(lambda: cache.get("entry") and list((tmp_path / "entries").glob("*.__wz_cache")))
        finally:
            writer.kill()
    entry = cache.get("entry")
    assert entry == entry[:1] * 20_000_000
