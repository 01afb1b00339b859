"""Series and R's answers, shared by the tests of persistence."""

import json

import pandas as pd
from scipy.signal import lfilter

from tests.support import ROOT

FOLDER = ROOT / "tests" / "reference" / "persistence"
SERIES = pd.read_csv(FOLDER / "series.csv")


def from_r(*tests):
    return [
        row for row in json.loads((FOLDER / "reference.json").read_text())["rows"] if row["test"] in tests
    ]


def autoregression(rng, root, length, count=None):
    """Unit shocks, along the last axis. A stationary series starts from its long-run distribution."""
    shocks = rng.standard_normal(length if count is None else (count, length))
    if abs(root) < 1:
        shocks[..., 0] /= (1 - root**2) ** 0.5
    return lfilter([1], [1, -root], shocks)
