"""The `market-ties` analysis: was this market tied to those around it more loosely than the others were?"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.cleaning.holes import STILL
from engine.cleaning.record import record_of
from engine.cleaning.steps import splice
from engine.core.analysis import Analysis
from engine.core.common_settings import PanelSettings
from engine.core.result import OK, Result
from engine.errors import InputError
from engine.methods.ties import sentences as words
from engine.methods.ties.likelihood import half_lives
from engine.methods.ties.sentences import (
    CANNOT_TELL,
    CLOSELY,
    LEVEL,
    LIKE_THE_REST,
    LOOSELY,
    NEAREST_FOUR,
    SHORTEST,
)
from engine.models.adjustment.pull import nearest_markets, neighbours_of, pulls
from engine.models.cross_section import row_means
from engine.models.price_level import level_and_usual, premiums_over_average, tied_markets
from engine.models.together import move_together
from engine.numerics.bootstrap import quantiles
from engine.numerics.least_squares import Floats
from engine.panel import Panel

Mask = NDArray[np.bool_]
NEAREST = 4
FEWEST_PRICES, FEWEST_MARKETS = 24, 3
NOTABLE_FACTOR = 1.5
UNTOLD_FACTOR = 4  # an interval that admits gaps so much slower than usual does not show a market to be usual
YARDSTICKS = 30  # placed markets, whose gaps from the common level are the usual for one without a place
TOO_FEW = (
    f"too few prices on dates when its neighbours have one (needs {FEWEST_PRICES}, not counting repeats)"
)
MOTIONLESS = "its gap never changes, as if the series were a copy"
INSEPARABLE = "its passing gaps cannot be told from slow changes in its usual premium"
NO_USUAL = f"fewer than {FEWEST_MARKETS} markets have enough prices to compare it with"
NONE_CLOSE = "the usual market's gaps cannot be shown to close either"
TOO_WIDE = "its prices are too few or too noisy"
APART = "its gaps closed quickly, but its price did not move with the others'"


def _mean_of(values: Floats, links: Mask) -> Floats:
    """Periods × markets: the mean over those linked to each that have a value."""
    counts = ~np.isnan(values) @ links.T.astype(float)
    return np.nan_to_num(values) @ links.T / np.where(counts > 0, counts, np.nan)


def _links(panel: Panel) -> tuple[Mask, Mask]:
    """Whom each market is set against, and which markets have neighbours. The rest get all the others."""
    links = nearest_markets(panel, NEAREST)
    if panel.geography.neighbours and (listed := neighbours_of(panel)) is not None:
        links = np.where(links.any(axis=1, keepdims=True), links, listed)
    local = np.asarray(links.any(axis=1))
    return np.where(local[:, None], links, ~np.eye(len(links), dtype=bool)), local


def _comovement(prices: Floats, links: Mask, span: int) -> tuple[Floats, Mask]:
    """The correlation of each price's changes over `span` rows with the mean change of those linked to it."""
    own = prices[span:] - prices[:-span]
    others = _mean_of(own, links)
    seen = ~np.isnan(own + others)
    counts = seen.sum(axis=0)
    a, b = (np.where(seen, each, 0) for each in (own, others))
    a, b = (each - seen * each.sum(axis=0) / np.maximum(counts, 1) for each in (a, b))
    size = np.sqrt((a * a).sum(axis=0) * (b * b).sum(axis=0))
    correlation = (a * b).sum(axis=0) / np.where(
        (counts >= FEWEST_PRICES / 2) & (size > STILL**2), size, np.nan
    )
    return correlation, move_together(correlation, counts / max(2 * span / 3, 1))


def _fitted(gaps: Floats, rows_per_year: float) -> pd.DataFrame:
    """For each column: half_life, low and high in rows, prices and status."""
    counts = (~np.isnan(gaps)).sum(axis=0)
    moving = np.fmax.reduce(gaps) - np.fmin.reduce(gaps) > STILL
    status = np.select([counts < FEWEST_PRICES, ~moving], [TOO_FEW, MOTIONLESS], OK)
    table = pd.DataFrame(
        {"half_life": np.nan, "low": np.nan, "high": np.nan, "prices": counts, "status": status}
    )
    if (kept := status == OK).any():
        found = half_lives(gaps[:, kept], rows_per_year)
        table.loc[kept, ["half_life", "low", "high"]] = np.column_stack(
            [found.half_life, found.low, found.high]
        )
        unsure = np.flatnonzero(kept)[found.inseparable]
        table.loc[unsure, ["half_life", "low", "high", "status"]] = np.nan, np.nan, np.nan, INSEPARABLE
    # Where every half-life fits, the best is arbitrary, and must not count towards the usual one.
    table.loc[(table.low == 0) & np.isinf(table.high), ["half_life", "status"]] = np.nan, TOO_WIDE
    return table


def _median(half_lives: Floats) -> float:
    return (
        float(quantiles(half_lives, [0.5])[0]) if (~np.isnan(half_lives)).sum() >= FEWEST_MARKETS else np.nan
    )


def _judged(table: pd.DataFrame, together: Mask) -> pd.DataFrame:
    """Loosely tied if the interval lies above the usual half-life, and the estimate is half as long again."""
    usual = table.usual.to_numpy()
    least = np.maximum(usual, SHORTEST)
    loose = (table.low > least) & (table.half_life >= NOTABLE_FACTOR * least)
    quick = (table.high < usual) & (NOTABLE_FACTOR * np.maximum(table.half_life, SHORTEST) <= usual)
    obstacles = {
        NO_USUAL: np.isnan(usual),
        NONE_CLOSE: np.isinf(usual) & ~quick,
        APART: quick & ~together,
        TOO_WIDE: ~loose & (table.high > UNTOLD_FACTOR * least),
    }
    status = np.select([table.status != OK, *obstacles.values()], [table.status, *obstacles], OK)
    verdict = np.select([status != OK, loose, quick], [CANNOT_TELL, LOOSELY, CLOSELY], LIKE_THE_REST)
    return table.assign(verdict=verdict, status=status)


def market_ties(panel: Panel, settings: PanelSettings) -> Result:
    """Each market's half-life, by restricted maximum likelihood (REML) in an unobserved components model of
    its gap: noise + AR(1) + a wandering premium."""
    markets = len(panel.markets)
    if markets < 2:
        raise InputError("A price gap needs at least two markets.")
    record, (links, local) = record_of(panel), _links(panel)
    # A step, real or a change of coin, moves a market's premium, and is no gap that is slow to close.
    spliced = splice(record.levels, record.steps) if record.steps else 0
    values = record.gaps.values + spliced
    values -= row_means(values.T)
    # A gap from the common level closes more slowly than one from neighbours, so each has its own usual.
    best = np.lexsort([record.weights, -(~np.isnan(values)).sum(axis=0)])
    yardsticks = best[local[best]][: 0 if local.all() else YARDSTICKS]
    from_level = values[:, yardsticks] - _mean_of(values, np.arange(markets) != yardsticks[:, None])
    found = _fitted(
        np.hstack([values - _mean_of(values, links), from_level]), panel.calendar.periods_per_year
    )
    near = np.append(local, np.zeros(len(yardsticks), bool))
    usual_near, usual_level = (_median(found.half_life[kind].to_numpy()) for kind in (near, ~near))
    table = found[:markets].assign(usual=np.where(local, usual_near, usual_level))

    prices, usual = record.moves + spliced, usual_near if local.any() else usual_level
    comovement, together = _comovement(prices, links, 1)
    if 2 <= (span := np.ceil(2 * usual)) < len(prices) / 4:  # pull moves prices together only in time
        together |= _comovement(prices, links, int(span))[1]
    table = _judged(table, together)
    table[["half_life", "low", "high", "usual"]] *= panel.own_periods_per_row
    premium = premiums_over_average(panel, level_and_usual(panel, tied_markets(panel.observed))[1])
    against = np.where(local, NEAREST_FOUR, LEVEL)
    table = table.assign(market=panel.markets, premium=premium, comovement=comovement, against=against)
    table = table[[*COLUMNS]]
    table["sentence"] = [words.tie_sentence(row, panel) for row in table.itertuples()]

    pull = pulls(record).verdict
    notes = (
        f"Half-lives are in {panel.own_calendar.period_name}s, with 95% limits: 0 is under a quarter of a "
        f"{panel.calendar.period_name}, and inf is a gap that does not close. usual is the median market's. "
        "premium is the percentage by which a market usually exceeded the average one, and comovement the "
        "correlation of its price changes with those of the markets that it is set against.",
        *([panel.about.withheld("A premium")] if panel.about.same_unit is False else []),
    )
    summary = {"sentence": words.ties_sentence(table, panel), "pull": pull}
    return Result(
        {"ties": table},
        panel.nobs,
        notes,
        (words.NO_PULL_AT_ALL,) * (pull in ("none found", CANNOT_TELL)),
        summary,
    )


COLUMNS = (
    *("market", "verdict", "half_life", "low", "high", "premium", "comovement"),
    *("usual", "against", "prices", "status"),
)
MARKET_TIES = Analysis(
    "market-ties",
    "How closely each market was tied to those around it",
    PanelSettings,
    market_ties,
    "A market's gap is its log price less the mean of its four nearest markets' (or of all the others', if "
    "it has no place), on the cleaned record with sudden steps spliced. Each gap is fitted by restricted "
    "maximum likelihood, through a "
    "Kalman filter that steps over missing prices, as a constant, recording noise, an autoregressive passing "
    "part and a slowly wandering premium. A market is loosely tied if the 95% profile interval of its "
    "passing half-life lies above the median market's and its estimate is at least 1.5 times that. Closely "
    "tied is the mirror, and also needs prices that move together.",
    (),
    lambda panel, settings: 0.3 + 6e-6 * panel.nobs,
)
