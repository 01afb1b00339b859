"""Results that are costly enough to store for good, apart from any cache."""

import hashlib
import json
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from engine.core.result import Result
from engine.core.settings import Settings
from engine.files import home, write_atomically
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
