"""Every covariate on offer: the file's columns, what the routes did, and the dataset's outside series."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError
from engine.methods.drivers import covariates as files
from engine.models.route_costs import route_costs
from engine.numerics.least_squares import Floats
from engine.panel import Panel

JOINED, HALF_JOINED, ROUTE_COST = "joined by route", "a line, but not joined", "route cost (doublings)"


@dataclass(frozen=True)
class Cells:
    """The pairs and periods of a regression."""

    panel: Panel
    pairs: NDArray[np.int64]
    periods: NDArray[np.int64]  # each one's first row, and the row after its last
    window: int  # years
    combine: files.Combine
    carry_forward: bool

    @property
    def first_years(self) -> NDArray[np.int64]:
        return self.panel.calendar.years(self.panel.first + self.periods[:, 0])

    @property
    def years(self) -> NDArray[np.int64]:
        """Periods × years."""
        return self.first_years[:, None] + np.arange(self.window)


@dataclass(frozen=True)
class Source:
    origin: Literal["file", "routes", "outside"]
    varies_by: Literal["market", "pair", "date"]
    values: Callable[[Cells], Floats]  # pairs × periods


@dataclass(frozen=True)
class Offered:
    sources: dict[str, Source]
    usual: list[str]  # those that are used unless some are chosen
    file: files.Covariates | None

    def chosen(self, variables: tuple[str, ...]) -> dict[str, Source]:
        return {name: self.sources[name] for name in variables or self.usual}


def has_covariates(attachment: str | None, panel: Panel) -> bool:
    return bool(
        attachment or panel.geography.routes or panel.about.outside.names or files.has_own_covariates(panel)
    )


def offered(attachment: str | None, panel: Panel) -> Offered:
    """Beside a file, an outside series waits to be chosen. The simulation's covariates give way to any."""
    if not has_covariates(attachment, panel):
        raise InputError(
            "This needs a covariates file (covariates=FILE), with the columns market and year, or market_a, "
            "market_b and year, and one more for each covariate; or a route_map, or outside series."
        )
    file, outside = files.find_covariates(attachment, panel), panel.about.outside
    own = {
        name: Source("file", "pair" if file.by_pair else "market", partial(_from_file, file, name))
        for name in (file.names if file else ())
        if file
    }
    by_routes = {JOINED: _joined, HALF_JOINED: _half_joined, ROUTE_COST: _route_cost}
    routes = {name: Source("routes", "pair", values) for name, values in by_routes.items()}
    series = {
        name + " (outside)" * (name in own): Source(
            "outside", "market" if outside.by_market(name) else "date", partial(_from_outside, name)
        )
        for name in outside.names
    }
    joined = [JOINED, HALF_JOINED] * bool(panel.geography.routes)
    usual = [*own, *joined] if attachment else [*joined, *series] or list(own)
    return Offered((routes if joined else {}) | own | series, list(dict.fromkeys(usual)), file)


def _from_file(file: files.Covariates, name: str, cells: Cells) -> Floats:
    rule = (cells.window, cells.combine, cells.carry_forward)
    values = files.pair_values(file, name, cells.panel, cells.pairs, cells.first_years, *rule)
    if np.isnan(values).all():
        given = file.keys["year"][file.values[name].notna()]
        raise InputError(
            f"No pair has a value of {name} in the years studied, {cells.years.min()} to "
            f"{cells.years.max()}. The file gives it for {given.min()} to {given.max()}."
        )
    return values


def _share_since(years: Floats, cells: Cells) -> Floats:
    return np.clip((cells.first_years + cells.window - years[:, None]) / cells.window, 0, 1)


def _joined(cells: Cells) -> Floats:
    return _share_since(cells.panel.geography.served(cells.panel.markets).joined[tuple(cells.pairs.T)], cells)


def _half_joined(cells: Cells) -> Floats:
    """Without this, a pair with one end on a line would count as a control, and shrink the effect."""
    connected = cells.panel.geography.served(cells.panel.markets).connected
    return _share_since(connected[cells.pairs].min(axis=1), cells) - _joined(cells)


def _route_cost(cells: Cells) -> Floats:
    values = np.zeros((len(cells.pairs), len(cells.periods)))
    for index, costs in enumerate(route_costs(cells.panel).yearly(cells.years.ravel())):
        values[:, index // cells.window] += np.log2(np.maximum(costs[tuple(cells.pairs.T)], 1e-9))
    return values / cells.window


def _from_outside(name: str, cells: Cells) -> Floats:
    outside = cells.panel.about.outside
    series = outside.values(name, cells.panel)
    with np.errstate(invalid="ignore"):
        parts = (series[start:stop] for start, stop in cells.periods)
        means = np.array([np.nansum(part, axis=0) / np.isfinite(part).sum(axis=0) for part in parts]).T
    values = means[cells.pairs[:, 0]]
    if outside.by_market(name):
        values = files.COMBINE[cells.combine](values, means[cells.pairs[:, 1]])
    if np.isnan(values).all():
        raise InputError(
            f"The outside series “{name}” has no value for any pair from {cells.years.min()} to "
            f"{cells.years.max()}."
        )
    return values
