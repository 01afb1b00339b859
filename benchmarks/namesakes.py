"""Sets of two to five towns from Britain, Iberia and the Americas: python -m benchmarks.namesakes [SEED]

The towns are drawn from the gazetteer, in ways that the matcher does not assume. The odds at which a country
is ruled out were chosen on seed 0; other seeds are fresh.
"""

import sys
from collections.abc import Iterator

import numpy as np

from benchmarks.measure import print_table
from engine.gis.systems import great_circle_km
from engine.places import countries, country_sets, match_places
from engine.places.gazetteer import gazetteer
from engine.places.names import fold

SETS = 200
COUNTRIES = "GB GB GB GB ES ES ES PT US US US CA MX MX CO VE PE CL AR BR".split()  # noqa: SIM905
KINDS = ("large towns", "towns of one region", "towns with namesakes abroad", "two countries")


def namesakes(row: int) -> set[bytes]:
    index = gazetteer()
    return set(index.countries[list(index.find([fold(index.name(row))]))].tolist())


def draw(kind: str, rng: np.random.Generator) -> list[int]:
    index, size = gazetteer(), int(rng.integers(2, 6))
    codes = rng.choice(COUNTRIES, 2 if kind == "two countries" else 1)
    by_size = [np.flatnonzero(index.countries == code.encode()) for code in codes]
    by_size = [rows[np.argsort(-index.populations[rows])] for rows in by_size]
    rows = np.concatenate(
        [rows[: {"two countries": 15, "large towns": 60}.get(kind, 600)] for rows in by_size]
    )
    if kind == "towns of one region":
        places = index.coordinates[rows, ::-1]
        rows = rows[np.argsort(great_circle_km(places, rng.choice(places)))[:40]]
    elif kind == "towns with namesakes abroad":
        rows = np.array([row for row in rows[:300] if len(namesakes(row)) > 1])
    chosen = {index.name(row): row for row in rng.permutation(rows)}
    return list(chosen.values())[:size]


def outcome(rows: list[int]) -> list[float]:
    """Whether a town is firmly in the wrong country; whether it asks, and needlessly; the share placed."""
    places = [gazetteer().place(row) for row in rows]
    names = [place.name for place in places]
    firm = [(m.place, place) for m, place in zip(match_places(names), places, strict=True) if not m.doubtful]
    asks, fitting = len(country_sets(names)) > 1, set.intersection(*map(namesakes, rows))
    one = len({place.country for place in places}) == 1
    wrong = any(found and found.country != place.country for found, place in firm)
    return [wrong, asks, asks and one and len(fitting) == 1, len(firm) / len(rows)]


def rows(seed: int) -> Iterator[list[object]]:
    chosen = countries.LONGEST_ODDS
    for kind in KINDS:
        rng = np.random.default_rng(seed)
        sets = [draw(kind, rng) for _ in range(SETS)]
        for odds in (30, chosen, 3000) if seed == 0 else (chosen,):
            countries.LONGEST_ODDS = odds
            yield [kind, odds, *(f"{share:.1%}" for share in np.mean([outcome(s) for s in sets], axis=0))]


if __name__ == "__main__":
    header = [
        "Sets of",
        "Odds",
        "Firmly wrong",
        "Asked",
        "Asked though one country fits",
        "Towns placed unasked",
    ]
    print_table(header, rows(int(sys.argv[1]) if sys.argv[1:] else 1))
