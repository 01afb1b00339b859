"""What only the user can check: the series as read, the markets, and what the prices are."""

from typing import Any

import numpy as np
from dash import html

from components.figures.records.importing import GOODS_DRAWN, drawn_markets, goods_as_read, series_as_read
from components.frame.rendering import plot
from components.frame.widgets import Details
from components.pages.importing.controls import ImportButton, ImportField, choice_field
from components.pages.importing.state import State
from engine.core.settings import split_list, to_text
from engine.core.wording import count
from engine.panel import Panel
from engine.reading import ReadSettings
from engine.reading.report import Report

_MARKETS_OPEN, _MARKETS_LISTED = 18, 48


def series(state: State, panel: Panel) -> list[Any]:
    shapes = {(good.markets, good.calendar) for good in panel.goods.values()}
    if len(shapes) == 1 == len(panel.markets) and len(panel.goods) <= GOODS_DRAWN:
        return [
            plot("import-series", goods_as_read(panel), "The prices as they were read"),
            html.P("Do the years and the prices look like your source's?", className="muted"),
        ]
    good = panel.goods.get(state.window.good or "", panel)
    menu = ImportField(
        path=["window", "good"],
        kind="menu",
        label="Good to draw (all are saved)",
        value=good.about.commodity,
        options=[(name, f"{name} ({count(one.nobs, 'price')})") for name, one in panel.goods.items()],
    )
    shown = drawn_markets(good)
    some = (
        f"The first {shown} of {len(good.markets):,} markets are drawn. " if shown < len(good.markets) else ""
    )
    return [
        html.Div(menu, className="controls") if panel.goods else None,
        plot("import-series", series_as_read(good), "The prices as they were read"),
        html.P(
            f"{some}A line far from the rest may be in another unit, or no market at all.",
            className="muted",
        ),
    ]


def markets(panel: Panel, report: Report) -> list[Any]:
    facts: dict[str, str] = {}
    for good in (panel.goods or {"": panel}).values():
        for column, market in enumerate(good.markets[:_MARKETS_LISTED]):
            rows = np.flatnonzero(~np.isnan(good.prices[:, column]))
            first, last = (good.calendar.label(good.first + row)[:4] for row in rows[[0, -1]])
            usual = np.format_float_positional(
                np.median(good.prices[rows, column]), 3, fractional=False, trim="-"
            )
            facts.setdefault(market, f"{first}–{last}" + ("" if panel.goods else f", typically {usual}"))
    choice = report.choices["leave_out", ""]
    left_out = split_list(choice.chosen or "")
    names = [name for name in choice.answers if name in facts or len(facts) >= _MARKETS_LISTED]
    items = [
        html.Li(
            [
                html.Span([html.B(name), " ", html.Small(fact)]),
                ImportButton(
                    "No",
                    label=f"{name} is not a market",
                    changes=[[["options", "leave_out"], to_text([*left_out, name])]],
                    className="plain",
                )
                if len(facts) > 1 and name in names
                else None,
            ]
        )
        for name, fact in list(facts.items())[:_MARKETS_LISTED]
    ]
    total = len({market for good in (panel.goods or {"": panel}).values() for market in good.markets})
    more = f"And {total - len(items):,} more. " if total > len(items) else ""
    goods = ImportButton(
        "No: they are goods in one place", changes=[[["options", "names_are"], "goods"]], className="plain"
    )
    title = "Is this your market?" if total == 1 else f"Are these your {total:,} markets?"
    parts = [
        html.Ul(items, className="import-markets"),
        html.P([more, goods if total > 1 and not panel.goods else None]),
        html.Div(choice_field(choice), className="import-choices") if left_out or more else None,
    ]
    return (
        [html.H2(title), *parts] if total <= _MARKETS_OPEN else [Details(parts, name="markets", title=title)]
    )


def what_the_prices_are(state: State, panel: Panel) -> list[Any]:
    """Two facts that change results and that a file seldom states. `panel` is as the file alone gives it."""
    goods = list((panel.goods or {"": panel}).values())
    asked = ["same_unit"] * any(len(good.markets) > 1 for good in goods) + ["averaged"]
    fields = []
    for name in asked:
        declared = ReadSettings.model_fields[name]
        found = {getattr(good.about, name) for good in goods}
        said = to_text(next(iter(found))) if len(found) == 1 else ""
        in_file = (
            ""
            if None in found
            else " This was taken from your file."
            if said
            else " Your file says so for each good."
        )
        field = ImportField(
            path=["options", name],
            kind="menu",
            label=declared.title,
            help=f"{declared.description}{'' if name in state.options else in_file}",
            value=state.options.get(name, said),
            options=[("true", "Yes"), ("false", "No")],
            placeholder="As in the file" if None not in found else "I do not know",
        )
        fields.append(
            html.Div(field, className="open" if None in found and name not in state.options else None)
        )
    return [html.Div(fields, className="import-choices import-facts")]
