"""The library's datasets, downloaded and converted when they are first opened."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from engine.core.progress import report
from engine.core.sources import find_source, obtain_source
from engine.datasets import converters, simulated
from engine.datasets.archive import panel_from_bytes, panel_to_bytes
from engine.datasets.entries import Entry, SourceFile, catalogue, find_entry, listed_geography
from engine.errors import InputError
from engine.files import home, write_atomically
from engine.panel import Panel


def load_library(dataset_id: str) -> Panel:
    if entry := find_entry(dataset_id):
        return _load_library(entry, home())
    known = ", ".join(entry.id for entry in catalogue())
    raise InputError(f"There is no dataset “{dataset_id[:60]}”. The library has: {known}.")


def is_downloaded(dataset_id: str) -> bool:
    if (entry := find_entry(dataset_id)) is None:
        return False
    file = entry.file
    return file is None or _converted_path(entry.id, file).is_file() or find_source(file) is not None


def _converted_path(dataset_id: str, file: SourceFile) -> Path:
    return home() / "library" / f"{dataset_id}-{file.sha256[:12]}-{converters.VERSION}.zip"


@lru_cache(maxsize=8)
def _load_library(entry: Entry, _home: Path) -> Panel:
    panel = _converted(entry.id, entry.file) if entry.file else simulated.simulate()
    listed = listed_geography(entry.id)
    geography = replace(listed, neighbours=listed.neighbours or panel.geography.neighbours)
    goods = {
        name: replace(good, geography=geography, about=replace(entry.about, commodity=name))
        for name, good in panel.goods.items()
    }
    return replace(panel, geography=geography, about=entry.about, goods=goods)


def _converted(dataset_id: str, file: SourceFile) -> Panel:
    path = _converted_path(dataset_id, file)
    with suppress(OSError, InputError):  # absent or damaged: convert again
        return panel_from_bytes(path.read_bytes())
    source = obtain_source(file)
    report(0.9, f"Reading {file.name}")
    panel = converters.CONVERTERS[dataset_id](source)
    with suppress(OSError):  # the copy only saves time
        write_atomically(path, panel_to_bytes(panel))
    return panel
