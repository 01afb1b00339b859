"""The verdict on one series, and how it changed from epoch to epoch."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import scipy

from components.figures.speed import persistence as figures
from components.frame.blocks import Block, Caution, Chart, Finding, Fold, Link, Row, Text
from components.pages.persistence.link import TEST_NAMES, PageView, chosen, series_controls
from components.pages.persistence.phrases import capitalised, reason, stretch, tests_table
from engine.core.result import OK
from engine.core.wording import duration, listed, number, time_unit
from engine.methods.persistence import PERSISTENCE, PERSISTENCE_OVER_TIME
from engine.methods.persistence.half_life import OVERSHOOTS
from engine.models.autoregression.battery import VOTERS
from engine.numerics.significance import Z_95

SHORT_RUN = 2
_MEASURE = "How much of a change lasted (its persistence)"


def _half_life(view: PageView, row: Any) -> str:
    if not np.isfinite(row.half_life):
        return ""
    limits = f"{number(row.half_life_low)} " + (
        f"to {number(row.half_life_high)}" if np.isfinite(row.half_life_high) else "or more"
    )
    return (
        f"half of a shock was gone after about {duration(row.half_life, view.panel)} (95% interval {limits})"
    )


def headline(view: PageView, row: Any, look: Any) -> str:
    subject, halved = chosen(view).description, _half_life(view, row)
    if row.status == OVERSHOOTS:
        return (
            f"Shocks to {subject} overshot: a rise was followed by a fall past the usual level, so there is "
            "no half-life. Check whether two sources alternate in the record."
        )
    if row.verdict == "not tested":
        return reason(f"A test of {subject}", row.status)
    if row.verdict == "cannot tell" or (row.verdict == "shocks seem to last" and look.slow_fading_p > 0.05):
        return f"These data cannot tell whether shocks to {subject} faded or lasted."
    if row.verdict == "shocks seem to last":
        return f"Shocks to {subject} seem to have lasted, or to have faded too slowly for these data to show."
    if row.verdict == "tests disagree":
        return f"The tests disagree on whether shocks to {subject} faded." + (
            f" If they did, {halved}." if halved else ""
        )
    if look.noisy_walk_p > 0.05:
        return (
            f"Shocks to {subject} seem to have faded, but recording errors or a few wild years could explain "
            "that." + (f" If they did fade, {halved}." if halved else "")
        )
    faded = "faded" if row.verdict == "shocks fade" else "probably faded"
    return f"Shocks to {subject} {faded}" + (f": {halved}." if halved else ".")


def agreement(view: PageView, row: Any, tests: pd.DataFrame) -> Block:
    """How the tests voted, and what they could have detected."""
    voters = tests[tests.test.isin(VOTERS) & (tests.status == OK)]
    dissent = listed([TEST_NAMES[test] for test in voters.test[voters.p > 0.05]])
    vote = f"{row.rejections} of {row.tests} tests find that shocks faded (they reject a unit root)"
    reach = (
        f"With {row.nobs:,} observations the tests lack power: they often miss a half-life above "
        f"{duration(row.detectable_half_life, view.panel)}."
        if row.detectable_half_life
        else f"With {row.nobs:,} observations the tests have almost no power."
    )
    if row.verdict == "shocks fade":
        return Text(f"{vote}, and the reverse test (KPSS) agrees.")
    if row.verdict == "shocks probably fade":
        return Caution(
            f"The tests disagree. {vote}, but the reverse test (KPSS) does not. This happens when "
            "shocks fade slowly, or when the level they return to moved: look for breaks."
        )
    if row.verdict == "tests disagree":
        start = "adf" in set(voters.test[voters.p <= 0.05]) and "DF-GLS" in dissent
        hint = " Those are weak when a series starts far from its usual level." if start else ""
        return Caution(f"{vote}; {dissent} do not.{hint} {reach}")
    kpss = "rejects" if row.kpss_rejects else "does not reject"
    return Caution(f"{vote}, and KPSS {kpss} that the series is stationary. {reach}")


def _offer_to_bridge(view: PageView, used: int) -> Iterator[Block]:
    """A few scattered missing prices can cost most of a series, but only the user may have them filled in."""
    if not view.settings.bridge and chosen(view).stretch_note():
        bridging = view.settings.replace(bridge=SHORT_RUN)
        if (longer := len(bridging.chosen(bridging.prepare(view.dataset)).longest_stretch())) > used:
            text = f"Use {longer:,} periods instead, by filling in runs of up to {SHORT_RUN} missing prices"
            yield Link(text, {"bridge": SHORT_RUN})


def verdict_section(view: PageView) -> Iterator[Block]:
    result, series = view.attempt(PERSISTENCE), chosen(view)
    if result is None:
        yield series_controls(view, "trend")
        return
    row, horizons = result.table.iloc[0], result.tables["horizons"]
    yield Finding(headline(view, row, result.tables["second_look"].iloc[0]))
    yield series_controls(view, "trend")
    pictures = []
    if series.nobs:
        observed = pd.DataFrame({"date": series.dates, "observed": series.values})
        title = capitalised(series.description)
        reading = "A series whose shocks fade keeps coming back; one whose shocks last wanders."
        pictures.append(Chart(title, figures.on_series(series, view.panel, observed), observed, reading))
    last = horizons.iloc[-1]
    if last.status == OK:
        reading = (
            f"Cochrane's measure, with its 95% band, is {number(last.persistence)} after "
            f"{duration(last.horizon, view.panel)}. It sinks towards 0 if shocks fade."
        )
        figure = figures.by_horizon(horizons, time_unit(view.panel))
        pictures.insert(0, Chart("How much of a change lasted", figure, horizons, reading))
    yield Row(*pictures)
    yield from _offer_to_bridge(view, row.nobs)
    if row.verdict != "not tested":
        yield agreement(view, row, result.tables["tests"])
        if last.status != OK:
            yield Caution(reason("Cochrane's measure", last.status))
        yield Fold("All the tests", [tests_table("Unit-root tests", result.tables["tests"])])


def _epoch_finding(view: PageView, epochs: pd.DataFrame) -> str:
    measured = epochs[epochs.status == OK]
    if len(epochs) < 2:
        return "Give a date inside the series to compare epochs."
    if len(measured) < 2:
        return reason("Comparing epochs is not possible: each", epochs.status[epochs.status != OK].iloc[0])
    most, least = (
        measured.loc[index] for index in (measured.persistence.idxmax(), measured.persistence.idxmin())
    )
    limits = np.log([[most.low, most.high], [least.low, least.high]])
    apart, error = -np.diff(limits.mean(axis=1))[0], np.linalg.norm(np.diff(limits)) / (2 * Z_95)
    comparisons = len(measured) * (len(measured) - 1) / 2  # the widest of many needs a wider margin
    high, low = (
        f"{number(e.persistence)} from {stretch(view, e.used_from, e.used_to)}" for e in (most, least)
    )
    if apart > -scipy.special.ndtri(0.025 / comparisons) * error:
        return f"Yes, by more than chance would explain. {_MEASURE} was {high}, but {low}."
    return f"Not clearly. {_MEASURE} was {high} and {low}, a difference that could be chance."


def epochs_section(view: PageView) -> Iterator[Block]:
    controls = series_controls(view, "epochs", "window")
    result = yield from view.under(controls, PERSISTENCE_OVER_TIME)
    epochs, windows = result.tables["epochs"], result.tables["rolling"]
    yield Finding(_epoch_finding(view, epochs))
    yield controls
    pictures = []
    if (epochs.status == OK).any():
        labels = [
            f"{e.start} to {e.end}" + (" (no estimate)" if e.status != OK else "")
            for e in epochs.itertuples()
        ]
        reading = f"At a horizon of {duration(epochs.horizon[0], view.panel)}, with 95% bands."
        pictures.append(Chart("Persistence by epoch", figures.measure_dots(labels, epochs), epochs, reading))
    if len(windows) > 1 and (windows.status == OK).any():
        reading = (
            f"Windows of {result.summary['window']} years, at a horizon of "
            f"{duration(windows.horizon[0], view.panel)}, with the 95% band."
        )
        pictures.insert(
            0, Chart("Persistence through time", figures.rolling(windows, view.panel), windows, reading)
        )
    elif len(windows) > 1:
        yield Text(reason("Each moving window", windows.status[0]))
    else:
        yield Text(f"The series is too short for a window of {result.summary['window']} years to move.")
    yield Row(*pictures)
