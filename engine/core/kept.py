"""Results that are costly enough to store for good, apart from any cache."""

import hashlib
import json
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from engine.core.result import Result
from engine.core.settings import Settings
from engine.files import home, remove, write_atomically
from engine.panel import Panel


def result_key(name: str, version: str, dataset: Panel, settings: Settings) -> str:
    return kept_key(name, version, dataset, settings.as_text())


def kept_key(name: str, version: str, dataset: Panel, settings: Mapping[str, str]) -> str:
    """A digest of all that decides a result. Kept files are named by it, so it must never change."""
    facts = [
        dataset.fingerprint,
        dataset.about.simulated,
        dataset.about.unit,
        name,
        dict(settings),
        version,
    ]
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()[:40]


def read_result(path: Path) -> Result | None:
    try:
        return Result.from_bytes(path.read_bytes())
    except (OSError, zipfile.BadZipFile, KeyError):  # absent or damaged: it can be computed again
        return None


def read_header(path: Path) -> dict[str, Any] | None:
    """What a stored result says of itself, without loading its tables."""
    try:
        with zipfile.ZipFile(path) as archive:
            return json.loads(archive.read("result.json"))
    except (OSError, zipfile.BadZipFile, KeyError, ValueError):
        return None


def kept_paths() -> list[Path]:
    return sorted((home() / "results").glob("*.zip"))


def kept_path(key: str) -> Path:
    return home() / "results" / f"{key}.zip"


def keep(key: str, content: bytes) -> None:
    write_atomically(kept_path(key), content)


def _record_path(key: str) -> Path:
    return kept_path(key).with_suffix(".from")


def made_from(key: str) -> list[list[str]]:
    """For each dataset that has given this result, its id and those of its sources."""
    try:
        return [line.split() for line in _record_path(key).read_text("utf-8", "replace").splitlines() if line]
    except OSError:
        return []


def note_made_from(key: str, dataset_ids: Sequence[str]) -> None:
    """So that deleting a dataset finds the result. It is noted first, lest a crash leave one unnamed."""
    if dataset_ids and list(dataset_ids) not in made_from(key):
        _record_path(key).parent.mkdir(parents=True, exist_ok=True)
        with _record_path(key).open("a", encoding="utf-8") as file:
            file.write(" ".join(dataset_ids) + "\n")


def forget_datasets(dataset_ids: Sequence[str]) -> list[Path]:
    """Strike datasets from the records, and return the results that nothing else has given."""
    orphans = []
    for path in (home() / "results").glob("*.from"):
        lines = made_from(path.stem)
        if (others := [ids for ids in lines if not set(ids) & set(dataset_ids)]) != lines:
            write_atomically(path, "".join(" ".join(ids) + "\n" for ids in others).encode())
            orphans += [] if others else [kept_path(path.stem)]
    return orphans


def remove_kept(key: str) -> None:
    remove(kept_path(key))
    remove(_record_path(key))
