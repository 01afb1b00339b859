"""Whether groups found on half the dates predict the other half's co-movement better than distance does."""

import numpy as np
import scipy

from engine.models import pair_regression as regression
from engine.models.found_regions.co_movement import Correlations, first_movements
from engine.models.found_regions.cuts import ALONE, bearings, ward_cuts
from engine.numerics.least_squares import Floats

STRETCHES = 24  # of dates, dealt alternately to the two halves
LEAST_STEP = 0.03  # in correlation: less could be a flaw in the curve, or in the coordinates


def step_at_edges(
    changes: Floats, coordinates: Floats, km: Floats, groups: int, movements: int
) -> tuple[float, float]:
    """How much higher correlation is within a group than between groups at the same distance, and the
    lower limit of that at 99%. NaN if it cannot be measured."""
    recorded = np.cumsum((~np.isnan(changes)).sum(axis=1))
    stretch = np.minimum(recorded * STRETCHES // recorded[-1], STRETCHES - 1)
    placed = ~np.isnan(coordinates[:, 0])
    scores, step = [], 0.0
    for half in (0, 1):
        learning, testing = changes[stretch % 2 == half], changes[stretch % 2 != half][:, placed]
        points = bearings(first_movements(learning, movements))
        labels = ward_cuts(points, range(groups, groups + 1))[0][placed]
        correlations = Correlations.of(testing)
        a, b = np.nonzero(np.triu(correlations.shared))
        if len(a) < 15:
            return np.nan, np.nan
        weights, far = correlations.shared[a, b], regression.doublings(km[np.ix_(placed, placed)][a, b])
        together = (labels[a] == labels[b]) & (labels[a] != ALONE)
        terms = [together, far, regression.bends(far), regression.directions(coordinates[placed], a, b)]
        left = regression.MarketEffects(a, b).removed(np.column_stack(terms), weights)
        contrast = regression.without(left[:, :1], left[:, 1:], weights)[:, 0]
        if (spread := weights @ contrast**2) < 1e-6 * weights.sum():
            return np.nan, np.nan
        share = np.zeros(correlations.values.shape)
        share[a, b] = weights * contrast / spread / 2
        step += float((share * correlations.values).sum())
        by_date = correlations.errors_by_date(testing, share)
        scores.append(np.bincount(stretch[stretch % 2 != half], by_date, STRETCHES))
    # Each half chose the other's groups, so their errors are added as if they were one.
    error = np.linalg.norm(scores, axis=1).sum() * np.sqrt(STRETCHES / (STRETCHES - 2))
    return step, step - float(scipy.special.stdtrit(STRETCHES - 2, 0.99) * error)
