"""The regression of squared gaps on obstacles, with errors from leaving out markets and dates."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.methods.borders.obstacles import Obstacles
from engine.methods.borders.squares import Squares
from engine.models import jackknife
from engine.models import pair_regression as regression
from engine.models.pair_regression import Indices
from engine.numerics.least_squares import Floats

PAIRS_AT_ONCE = 8_000


@dataclass(frozen=True)
class Design:
    terms: dict[str, Floats]  # for each pair; distance is in doublings
    curve: list[Floats]  # further terms in distance and direction
    weights: Floats

    @classmethod
    def of(cls, squares: Squares, obstacles: Obstacles) -> "Design":
        a, b, terms, curve = squares.a, squares.b, terms_of(squares, obstacles), []
        weights = _precision(squares, terms.get("distance"))
        if obstacles.distance is not None:
            curve = list(regression.bends(terms["distance"]).T)
            if np.isfinite(coordinates := obstacles.coordinates[squares.markets]).all():
                place = squares.markets.searchsorted(np.arange(len(obstacles.coordinates)))
                curve += list(regression.directions(coordinates, place[a], place[b]).T)
        return cls(terms, curve, weights)


def terms_of(squares: Squares, obstacles: Obstacles) -> dict[str, Floats]:
    a, b, terms = squares.a, squares.b, {}
    if obstacles.distance is not None:
        terms["distance"] = regression.doublings(obstacles.distance[a, b])
    if obstacles.states is not None:
        terms["border"] = squares.divided
    return terms | {name: trait[a, b] for name, trait in obstacles.traits.items()}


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


def _products(squares: Squares, controls: list[Floats], weights: Floats, groups: Indices) -> Iterator[Floats]:
    """The mean cross-products of the controls with themselves and the outcomes, once the markets' effects are
    removed: for all pairs, and then without each group of markets.

    The pairs are read once, and summed for every two groups. A sample adds up the sums that it keeps.
    """
    a, b, count, width = squares.a, squares.b, len(groups), len(controls)
    number, size = int(groups.max()) + 1, width + 1 + squares.by_stretch.shape[1]
    own, other = (groups.astype(np.uint16)[ends] for ends in (a, b))
    blocks = np.minimum(own, other) * number + np.maximum(own, other)
    order, totals = (
        np.argsort(blocks, kind="stable"),
        np.bincount(blocks, weights, number**2).reshape(number, -1),
    )
    crossed = np.zeros((number, number, width, size))
    with_group = np.zeros((number, count, size))  # each market's sums over its partners in one group
    for rows in np.array_split(order, 1 + len(a) // PAIRS_AT_ONCE):
        plain = np.array([column.take(rows) for column in (*controls, squares.mean)])
        weighted = np.hstack([plain.T, squares.by_stretch.take(rows, axis=0)])
        weighted *= weights.take(rows)[:, None]
        edges = [0, *np.flatnonzero(np.diff(blocks.take(rows))) + 1, len(rows)]
        for part in map(slice, edges[:-1], edges[1:]):
            crossed[divmod(blocks[rows[part.start]], number)] += plain[:width, part] @ weighted[part]
        ends = np.array([a.take(rows), b.take(rows)])
        cells = groups[ends[::-1]] * count + ends
        touched = np.bincount(cells.ravel(), minlength=number * count) > 0
        first, second = (touched.cumsum() - 1)[cells]
        by_cell = regression.pair_ends(first, second, int(touched.sum())).T @ weighted
        with_group.reshape(-1, size)[touched] += by_cell
    between = np.zeros((count, count))
    between[a, b] = between[b, a] = weights
    samples = np.arange(number) != np.append(-1, np.unique(groups[squares.markets]))[:, None]  # × groups
    sums = np.tensordot(samples.astype(float), with_group, 1).transpose(1, 0, 2)
    effects = regression.market_effects(between, sums[..., :width], samples.T[groups])
    for sample, kept in enumerate(samples):
        whole = crossed[kept][:, kept].sum(axis=(0, 1))
        yield (whole - effects[:, sample].T @ sums[:, sample]) / (totals[kept][:, kept].sum() or 1)


def fit_squares(squares: Squares, design: Design, groups: Indices) -> Coefficients:
    """The variance is that between stretches of dates, plus that between markets which outlasts a stretch.

    Either alone is too small: a region's bad decade touches all its markets, and a market's premium all its
    dates. Their sum would count the noise of single prices twice.
    """
    terms, stretches = list(design.terms.values()), squares.by_stretch.shape[1]
    scales = np.maximum([term.std() for term in terms], 1e-12)
    controls = [
        (term - term.mean()) / scale for term, scale in zip(terms, scales, strict=True)
    ] + design.curve
    fits = [
        _slopes(products, len(terms), len(controls), "distance" in design.terms) / scales[:, None]
        for products in _products(squares, controls, design.weights, groups)
    ]
    whole, without_each = fits[0], np.array(fits[1:])
    by_markets, freedom = jackknife.variance_and_freedom(without_each)
    widening = stretches / max(stretches - 1, 1)
    passing = widening * (whole[:, 1:] ** 2).sum(axis=1)
    lasting = np.maximum(by_markets[:, 0] - widening * by_markets[:, 1:].sum(axis=1), 0)
    variance = passing + lasting
    doubt = passing**2 / max(stretches - 1, 1) + lasting**2 / freedom[:, 0]
    margins = jackknife.margin(variance, np.maximum(variance**2 / np.maximum(doubt, 1e-300), 1))
    return Coefficients(whole[:, 0], margins)


def fit_plainly(squares: Squares, terms: list[Floats]) -> tuple[Floats, Floats]:
    """The literature's regression: mean absolute gaps on the terms and market effects, each pair counting
    once. Gives coefficients and their dyadic standard errors."""
    a, b = squares.a, squares.b
    columns = np.column_stack([*terms, squares.absolute])
    left = regression.MarketEffects(a, b).removed(columns, np.ones(len(a)))
    scales = np.maximum(columns[:, :-1].std(axis=0), 1e-12)
    x, y = left[:, :-1] / scales, left[:, -1]
    inverse = np.linalg.pinv(x.T @ x + 1e-30, rtol=1e-9, hermitian=True)
    slopes = inverse @ x.T @ y
    influence = x * (y - x @ slopes)[:, None] @ inverse
    by_market = regression.pair_ends(a, b, b.max() + 1).T @ influence
    variance = (by_market**2).sum(axis=0) - (influence**2).sum(axis=0)
    return slopes / scales, np.sqrt(np.where(variance > 0, variance, np.nan)) / scales
