"""Where studies lie: a file for each revision, which never changes, and one that lists them.

    studies/s-<digest>.json     a revision (see study.py)
    studies/<key>.history       its owner and its revisions in order; .deleted once it is deleted

A revision is written before the history that names it, so a crash loses at most the change being saved.
"""

import json
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path

from engine.datasets.claims import DELETED, now, owner_name
from engine.datasets.deleting import ANYBODY
from engine.datasets.studies.study import Study, is_study_id, revision_id
from engine.errors import InputError
from engine.files import home, patiently, remove, write_atomically

LIVE = ".history"


@dataclass(frozen=True)
class Step:
    id: str
    saved: str
    what: str
    uploads: tuple[str, ...] = ()  # that this revision needs
    back: int = -1  # the step to which Undo leads from here


@dataclass(frozen=True)
class History:
    key: str
    owner: str  # the hash of the owner's token
    name: str
    steps: tuple[Step, ...]
    deleted: str = ""  # when
    format: int = 1

    @property
    def latest(self) -> Step:
        return self.steps[-1]

    @property
    def ids(self) -> list[str]:
        return list(dict.fromkeys(step.id for step in self.steps))

    def belongs_to(self, owner: str | None) -> bool:
        return bool(owner) and (owner == ANYBODY or self.owner == owner_name(owner))

    def to_bytes(self) -> bytes:
        return json.dumps(asdict(self), indent=1).encode()

    @classmethod
    def from_bytes(cls, content: bytes) -> "History":
        facts = json.loads(content)
        steps = tuple(Step(**{**step, "uploads": tuple(step["uploads"])}) for step in facts["steps"])
        if not steps or not all(is_study_id(s.id) and -1 <= s.back < at for at, s in enumerate(steps)):
            raise ValueError("its history is damaged")
        return cls(**{**facts, "steps": steps})


def folder() -> Path:
    return home() / "studies"


def revision_path(study_id: str) -> Path:
    return folder() / f"{study_id}.json"


@contextmanager
def locked() -> Iterator[None]:
    from filelock import FileLock

    try:
        folder().mkdir(parents=True, exist_ok=True)
        with FileLock(folder() / ".lock"):
            yield
    except OSError as failure:
        raise InputError(f"The study could not be saved: {failure.strerror or failure}.") from None


def revision_bytes(study_id: str) -> bytes:
    try:
        content = revision_path(study_id).read_bytes() if is_study_id(study_id) else None
    except FileNotFoundError:
        content = None
    if content is None:
        raise InputError(
            f"The study “{study_id[:60]}” is not stored here. It was deleted, or made somewhere else: ask "
            "its author for the study's file."
        )
    if revision_id(content) != study_id:
        raise InputError(
            "This version of the study is damaged. Restore a backup, or open an earlier version."
        )
    return content


@lru_cache(maxsize=32)
def _parsed(path: Path) -> Study:
    return Study.from_bytes(revision_bytes(path.stem))


def read_study(study_id: str) -> Study:
    """Asks the disk each time whether it is still there, since another process may have deleted it."""
    if not (is_study_id(study_id) and revision_path(study_id).is_file()):
        revision_bytes(study_id)
    study = _parsed(revision_path(study_id))
    if (folder() / f"{study.key}{DELETED}").exists():
        raise InputError(
            f"The study “{study.name}” was deleted. Its owner can bring it back under Your work."
        )
    return study


@lru_cache(maxsize=1000)
def _history_at(path: Path, *_which_file: int) -> History:
    try:
        return History.from_bytes(path.read_bytes())
    except (ValueError, TypeError, KeyError):
        return _recovered(path.stem)


def _recovered(key: str) -> History:
    """A damaged history hides no work: the revisions name their study, and the disk has their dates."""
    steps, name = list[Step](), "A damaged study"
    for path in sorted(folder().glob("s-*.json"), key=lambda path: path.stat().st_mtime_ns):
        try:
            study = _parsed(path)
        except InputError:
            continue
        if study.key == key:
            saved = datetime.fromtimestamp(path.stat().st_mtime, UTC).isoformat()
            steps.append(Step(path.stem, saved, "Recovered", tuple(study.uploads), len(steps) - 1))
            name = study.name
    return History(key, owner_name(None), name, tuple(steps) or (Step("s-" + "0" * 24, "", "Lost"),))


def _read_history(path: Path) -> History | None:
    try:
        status = path.stat()
        return _history_at(path, status.st_ino, status.st_mtime_ns, status.st_size)
    except FileNotFoundError:
        return None


def history_of(key: str, suffix: str = LIVE) -> History | None:
    return _read_history(folder() / f"{key}{suffix}")


def histories(owner: str | None, suffix: str = LIVE) -> list[History]:
    """This owner's studies, the most recently changed first."""
    found = filter(None, map(_read_history, folder().glob(f"*{suffix}")))
    return sorted((h for h in found if h.belongs_to(owner)), key=lambda h: h.latest.saved, reverse=True)


def write_history(history: History) -> None:
    write_atomically(folder() / f"{history.key}{LIVE}", history.to_bytes())


def write_revision(content: bytes) -> str:
    path = revision_path(revision_id(content))
    if not (path.is_file() and path.read_bytes() == content):
        write_atomically(path, content)
    return path.stem


def extended(history: History, study: Study, study_id: str, what: str, back: int | None = None) -> History:
    step = Step(study_id, now(), what, tuple(study.uploads), len(history.steps) - 1 if back is None else back)
    return replace(history, name=study.name, steps=(*history.steps, step))


def create(study: Study, owner: str | None, what: str) -> str:
    with locked():
        study_id = write_revision(study.to_bytes())
        write_history(extended(History(study.key, owner_name(owner), "", ()), study, study_id, what))
    return study_id


def own_history(key: str, owner: str | None, suffix: str = LIVE) -> History:
    history = next((found for found in histories(ANYBODY, suffix) if found.key == key), None)
    if history is None:
        raise InputError(
            "That study is no longer there. Another tab may have deleted it, or brought it back."
        )
    if not history.belongs_to(owner):
        raise InputError("Only the browser that made a study can change or delete it. Save a copy instead.")
    return history


def revise(key: str, owner: str | None, what: str, change: Callable[[Study], Study]) -> str:
    """Change the latest revision, whichever that is by now."""
    with locked():
        history = own_history(key, owner)
        study = change(read_study(history.latest.id))
        if (study_id := write_revision(study.to_bytes())) != history.latest.id:
            write_history(extended(history, study, study_id, what))
    return study_id


def go_back(key: str, owner: str | None, seen: int, to: int | None = None) -> str:
    """Undo the last step, or return to step `to`. Either is a new step, so nothing is lost by it.

    `seen` is the number of steps that the user saw: a second click, or another tab, must not undo more.
    """
    with locked():
        history = own_history(key, owner)
        steps, undoing = history.steps, to is None
        if undoing and seen != len(steps):
            raise InputError("The study has changed since this page was drawn. Look at its history again.")
        to = history.latest.back if to is None else to
        if not 0 <= to < len(steps):
            raise InputError("There is nothing earlier to go back to.")
        if steps[to].id != history.latest.id:
            undone = next(
                (
                    s.what
                    for s in reversed(steps)
                    if s.back == to and s.id == history.latest.id and not s.what.startswith("Undid")
                ),
                "",
            )
            what = f"Undid: {undone}" if undoing else f"Went back to version {to + 1}"
            study = read_study(steps[to].id)
            write_history(extended(history, study, steps[to].id, what, steps[to].back if undoing else None))
    return steps[to].id


def discard_study(key: str, owner: str | None) -> None:
    with locked():
        write_history(replace(own_history(key, owner), deleted=now()))
        patiently(lambda: os.replace(folder() / f"{key}{LIVE}", folder() / f"{key}{DELETED}"))


def bring_back_study(key: str, owner: str | None) -> None:
    with locked():
        write_history(replace(own_history(key, owner, DELETED), deleted=""))
        remove(folder() / f"{key}{DELETED}")


def purge_study(key: str, owner: str | None) -> History:
    """Remove a deleted study for good."""
    with locked():
        history = own_history(key, owner, DELETED)
        for study_id in history.ids:
            remove(revision_path(study_id))
        remove(folder() / f"{key}{DELETED}")
    _parsed.cache_clear()
    return history


def side_files_of(history: History) -> set[str]:
    """Those that any of its revisions names."""
    names: set[str] = set()
    for study_id in history.ids:
        with suppress(InputError):
            names.update(
                name.decode() for name in re.findall(rb"\bf-[0-9a-f]{24}\b", revision_bytes(study_id))
            )
    return names
