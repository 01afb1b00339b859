"""Files that jobs have made for download. They are a cache: `cache/files/<key>`, named in `<key>.json`."""

import json
import os
import shutil
import tempfile
import time
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from components.server.cache import shared_cache
from components.server.hosting.config import config
from components.server.jobs import board
from components.sharing import exports
from components.sharing.exports import Export, Made
from engine.files import home, patiently, remove, write_atomically, writing_atomically

FETCH_SECONDS = 60  # a file this young is spared, since whoever ordered it may not have fetched it yet


def _folder() -> Path:
    return home() / "cache" / "files"


def path_of(key: str) -> Path:
    return _folder() / key


def made(key: str) -> Made | None:
    try:
        os.utime(path_of(key))  # it is in use, so it is the last to go
        return Made(**json.loads(path_of(f"{key}.json").read_bytes()))
    except (OSError, ValueError):
        return None


def drop(key: str) -> None:
    """The file, and whatever a cancelled job left of it."""
    remove(path_of(f"{key}.json"))
    remove(path_of(key))
    for scratch in _folder().glob(f"{key}-*"):
        shutil.rmtree(scratch, ignore_errors=True)


def sweep() -> None:
    """Keep the newest files that fit in the cache's size, and what live jobs are writing."""
    room, entries = config().cache_mb * 1e6, []
    for path in _folder().glob("*"):
        with suppress(OSError):
            status = path.stat()
            entries.append((time.time() - status.st_mtime, status.st_size, path))
    for age, size, path in sorted(entries):
        key, scratch, _ = path.name.partition("-")
        room -= size
        spent = not board.read_state(key).active if scratch else room < 0 and not path.suffix
        if spent and age > FETCH_SECONDS:
            with suppress(OSError):
                drop(key)


def make(key: str, export_json: str) -> None:
    """Run in a job. A killed one leaves only its scratch folder, which a sweep or a deletion finds."""
    _folder().mkdir(parents=True, exist_ok=True)
    drop(key)
    with tempfile.TemporaryDirectory(dir=_folder(), prefix=f"{key}-") as scratch:
        with writing_atomically(Path(scratch, "file")) as file:
            facts = exports.write(Export.model_validate_json(export_json), file, Path(scratch))
        for dataset_id in facts.datasets:
            shared_cache().note(key, dataset_id)
        patiently(lambda: os.replace(Path(scratch, "file"), path_of(key)))
    write_atomically(path_of(f"{key}.json"), json.dumps(asdict(facts)).encode())
    sweep()
