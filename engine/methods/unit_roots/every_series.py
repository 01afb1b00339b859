"""Unit-root tests of every series, one at a time."""

from dataclasses import asdict

import pandas as pd

from engine.core.analysis import Analysis
from engine.core.progress import report
from engine.core.result import OK, Result
from engine.models.autoregression import references
from engine.models.autoregression.battery import (
    BATTERY_METHOD,
    TEST_NOTE,
    detectable_half_life,
    series_battery,
    verdict,
)
from engine.models.autoregression.second_look import SECOND_LOOK_NOTE, second_look
from engine.models.autoregression.test_choices import EverySeriesTests, broken_warning, series_columns
from engine.models.recording_noise import NOISE_METHOD, NoisyWalks
from engine.numerics.critical_values import outcome_table
from engine.panel import Panel


def unit_roots(panel: Panel, settings: EverySeriesTests) -> Result:
    """The ADF, DF-GLS, Phillips-Perron, KPSS and Ng-Perron tests of every series; see
    `autoregression.battery`."""
    tests, verdicts, total, used, broken = [], [], settings.count(panel), 0, 0
    walks, looks = NoisyWalks(len(panel.prices), settings.seed), []
    for index, series in enumerate(settings.every(panel)):
        report(index / total, f"Testing {series.name}")
        outcomes, about = series_battery(series, settings.trend, settings), series_columns(series)
        length, found = len(series.longest_stretch()), verdict(outcomes)
        tests += [{"series": series.name, **outcome.row(), **about} for outcome in outcomes]
        reach = detectable_half_life(length, settings.trend) * panel.own_periods_per_row
        verdicts.append(
            {"series": series.name, **about, "nobs": length, "detectable_half_life": reach, **asdict(found)}
        )
        looks.append(second_look(series, settings.trend, settings, walks, outcomes))
        used += length * (found.status == OK)
        broken += length < series.nobs
    return Result(
        {
            "tests": outcome_table(tests),
            "verdicts": pd.DataFrame(verdicts),
            "second_look": pd.DataFrame(looks),
        },
        used,
        notes=(TEST_NOTE, SECOND_LOOK_NOTE),
        warnings=tuple(broken_warning(broken, total)),
    )


UNIT_ROOTS = Analysis(
    "unit-roots",
    "Unit-root tests",
    EverySeriesTests,
    unit_roots,
    f"{BATTERY_METHOD} {NOISE_METHOD}",
    (*references.SINGLE, references.SURVEY),
    seconds=lambda panel, settings: 0.3 + settings.count(panel) * (0.012 + 3e-5 * len(panel.prices)),
)
