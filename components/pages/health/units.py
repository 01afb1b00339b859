"""Whether the markets share a unit, and the table that converts them to one."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from components.figures.records import health as figures
from components.frame.blocks import Block, Chart, Controls, File, Finding, Fold, Link, Live, Row, Table, Text
from components.pages.health.choices import HealthView, as_in_source
from components.server.hosting.config import config
from engine.cleaning.levels import Levels
from engine.core.edit_text import edits_as_rows, parse_edits
from engine.core.wording import count, listed
from engine.export import to_csv
from engine.panel import Panel
from engine.panel.editing import unconverted

MARKETS_DRAWN = 12


def _state(view: HealthView) -> str:
    about = view.dataset.about
    if about.same_unit is None:
        return (
            "The dataset does not say whether its markets share a unit, so results assume it. One market "
            "in another measure can reverse a trend in price gaps."
        )
    if not about.same_unit and view.panel.about.same_unit:
        return f"The dataset has several units, but the markets in use share one: {view.panel.about.unit}."
    if not about.same_unit:
        unlike = "not known to be in one unit" if len(about.drawn_from) > 1 else "in different units"
        return (
            f"These {about.columns} are {unlike}, so results that compare price levels are "
            "withheld. Those that rest on price changes still run."
        )
    if view.settings.same_unit:
        return "You have stated that these markets share a unit."
    if converted := len(view.dataset.markets) - len(unconverted(view.dataset)):
        rest = ", and the rest are taken to be in it already" if unconverted(view.dataset) else ""
        return f"You have converted {count(converted, 'market')} to one unit{rest}."
    return f"The dataset gives all markets in one unit{f', {about.unit}' if about.unit else ''}."


def _stated_units(panel: Panel) -> Iterator[Block]:
    markets, left = defaultdict(list), set(unconverted(panel))
    for market, unit in panel.about.units:
        if market in left:
            markets[unit].append(market)
    if len(markets) > 1:
        parts = [f"{unit} ({listed(names, 3)})" for unit, names in list(markets.items())[:8]]
        yield Text(f"Units not yet converted: {'; '.join(parts)}{'; and more' * (len(markets) > 8)}.")


def _levels(view: HealthView) -> Iterator[Block]:
    panel = view.panel
    table = pd.DataFrame({"market": panel.markets, "level": np.exp(Levels.of(panel.logs).premiums)})
    if any(edit.kind == "conversion" for edit in panel.about.edits):
        table["original"] = np.exp(Levels.of(as_in_source(view).logs).premiums)
    table = table.dropna(subset="level")
    if len(table) < 2:
        return
    furthest = np.log(table.drop(columns="market")).abs().max(axis=1).nlargest(MARKETS_DRAWN).index
    shown = table.loc[furthest].sort_values("level", ascending=False)
    some = f"The {len(shown)} furthest from typical, of {len(table)}. " if len(shown) < len(table) else ""
    yield Chart(
        "How dear each market looks",
        figures.levels(shown),
        table,
        f"{some}Take factors from the history of money and measures, not from this chart: that would erase "
        "real price gaps too.",
    )


def _template(panel: Panel) -> bytes:
    units = dict(panel.about.units)
    table = pd.DataFrame({"market": panel.markets, "start": "", "end": "", "factor": 1, "reason": ""})
    if panel.goods:
        table["good"] = panel.about.commodity
    if units:
        table["unit in the source"] = table["market"].map(units)
    return to_csv(table).encode("utf-8-sig")


def _converting(view: HealthView) -> Iterator[Block]:
    dataset = view.dataset
    kept = [edit for edit in dataset.about.edits[: dataset.about.settled] if edit.kind == "conversion"]
    yield Text("Each row multiplies a market's prices by its factor. Write * for every market.")
    table = {
        "rows": edits_as_rows([*kept, *parse_edits(view.settings.convert, "conversion")]),
        "markets": sorted(dataset.markets, key=str.casefold),
        "goods": list(dataset.goods),
        "good": dataset.about.commodity if dataset.goods else "",
    }
    yield Live("conversions", table)
    yield Row(
        Controls("conversions"), File("Template for a file", "conversions.csv", partial(_template, dataset))
    )
    if view.settings.conversions:
        applied = [edit for edit in dataset.about.edits if edit.kind == "conversion"]
        yield Fold("The conversions in use", [Table("Conversions", pd.DataFrame(edits_as_rows(applied)))])


def units(view: HealthView) -> Iterator[Block]:
    about = view.dataset.about
    yield Finding(_state(view))
    yield from _stated_units(view.dataset)
    if about.averaged is not None:
        period = view.dataset.calendar.period_name
        yield Text(
            f"Each price is an average over its {period}, which can make gaps look slow to close."
            if about.averaged
            else f"Each price is a single quotation, not an average over its {period}."
        )
    tables = Link("Convert by tables of money and measures", {"tab": "units"}, "/study")
    yield Row(Controls("same_unit"), *([] if config().read_only else [tables]))
    yield from _levels(view)
    yield Fold("Or multiply single markets by a factor", list(_converting(view)))
