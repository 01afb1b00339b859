"""Data health: what looks wrong in the prices, and leaving a market out."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from components.figures import charts
from components.figures.theme import INK, PALETTE, Trace, escape
from components.frame.blocks import (
    Block,
    Caution,
    Chart,
    Controls,
    Finding,
    Fold,
    Heading,
    Link,
    Row,
    Table,
    Text,
)
from components.frame.page import Page, Section
from components.frame.view import View
from components.wording import count, listed, percent
from engine.core.result import OK
from engine.core.settings import Market, setting
from engine.methods.health import HEALTH, HealthSettings
from engine.models.slips.levels import Floats, Levels
from engine.panel import Panel

MARKETS_DRAWN = 25
MARKS_DRAWN = 200  # for one market and kind
SENTENCES = 5


@dataclass(frozen=True)
class Kind:
    name: str
    one: str
    several: str
    colour: str
    symbol: str
    matters: str


KINDS = {
    "scale": Kind(
        "Another scale", "market on another scale", "markets on another scale", PALETTE[6], "square",
        "The market may use another unit or currency. That inflates dispersion and distorts the price map, "
        "but leaves half-lives and shocks as they are.",
    ),
    "jump": Kind(
        "Level jump", "level jump", "level jumps", PALETTE[1], "triangle-up",
        "A sudden, lasting shift often means a new unit, currency or source. It looks like a price gap that "
        "never closes, so half-lives come out too long. Convert the prices, or study each side of it apart.",
    ),
    "duplicate": Kind(
        "Copy", "copied series", "copied series", PALETTE[3], "x",
        "Two markets whose prices move identically were probably taken from one source. They look perfectly "
        "integrated and count twice in every average. Leave one of them out.",
    ),
    "outlier": Kind(
        "Outlier", "outlier", "outliers", PALETTE[4], "diamond",
        "It may be a slip of the pen, or a real siege or local dearth. A slip looks like a large gap that "
        "closed at once, so shocks come out too large and half-lives too short.",
    ),
    "interpolated": Kind(
        "Looks filled in", "stretch that looks filled in", "stretches that look filled in", PALETTE[2],
        "cross",
        "Real prices seldom change by equal steps: a compiler may have bridged missing prices with a line. "
        "That hides shocks and makes price gaps look slow to close. Such cells are better left empty.",
    ),
    "unchanged": Kind(
        "Unchanged", "run of unchanged prices", "runs of unchanged prices", PALETTE[0], "circle",
        "The clerk may have repeated the last price, or the price may have been fixed or coarsely rounded. "
        "The market then seems slow to respond. See whether your result holds at a lower frequency.",
    ),
}  # fmt: skip


class HealthPageSettings(HealthSettings):
    a: Market = setting(None, "Market to inspect", labels={None: "The one with the gravest warning"})


HealthView = View[HealthPageSettings]


def _about(warnings: pd.DataFrame, market: str) -> pd.DataFrame:
    return warnings[(warnings["market"] == market) | (warnings["other"] == market)]


def _readable(warnings: pd.DataFrame) -> pd.DataFrame:
    table = warnings.assign(check=warnings["check"].map(lambda check: KINDS[check].name))
    names = {"market": "Market", "check": "Kind", "start": "From", "end": "To", "message": "Warning"}
    return table[list(names)].rename(columns=names)


def _marks(kind: Kind, x: list[str | None], y: list[object], **options: object) -> Trace:
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "x": x,
        "y": y,
        "name": kind.name,
        # A jump joins two prices, perhaps across a gap: its line must not pass for data.
        "line": {"color": kind.colour, "width": 3, "dash": "dot" if kind is KINDS["jump"] else "solid"},
        "marker": {"color": kind.colour, "symbol": kind.symbol, "size": 9},
        "hovertemplate": f"{kind.name}<br>%{{x}}<extra></extra>",
        **options,
    }


def _timeline(warnings: pd.DataFrame, panel: Panel) -> Chart:
    copies = warnings[warnings["other"] != ""]
    rows = pd.concat([warnings, copies.assign(market=copies["other"])]).sort_index(kind="stable")
    markets = rows["market"].unique().tolist()
    shown = markets[:MARKETS_DRAWN]
    traces = []
    for check, kind in reversed(KINDS.items()):  # the gravest are drawn last, on top
        part = rows[(rows["check"] == check) & rows["market"].isin(shown)].groupby("market").head(MARKS_DRAWN)
        x = [
            date for start, end in zip(part["start"], part["end"], strict=True) for date in (start, end, None)
        ]
        y: list[object] = [shown.index(market) for market in part["market"] for _ in range(3)]
        selects = [{"a": market} if market else None for market in part["market"] for _ in range(3)]
        if x:
            traces.append(_marks(kind, x, y, customdata=selects))
    names = [escape(market[:28] or "Most markets") for market in shown]
    figure = charts.figure(
        traces,
        charts.time_axis(panel.calendar, showgrid=True),
        charts.axis(
            "",
            tickvals=list(range(len(shown))),
            ticktext=names,
            range=[len(shown) - 0.4, -0.6],
            zeroline=False,
        ),
        height=120 + 21 * len(shown),
        showlegend=True,
        legend={"traceorder": "reversed"},
    )
    some = f"The {len(shown)} gravest of {len(markets)} markets with warnings." if markets != shown else ""
    hint = "Click a mark to inspect its market below."
    return Chart("Where and when the warnings fall", figure, warnings, some, hint)


def _typical_price(panel: Panel) -> Floats:
    return np.exp(Levels.of(panel.logs).common)


def _market_chart(
    panel: Panel, typical: Floats, market: str, warnings: pd.DataFrame, title: str, zoom: bool = False
) -> Chart:
    """A market's prices beside the typical market's, or beside the one it copies, with `warnings` marked."""
    prices = panel.prices[:, panel.column(market)] if market else typical
    row_of = {date: row for row, date in enumerate(panel.dates)}
    observed = np.flatnonzero(~np.isnan(prices))
    low, high = observed[0], observed[-1]
    if zoom:
        first, last = row_of[warnings["start"].iloc[0]], row_of[warnings["end"].iloc[0]]
        margin = max(24, (last - first) // 2)
        low, high = max(low, first - margin), min(high, last + margin)
    span = slice(low, high + 1)
    table = pd.DataFrame({"date": panel.dates[span], "price": prices[span], "typical_price": typical[span]})
    traces = [charts.line(table["date"], prices[span], market or "Typical market", INK, width=1.5)]
    if market and len(panel.markets) > 1:
        traces.insert(0, charts.line(table["date"], typical[span], "Typical market", "#9aa5ad", width=1.5))
    for check, part in warnings.groupby("check"):
        part = part.head(MARKS_DRAWN)
        if check == "duplicate":
            twin = next(name for name in part.iloc[0][["other", "market"]] if name != market)
            table["twin_price"] = panel.prices[span, panel.column(twin)]
            traces.append(
                charts.line(
                    table["date"], table["twin_price"], twin, KINDS[check].colour, dash="dot", width=3
                )
            )
        elif check != "scale":
            x: list[str | None] = []
            y: list[object] = []
            for start, end in zip(part["start"], part["end"], strict=True):
                marked = observed[(observed >= row_of[start]) & (observed <= row_of[end])]
                x += [*(panel.dates[row] for row in marked), None]
                y += [*prices[marked].tolist(), None]
            traces.append(_marks(KINDS[str(check)], x, y))
    unit = f" ({panel.about.unit})" if panel.about.unit else ""
    drawn = table.drop(columns="date").stack()
    ticks: dict[str, Any] = {"dtick": "D2"} if 8 < drawn.max() / drawn.min() < 1000 else {}  # 1, 2, 5, 10
    y_axis = charts.axis(f"Price{unit}", log=True, **ticks)
    figure = charts.figure(traces, charts.time_axis(panel.calendar), y_axis, 320, showlegend=True)
    return Chart(title, figure, table, "On this scale, equal distances are equal percentage changes.")


def _leave_out(view: HealthView, market: str) -> Link:
    unselect = {name: None for name in ("a", "b") if view.address.parameters.get(name) == market}
    return Link(f"Leave out {market}", {"exclude": (*view.settings.exclude, market), **unselect})


def overview(view: HealthView) -> Iterator[Block]:
    result, panel = view.run(HEALTH), view.panel
    counts, markets = result.summary["counts"], result.tables["markets"]
    found = [count(counts[check], kind.one, kind.several) for check, kind in KINDS.items() if counts[check]]
    flagged, total = result.summary["markets_with_warnings"], len(panel.markets)
    if not panel.nobs:
        yield Finding("There are no prices to check in this period.")
        return
    if not found:
        yield Finding(
            f"Nothing suspicious was found in {count(panel.nobs, 'price')}: no long unchanged runs, "
            "filled-in stretches, level jumps, outliers, copies or markets on another scale."
        )
    else:
        where = f"{flagged:,} of {count(total, 'market')} {'deserves' if flagged == 1 else 'deserve'}"
        yield Finding(
            f"{where if flagged else 'These prices deserve'} a second look. We found {listed(found, 6)}."
        )
        yield Text(
            "A warning is a reason to check the source, not proof of an error. No price has been changed."
        )
    if (share := result.summary["unchanged_share"]) >= 0.25:
        period = panel.calendar.period_name
        yield Caution(
            f"{percent(share)} of changes from one {period} to the next are exactly zero. "
            + KINDS["unchanged"].matters
        )
    if thin := markets.loc[markets["status"] != OK, "market"].tolist():
        yield Text(f"{listed(thin, 4)}: too few prices to compare with other markets for jumps and outliers.")
    if left_out := view.settings.exclude:
        yield Text(f"Left out on every page, and in the link: {listed(left_out, 8)}.")
        yield Row(
            *(
                Link(f"Put back {m}", {"exclude": tuple(o for o in left_out if o != m) or None})
                for m in left_out[:8]
            )
        )
    if found:
        yield _timeline(result.table, panel)


def one_market(view: HealthView) -> Iterator[Block]:
    yield Controls("a")
    result, panel = view.run(HEALTH), view.panel
    markets = result.tables["markets"].set_index("market")
    market = view.settings.a or next(filter(None, result.table["market"]), str(markets["prices"].idxmax()))
    warnings = _about(result.table, market)
    status = markets.loc[market, "status"]
    yield Finding(f"{market} has {count(len(warnings), 'warning') if len(warnings) else 'no warnings'}.")
    if status != OK:
        yield Caution(f"{market} could not be checked in full: {status}.")
    yield from map(Text, warnings["message"][:SENTENCES])
    if markets.loc[market, "prices"]:
        yield _market_chart(panel, _typical_price(panel), market, warnings, f"Prices in {market}")
    if len(panel.markets) > 1:
        yield _leave_out(view, market)
    if len(warnings) > SENTENCES:
        yield Fold(f"All warnings for {market}", [Table(f"Warnings for {market}", _readable(warnings))])


def each_kind(view: HealthView) -> Iterator[Block]:
    result, panel = view.run(HEALTH), view.panel
    typical = _typical_price(panel)
    for check, kind in KINDS.items():
        warnings, total = result.table[result.table["check"] == check], result.summary["counts"][check]
        if not total:
            continue
        worst = warnings.iloc[0]
        yield Heading(count(total, kind.one, kind.several))
        yield Text(kind.matters)
        yield Text(worst["message"] + (" This is the most marked case." if total > 1 else ""))
        title = f"{kind.name}: {worst['market'] or 'most markets'}"
        yield _market_chart(panel, typical, worst["market"], warnings[:1], title, zoom=True)
        if worst["market"] and len(panel.markets) > 1:
            yield _leave_out(view, worst["market"])
        if total > 1:
            yield Fold(f"List the {kind.several}", [Table(kind.several.capitalize(), _readable(warnings))])
    if result.table.empty:
        yield Text(
            "There are no warnings to explain. Errors smaller than ordinary price movements cannot be seen."
        )


PAGE = Page(
    "/health",
    "Data health",
    "Can these prices be trusted?",
    "trust",
    10,
    HealthPageSettings,
    (
        Section("", overview),
        Section("Inspect a market", one_market),
        Section("What the warnings mean", each_kind),
    ),
    rare=("run_length", "factor"),
)
