"""Unit-root tests of every series, pooled."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy

from engine.core.analysis import Analysis
from engine.core.progress import report
from engine.core.result import OK, Result
from engine.errors import InputError
from engine.methods.unit_roots.panel_tests import PANEL_TESTS, Member, member, panel_tests
from engine.models.autoregression import references
from engine.models.autoregression.battery import TEST_NOTE
from engine.models.autoregression.test_choices import EverySeriesTests, broken_warning, series_columns
from engine.models.dependence import pair_correlations
from engine.numerics.critical_values import STATIONARY, UNIT_ROOT, NotEstimable, Outcome, outcome_table
from engine.panel import Panel

MOST_POOLED, MOST_POOLED_CELLS = 2000, 10_000_000


def shared_shocks(members: list[Member], last_rows: list[int]) -> dict[str, Any]:
    """Pesaran's CD test on the members' ADF residuals, which end in `last_rows` of the panel."""
    shocks = np.full((len(members), max(last_rows, default=0) + 1), np.nan)
    for row, m, last in zip(shocks, members, last_rows, strict=True):
        row[last + 1 - len(m.change) : last + 1] = m.shocks
    correlations, overlaps = pair_correlations(np.nan_to_num(shocks), np.isfinite(shocks))
    if not len(overlaps):
        return {"cd": None, "cd_p": None, "mean_correlation": None}
    cd = float(np.sqrt(overlaps / len(overlaps)) @ correlations)
    p = float(2 * scipy.special.ndtr(-abs(cd)))
    return {"cd": cd, "cd_p": p, "mean_correlation": float(correlations.mean())}


def dependence_warning(settings: EverySeriesTests, found: Mapping[str, Any], markets: list[str]) -> str:
    """Why the series are not independent; empty if they may be."""
    if len(set(markets)) < len(markets):
        cause = "Pairs that have a market in common share its shocks"
    elif found["cd_p"] is not None and found["cd_p"] <= 0.05:
        noun = "pairs" if settings.series == "gaps" else "markets"
        figures = f"mean correlation {found['mean_correlation']:.2f}, CD test {found['cd']:.1f}"
        cause = f"The shocks of these {noun} are correlated ({figures})"
    else:
        return ""
    return (
        f"{cause}. The pooled tests assume that series are independent, so their p-values cannot be trusted. "
        "The CIPS test of the convergence analysis allows for common shocks."
    )


def _pooled_count(panel: Panel, settings: EverySeriesTests) -> int:
    total = settings.count(panel)
    if total > (most := min(MOST_POOLED, MOST_POOLED_CELLS // len(panel.prices))):
        raise InputError(
            f"The pooled tests take at most {most:,} series of this length, and there are {total:,}. Study "
            "relative prices, neighbouring pairs or fewer markets."
        )
    return total


def pooled_unit_roots(panel: Panel, settings: EverySeriesTests) -> Result:
    total, broken = _pooled_count(panel, settings), 0
    members, last_rows, rows = [], [], []
    markets: list[str] = []
    for index, series in enumerate(settings.every(panel)):
        report(index / total, f"Fitting {series.name}")
        row = {"series": series.name, **series_columns(series), "nobs": len(series.longest_stretch())}
        broken += row["nobs"] != series.nobs
        try:
            sample = settings.sample(series)
            members.append(member(sample.values, settings.trend, settings.lags))
        except NotEstimable as reason:
            rows.append({**row, "lags": None, "adf": np.nan, "status": str(reason)})
            continue
        last_rows.append(sample.first + len(sample) - 1 - panel.first)
        markets.extend(series.markets)
        rows.append({**row, "lags": members[-1].lags, "adf": members[-1].t_ratio, "status": OK})
    try:
        outcomes = panel_tests(members, settings.trend, settings.lags)
    except NotEstimable as reason:
        outcomes = [
            Outcome(test, null=STATIONARY if test == "hadri" else UNIT_ROOT, status=str(reason))
            for test in PANEL_TESTS
        ]
    found = shared_shocks(members, last_rows)
    dependence = dependence_warning(settings, found, markets)
    left_out = f"{total - len(members):,} of {total:,} series could not be tested and are left out."
    return Result(
        {
            "tests": outcome_table({**outcome.row(), "series": len(members)} for outcome in outcomes),
            "series": outcome_table(rows),
        },
        outcomes[0].nobs,
        notes=(
            TEST_NOTE,
            "Rejecting a unit root shows that shocks fade in some series, not in all. Hadri's test rejects "
            "stationarity too often when shocks fade slowly, and Levin-Lin-Chu rejects a unit root too "
            "often, above all with a trend.",
        ),
        warnings=(
            *filter(None, [dependence, left_out if len(members) < total else ""]),
            *broken_warning(broken, total),
        ),
        summary={"pooled": len(members), "shared_shocks": bool(dependence), **found},
    )


PANEL_UNIT_ROOTS = Analysis(
    "panel-unit-roots",
    "Pooled unit-root tests",
    EverySeriesTests,
    pooled_unit_roots,
    "Each series contributes its longest stretch without a missing period, with its own intercept, trend if "
    "chosen, and lags (by BIC unless given). Where lengths differ, Levin-Lin-Chu uses their mean. The "
    "moments of Im-Pesaran-Shin are simulated, the Fisher tests combine MacKinnon's p-values, and Hadri's "
    "test uses each series' own long-run variance. All assume independent series, which Pesaran's CD test "
    "checks.",
    (*references.POOLED, references.SURVEY),
    seconds=lambda panel, settings: _pooled_count(panel, settings) * (0.005 + 5e-6 * len(panel.prices)),
)
