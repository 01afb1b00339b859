"""How often Moran's I finds a pattern in prices that have none, on each dataset's own places and gaps."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.measure import print_table
from engine.datasets import load_dataset
from engine.methods.space import MORAN

DATES = 4000


def rows() -> Iterator[list[str]]:
    for name in ("spain-wheat", "england-simulated", "finland-rye", "europe-wheat"):
        panel, rng = load_dataset(name), np.random.default_rng(0)
        observed = panel.observed[rng.integers(len(panel.prices), size=DATES)]
        noise = np.where(observed, rng.lognormal(0, 0.1, observed.shape), np.nan)
        table = MORAN.run(replace(panel, prices=noise), permutations=199).table.query("status == 'ok'")
        found = table.moran_i > table.chance_high, table.p < 0.05, table.p_permutation < 0.05
        yield [name, *(f"{dates.mean():.1%}" for dates in found)]


if __name__ == "__main__":
    print_table(["places and gaps of", "above the band", "p < 0.05", "permutation p < 0.05"], rows())
