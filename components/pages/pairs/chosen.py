"""The chosen pair: its gap, how a shock faded, which price gave way, and what the gap was made of."""

import math
from collections.abc import Generator, Iterator

import pandas as pd

from components.figures.speed import pair_detail as figures
from components.figures.speed.pair_measures import LOG_PER_CENT, MEASURES, PARTS_READING
from components.frame.blocks import (
    Block,
    Chart,
    Controls,
    Finding,
    Fold,
    Link,
    Row,
    Table,
    Text,
)
from components.frame.view import View
from components.pages.pairs.link import PairsPageSettings
from engine.core.result import OK, Result
from engine.core.wording import count, duration, number, percent
from engine.methods.closing import CLOSING_SPEED
from engine.methods.pairs import PAIR_DETAIL
from engine.panel import Panel


def selected(view: View[PairsPageSettings]) -> list[Block]:
    """What stands beside the picture in which the pair was chosen."""
    panel, result = view.panel, view.quietly(PAIR_DETAIL)
    row, gaps = result.table.iloc[0], result.tables["gap"]
    a = row.market_a
    blocks: list[Block] = [Controls("a", "b"), Text(headline(row, panel))]
    if gaps.gap.notna().any():
        reading = f"Above zero {a} was dearer; the dashed line is the average. {LOG_PER_CENT}"
        if panel.about.same_unit is False:
            reading = f"The units differ, so zero is the usual gap. {LOG_PER_CENT}"
        blocks.append(Chart("Their price gap", figures.gap(panel, gaps, a, 240), gaps, reading))
    return [*blocks, Link("See which price gave way", {"tab": "responses"})]


def _fitted(view: View[PairsPageSettings]) -> Generator[Block, None, Result | None]:
    """The pair's result. Without one, the reason and the controls that choose another pair."""
    result = yield from view.under(Controls("a", "b"), PAIR_DETAIL)
    if "profile" in result.tables:
        return result
    yield Finding(headline(result.table.iloc[0], view.panel))
    yield Controls("a", "b")
    return None


def fading(view: View[PairsPageSettings]) -> Iterator[Block]:
    if (result := (yield from _fitted(view))) is None:
        return
    panel, tables, row = view.panel, result.tables, result.table.iloc[0]
    robust = view.run(CLOSING_SPEED, pair=(row.market_a, row.market_b))
    if robust.table.status[0] == OK:
        finding, said = robust.summary["sentence"], headline(row, panel)
    else:
        doubt = " One pair's prices cannot confirm that, once recording error is allowed for."
        finding = headline(row, panel) + doubt * math.isfinite(row.bootstrap_high)
        said = f"{robust.summary['sentence']} All markets together give a firmer figure."
    yield Finding(finding)
    yield Controls("a", "b")
    yield Chart(
        "How a new gap faded",
        figures.profile(panel, tables["profile"], view.settings.lags),
        tables["profile"],
        "The share left (the persistence profile). Recording error shows as a steep first step.",
    )
    yield Text(said)
    yield Fold("The half-life at other lags, and the check on the model's errors", _checks(result, panel))


def headline(row: pd.Series, panel: Panel) -> str:
    between = f"between {row.market_a} and {row.market_b}"
    if math.isnan(row.half_life):
        reason = row.status.replace("shared observations", "shared prices on consecutive dates")
        return f"The gap {between} cannot be estimated: {reason}."
    if math.isinf(row.half_life):
        return f"By least squares, a gap {between} did not close."
    first = f"By least squares, half of a gap {between} closed within {duration(row.half_life, panel)}"
    if math.isfinite(row.bootstrap_high):
        text = f"{first} (95% interval {number(row.bootstrap_low)} to {number(row.bootstrap_high)})."
    else:
        text = f"{first}, but these prices cannot rule out a gap that never closed."
    if row.status == OK:
        return text
    return f"{text} The estimate overshoots: a gap was soon gone or reversed."


def _checks(result: Result, panel: Panel) -> list[Block]:
    by_lags = {
        "lags": "Lags",
        "nobs": "Observations",
        "half_life": MEASURES["half_life"].title(panel),
        "half_life_low": "Quick 95% interval, from",
        "half_life_high": "to",
        "half_life_loadings": "From the first step alone (the loadings)",
        "status": "Status",
    }
    tests = {"series": "Errors of", "order": "Periods looked back", "statistic": "F", "p": "p"}
    return [
        Table(
            "The half-life at several lags", result.tables["by_lags"][list(by_lags)].rename(columns=by_lags)
        ),
        Table(
            "Autocorrelation in the model's errors",
            result.tables["autocorrelation"].rename(columns=tests),
            "Breusch–Godfrey tests. A small p means that the model has missed a pattern.",
        ),
    ]


def _shock_controls(view: View[PairsPageSettings]) -> Iterator[Block]:
    yield Controls("a", "b", "shocks")
    if view.settings.shocks != "generalised":
        yield Link(f"Put {view.settings.b} first instead", {"a": view.settings.b, "b": view.settings.a})


def _by_method(view: View[PairsPageSettings], table: pd.DataFrame) -> pd.DataFrame:
    return table[table.method == view.settings.shocks]


def responses(view: View[PairsPageSettings]) -> Iterator[Block]:
    if (result := (yield from _fitted(view))) is None:
        return
    panel, row = view.panel, result.table.iloc[0]
    a, b = row.market_a, row.market_b
    moves = [
        f"its price {'fell' if row.alpha_a < 0 else 'rose'} by {number(10 * abs(row.alpha_a))}%",
        f"the price in {b} {'fell' if row.alpha_b < 0 else 'rose'} by {number(10 * abs(row.alpha_b))}%",
    ]
    yield Finding(
        f"When {a} was 10% dearer than usual against {b}, {' and '.join(moves)} over the next "
        f"{panel.calendar.period_name}, other things being equal."
    )
    yield from _shock_controls(view)
    generalised, paths = view.settings.shocks == "generalised", _by_method(view, result.tables["responses"])
    yield Row(
        *(
            Chart(
                f"After a shock in {market}",
                figures.responses(panel, paths, market),
                paths[paths.shock == market],
                "Each price's path after a shock of the usual size (its impulse response). "
                + (
                    "The other price jumps too, by as much as it usually did."
                    if generalised or market == a
                    else f"{a} is held still at first."
                ),
            )
            for market in (a, b)
        )
    )
    yield Text("A price that falls back from a local glut or a clerk's slip gives way in just the same way.")
    yield Link(f"Follow a shock in {a} through every market", {"a": a, "b": None}, "/ripples")


def surprises(view: View[PairsPageSettings]) -> Iterator[Block]:
    if (result := (yield from _fitted(view))) is None:
        return
    panel, a, b = view.panel, view.settings.a, view.settings.b
    errors = _by_method(view, result.tables["forecast_errors"])
    last = errors[(errors.horizon == errors.horizon.max()) & (errors.price != errors.shock)]
    ahead = count(round(errors.horizon.max()), panel.own_calendar.period_name)
    share, generalised = last.set_index("price").share, view.settings.shocks == "generalised"
    yield Finding(
        f"Looking {ahead} ahead, {percent(share[a])} of "
        f"the surprises in {a}'s price came from{', or were shared with,' * generalised} {b}. The other way "
        f"it was {percent(share[b])}."
    )
    yield from _shock_controls(view)
    yield Chart(
        "How much of each price's surprises came from the other market",
        figures.forecast_errors(panel, errors),
        errors,
        "The variance decomposition of forecast errors. "
        + (
            "The market with the higher line followed more than it led."
            if generalised
            else f"Shared shocks are credited to {a}, which flatters it."
        ),
    )


def parts_of_the_gap(view: View[PairsPageSettings]) -> Iterator[Block]:
    panel, result = view.panel, view.recall(PAIR_DETAIL)
    if "profile" not in result.tables:
        return
    if panel.about.same_unit is False:
        yield Text(panel.about.withheld("the parts of the gap"))
        return
    table, row = result.tables["decomposition"], result.table.iloc[0]
    parts = table.set_index("part").value
    if not math.isfinite(parts.model_squared_gap):
        yield Text("A gap that does not close has no settled size, so it cannot be split into parts.")
        return
    yield Finding(
        f"The prices typically lay {number(math.sqrt(parts.observed_squared_gap))}% apart. {shares(parts)}"
    )
    if abs(parts.model_squared_gap / parts.observed_squared_gap - 1) > 0.25:
        yield Text("The model's sum is far from what was observed, so take its parts as a rough guide.")
    title = f"The parts of the gap between {row.market_a} and {row.market_b}"
    yield Chart(title, figures.decomposition(parts), table, PARTS_READING)


def shares(parts: pd.Series) -> str:
    """The decomposition in three shares that are never negative."""
    sizes = [parts.permanent_gap, parts.size_of_shocks + parts.shared_shocks, parts.slow_arbitrage]
    permanent, fresh, lingering = (percent(round(size / parts.model_squared_gap, 2), 1) for size in sizes)
    return (
        f"Of the squared gap, {permanent} was a permanent difference, {fresh} new shocks that the markets "
        f"did not share, and {lingering} old shocks that had not yet faded."
    )
