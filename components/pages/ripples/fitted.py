"""The sections that describe the fitted model."""

from collections.abc import Iterator

import pandas as pd

from components.figures.geography import ripples as figures
from components.frame.blocks import Block, Chart, Finding, Row, Table, Text
from components.pages.ripples.link import RippleView, from_the_fit, spoken
from engine.core.result import OK, Result
from engine.core.wording import count, listed, number, percent
from engine.methods.ripples.stability import LIKELY
from engine.methods.ripples.tables import NO_KIND
from engine.methods.ripples.verdict import diagnostics_in_words

BANDS = "Shaded: the 95% interval."


def _by_kind(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    groups = table.groupby(["market_kind", "neighbour_kind"])
    return {
        "markets following their neighbours"
        if kind == NO_KIND
        else f"{kind} markets following {towards} neighbours": rows
        for (kind, towards), rows in groups
    }


@from_the_fit
def adjustment(view: RippleView, fit: Result) -> Iterator[Block]:
    panel, settings = view.panel, view.settings
    unit, speeds = panel.calendar.period_name, _by_kind(fit.tables["speeds_by_kind"])
    fastest = max(speeds, key=lambda name: speeds[name].speed.mean())
    at = speeds[fastest].set_index("date").speed
    dates = dict.fromkeys([str(settings.date), str(settings.compare)])
    shares = " and ".join(f"{percent(at[date])} in {spoken(panel, date)}" for date in dates)
    effects = _by_kind(fit.tables["short_run"])
    opening = f"Gaps closed fastest for {fastest}. They" if len(speeds) > 1 else "Markets"
    yield Finding(
        f"{opening} closed part of the gap to each neighbour every {unit}: on average {shares}. "
        f"A neighbour's 1% rise typically brought a rise of "
        f"{number(effects[fastest].beta.median())}% in the same {unit}."
    )
    title = f"Share of a gap closed in a {unit} (%)"
    yield Row(
        Chart(
            "Adjustment speeds through time",
            figures.through_time(panel, speeds, "speed", title),
            fit.tables["speeds_by_kind"],
            f"Averaged over pairs of neighbours; a market with many neighbours adjusts to each. {BANDS}",
        ),
        Chart(
            f"Short-run effects, within the same {unit}",
            figures.short_run(effects),
            fit.tables["short_run"],
            "A dot for each market and neighbour, with its 95% interval. The common trend is allowed for.",
        ),
    )
    every, a = fit.tables["speeds"], settings.a
    followers = every[every.neighbour == a].groupby("market").speed.mean()
    b = settings.b if settings.b in followers.index else followers.idxmax()
    ways = {
        f"{market} towards {neighbour}": every[(every.market == market) & (every.neighbour == neighbour)]
        for market, neighbour in ((b, a), (a, b))
    }
    why = "" if b == settings.b else f"{b} is the neighbour that followed {a} most closely. "
    yield Chart(
        f"How fast {a} and {b} adjusted to each other",
        figures.through_time(panel, ways, "speed", title),
        pd.concat(ways.values()),
        why + BANDS,
    )


@from_the_fit
def common_trend(view: RippleView, fit: Result) -> Iterator[Block]:
    panel, trend = view.panel, fit.tables["trend"]
    markets = fit.tables["markets"].loc[lambda table: table.status == OK]
    unit, up = panel.calendar.period_name, trend.loc[trend.alpha.idxmax()]
    most, least = (markets.loc[index] for index in (markets.exposure.idxmax(), markets.exposure.idxmin()))
    yield Finding(
        f"The common trend was highest in {spoken(panel, up.date)}, when it pushed the average market by "
        f"{percent(up.alpha)}. Exposure to it ran from {number(least.exposure)} in {least.market} to "
        f"{number(most.exposure)} in {most.market}, where the average is 1."
    )
    yield Row(
        Chart(
            "The common trend",
            figures.through_time(panel, {"Common trend": trend}, "alpha", f"Push on prices (% a {unit})"),
            trend,
            f"Such as a general harvest failure, before neighbours amplify one another's moves. {BANDS}",
        ),
        Chart(
            "Each market's exposure to the common trend",
            figures.exposures(markets),
            fit.tables["markets"],
            "With 95% intervals. Below zero, a market is pushed the opposite way.",
        ),
    )


@from_the_fit
def latent_prices(view: RippleView, fit: Result) -> Iterator[Block]:
    market, means = view.settings.a, fit.table.set_index("parameter")["mean"]
    rows = fit.tables["prices"].loc[lambda table: table.market == market]
    holes = int(rows.observed.isna().sum())
    filled = f" In {market} the model estimates {count(holes, 'missing price')} too." if holes else ""
    yield Finding(
        f"A recorded price typically strayed {percent(means['sigma_y'])} from the underlying one.{filled}"
    )
    yield Chart(
        f"Recorded and underlying prices in {market}",
        figures.latent_prices(view.panel, rows),
        rows,
        f"The model treats each record as a noisy reading of an underlying (latent) price. {BANDS}",
    )


def _stability(view: RippleView, table: pd.DataFrame) -> str:
    doubtful = table[table.probability_stable < LIKELY]
    if doubtful.empty:
        return f"The fitted system is stable at all {len(table)} dates checked: price gaps die away."
    dates = listed([spoken(view.panel, date) for date in doubtful.date], 3)
    return (
        f"The fitted system may be unstable at {len(doubtful)} of the {len(table)} dates checked ({dates}): "
        f"the probability that gaps would grow reaches {1 - doubtful.probability_stable.min():.0%}."
    )


@from_the_fit
def trust(view: RippleView, fit: Result) -> Iterator[Block]:
    converged = fit.summary["converged"]
    state = "is still running" if fit.preliminary else "has converged" if converged else "has not converged"
    yield Finding(f"The fit {state}. {_stability(view, fit.tables['stability'])}")
    yield Text(diagnostics_in_words(fit.summary))
    headings = {
        "meaning": "Quantity",
        "parameter": "Symbol",
        "mean": "Estimate",
        "low": "95% from",
        "high": "95% to",
        "r_hat": "R-hat",
        "ess": "Effective sample",
    }
    title = "The model's six overall quantities" + ("" if converged else " (not converged)")
    yield Table(title, fit.table[list(headings)].rename(columns=headings))
    yield Chart(
        "Do price gaps die away?",
        figures.stability(view.panel, fit.tables["stability"]),
        fit.tables["stability"],
        f"The slowest pattern of gaps across the whole map, not a typical pair of neighbours. {BANDS}",
    )
