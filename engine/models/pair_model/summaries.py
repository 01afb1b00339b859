"""Summaries over pairs that count every pair, and the warnings that go with them."""

import math
from typing import Any

import numpy as np

from engine.models.pair_model.fits import PairFits
from engine.models.pair_model.intervals import DICKEY_FULLER_5
from engine.models.pair_model.status import Status, status_words
from engine.numerics.bootstrap import quantiles
from engine.panel import Panel

STICKY_SHARE = 0.25  # of price changes that are exactly zero
# The medians of n(ρ − 1) and its t-ratio, with a constant; see fit_constants.py.
RANDOM_WALK_SPEED, RANDOM_WALK_T = -4.36, -1.57
NOTABLE_BIAS = 0.15  # of the speed of closing


def half_life_note(panel: Panel) -> str:
    return (
        f"Half-lives are in {panel.own_calendar.period_name}s. One is infinite (inf) where the gap does not "
        "close, so that a median counts that pair as the slowest. A gap that overshoots keeps the half-life "
        "of its profile but has none from the loadings. Shock sizes and gaps are in per cent (100 × log)."
    ) + (f" {panel.about.withheld('permanent gaps')}" if panel.about.same_unit is False else "")


def finite_or_none(value: float) -> float | None:
    """JSON has no infinity."""
    return float(value) if math.isfinite(value) else None


def overview(fits: PairFits) -> dict[str, Any]:
    """Counts by status, and the median half-life: None if there is none, or if most gaps do not close."""
    counts = np.bincount(fits.status.ravel(), minlength=len(Status))
    return {
        "asked": int(counts.sum()),
        "estimated": int(fits.estimated.sum()),
        "not_closing": int(counts[Status.DOES_NOT_CLOSE]),
        "overshooting": int(counts[Status.OVERSHOOTS]),
        "half_life": finite_or_none(quantiles(fits.half_life[fits.estimated], [0.5])[0]),
    }


def commonest_obstacle(status: np.ndarray, min_obs: int) -> str:
    """Why pairs without an estimate most often have none."""
    counts = np.bincount(status.ravel(), minlength=len(Status))[Status.TOO_FEW :]
    if not counts.argmax():  # the table's released wording does not say that the dates must follow each other
        return f"too few shared prices on consecutive dates (needs {min_obs})"
    return status_words(min_obs)[Status.TOO_FEW + int(counts.argmax())]


def sticky_warnings(panel: Panel) -> list[str]:
    changes = np.diff(panel.prices, axis=0)
    unchanged = int((changes == 0).sum()) / max(int(np.isfinite(changes).sum()), 1)
    warning = (
        f"{unchanged:.0%} of prices are the same as in the {panel.calendar.period_name} before. If clerks "
        "carried old prices forward, least squares reflects record-keeping as well as trade."
    )
    return [warning] if unchanged > STICKY_SHARE else []


def may_never_close(panel: Panel, half_life: Any, nobs: Any, pairs: Any) -> Any:
    """Whether a median half-life (in own periods) of fits on `nobs` rows could be random walks'.

    It implies a Dickey–Fuller t-ratio of about −√(n(1 − ρ)/(1 + ρ)). For one pair that is held against the
    5% point. A median strays less from the null's, but is credited with at most four independent gaps.
    """
    rho = 0.5 ** (panel.own_periods_per_row / half_life)
    reach = (DICKEY_FULLER_5 - RANDOM_WALK_T) / np.sqrt(np.minimum(independent_gaps(pairs), 4))
    return nobs * (1 - rho) / (1 + rho) < (RANDOM_WALK_T + reach) ** 2


def independent_gaps(pairs: Any) -> Any:
    """m − 1, for the fewest markets m that make so many pairs."""
    return (np.sqrt(1 + 8 * pairs) - 1) / 2


def never_closing_warning(panel: Panel, nobs: float, where: str) -> str:
    apparent = panel.own_periods_per_row * math.log(0.5) / math.log1p(RANDOM_WALK_SPEED / nobs)
    time = f"{apparent:,.{int(apparent < 10)}f} {panel.own_calendar.period_name}s"
    return (
        f"{where} the prices cannot rule out gaps that never close. With {nobs:,.0f} observations to a fit, "
        f"least squares would give even those a half-life of about {time}."
    )


def unequal_samples_warnings(before: float, after: float) -> list[str]:
    """From a typical pair's observations in each of two periods."""
    warning = (
        f"A pair has about {before:,.0f} observations in the first period and {after:,.0f} in the second. In "
        "the shorter sample, slow swings pass for a permanent gap and closing looks faster. Choose periods "
        "with similar amounts of data."
    )
    return [warning] if max(before, after) > 2 * min(before, after) else []


def sample_warnings(panel: Panel, half_life: float | None, nobs: float) -> list[str]:
    """What weakens a typical half-life (in the dataset's own periods) that rests on `nobs` rows."""
    warnings, period = sticky_warnings(panel), panel.calendar.period_name
    if half_life is None or not math.isfinite(half_life):
        return warnings
    rows = half_life / panel.own_periods_per_row
    rho = 0.5 ** (1 / rows)
    if rows < 1:
        warnings.append(
            f"A half-life under one {period} is an interpolation, because prices are read only once a "
            f"{period}. The true one may be much shorter."
        )
    elif (1 + 3 * rho) / nobs > NOTABLE_BIAS * (1 - rho):  # Kendall's bias of an autoregression
        warnings.append(
            f"With about {nobs:,.0f} observations to a fit, least squares is too fast for gaps this slow. "
            "The half-life that allows for recording error also corrects this."
        )
    return warnings
