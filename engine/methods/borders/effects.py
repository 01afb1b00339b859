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
    left = regression.MarketEffects(squares.a, squares.b).removed(columns, squares.shared)
    foreseen = size - regression.without(left[:, :1], left[:, 1:], squares.shared)[:, 0]
    return squares.shared * np.exp(-2 * np.maximum(foreseen - np.median(foreseen), -1))


@dataclass(frozen=True)
class Coefficients:
    """In the order of the design's terms. NaN for a term that the others, or the markets' effects, absorb."""

    values: Floats
    margins: Floats  # of the 95% intervals


def _slopes(products: Floats, terms: int, controls: int, has_distance: bool) -> Floats:
    """Terms × outcomes, from the mean cross-products of [terms, curve] with [terms, curve, outcomes].

    Borders and traits are measured against the whole curve in distance. Distance's own coefficient is the
    slope of the straight line that best fits what they leave.
    """
    slopes = np.full((terms, products.shape[1]), np.nan)
    for term in range(terms):
        own, others = products[term], np.delete(np.arange(controls), term)
        if term or not has_distance:
            sizes, axes = np.linalg.eigh(products[np.ix_(others, others)])
            axes, sizes = axes[:, sizes > 1e-11], sizes[sizes > 1e-11]
            own = own - (own[others] @ axes / sizes) @ axes.T @ products[others]
        if own[term] > 1e-7:
            slopes[term] = own / own[term]
    if has_distance:
        slopes[0] -= slopes[0, 1:terms] @ np.nan_to_num(slopes[1:])
    return slopes[:, controls:]


def fit_squares(squares: Squares, design: Design, groups: Indices) -> Coefficients:
    """The variance is that between stretches of dates, plus that between markets which outlasts a stretch.

    Either alone is too small: a region's bad decade touches all its markets, and a market's premium all its
    dates. Their sum would count the noise of single prices twice.
    """
    a, b, terms = squares.a, squares.b, np.column_stack(list(design.terms.values()))
    scales, effects = np.maximum(terms.std(axis=0), 1e-12), regression.MarketEffects(a, b)
    controls = np.hstack([(terms - terms.mean(axis=0)) / scales, design.curve])
    outcomes = np.column_stack([squares.mean, squares.by_stretch])

    def fit(weights: Floats) -> Floats:
        left = effects.removed(controls, weights)
        weighted = left.T * (weights / (weights.sum() or 1))
        products = np.hstack([weighted @ left, weighted @ outcomes])
        return _slopes(products, len(scales), controls.shape[1], "distance" in design.terms) / scales[:, None]

    whole, ends, stretches = fit(design.weights), groups[np.array([a, b])], squares.by_stretch.shape[1]
    without_each = np.array([fit(design.weights * (ends != group).all(axis=0)) for group in np.unique(ends)])
    by_markets, freedom = jackknife.variance_and_freedom(without_each)
    widening = stretches / max(stretches - 1, 1)
    passing = widening * (whole[:, 1:] ** 2).sum(axis=1)
    lasting = np.maximum(by_markets[:, 0] - widening * by_markets[:, 1:].sum(axis=1), 0)
    variance = passing + lasting
    doubt = passing**2 / max(stretches - 1, 1) + lasting**2 / freedom[:, 0]
    margins = jackknife.margin(variance, np.maximum(variance**2 / np.maximum(doubt, 1e-300), 1))
    return Coefficients(whole[:, 0], margins)


def fit_plainly(squares: Squares, design: Design) -> tuple[Floats, Floats]:
    """The literature's regression: mean absolute gaps on the terms and market effects, each pair counting
    once. Gives coefficients and their dyadic standard errors."""
    a, b = squares.a, squares.b
    columns = np.column_stack([*design.terms.values(), squares.absolute])
    left = regression.MarketEffects(a, b).removed(columns, np.ones(len(a)))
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
