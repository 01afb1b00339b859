"""Write csdid.json, with csdid installed: python -m tests.reference.events.generate"""

import itertools
import json
from pathlib import Path

import numpy as np
import pandas as pd

OUTPUT = Path(__file__).with_name("csdid.json")
DATES = np.repeat([1806, 1809, 1812, 0], 6)  # of 24 markets; 0 is never
MISSING = (0, 0.05, 0.3)


def history(missing):
    """Twenty years of monthly logs. All gaps narrow, and a connection narrows them more each year."""
    rng, years = np.random.RandomState(1), 1800 + np.arange(240)[:, None] // 12
    effects = np.where((years >= DATES) & (DATES > 0), -0.2 - 0.05 * (years - DATES), 0)
    logs = 3 + rng.normal(0, 0.1, effects.shape) * np.exp(effects - 0.03 * (years - 1800))
    return np.where(rng.random_sample(logs.shape) < missing, np.nan, logs)


def pair_dates():
    pairs = itertools.combinations(range(len(DATES)), 2)
    return {(a, b): DATES[a] * (DATES[a] == DATES[b]) for a, b in pairs}


def yearly_gaps(logs):
    rows = []
    for pair, ((a, b), date) in enumerate(pair_dates().items()):
        gaps = pd.DataFrame(np.abs(logs[:, a] - logs[:, b]).reshape(-1, 12)).mean(axis=1)
        rows += [(pair, 1800 + year, date, gap) for year, gap in enumerate(gaps)]
    return pd.DataFrame(rows, columns=["pair", "year", "date", "gap"])


def by_csdid(logs):
    from csdid.att_gt import ATTgt

    table = yearly_gaps(logs).eval("log_gap = log(gap)")
    model = ATTgt("log_gap", "year", "pair", "date", table, control_group="notyettreated")
    found = model.fit(est_method="reg", bstrap=False).aggte(typec="dynamic", bstrap=False).atte
    effects = zip(np.ravel(found["egt"]), np.ravel(found["att_egt"]), strict=True)
    return [round(float(effect), 5) for since, effect in effects if 0 <= since <= 7]


if __name__ == "__main__":
    OUTPUT.write_text(json.dumps({str(share): by_csdid(history(share)) for share in MISSING}) + "\n")
