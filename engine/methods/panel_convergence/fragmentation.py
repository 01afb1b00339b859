"""The estimates together with the fragmentation tests' critical values and the dating of a change."""

from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.progress import report
from engine.core.result import Result
from engine.errors import InputError
from engine.methods.panel_convergence import estimates
from engine.methods.panel_convergence.critical_values import simulate
from engine.methods.panel_convergence.dating import date_changes
from engine.methods.panel_convergence.references import CERRATO, HAMILTON, MODEL, PESARAN
from engine.methods.panel_convergence.windows_and_regions import FragmentationSettings
from engine.models.adjustment.cross_check import doubts_about_least_squares
from engine.models.mean_group.whole_panel import BERNHOFEN
from engine.numerics.significance import monte_carlo_p
from engine.panel import Panel

TESTS = ("cips", "ncips")
LEVELS = (10, 5, 1)  # per cent
MAX_DRAWS = 20_000_000  # distinct windows × replications held at once
_SIMULATED = (*(f"critical_{level}" for level in LEVELS), "p")
_COLUMNS = tuple(name for test in TESTS for name in (test, *(f"{test}_{part}" for part in _SIMULATED)))


def convergence(panel: Panel, settings: FragmentationSettings) -> Result:
    """Common correlated effects mean group (CCEMG) convergence (Bernhofen et al. 2025, eq. 3), with Pesaran's
    (2007) CIPS, the mean of the CADF t-ratios, and its non-linear form (Cerrato et al. 2011)."""
    found = estimates.estimate(panel, settings, share_of_job=0.03)
    table = found.table.assign(**_against_null(found, settings))
    result = estimates.as_result(panel, settings, replace(found, table=table), _COLUMNS)
    report(0.97, "Dating the change")
    changes = date_changes(panel, settings, table, found.places)
    note = (
        "cips is the linear test and ncips the non-linear one. A value below its critical value rejects the "
        "hypothesis that every gap wanders for ever. That is no proof of trade: isolated towns reject it "
        f"too, and so does recording error. Critical values come from {settings.replications:,} simulated "
        "panels with each window's own markets and gaps; half_life_unconnected is what they typically show."
    )
    return replace(result, tables={**result.tables, "changes": changes}, notes=(*result.notes, note))


def _against_null(found: estimates.Estimates, settings: FragmentationSettings) -> pd.DataFrame:
    replications = settings.replications or 1000
    distinct = {design.key: design for design in found.designs if design}
    if len(distinct) * replications > MAX_DRAWS:
        raise InputError("That is too many simulations. Use a larger step, or fewer regions or simulations.")
    draws = simulate(
        list(distinct.values()),
        replications,
        np.random.default_rng(settings.seed),
        lambda share: report(0.03 + 0.94 * share, "Simulating gaps that never close"),
    )
    by_key = dict(zip(distinct, draws, strict=True))
    names = [name for name in (*_COLUMNS, "beta_unconnected") if name not in TESTS]
    values = np.full((len(found.designs), len(names)), np.nan)
    statistics = found.table[list(TESTS)].to_numpy()
    for index, design in enumerate(found.designs):
        if design:
            *nulls, betas = (null[~np.isnan(null)].astype(float) for null in by_key[design.key])
            row: list[float] = []
            for statistic, null in zip(statistics[index], nulls, strict=True):
                row += [*np.percentile(null, LEVELS), float(monte_carlo_p(statistic, null, "left"))]
            values[index] = [*row, np.median(betas)]
    return pd.DataFrame(values, columns=names)


def convergence_seconds(panel: Panel, settings: FragmentationSettings) -> float:
    sizes = estimates.workload(panel, settings)
    if panel.observed.all():  # windows of one shape are simulated once
        sizes = np.unique(sizes, axis=0)
    markets, periods = sizes.T
    per_draw = (markets * (periods + 40)).sum() * 1e-9 * (2.3 + 0.065 * (2 * settings.lags + 5) ** 2)
    drawing = 8e-9 * len(panel.markets) * periods.max() * (1.3 if len(periods) > 1 else 1)
    return 2 * estimates.estimate_seconds(panel, settings) + (settings.replications or 1000) * (
        per_draw + drawing
    )


CONVERGENCE = Analysis(
    name="convergence",
    title="Panel convergence and fragmentation tests",
    settings=FragmentationSettings,
    function=convergence,
    method=f"{MODEL} The linear fragmentation test (CIPS) is the plain mean of the t-ratios of β. The "
    "non-linear test cubes the lagged relative price, net of its constants and the average level. Critical "
    "values are simulated from random walks with a common shock, for each window's own markets, length and "
    "gaps.",
    references=(BERNHOFEN, PESARAN, CERRATO, HAMILTON),
    seconds=convergence_seconds,
    cross_check=doubts_about_least_squares,
)
