"""Small cases for the ripple tests."""

import json

import numpy as np

from benchmarks.ripples_simulation import FINNISH_SCALARS, grid, simulate
from tests.support import ROOT, make_panel


def reference():
    return json.loads((ROOT / "tests/reference/ripples/numpyro.json").read_text(encoding="utf-8"))


def linked_panel(logs, adjacency, frequency="monthly", **geography):
    links = tuple((f"M{a}", f"M{b}") for a, b in zip(*np.nonzero(np.triu(adjacency)), strict=True))
    return make_panel(logs, frequency, neighbours=links, **geography)


def small_panel(periods=36, seed=0, **geography):
    truth = simulate(grid(2, 2), periods, FINNISH_SCALARS, 0.05, np.random.default_rng(seed))
    return linked_panel(truth.logs, grid(2, 2), **geography)
