"""The currency and measure in which each price was quoted, kept as runs: a town may change its coin."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from engine.panel.about import NO_UNIT, Run
from engine.panel.panel import Panel


class Unit(NamedTuple):
    currency: str
    measure: str

    def __str__(self) -> str:
        return " per ".join(filter(None, self))


def quoted_runs(
    markets: ArrayLike, periods: ArrayLike, currencies: ArrayLike, measures: ArrayLike
) -> tuple[Run, ...]:
    """From one entry for each price, in any order."""
    labels = {"market": markets, "currency": currencies, "measure": measures}
    frame = pd.DataFrame({name: np.asarray(column, object) for name, column in labels.items()})
    frame.insert(1, "period", np.asarray(periods))
    frame = frame.sort_values(["market", "period"], kind="stable")
    starts = (frame[list(labels)] != frame[list(labels)].shift()).any(axis=1)
    return tuple((str(m), int(p), str(c), str(u)) for m, p, c, u in frame[starts].to_numpy())


def stated_unit(panel: Panel, market: str) -> str:
    """What the dataset says of a market's unit; empty if nothing."""
    about = panel.about
    unit = dict(about.units).get(market, "") if about.same_unit is False else about.unit
    return "" if unit in NO_UNIT else unit


def split_unit(text: str) -> Unit:
    """`marks per barrel` or `marks/barrel`. A lone word is taken for the currency."""
    currency, _, measure = text.replace("/", " per ").partition(" per ")
    return Unit(currency.strip(), measure.strip())


def quotations(panel: Panel) -> dict[str, list[tuple[slice, Unit]]]:
    """Each market's stretches of rows, with their unit."""
    starts = defaultdict(list)
    for market, period, currency, measure in panel.about.quoted:
        starts[market].append((max(period - panel.first, 0), Unit(currency, measure)))
    stretches = {}
    for market in panel.markets:
        runs = starts.get(market) or [(0, split_unit(stated_unit(panel, market)))]
        ends = [*(row for row, _ in runs[1:]), len(panel.prices)]
        stretches[market] = [(slice(row, end), unit) for (row, unit), end in zip(runs, ends, strict=True)]
    return stretches


def kept_apart(panel: Panel) -> Panel:
    """The panel with one series for each market and unit, so that no change of coin passes for one of
    price.
    """
    if not any(good.about.quoted for good in (panel, *panel.goods.values())):
        return panel
    return _apart(panel).with_goods({name: _apart(good) for name, good in panel.goods.items()})


def _apart(panel: Panel) -> Panel:
    if not panel.about.quoted:
        return panel
    series: dict[str, NDArray[np.float64]] = {}
    units, towns = {}, {}
    for column, (market, stretches) in enumerate(quotations(panel).items()):
        priced = [(rows, unit) for rows, unit in stretches if not np.isnan(panel.prices[rows, column]).all()]
        several = len({str(unit).casefold() for _, unit in priced}) > 1
        names: dict[str, str] = {}
        for rows, unit in priced or stretches[:1]:
            name = f"{market} ({str(unit) or 'no unit'})" if several else market
            name = names.setdefault(name.casefold(), name)
            series.setdefault(name, np.full(len(panel.prices), np.nan))[rows] = panel.prices[rows, column]
            units[name], towns[name] = str(unit), market
    distinct = {unit.casefold() for unit in units.values()}
    about = replace(panel.about, quoted=())
    if len(distinct) > 1:
        about = replace(about, same_unit=False, unit="", units=tuple(units.items()))
    elif distinct != {""}:
        about = replace(about, same_unit=True, unit=next(iter(units.values())), units=())
    prices = np.column_stack(list(series.values()))
    geography = panel.geography.renamed(towns)
    return replace(panel, prices=prices, markets=tuple(series), geography=geography, about=about)
