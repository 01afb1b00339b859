"""Which markets, periods and links enter a fit, and what to offer when there are too many."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.core.result import OK
from engine.core.settings import to_text
from engine.errors import InputError
from engine.methods.ripples.effort import MAX_CELLS, MAX_MARKETS
from engine.methods.ripples.fit_choices import FitSettings
from engine.methods.ripples.model import Network
from engine.panel import Panel
from engine.panel.neighbours import available_rules
from engine.panel.resampling import available_frequencies, resample

MIN_PERIODS = 24
MIN_PRICES = 3
LONG_PERIODS = 300  # over more, the walks of the speeds range so far that chains are slow to agree
OFFERED_PERIODS = 120
OFFERED_CELLS = 50_000
OFFERED_MARKETS = 60


@dataclass(frozen=True, eq=False)
class Sample:
    panel: Panel  # the markets that are fitted, from their first price to their last
    network: Network
    statuses: dict[str, str]  # for every market that was asked for: OK, or why it is left out

    @property
    def cells(self) -> int:
        return len(self.panel.prices) * self.network.links

    @property
    def too_large(self) -> bool:
        return self.cells > MAX_CELLS or self.network.size > MAX_MARKETS

    @property
    def long(self) -> bool:
        return len(self.panel.prices) > LONG_PERIODS

    @property
    def size_in_words(self) -> str:
        periods = f"{len(self.panel.prices):,} {self.panel.calendar.period_name}s"
        return (
            f"{self.network.size} markets with {self.network.links // 2:,} pairs of neighbours over {periods}"
        )


@dataclass(frozen=True)
class Offer:
    """A smaller fit: the settings to change, and the sample that they give."""

    changes: dict[str, Any]
    sample: Sample


def choose_sample(panel: Panel, settings: FitSettings) -> Sample:
    """Raises InputError if the prepared panel leaves nothing to fit. The sample may be too large."""
    panel.require_same_unit("the ripple model, in which gaps close towards zero,")
    if len(panel.markets) < 2:
        raise InputError("Ripples need at least two markets.")
    if settings.neighbours is None:
        raise InputError(
            "Ripples travel between neighbours, and this dataset does not say which markets adjoin. "
            "Add a neighbours file, or a markets file with coordinates."
        )
    counts = panel.observed.sum(axis=0)
    needed = max(
        MIN_PRICES, int(np.ceil(settings.min_coverage / 100 * panel.observed.any(axis=1).sum() - 1e-9))
    )
    ranks = np.argsort(np.argsort(-counts, kind="stable"))
    statuses = np.full(len(counts), OK, object)
    if settings.best_covered:
        statuses[ranks >= settings.best_covered] = f"not among the {settings.best_covered} best recorded"
    statuses[counts < needed] = f"fewer than {needed} prices"
    columns = np.flatnonzero(statuses == OK)
    if len(columns) < 2:
        raise InputError(f"Ripples need two markets with at least {needed} prices each in this period.")
    covered = panel.select([panel.markets[column] for column in columns])
    adjacency = np.zeros((len(columns),) * 2, bool)
    if settings.neighbours in available_rules(covered):
        adjacency = settings.adjacency(covered)
    linked = adjacency.any(axis=1)
    if not linked.any():
        raise InputError("No two of these markets are neighbours. Choose another rule for neighbours.")
    statuses[columns[~linked]] = "no neighbour among the markets used"
    fitted = panel.select([panel.markets[column] for column in columns[linked]])
    priced = fitted.periods[fitted.observed.any(axis=1)]
    if len(priced) < MIN_PERIODS:
        unit = panel.calendar.period_name
        raise InputError(
            f"Ripples need prices in at least {MIN_PERIODS} {unit}s, and there are {len(priced)}."
        )
    if not (np.nanmax(fitted.prices, axis=0) > np.nanmin(fitted.prices, axis=0)).any():
        raise InputError("No price ever changes in this period, so there are no ripples to measure.")
    network = Network.from_adjacency(adjacency[np.ix_(linked, linked)])
    return Sample(
        fitted.between(priced[0], priced[-1]), network, dict(zip(panel.markets, statuses, strict=True))
    )


def checked_sample(panel: Panel, settings: FitSettings) -> Sample:
    """As `choose_sample`, but one that is too large is refused, with settings that would do."""
    sample = choose_sample(panel, settings)
    if sample.too_large:
        options = [
            " ".join(f"{name}={to_text(value)}" for name, value in offer.changes.items())
            for offer in offers(panel, settings)
        ]
        advice = "Try " + ", or ".join(options) if options else "Use fewer markets, neighbours or dates"
        raise InputError(f"{sample.size_in_words} are too many for one fit. {advice}.")
    return sample


def offers(panel: Panel, settings: FitSettings) -> list[Offer]:
    """The best-recorded block of markets and dates, and everything at a lower frequency if that fits."""
    found = [_densest_block(panel, settings), _lower_frequency(panel, settings)]
    return [offer for offer in found if offer]


def _offer(panel: Panel, settings: FitSettings, changes: dict[str, Any]) -> Offer | None:
    try:
        sample = choose_sample(panel, settings.replace(**changes))
    except InputError:
        return None
    return None if sample.too_large else Offer(changes, sample)


def _lower_frequency(panel: Panel, settings: FitSettings) -> Offer | None:
    for frequency in available_frequencies(panel)[1:]:
        lower = resample(panel, frequency, settings.sampling)
        if frequency != "twice-monthly" and (offer := _offer(lower, settings, {"frequency": frequency})):
            return offer
    return None


def _densest_block(panel: Panel, settings: FitSettings) -> Offer | None:
    whole = choose_sample(panel, settings).network
    markets = min(OFFERED_MARKETS, whole.size)
    links = markets * min(whole.links / whole.size, markets - 1)
    length = min(len(panel.prices), OFFERED_PERIODS, max(2 * MIN_PERIODS, int(OFFERED_CELLS / links)))
    running = np.vstack(
        [np.zeros(len(panel.markets), np.int32), panel.observed.cumsum(axis=0, dtype=np.int32)]
    )
    starts = np.unique(np.linspace(0, len(panel.prices) - length, 200).astype(int))
    prices = np.sort(running[starts + length] - running[starts], axis=1)[:, -markets:].sum(axis=1)
    first = panel.first + int(starts[prices.argmax()])
    block = panel.between(first, first + length - 1)
    changes: dict[str, Any] = {"start": block.dates[0], "end": block.dates[-1]}
    if markets < whole.size:
        changes["best_covered"] = markets
    return _offer(block, settings, changes)
