"""Which country a few names are in, when colonists have carried the whole set elsewhere.

A file's towns are taken to be drawn around one of them, within a reach that is not known, and each with a
chance that grows with its size. A country's evidence is the chance of drawing these very names there. It
competes with the other countries, and with a draw that ignores borders.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from engine.gis.systems import EARTH_RADIUS_KM
from engine.places.candidates import Candidates, size_weight
from engine.places.context import Floats, on_sphere
from engine.places.gazetteer import Gazetteer, Place, country_names

SEVERAL = "several"  # as a country: the towns lie in more than one
MOST_NAMES = 12  # more names than this settle their country among themselves
REACHES_KM = np.array([100, 300, 1000, 5000.0])
# Today's sizes are a poor guide to the past, so only long odds rule a country out: benchmarks/namesakes.py.
LONGEST_ODDS = 300
SEVERAL_PRIOR = 0.1
UNLISTED = 3e-7  # the chance of drawing one particular name that the gazetteer lacks there
MOST_OFFERED = 6


@dataclass(frozen=True)
class CountrySet:
    code: str  # the ISO code, or SEVERAL
    places: Mapping[str, Place]  # the likeliest for each name that it has

    @property
    def country(self) -> str:
        names = sorted({place.country for place in self.places.values()})
        return (
            f"Several countries: {', '.join(names)}"
            if self.code == SEVERAL
            else country_names().get(self.code, self.code)
        )


def fitting_countries(found: Mapping[str, Candidates], index: Gazetteer) -> list[CountrySet]:
    """Likeliest first. Several mean that only the user can tell, and none that the names do not say."""
    exact = {name: np.array([not doubt for doubt in one.doubts], bool) for name, one in found.items()}
    names = [name for name in found if exact[name].any()]
    if not 2 <= len(names) <= len(found) <= MOST_NAMES:
        return []
    rows = np.concatenate([found[name].rows[exact[name]] for name in names])
    weights = np.concatenate([found[name].weights[exact[name]] for name in names])
    named = np.repeat(np.eye(len(names), dtype=bool), [exact[name].sum() for name in names], axis=1)
    codes, points = index.countries[rows], on_sphere(index.coordinates[rows])
    pull = _kernel(points, points) * weights  # reaches × centres × candidates
    evidence, chosen, complete = {}, {}, set()

    def weigh(code: str, inside: np.ndarray, total: Floats, chances: Floats) -> None:
        """`total` is the weight of all the places that each centre could draw; `chances`, of these names."""
        by_centre = chances * weights[inside] / np.maximum(total, 1e-9) ** len(names)
        evidence[code] = float(by_centre.sum())
        reach, centre = np.unravel_index(by_centre.argmax(), by_centre.shape)
        best = pull[reach, np.flatnonzero(inside)[centre]] * inside * named
        chosen[code] = {
            n: index.place(rows[row.argmax()]) for n, row in zip(names, best, strict=True) if row.any()
        }

    in_one = np.zeros(pull.shape[:2])
    for code in np.unique(codes):
        inside = codes == code
        drawn = pull[:, :, inside] @ named[:, inside].T  # reaches × centres × names
        in_one += drawn.prod(axis=2)
        if (has := int(named[:, inside].any(axis=1).sum())) >= max(2, len(names) / 2):
            total = _weight_around(points[inside], index, code)
            weigh(code.decode(), inside, total, (drawn[:, inside] + UNLISTED * total[..., None]).prod(axis=2))
            complete |= {code.decode()} if has == len(names) else set()
    if not complete:
        return []
    across = np.maximum((pull @ named.T).prod(axis=2) - in_one, 0)
    weigh(SEVERAL, np.ones(len(rows), bool), _weight_around(points, index, None), SEVERAL_PRIOR * across)

    ranked, best = sorted(evidence, key=lambda code: -evidence[code]), max(evidence.values())
    odds = {code: LONGEST_ODDS if code in complete else 3 for code in ranked}
    if len({place.country for place in chosen[SEVERAL].values()}) < 2:
        ranked.remove(SEVERAL)
    kept = [code for code in ranked if evidence[code] * odds[code] >= best]
    return [CountrySet(code, chosen[code]) for code in kept[:MOST_OFFERED]]


def _kernel(centres: Floats, points: Floats) -> Floats:
    squares = 2 * EARTH_RADIUS_KM**2 * np.maximum(1 - centres @ points.T, 0)
    return 1 / (1 + squares / REACHES_KM[:, None, None] ** 2) ** 2


def _weight_around(centres: Floats, index: Gazetteer, code: bytes | None) -> Floats:
    """Reaches × centres, from the places of one country or of the world."""
    countries, points, weights = _by_degree(index)
    inside = slice(None) if code is None else countries == code
    return np.column_stack(
        [_kernel(centre[None], points[inside])[:, 0] @ weights[inside] for centre in centres]
    )


@lru_cache(maxsize=1)
def _by_degree(index: Gazetteer) -> tuple[np.ndarray, Floats, np.ndarray]:
    """The gazetteer's places, merged within each country and square degree."""
    places = pd.DataFrame(index.coordinates.round()).assign(country=index.countries.view(np.int16))
    _, first, cell = np.unique(
        places.groupby([0, 1, "country"]).ngroup(), return_index=True, return_inverse=True
    )
    weights = size_weight(index.populations)
    points = np.column_stack([np.bincount(cell, weights * axis) for axis in on_sphere(index.coordinates).T])
    return (
        index.countries[first],
        points / np.linalg.norm(points, axis=1, keepdims=True),
        np.bincount(cell, weights),
    )
