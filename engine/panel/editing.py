"""Setting prices aside, rescaling them and converting them to one unit. The dataset itself never changes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError
from engine.panel.about import EVERY_MARKET, Edit
from engine.panel.panel import Panel

CONVERTED = "converted units"  # the unit, when its name is not known


def edited_rows(panel: Panel, edit: Edit) -> slice:
    """The rows that an edit covers. A bare year is a year of the dataset's own calendar."""
    first = panel.calendar.span(edit.start)[0] if edit.start else None
    last = panel.calendar.span(edit.end)[1] if edit.end else None
    if first is not None and last is not None and last < first:
        raise InputError(f"for {edit.market}, the end, {edit.end}, is before the start, {edit.start}.")
    return slice(
        0 if first is None else max(first - panel.first, 0),
        len(panel.prices) if last is None else max(last - panel.first + 1, 0),
    )


def bearing_on(panel: Panel, edits: Sequence[Edit]) -> list[Edit]:
    """Those of the edits that concern this good. One that fits no good of the dataset is refused."""
    markets = set(panel.markets)
    elsewhere = {market for good in panel.goods.values() for market in good.markets} - markets
    bearing = []
    for edit in dict.fromkeys(edits):
        other_good = edit.good and edit.good.casefold() != panel.about.commodity.casefold()
        if other_good and (panel.goods or not panel.about.commodity):
            panel.good(edit.good)
        if other_good or edit.market in elsewhere:
            continue
        if edit.market not in markets and edit.market != EVERY_MARKET:
            panel.column(edit.market)
        bearing.append(edit)
    return bearing


def _not_yet_made(panel: Panel, edits: Sequence[Edit]) -> list[Edit]:
    made = set(panel.about.edits)
    return [edit for edit in bearing_on(panel, edits) if edit not in made]


def edited_cells(panel: Panel, edit: Edit) -> tuple[slice, int | slice]:
    return edited_rows(panel, edit), panel.column(edit.market) if edit.market in panel.markets else slice(
        None
    )


def with_edits(panel: Panel, edits: Sequence[Edit]) -> Panel:
    prices = panel.prices.copy()
    with np.errstate(over="ignore", under="ignore"):  # the Panel refuses what comes of them
        for edit in edits:
            prices[edited_cells(panel, edit)] *= edit.factor or np.nan
    if np.isnan(prices).all():
        raise InputError("that would set aside every price.")
    about = replace(panel.about, edits=(*panel.about.edits, *edits), opened_as=panel.version)
    return replace(panel, prices=prices, about=about)


def corrected(panel: Panel, corrections: Sequence[Edit]) -> Panel:
    """The panel with these corrections made. One that touches no price must be a mistake, and is refused."""
    new = _not_yet_made(panel, corrections)
    for edit in new:
        if np.isnan(panel.prices[edited_cells(panel, edit)]).all():
            raise InputError(f"{edit.market} has no price {edit.when} to correct.")
    return with_edits(panel, new) if new else panel


def converted(panel: Panel, conversions: Sequence[Edit]) -> Panel:
    """The panel in one unit. Prices that no row covers are taken to be in that unit already.

    A row for every market, as for a recoinage, multiplies on top of a market's own.
    """
    new = _not_yet_made(panel, conversions)
    if not new:
        return panel
    _refuse_overlaps(panel, [edit for edit in (*panel.about.edits, *new) if edit.kind == "conversion"])
    panel = with_edits(panel, new)
    left = set(unconverted(panel))
    stated = Counter(unit for market, unit in panel.about.units if market in left)
    if len(stated) > 1 or len(left) == len(panel.markets):  # the markets differ as much as they did
        return replace(panel, about=replace(panel.about, unit=CONVERTED))
    unit = next(iter(stated), panel.about.unit if left and panel.about.same_unit is not False else "")
    return replace(panel, about=replace(panel.about, same_unit=True, unit=unit or CONVERTED))


def deflated(panel: Panel, name: str) -> Panel:
    """Prices divided by an outside series. Those that it does not cover are left out."""
    about, name = panel.about, panel.about.outside.named(name)
    divisor = about.outside.values(name, panel)
    if (bad := np.argwhere(panel.observed & (divisor <= 0))).size:
        raise InputError(
            f"“{name}” is not above zero in {panel.dates[bad[0][0]]}, so it cannot divide prices."
        )
    prices = panel.prices / np.where(divisor > 0, divisor, np.nan)
    if np.isnan(prices).all():
        raise InputError(f"“{name}” has no value for any date and market that has a price.")
    said = f"Prices were divided by {name}."
    if (lost := panel.observed & np.isnan(prices)).any():
        said += f" It does not cover {named_prices(panel, lost)}, left out for that reason."
    unit = f"{about.unit or 'price'} ÷ {name}"
    about = replace(about, unit=unit, decided=(*about.decided, said), opened_as=panel.version)
    return replace(panel, prices=prices, about=about)


def named_prices(panel: Panel, some: NDArray[np.bool_], most: int = 4) -> str:
    """ "12 prices (Ulm, 1620 to 1629; Linz, 1701)"."""
    parts = []
    for column in (columns := np.flatnonzero(some.any(axis=0)))[:most]:
        first, last = (panel.dates[row] for row in np.flatnonzero(some[:, column])[[0, -1]])
        parts.append(f"{panel.markets[column]}, {first}" + (f" to {last}" if last != first else ""))
    more = f"; and {len(columns) - most:,} more" if len(columns) > most else ""
    return f"{some.sum():,} price{'s' * int(some.sum() != 1)} ({'; '.join(parts)}{more})"


def unconverted(panel: Panel) -> list[str]:
    """The markets that no conversion names."""
    named = {edit.market for edit in panel.about.edits if edit.kind == "conversion"}
    return [market for market in panel.markets if market not in named]


def with_unit_reassessed(part: Panel) -> Panel:
    """Some markets of a dataset whose stated units differ. They share a unit if they all state the same."""
    about, stated = part.about, dict(part.about.units)
    if about.same_unit is not False or about.columns == "goods" or len(set(stated.values())) < 2:
        return part
    left = set(unconverted(part))
    units = {stated.get(market, "") if market in left else CONVERTED for market in part.markets}
    if len(units) > 1 or "" in units:
        own = tuple((market, stated[market]) for market in part.markets if market in stated)
        return replace(part, about=replace(about, units=own))
    return replace(part, about=replace(about, same_unit=True, unit=units.pop()))


def _refuse_overlaps(panel: Panel, conversions: Sequence[Edit]) -> None:
    spans = [(edit, edited_rows(panel, edit)) for edit in conversions]
    spans = sorted((s for s in spans if s[1].start < s[1].stop), key=lambda s: (s[0].market, s[1].start))
    for (earlier, covered), (later, rows) in pairwise(spans):
        if earlier.market == later.market and rows.start < min(covered.stop, len(panel.prices)):
            raise InputError(
                f"two rows for {later.market} both cover {panel.dates[rows.start]} ({earlier.when}, and "
                f"{later.when}), so that price would be converted twice. End one before the other starts."
            )
