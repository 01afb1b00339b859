"""GeoNames' places of 500 people or more, indexed by every name they have had.

They ship as compressed text (see data/gazetteer/make.py), which is read once into an index in ONEPRICE_HOME.
"""

import io
import json
import lzma
import threading
import zipfile
from array import array
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import islice

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.core.progress import report
from engine.files import DATA, home, write_atomically
from engine.places.names import fold, short_form

CREDIT = "Places from GeoNames (geonames.org), CC BY 4.0"
MAIN_NAME, OTHER_NAME, SHORT_NAME = range(3)
_PLACES = DATA / "gazetteer" / "places.tsv.xz"
_FIELDS = ("id", "latitude", "longitude", "population", "country", "province", "name")
_INDEX_VERSION = 2  # raise it when the places, folding or the index change
_ABOUT_AS_MANY_PLACES = 230_000
_building = threading.Lock()


@dataclass(frozen=True)
class Place:
    id: int  # GeoNames' own
    name: str
    country: str  # the modern one
    latitude: float
    longitude: float
    population: int  # today

    @property
    def label(self) -> str:
        """Enough to tell namesakes apart: `Perth, United Kingdom (56.4°N 3.4°W)`."""
        north = f"{abs(self.latitude):.1f}°{'N' if self.latitude >= 0 else 'S'}"
        east = f"{abs(self.longitude):.1f}°{'E' if self.longitude >= 0 else 'W'}"
        return f"{self.name}, {self.country} ({north} {east})"


@dataclass(frozen=True, eq=False)
class Gazetteer:
    # One entry per place:
    ids: NDArray[np.int32]
    coordinates: NDArray[np.float64]
    populations: NDArray[np.int32]
    countries: NDArray[np.bytes_]  # ISO codes
    provinces: NDArray[np.bytes_]  # GeoNames' first-level codes
    name_ends: NDArray[np.int64]
    names: NDArray[np.uint8]  # UTF-8, end to end
    # One entry per name of a place, sorted by key:
    keys: NDArray[np.uint64]
    rows: NDArray[np.int32]
    kinds: NDArray[np.int8]

    def find(self, folded_names: Sequence[str]) -> dict[int, int]:
        """The row of every place that bears one of these names, with the best kind of name that it is."""
        wanted = _keys(folded_names)
        starts, ends = self.keys.searchsorted(wanted), self.keys.searchsorted(wanted, "right")
        found: dict[int, int] = {}
        for start, end in zip(starts[ends > starts], ends[ends > starts], strict=True):
            for row, kind in zip(self.rows[start:end].tolist(), self.kinds[start:end].tolist(), strict=True):
                found[row] = min(kind, found.get(row, kind))
        return found

    def name(self, row: int) -> str:
        return self.names[self.name_ends[row - 1] if row else 0 : self.name_ends[row]].tobytes().decode()

    def place(self, row: int) -> Place:
        code = self.countries[row].decode()
        latitude, longitude = self.coordinates[row].tolist()
        country = country_names().get(code, code)
        return Place(
            int(self.ids[row]), self.name(row), country, latitude, longitude, int(self.populations[row])
        )


@cache
def _named_by_code(kind: str) -> dict[str, str]:
    return json.loads(_PLACES.with_name("territories.json").read_bytes())[kind]


def country_names() -> dict[str, str]:
    """Modern countries by ISO code."""
    return _named_by_code("countries")


@cache
def territories() -> dict[str, list[tuple[str, str]]]:
    """What may follow a place's name, folded, as (country code, province code or empty)."""
    named = [(text, code, "") for code, name in country_names().items() for text in (code, name)]
    named += [(name.removeprefix("The "), code, "") for code, name in country_names().items()]
    named += [(t, "US", code) for code, name in _named_by_code("us_states").items() for t in (code, name)]
    named += [("England", "GB", "ENG"), ("Scotland", "GB", "SCT"), ("Wales", "GB", "WLS"), ("UK", "GB", "")]
    named += [("Ireland", "GB", "NIR"), ("Britain", "GB", ""), ("USA", "US", ""), ("Holland", "NL", "")]
    table: dict[str, list[tuple[str, str]]] = {}
    for text, country, province in named:
        table.setdefault(fold(text), []).append((country, province))
    return table


def _keys(folded_names: Sequence[str]) -> NDArray[np.uint64]:
    return pd.util.hash_array(np.array(folded_names, object), categorize=False)


def gazetteer() -> Gazetteer:
    """The index. The first call on a machine builds it, which takes some seconds."""
    with _building:
        return _load()


@cache
def _load() -> Gazetteer:
    # The probe changes the file's name if pandas ever changes its hash.
    probe = int(_keys(["probe"])[0]) % 16**6
    path = home() / "library" / f"gazetteer-{_INDEX_VERSION}-{probe:06x}.npz"
    with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile), path.open("rb") as file:
        return Gazetteer(**np.load(file))
    built = _build()
    buffer = io.BytesIO()
    np.savez(buffer, **vars(built))
    with suppress(OSError):  # the copy only saves time
        write_atomically(path, buffer.getvalue())
    return built


def _places() -> Iterator[list[str]]:
    with lzma.open(_PLACES, "rt", encoding="utf-8", newline="\n") as lines:
        yield from (line.removesuffix("\n").split("\t") for line in lines)


def _names_of(name: str, *others: str) -> dict[str, int]:
    kinds = {fold(short_form(name)): SHORT_NAME}
    kinds |= dict.fromkeys(map(fold, others), OTHER_NAME)
    kinds[fold(name)] = MAIN_NAME
    kinds.pop("", None)
    return kinds


def _build() -> Gazetteer:
    places, tables, keys, rows, kinds, count = _places(), [], [], array("i"), array("b"), 0
    while batch := list(islice(places, 5_000)):
        report(count / _ABOUT_AS_MANY_PLACES, "Indexing the gazetteer (only once)")
        folded: list[str] = []
        for place in batch:
            names = _names_of(*place[_FIELDS.index("name") :])
            folded += names
            kinds.extend(names.values())
            rows.extend([count] * len(names))
            count += 1
        keys.append(_keys(folded))
        tables.append(pd.DataFrame([place[: len(_FIELDS)] for place in batch], columns=_FIELDS))
    table, all_keys = pd.concat(tables), np.concatenate(keys)
    order = all_keys.argsort(kind="stable")
    encoded = [name.encode() for name in table["name"]]
    return Gazetteer(
        ids=table["id"].to_numpy(np.int32),
        coordinates=table[["latitude", "longitude"]].to_numpy(float),
        populations=table["population"].to_numpy(np.int32),
        countries=np.array(table["country"].tolist(), "S2"),
        provinces=np.array(table["province"].tolist(), "S3"),
        name_ends=np.cumsum([len(name) for name in encoded]),
        names=np.frombuffer(b"".join(encoded), np.uint8),
        keys=all_keys[order],
        rows=np.array(rows, np.int32)[order],
        kinds=np.array(kinds, np.int8)[order],
    )
