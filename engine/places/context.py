"""Choosing between namesakes by where the other markets are.

A candidate's chance is its own weight times the density of the other markets at its spot. That density mixes
all markets with the few in the columns beside it; the mixture's share is estimated, so column order counts
only in a file that is ordered by place. Every name also has a chance of being a place that the gazetteer
lacks, which wins when its only namesakes are small and far away. Chances and density are updated in turn.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.gis.systems import EARTH_RADIUS_KM

Floats = NDArray[np.float64]
REACH_KM = 150.0
COLUMNS_BESIDE = 4
MAX_ANCHORS = 800  # bounds the work at candidates × anchors
ROUNDS = 8
ABROAD = 0.25  # how much a market counts for a candidate in another country
UNLISTED_WEIGHT = 25.0  # of a place that the gazetteer lacks; a village of 500 weighs 350
ANYWHERE = 0.02 / 1.5e8  # per km²: a small share of markets may be anywhere on land


@dataclass(frozen=True)
class Spots:
    """Every candidate of every market, grouped by market in column order."""

    markets: NDArray[np.int64]
    points: Floats  # on the unit sphere
    countries: NDArray[np.int16]  # 0 if not known
    weights: Floats
    fixed: NDArray[np.bool_]  # given by the user


def on_sphere(coordinates: Floats) -> Floats:
    north, east = np.radians(coordinates).reshape(-1, 2).T
    return np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


def _kernel(spots: Spots, rows: slice, columns: slice | NDArray[np.int64]) -> Floats:
    """A heavy-tailed density per km², of the chord between every two spots."""
    cosines = spots.points[rows] @ spots.points[columns].T
    spread = 1 + (1 - cosines) * (2 * (EARTH_RADIUS_KM / REACH_KM) ** 2)
    abroad = (spots.countries[rows, None] != spots.countries[columns]) & (spots.countries[columns] != 0)
    return np.where(abroad, ABROAD, 1) / (2 * np.pi * REACH_KM**2 * spread * np.sqrt(spread))


def chances(spots: Spots, market_count: int) -> Floats:
    """The chance of each candidate. What a market's chances lack of 1 is the chance that it is unlisted."""

    def normalised(scores: Floats, unlisted: float) -> Floats:
        totals = np.bincount(spots.markets, scores, market_count) + unlisted
        return np.where(spots.fixed, 1.0, scores / totals[spots.markets])

    chance = normalised(spots.weights, UNLISTED_WEIGHT)
    if len(np.unique(spots.markets)) < 2:
        return chance
    # Start from the countries that explain most names, lest a few colonial namesakes support one another.
    country = np.unique(spots.countries, return_inverse=True)[1]
    for _ in range(ROUNDS):
        votes = (np.bincount(country, chance)[country] - chance + 0.1) ** 2
        chance = normalised(spots.weights * votes, UNLISTED_WEIGHT * np.median(votes))
    for finished in range(ROUNDS):
        density = _overall_density(spots, chance) + ANYWHERE
        # Order counts only later: at first Perth and Stirling would vouch for each other in Australia.
        if finished >= ROUNDS // 2:
            density = _mixed(density, _density_beside(spots, chance, market_count), chance)
        usual = np.exp(np.average(np.log(density), weights=chance))
        # Part steps: two markets that each follow the other would otherwise swap continents for ever.
        latest = normalised(spots.weights * density, UNLISTED_WEIGHT * usual)
        chance = 0.3 * chance + 0.7 * latest
    return latest


def _mixed(overall: Floats, beside: Floats, chance: Floats) -> Floats:
    """The mixture under which the present matches are likeliest."""
    mixtures = [(1 - share) * overall + share * beside for share in (0, 0.3, 0.6, 0.85)]
    return max(mixtures, key=lambda density: float(chance @ np.log(density)))


def _overall_density(spots: Spots, chance: Floats) -> Floats:
    # Evenly spaced draws along the cumulative chances thin a long list without favouring any part of it.
    total = np.cumsum(chance)
    draws = total.searchsorted((np.arange(MAX_ANCHORS) + 0.5) / MAX_ANCHORS * total[-1])
    anchors, counts = np.unique(draws, return_counts=True)
    density = np.empty(len(chance))
    for start in range(0, len(chance), 500):
        part = slice(start, start + 500)
        others = (spots.markets[part, None] != spots.markets[anchors]) * counts
        near = _kernel(spots, part, anchors)
        density[part] = (near * others).sum(axis=1) / np.maximum(others.sum(axis=1), 1)
    return density


def _density_beside(spots: Spots, chance: Floats, market_count: int) -> Floats:
    density = np.zeros(len(chance))
    starts = spots.markets.searchsorted(np.arange(market_count + 1))
    for market in range(market_count):
        own = slice(starts[market], starts[market + 1])
        around = slice(
            starts[max(market - COLUMNS_BESIDE, 0)], starts[min(market + COLUMNS_BESIDE + 1, market_count)]
        )
        weights = chance[around] * (spots.markets[around] != market)
        if weights.sum() > 0:
            density[own] = _kernel(spots, own, around) @ weights / weights.sum()
    return density
