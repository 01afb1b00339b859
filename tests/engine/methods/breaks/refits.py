"""The break statistics as their papers define them, one least-squares fit at a time."""

import numpy as np

from engine.methods.breaks.date_pairs import DatePairs
from engine.methods.breaks.searches import SEARCHES, break_dates


def every_ratio(ratios, test, length, lags):
    """Each candidate's dates, and its t-ratio by the fast search."""
    dates, shortest = break_dates(test, length, lags)
    if SEARCHES[test][0] == 1:
        return dates[:, None], ratios(dates)
    pairs = DatePairs.among(ratios, dates, shortest, ratios.variables)
    early, late = np.nonzero(pairs.late >= pairs.early[:, None] + shortest)
    found = pairs.at(pairs.early, pairs.late)[early, late]
    return np.column_stack([pairs.early[early], pairs.late[late]]), found


def t_ratio(target, level, *others):
    design = np.column_stack([level, *others])
    inverse = np.linalg.inv(design.T @ design)
    slopes = inverse @ (design.T @ target)
    residuals = target - design @ slopes
    return slopes[0] / np.sqrt(residuals @ residuals / (len(target) - design.shape[1]) * inverse[0, 0])


def lagged(changes, lags):
    return [changes[lags - j : len(changes) - j] for j in range(1, lags + 1)]


def trend_and_breaks(length, breaks, shift):
    time = np.arange(1.0, length + 1)
    steps = [time > at for at in breaks] if shift != "slope" else []
    ramps = [np.maximum(time - at, 0) for at in breaks] if shift != "level" else []
    return np.column_stack([time, *steps, *ramps])


def dummy_refit(y, lags, shift, breaks):
    changes, terms = np.diff(y), trend_and_breaks(len(y), breaks, shift)[lags + 1 :]
    return t_ratio(changes[lags:], y[lags:-1], np.ones(len(terms)), terms, *lagged(changes, lags))


def lm_refit(y, lags, shift, breaks):
    terms = trend_and_breaks(len(y), breaks, shift)
    changes, changed_terms = np.diff(y), np.diff(terms, axis=0)
    delta = np.linalg.solve(changed_terms.T @ changed_terms, changed_terms.T @ changes)
    detrended = y - y[0] - (terms - terms[0]) @ delta
    return t_ratio(
        changes[lags:], detrended[lags:-1], changed_terms[lags:], *lagged(np.diff(detrended), lags)
    )


def gls_refit(y, lags, trend, root):
    both = np.column_stack([np.vander(np.arange(1.0, len(y) + 1), len(trend)), y])
    quasi = np.vstack([both[:1], both[1:] - root * both[:-1]])
    detrended = y - both[:, :-1] @ np.linalg.lstsq(quasi[:, :-1], quasi[:, -1])[0]
    changes = np.diff(detrended)
    return t_ratio(changes[lags:], detrended[lags:-1], *lagged(changes, lags))
