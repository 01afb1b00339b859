"""Deleting uploads: first out of sight, from where they can be brought back, and then for good."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from engine.datasets import claims, uploads
from engine.datasets.claims import DELETED, Upload, claim_paths, dataset_path, is_upload_id
from engine.errors import InputError
from engine.files import patiently, remove

ANYBODY = "*"  # as an owner: the computer's own user, to whom everything stored belongs


def _claims(dataset_id: str, owner: str | None, *suffixes: str) -> list[Path]:
    if not owner or not (is_upload_id(dataset_id) or dataset_id == "u-*"):
        return []
    folder = ANYBODY if owner == ANYBODY else claims.owner_name(owner)
    return [path for suffix in suffixes for path in claim_paths(dataset_id, folder, suffix)]


@contextmanager
def _changing(dataset_id: str) -> Iterator[None]:
    try:
        with claims.lock():
            yield
    except OSError as failure:
        raise InputError(
            f"The dataset could not be deleted or moved: {failure.strerror}. Try again."
        ) from None
    uploads.forget(dataset_id)


def _put_away(dataset_id: str) -> None:
    live, away = dataset_path(dataset_id), dataset_path(dataset_id, DELETED)
    if live.is_file() and away.is_file():  # then the live one is a copy without the originals
        remove(live)
    elif live.is_file():
        patiently(lambda: os.replace(live, away))


def _refusal() -> InputError:
    return InputError("Only the browser that uploaded a dataset can delete it.")


def discard_upload(dataset_id: str, owner: str | None) -> bool:
    """Take an upload off a list, undoably. False if it still opens, because somebody else uploaded it too."""
    with _changing(dataset_id):
        own = _claims(dataset_id, owner, ".json")
        if owner == ANYBODY and not own:
            line = next((line for line in uploads.all_uploads() if line.id == dataset_id), None)
            own = [claims.claim_path(uploads.stored_path(dataset_id).stem, None)]
            claims.write_claim(own[0], line or claims.unreadable(dataset_id))
        if not own:
            raise _refusal()
        for path in own:
            line = claims.read_claim(path) or claims.unreadable(dataset_id)
            claims.write_claim(path.with_suffix(DELETED), replace(line, deleted=claims.now()))
        if last := len(own) == len(claim_paths(dataset_id)):
            _put_away(dataset_id)
        for path in own:
            remove(path)
    return last


def discarded_uploads(owner: str | None) -> list[Upload]:
    """The most recently deleted first."""
    lines = filter(None, map(claims.read_claim, _claims("u-*", owner, DELETED)))
    latest = {line.id: line for line in sorted(lines, key=lambda line: line.deleted)}
    return sorted(latest.values(), key=lambda line: line.deleted, reverse=True)


def bring_back_upload(dataset_id: str, owner: str | None) -> None:
    with _changing(dataset_id):
        if not (own := _claims(dataset_id, owner, DELETED)):
            raise InputError("That dataset is not among those that you deleted.")
        for path in own:
            line = claims.read_claim(path) or claims.unreadable(dataset_id)
            claims.write_claim(path.with_suffix(".json"), replace(line, deleted=""))
        if (away := dataset_path(dataset_id, DELETED)).is_file():
            patiently(lambda: os.replace(away, dataset_path(dataset_id)))
        for path in own:
            remove(path)


def delete_upload(dataset_id: str, owner: str | None, *, discarded_before: str | None = None) -> bool:
    """Withdraw an upload for good. True if the dataset is gone; False if somebody else also uploaded it.

    With `discarded_before`, only claims that were put out of sight before that time are withdrawn.
    """
    with _changing(dataset_id):
        own = _claims(dataset_id, owner, DELETED, *([] if discarded_before else [".json"]))
        if discarded_before:
            own = [p for p in own if (line := claims.read_claim(p)) and line.deleted <= discarded_before]
        elif not own and owner == ANYBODY:
            uploads.stored_path(dataset_id)
        elif not own:
            raise _refusal()
        others = {path.suffix for path in _claims(dataset_id, ANYBODY, ".json", DELETED) if path not in own}
        if not others:
            remove(dataset_path(dataset_id))
            remove(dataset_path(dataset_id, DELETED))
        elif others == {DELETED}:
            _put_away(dataset_id)
        for path in own:
            remove(path)
    return not others


def erase_upload(dataset_id: str) -> None:
    """Delete a dataset with everybody's claim to it. Only the computer's own user may be offered this."""
    delete_upload(dataset_id, ANYBODY)
