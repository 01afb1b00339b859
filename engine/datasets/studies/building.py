"""From a study and its sources' prices to the Panel that analyses see.

Each source is corrected and converted on its own dates, and only then joined to the others.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from engine.core.wording import listed, number
from engine.datasets.studies.converting import Converter, rules
from engine.datasets.studies.joining import Joined, Member, join, spoken
from engine.datasets.studies.study import Amendment, Match, Rate, Source, Study
from engine.datasets.studies.tables import Kind, read_outside, unit_key
from engine.errors import InputError
from engine.panel import Edit, Panel
from engine.panel.about import EVERY_MARKET, edits_in_words
from engine.panel.editing import CONVERTED, converted, edited_cells, with_edits
from engine.panel.quotes import kept_apart, stated_unit

SPELLED_OUT = 20  # a longer list of rules is counted in a result's notes, and printed once in a report
FAR_APART = 3  # sources whose prices differ by more than this factor are hardly in one unit
Decision = Amendment | Match | Rate


@dataclass
class Built:
    panel: Panel
    quoted: dict[str, dict[str, Panel]]  # by good and source: the prices before any decision
    after: dict[str, Panel]  # each source's share of the main good, corrected and converted
    joins: dict[str, Joined] = field(default_factory=dict)  # by good
    shown_as: dict[Edit, list[Amendment]] = field(default_factory=dict)  # under the joined markets' names
    lapsed: dict[Decision, str] = field(default_factory=dict)  # decisions that no longer apply, and why
    unused: dict[Kind, dict[int, str]] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)  # prices left out, and whatever else deserves a look

    @property
    def before(self) -> dict[str, Panel]:
        return self.quoted[self.panel.about.commodity]

    @property
    def main(self) -> Joined:
        return self.joins[self.panel.about.commodity]


def goods_of(source: Source, panel: Panel) -> dict[str, Panel]:
    """The goods that a source brings, the one that it shows first at their head."""
    names = [source.good] if source.good else [panel.about.commodity, *panel.goods]
    goods = (panel.good(name) if name else panel for name in dict.fromkeys(names))
    return {good.about.commodity: replace(good, goods={}) if good.goods else good for good in goods}


def _grouped(study: Study, panels: Mapping[str, Panel]) -> dict[str, dict[str, Panel]]:
    """By good, the main one first, then by source. A source of one good joins the main good, whatever
    its name.
    """
    brought = {source.label: goods_of(source, panels[source.data]) for source in study.sources}
    single = [name for goods in brought.values() if len(goods) == 1 for name in goods if name]
    main = next(iter([*single, *(name for goods in brought.values() for name in goods if name), ""]))
    grouped: dict[str, dict[str, Panel]] = {main: {}}
    spelled = {main.casefold(): main}
    for label, goods in brought.items():
        own = next((name for name in goods if name.casefold() == main.casefold()), next(iter(goods)))
        for name, good in goods.items():
            joins = main if name == own else spelled.setdefault(name.casefold(), name)
            grouped.setdefault(joins, {})[label] = good
    return grouped


def concerns(amendment: Amendment, good: Panel) -> bool:
    """Whether it is meant for this good, and names one of its markets."""
    named = amendment.good and good.about.commodity
    return (not named or amendment.good.casefold() == good.about.commodity.casefold()) and (
        amendment.market in good.markets or amendment.market == EVERY_MARKET
    )


def _amended(panel: Panel, amendments: Sequence[Amendment]) -> tuple[Panel, list[tuple[Amendment, Edit]]]:
    """The panel with those of the corrections made that touch a price. Conversions are listed, not yet
    made.
    """
    observed, made, prices = panel.observed, [], panel.prices.copy()
    for amendment in amendments:
        if not amendment.lapsed and concerns(amendment, panel):
            if (edit := amendment.as_edit()).kind == "correction":
                if not np.count_nonzero(observed[cells := edited_cells(panel, edit)]):
                    continue
                prices[cells] *= edit.factor or np.nan
            made.append((amendment, edit))
    if np.isnan(prices).all():
        raise InputError(f"That would set aside every price of “{panel.about.title}”.")
    return replace(panel, prices=prices) if made else panel, made


def _level_ratio(a: Panel, b: Panel) -> float:
    """How many times dearer `a` usually is than `b`, in the years that they share. NaN if they share none."""
    yearly = [
        pd.DataFrame(panel.logs).median(axis=1).groupby(panel.calendar.years(panel.periods)).median()
        for panel in (a, b)
    ]
    gaps = (yearly[0] - yearly[1]).dropna()
    return float(np.exp(gaps.median())) if len(gaps) else np.nan


class _Builder:
    def __init__(self, study: Study, panels: Mapping[str, Panel]) -> None:
        self.study, self.grouped = study, _grouped(study, panels)
        self.converter = Converter(
            study, [part for parts in self.grouped.values() for part in parts.values()]
        )
        self.amendments = defaultdict(list)
        for amendment in study.amendments:
            self.amendments[amendment.source].append(amendment)
        self.doubts: list[str] = []
        self.shown_as: dict[Edit, list[Amendment]] = {}
        self.vouched = {"true": True, "false": False}.get(study.settings.get("same_unit", ""))

    def prepared(
        self, label: str, original: Panel, target: str
    ) -> tuple[Panel, list[tuple[Amendment, Edit]], tuple[str, ...]]:
        panel, made = _amended(original, self.amendments[label])
        conversions = [edit for _, edit in made if edit.kind == "conversion"]
        if conversions and (original.about.quoted or self.converter.touches(original)):
            panel, conversions = with_edits(panel, conversions), []  # the tables decide what the unit is
        done = self.converter.convert(original, panel, target)
        panel = converted(kept_apart(done.panel), conversions)
        if target and panel.about.unit == CONVERTED and panel.about.same_unit is not False:
            panel = replace(panel, about=replace(panel.about, unit=target))
        if (said := self.study.source(label).same_unit) is not None:
            panel = replace(panel, about=replace(panel.about, same_unit=said))
        return panel, made, done.left_out

    def target(self, parts: Mapping[str, Panel]) -> tuple[str, str]:
        """The unit that conversions lead to, and what must be said of that.

        Unless named, it is that of a published or silver series beside them, if the prices bear this out.
        """
        if self.study.unit or len(parts) == 1:
            return self.study.unit, ""
        changed = [
            label
            for label, panel in parts.items()
            if self.converter.touches(panel) or any(a.kind == "conversion" for a in self.amendments[label])
        ]
        standards = {
            panel.about.unit: label
            for label, panel in parts.items()
            if label not in changed
            and panel.about.same_unit
            and (panel.about.library or "silver" in panel.about.unit)
        }
        if not changed or len(standards) != 1:
            return "", ""
        ((unit, standard),) = standards.items()
        for label in changed:
            ratio = _level_ratio(self.prepared(label, parts[label], "")[0], parts[standard])
            if max(ratio, 1 / ratio) > FAR_APART:
                doubt = f"Once converted, prices in {label} are {number(ratio)} times those in {standard}"
                self.doubts.append(f"{doubt}, so they are not taken to be in {unit}. Check the tables.")
                return "", ""
        return unit, f"Converted prices are taken to be in {unit}, the unit of {standard}."

    def joined(self, good: str, parts: Mapping[str, Panel]) -> tuple[Joined, dict[str, Panel]]:
        study, (target, assumed) = self.study, self.target(parts)
        ready = {label: self.prepared(label, panel, target) for label, panel in parts.items()}
        after = {label: panel for label, (panel, _, _) in ready.items()}
        left_out = [sentence for _, _, sentences in ready.values() for sentence in sentences]
        data = [source.data for source in study.sources]
        kinds = {source.label for source in study.sources if data.count(source.data) > 1}
        joined = join(after, study.matches, study.sampling, bool(self.vouched), kinds)
        names = {member: name for name, members in joined.members.items() for member in members}
        edits: dict[Edit, list[Amendment]] = {}
        for label, (_, made, _) in ready.items():
            for amendment, edit in made:
                name = names.get((label, edit.market), edit.market)
                edits.setdefault(edit if name == edit.market else amendment.as_edit(name), []).append(
                    amendment
                )
        self.shown_as = edits | {
            edit: [*edits.get(edit, ()), *others] for edit, others in self.shown_as.items()
        }
        panel, listed_once = joined.panel, []
        said = [assumed] * bool(assumed)
        for opening, lines in rules(study) if any(map(self.converter.touches, parts.values())) else ():
            many = len(lines) > SPELLED_OUT
            said.append(
                opening
                + (f", by {len(lines):,} rows that the study lists." if many else f": {'; '.join(lines)}.")
            )
            listed_once += [f"{opening}: {'; '.join(lines)}."] * many
        if len(joined.said) > SPELLED_OUT:
            listed_once += joined.said
        joins = (
            joined.said if len(joined.said) <= SPELLED_OUT else ["Sources were joined as the study lists."]
        )
        doubts = [*left_out, *self.unlike(good, after, panel)]
        self.doubts += doubts
        earlier = panel.about.edits[: panel.about.settled]  # a command may give a study more tables
        about = replace(
            panel.about,
            commodity=good,
            same_unit=panel.about.same_unit if self.vouched is None else self.vouched,
            edits=(*earlier, *edits),
            settled=len(earlier) + len(edits),
            decided=(
                *dict.fromkeys(said for part in parts.values() for said in part.about.decided),
                *edits_in_words(tuple(edits), SPELLED_OUT),
                *said,
                *joins,
                *doubts,
            ),
            rules=tuple(listed_once),
            opened_as="",
        )
        return replace(joined, panel=replace(panel, about=about)), after

    def unlike(self, good: str, after: Mapping[str, Panel], panel: Panel) -> list[str]:
        """Signs that sources which are treated as alike are not."""
        names = {part.about.commodity.casefold(): part.about.commodity for part in after.values()}
        doubts = []
        if len(names.keys() - {""}) > 1:
            doubts.append(
                f"These prices are compared as one good: {listed(list(filter(None, names.values())))}."
            )
        unchosen = len(self.grouped) > 1 and good == next(iter(self.grouped))
        for label in (label for label, part in after.items() if unchosen and not part.about.commodity):
            doubts.append(f"{label} names no good, and is taken to be {good}. Choose the good to be sure.")
        alike = self.vouched or (self.vouched is None and panel.about.same_unit)
        for a, b in combinations(after, 2) if alike else ():
            if max(ratio := _level_ratio(after[a], after[b]), 1 / ratio) > FAR_APART:
                dear, cheap = (a, b) if ratio > 1 else (b, a)
                doubts.append(
                    f"Prices in {dear} are usually {number(max(ratio, 1 / ratio))} times those in {cheap}, "
                    "though they are said to share a unit. Check that they do."
                )
        return doubts


def build(
    study: Study, study_id: str, panels: Mapping[str, Panel], outside: Sequence[tuple[str, bytes]]
) -> Built:
    """`panels` has each source's prices as they were quoted, by id; `outside` the files of outside series."""
    builder = _Builder(study, panels)
    results = {good: builder.joined(good, parts) for good, parts in builder.grouped.items()}
    joins = {good: joined for good, (joined, _) in results.items()}
    series, notes = read_outside(outside, list(dict.fromkeys(m for j in joins.values() for m in j.members)))
    held = tuple(study.settings.items())
    shared: dict[str, Any] = {
        "id": study_id,
        "title": study.name,
        "drawn_from": tuple(
            dict.fromkeys(i for s in study.sources for i in panels[s.data].about.made_from or (s.data,))
        ),
        "held": held,
        "applied": tuple(item for item in held if item[0] == "same_unit"),
        **({"outside": series} if outside else {}),
    }
    goods = {name: replace(j.panel, about=replace(j.panel.about, **shared)) for name, j in joins.items()}
    main = next(iter(goods))
    built = Built(goods[main].with_goods(goods), builder.grouped, results[main][1], joins, builder.shown_as)
    built.unused, built.doubts = builder.converter.unused(), list(dict.fromkeys([*builder.doubts, *notes]))
    built.lapsed = _lapsed(study, built)
    return built


def _lapsed(study: Study, built: Built) -> dict[Decision, str]:
    lapsed: dict[Decision, str] = {}
    made = {id(amendment) for amendments in built.shown_as.values() for amendment in amendments}
    labels = {source.label for source in study.sources}
    members: set[Member] = {
        m for joined in built.joins.values() for ms in joined.members.values() for m in ms
    }
    for amendment in study.amendments:
        if id(amendment) not in made:
            gone = "its source has no such price" if amendment.source in labels else "its source was removed"
            lapsed[amendment] = amendment.lapsed or gone
    for match in study.matches:
        if absent := [member for member in (match.first, match.second) if member not in members]:
            lapsed[match] = f"there is no {spoken(absent[0])}"
    for joined in built.joins.values():
        lapsed.update(joined.refused.items())
    for kind, rows in built.unused.items():
        lapsed |= {getattr(study, kind)[at]: why.partition(". ")[0].rstrip(".") for at, why in rows.items()}
    return lapsed


def shared_unit(built: Built) -> str:
    """The one unit that the sources which need no conversion state, as the likely goal of a conversion."""
    stated = {
        unit_key(unit): unit
        for label, panel in built.before.items()
        if len(built.before) > 1 and panel.about.library and (unit := stated_unit(panel, ""))
    }
    return next(iter(stated.values())) if len(stated) == 1 else ""
