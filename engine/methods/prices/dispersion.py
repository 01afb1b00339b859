"""How far apart prices were (Brunt and Cannon 2013, eq. 2)."""

from typing import Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.core.analysis import Analysis
from engine.core.common_settings import PanelSettings
from engine.core.result import OK, Result
from engine.core.settings import setting
from engine.models.cross_section import (
    row_deviations,
    row_means,
    turnover,
    year_labels,
    yearly_relative_prices,
)
from engine.models.pair_model.references import BRUNT_CANNON
from engine.panel import Panel

Mask = NDArray[np.bool_]
CHANGING_SAMPLE = 0.1  # warn when this share of the markets is often absent, or enters or leaves


class DispersionSettings(PanelSettings):
    sample: Literal["all", "constant"] = setting(
        "all",
        "Markets compared",
        "Markets that enter or leave the record can fake a trend. A constant sample cannot.",
        labels={"all": "all with a price on each date", "constant": "the same ones throughout"},
    )
    min_coverage: int | None = setting(
        None,
        "Constant sample: least coverage (%)",
        "A market joins the constant sample if it has a price on this share of dates. Lower it for more "
        "markets and fewer dates.",
        ge=1,
        le=100,
    )

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        return checked.replace(
            min_coverage=self.min_coverage or best_coverage(checked.prepare(panel).observed)
        )


def _coverage(observed: Mask) -> NDArray[np.int64]:
    """Whole per cent of the dates on which any market has a price."""
    return 100 * observed.sum(axis=0) // max(observed.any(axis=1).sum(), 1)


def best_coverage(observed: Mask) -> int:
    """The threshold whose constant sample holds most prices, among those that keep many dates."""
    coverage = _coverage(observed)
    order = np.argsort(-coverage, kind="stable")
    ranked = coverage[order]
    dates = np.logical_and.accumulate(observed[:, order], axis=1).sum(axis=0)
    markets = np.arange(1, len(order) + 1)
    possible = (markets > 1) & (np.diff(ranked, append=-1) < 0)
    share = dates / max(observed.any(axis=1).sum(), 1)
    everyone = (share >= 0.5) & (markets == (coverage > 0).sum())
    for wanted in (everyone, (share >= 0.75) & (markets >= 10), share >= 0.5, share >= 0):
        if (possible & wanted).any():
            return max(int(ranked[(markets * dates * (possible & wanted)).argmax()]), 1)
    return 100


def dispersion(panel: Panel, settings: DispersionSettings) -> Result:
    """σ-convergence: each date's standard deviation of log prices (divisor n) and coefficient of variation
    (Brunt and Cannon 2013)."""
    panel.require_same_unit("The spread of prices")
    used = panel.observed
    members = used.any(axis=0)
    reason = "fewer than two markets have a price"
    if settings.sample == "constant":
        members = _coverage(used) >= (settings.min_coverage or 100)
        used = members & used[:, members].all(axis=1, keepdims=True)
        reason = (
            "a market of the constant sample has no price"
            if members.sum() > 1
            else "fewer than two markets have enough prices for a constant sample"
        )
    logs, prices = np.where(used, panel.logs, np.nan), np.where(used, panel.prices, np.nan)
    by_date = pd.DataFrame(
        {
            "date": panel.dates,
            "markets": (panel.observed & members).sum(axis=1),
            "sd_log": row_deviations(logs),
            "cv": row_deviations(prices) / row_means(prices),
        }
    )
    estimated = by_date.sd_log.notna().to_numpy()
    by_date["status"] = np.where(estimated, OK, reason)
    tables = {
        "dispersion": by_date,
        "years": _by_year(panel, logs, by_date, reason),
        "sample": pd.DataFrame(
            {"market": panel.markets, "coverage": _coverage(panel.observed), "used": members}
        ),
    }
    notes = (
        "sd_log is the standard deviation of log prices and cv the coefficient of variation of prices, both "
        "with divisor n. A value of 0.08 means that prices were typically about 8% from their average.",
    )
    summary = {"markets": int(members.sum()), "dates": int(estimated.sum())}
    return Result(tables, int(used[estimated].sum()), notes, _warnings(used[estimated]), summary)


def _by_year(panel: Panel, logs: NDArray[np.float64], by_date: pd.DataFrame, reason: str) -> pd.DataFrame:
    means = yearly_relative_prices(panel, logs)
    years = by_date[["sd_log", "cv"]].groupby(panel.calendar.years(panel.periods))
    dates, averages = years.sd_log.count().to_numpy(), years.mean()
    return pd.DataFrame(
        {
            "year": year_labels(means.index),
            "dates": dates,
            "markets": means.count(axis=1).to_numpy(),
            "mean_sd_log": averages.sd_log.to_numpy(),
            "mean_cv": averages.cv.to_numpy(),
            "sd_of_means": row_deviations(means.to_numpy()),
            "status": np.where(dates, OK, reason),
        }
    )


def _warnings(used: Mask) -> tuple[str, ...]:
    if len(used) < 2:
        return ()
    counts = used.sum(axis=1)
    fewest, most = np.quantile(counts, [0.05, 0.95])
    if turnover(used) < CHANGING_SAMPLE and fewest > (1 - CHANGING_SAMPLE) * most:
        return ()
    return (
        f"The markets compared change over time (between {counts.min()} and {counts.max()} have a price), "
        "which can fake a trend in dispersion. Judge any trend by the like-for-like gap.",
    )


DISPERSION = Analysis(
    "dispersion",
    "Price dispersion",
    DispersionSettings,
    dispersion,
    "Dispersion is the cross-market standard deviation of log prices (divisor n) and the coefficient of "
    "variation of prices, on each date, over the markets that have a price on that date; gaps are not "
    "filled. A constant sample keeps the markets with a price on at least min_coverage per cent of dates, "
    "and only the dates on which all of them have one. For each year we report the mean of these measures "
    "and the standard deviation of the markets' yearly mean log prices, each taken relative to the mean of "
    "its date.",
    (BRUNT_CANNON,),
)
