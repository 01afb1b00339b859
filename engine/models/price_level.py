"""The price level and each market's usual log price, like for like: log p_it = a_i + c_t by least squares."""

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.models.cross_section import row_means
from engine.numerics.common_level import CommonLevel
from engine.numerics.least_squares import Floats
from engine.panel import Panel


def tied_markets(observed: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The best-recorded set of markets that shared dates tie together. Others cannot be set against it."""
    if observed[observed[:, observed.sum(axis=0).argmax()]].any(axis=0).all():  # one market meets all
        return np.ones(observed.shape[1], bool)
    seen = observed.astype(np.float32)
    _, sets = scipy.sparse.csgraph.connected_components(seen.T @ seen > 0, directed=False)
    return sets == np.bincount(sets, observed.sum(axis=0)).argmax()


def level_and_usual(panel: Panel, tied: NDArray[np.bool_]) -> tuple[Floats, Floats]:
    """c_t, with mean 0, and a_i, from the `tied` markets."""
    logs, seen = panel.logs[:, tied], panel.observed[:, tied]
    level = CommonLevel(seen.T).level(np.where(seen, logs, 0).T[..., None])[:, 0]
    level = np.where(seen.any(axis=1), level, np.nan)
    level -= np.nanmean(level)
    usual = np.full(len(tied), np.nan)
    usual[tied] = row_means(logs.T - level)
    return level.astype(float), usual


def premiums_over_average(panel: Panel, usual: Floats) -> Floats:
    """The percentage by which each market usually exceeded the average one; NaN in unlike units."""
    return 100 * np.expm1(usual - (np.nan if panel.about.same_unit is False else np.nanmean(usual)))
