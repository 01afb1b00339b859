"""Writes panels.csv. Run this, then `Rscript reference.R` in this folder, which writes reference.json."""

from pathlib import Path

import numpy as np
import pandas as pd

CASES = {  # periods, markets, persistence, share of gaps
    "walks": (50, 10, 1.0, 0),
    "integrated": (40, 15, 0.6, 0),
    "light gaps": (70, 8, 0.8, 0.05),
    "heavy gaps": (120, 8, 0.8, 0.25),
}


def main():
    rng, tables = np.random.default_rng(2007), []
    for name, (periods, markets, persistence, gaps) in CASES.items():
        own = rng.normal(0, 0.04, (periods, markets))
        for t in range(1, periods):
            own[t] += persistence * own[t - 1]
        common = rng.normal(0, 0.05, (periods, 1)).cumsum(axis=0) * rng.uniform(0.5, 1.5, markets)
        logs = (rng.normal(3, 0.5, markets) + common + own).round(5)
        market, period = np.nonzero(rng.random((markets, periods)) >= gaps)
        tables.append(
            pd.DataFrame({"case": name, "market": market, "period": period, "p": logs[period, market]})
        )
    pd.concat(tables).to_csv(Path(__file__).with_name("panels.csv"), index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
