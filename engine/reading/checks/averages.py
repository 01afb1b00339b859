"""Series named after a country or a region that are no more than the mean of other series."""

import numpy as np
import pandas as pd

from engine.panel import Panel
from engine.places.gazetteer import territories
from engine.reading.notation.words import fold, word_set
from engine.reading.report import Choice, Report, listed

_TOLERANCE = 0.002
_MOST_MARKETS = 40  # among which every run of neighbouring columns is tried
_ROWS = 30
_NATIONS = word_set("labels", "nations")


def find_averages(panel: Panel, report: Report) -> list[str]:
    """The markets to leave out."""
    prices = panel.prices[:: len(panel.prices) // 200 + 1]
    prices = prices[(~np.isnan(prices)).sum(axis=1) > 2]
    if len(prices) < 3 or report.settings.leave_out is not None:
        return []
    of_all = _mean_of_all(prices) if len(prices) >= 10 else []
    exact = sorted({*of_all, *_means_of_runs(prices[-_ROWS:])}) if len(prices) >= 10 else []
    names = [panel.markets[n] for n in exact or _nations(panel.markets, prices)]
    if not names:
        return []
    answers = {"leave-out": f"an average: leave {listed(names)} out", "yes": "a market: keep it"}
    subject = listed(names) if len(names) == 1 else f"Each of {listed(names)}"
    doubt = f"always equals the average of {'the' if of_all else 'some'} other series"
    question = f"{subject} {doubt if exact else 'may stand for a whole country'}. Is it a market?"
    return [] if report.decide(Choice("confirm", question, answers, key="market")) == "yes" else names


def _nations(markets: tuple[str, ...], prices: np.ndarray) -> list[int]:
    """A country's name among towns, whose prices keep nearer the middle than any other's."""
    found = [
        n
        for n, name in enumerate(markets)
        if len(name) > 3 and (fold(name) in _NATIONS or fold(name) in territories())
    ]
    if not 0 < len(found) <= min(2, len(markets) - 2):
        return []
    logs = np.log(prices)
    apart = pd.DataFrame(np.abs(logs - np.nanmean(logs, axis=1, keepdims=True))).mean()
    plainly = len(markets) <= _MOST_MARKETS  # compilations of many markets count some countries among them
    return [
        n for n in found if apart[n] <= apart.drop(found).min() or (plainly and fold(markets[n]) in _NATIONS)
    ]


def _mean_of_all(prices: np.ndarray) -> list[int]:
    gaps = prices / np.nanmean(prices, axis=1, keepdims=True) - 1  # the mean of all is its mean too
    close = (np.abs(gaps) < _TOLERANCE).sum(axis=0)
    found = np.flatnonzero((close >= 10) & (close >= 0.9 * (~np.isnan(prices)).sum(axis=0)))
    # Series that keep their ranks may be evenly spaced by design, with a true market in the middle.
    crossings = (gaps[1:] * gaps[:-1] < -1e-4).sum()
    return found.tolist() if len(found) == 1 and crossings >= 4 else []


def _means_of_runs(prices: np.ndarray) -> list[int]:
    """A region's towns stand side by side."""
    markets = prices.shape[1]
    if markets > _MOST_MARKETS:
        return []
    seen = ~np.isnan(prices)
    sums, counts = (np.pad(np.nancumsum(part, axis=1), ((0, 0), (1, 0))) for part in (prices, seen))
    starts, ends = np.triu_indices(markets + 1, 2)
    sizes = counts[:, ends] - counts[:, starts]
    means = (sums[:, ends] - sums[:, starts]) / np.where(sizes > 1, sizes, np.nan)
    found = []
    for market in range(markets):
        gaps = np.abs(means / prices[:, [market]] - 1)
        close = (gaps < _TOLERANCE).sum(axis=0)
        fits = (close >= 10) & (close >= 0.9 * np.isfinite(gaps).sum(axis=0))
        for run in np.flatnonzero(fits & ((market < starts) | (market >= ends))):
            # Its members must go their own ways, as copies and evenly spaced series do not.
            steps = np.diff(np.log(prices[:, starts[run] : ends[run]] / prices[:, [market]]), axis=0)
            if min((steps > 0.01).sum(axis=0).max(), (steps < -0.01).sum(axis=0).max()) >= 4:
                found.append(market)
                break
    return found
