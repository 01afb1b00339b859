"""Adding geography to a panel: side files, boundaries, the user's own places, then the gazetteer."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from engine.errors import InputError
from engine.panel import Geography, Panel
from engine.panel.neighbours import border_remarks
from engine.places import (
    Match,
    accepted_places,
    country_sets,
    known_places,
    match_places,
    read_boundaries,
    search_places,
)
from engine.places.names import fold
from engine.reading import limits
from engine.reading.assembly.geography import add_markets_file, add_neighbours_file, parse_degrees
from engine.reading.grid import File
from engine.reading.read_settings import ALL, NONE, ReadSettings, assignments
from engine.reading.report import Choice, Question, Report, counted, listed

_BARE_MINUTES = re.compile(r"^(\d{1,3})[ :](\d{1,2}(?:\.\d+)?) ?(?=[NSEWnsew]$)")  # 52 51 N


def add_geography(
    panel: Panel, markets: Sequence[File], neighbours: File | None, boundaries: File | None, report: Report
) -> Panel:
    """Each market is placed once, whichever goods it has."""
    goods = panel.goods or {"": panel}
    names = tuple(dict.fromkeys(market for good in goods.values() for market in good.markets))
    stated = [good.geography for good in reversed(list(goods.values()))]
    known = Geography(
        places={market: place for one in stated for market, place in one.places.items()},
        regions={market: region for one in stated for market, region in one.regions.items()},
        kinds={market: kind for one in stated for market, kind in one.kinds.items()},
    )
    facts = _facts(known if panel.goods else panel.geography, names, markets, neighbours, boundaries, report)
    if not panel.goods:
        return replace(panel, geography=facts)
    placed = {name: replace(good, geography=_among(facts, good.markets)) for name, good in goods.items()}
    return placed[panel.about.commodity].with_goods(placed)


def _among(facts: Geography, markets: Sequence[str]) -> Geography:
    kept = set(markets)
    by_market: dict[str, Any] = {
        name: {market: fact for market, fact in getattr(facts, name).items() if market in kept}
        for name in ("places", "regions", "kinds", "boundaries")
    }
    pairs = facts.neighbours and tuple(pair for pair in facts.neighbours if kept.issuperset(pair))
    return replace(facts, neighbours=pairs, **by_market)


def _facts(
    facts: Geography,
    names: Sequence[str],
    markets: Sequence[File],
    neighbours: File | None,
    boundaries: File | None,
    report: Report,
) -> Geography:
    renamed = assignments(report.settings.rename)
    for file in markets:
        facts = add_markets_file(facts, file, names, renamed, report)
    if neighbours:
        facts = add_neighbours_file(facts, neighbours, names, renamed, report)
    if boundaries:
        facts = _add_boundaries(facts, boundaries, names, report)
    facts = _add_places(facts, names, report)
    if facts.places:
        unplaced = [market for market in names if market not in facts.places]
        lacking = f"; not {listed(unplaced)}" if unplaced else ""
        report.note(f"Coordinates are known for {counted(len(facts.places), 'market')}{lacking}.")
    return facts


def _add_boundaries(facts: Geography, file: File, markets: Sequence[str], report: Report) -> Geography:
    (name, content), settings = file, report.settings
    limits.check_file(name, content)
    areas = read_boundaries(
        content, name, markets, facts.regions, settings.area_name, settings.area_layer, settings.area_crs
    )
    for setting, question, answers, guess in (
        ("area_name", "Which attribute names the areas?", areas.name_fields, areas.name_field),
        ("area_layer", "Which layer holds the areas?", areas.layers, areas.layer),
    ):
        if len(answers) > 1:
            report.decide(Choice(setting, question, {answer: answer for answer in answers}), guess)
    lacking = f"; not {listed(areas.unmatched_markets)}" if areas.unmatched_markets else ""
    report.note(f"{name} gives the areas of {counted(len(areas.geometries), 'market')}{lacking}.")
    facts = replace(facts, boundaries=areas.geometries, places={**areas.centres, **facts.places})
    for note in areas.notes:
        report.note(note)
    for remark in () if facts.neighbours else border_remarks(facts, markets):
        report.caution(remark)
    return facts


def _coordinates(text: str) -> tuple[float, float]:
    """From `52.5 13.4`, `52,5; 13,4`, `52.86 N, 0.91 E` or `52° 52′ N 0° 55′ E`, and with E first too."""
    text = " ".join(text.replace("(", " ").replace(")", " ").split())
    readings: list[set[tuple[float, float]]] = [set(), set(), set()]  # by how clearly the two are parted
    for cut in re.finditer(r"( ?[,;/] | ?[;/])|( )|(,|(?<=[NSns])(?=\d))", text):
        parts = [_BARE_MINUTES.sub(r"\1° \2′ ", part) for part in (text[: cut.start()], text[cut.end() :])]
        lettered = [bool(re.search("[a-zA-Z]", part)) for part in parts]
        for north, east in (parts, parts[::-1])[: 1 + all(lettered)]:
            latitude, longitude = parse_degrees(north, "latitude"), parse_degrees(east, "longitude")
            if latitude is not None and longitude is not None and (cut[2] is None or len(set(lettered)) == 1):
                readings[(cut.lastindex or 1) - 1].add((latitude, longitude))
    found = next(filter(None, readings), set())
    if len(found) != 1:
        raise InputError(f"“{text[:60]}” is not a latitude and longitude such as 52.86 N, 0.91 E.")
    if found == {(0, 0)}:
        raise InputError("0, 0 lies in the Atlantic, and usually stands for a place that is not known.")
    return found.pop()


def former_names(settings: ReadSettings, markets: Sequence[str]) -> dict[str, str]:
    """For each renamed market, a name that it had in the file."""
    return {
        new: old for old, new in assignments(settings.rename).items() if new in markets and old not in markets
    }


def typed_places(settings: ReadSettings, markets: Sequence[str]) -> dict[str, str]:
    """What was typed for each market, under its own name or one that it had before it was renamed."""
    typed, renamed = assignments(settings.place), assignments(settings.rename)
    return {name if name in markets else renamed.get(name, name): text for name, text in typed.items()}


def _add_places(facts: Geography, markets: Sequence[str], report: Report) -> Geography:
    settings, places = report.settings, dict(facts.places)
    asked, former = typed_places(settings, markets), former_names(settings, markets)
    if unknown := [name for name in asked if name not in markets]:
        report.caution(f"There is no market {listed(unknown)} to place.")
    look_up = {}  # market -> the name to look for
    for market in markets:
        if market not in asked:
            if settings.places == "match" and market not in places:
                look_up[market] = _better_known(market, former.get(market))
        elif any(letter.isdigit() for letter in asked[market]):
            try:
                places[market] = _coordinates(asked[market])
            except InputError as refusal:
                if not report.on_a_page:
                    raise InputError(f"For “{market}”, {refusal}") from None
                places.pop(market, None)
                report.refused_places[market] = str(refusal)
        else:
            places.pop(market, None)
            if asked[market] not in (NONE, ""):
                look_up[market] = asked[market]
    names = list(dict.fromkeys(look_up.values()))
    if not look_up or (not (places or settings.country) and _asks_for_country(names, report)):
        return replace(facts, places=places)
    report.matches = _match(markets, look_up, places, settings.country)
    accept = set(look_up) if settings.accept == (ALL,) else set(settings.accept)
    accept |= {new for new, old in former.items() if old in accept}
    if matched := accepted_places(report.matches, accept):
        report.note(f"The gazetteer placed {counted(len(matched), 'market')} by name.")
    if doubtful := [match.market for match in report.matches if match.place and match.market not in matched]:
        report.caution(f"Left off the map until their doubtful matches are accepted: {listed(doubtful)}.")
    return replace(facts, places=places | matched)


def _better_known(name: str, former: str | None) -> str:
    """A market keeps its place under a new name, unless that is the name of a place itself."""
    if former is None or any(fold(name) == fold(place.name) for place in search_places(name)):
        return name
    return former if known_places([former]) else name


def _asks_for_country(names: list[str], report: Report) -> bool:
    if len(sets := country_sets(names)) < 2:
        return False
    report.country_sets = sets
    if report.on_a_page:
        return True
    question = f"{listed(names)} fit more than one country. Which are they in?"
    raise Question(Choice("country", question, {one.code: one.country for one in sets}))


def _match(
    markets: Sequence[str],
    look_up: dict[str, str],
    known: dict[str, tuple[float, float]],
    country: str | None,
) -> list[Match]:
    """Markets that are already placed help to choose between the namesakes of the others."""
    wanted = set(look_up.values())
    known = {market: place for market, place in known.items() if market not in wanted}
    names = dict.fromkeys(
        look_up.get(market, market) for market in markets if market in look_up or market in known
    )
    found = {match.market: match for match in match_places(list(names), known, country)}
    return [replace(found[name], market=market) for market, name in look_up.items()]
