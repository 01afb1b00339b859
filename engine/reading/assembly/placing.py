"""Adding geography to a panel: side files, boundaries, the user's own places, then the gazetteer."""

import re
from collections.abc import Sequence
from dataclasses import replace

from engine.errors import InputError
from engine.panel import Geography, Panel
from engine.panel.neighbours import border_remarks
from engine.places import Match, accepted_places, match_places, read_boundaries
from engine.reading import limits
from engine.reading.assembly.geography import add_markets_file, add_neighbours_file, parse_degrees
from engine.reading.grid import File
from engine.reading.read_settings import ALL, NONE, assignments
from engine.reading.report import Choice, Report, counted, listed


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
    by_market = {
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


def _coordinates(market: str, text: str) -> tuple[float, float] | None:
    """`52.5 13.4` or `52.5, 13.4`. None for a text without digits, which is a name to look up."""
    if not any(letter.isdigit() for letter in text):
        return None
    parts = re.split(r"[,;]? +|;" if re.search("[ ;]", text) else ",", text)
    if len(parts) == 2:
        latitude, longitude = parse_degrees(parts[0], "latitude"), parse_degrees(parts[1], "longitude")
        if latitude is not None and longitude is not None:
            return latitude, longitude
    raise InputError(f"For “{market}”, “{text}” is not a latitude and longitude such as 52.52 13.41.")


def _add_places(facts: Geography, markets: Sequence[str], report: Report) -> Geography:
    settings, places = report.settings, dict(facts.places)
    asked = assignments(settings.place)
    if unknown := [name for name in asked if name not in markets]:
        report.caution(f"There is no market {listed(unknown)} to place.")
    look_up = {}  # market -> the name to look for
    for market in markets:
        if market not in asked:
            if settings.places == "match" and market not in places:
                look_up[market] = market
        elif found := _coordinates(market, asked[market]):
            places[market] = found
        else:
            places.pop(market, None)
            if asked[market] not in (NONE, ""):
                look_up[market] = asked[market]
    if look_up:
        report.matches = _match(markets, look_up, places, settings.country)
        accept = set(look_up) if settings.accept == (ALL,) else set(settings.accept)
        matched = accepted_places(report.matches, accept)
        places |= matched
        if matched:
            report.note(f"The gazetteer placed {counted(len(matched), 'market')} by name.")
        if doubtful := [
            match.market for match in report.matches if match.place and match.market not in matched
        ]:
            report.caution(f"Left off the map until their doubtful matches are accepted: {listed(doubtful)}.")
    return replace(facts, places=places)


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
