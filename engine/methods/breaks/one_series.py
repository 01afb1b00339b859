"""Breaks, changes of persistence and explosive episodes in one series."""

from typing import Any

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.progress import report
from engine.core.result import OK, Result
from engine.core.settings import Date, setting
from engine.methods.breaks import changing_persistence, explosive, perron, references
from engine.methods.breaks.break_ratios import RAMPS, Shift
from engine.methods.breaks.date_pairs import MOST_DATES, date_step
from engine.methods.breaks.searches import (
    OBSERVATIONS_PER_LAG,
    SEARCHES,
    BreakTest,
    break_terms,
    break_test,
    search_lags,
)
from engine.models.autoregression.battery import TEST_NOTE
from engine.models.autoregression.references import SURVEY
from engine.models.autoregression.test_choices import LagChoice, OneSeriesTests, sample_warnings
from engine.models.series import OneSeries, Series
from engine.numerics.critical_values import Floats, NotEstimable, Outcome, outcome_table
from engine.panel import Panel

FADING, NOT_FADING, UNTESTED = "shocks faded", "no sign of fading", "too short to test"
STRETCH = "The series is studied on its longest stretch without a missing period. "
P_VALUES = (
    "p-values are simulated from random walks of the same length and lags: with normal shocks where the "
    "series' own are steady and the settings were tabulated, and otherwise by a wild bootstrap."
)


class BreakSettings(OneSeries, LagChoice):
    shift: Shift = setting(
        "both",
        "A break changes",
        "What may differ between one side of a break and the other.",
        labels={"both": "the level and the trend", "level": "the level", "slope": "the trend"},
    )
    break_date: Date = setting(
        "",
        "Test a date of your own",
        "The first date of the new regime, such as 1856 or 1856-07. Take it from history, not from the "
        "chart.",
    )


class ExplosiveSettings(OneSeries, LagChoice):
    recursion: explosive.Recursion = setting(
        "phillips_shi_yu",
        "Date episodes with",
        "Windows that all start at the first date tend to miss every episode but the first.",
        labels={
            "phillips_shi_yu": "windows from any date (Phillips-Shi-Yu)",
            "phillips_yu": "windows from the first date (Phillips-Yu)",
        },
    )
    shortest_episode: int = setting(
        2, "Shortest episode (periods)", "Briefer spikes are not reported.", ge=1, le=1000
    )
    draws: int = setting(399, "Simulations", "More give steadier critical values.", ge=99, le=1999)


def _sample(series: Series, settings: LagChoice) -> tuple[Series, str]:
    """The stretch to study, and OK or the reason why it cannot be."""
    try:
        return settings.sample(series), OK
    except NotEstimable as reason:
        return series.longest_stretch(), str(reason)


def _grid_note(length: int, what: str) -> tuple[str, ...]:
    step = date_step(length)
    return (f"In a series this long, {what} are searched at steps of {step} periods.",) if step > 1 else ()


def _bootstrap_note(used: bool) -> tuple[str, ...]:
    note = (
        "p-values come from a wild bootstrap, which keeps the series' own calm and wild spells and jumps, "
        "wherever the stored critical values do not suit the series."
    )
    return (note,) if used else ()


def _broken_trend(sample: Series, found: BreakTest, shift: Shift) -> tuple[Floats, list[dict[str, Any]]]:
    """The least-squares trend with the test's breaks, and the size of each break."""
    terms = break_terms(len(sample), found.breaks, shift)
    slopes = np.linalg.lstsq(terms, sample.values)[0]
    sizes = np.full((len(found.breaks), 2), 0.0)
    sizes[:, RAMPS[shift]] = slopes[2:].reshape(len(found.breaks), -1)
    return terms @ slopes, [
        {
            "test": found.outcome.test,
            "date": sample.date(at),
            "level_change": 100 * np.expm1(step + ramp) if shift != "slope" else 0.0,
            "growth_change": 100 * ramp * sample.calendar.periods_per_year,
        }
        for at, (step, ramp) in zip(found.breaks, sizes, strict=True)
    ]


def breaks(panel: Panel, settings: BreakSettings) -> Result:
    """Unit-root tests with structural breaks: Perron (1989), Zivot and Andrews (1992), Lumsdaine and Papell
    (1997), and Lee and Strazicich (2003, 2013). A search reports the lowest t-ratio of the lagged level over
    break dates."""
    series = settings.chosen(panel)
    sample, status = _sample(series, settings)
    names = [*([perron.TEST] if settings.break_date else []), *SEARCHES]
    tests, sizes, trends = [], [], {"date": sample.dates, "observed": sample.values}
    simulation, bootstrapped = settings.simulation(sample), False
    for index, test in enumerate(names):
        report(index / len(names), "Searching for breaks")
        if status != OK:
            found = BreakTest(Outcome(test, status=status))
        elif test == perron.TEST:
            at = panel.calendar.span(str(settings.break_date))[0] - sample.first
            found = perron.perron_test(sample.values, at, settings.shift, settings.lags, simulation)
        else:
            found = break_test(test, sample.values, settings.shift, settings.lags, simulation)
        bootstrapped |= found.bootstrapped
        first, second, *_ = [*map(sample.date, found.breaks), "", ""]
        tests.append({"series": series.name, **found.outcome.row(), "break_1": first, "break_2": second})
        if found.breaks:
            trends[test], own_sizes = _broken_trend(sample, found, settings.shift)
            sizes += own_sizes
    return Result(
        {
            "tests": outcome_table(tests),
            "breaks": pd.DataFrame(sizes, columns=["test", "date", "level_change", "growth_change"]),
            "trends": pd.DataFrame(trends),
        },
        len(sample),
        notes=(
            TEST_NOTE,
            "A break is dated by the first period of the new regime. level_change is the jump in per cent, "
            "and growth_change the change in trend growth in percentage points a year.",
            *_grid_note(len(sample), "pairs of breaks"),
            *_bootstrap_note(bootstrapped),
        ),
        warnings=sample_warnings(series),
    )


def _regime_rows(sample: Series, step: changing_persistence.Step) -> dict[str, Any]:
    fading = step.outcome.rejects and step.found
    start, stop = fading or step.searched
    return {
        "series": sample.name,
        "start": sample.date(start),
        "end": sample.date(stop - 1),
        "periods": stop - start,
        "regime": FADING if fading else NOT_FADING if step.outcome.status == OK else UNTESTED,
        "searched_from": sample.date(step.searched[0]),
        "searched_to": sample.date(step.searched[1] - 1),
        **step.outcome.row(),
    }


def persistence_regimes(panel: Panel, settings: OneSeriesTests) -> Result:
    """Changes in persistence, by Leybourne, Kim and Taylor's (2007) M test, repeated after each rejection."""
    series = settings.chosen(panel)
    sample, status = _sample(series, settings)
    steps = (
        changing_persistence.partition(
            sample.values, settings.trend, settings.lags, settings.simulation(sample)
        )
        if status == OK
        else [changing_persistence.Step((0, len(sample)), Outcome(changing_persistence.TEST, status=status))]
    )
    return Result(
        {
            "regimes": outcome_table(_regime_rows(sample, step) for step in steps),
            "series": pd.DataFrame({"date": sample.dates, "observed": sample.values}),
        },
        len(sample),
        notes=(
            "Each row is one test, of the dates searched. If it rejects a unit root, start and end are the "
            "stretch in which shocks faded most clearly, and what lies on either side is searched in turn.",
            *_grid_note(len(sample), "the ends of stretches"),
            *_bootstrap_note(any(step.bootstrapped for step in steps)),
        ),
        warnings=sample_warnings(series),
    )


def _episode_row(sample: Series, found: explosive.Scan, start: int, stop: int) -> dict[str, Any]:
    peak = start + int(np.argmax(found.statistics[start:stop]))
    change = sample.values[peak] - sample.values[start - 1]
    return {
        "start": sample.date(start),
        "peak": sample.date(peak),
        "end": sample.date(stop - 1),
        "periods": stop - start,
        "direction": "rise" if change > 0 else "fall",
        "change_to_peak": 100 * np.expm1(change),
        "statistic": found.statistics[peak],
    }


def explosive_episodes(panel: Panel, settings: ExplosiveSettings) -> Result:
    """Bubbles, by recursive right-tailed ADF tests: SADF (Phillips, Wu and Yu 2011) or GSADF (Phillips, Shi
    and Yu 2015), with a wild bootstrap."""
    series = settings.chosen(panel)
    sample, status = _sample(series, settings)
    try:
        if status != OK:
            raise NotEstimable(status)
        rng, seasons = np.random.default_rng(settings.seed), settings.simulation(sample).seasons
        scans = explosive.scan(sample.values, settings.lags, settings.draws, rng, seasons)
    except NotEstimable as reason:
        blank = np.full(len(sample), np.nan)
        scans = {
            name: explosive.Scan(Outcome(name, status=str(reason)), blank, blank)
            for name in explosive.RECURSIONS
        }
    found = scans[settings.recursion]
    episodes = [_episode_row(sample, found, *bounds) for bounds in found.episodes(settings.shortest_episode)]
    columns = ["start", "peak", "end", "periods", "direction", "change_to_peak", "statistic"]
    by_date = {"observed": sample.values, "statistic": found.statistics, "threshold": found.thresholds}
    return Result(
        {
            "tests": outcome_table({"series": series.name, **one.outcome.row()} for one in scans.values()),
            "episodes": pd.DataFrame(episodes, columns=columns),
            "dates": pd.DataFrame({"date": sample.dates, **by_date}),
        },
        len(sample),
        notes=(
            "A small p says that, somewhere, the series moved away faster than a random walk would. An "
            "episode is dated from when the test notices it, which is after it began. change_to_peak is in "
            "per cent.",
        ),
        warnings=sample_warnings(series),
    )


def _workload(panel: Panel, settings: OneSeriesTests | BreakSettings | ExplosiveSettings) -> tuple[int, int]:
    """The length of the series that will be searched, and its lags."""
    sample = settings.chosen(panel).longest_stretch().values
    try:
        return len(sample), search_lags(sample, "ct", settings.lags, OBSERVATIONS_PER_LAG)
    except NotEstimable:
        return 0, 0


def _search_seconds(panel: Panel, settings: OneSeriesTests | BreakSettings) -> float:
    """Assumes the bootstrap, which most real prices need."""
    length, lags = _workload(panel, settings)
    searched = min(length, MOST_DATES) + length / 10
    return 0.1 + 0.6 * bool(length) + searched * (2e-3 + 7e-5 * (lags + 3) ** 2)


def _explosive_seconds(panel: Panel, settings: ExplosiveSettings) -> float:
    length, lags = _workload(panel, settings)
    lags = min(lags, 3) if settings.lags is None else lags
    return 0.1 + settings.draws * (4e-4 + 1.3e-9 * length * min(length, MOST_DATES) * (lags + 3) ** 2)


BREAKS = Analysis(
    "breaks",
    "Unit-root tests with breaks",
    BreakSettings,
    breaks,
    STRETCH + "Every test allows a linear trend. Zivot-Andrews searches for one break in the middle 70% of "
    "dates; Lumsdaine-Papell (two breaks) and Lee-Strazicich (one or two) leave at least a tenth of the "
    "series in every regime. Each takes the dates least favourable to a unit root. Lags are the same at all "
    "dates, chosen by BIC without breaks unless given. " + P_VALUES,
    (*references.BREAKS, SURVEY),
    seconds=_search_seconds,
    repeats_prices=True,
)
PERSISTENCE_REGIMES = Analysis(
    "persistence-regimes",
    "Changes in persistence",
    OneSeriesTests,
    persistence_regimes,
    STRETCH
    + "The M statistic is the lowest DF-GLS t-ratio over all windows that hold at least a fifth of the "
    "dates searched, with lags by BIC unless given. After a "
    "rejection at 5%, the test is repeated on either side of the window found, while 40 observations remain. "
    + P_VALUES,
    (references.CHANGING_PERSISTENCE, SURVEY),
    seconds=lambda panel, settings: 0.6 * _search_seconds(panel, settings),
    repeats_prices=True,
)
EXPLOSIVE = Analysis(
    "explosive",
    "Explosive episodes",
    ExplosiveSettings,
    explosive_episodes,
    STRETCH
    + "Right-tailed ADF statistics are computed for windows that end at each date and start either at "
    "the first date or at any date; the shortest window is 0.01 + 1.8/√T of the "
    "series. Critical values come from a wild bootstrap. An episode is a run of dates above the 95% value "
    "for each date, whose peak also exceeds the 5% critical value for the whole series.",
    (*references.EXPLOSIVE, SURVEY),
    seconds=_explosive_seconds,
    repeats_prices=True,
)
