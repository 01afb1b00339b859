"""The first section: the ripple itself, or what it takes to get one."""

from collections.abc import Iterator

import pandas as pd

from components.figures.geography import ripples as figures
from components.figures.maps import can_map, unplaced_note
from components.frame.blocks import Block, Chart, Controls, Finding, Link, Row, Text
from components.pages.ripples.link import RippleView, spoken
from engine.core.result import OK, Result
from engine.core.wording import count, listed, number, rough_time
from engine.methods.ripples import RIPPLE, RIPPLES, ripple_from
from engine.methods.ripples.effort import fit_seconds
from engine.methods.ripples.fit_choices import MAX_DRAWS
from engine.methods.ripples.sample import Offer, Sample, choose_sample, offers

NOTICEABLE = 0.1  # per cent: a tenth of the shock
SCALE_ENDS = (0.02, 0.04, 0.1, 0.2, 0.4, 0.6, 0.8, 1.0)
LISTED_MARKETS = 10
CLEAR_CHANGE = 0.95


def ripple(view: RippleView) -> Iterator[Block]:
    sample = choose_sample(view.panel, view.settings)
    if sample.too_large:
        yield Finding(f"{sample.size_in_words} are too many for one fit of the ripple model.")
        yield Text("Fit a part of the data instead, or choose your own period and markets.")
        yield from (_link(view, offer) for offer in offers(view.panel, view.settings))
    elif (fit := view.attempt(RIPPLES)) is None:
        yield from _invitation(view, sample)
    else:
        yield from _pictures(view, fit)


def _link(view: RippleView, offer: Offer) -> Link:
    sample = offer.sample
    panel, seconds = sample.panel, fit_seconds(sample.cells, sample.network.size, view.settings.draws)
    period = f"{panel.calendar.spoken(panel.first)} to {panel.calendar.spoken(panel.last)}"
    text = (
        f"{count(len(panel.markets), 'market')}, {panel.calendar.frequency}, {period} ({rough_time(seconds)})"
    )
    return Link(f"Use {text}", {**offer.changes, "date": None, "compare": None})


def _invitation(view: RippleView, sample: Sample) -> Iterator[Block]:
    yield Finding(f"To see how a shock spread, fit the ripple model to {sample.size_in_words}.")
    yield Text(
        "The model learns how strongly each market followed each of its neighbours, and how that changed. "
        "A rough picture appears within a minute. The fit is kept, so afterwards you can click any market "
        "and choose any date without waiting."
    )
    yield Controls("until_converged")
    if sample.long:
        yield Text(
            "Over so many dates the fit often fails to converge. A shorter period is quicker and surer."
        )
        yield from (_link(view, offer) for offer in offers(view.panel, view.settings)[:1])


def _pictures(view: RippleView, fit: Result) -> Iterator[Block]:
    settings, panel = view.settings, view.panel
    origin, unit = str(settings.a), panel.calendar.period_name
    if fit.preliminary:
        result = ripple_from(fit, origin, [str(settings.date), str(settings.compare)], settings.horizon)
    else:
        result = view.run(RIPPLE)
    dates = {date: spoken(panel, date) for date in result.summary["dates"]}
    peaks, paths = result.tables["peaks"], result.tables["paths"]
    others = peaks[peaks.status == OK]
    ranked = others.groupby("market").peak.max().sort_values(ascending=False)
    yield Finding(_lead(origin, others, ranked.index[0], dates, count(settings.horizon, unit)))
    if (
        not (fit.preliminary or fit.summary["converged"] or settings.until_converged)
        and settings.draws < MAX_DRAWS
    ):
        yield Link("Continue until it converges", {"until_converged": True})
    yield Controls("a", "date", "compare")
    if can_map(panel):
        after = min(settings.after, settings.horizon)
        top = next((end for end in SCALE_ENDS if ranked.iloc[0] <= end), SCALE_ENDS[-1])
        yield Row(
            *(
                Chart(
                    f"A 1% rise in {origin}, as markets worked in {words}",
                    figures.spreading_map(panel, paths[paths.date == date], origin, after, top),
                    paths[paths.date == date],
                    hint="Press play, or click a market to start the shock there.",
                )
                for date, words in dates.items()
            )
        )
    if note := unplaced_note(panel):
        yield Text(note)
    if ranked.iloc[0] < NOTICEABLE:
        yield Text("In no market does the expected response reach a tenth of the rise.")
    elif "change" in result.tables:
        yield Text(f"{_reach(others, dates)} {_change(result.tables['change'], ranked, *dates.values())}")
    else:
        yield Text(_reach(others, dates))
    shown = settings.b if settings.b in fit.summary["markets"] else ranked.index[0]
    yield Controls("b")
    yield Row(
        Chart(
            f"The markets that responded most to {origin}",
            figures.peaks(peaks, list(ranked.index[:LISTED_MARKETS]), dates),
            peaks,
            f"Within {count(settings.horizon, unit)}, with 95% intervals.",
            hint="Click one to see its path.",
        ),
        Chart(
            f"The price in {shown} after a 1% rise in {origin}",
            figures.response(paths[paths.market == shown], dates, unit),
            paths[paths.market == shown],
            "Shaded: the 95% interval. No other shock occurs, and markets go on working as at that date.",
        ),
    )
    left_out = fit.tables["markets"].loc[lambda table: table.status != OK]
    for status, rows in left_out.groupby("status"):
        yield Text(f"Left out of the model ({status}): {listed(rows.market.tolist())}.")


def _lead(origin: str, others: pd.DataFrame, strongest: str, dates: dict[str, str], horizon: str) -> str:
    rows = others[others.market == strongest].set_index("date")
    ranges = {date: f"{rows.low[date]:.2f} to {rows.high[date]:.2f}".replace("-", "−") for date in dates}
    if not (rows.low > 0).any():
        guesses = [f"{ranges[date]}% in {words}" for date, words in dates.items()]
        return (
            f"These prices do not settle where a 1% rise in {origin} was felt most. The best guess is "
            f"{strongest}, but its response may have been nothing: {', and '.join(guesses)} (95% interval)."
        )
    sizes = [
        f"{number(rows.peak[date])}% in {words} ({'95% interval ' * (not index)}{ranges[date]})"
        for index, (date, words) in enumerate(dates.items())
    ]
    return (
        f"A 1% rise in {origin} was felt most in {strongest}, where within {horizon} it moved the price by "
        f"{' and by '.join(sizes)}."
    )


def _reach(others: pd.DataFrame, dates: dict[str, str]) -> str:
    reached = [
        f"{count(int((others.peak[others.date == date] >= NOTICEABLE).sum()), 'market')} for {words}"
        for date, words in dates.items()
    ]
    return f"The expected response is at least a tenth of the rise in {' and '.join(reached)}."


def _change(change: pd.DataFrame, ranked: pd.Series, first: str, second: str) -> str:
    """Only noticeable responses are judged: a sure change in a negligible one is no finding."""
    chance = change.set_index("market").probability_higher[ranked.index[ranked >= NOTICEABLE]]
    moved = {
        "stronger": chance.index[chance >= CLEAR_CHANGE],
        "weaker": chance.index[chance <= 1 - CLEAR_CHANGE],
    }
    clauses = [f"{word} in {listed(list(markets))}" for word, markets in moved.items() if len(markets)]
    if not clauses:
        return (
            f"The difference between {first} and {second} is within the uncertainty: in none of the markets "
            f"that felt a tenth of the rise is the direction of change {CLEAR_CHANGE:.0%} certain."
        )
    return (
        f"Compared with {first}, and with a probability of at least {CLEAR_CHANGE:.0%}, the response "
        f"in {second} was {', and '.join(clauses)}."
    )
