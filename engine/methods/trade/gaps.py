"""The gap that the pair models see, and what in the data would mislead them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from engine.cleaning.record import record_of
from engine.methods.trade.fitting.estimation import FitTest
from engine.methods.trade.model_choices import GapSettings
from engine.models.band import MIN_CHANGES
from engine.numerics.least_squares import Floats
from engine.panel import Panel

WIDEST_INTERVAL = 0.4  # a share of time with a wider interval than this is called not identified
NOT_IDENTIFIED = "not identified: very different values fit the prices about equally well"
NO_FIT = "the model cannot reproduce these prices"
NO_SIGN = "no sign of trade: the gap has no shape that tells trade from its absence"
PAIR_REMEDY = "Measure the gap in per cent, or choose a shorter period."
POOR_FIT = "THE MODEL FITS POORLY."
_DICKEY_FULLER_10 = -2.57


def pair_prices(panel: Panel, settings: GapSettings) -> Floats:
    prices = panel.select([str(settings.a), str(settings.b)]).prices
    return np.where(np.isnan(prices).any(axis=1, keepdims=True), np.nan, prices)


def doubted_dates(panel: Panel, markets: Sequence[str | None]) -> NDArray[np.bool_]:
    """Dates × these markets: the prices that Data health doubts."""
    return record_of(panel).doubted[:, [panel.column(str(market)) for market in markets]]


def pair_gap(panel: Panel, settings: GapSettings) -> Floats:
    """The price of a less that of b, in money or as 100 × the log ratio. Positive when a is dearer."""
    a, b = pair_prices(panel, settings).T
    return a - b if settings.units == "price" else 100 * np.log(a / b)


def gap_unit(panel: Panel, settings: GapSettings) -> str:
    return "per cent" if settings.units == "percent" else panel.about.stated_unit or "price units"


def trimmed(series: Floats) -> Floats:
    """Without the missing periods at either end."""
    rows = np.flatnonzero(np.isfinite(series).reshape(len(series), -1).all(axis=1))
    return series[rows[0] : rows[-1] + 1] if len(rows) else series[:0]


def pair_cautions(panel: Panel, settings: GapSettings) -> list[str]:
    names, in_money = [str(settings.a), str(settings.b)], settings.units == "price"
    same_unit = panel.about.same_unit is not False
    return price_cautions(pair_prices(panel, settings), names, in_money, PAIR_REMEDY, same_unit)


def price_cautions(
    prices: Floats, names: list[str], in_money: bool, remedy: str, levels_matter: bool = True
) -> list[str]:
    """Warnings about prices whose rows are either complete or wholly missing."""
    cautions = []
    changes = np.diff(prices, axis=0)
    changes = changes[np.isfinite(changes).all(axis=1)]
    if len(changes) < MIN_CHANGES:
        return []
    if (unchanged := np.mean(changes == 0)) > 0.3:
        cautions.append(
            f"{unchanged:.0%} of these prices repeat the one before. The models take a gap that stands still "
            "for a sign of trade, but here it may only be a quotation carried forward. Try a lower frequency."
        )
    levels = [np.median(part) for part in np.array_split(prices[~np.isnan(prices[:, 0])], 4)]
    if in_money and (ratio := max(levels) / min(levels)) > 2:
        cautions.append(
            f"Prices were {ratio:.1f} times as high in one part of this period as in another, while the "
            f"models take costs to be steady in money. {remedy}"
        )
    usual = np.nanmedian(prices, axis=0)
    if usual.max() > 3 * usual.min() and levels_matter:
        cautions.append(
            f"Prices in {names[usual.argmax()]} were {usual.max() / usual.min():.1f} times those in "
            f"{names[usual.argmin()]}. If their coins or measures differ, these figures mean nothing."
        )
    drifting = [
        f"{names[i]} and {names[j]}"
        for i, j in zip(*np.triu_indices(len(names), 1), strict=True)
        if _drifts(prices[:, i] - prices[:, j] if in_money else np.log(prices[:, i] / prices[:, j]))
    ]
    if drifting:
        cautions.append(
            f"The gap between {', and between '.join(drifting)} shows no clear tendency to return to a usual "
            "level (Dickey-Fuller test, 10%). The models assume that it does, so try a period in which "
            "conditions changed less."
        )
    return cautions


def _drifts(gap: Floats) -> bool:
    change = np.diff(gap)
    before, change = gap[:-1][np.isfinite(change)], change[np.isfinite(change)]
    if min(before.std(), change.std()) <= 1e-9 * np.abs(before).max():
        return False
    r = np.corrcoef(before, change)[0, 1]
    return bool(r * np.sqrt(len(change) - 2) > _DICKEY_FULLER_10 * np.sqrt(max(1 - r * r, 0)))


def without_sign(table: pd.DataFrame, rows: ArrayLike = True) -> pd.DataFrame:
    """With only the bounds left in these rows.

    The estimate is blank and not zero, because unbroken trade at a drifting cost also leaves no sign.
    """
    shut = pd.Series(np.broadcast_to(rows, len(table)), table.index)
    blanks = {name: table[name].mask(shut) for name in ("probability", "transmission") if name in table}
    return table.assign(**blanks, status=table.status.mask(shut, NO_SIGN))


def disowned(table: pd.DataFrame, test: FitTest) -> pd.DataFrame:
    """The table, with every estimate blank if the fit is hopeless."""
    if not test.hopeless:
        return table
    estimates = [c for c in table.select_dtypes(float) if not c.startswith("correlation")]
    reasons = [c for c in table if c.endswith("status")]
    return table.assign(**dict.fromkeys(estimates, np.nan), **dict.fromkeys(reasons, NO_FIT))


def fit_cautions(test: FitTest) -> list[str]:
    if test.hopeless:
        return [
            "The model cannot reproduce these prices at all, so it says nothing about trade. Look for "
            "misprints or a change of unit, or choose a shorter period."
        ]
    if test.p > 0.05:
        return []
    return [
        f"The model does not reproduce these prices well (over-identification test, p = {test.p:.3f}). The "
        "intervals are widened for this, but take the figures as the model's nearest approximation, not as "
        "measurements. A shorter period, in which conditions changed less, may fit better."
    ]
