"""The places that one name could mean, each weighted without regard to the other markets."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.places.gazetteer import MAIN_NAME, OTHER_NAME, SHORT_NAME, Gazetteer, territories
from engine.places.names import fold, near_spellings

MAX_CANDIDATES = 60
MAX_NAME_LENGTH = 120
SIZE_POWER = 0.8  # a market is likelier to be the larger town, but modern size is only a guide
KIND_WEIGHTS = {MAIN_NAME: 1.0, OTHER_NAME: 0.25, SHORT_NAME: 0.15}
NEAR_SPELLING_WEIGHT = 0.0005
_PARTS = re.compile(r"[(),;/\[\]]| [-–] ")
_DESCRIPTIONS = {"town", "city", "market", "port", "urban"}


@dataclass(frozen=True)
class Candidates:
    rows: NDArray[np.int64]  # in the gazetteer, likeliest first
    weights: NDArray[np.float64]
    doubts: tuple[str, ...]  # for each, what is wrong with the name itself; empty if nothing


def size_weight(population: NDArray[np.int32] | int) -> NDArray[np.float64]:
    return (np.asarray(population, float) + 1000) ** SIZE_POWER


def find_candidates(name: str, gazetteer: Gazetteer, country: str | None = None) -> Candidates:
    """`name` may carry a second name or a territory, as in `Gdańsk (Danzig)` and `Perth, Scotland`."""
    found = _by_name(name, gazetteer) if len(name) <= MAX_NAME_LENGTH else {}
    rows = np.array(list(found), np.int64)
    if country:
        rows = rows[_lie_in(rows, country, gazetteer)]
    weights = np.array([found[row][0] for row in rows]) * size_weight(gazetteer.populations[rows])
    best = np.argsort(-weights, kind="stable")[:MAX_CANDIDATES]
    return Candidates(rows[best], weights[best], tuple(found[row][1] for row in rows[best]))


def _lie_in(rows: NDArray[np.int64], territory: str, gazetteer: Gazetteer) -> NDArray[np.bool_]:
    inside = np.zeros(len(rows), bool)
    for country, province in territories().get(fold(territory), ()):
        in_province = gazetteer.provinces[rows] == province.encode() if province else True
        inside |= (gazetteer.countries[rows] == country.encode()) & in_province
    return inside


def _by_name(name: str, gazetteer: Gazetteer) -> dict[int, tuple[float, str]]:
    """Each candidate's row, with the weight of its name and any doubt about that name."""
    parts = [part.strip() for part in _PARTS.split(name) if fold(part)]
    if not parts:
        return {}
    if len(parts) > 1 and (whole := _spelt(name, gazetteer, near=False)):
        return whole
    found = _spelt(parts[0], gazetteer, near=True)
    for part in parts[1:]:
        if fold(part) in _DESCRIPTIONS:
            continue
        rows = np.array(list(found), np.int64)
        second = _spelt(part, gazetteer, near=False)
        agreeing = set(rows[_lie_in(rows, part, gazetteer)].tolist()) | (found.keys() & second.keys())
        if agreeing:
            found = {row: match for row, match in found.items() if row in agreeing}
            continue
        unconfirmed = f"The gazetteer does not connect “{parts[0]}” with “{part}”."
        found = {row: (weight, doubt or unconfirmed) for row, (weight, doubt) in found.items()}
        if fold(part) not in territories():
            only = f"Only “{part}” matches, not “{parts[0]}”."
            found = {row: (weight / 20, only) for row, (weight, _) in second.items()} | found
    return found


def _spelt(name: str, gazetteer: Gazetteer, near: bool) -> dict[int, tuple[float, str]]:
    folded = fold(name)
    bare = " ".join(word for word in folded.split() if word not in _DESCRIPTIONS)
    exact = gazetteer.find([folded]) or gazetteer.find([bare])
    found = {}
    if near and 5 <= len(folded) <= 30 and not any(map(str.isdigit, folded)):
        found = {
            row: (NEAR_SPELLING_WEIGHT * KIND_WEIGHTS[kind], "The spelling is close, but not the same.")
            for row, kind in gazetteer.find(near_spellings(folded)).items()
        }
    for row, kind in exact.items():
        same_accents = not name.isascii() and gazetteer.name(row).casefold() == name.casefold()
        doubt = "Only the first part of this place's name matches." if kind == SHORT_NAME else ""
        found[row] = (KIND_WEIGHTS[kind] * (3 if same_accents else 1), doubt)
    return found
