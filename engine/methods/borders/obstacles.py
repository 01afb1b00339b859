"""What lay between two markets: a border, a distance, and traits such as a shared river."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.core.attachments import load_attachment
from engine.errors import InputError
from engine.methods.borders.choices import BordersSettings
from engine.models import side_files
from engine.models.pair_regression import Indices
from engine.models.route_costs import cost_unit, route_costs, usual_costs
from engine.numerics.least_squares import Floats
from engine.panel import Panel
from engine.reading import read_side_file

MOST_TRAITS = 8
UNKNOWN = -1
_RULER_HEADINGS = {"ruler": ("region",), "start": ("date", "year")}


@dataclass(frozen=True)
class Obstacles:
    states: Indices | None  # periods × markets: a number for each state, or UNKNOWN
    distance: Floats | None  # markets × markets; NaN where it is not known
    unit: str  # of distance
    coordinates: Floats
    traits: dict[str, Floats]  # each markets × markets
    warnings: tuple[str, ...]
    notes: tuple[str, ...] = ()
    by_routes: bool = False  # then `distance` only says which pairs are placed, until `during` fills it in

    def during(self, panel: Panel, rows: slice) -> "Obstacles":
        states = None if self.states is None else self.states[rows]
        return replace(
            self, states=states, distance=usual_costs(panel, rows) if self.by_routes else self.distance
        )


def by_routes(panel: Panel, settings: BordersSettings) -> bool:
    """A table of distances comes before a route map."""
    return bool(panel.geography.routes) and not settings.distances


def find_obstacles(panel: Panel, settings: BordersSettings) -> Obstacles:
    warnings: list[str] = []
    notes: list[str] = []
    if settings.rulers and settings.border_map:
        raise InputError("Give either a table of rulers or a map of states, not both.")
    if settings.rulers:
        states = _rulers(_table(settings.rulers, "rulers file", panel, warnings), panel)
    else:
        names = (
            _mapped_states(panel, settings.border_map, settings.border_field)
            if settings.border_map
            else [panel.geography.regions.get(market) or None for market in panel.markets]
        )
        states = np.broadcast_to(pd.factorize(np.array(names, object))[0], panel.prices.shape)
    distance, unit = panel.geography.distances(panel.markets), "km"
    if settings.distances:
        distance, unit = _distances(_table(settings.distances, "distances file", panel, warnings), panel)
    elif by_routes(panel, settings):
        costs, unit = route_costs(panel), cost_unit(panel)
        notes += ["Distance is the cost of the cheapest route, averaged over each pair's dates.", costs.note]
        notes += costs.served.notes
        warnings += costs.served.warnings
    traits = (
        _traits(_table(settings.traits, "traits file", panel, warnings), panel) if settings.traits else {}
    )
    measured = bool(np.triu(np.isfinite(distance), 1).sum() > 2)
    return Obstacles(
        states if len(np.unique(states[panel.observed & (states != UNKNOWN)])) > 1 else None,
        distance if measured else None,
        unit,
        panel.geography.coordinates(panel.markets),
        traits,
        tuple(warnings),
        tuple(notes),
        measured and by_routes(panel, settings),
    )


def _table(attachment: str, file: str, panel: Panel, warnings: list[str]) -> pd.DataFrame:
    """The rows about markets in use, with their names replaced by their columns in the panel."""
    name, content, markets = f"the {file}", load_attachment(attachment), panel.markets
    found = (
        read_side_file(
            name, content, ("market", "ruler"), ("start", "end"), markets=markets, headings=_RULER_HEADINGS
        )
        if file == "rulers file"
        else side_files.read_about_markets(name, content, markets)
    )
    table = side_files.as_text(found.table)
    warnings += found.notes
    keys = ["market_a", "market_b"] if file == "distances file" or "market_a" in table else ["market"]
    side_files.require_columns(table, file, *keys)
    strangers = side_files.unmatched(table[keys].to_numpy().ravel().tolist(), panel, file)
    table = table.assign(**{key: side_files.market_columns(table[key], panel) for key in keys})
    table = table[(table[keys] >= 0).all(axis=1)]
    if table.empty:
        raise InputError(" ".join([f"The {file} covers none of the markets in use.", *strangers]))
    warnings += strangers
    return table


def _rulers(table: pd.DataFrame, panel: Panel) -> Indices:
    """A later start takes over from an earlier one, so the year of a conquest may stand in both rows."""
    table = table.reindex(columns=["market", "ruler", "start", "end"], fill_value="")
    table = table[~table.ruler.str.casefold().isin(side_files.BLANKS)]
    reigns: dict[tuple[int, int], tuple[int, int]] = {}
    for (row, column, _, start, end), ruler in zip(
        table.itertuples(), pd.factorize(table.ruler.str.casefold())[0], strict=True
    ):
        where = f"Row {row} of the rulers file, for {panel.markets[column]}"
        first = (side_files.periods_of(start, panel, where) or (-1, -1))[0]
        last = (side_files.periods_of(end, panel, where) or (0, max(panel.last, first)))[1]
        if last < first:
            raise InputError(f"{where}, ends before it starts.")
        if reigns.get((first, column), (ruler,))[0] != ruler:
            raise InputError(f"{where}, gives it a second ruler from the same date.")
        reigns[first, column] = ruler, last
    states = np.full(panel.prices.shape, UNKNOWN, np.intp)
    for (first, column), (ruler, last) in sorted(reigns.items()):
        states[max(first - panel.first, 0) : max(last + 1 - panel.first, 0), column] = ruler
    return states


def _mapped_states(panel: Panel, attachment: str, field: str | None) -> list[str | None]:
    from engine.places.boundaries import areas_holding

    coordinates = panel.geography.coordinates(panel.markets)
    if np.isnan(coordinates).all():
        raise InputError("A map of states needs the markets' coordinates. Give a table of rulers instead.")
    return areas_holding(load_attachment(attachment), "the map of states", coordinates, field)


def _by_pair(table: pd.DataFrame, name: str, file: str, panel: Panel, unlisted: float) -> Floats:
    values = side_files.numbers(table[name])
    if values is None:
        row = next(row for row in table.index if side_files.numbers(table[name].loc[[row]]) is None)
        raise InputError(
            f"In row {row} of the {file}, {name[:60]} is “{table[name][row][:40]}”, not a number."
        )
    low, high = np.sort(table[["market_a", "market_b"]].to_numpy(np.intp)).T
    listed = pd.DataFrame({"a": low, "b": high, "value": values}).dropna()
    if file == "distances file":  # the way up a river may cost more than the way down
        listed = listed.groupby(["a", "b"], as_index=False).mean()
    elif (again := listed.drop_duplicates().duplicated(["a", "b"])).any():
        raise InputError(f"Row {again.idxmax()} of the {file} gives its pair a second value of {name[:60]}.")
    matrix = np.full((len(panel.markets),) * 2, unlisted)
    matrix[listed.a, listed.b] = matrix[listed.b, listed.a] = listed.value
    return matrix


def _distances(table: pd.DataFrame, panel: Panel) -> tuple[Floats, str]:
    others = [name for name in table.columns if name not in ("market_a", "market_b")]
    others = [name for name in others if side_files.numbers(table[name]) is not None] or others
    if len(others) != 1:
        raise InputError(
            "The distances file needs exactly one column of numbers beside market_a and market_b, headed by "
            "its unit, such as km or days."
        )
    distance = _by_pair(table, others[0], "distances file", panel, np.nan)
    if (distance < 0).any() or not (distance > 0).any():
        raise InputError("The distances file must hold distances or costs above zero, and none below.")
    return distance, others[0]


def _traits(table: pd.DataFrame, panel: Panel) -> dict[str, Floats]:
    names = [name for name in table.columns if name not in ("market", "market_a", "market_b")]
    if not 1 <= len(names) <= MOST_TRAITS:
        raise InputError(f"The traits file needs 1 to {MOST_TRAITS} columns beside its markets.")
    if taken := {"distance", "border"} & set(names):
        raise InputError(f"Rename the traits file's column “{min(taken)}”: that name is taken.")
    if "market_a" in table:
        return {name: _by_pair(table, name, "traits file", panel, 0.0) for name in names}
    traits: dict[str, Floats] = {}
    for name in names:
        labels = table[name].str.casefold()
        has = ~labels.isin((*side_files.BLANKS, "0", "no", "false"))
        members = np.zeros((len(panel.markets), len(table)))
        members[table.market[has], pd.factorize(labels[has])[0]] = 1  # a market may have several rows
        traits[f"same {name}"] = (members @ members.T > 0).astype(float)
    return traits
