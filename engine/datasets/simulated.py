"""`england-simulated`: invented weekly wheat prices for 40 counties, with known answers.

With u the log prices less each county's permanent premium and the season, L the graph Laplacian of the
counties' borders and ū the national mean,

    Δu = -speed · (NEIGHBOUR_PULL · L u + NATIONAL_PULL · (u - ū)) - REVERSION · u + size · shock

`speed` is 1 before CHANGE_DATE and SPEED_UP from then on. A shock has a national, a regional and a local
part, and standard deviation 1 in every county. `size` is SHOCK_SIZE, times exp(CANAL_EFFECT) from the
harvest year in which the county's canal opens.

So log `shock_size` of a pair and year falls by 0.2 when both counties have a canal, and by 0.095 when one
has: its coefficient on the pair's mean of `canal` is CANAL_EFFECT, and on their sum half of that.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.datasets.entries import listed_geography, listed_markets
from engine.panel import Calendar, Panel

ID = "england-simulated"
CALENDAR = Calendar("weekly", year_start=11, weekday=5)
FIRST_DATE = "1770-11-03"
WEEKS = 2604
SEED = 1770

CHANGE_YEAR = 1800  # the first harvest year of faster arbitrage
CHANGE_DATE = "1800-11-01"
SPEED_UP = 2.0
CANAL_EFFECT = -0.2  # on the log standard deviation of a county's shocks
NEWSPAPERS_EFFECT = 0.0  # a placebo

NEIGHBOUR_PULL = 0.023
NATIONAL_PULL = 0.009
REVERSION = 0.006
SHOCK_SIZE = 0.034
SHOCK_SHARES = (0.36, 0.26, 0.38)  # of the variance: national, regional, local
PREMIUM_SIZE = 0.055
GAP_SHARE = 0.01
USUAL_PRICE = 65.0


def _stream(purpose: int) -> np.random.RandomState:
    # NumPy promises that RandomState's draws never change; it makes no such promise for Generator.
    return np.random.RandomState([SEED, purpose])


def covariates() -> pd.DataFrame:
    """market, year (harvest year), and whether the county by then has a `canal` and `newspapers` (0 or 1).

    Each arrives in 30 counties, in years drawn independently from 1775 to 1814.
    """
    markets = listed_markets(ID)
    years = np.unique(CALENDAR.years(_periods()))
    table = pd.DataFrame({"market": np.repeat(markets, len(years)), "year": np.tile(years, len(markets))})
    for purpose, name in enumerate(("canal", "newspapers"), 1):
        stream = _stream(purpose)
        arrival = stream.randint(1775, 1815, len(markets), dtype=np.int64)
        arrival[stream.permutation(len(markets))[:10]] = 9999
        table[name] = (table["year"] >= np.repeat(arrival, len(years))).astype(np.int64)
    return table


def _periods() -> NDArray[np.int64]:
    return CALENDAR.span(FIRST_DATE)[0] + np.arange(WEEKS, dtype=np.int64)


def simulate() -> Panel:
    markets, geography, periods = listed_markets(ID), listed_geography(ID), _periods()
    count = len(markets)
    links = np.zeros((count, count))
    for a, b in geography.neighbours:
        links[markets.index(a), markets.index(b)] = links[markets.index(b), markets.index(a)] = 1
    pull = NEIGHBOUR_PULL * (np.diag(links.sum(axis=1)) - links) + NATIONAL_PULL * (np.eye(count) - 1 / count)
    slow, fast = ((1 - REVERSION) * np.eye(count) - speed * pull for speed in (1, SPEED_UP))

    years = CALENDAR.years(periods)
    canals = covariates()["canal"].to_numpy().reshape(count, -1).T[years - years[0]]
    warm_up = 200  # weeks, so that the first year is as dispersed as the next
    canals = np.vstack([np.zeros((warm_up, count)), canals])
    logs = SHOCK_SIZE * np.exp(CANAL_EFFECT * canals) * _shocks(len(canals), geography.distances(markets))
    change = warm_up + int(np.searchsorted(years, CHANGE_YEAR))
    for week in range(1, len(logs)):
        logs[week] += (fast if week >= change else slow) @ logs[week - 1]

    logs = logs[warm_up:] + _premiums(geography.coordinates(markets)) + _season(periods)[:, None]
    prices = (USUAL_PRICE * np.exp(logs)).round(2)  # rounding hides platforms' differences in the last bit
    prices[_stream(5).random_sample(prices.shape) < GAP_SHARE] = np.nan
    return Panel(CALENDAR, periods[0], prices, markets, geography)


def _shocks(weeks: int, distances: NDArray[np.float64]) -> NDArray[np.float64]:
    national, regional, local = SHOCK_SHARES
    correlation = national + regional * np.exp(-distances / 100) + local * np.eye(len(distances))
    return _stream(3).standard_normal((weeks, len(distances))) @ np.linalg.cholesky(correlation).T


def _premiums(coordinates: NDArray[np.float64]) -> NDArray[np.float64]:
    """Wheat is dearer in the west, and a little in the south, with local exceptions."""
    north, east = ((coordinates - coordinates.mean(axis=0)) / coordinates.std(axis=0)).T
    pattern = -east - 0.3 * north + 0.6 * _stream(4).standard_normal(len(east))
    return PREMIUM_SIZE * (pattern - pattern.mean()) / pattern.std()


def _season(periods: NDArray[np.int64]) -> NDArray[np.float64]:
    """A saw tooth: prices climb by 5% from week 45 to week 33, then fall with the harvest."""
    return np.interp(CALENDAR.seasons(periods), [32, 44], [0.025, -0.025], period=52)
