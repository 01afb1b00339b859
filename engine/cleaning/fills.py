"""Prices that a compiler wrote where the source had none: copies of the last one, and straight lines."""

import numpy as np

from engine.cleaning.holes import STILL, carried, usual_change
from engine.cleaning.packed import Mask
from engine.numerics.bootstrap import quantiles
from engine.numerics.least_squares import Floats

FALSE_ALARMS = 0.005  # straight stretches expected by chance in a whole dataset, in each of four searches
SUSPECT = 0.002  # the chance of a stretch that is probably a line
HABIT = 0.04  # the share of a market's prices in such stretches that shows its compiler to draw lines
LIKELY = 0.02  # the chance of a stretch that is then taken for one
FINE = 0.05  # of a usual change: steps this close are equal, whatever the rounding
SHORTEST, LONGEST = 3, 14  # steps that can be asked of a line
FAR_APART = 17  # rows, so that two steps seldom lie on one line


def carried_forward(prices: Floats) -> Mask:
    """Prices that repeat the one before, in markets where rounding cannot explain so many repeats.

    Rounded prices stand still about half as often as they move by the smallest step, and are only noisy.
    A copied price is not an observation at all, and its later correction looks like a gap closing.
    """
    steps = np.abs(prices - np.vstack([np.full(prices.shape[1], np.nan), carried(prices)[:-1]])) / prices
    repeats, moves = steps < STILL, steps >= STILL
    sizes = np.where(moves, steps * prices, np.nan)
    smallest = (sizes <= 1.45 * quantiles(sizes.T, [0.01])[0]).sum(axis=0)
    if not moves.any():  # then that is the thing to say, and not that prices are few
        return moves
    return repeats & (repeats.sum(axis=0) > smallest) & (smallest <= 0.7 * moves.sum(axis=0))


def straight_fills(prices: Floats, suspects: bool = False) -> Mask:
    """Prices between the ends of a straight line, in levels or logs, that is longer than chance explains.

    The steps of a rounded line differ by one unit of rounding at most. Round prices such as 20, 21, 22 also
    line up by chance, so how often a market's far-apart steps agree sets how long its lines must be. Shorter
    ones count where the market has many long ones, or if `suspects` are wanted.
    """
    count = np.isfinite(prices).sum(axis=0)
    spacing = np.diff(np.sort(prices, axis=0), axis=0)
    finest = 1e-6 * np.nan_to_num(np.fmax.reduce(prices, axis=0))
    unit = np.fmin.reduce(np.where(spacing > finest, spacing, np.nan), axis=0, initial=np.inf)
    unit = 1.001 * np.where(np.isfinite(unit), unit, 0)
    chances = np.ones(prices.shape)
    for values, rounding in ((prices, unit), (np.log(prices), 2 * unit / prices[1:])):
        steps = np.diff(values, axis=0)
        for slack in (rounding, np.maximum(rounding, FINE * np.nan_to_num(usual_change(values)))):
            _mark_lines(chances, steps, np.broadcast_to(slack, steps.shape))
    suspect = chances <= SUSPECT
    # Chance could give one short record a line or two, but not most records.
    habit = suspect.sum(axis=0) >= HABIT * count + (
        0 if suspect.sum() >= HABIT * count.sum() + 2 * LONGEST else 2 * LONGEST
    )
    return chances <= np.where(habit, LIKELY, SUSPECT if suspects else FALSE_ALARMS / max(count.sum(), 1))


def _mark_lines(chances: Floats, steps: Floats, slack: Floats) -> None:
    """Lower each price's chance to that of the longest run of equal steps that it lies within."""
    apart = min(FAR_APART, max(len(steps) // 3, 1))
    differences = np.abs(steps[apart:] - steps[:-apart])
    moving = (np.abs(steps[apart:]) > STILL) & ~np.isnan(differences)
    agree = (((differences <= slack[apart:]) & moving).sum(axis=0) + 1) / (moving.sum(axis=0) + 2)
    # Few steps measure that badly; it is at least what the slack allows of a normal step.
    usual = np.sqrt(np.nansum(steps**2, axis=0) / np.maximum(np.isfinite(steps).sum(axis=0), 1))
    agree = np.maximum(agree, np.minimum(np.fmin.reduce(slack, axis=0, initial=np.inf) / (usual + STILL), 1))
    rows, columns = np.nonzero(np.abs(np.diff(steps, axis=0)) <= slack[1:])
    low = high = steps[rows, columns]
    moves = 1 * (np.abs(low) > STILL)
    for length in range(2, LONGEST + 1):
        step = np.where(
            rows + length <= len(steps), steps[np.minimum(rows + length, len(steps)) - 1, columns], np.nan
        )
        low, high, moves = np.minimum(low, step), np.maximum(high, step), moves + (np.abs(step) > STILL)
        straight = (high - low <= slack[rows, columns]) & (low * high >= 0)
        rows, columns, moves = rows[straight], columns[straight], moves[straight]
        low, high = low[straight], high[straight]
        if not len(rows):
            return
        if length >= SHORTEST and (line := 2 * moves > length).any():
            # Standing still is no coincidence in prices, so only the moves count.
            chance = 3 * (0.8 * agree[columns[line]]) ** (moves[line] - 1)
            inside = rows[line, None] + np.arange(1, length), columns[line, None]
            np.minimum.at(chances, inside, chance[:, None])
