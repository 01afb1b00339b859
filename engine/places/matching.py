"""Putting markets on the map by their names."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.errors import InputError
from engine.gis.systems import EARTH_RADIUS_KM
from engine.places.candidates import Candidates, find_candidates
from engine.places.context import Floats, Spots, chances, on_sphere
from engine.places.countries import MOST_NAMES, SEVERAL, CountrySet, fitting_countries
from engine.places.gazetteer import Gazetteer, Place, gazetteer, territories
from engine.places.names import fold

MAX_NAMES = 2_000
MAX_ALTERNATIVES = 8
SURE = 0.9
SAME_PLACE_KM = 10.0
LEAST_SHARE_SURE = 0.4
NEARBY_KM = 400.0
STRAY_KM = 2500.0
FAR_LARGER = 50
FEW_NAMES = 5


@dataclass(frozen=True)
class Match:
    market: str
    place: Place | None  # the likeliest; None if nothing in the gazetteer has such a name
    doubtful: bool  # always true without a place
    reason: str = ""  # why it is doubtful, in plain words
    alternatives: tuple[Place, ...] = ()  # likeliest first


def match_places(
    names: Sequence[str], known: Mapping[str, tuple[float, float]] | None = None, country: str | None = None
) -> list[Match]:
    """A match for each name that is not in `known`, in order. Give the names in the file's own order.

    `known` holds the (latitude, longitude) of markets that are already placed: they help to choose between
    the others' namesakes. `country`, a modern country's English name or ISO code, confines the search.
    If the names fit several countries as a set, every match is doubtful until it is given.
    """
    if len(names) > MAX_NAMES:
        raise InputError(f"At most {MAX_NAMES:,} markets can be placed; there are {len(names):,}.")
    _check_country(country)
    known = known or {}
    if all(name in known for name in names):
        return []
    index = gazetteer()
    within = None if country == SEVERAL else country
    found = {name: find_candidates(name, index, within) for name in names if name not in known}
    matches = _matched(names, found, known, index)
    sets = [] if known or country else fitting_countries(found, index)
    if len(sets) > 1:
        reason = "These names fit more than one country. Say which they are in."
        likeliest = sets[0].places
        return [
            replace(m, place=likeliest.get(m.market, m.place), doubtful=True, reason=reason) for m in matches
        ]
    if sets and sets[0].code != SEVERAL:
        return _brought_home(matches, sets[0])
    if sets:
        matches = [_doubted_unless(match, sets[0].places.get(match.market)) for match in matches]
    scattered = len(names) <= FEW_NAMES and len({match.place.country for match in matches if match.place}) > 1
    return [_doubted_unless(m, _city_abroad(m)) for m in matches] if scattered and not known else matches


def _city_abroad(match: Match) -> Place | None:
    """A few towns in several countries say little of where the next one is, so any such city may be meant."""
    if not (own := match.place):
        return None
    alike = (p for p in match.alternatives if p.country != own.country and fold(p.name) == fold(match.market))
    return next((place for place in alike if place.population >= max(100_000, own.population / 10)), None)


def _doubted_unless(match: Match, second_opinion: Place | None) -> Match:
    if (
        match.doubtful
        or not (match.place and second_opinion)
        or match.place.country == second_opinion.country
    ):
        return match
    return replace(match, doubtful=True, reason=f"It could also be {second_opinion.label}.")


def country_sets(names: Sequence[str]) -> list[CountrySet]:
    """The countries that these names fit as a set, likeliest first. If there are several, ask."""
    if len(names) > MOST_NAMES:
        return []
    index = gazetteer()
    return fitting_countries({name: find_candidates(name, index) for name in names}, index)


def _brought_home(matches: list[Match], home: CountrySet) -> list[Match]:
    """Where the set fits one country only, a larger namesake abroad is not taken for its size."""
    abroad = [m for m in matches if m.place and m.market in home.places and m.place.country != home.country]
    if not abroad:
        return matches
    inside = {match.market: match for match in match_places([m.market for m in matches], country=home.code)}
    for match in abroad:
        own = inside[match.market]
        if (foreign := match.place) and (near := own.place):
            own = replace(own, alternatives=(*own.alternatives[: MAX_ALTERNATIVES - 1], foreign))
            if foreign.population > FAR_LARGER * (near.population + 1000):
                own = replace(own, doubtful=True, reason=f"It could also be {foreign.label}.")
        inside[match.market] = own
    return [inside[m.market] if m.market in home.places else m for m in matches]


def _matched(
    names: Sequence[str],
    found: Mapping[str, Candidates],
    known: Mapping[str, tuple[float, float]],
    index: Gazetteer,
) -> list[Match]:
    sites = [[known[name]] if name in known else index.coordinates[found[name].rows] for name in names]
    counts = [len(site) for site in sites]
    spots = Spots(
        markets=np.repeat(np.arange(len(names)), counts),
        points=on_sphere(np.concatenate(sites)),
        countries=np.concatenate(
            [np.zeros(1, "S2") if name in known else index.countries[found[name].rows] for name in names]
        ).view(np.int16),
        weights=np.concatenate([[1.0] if name in known else found[name].weights for name in names]),
        fixed=np.repeat([name in known for name in names], counts),
    )
    by_market = np.split(chances(spots, len(names)), np.cumsum(counts)[:-1])
    matches = [
        _judge(name, found[name], chance, index)
        for name, chance in zip(names, by_market, strict=True)
        if name not in known
    ]
    matches = _doubt_shared_places(_doubt_strays(matches, known))
    settled = sum(chance.max(initial=0) >= SURE for chance in by_market)
    return _doubt_all(matches) if len(names) >= 4 and settled < LEAST_SHARE_SURE * len(names) else matches


def accepted_places(matches: Iterable[Match], accept: Collection[str] = ()) -> dict[str, tuple[float, float]]:
    """(latitude, longitude) by market: the sure matches, and the doubtful ones named in `accept`."""
    return {
        match.market: (match.place.latitude, match.place.longitude)
        for match in matches
        if match.place and (not match.doubtful or match.market in accept)
    }


def known_places(names: Sequence[str]) -> set[str]:
    """Those of the names that some place bears, as spelled or before a bracket or comma."""
    index = gazetteer()
    return {name for name in names if index.find([fold(name), fold(re.split(r"[(,/]", name)[0])])}


def search_places(text: str, country: str | None = None, limit: int = 20) -> list[Place]:
    """The places that a typed name could mean, likeliest first, for correcting a match."""
    _check_country(country)
    index = gazetteer()
    return [
        index.place(row)
        for row in find_candidates(text, index, None if country == SEVERAL else country).rows[:limit]
    ]


def _check_country(country: str | None) -> None:
    if country and country != SEVERAL and fold(country) not in territories():
        raise InputError(f"“{country[:60]}” is not a modern country's English name or two-letter code.")


def _judge(market: str, candidates: Candidates, chance: Floats, index: Gazetteer) -> Match:
    if not len(chance):
        return Match(market, None, True, "No place of this name is in the gazetteer.")
    order = np.argsort(-chance, kind="stable")
    place, *alternatives = (index.place(row) for row in candidates.rows[order[: MAX_ALTERNATIVES + 1]])
    points = on_sphere(index.coordinates[candidates.rows])
    here = EARTH_RADIUS_KM * np.linalg.norm(points - points[order[0]], axis=1) <= SAME_PLACE_KM
    reason = candidates.doubts[order[0]]
    if not reason and chance[here].sum() < SURE:
        if chance[~here].sum() > 1 - chance.sum():
            rival = index.place(candidates.rows[order[~here[order]][0]])
            reason = f"It could also be {rival.label}."
        else:
            reason = "It is far from the other markets for its size, so a place not listed may be meant."
    return Match(market, place, bool(reason), reason, tuple(alternatives))


def _doubt_strays(matches: list[Match], known: Mapping[str, tuple[float, float]]) -> list[Match]:
    """Size can outweigh distance: Newcastle in Natal among European markets, or Toulouse for Tolosa."""
    sure = {**known, **accepted_places(matches)}
    if len(sure) < 4:
        return matches
    names, points = np.array(list(sure), object), on_sphere(np.array(list(sure.values())))

    def isolation(place: Place, market: str) -> float:
        point = on_sphere(np.array([place.latitude, place.longitude]))
        return EARTH_RADIUS_KM * np.linalg.norm(points[names != market] - point, axis=1).min()

    def checked(match: Match) -> Match:
        if match.doubtful or not match.place:
            return match
        if isolation(match.place, match.market) > STRAY_KM:
            return replace(match, doubtful=True, reason="It is very far from every other market.")
        spelling = fold(match.market)
        for rival in () if fold(match.place.name).startswith(spelling) else match.alternatives:
            if fold(rival.name) == spelling and isolation(rival, match.market) < NEARBY_KM:
                return replace(match, doubtful=True, reason=f"It could also be {rival.label}.")
        return match

    return [checked(match) for match in matches]


def _doubt_shared_places(matches: list[Match]) -> list[Match]:
    """Two names for one place, such as a town and a suburb listed under it, are more often a mistake."""
    sharing: dict[Place | None, list[str]] = {}
    for match in matches:
        if not match.doubtful:
            sharing.setdefault(match.place, []).append(match.market)
    checked = []
    for match in matches:
        other = next((market for market in sharing.get(match.place, ()) if market != match.market), None)
        if other and match.place and not match.doubtful and fold(match.market) != fold(match.place.name):
            match = replace(match, doubtful=True, reason=f"“{other}” is matched to the same place.")
        checked.append(match)
    return checked


def _doubt_all(matches: list[Match]) -> list[Match]:
    """A list of counties finds a few towns named after them, often on another continent."""
    reason = "Few of the names match a town. If they are counties or districts, this may be only a namesake."
    return [match if match.doubtful else replace(match, doubtful=True, reason=reason) for match in matches]
