"""Unit-root tests of every series, pooled."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy

from engine.core.analysis import Analysis
from engine.core.result import OK, Result
from engine.core.settings import setting
from engine.errors import InputError
from engine.methods.unit_roots.panel_tests import PANEL_TESTS, Member, member, panel_tests, regression_terms
from engine.models.autoregression import references
from engine.models.autoregression.battery import TEST_NOTE
from engine.models.autoregression.dickey_fuller import Trend
from engine.models.autoregression.test_choices import EverySeriesTests, broken_warning, series_columns
from engine.models.dependence import pair_correlations
from engine.numerics.critical_values import STATIONARY, UNIT_ROOT, NotEstimable, Outcome, outcome_table
from engine.panel import Panel

MOST_POOLED, MOST_POOLED_CELLS = 2000, 10_000_000


class PooledSettings(EverySeriesTests):
    draws: int = setting(199, "Simulations", "More give steadier p-values.", ge=99, le=1999)


def shared_shocks(members: list[Member], trend: Trend) -> dict[str, Any]:
    """Pesaran's CD test on the members' ADF residuals."""
    shocks = np.full((len(members), max((m.first + len(m.y) for m in members), default=1)), np.nan)
    for row, m in zip(shocks, members, strict=True):
        row[m.first + m.lags + 1 : m.first + len(m.y)] = m.shocks(trend)
    correlations, overlaps = pair_correlations(np.nan_to_num(shocks), np.isfinite(shocks))
    if not len(overlaps):
        return {"cd": None, "cd_p": None, "mean_correlation": None}
    cd = float(np.sqrt(overlaps / len(overlaps)) @ correlations)
    p = float(2 * scipy.special.ndtr(-abs(cd)))
    return {"cd": cd, "cd_p": p, "mean_correlation": float(correlations.mean())}


def dependence_note(settings: EverySeriesTests, found: Mapping[str, Any], markets: list[str]) -> str:
    """Why the series are not independent; empty if they may be."""
    if len(set(markets)) < len(markets):
        cause = "Pairs that have a market in common share its shocks"
    elif found["cd_p"] is not None and found["cd_p"] <= 0.05:
        noun = "pairs" if settings.series == "gaps" else "markets"
        figures = f"mean correlation {found['mean_correlation']:.2f}, CD test {found['cd']:.1f}"
        cause = f"The shocks of these {noun} are correlated ({figures})"
    else:
        return ""
    return f"{cause}, so every p-value comes from a bootstrap that keeps that dependence."


def _pooled_count(panel: Panel, settings: EverySeriesTests) -> int:
    total = settings.count(panel)
    if total > (most := min(MOST_POOLED, MOST_POOLED_CELLS // len(panel.prices))):
        raise InputError(
            f"The pooled tests take at most {most:,} series of this length, and there are {total:,}. Study "
            "relative prices, neighbouring pairs or fewer markets."
        )
    return total


def _stretches(panel: Panel, settings: PooledSettings) -> int:
    return sum(len(series.longest_stretch()) for series in settings.every(panel))


def pooled_unit_roots(panel: Panel, settings: PooledSettings) -> Result:
    """Panel unit-root tests: Levin, Lin and Chu (2002), Im, Pesaran and Shin (2003), Breitung (2000), Fisher
    (Maddala and Wu 1999) and Hadri (2000)."""
    total, broken = _pooled_count(panel, settings), 0
    members, rows = [], []
    markets: list[str] = []
    for series in settings.every(panel):
        row = {"series": series.name, **series_columns(series), "nobs": len(series.longest_stretch())}
        broken += row["nobs"] != series.nobs
        try:
            sample = settings.sample(series)
            members.append(
                member(
                    sample.values,
                    sample.first - panel.first,
                    settings.trend,
                    settings.lags,
                    settings.simulation(sample),
                )
            )
        except NotEstimable as reason:
            rows.append({**row, "lags": None, "adf": np.nan, "status": str(reason)})
            continue
        t_ratio = regression_terms(sample.values[None], settings.trend, members[-1].lags)[0, 0]
        markets.extend(series.markets)
        rows.append({**row, "lags": members[-1].lags, "adf": t_ratio, "status": OK})
    found = shared_shocks(members, settings.trend)
    dependence = dependence_note(settings, found, markets)
    try:
        outcomes = panel_tests(members, settings.trend, settings.lags, not dependence, settings.draws)
    except NotEstimable as reason:
        outcomes = [
            Outcome(test, null=STATIONARY if test == "hadri" else UNIT_ROOT, status=str(reason))
            for test in PANEL_TESTS
        ]
    left_out = f"{total - len(members):,} of {total:,} series could not be tested and are left out."
    return Result(
        {
            "tests": outcome_table({**outcome.row(), "series": len(members)} for outcome in outcomes),
            "series": outcome_table(rows),
        },
        outcomes[0].nobs,
        notes=(
            TEST_NOTE,
            "Rejecting a unit root shows that shocks fade in some series, not in all.",
            *filter(None, [dependence]),
        ),
        warnings=(
            *([left_out] if len(members) < total else []),
            *broken_warning(broken, total),
        ),
        summary={"pooled": len(members), "shared_shocks": bool(dependence), **found},
    )


PANEL_UNIT_ROOTS = Analysis(
    "panel-unit-roots",
    "Pooled unit-root tests",
    PooledSettings,
    pooled_unit_roots,
    "Each series contributes its longest stretch without a missing period, with its own intercept, trend if "
    "chosen, and lags (by BIC unless given). Where lengths differ, Levin-Lin-Chu uses their mean. The "
    "moments of Im-Pesaran-Shin are simulated, the Fisher tests combine MacKinnon's p-values, and Hadri's "
    "test uses each series' own long-run variance. p-values come from a wild bootstrap in which all series "
    "share each date's sign, except that Im-Pesaran-Shin, Breitung and Fisher keep their usual ones for a "
    "few long series that Pesaran's CD test finds independent.",
    (*references.POOLED, references.SURVEY),
    seconds=lambda panel, settings: (
        _pooled_count(panel, settings) * 0.01
        + settings.draws * _stretches(panel, settings) * (5e-7 + 3e-8 * (settings.lags or 0))
    ),
)
