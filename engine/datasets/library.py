"""The library's datasets, downloaded and converted when they are first opened."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from engine.core.progress import report, within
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
    return file is None or _converted_path(entry.id, file).is_file() or all(map(find_source, entry.files))


def _converted_path(dataset_id: str, file: SourceFile) -> Path:
    return home() / "library" / f"{dataset_id}-{file.sha256[:12]}-{converters.VERSION}.zip"


@lru_cache(maxsize=8)
def _load_library(entry: Entry, _home: Path) -> Panel:
    panel = _converted(entry, entry.file) if entry.file else simulated.simulate()
    listed = listed_geography(entry.id)
    geography = replace(listed, neighbours=listed.neighbours or panel.geography.neighbours)
    goods = {
        name: replace(good, geography=geography, about=replace(entry.about, commodity=name))
        for name, good in panel.goods.items()
    }
    return replace(panel, geography=geography, about=entry.about, goods=goods)


def _obtained(files: list[SourceFile]) -> list[Path]:
    """Each file is kept as it arrives, so a broken download goes on from where it stopped."""
    paths: list[Path] = []
    for done, file in enumerate(files):
        try:
            with within(done / len(files) * 0.9, (done + 1) / len(files) * 0.9):
                paths.append(obtain_source(file))
        except InputError as refusal:
            if len(files) == 1:
                raise
            raise InputError(
                f"{refusal} {done} of its {len(files)} files are here, and will not be downloaded again."
            ) from None
    return paths


def _converted(entry: Entry, file: SourceFile) -> Panel:
    path = _converted_path(entry.id, file)
    with suppress(OSError, InputError):  # absent or damaged: convert again
        return panel_from_bytes(path.read_bytes())
    sources = _obtained(entry.files)
    report(0.9, f"Reading {file.name}")
    panel = converters.CONVERTERS[entry.id](*sources)
    with suppress(OSError):  # the copy only saves time
        write_atomically(path, panel_to_bytes(panel))
    return panel
