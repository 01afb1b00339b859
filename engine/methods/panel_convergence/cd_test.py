"""Pesaran's CD test of whether shocks are correlated across markets."""

import math
from typing import Any

import numpy as np
import scipy

from engine.core.result import OK
from engine.models.dependence import pair_correlations
from engine.models.mean_group.sample import Sample
from engine.models.mean_group.window_fit import WindowFit

SHOCKS = ("price changes", "residuals without averages", "residuals with averages")


def dependence_rows(sample: Sample, fit: WindowFit) -> list[dict[str, Any]]:
    """CD before and after common shocks are taken out.

    Taking the mean of n markets from each makes independent shocks correlate at about -1/(n - 1), so the CD
    of residuals is centred on `cd_expected`, not zero (Juodis and Reese 2022), and is given no p-value.
    """
    blank = dict.fromkeys(("cd", "cd_expected", "p", "mean_absolute_correlation"), math.nan)
    if fit.design is None:
        return [{"shocks": name, **blank, "status": fit.row["status"]} for name in SHOCKS]
    members, lags = fit.design.tested, fit.design.lags
    usable = fit.design.usable[members]
    shocks = np.empty((3, *usable.shape))
    shocks[0] = sample.price_changes[members, lags:] * usable
    for part in sample.chunks(len(members)):
        fits = sample.regress(members[part], usable[part])
        shocks[1:, part] = fits.residuals(averages=False), fits.residuals(averages=True)
    rows = []
    for name, values in zip(SHOCKS, shocks, strict=True):
        correlations, shared = pair_correlations(values, usable)
        if not len(shared):
            rows.append({"shocks": name, **blank, "status": "no two markets share enough dates"})
            continue
        weights = np.sqrt(shared / len(shared))
        cd = weights @ correlations  # Σ √T_ij ρ_ij / √pairs (Pesaran 2004, section 9)
        raw = name == SHOCKS[0]
        figures = {
            "cd": cd,
            "cd_expected": 0.0 if raw else -weights.sum() / (len(sample.members) - 1),
            "p": 2 * scipy.special.ndtr(-abs(cd)) if raw else math.nan,
            "mean_absolute_correlation": np.abs(correlations).mean(),
        }
        rows.append({"shocks": name, **figures, "status": OK})
    return rows
