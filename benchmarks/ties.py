"""Each market's verdict and the spread of a shock: how often they are right, and what they cost.

python -m benchmarks.ties [verdicts] [spread] [speed] [SAMPLES]
"""

import os
import sys
import time
import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.measure import print_table
from benchmarks.realistic import ISOLATED, KINDS, SIZES, Trade
from benchmarks.ties_histories import ODD, Towns
from engine.datasets import fetch, load_dataset
from engine.methods.ties import MARKET_TIES, SHOCK_SPREAD
from tests.support import SHARED_DATA

SEED = 51_000  # the method was shaped on other seeds
HORIZON = 6
TOWNS = {
    ("Spain", "plain trade"): Towns(),
    ("Finland", "plain trade"): Towns(cut_off=4),
    ("Spain", "premiums wander"): Towns(wander=0.15),
    ("Spain", "band of costs"): Towns(own=0.03, pull=0.4, band=(0.1, 0.1)),
    ("Spain", "saw-tooth, straight fills"): Towns(saw_tooth=(1, 1), filled=0.25),
    ("Spain", "recoinage"): Towns(recoined=3),
}
SHOCKS = {
    "plain trade": Trade(noise=0.02),
    "isolated": replace(ISOLATED, noise=0.02, shared=0),
    "isolated, shared weather": replace(ISOLATED, noise=0.04, shared=0.7),
    "isolated, lasting weather": KINDS["lasting weather"],
}


def loosely_tied(towns, size, samples, seed=SEED):
    """The share of each kind of town that is called loosely tied."""
    tables = [
        MARKET_TIES.run(towns.draw(np.random.default_rng([seed, sample]), SIZES[size]).panel).table
        for sample in range(samples)
    ]
    verdicts = pd.concat(tables).verdict
    return (verdicts == "loosely tied").groupby(np.tile(towns.kinds(len(tables[0])), samples)).mean()


def shock_scores(trade, samples, seed=SEED):
    """For each sample, of the other markets after six months: the responses' correlation with the truth (0
    if none is drawn), whether any band lies above zero, and the share of true ones over 0.1% in their band.
    """
    scores = []
    for sample in range(samples):
        drawn = trade.draw(np.random.default_rng([seed, sample]), SIZES["Spain"])
        followed = (drawn.step > 0).sum(axis=0) > 1
        source = int(followed.argmax())
        table = SHOCK_SPREAD.run(drawn.panel, a=drawn.panel.markets[source]).table
        others = table[table.market != drawn.panel.markets[source]]
        found = others[others.horizon == HORIZON].fillna(0)
        truth = np.linalg.matrix_power(drawn.step, HORIZON)[:, source]
        truth = np.delete(100 * np.expm1(np.log(1.1) * truth), source)
        drew = truth.any() and found.response.any()
        covered = ((found.low <= truth) & (truth <= found.high))[truth > 0.1].mean()
        scores.append(
            [np.corrcoef(found.response, truth)[0, 1] if drew else 0, (others.low > 0).any(), covered]
        )
    return np.array(scores, float)


def verdicts(samples):
    kinds = [*ODD, "plain"]
    counts = {case: samples if case[1] == "plain trade" else samples // 3 for case in TOWNS}
    rows = ([*case, n, *loosely_tied(TOWNS[case], case[0], n)[kinds]] for case, n in counts.items())
    print_table(["size", "history", "samples", *(f"{kind}: loosely tied" for kind in kinds)], rows)


def spread(samples):
    rows = ([name, *shock_scores(trade, samples).mean(axis=0).tolist()] for name, trade in SHOCKS.items())
    print_table(["history", "correlation with the truth", "any band above zero", "truth in its band"], rows)


def speed(_samples):
    def costs(analysis, dataset):
        fetch(dataset)
        panel = load_dataset(dataset)
        # Other prices each time, so that no cleaned record is remembered.
        first, second = (replace(panel, prices=panel.prices * factor) for factor in rng.uniform(1, 2, 2))
        started = time.process_time()
        analysis.run(first)
        seconds = time.process_time() - started
        tracemalloc.start()
        analysis.run(second)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        return analysis.name, dataset, seconds, peak

    rng = np.random.default_rng(0)
    os.environ.setdefault("ONEPRICE_SOURCES", str(SHARED_DATA))
    costs(MARKET_TIES, "finland-rye")  # imports
    datasets = ("spain-wheat", "finland-rye", "europe-wheat")
    rows = (costs(analysis, dataset) for analysis in (MARKET_TIES, SHOCK_SPREAD) for dataset in datasets)
    print_table(["analysis", "dataset", "CPU seconds", "peak MB allocated"], rows)


if __name__ == "__main__":
    count = next((int(word) for word in sys.argv[1:] if word.isdigit()), 100)
    for part in (spread, verdicts, speed):
        if part.__name__ in sys.argv or all(word.isdigit() for word in sys.argv[1:]):
            part(count)
