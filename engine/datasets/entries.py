"""The library's catalogue and market tables, as kept in data/."""

import csv
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from urllib.parse import quote

from engine.core.sources import SourceFile
from engine.files import DATA
from engine.panel import About, Geography


@dataclass(frozen=True)
class Entry:
    """A library dataset, as far as it can be described without opening it."""

    about: About
    summary: str
    extent: str  # markets, frequency and years
    file: SourceFile | None  # None if the prices are generated

    @property
    def id(self) -> str:
        return self.about.id

    @property
    def files(self) -> list[SourceFile]:
        """Its file, or all that are listed for it if that is a folder."""
        listing = DATA / "files" / f"{self.id}.csv"
        if self.file is None or not listing.exists():
            return [self.file] if self.file else []
        return [
            SourceFile(row["name"], f"{self.file.url}/{quote(row['name'])}", row["sha256"], int(row["size"]))
            for row in _rows(listing)
        ]


@cache
def catalogue() -> tuple[Entry, ...]:
    """The library, in the order in which it is shown."""
    entries = []
    for dataset_id, facts in tomllib.loads((DATA / "catalogue.toml").read_text("utf-8")).items():
        summary, extent, file = facts.pop("summary"), facts.pop("extent"), facts.pop("file", None)
        origin = [f"The file is downloaded from {file['host']}: {file['url']}"] if file else []
        about = About(id=dataset_id, caveats=(*facts.pop("caveats"), *origin), library=True, **facts)
        entries.append(Entry(about, summary, extent, file and SourceFile(**file)))
    return tuple(entries)


def find_entry(dataset_id: str) -> Entry | None:
    return next((entry for entry in catalogue() if entry.id == dataset_id), None)


def is_library(dataset_id: str) -> bool:
    return find_entry(dataset_id) is not None


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def listed_markets(dataset_id: str) -> tuple[str, ...]:
    return tuple(row["market"] for row in _rows(DATA / "markets" / f"{dataset_id}.csv"))


def listed_geography(dataset_id: str) -> Geography:
    """The committed places, regions, kinds and neighbours. A market with no latitude is unplaced."""
    markets = _rows(DATA / "markets" / f"{dataset_id}.csv")
    links = DATA / "neighbours" / f"{dataset_id}.csv"
    return Geography(
        places={m["market"]: (float(m["latitude"]), float(m["longitude"])) for m in markets if m["latitude"]},
        regions={m["market"]: m["region"] for m in markets if m.get("region")},
        kinds={m["market"]: m["kind"] for m in markets if m.get("kind")},
        neighbours=tuple((row["market"], row["neighbour"]) for row in _rows(links)) if links.exists() else (),
    )
