"""The regression of squared gaps on obstacles, with errors from leaving out markets and dates."""

from dataclasses import dataclass

import numpy as np

from engine.methods.borders.obstacles import Obstacles
from engine.methods.borders.squares import Squares
from engine.models import jackknife
from engine.models import pair_regression as regression
from engine.models.pair_regression import Indices
from engine.numerics.least_squares import Floats


@dataclass(frozen=True)
class Design:
    terms: dict[str, Floats]  # for each pair; distance is in doublings
    curve: Floats  # pairs × further terms in distance and direction
    weights: Floats

    @classmethod
    def of(cls, squares: Squares, obstacles: Obstacles) -> "Design":
        a, b, terms = squares.a, squares.b, {}
        curve = np.empty((len(a), 0))
        if obstacles.distance is not None:
            terms["distance"] = regression.doublings(obstacles.distance[a, b])
            curve = regression.bends(terms["distance"])
            ends, placed = np.unique([a, b], return_inverse=True)
            if np.isfinite(obstacles.coordinates[ends]).all():
                slopes = regression.directions(obstacles.coordinates[ends], *placed.reshape(2, -1))
                curve = np.hstack([curve, slopes])
        if obstacles.states is not None:
            terms["border"] = squares.divided
        traits = {name: trait[a, b] for name, trait in obstacles.traits.items()}
        return cls(terms | traits, curve, _precision(squares, terms.get("distance")))


def _precision(squares: Squares, doublings: Floats | None) -> Floats:
    """A square's error grows with its size, so a few remote or erratic markets would decide an even fit.

    The size is foreseen from the markets and their distance alone, and no pair counts for very much.
    """
    size = np.log(np.maximum(squares.mean, squares.mean.mean() / 1000))
    columns = np.column_stack([size, np.zeros(len(size)) if doublings is None else doublings])
    left = regression.without_market_effects(columns, squares.a, squares.b, squares.shared)
    foreseen = size - regression.without(left[:, :1], left[:, 1:], squares.shared)[:, 0]
    return squares.shared * np.exp(-2 * np.maximum(foreseen - np.median(foreseen), -1))


@dataclass(frozen=True)
class Coefficients:
    """In the order of the design's terms. NaN for a term that the others, or the markets' effects, absorb."""

    values: Floats
    margins: Floats  # of the 95% intervals
    without_each: Floats  # groups of markets × terms


def _contrasts(design: Design, a: Indices, b: Indices, weights: Floats) -> Floats:
    """Terms × pairs: the weights that turn any outcome into each term's coefficient.

    Borders and traits are measured against the whole curve in distance. Distance's own coefficient is the
    slope of the straight line that best fits what they leave.
    """
    terms = np.column_stack(list(design.terms.values()))
    scales, count = np.maximum(terms.std(axis=0), 1e-12), terms.shape[1]
    left = np.hstack([(terms - terms.mean(axis=0)) / scales, design.curve])
    left = regression.without_market_effects(left, a, b, weights)
    contrasts, has_distance = np.full((count, len(a)), np.nan), "distance" in design.terms
    for term in range(count):
        own = left[:, [term]]
        if term or not has_distance:
            own = regression.without(own, np.delete(left, term, axis=1), weights)
        if (spread := weights @ own[:, 0] ** 2) > 1e-7 * weights.sum():
            contrasts[term] = weights * own[:, 0] / spread / scales[term]
    if has_distance:
        contrasts[0] -= (contrasts[0] @ terms[:, 1:]) @ np.nan_to_num(contrasts[1:])
    return contrasts


def fit_squares(squares: Squares, design: Design, groups: Indices) -> Coefficients:
    """The variance is that between stretches of dates, plus that between markets which outlasts a stretch.

    Either alone is too small: a region's bad decade touches all its markets, and a market's premium all its
    dates. Their sum would count the noise of single prices twice.
    """
    a, b, outcomes = squares.a, squares.b, np.column_stack([squares.mean, squares.by_stretch])
    whole = _contrasts(design, a, b, design.weights) @ outcomes
    replicates = []
    for group in np.unique(groups[[a, b]]):
        weights = design.weights * (groups[a] != group) * (groups[b] != group)
        replicates.append(_contrasts(design, a, b, weights) @ outcomes if weights.any() else whole * np.nan)
    without_each, stretches = np.array(replicates), squares.by_stretch.shape[1]
    by_markets, freedom = jackknife.variance_and_freedom(without_each)
    widening = stretches / max(stretches - 1, 1)
    passing = widening * (whole[:, 1:] ** 2).sum(axis=1)
    lasting = np.maximum(by_markets[:, 0] - widening * by_markets[:, 1:].sum(axis=1), 0)
    variance = passing + lasting
    doubt = passing**2 / max(stretches - 1, 1) + lasting**2 / freedom[:, 0]
    margins = jackknife.margin(variance, np.maximum(variance**2 / np.maximum(doubt, 1e-300), 1))
    return Coefficients(whole[:, 0], margins, without_each[..., 0])


def fit_plainly(squares: Squares, design: Design) -> tuple[Floats, Floats]:
    """The literature's regression: mean absolute gaps on the terms and market effects, each pair counting
    once. Gives coefficients and their dyadic standard errors."""
    a, b = squares.a, squares.b
    columns = np.column_stack([*design.terms.values(), squares.absolute])
    left = regression.without_market_effects(columns, a, b, np.ones(len(a)))
    scales = np.maximum(columns[:, :-1].std(axis=0), 1e-12)
    x, y = left[:, :-1] / scales, left[:, -1]
    inverse = np.linalg.pinv(x.T @ x + 1e-30, rtol=1e-9, hermitian=True)
    slopes = inverse @ x.T @ y
    influence = x * (y - x @ slopes)[:, None] @ inverse
    by_market = np.zeros((b.max() + 1, x.shape[1]))
    for side in (a, b):
        np.add.at(by_market, side, influence)
    variance = (by_market**2).sum(axis=0) - (influence**2).sum(axis=0)
    return slopes / scales, np.sqrt(np.where(variance > 0, variance, np.nan)) / scales
