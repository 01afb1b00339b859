"""Named groups of markets, from the `grouping` setting, and the cells of pairs that they make."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray

from engine.core.attachments import load_attachment
from engine.core.common_settings import PanelSettings
from engine.core.dataset_settings import LongText
from engine.core.settings import Attachment, setting
from engine.core.wording import listed
from engine.errors import InputError, SettingError
from engine.models.found_regions import find_regions
from engine.models.route_costs import cost_unit, route_groups, usual_costs
from engine.numerics.least_squares import Floats
from engine.panel import Panel
from engine.panel.choosing import markets_named
from engine.places.names import fold
from engine.reading import read_side_file

Mask = NDArray[np.bool_]
ALL, REGIONS, KINDS, FOUND, ROUTES, DISTANCE, GOODS, REST = (
    "all", "regions", "kinds", "found", "routes", "distance", "goods", "rest",
)  # fmt: skip
MOST_GROUPS = 20
LONGEST_NAME = 80
_EXAMPLE = "Coast:Bilbao,Santander;Interior:Burgos,León"
_BANDS = re.compile(rf"{DISTANCE}(?:\s*:([-0-9.,\s]*)(?:km)?)?", re.IGNORECASE)


class GroupingSettings(PanelSettings):
    grouping: LongText | None = setting(
        None,
        "Groups",
        f"Such as {_EXAMPLE}. Or one word: all, regions, kinds, found, routes, distance, goods, or a "
        "column of the "
        "file of groups.",
    )
    group_file: Attachment = setting(
        None, "File of groups", "A markets file with more columns, such as ruler or river. Each can group."
    )

    def with_usual_grouping(self, panel: Panel) -> Self:
        """The file's first column if there is one, else the regions if they make a table, else one group."""
        if self.grouping and self.grouping.strip():
            return self
        try:
            column = next(iter(self.columns(panel)), None)
        except InputError as refusal:
            raise SettingError("group_file", str(refusal)) from None
        regions = {panel.geography.regions.get(market) for market in self.included(panel).markets} - {None}
        return self.replace(grouping=column or (REGIONS if 1 < len(regions) <= MOST_GROUPS else ALL))

    def columns(self, panel: Panel) -> dict[str, dict[str, str]]:
        """Each column of the file of groups that could group: its label for each market."""
        if not self.group_file:
            return {}
        content = load_attachment(self.group_file)
        table = read_side_file(
            "the file of groups", content, ("market",), keep_others=True, markets=panel.markets
        ).table.set_index("market")
        texts = {
            str(name): {
                str(market): label.strip() if isinstance(label, str) else f"{name} {label:g}"
                for market, label in table[name].dropna().items()
            }
            for name in table
            if fold(str(name)) not in ("latitude", "longitude", "lat", "lon")
        }
        return {name: labels for name, labels in texts.items() if any(labels.values())}

    def groups(self, panel: Panel) -> dict[str, list[str]]:
        """Each group's markets in the prepared panel. Bands of distance and goods make one group of all."""
        text = (self.grouping or ALL).strip()
        try:
            if text.casefold() == ALL or _BANDS.fullmatch(text) or self.goods_named(panel):
                return {ALL: list(panel.markets)}
            labels = self._labels(text, panel)
            groups = (
                _typed_groups(text, panel, self.exclude) if labels is None else _by_label(labels, panel, text)
            )
            if len(groups) > MOST_GROUPS:
                raise InputError(f"that makes {len(groups)} groups, and a table holds {MOST_GROUPS} at most.")
        except InputError as refusal:
            raise SettingError("grouping", str(refusal)) from None
        return groups

    def _labels(self, text: str, panel: Panel) -> Mapping[str, str] | None:
        columns = {fold(name): labels for name, labels in self.columns(panel).items()}
        if (word := fold(text)) in columns:
            return columns[word]
        if word == FOUND:
            found = zip(panel.markets, find_regions(panel).labels, strict=True)
            if not (labels := {market: f"Region {label + 1}" for market, label in found if label >= 0}):
                raise InputError("these prices show no separate regions.")
            return labels
        if word == ROUTES:
            if not panel.geography.routes:
                raise InputError("groups by their date of connection need a route map (route_map).")
            return {market: name for name, markets in route_groups(panel).items() for market in markets}
        facts = {REGIONS: panel.geography.regions, KINDS: panel.geography.kinds}
        return facts.get(word, facts.get(word + "s"))

    def goods_named(self, panel: Panel) -> list[str]:
        """The goods that are to be the groups: none, unless the text is `goods` or `goods:Wheat,Rye`."""
        word, *rest = split_unquoted(self.grouping or "", ":", 1)
        if word.strip().casefold() != GOODS:
            return []
        try:
            if len(panel.goods) < 2:
                raise InputError("this dataset has only one good.")
            names = [unquoted(name) for part in rest for name in split_unquoted(part, ",") if name.strip()]
            goods = list(dict.fromkeys(panel.good(name).about.commodity for name in names or panel.goods))
            if len(goods) > MOST_GROUPS:
                raise InputError(f"name {MOST_GROUPS} goods at most, as in goods:{goods[0]},{goods[1]}.")
        except InputError as refusal:
            raise SettingError("grouping", str(refusal)) from None
        return goods

    def cells(self, panel: Panel) -> list["Cell"]:
        """Within each group, then between each two, in the order given."""
        if bands := _BANDS.fullmatch((self.grouping or "").strip()):
            return list(_distance_cells(bands[1] or "", panel))
        inside = {name: np.isin(panel.markets, markets) for name, markets in self.groups(panel).items()}
        names = [*((name, name) for name in inside), *combinations(inside, 2)]
        return [Cell(a, b, inside[a], inside[b]) for a, b in names]


@dataclass(frozen=True)
class Cell:
    """The pairs with one end in `a` and the other in `b`, and in `among` (markets × markets) if given."""

    name_a: str
    name_b: str
    a: Mask
    b: Mask
    among: Mask | None = None

    @property
    def columns(self) -> NDArray[np.intp]:
        return np.flatnonzero(self.a | self.b)

    def pairs(self) -> Mask:
        """Symmetric, over the cell's own `columns`."""
        columns = self.columns
        across = np.outer(self.a[columns], self.b[columns]) & ~np.eye(len(columns), dtype=bool)
        return (across | across.T) & (True if self.among is None else self.among[np.ix_(columns, columns)])

    def select(self, columns: NDArray[np.intp]) -> "Cell":
        among = None if self.among is None else self.among[np.ix_(columns, columns)]
        return Cell(self.name_a, self.name_b, self.a[columns], self.b[columns], among)


def split_unquoted(text: str, mark: str, most: int = 0) -> list[str]:
    """Split at each mark that stands outside double quotes, which are kept."""
    parts = [""]
    for piece in re.findall(r'"[^"]*"|.', text, re.DOTALL):
        if piece == mark and len(parts) != (most or -1) + 1:
            parts.append("")
        else:
            parts[-1] += piece
    return parts


def unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1].replace('""', '"') if len(text) > 1 and text[0] == text[-1] == '"' else text


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"' if re.search('[,;:"]', name) else name


def grouping_text(groups: Mapping[str, Sequence[str]]) -> str:
    """The value of `grouping` that gives these groups."""
    return ";".join(f"{quoted(name)}:{','.join(map(quoted, markets))}" for name, markets in groups.items())


def _by_label(labels: Mapping[str, str], panel: Panel, text: str) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    used = set(panel.markets)
    for market, label in labels.items():
        if label and market in used:
            groups.setdefault(label, []).append(market)
    if not groups:
        raise InputError(f"no market in use has any {text}. Name the groups, as in {_EXAMPLE}.")
    # "Region 10" comes after "Region 9".
    return {
        name: groups[name] for name in sorted(groups, key=lambda name: re.sub(r"\d+", _padded, fold(name)))
    }


def _padded(digits: re.Match[str]) -> str:
    return digits[0].zfill(12)


def _typed_groups(text: str, panel: Panel, left_out: Sequence[str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    owner: dict[str, str] = {}
    remainder = None
    for item in filter(str.strip, split_unquoted(text.replace("\n", ";"), ";")):
        first, *rest = split_unquoted(item, ":", 1)
        name = unquoted(first)
        if not name:
            raise InputError(f"“{item.strip()[:60]}” needs a name before its colon, as in {_EXAMPLE}.")
        if rest and len(name) > LONGEST_NAME:
            raise InputError(f"the name “{name[:40]}…” is longer than {LONGEST_NAME} letters.")
        if name in groups:
            raise InputError(f"two groups are named “{name}”.")
        members = (rest or [first])[0]
        groups[name] = []
        if members.strip().casefold() == REST and REST not in map(str.casefold, panel.markets):
            if remainder:
                raise InputError(f"only one group can be the {REST}.")
            remainder = name
            continue
        groups[name] = _members(members, panel, left_out, alone=not rest and ";" not in text)
        if shared := [market for market in groups[name] if market in owner]:
            other = owner[shared[0]]
            both = [market for market in shared if owner[market] == other]
            raise InputError(
                f"{listed(both)} {'is' if len(both) == 1 else 'are'} in both “{other}” and “{name}”. "
                "A market can be in one group only."
            )
        owner |= dict.fromkeys(groups[name], name)
    if remainder:
        groups[remainder] = [market for market in panel.markets if market not in owner]
    if not groups:
        raise InputError(f"name at least one group, as in {_EXAMPLE}.")
    return groups


def _members(text: str, panel: Panel, left_out: Sequence[str], alone: bool) -> list[str]:
    """Markets, regions and kinds. Those of the dataset that are not in use are passed over."""
    facts = panel.geography
    labels = {*facts.regions.values(), *facts.kinds.values()}
    known = {*panel.markets, *facts.places, *facts.regions, *labels, *left_out}
    alike = Counter(map(fold, known))
    spelling = {fold(name): name for name in known if alike[fold(name)] == 1}
    in_use = {*panel.markets, *(one.get(m) for m in panel.markets for one in (facts.regions, facts.kinds))}
    # A region's own name may hold a comma.
    names = [text] if fold(unquoted(text)) in spelling else split_unquoted(text, ",")
    found: set[str] = set()
    for typed in filter(None, map(unquoted, names)):
        name = typed if typed in known else spelling.get(fold(typed), typed)
        try:
            found |= markets_named(panel, [name]) if name in in_use or name not in known else set()
        except InputError as refusal:
            column = " To group by a column of a markets file, give that file as group_file." * alone
            raise InputError(f"{str(refusal)[0].lower()}{str(refusal)[1:]}{column}") from None
    return [market for market in panel.markets if market in found]


def pair_distances(panel: Panel) -> tuple[Floats, str]:
    """Markets × markets, and their unit: along the routes, if there is a map of them."""
    if panel.geography.routes:
        return usual_costs(panel), cost_unit(panel)
    return panel.geography.distances(panel.markets), "km"


def _distance_cells(text: str, panel: Panel) -> Iterator[Cell]:
    km, unit = pair_distances(panel)
    seen = 1.0 * panel.observed
    apart = km[np.triu(seen.T @ seen > 0, 1) & np.isfinite(km)]
    if not len(apart):
        raise SettingError("grouping", "bands of distance need the markets' coordinates.")
    try:
        edges = [float(edge) for edge in text.split(",") if edge.strip()]
    except ValueError:
        edges = [0]
    edges = edges or sorted({float(f"{edge:.2g}") or 1 for edge in np.quantile(apart, [0.2, 0.6])})
    if edges != sorted(set(edges)) or edges[0] <= 0 or len(edges) >= MOST_GROUPS:
        raise SettingError("grouping", "the limits of the bands must rise, as in distance:100,300.")
    everyone = np.ones(len(km), bool)
    for low, high in pairwise([0, *edges, np.inf]):
        ends = [f"{edge:,.7g}" for edge in (low, high)]
        name = f"Under {ends[1]}" if not low else f"Over {ends[0]}" if high == np.inf else " to ".join(ends)
        yield Cell(f"{name} {unit}", f"{name} {unit}", everyone, everyone, (km >= low) & (km < high))
