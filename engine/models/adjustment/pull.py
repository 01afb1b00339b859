"""Did other markets' prices draw a market's price after them, or would its gaps have closed anyway?

A local glut passes without any trade, so a closing gap shows nothing. Each test asks whether other markets'
earlier prices foretell a market's next change, given its own earlier price.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.cleaning.holes import STILL, ages, carried
from engine.cleaning.record import Gaps, Record
from engine.core.result import OK
from engine.models.adjustment.cells import Cells
from engine.models.adjustment.curve import FEWEST_ROWS, MOTIONLESS, TOO_FEW
from engine.models.adjustment.speed import whole_curve
from engine.models.adjustment.stretches import Stretch, from_usual, stretch_for
from engine.numerics.least_squares import Floats
from engine.numerics.significance import Z_95
from engine.panel import Panel
from engine.panel.neighbours import Adjacency, adjacency, available_rules

UNPLACED = "the markets have no coordinates or list of neighbours"
NO_CONTRAST = "telling neighbours from the rest needs at least five placed markets"
NO_INSTRUMENT = "too little of the markets' differences outlasts two dates for a pull to show"
BORROWED_ROWS = 60
NEAREST = 3
OLDEST_INSTRUMENT = 3  # rows further back, where the price of two periods ago is missing
SLIGHT = 0.05  # of a gap each period: a pull known to be below this, or half of all closing, is none
FADING = 0.8  # the weight of the neighbours' change one row earlier, in their recent movement
PASSED_ON = 1.645  # the score asked of its passing on; chance alone gives it one time in twenty


@dataclass(frozen=True)
class Pull:
    """Shares of a gap in one row of the panel."""

    share: float = np.nan  # closed by the other markets
    low: float = np.nan
    high: float = np.nan
    closing: float = np.nan  # closed in all, when one market alone is out of line
    markets: int = 0
    status: str = OK
    leaning: tuple[int, ...] = ()  # the columns of the markets that sway the share most

    @property
    def ruled_out(self) -> bool:
        return self.status == OK and self.high < max(SLIGHT, self.closing / 2)

    @property
    def found(self) -> bool:
        return self.status == OK and self.low > 0

    @property
    def anyway(self) -> float:
        """The part of the closing that owes nothing to these other markets."""
        return float(np.clip(1 - self.share / self.closing, 0, 1)) if self.closing > 0 else np.nan


@dataclass(frozen=True)
class Pulls:
    neighbours: Pull
    level: Pull

    @property
    def verdict(self) -> str:
        if self.neighbours.found or self.level.found:
            return "neighbours" if self.neighbours.found else "shared level"
        return "none found" if self.deciding.ruled_out else "cannot tell"

    @property
    def deciding(self) -> Pull:
        """The test that the verdict rests on."""
        near, level = self.neighbours, self.level
        if near.found or level.found or near.status != OK:
            return near if near.found else level
        return near if level.status != OK or (level.ruled_out and not near.ruled_out) else level


@dataclass(frozen=True)
class Terms:
    """A regression's variables as dates × markets: centred, net of the control, and 0 where not `used`."""

    change: Floats
    own: Floats
    other: Floats
    own_earlier: Floats
    other_earlier: Floats
    used: NDArray[np.bool_]
    columns: NDArray[np.intp]  # of the panel

    @property
    def weights(self) -> Floats:
        variance = _dot(self.change, self.change) / self.used.sum(axis=0)
        return 1 / np.maximum(variance, max(np.median(variance) / 3, STILL**2))


def pulls(record: Record) -> Pulls:
    gaps, links = record.gaps, links_of(record)
    if whole_curve(gaps).status == MOTIONLESS:
        return Pulls(Pull(status=MOTIONLESS), Pull(status=MOTIONLESS))
    stretch = stretch_for(gaps)
    near = Pull(status=UNPLACED) if links is None else from_neighbours(gaps, links, stretch)
    return Pulls(near, shared_level(gaps, stretch))


def shared_level(gaps: Gaps, stretch: Stretch) -> Pull:
    """The pull of all the others' mean price. Trade would cause it, but so would common money."""
    assert gaps.level is not None
    level = gaps.level[:, None]
    seen = ~np.isnan(gaps.values)
    others = level - np.nan_to_num(gaps.values) / np.maximum(seen.sum(axis=1, keepdims=True) - 1, 1)
    prices = level + gaps.values
    # Own and others' prices are read on the same dates, or the newer would foretell for that reason alone.
    own, rest = (carried(np.where(seen, values, np.nan), OLDEST_INSTRUMENT) for values in (prices, others))
    return _regress(_terms(_next_change(prices, stretch), prices, others, own, rest, None, stretch), stretch)


def links_of(record: Record) -> Adjacency | None:
    return neighbours_of(record.panel) if record.neighbours is None else record.neighbours


def passed_on(record: Record) -> bool:
    """Whether neighbours' recent changes foretell a market's next change better than distant markets' do.

    Weather that lasts makes a neighbour's price level foretell mine with no trade, but it moves us both at
    once and then fades. Only something that travels makes a neighbour's rise come before my own.
    """
    if (links := links_of(record)) is None:
        return False
    changes = np.diff(record.gaps.values, axis=0) * np.sqrt(record.weights)
    seen, changes = ~np.isnan(changes), np.nan_to_num(changes)
    sparse = scipy.sparse.csr_array(links, dtype=float)
    near, count = (sparse @ changes.T).T, (sparse @ seen.T).T
    far = changes.sum(axis=1, keepdims=True) - near - changes
    others = seen.sum(axis=1, keepdims=True) - count - seen
    ahead = (near / np.maximum(count, 1) - far / np.maximum(others, 1)) * (others > 0) * np.sqrt(count)
    recent = scipy.signal.lfilter([0, 1], [1, -FADING], ahead, axis=0) if len(ahead) else ahead
    foretold, mass, squares = (
        (values).sum(axis=1, keepdims=True) for values in (changes * recent, seen * 1.0, changes**2)
    )
    if (mass > 0).sum() < FEWEST_ROWS:
        return False
    return bool(foretold.sum() > PASSED_ON * np.linalg.norm(Cells.of(mass, squares).errors(foretold)))


def neighbours_of(panel: Panel) -> Adjacency | None:
    """Those listed with the data or across a border; or else each market's nearest three in its own time."""
    if not (rules := available_rules(panel)):
        return None
    if rules[0] in ("given", "borders"):
        return adjacency(panel, rules[0])
    return nearest_markets(panel, NEAREST)


def nearest_markets(panel: Panel, count: int) -> Adjacency:
    """In each row, the nearest of those that share a third of that market's dates; at most half of all."""
    seen = panel.observed.astype(np.float32)
    together = seen.T @ seen >= np.maximum(seen.sum(axis=0)[:, None] / 3, FEWEST_ROWS)
    km = np.where(together, np.nan_to_num(panel.geography.distances(panel.markets), nan=np.inf), np.inf)
    np.fill_diagonal(km, np.inf)
    nearest = max(min(count, (len(km) - 1) // 2), 1)
    return np.isfinite(km) & (km <= np.sort(km)[:, [nearest - 1]] + 1e-6)


def from_neighbours(gaps: Gaps, links: Adjacency, stretch: Stretch) -> Pull:
    """The pull of the neighbours' mean price, beyond that of the level which all markets share."""
    return _regress(neighbour_terms(gaps, links, stretch), stretch)


def neighbour_terms(gaps: Gaps, links: Adjacency, stretch: Stretch) -> Terms | str:
    """The variables of `from_neighbours`, or why there are none."""
    assert gaps.level is not None
    values = gaps.values
    present = ~np.isnan(values).all(axis=0)
    neighbours = (links & present).sum(axis=1)
    tested = present & (neighbours > 0) & (neighbours < present.sum() - 2)
    if present.sum() < 5 or tested.sum() < 2:
        return NO_CONTRAST

    def nearby(values: Floats) -> Floats:
        count = ~np.isnan(values) @ links[tested].T.astype(float)
        return np.nan_to_num(values) @ links[tested].T / np.where(count > 0, count, np.nan)

    changes = _next_change(values, stretch)
    earlier = carried(values, OLDEST_INSTRUMENT)
    near = nearby(earlier)
    level = carried(gaps.level[:, None])  # markets may follow it more or less than one for one
    terms = _terms(changes[:, tested], values[:, tested], near, earlier[:, tested], near, level, stretch)
    return terms if isinstance(terms, str) else replace(terms, columns=np.flatnonzero(tested)[terms.columns])


def _next_change(values: Floats, stretch: Stretch) -> Floats:
    """From each value to the next on record, scaled to one period. Waiting over a short hole saves the
    row."""
    backwards = values[:1:-1]
    wait = np.minimum(ages(~np.isnan(backwards))[::-1], OLDEST_INSTRUMENT)
    rough_root = 0.5 ** (1 / max(stretch.half_life, 0.5))
    periods = np.cumsum(rough_root ** np.arange(OLDEST_INSTRUMENT + 1))
    return (carried(backwards, OLDEST_INSTRUMENT)[::-1] - values[1:-1]) / periods[wait]


def _terms(
    change: Floats,
    own: Floats,
    other: Floats,
    own_earlier: Floats,
    other_earlier: Floats,
    control: Floats | None,
    stretch: Stretch,
) -> Terms | str:
    terms = np.stack([change, own[1:-1], other[1:-1], own_earlier[:-2], other_earlier[:-2]])
    used = ~np.isnan(terms).any(axis=0)
    used &= used.sum(axis=0) >= FEWEST_ROWS
    kept = used.any(axis=0)
    if not kept.any():
        return TOO_FEW
    used = used[:, kept]
    terms = np.where(used, terms[:, :, kept], 0)
    pieces = [slice(*edges) for edges in pairwise(stretch.edges(len(used)))]

    def centred(values: Floats) -> Floats:
        parts = [from_usual(values[..., rows, :], used[rows], stretch.drifting) for rows in pieces]
        return np.concatenate(parts, axis=-2)

    terms = centred(terms)
    if control is not None:
        level = centred(used * np.nan_to_num(control[:-2]))
        terms -= level * _slope(_dot(terms, level), _dot(level, level))[:, None]
    change, own, other, own_earlier, other_earlier = terms
    return Terms(change, own, other, own_earlier, other_earlier, used, np.flatnonzero(kept))


def _regress(terms: Terms | str, stretch: Stretch) -> Pull:
    """One coefficient on `other` for all markets; each has its own on the constant, `control` and `own`."""
    if isinstance(terms, str):
        return Pull(status=terms)
    change, own, other, used = terms.change, terms.own, terms.other, terms.used
    own_earlier, other_earlier, weights = terms.own_earlier, terms.other_earlier, terms.weights
    rows, pieces = used.sum(axis=0), [slice(*edges) for edges in pairwise(stretch.edges(len(used)))]
    # A short record cannot measure its own slopes, so each market's lean on those of all.
    sums = (
        np.array(
            [
                _dot(own, own_earlier),
                _dot(own, other_earlier),
                _dot(change, own_earlier),
                _dot(other, own_earlier),
            ]
        )
        * weights
    )
    sums += BORROWED_ROWS * sums.sum(axis=1, keepdims=True) / rows.sum()
    on_own, *own_slopes = _slope(sums[1:], sums[0])
    instrument = other_earlier - own_earlier * on_own
    net_change, net_other = change - own * own_slopes[0], other - own * own_slopes[1]

    def by_date(values: Floats) -> Floats:
        return (values @ weights)[:, None]

    cells = Cells.of(by_date(used.astype(float)), by_date(change**2))
    foretold, reach = by_date(instrument * net_change), by_date(instrument * net_other)
    if not cells.clearly_positive(reach)[0] or reach.sum() <= STILL:
        return Pull(markets=len(rows), status=NO_INSTRUMENT)
    share = float(foretold.sum() / reach.sum())
    margin = Z_95 * float(np.sqrt((cells.errors(foretold - share * reach) ** 2).sum()) / reach.sum())
    closing = float(np.average(share * own_slopes[1] - own_slopes[0], weights=weights * rows))
    # Kendall's bias of short samples
    closing -= (
        (2 - closing)
        * (weights @ sum(used[rows].any(axis=0) * stretch.terms for rows in pieces))
        / (weights @ rows)
    )
    swaying = np.abs(_dot(instrument, net_change - share * net_other) * weights)
    leaning = tuple(terms.columns[np.argsort(-swaying, kind="stable")[:2]].tolist())
    # Pull is a part of the closing, so an estimate above the whole is chance.
    part = min(share, closing) if closing > max(share - margin, 0) else share
    return Pull(part, share - margin, share + margin, max(closing, part), len(rows), OK, leaning)


def _dot(a: Floats, b: Floats) -> Floats:
    return np.einsum("...ti,ti->...i", a, b)


def _slope(above: Floats, below: Floats) -> Floats:
    return above / np.where(below > STILL**2, below, np.inf)
