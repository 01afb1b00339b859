"""Where Data health's warnings fall, one market's prices to correct, and each market's level."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from components.figures import charts
from components.figures.log_axis import log_axis
from components.figures.theme import INK, MUTED, PALETTE, Figure, Trace, escape, translucent
from engine.core.settings import to_text
from engine.panel import Panel

MARKS_DRAWN = 200  # for one market and kind
CLICKABLE_PRICES = 3000  # beyond this they cannot be told apart, and a drag selects them
GREY = "#9aa5ad"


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
        "never closes, so half-lives come out too long. Rescale one side, or study each side apart.",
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
        "That hides shocks and makes price gaps look slow to close. Such prices are better set aside.",
    ),
    "unchanged": Kind(
        "Unchanged", "run of unchanged prices", "runs of unchanged prices", PALETTE[0], "circle",
        "The clerk may have repeated the last price, or the price may have been fixed or coarsely rounded. "
        "The market then seems slow to respond. See whether your result holds at a lower frequency.",
    ),
}  # fmt: skip


def _marks(kind: Kind, x: list[str | None], y: list[object], **options: object) -> Trace:
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "x": x,
        "y": y,
        "name": kind.name,
        # A jump joins two prices, perhaps across a hole: its line must not pass for data.
        "line": {"color": kind.colour, "width": 3, "dash": "dot" if kind is KINDS["jump"] else "solid"},
        "marker": {"color": kind.colour, "symbol": kind.symbol, "size": 9},
        "hovertemplate": f"{kind.name}<br>%{{x}}<extra></extra>",
        **options,
    }


def pick_text(market: str, start: str, end: str, near: str) -> str:
    """The value of `pick`: a market's selected dates, and the date that its chart is drawn around."""
    return to_text((market, start, end, near))


def selecting(market: str, check: str, start: str, end: str) -> dict[str, str]:
    """The settings that select the prices which a warning doubts."""
    doubted = {"jump": (end, "", end), "scale": ("", "", ""), "duplicate": (start, end, "")}
    return {"a": market, "pick": pick_text(market, *doubted.get(check, (start, end, start)))}


def timeline(rows: pd.DataFrame, shown: list[str], panel: Panel) -> Figure:
    """A row for each of the markets `shown`, with a mark for each of its warnings."""
    traces = []
    for check, kind in reversed(KINDS.items()):  # the gravest are drawn last, on top
        part = rows[(rows["check"] == check) & rows["market"].isin(shown)].groupby("market").head(MARKS_DRAWN)
        spans = list(zip(part["market"], part["start"], part["end"], strict=True))
        x = [date for _, start, end in spans for date in (start, end, None)]
        y: list[object] = [shown.index(market) for market, _, _ in spans for _ in range(3)]
        selects = [
            selecting(m, check, start, end) if m else None for m, start, end in spans for _ in range(3)
        ]
        if x:
            traces.append(_marks(kind, x, y, customdata=selects))
    rows_axis = charts.axis(
        "",
        tickvals=list(range(len(shown))),
        ticktext=[escape(market[:28] or "Most markets") for market in shown],
        range=[len(shown) - 0.4, -0.6],
        zeroline=False,
    )
    return charts.figure(
        traces,
        charts.time_axis(panel.calendar, showgrid=True),
        rows_axis,
        height=120 + 21 * len(shown),
        showlegend=True,
        legend={"traceorder": "reversed"},
    )


def _warning_marks(table: pd.DataFrame, warnings: pd.DataFrame) -> list[Trace]:
    observed, traces = table.dropna(subset="price"), []
    for check, part in warnings[~warnings["check"].isin(["scale", "duplicate"])].groupby("check"):
        x: list[str | None] = []
        y: list[object] = []
        for start, end in part[["start", "end"]].head(MARKS_DRAWN).itertuples(index=False):
            marked = observed[observed["date"].between(start, end)]
            if len(marked):
                x += [*marked["date"], None]
                y += [*marked["price"], None]
        if x:
            traces.append(_marks(KINDS[str(check)], x, y, hoverinfo="skip", hovertemplate=None))
    return traces


def _shading(panel: Panel, first: str, last: str) -> dict[str, Any]:
    half = np.timedelta64(round(12 * 365.25 / panel.calendar.periods_per_year), "h")
    x0, x1 = (str(np.datetime64(date, "h") + shift) + ":00" for date, shift in ((first, -half), (last, half)))
    box = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "x0": x0, "x1": x1, "layer": "below"}
    return {**box, "fillcolor": translucent(PALETTE[0], 0.14), "line": {"width": 0}}


def market_prices(
    table: pd.DataFrame,
    panel: Panel,
    market: str,
    warnings: pd.DataFrame,
    *,
    twin: str,
    near: str,
    selected: NDArray[np.bool_],
) -> Figure:
    """A market's prices to click or drag on. `table` has date, price, original, typical_price, twin_price."""
    dates = table["date"].tolist()
    quiet: dict[str, Any] = {"hoverinfo": "skip", "hovertemplate": None}
    traces = []
    if "typical_price" in table:
        traces.append(charts.line(dates, table["typical_price"], "Other markets", GREY, width=1.5, **quiet))
    if twin:
        colour = KINDS["duplicate"].colour
        traces.append(charts.line(dates, table["twin_price"], twin, colour, dash="dot", width=3, **quiet))
    if "original" in table:
        hollow = {"symbol": "circle-open", "color": MUTED, "size": 6}
        traces.append(charts.points(dates, table["original"], "As in the source", marker=hollow))
    own = charts.line(dates, table["price"], market, INK, width=1.5)
    if len(dates) <= CLICKABLE_PRICES:
        own["customdata"] = [{"a": market, "pick": pick_text(market, date, date, near)} for date in dates]
    # Plotly selects by dragging only where a trace has markers, and would fade the rest.
    own["mode"] = "lines+markers"
    own["marker"] = (
        {"size": 4, "color": INK} if len(dates) <= 130 else own.get("marker", {"size": 1, "color": INK})
    )
    own["unselected"] = {"marker": {"opacity": 1}}
    traces += [own, *_warning_marks(table, warnings)]
    drawn = table.drop(columns="date").to_numpy(float)
    chosen = table["date"][selected]
    unit = panel.about.unit if panel.about.same_unit is not False else dict(panel.about.units).get(market, "")
    return charts.figure(
        traces,
        charts.time_axis(panel.calendar),
        log_axis(f"Price ({unit})" if unit else "Price", np.nanmin(drawn) / 1.08, np.nanmax(drawn) * 1.08),
        320,
        showlegend=True,
        dragmode="select",
        selectdirection="h",
        shapes=[_shading(panel, chosen.iloc[0], chosen.iloc[-1])] if len(chosen) else [],
        meta={"correcting": True},
    )


def levels(table: pd.DataFrame) -> Figure:
    """Each market's usual price against the typical market's; `original` is that before conversion."""
    names = [escape(name) for name in table["market"]]

    def dots(column: str, name: str, marker: dict[str, Any]) -> Trace:
        hover = f"%{{y}}, {name.lower()}: %{{x:.3~r}} times the typical market<extra></extra>"
        return charts.points(table[column], names, name, marker=marker, hovertemplate=hover)

    traces = [dots("level", "Now", {"color": PALETTE[0], "size": 9})]
    if "original" in table:
        traces.insert(
            0, dots("original", "In the source", {"color": MUTED, "size": 9, "symbol": "circle-open"})
        )
    drawn = table.drop(columns="market").to_numpy(float)
    low, high = min(np.nanmin(drawn), 0.75) / 1.2, max(np.nanmax(drawn), 1.3) * 1.2
    return charts.figure(
        traces,
        log_axis("Usual price, as a multiple of the typical market's", low, high),
        charts.category_axis(showgrid=True),
        height=100 + 21 * len(table),
        showlegend=len(traces) > 1,
        shapes=[charts.rule(x=1)],
    )
