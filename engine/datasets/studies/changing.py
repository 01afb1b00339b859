"""Changes to a study. Each takes one revision and gives the next, and stores nothing."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from itertools import combinations
from typing import Any

import numpy as np

from engine.datasets.entries import find_entry
from engine.datasets.studies.building import Built, concerns, goods_of
from engine.datasets.studies.converting import KINDS, Converter
from engine.datasets.studies.joining import Member
from engine.datasets.studies.opening import as_quoted
from engine.datasets.studies.study import Amendment, Source, Study, new_key
from engine.datasets.studies.tables import Kind, RowsRefused
from engine.errors import InputError
from engine.panel import Edit, Geography, Panel
from engine.panel.about import EVERY_MARKET
from engine.panel.editing import edited_cells
from engine.places.names import fold, short_form

SAME_PLACE_KM = 3
LONGEST_LABEL = 40


def label_for(title: str, good: str, taken: Collection[str]) -> str:
    """A short name for a source, since it may have to follow a market's."""
    label = good or re.sub(r",? [0-9]{3,4}[–-][0-9]{2,4}$", "", title)[:LONGEST_LABEL].strip() or "Source"
    return next(name for name in (label, *(f"{label} {n}" for n in range(2, 99))) if name not in taken)


def started(dataset_id: str) -> Study:
    title = as_quoted(dataset_id).about.title
    return Study(
        key=new_key(), name=title[:200], sources=(Source(label=label_for(title, "", ()), data=dataset_id),)
    )


def _without_word_on_units(study: Study) -> Study:
    """The word that some sources share a unit says nothing of another."""
    settings, sources = dict(study.settings), study.sources
    if (said := settings.pop("same_unit", None)) and len(sources) == 1:
        sources = (sources[0].changed(same_unit=said == "true"),)
    return study.changed(sources=sources, settings=settings)


def with_source(study: Study, dataset_id: str, good: str = "") -> Study:
    if (entry := find_entry(dataset_id)) and dataset_id not in study.dataset_ids and not good:
        label = label_for(entry.about.title, "", [source.label for source in study.sources])
        study = _without_word_on_units(study)  # it is not opened here, since it may have to be downloaded
        return study.changed(sources=(*study.sources, Source(label=label, data=dataset_id)))
    panel = as_quoted(dataset_id)
    good = panel.good(good).about.commodity if good and panel.goods else ""
    twins = [source for source in study.sources if source.data == dataset_id]
    if twins and (not good or good in (source.good or panel.about.commodity for source in twins)):
        other = " To set two of its goods side by side, choose another good." if panel.goods else ""
        raise InputError(f"“{twins[0].label}” is a source already.{other}")
    study = _without_word_on_units(study)
    for whole in (source for source in twins if not source.good):  # it now stands for one good
        study = with_good(study, whole.label, panel.about.commodity)
    label = label_for(panel.about.title, good if twins else "", [source.label for source in study.sources])
    study = study.changed(sources=(*study.sources, Source(label=label, data=dataset_id, good=good)))
    return _kinds_named(study, dataset_id)


def with_good(study: Study, label: str, good: str) -> Study:
    source = study.source(label)
    changed = source.changed(good=as_quoted(source.data).good(good).about.commodity if good else "")
    return _kinds_named(
        study.changed(sources=tuple(changed if s is source else s for s in study.sources)), source.data
    )


def _kinds_named(study: Study, dataset_id: str) -> Study:
    """Two kinds of good from one dataset are told apart by their own names."""
    twins = [source for source in study.sources if source.data == dataset_id]
    for source in twins if len(twins) > 1 else ():
        if source.good and source.good not in (other.label for other in study.sources):
            study = relabelled(study, source.label, source.good)
    return study


def relabelled(study: Study, old: str, new: str) -> Study:
    if not (new := " ".join(new.split())) or (
        new != old and new in (source.label for source in study.sources)
    ):
        raise InputError("Each source needs a name of its own.")

    def moved(member: Member) -> Member:
        return (new, member[1]) if member[0] == old else member

    return study.changed(
        sources=tuple(s.changed(label=new) if s is study.source(old) else s for s in study.sources),
        matches=tuple(m.changed(first=moved(m.first), second=moved(m.second)) for m in study.matches),
        amendments=tuple(a.changed(source=new) if a.source == old else a for a in study.amendments),
    )


def without_source(study: Study, label: str) -> Study:
    """Decisions about it stay, listed as no longer applying."""
    if len(study.sources) == 1:
        raise InputError("A study needs a source. Add another first, or delete the study under Your work.")
    return study.changed(sources=tuple(s for s in study.sources if s is not study.source(label)))


def with_source_replaced(study: Study, label: str, dataset_id: str) -> Study:
    """A correction is suspended if the new file has changed its prices, or it might be made twice."""
    old, new = study.source(label), as_quoted(dataset_id)
    names = [name.casefold() for name in (*new.goods, new.about.commodity)]
    if old.good and new.goods and old.good.casefold() not in names:
        raise InputError(f"“{new.about.title}” has no good “{old.good}”. It has: {', '.join(new.goods)}.")
    source = old.changed(data=dataset_id, good=old.good if old.good.casefold() in names else "")
    try:
        then = goods_of(old, as_quoted(old.data))
    except InputError:  # deleted, so there is nothing to compare with
        then = {}
    now = goods_of(source, new)
    pairs = [(then[name], now[name]) for name in then if name in now] or list(
        zip(then.values(), now.values(), strict=False)
    )[:1]

    def carried(amendment: Amendment) -> Amendment:
        if amendment.source == label and any(_changed(amendment, *pair) for pair in pairs):
            return amendment.changed(
                lapsed="the new file has other prices there, so it may be corrected already"
            )
        return amendment

    return study.changed(
        sources=tuple(source if other is old else other for other in study.sources),
        amendments=tuple(map(carried, study.amendments)),
    )


def _changed(amendment: Amendment, then: Panel, now: Panel) -> bool:
    """Whether most of the prices that it covered, and that are still there, have another value."""
    if not (concerns(amendment, then) and concerns(amendment, now)) or then.calendar != now.calendar:
        return False
    markets = (
        [m for m in then.markets if m in now.markets]
        if amendment.market == EVERY_MARKET
        else [amendment.market]
    )
    rows = np.arange(len(then.prices))[edited_cells(then, amendment.as_edit())[0]]
    rows = rows[(rows + then.first >= now.first) & (rows + then.first <= now.last)]
    if not markets:
        return False
    ratios = now.select(markets).prices[rows + then.first - now.first] / then.select(markets).prices[rows]
    ratios = ratios[~np.isnan(ratios)]
    return bool(len(ratios) and (np.abs(ratios - 1) > 1e-9).mean() >= 0.5)


def amended(study: Study, built: Built, add: Sequence[Edit] = (), remove: Sequence[Edit] = ()) -> Study:
    """Edits name markets as the study shows them. Each is handed to the sources that stand behind its
    market.
    """
    gone = {amendment for edit in remove for amendment in built.shown_as.get(edit, ())}
    new: list[Amendment] = []
    for edit in (edit for edit in add if edit not in built.shown_as):
        if not (made := list(dict.fromkeys(_handed_down(built, edit)))):
            if edit.market not in (*built.panel.markets_of_all_goods, EVERY_MARKET):
                built.panel.column(edit.market)
            if edit.kind == "correction":
                raise InputError(f"{edit.market} has no price {edit.when} to correct.")
        new += made
    again = set(new)
    kept = [a for a in study.amendments if a not in gone and not (a.lapsed and a.changed(lapsed="") in again)]
    return study.changed(amendments=tuple(dict.fromkeys([*kept, *new])))


def _handed_down(built: Built, edit: Edit) -> Iterator[Amendment]:
    for good, joined in built.joins.items():
        if edit.good and edit.good.casefold() != good.casefold():
            continue
        parts = built.quoted[good]
        members = (
            [(label, EVERY_MARKET) for label in parts]
            if edit.market == EVERY_MARKET
            else joined.members.get(edit.market, [])
        )
        for label, market in members:
            part, calendar = parts[label], joined.panel.calendar
            start, end = edit.start, edit.end
            if market not in part.markets and market != EVERY_MARKET:  # one of a town's several units
                market = max(
                    (m for m in part.markets if market.startswith(f"{m} (")), key=len, default=market
                )
            if part.calendar.year_start != calendar.year_start and part.calendar.frequency != "annual":
                days = replace(calendar, frequency="daily")
                start, end = start and days.label(days.span(start)[0]), end and days.label(days.span(end)[1])
            own = replace(edit, market=market, start=start, end=end, good=edit.good and part.about.commodity)
            if edit.kind == "conversion" or not np.isnan(part.prices[edited_cells(part, own)]).all():
                yield Amendment(source=label, **asdict(own))


def check_tables(
    study: Study, panels: Mapping[str, Panel], numbers: Mapping[Kind, Sequence[int]], old: Study | None = None
) -> None:
    """Refuse new rows that can only be slips: an unknown currency, a misspelt market, a table that fits
    nothing.
    """
    parts = [good for source in study.sources for good in goods_of(source, panels[source.data]).values()]
    unused = Converter(study, parts).unused()
    for kind in KINDS:
        rates, known = getattr(study, kind), set(getattr(old, kind, ()))
        slips = {
            at: why
            for at, why in unused[kind].items()
            if rates[at] not in known
            and (kind == "money" or "Did you mean" in why or len(unused[kind]) == len(rates))
        }
        if slips:
            raise RowsRefused(kind, slips, numbers.get(kind, ()))


def same_places(built: Built) -> dict[tuple[Member, Member], str]:
    """Series of different sources that seem to be of one place, and why."""
    found: dict[tuple[Member, Member], str] = {}
    for (a, first), (b, second) in combinations(built.after.items(), 2):
        named = defaultdict(list)
        for market in second.markets:
            named[fold(market)].append((market, "the same name"))
            named[fold(short_form(market))].append((market, "a like name"))
        places = {("a", m): p for m, p in first.geography.places.items()} | {
            ("b", m): p for m, p in second.geography.places.items()
        }
        keys: list[Any] = [*(("a", m) for m in first.markets), *(("b", m) for m in second.markets)]
        apart = Geography(places).distances(keys)[: len(first.markets), len(first.markets) :]  # type: ignore[arg-type]
        for row, market in enumerate(first.markets):
            alike = list(named.get(fold(market), ()))
            alike += [
                (m, "a like name")
                for m, why in named.get(fold(short_form(market)) or "-", ())
                if why == "the same name"
            ]
            alike += [
                (second.markets[at], "the same spot on the map")
                for at in np.flatnonzero(apart[row] < SAME_PLACE_KM)
            ]
            for other, why in alike:
                far = apart[row, second.column(other)] > 50
                found.setdefault(((a, market), (b, other)), "namesakes, far apart on the map" if far else why)
    return found
