"""The user's own transport costs: one figure, or a file of dates and costs."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from engine.core.attachments import load_attachment
from engine.errors import InputError
from engine.methods.trade.model_choices import ParitySettings
from engine.numerics.least_squares import Floats
from engine.panel import Panel
from engine.reading import read_table
from engine.reading.grid import tidy

_FILE = "the costs file"
_ENDS = ["market_a", "market_b"]
_LAYOUT = "Its first row must name date (or year) and cost, and may name market_a and market_b."


@dataclass(frozen=True, eq=False)
class KnownCosts:
    values: Floats  # for each period of the panel; NaN before the first is known
    last_known: int  # the row after which the last cost is carried further than any other was


def known_costs(dataset: Panel, panel: Panel, settings: ParitySettings) -> KnownCosts:
    """A cost holds from its date until the next. `panel` is `dataset` at the chosen dates and frequency."""
    if settings.costs and settings.cost is not None:
        raise InputError("Give either one transport cost or a file of costs, and clear the other.")
    if settings.cost is not None:
        return KnownCosts(np.full(len(panel.prices), settings.cost), len(panel.prices))
    if not settings.costs:
        raise InputError("This needs the cost of transport: cost=NUMBER, or costs=FILE with dates and costs.")
    rows = _rows_of_pair(read_table(_FILE, load_attachment(settings.costs)), settings)
    spans = np.array([_span(dataset, date) for date in rows.date])
    costs = np.array([_cost(cell, date) for cell, date in zip(rows.cost, rows.date, strict=True)])
    starts, first, place = np.unique(spans[:, 0], return_index=True, return_inverse=True)
    if (clash := costs != costs[first][place]).any():
        raise InputError(
            f"The costs file gives two costs for {rows.date.iloc[clash.argmax()]}. Keep one: the model "
            "takes the cost to be the same both ways."
        )
    # A longer period is read at its end, as its price is.
    ends = panel.calendar.days(np.arange(panel.first, panel.last + 1) + 1) - np.timedelta64(1, "D")
    own = dataset.calendar.periods(ends)
    row = np.searchsorted(starts, own, "right") - 1
    reach = max(spans[:, 1].max(), starts[-1] + np.diff(starts).max(initial=1) - 1)
    return KnownCosts(np.where(row < 0, np.nan, costs[first][row]), int((own <= reach).sum()))


def _text(cell: Any) -> str:
    return "" if pd.isna(cell) else tidy(str(cell))


def _rows_of_pair(table: pd.DataFrame, settings: ParitySettings) -> pd.DataFrame:
    names = [_text(heading).casefold().replace(" ", "_") for heading in table.columns]
    names = ["date" if name == "year" and "date" not in names else name for name in names]
    wanted = ["date", "cost", *(_ENDS if set(_ENDS) & set(names) else [])]
    for name in wanted:
        if names.count(name) != 1:
            amount = "two columns named" if name in names else "no column"
            raise InputError(f"The costs file has {amount} “{name}”. {_LAYOUT}")
    rows = table.set_axis(names, axis=1)[wanted].astype(object).map(_text)
    rows = rows[rows.cost != ""]
    if "market_a" in rows:
        pair = {str(settings.a).casefold(), str(settings.b).casefold()}
        ends = rows[_ENDS].map(lambda name: name.removeprefix("'").casefold()).to_numpy()
        rows = rows.loc[np.array([set(both) == pair for both in ends], bool)]
    if rows.empty:
        raise InputError(f"The costs file gives no cost for {settings.a} and {settings.b}.")
    return rows


def _span(dataset: Panel, date: str) -> tuple[int, int]:
    try:
        return dataset.calendar.span(re.sub(r"\.0$| 00:00:00$", "", date))
    except InputError as refusal:
        raise InputError(f"In {_FILE}: {refusal}") from None


def _cost(text: str, date: str) -> float:
    cost = float(pd.to_numeric(text, errors="coerce"))
    if not 0 < cost < 1e12:
        raise InputError(f"In {_FILE}, the cost for {date} is “{text[:40]}”. It must be a number above zero.")
    return cost


def costs_template(panel: Panel, a: str, b: str) -> pd.DataFrame:
    """A row for each year, with the cost left for the user to fill in."""
    years = np.unique(panel.calendar.years(np.arange(panel.first, panel.last + 1)))
    return pd.DataFrame({"market_a": a, "market_b": b, "year": years, "cost": ""})
