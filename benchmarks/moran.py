"""Moran's I for every week of 40 markets × 2,604 weeks with 1% missing, beside a loop over esda."""

import esda
import numpy as np
from libpysal.weights import full2W, w_subset
from numpy.typing import NDArray

from benchmarks.measure import print_table, timed
from engine.datasets import load_dataset
from engine.methods.space import MORAN
from engine.panel import Panel
from engine.panel.neighbours import adjacency

TARGET = 200


def esda_loop(panel: Panel) -> NDArray[np.float64]:
    """I, z and p for each week. The weights are cut down only for a week that has a hole."""
    everyone = full2W(adjacency(panel, "given").astype(float))
    rows = []
    for logs, seen in zip(panel.logs, panel.observed, strict=True):
        present = np.flatnonzero(seen).tolist()
        weights = everyone if seen.all() else w_subset(everyone, present, silence_warnings=True)
        moran = esda.Moran(logs[seen], weights, transformation="b", permutations=0)
        rows.append((moran.I, moran.z_norm, moran.p_norm))
    return np.array(rows)


def main() -> None:
    panel = load_dataset("england-simulated")
    baseline, theirs = timed(lambda: esda_loop(panel), repeats=3)
    seconds, ours = timed(lambda: MORAN.run(panel), repeats=20)
    found = ours.table[["moran_i", "z", "p"]].to_numpy()
    np.testing.assert_allclose(found, theirs, atol=1e-10)
    weeks, markets = panel.prices.shape
    case = f"Moran's I, {markets} markets × {weeks:,} weeks, {1 - panel.observed.mean():.0%} gaps"
    print_table(
        ["case", "esda loop (s)", "One Price (s)", "ratio", "target", "largest difference"],
        [[case, baseline, seconds, f"{baseline / seconds:.0f}×", f"{TARGET}×", np.abs(found - theirs).max()]],
    )


if __name__ == "__main__":
    main()
