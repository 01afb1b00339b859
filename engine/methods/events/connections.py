"""When each market, or each pair, was connected."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from engine.core.attachments import load_attachment
from engine.core.wording import listed
from engine.datasets import simulated
from engine.errors import InputError
from engine.methods.events.choices import EventSettings
from engine.models import side_files
from engine.models.pair_regression import Indices
from engine.numerics.least_squares import Floats
from engine.panel import Panel
from engine.places.names import fold
from engine.reading import read_side_file

FILE = "list of connections"
_KEYS = ("market", "market_a", "market_b")
_YEAR = r"\b[0-9]{3,4}\b"
_OPENING = (
    "opened",
    "opening",
    "open",
    "connected",
    "joined",
    "built",
    "since",
    "year opened",
    "date opened",
)
_CLOSING = ("closed", "closing", "end", "until")


@dataclass(frozen=True)
class Connections:
    """Rows of the panel, which may lie outside it. Whatever is not listed was never connected: infinity."""

    rows: Floats  # by market, or markets × markets
    name: str  # of the kind of connection, if the file gives one
    warnings: tuple[str, ...]
    joined: Floats | None = None  # markets × markets: when a network joined them, if later than both ends
    exposed: Floats | None = None  # by market: when a line came near enough to serve it, if that is known

    @property
    def by_pair(self) -> bool:
        return self.rows.ndim == 2

    @property
    def by_market(self) -> Floats:
        """When each market was first connected to any other."""
        return self.rows.min(axis=1) if self.by_pair else self.rows

    def ends(self, a: Indices, b: Indices) -> tuple[Floats, Floats]:
        """When each pair's first end was connected, and when the pair was."""
        if self.by_pair:
            return self.rows[a, b], self.rows[a, b]
        first, second = np.minimum(self.rows[a], self.rows[b]), np.maximum(self.rows[a], self.rows[b])
        return first, second if self.joined is None else np.maximum(second, self.joined[a, b])


def has_own_connections(panel: Panel) -> bool:
    return simulated.ID in panel.about.made_from


def dated_kinds(panel: Panel, settings: EventSettings) -> dict[str, pd.DataFrame]:
    """For each kind of connection, a table of market (or market_a and market_b) and date, as text."""
    if settings.connections and settings.connected:
        raise InputError("Give the dates either in a file or typed, not both.")
    if settings.connected:
        return {"date": _typed(settings.connected, panel, settings)}
    if settings.connections:
        return _kinds_in_file(load_attachment(settings.connections), panel)
    if has_own_connections(panel):
        table = side_files.as_text(simulated.covariates())
        return _switches(table, ["market"], list(table.columns[1:]))
    raise InputError(
        "This needs the dates of connection: connections=FILE with the columns market and date, or "
        "market_a, market_b and date, typed as connected=Burgos:1860,Leon:1863, or a route_map."
    )


def _kinds_in_file(content: bytes, panel: Panel) -> dict[str, pd.DataFrame]:
    """Each column of dates is a kind, whatever its heading. A table's `attrs` hold the reader's notes."""
    read = partial(read_side_file, f"the {FILE}", content, markets=panel.markets, keep_others=True)
    table = side_files.as_text(read((), _KEYS).table, {"date": "date", "year": "year"})
    keys = ["market_a", "market_b"] if "market_a" in table else ["market"]
    side_files.require_columns(table, FILE, *keys)
    others = [name for name in table.columns if name not in _KEYS]
    if "year" in table and (switches := _switches(table, keys, others)):
        return switches
    dated = [name for name in others if table[name].str.contains(_YEAR).any() and fold(name) not in _CLOSING]
    named = [name for name in ("date", "year") if name in table] or [n for n in dated if fold(n) in _OPENING]
    kinds: dict[str, pd.DataFrame] = {}
    for name in named[:1] or dated or ["date"]:
        try:
            file = read((*keys, "date"), headings={"date": [name]})
        except InputError:
            if len(named[:1] or dated) > 1 and (kinds or name != dated[-1]):
                continue  # a column of remarks or of populations
            raise
        kinds["date" if named else name] = found = file.table[[*keys, "date"]]
        unused = [f"“{other[:40]}”" for other in file.table.columns[len(keys) + 1 :] if named]
        passed_over = (f"In the {FILE}, the dates come from “{name}”; not used: {listed(unused)}.",)
        found.attrs["notes"] = (*file.notes, *passed_over * bool(unused))
    return kinds


def _switches(table: pd.DataFrame, keys: list[str], names: list[str]) -> dict[str, pd.DataFrame]:
    """From a row for each market and year: the first year of every column that turns from 0 to 1 for good."""
    found = {}
    if table.duplicated(keys).any():
        for name in names:
            values = side_files.numbers(table[name])
            if name != "year" and values is not None and set(values.dropna()) == {0, 1}:
                rows = table[keys].assign(date=table.year, on=values).dropna()
                rows = rows.sort_values("date", key=lambda years: years.str.split("/").str[0].str.zfill(4))
                if (rows.groupby(keys).on.diff() < 0).any():
                    continue
                found[name] = rows[rows.on == 1].drop_duplicates(keys).drop(columns="on")
        if not found and len(names) > 1:
            raise InputError(
                f"The {FILE} has rows for several years, but no column that turns from 0 to 1 and stays "
                "there. List each market once, with its date."
            )
    return found


def _typed(items: tuple[str, ...], panel: Panel, settings: EventSettings) -> pd.DataFrame:
    """A region or one of the named groups stands for its markets."""
    rows = []
    groups = {fold(name): markets for name, markets in settings.groups(panel).items() if settings.grouping}
    for item in items:
        name, colon, date = (part.strip() for part in item.rpartition(":"))
        if not colon or not name:
            raise InputError(f"“{item[:60]}” should be a market, a colon and a date, such as Burgos:1860.")
        in_region = [m for m in panel.markets if fold(panel.geography.regions.get(m, "")) == fold(name)]
        in_region = groups.get(fold(name), in_region)
        if side_files.market_columns([name], panel)[0] >= 0 or not (in_region or "+" in name):
            rows.append((name, date))
        elif in_region:
            rows += [(market, date) for market in in_region]
        else:
            rows.append((*(end.strip() for end in name.split("+", 1)), date))  # type: ignore[arg-type]
    if len({len(row) for row in rows}) > 1:
        raise InputError("Type dates either for markets or for pairs, not both.")
    return pd.DataFrame(rows, columns=[*(_KEYS[1:] if rows and len(rows[0]) == 3 else _KEYS[:1]), "date"])


def uses_routes(panel: Panel, settings: EventSettings) -> bool:
    """Dates that are given outright come before those of a route map."""
    return bool(panel.geography.routes) and not (settings.connections or settings.connected)


def _by_routes(panel: Panel) -> Connections:
    served = panel.geography.served(panel.markets)
    if not np.isfinite(served.connected).any():
        raise InputError(
            "The route map dates no market's connection: every line within reach was always open. Say which "
            "column holds the years (route_opened), or keep to the dated kinds of line (route_only)."
        )

    def rows(years: Floats) -> Floats:
        """A market with no place may have had a line all along, so it is neither connected nor a control."""
        distinct, codes = np.unique(np.where(np.isnan(years), -np.inf, years), return_inverse=True)
        found = [
            year
            if year == np.inf
            else -1
            if year < 0
            else panel.calendar.span(f"{year:.0f}")[0] - panel.first
            for year in distinct
        ]
        return np.array(found, float)[codes]

    remarks = {
        "Markets that are not on the map have no date, and are left out": np.isnan(served.connected),
        "Markets on lines that were always open are left out (route_only chooses kinds)": served.connected
        < 0,
        "Markets that later lost their line still count as connected": served.cut_off
        <= panel.calendar.years(panel.last),
    }
    names = np.array(panel.markets, object)
    warnings = [f"{remark}: {listed(names[who].tolist())}." for remark, who in remarks.items() if who.any()]
    kinds = set(served.network.lines.kinds)
    name = kinds.pop() if len(kinds) == 1 else ""
    return Connections(rows(served.connected), name, (*served.warnings, *warnings), rows(served.joined))


def find_connections(panel: Panel, settings: EventSettings) -> Connections:
    if uses_routes(panel, settings):
        return _by_routes(panel)
    kinds = dated_kinds(panel, settings)
    name = settings.connection or next(iter(kinds))
    if name not in kinds:
        raise InputError(f"The {FILE} has no dates for “{name}”. Choose from: {', '.join(kinds)}.")
    table = kinds[name]
    names = table.iloc[:, :-1].to_numpy(object)
    warnings = (*table.attrs.get("notes", ()), *side_files.unmatched(names.ravel().tolist(), panel, FILE))
    columns = side_files.market_columns(names.ravel(), panel).reshape(names.shape)
    row_of = {}
    for text, place in zip(table.date, names[:, 0], strict=True):
        if text not in row_of:
            periods = side_files.periods_of(text, panel, f"In the {FILE}, for {place[:60]}")
            row_of[text] = periods[0] - panel.first if periods else np.inf
    known, dates = (columns >= 0).all(axis=1), table.date.map(row_of).to_numpy(float)
    rows = np.full((len(panel.markets),) * names.shape[1], np.inf)
    for ends in (columns[known].T, columns[known].T[::-1]):
        np.minimum.at(rows, tuple(ends), dates[known])  # a second railway does not connect a town again
    if np.isinf(rows).all():
        raise InputError(" ".join([f"The {FILE} gives no date for any market in use.", *warnings]))
    return Connections(rows, "" if name in ("date", "year") else name, warnings)
