"""All the estimates for one region in one window."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.core.result import OK
from engine.models.mean_group.averaging import margin, robust_mean
from engine.models.mean_group.intervals import Bias, limits
from engine.models.mean_group.sample import EXACT, NO_PRICES, Design, Sample
from engine.numerics.significance import Z_95

FIGURES = ("beta", "beta_low", "beta_high", "beta_mean", "beta_without", "cips", "ncips", "unchanged")


@dataclass(frozen=True)
class WindowFit:
    row: dict[str, Any]  # the region's figures and status
    markets: dict[str, NDArray[Any]]  # a column for each of its markets' figures
    design: Design | None  # None if there is nothing to test


def fit_window(sample: Sample) -> WindowFit:
    """Each market's CADF regression, and the mean group estimate of β by robust regression (Huber, then
    biweight), as in Bernhofen et al. (2025)."""
    design, status = sample.design, sample.status.copy()
    own = np.full((4, len(status)), np.nan)
    beta, se, cubed_t, beta_without = own
    columns = sample.members[design.tested]
    usable = design.usable[design.tested]
    for part in sample.chunks(len(columns)):
        fits = sample.regress(design.tested[part], usable[part])
        linear = fits.linear()
        own[:, columns[part]] = linear.beta, linear.se, fits.nonlinear().t, fits.without_averages().beta
    failed = np.isnan(own[:, columns]).any(axis=0)
    status[columns[failed]] = EXACT
    own[:, columns[failed]] = np.nan
    design, columns = design.without(failed), columns[~failed]

    low, high = np.full((2, len(status)), np.nan)
    if len(columns):
        bias = Bias.of(sample, sample.prices[columns])
        low[columns], high[columns] = limits(beta[columns], Z_95 * se[columns], bias)
    markets = {"nobs": sample.nobs, "beta": beta, "se": se, "t_nonlinear": cubed_t}
    markets |= {"beta_low": low, "beta_high": high}
    markets |= {"beta_without": beta_without, "status": status}
    row: dict[str, Any] = {"markets": len(columns), "left_out": int(sample.present.sum()) - len(columns)}
    row |= {"nobs": int(sample.nobs[columns].sum()), **dict.fromkeys(FIGURES, math.nan)}
    if len(columns) < 2:
        return WindowFit(row | {"status": why_not(status)}, markets, None)

    mean = robust_mean(beta[columns])
    ends = limits(mean.value, margin(mean.se, len(columns), se[columns]), bias.typical)
    moved = np.count_nonzero(
        (sample.price_changes[:, design.lags :] != 0)[sample.design.tested] & usable, axis=1
    )
    row |= {
        "beta": mean.value,
        "beta_low": float(ends[0]),
        "beta_high": float(ends[1]),
        "beta_mean": beta[columns].mean(),
        "beta_without": robust_mean(beta_without[columns]).value,
        "cips": (beta / se)[columns].mean(),
        "ncips": cubed_t[columns].mean(),
        "unchanged": 1 - moved[~failed].sum() / row["nobs"],
        "status": OK,
    }
    return WindowFit(row, markets, design)


def why_not(statuses: NDArray[Any]) -> str:
    """Why a region has no estimate, from its markets' reasons."""
    if len(statuses) < 2:
        return "a region needs at least two markets"
    reasons = Counter(status for status in statuses if status not in (OK, NO_PRICES))
    if not reasons:
        return "fewer than two markets have prices in this period"
    return f"fewer than two markets can be estimated: {reasons.most_common(1)[0][0]}"
