"""Results that are costly enough to store for good, apart from any cache."""

import hashlib
import json
import zipfile
from pathlib import Path

from engine.core.result import Result
from engine.core.settings import Settings
from engine.files import home, write_atomically
from engine.panel import Panel


def result_key(name: str, version: str, dataset: Panel, settings: Settings) -> str:
    """A digest of all that decides a result. Kept files are named by it, so it must never change."""
    facts = [
        dataset.fingerprint,
        dataset.about.simulated,
        dataset.about.unit,
        name,
        settings.as_text(),
        version,
    ]
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()[:40]


def read_result(path: Path) -> Result | None:
    try:
        return Result.from_bytes(path.read_bytes())
    except (OSError, zipfile.BadZipFile, KeyError):  # absent or damaged: it can be computed again
        return None


def kept_path(key: str) -> Path:
    return home() / "results" / f"{key}.zip"


def keep(key: str, content: bytes) -> None:
    write_atomically(kept_path(key), content)
