"""Whether a line also served the towns near it, and how far. They would then be no fair comparison."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy

from engine.methods.events.connections import Connections
from engine.methods.events.sample import Sample
from engine.numerics.least_squares import Floats
from engine.numerics.like_for_like import ratio, table_levels
from engine.panel import Panel
from engine.panel.neighbours import adjacency, available_rules

NEAREST = (1, 2, 3, 4)
RADII = (1.5, 2.5)  # times the usual distance to the nearest market
FEWEST_MARKETS = 8
CONFIDENCE = 0.99  # one-sided, as the best of several reaches is reported


@dataclass(frozen=True)
class Spillover:
    """`effect` is the log change between two unconnected towns, once a line is near both."""

    reach: str
    exposed: Floats  # by market, the row from which a line was at it or near it
    effect: float = np.nan
    error: float = np.nan
    freedom: float = np.nan

    @property
    def score(self) -> float:
        return self.effect / self.error if self.error > 0 else 0.0

    @property
    def margin(self) -> float:
        return float(scipy.special.stdtrit(self.freedom, CONFIDENCE) * self.error)


def spillover(panel: Panel, connections: Connections, sample: Sample) -> Spillover | None:
    """At the reach that best explains the unconnected towns' gaps. None if nothing says which towns are near.

    Each town's yearly gap from the other unconnected towns is regressed on its exposure, with town and year
    effects, a trend for towns that are later connected, and errors clustered by town.
    """
    on_line = connections.by_market
    sizes, seen = _town_sizes(sample, sample.year_of(on_line))
    time = np.arange(sample.years, dtype=np.float64)
    trend = _within(np.isfinite(on_line)[:, None] * time, seen)
    sizes = _less(_within(sizes, seen), trend)
    found = []
    for reach, exposed in _reaches(panel, connections):
        near = _less(_within((time >= sample.year_of(exposed)[:, None]) * seen, seen), trend)
        weights = (near**2).sum(axis=1)
        if (weights > 1e-6).sum() < FEWEST_MARKETS or weights.max() > 0.9 * weights.sum():
            found.append(Spillover(reach, exposed))
            continue
        slope = (near * sizes).sum() / weights.sum()
        without_each = (near * (sizes - slope * near)).sum(axis=1) / (weights.sum() - weights)
        freedom = max(weights.sum() ** 2 / (weights**2).sum() - 1, 2)
        found.append(Spillover(reach, exposed, 2 * slope, 2 * np.linalg.norm(without_each), freedom))
    return max(found, key=lambda one: round(abs(one.score), 6), default=None)


def _reaches(panel: Panel, connections: Connections) -> Iterator[tuple[str, Floats]]:
    on_line = connections.by_market

    def exposed(near: np.ndarray) -> Floats:
        return np.minimum(on_line, np.where(near, on_line, np.inf).min(axis=1))

    if connections.exposed is not None:
        yield "a line within reach", np.minimum(on_line, connections.exposed)
    km = np.nan_to_num(panel.geography.distances(panel.markets), nan=np.inf, posinf=np.inf)
    np.fill_diagonal(km, np.inf)
    if (placed := np.isfinite(km).any(axis=1)).sum() > max(NEAREST):
        ordered = np.sort(km)
        for count in NEAREST:
            words = "its nearest market" if count == 1 else f"one of its {count} nearest markets"
            yield f"a line at {words}", exposed(np.isfinite(km) & (km <= ordered[:, [count - 1]]))
        for radius in (float(f"{times * np.median(ordered[placed, 0]):.2g}") for times in RADII):
            yield f"a line at a market within {radius:,g} km", exposed(km <= radius)
    for rule in {"given", "borders"} & set(available_rules(panel)[:1]):
        yield "a line at a neighbour", exposed(adjacency(panel, rule))  # type: ignore[arg-type]


def _town_sizes(sample: Sample, on_line: Floats) -> tuple[Floats, Floats]:
    """Markets × years: by what share a town's gaps from unconnected towns exceed their like-for-like fit."""
    counts = (
        1.0
        * sample.untouched
        * (np.arange(sample.years) < np.minimum(*on_line[[sample.a, sample.b]])[:, None])
    )
    pairs = np.tile(np.arange(len(sample.a)), 2)
    ends = scipy.sparse.csr_array(
        (np.ones(len(pairs)), (np.concatenate([sample.a, sample.b]), pairs)), (len(on_line), len(sample.a))
    )
    layers = []
    for layer in np.maximum(np.nan_to_num(sample.outcomes), 0) * counts:
        fitted = counts * np.outer(*table_levels(layer, counts, sweeps=12))
        layers.append(ratio(ends @ layer, ends @ fitted))
    seen = (np.array(layers) > 0).all(axis=0) & (ends @ counts > 2)
    excess = np.where(seen, layers, 1) - 1
    return excess[0] - excess[1:].sum(axis=0), 1.0 * seen


def _within(values: Floats, seen: Floats) -> Floats:
    """Less town and year effects, and 0 where not `seen`."""
    values = values * seen
    for _ in range(15):
        for axis in (1, 0):
            values = values - seen * ratio(values.sum(axis, keepdims=True), seen.sum(axis, keepdims=True))
    return values


def _less(values: Floats, other: Floats) -> Floats:
    return values - other * (values * other).sum() / max((other**2).sum(), 1e-9)
