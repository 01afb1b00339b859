"""Listing and deleting uploads and studies: all on one's own computer, a browser's own on a shared server.

What is deleted can be brought back for 30 days. An upload is named by its id, and a study by its key.
"""

from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from components.server.cache import shared_cache
from components.server.hosting import guards, staging
from components.server.hosting.visitor import acting_owner, is_own_computer, owner
from components.server.jobs import board
from components.sharing import short_links
from engine.core import kept
from engine.core.attachments import remove_attachment
from engine.core.dataset_settings import DatasetSettings
from engine.core.wording import count, listed
from engine.datasets import (
    Upload,
    all_uploads,
    catalogue,
    deleting,
    is_ready,
    is_upload_id,
    list_uploads,
    load_dataset,
)
from engine.datasets.archive import Stored, unpack
from engine.datasets.claims import DELETED, dataset_path
from engine.datasets.deleting import ANYBODY
from engine.datasets.studies import store
from engine.errors import InputError
from engine.methods import find_analysis
from engine.panel import Panel

KEPT_DAYS = 30


def my_uploads() -> list[Upload]:
    return all_uploads() if is_own_computer() else list_uploads(owner())


def my_studies() -> list[store.History]:
    return store.histories(acting_owner())


def studies_using(dataset_id: str) -> list[store.History]:
    """Anybody's, in any of their versions."""
    return [h for h in store.histories(ANYBODY) if any(dataset_id in step.uploads for step in h.steps)]


def what_would_break(dataset_id: str, asking: str) -> str:
    """A sentence on the studies that need an upload; empty if none does. Others' studies are not named."""
    users = studies_using(dataset_id)
    names = [
        f"{'' if dataset_id in h.latest.uploads else 'earlier versions of '}the study “{h.name}”"
        for h in users
        if h.belongs_to(asking)
    ]
    if others := len(users) - len(names):
        names.append(f"{count(others, 'study', 'studies')} of other people")
    return f"It is a source of {listed(names)}, which will not open without it." if users else ""


def delete(name: str, despite: int = 0) -> str:
    """Put an upload or a study out of sight. `despite` is how many studies the user was told depend on it."""
    guards.require_writable()
    if not is_upload_id(name):
        history = store.own_history(name, acting_owner())
        store.discard_study(name, acting_owner())
        _drop_derived(history.ids)
        return f"“{history.name}” was deleted. Its sources stay."
    upload = next((upload for upload in my_uploads() if upload.id == name), None)
    if upload is None:
        raise InputError(
            "That dataset is not on your list. Only the browser that uploaded one can delete it."
        )
    if len(studies_using(name)) > despite:
        raise InputError(
            f"{what_would_break(name, acting_owner())} Reload this page to delete it all the same."
        )
    if not deleting.discard_upload(name, acting_owner()):
        return "It is off your list. Somebody else uploaded the same dataset, so links to it still work."
    _drop_derived([name, *_revisions_using(name)])
    return f"“{upload.label}” was deleted."


def bring_back(name: str) -> str:
    guards.require_writable()
    (deleting.bring_back_upload if is_upload_id(name) else store.bring_back_study)(name, acting_owner())
    return "It is back, and its links work again."


def purge(name: str) -> str:
    """Remove for good what was deleted."""
    guards.require_writable()
    if not is_upload_id(name):
        _purge_study(name, acting_owner())
    elif name in (upload.id for upload in deleting.discarded_uploads(acting_owner())):
        _purge_upload(name, acting_owner(), datetime.now(UTC).isoformat())
    else:
        raise InputError("That dataset is not among those that you deleted.")
    return "It is gone for good."


def purge_expired() -> None:
    before = (datetime.now(UTC) - timedelta(days=KEPT_DAYS)).isoformat()
    for upload in deleting.discarded_uploads(ANYBODY):
        if upload.deleted and upload.deleted <= before:
            _purge_upload(upload.id, ANYBODY, before)
    for history in store.histories(ANYBODY, DELETED):
        if history.deleted and history.deleted <= before:
            _purge_study(history.key, ANYBODY)


def erase(dataset_id: str) -> None:
    """Delete an upload or a study at once and for good, whoever made it."""
    guards.require_writable()
    if not is_upload_id(dataset_id):
        store.discard_study(key := store.read_study(dataset_id).key, ANYBODY)
        _purge_study(key, ANYBODY)
    elif needed := what_would_break(dataset_id, ANYBODY):
        raise InputError(f"{needed} Delete the study first, or delete the dataset under Your work.")
    else:
        _purge_upload(dataset_id, ANYBODY, None)


def _revisions_using(dataset_id: str) -> list[str]:
    histories = [*store.histories(ANYBODY), *store.histories(ANYBODY, DELETED)]
    return [step.id for history in histories for step in history.steps if dataset_id in step.uploads]


def _as_stored(dataset_id: str) -> Stored | None:
    for suffix in (".zip", DELETED):
        with suppress(OSError, InputError), dataset_path(dataset_id, suffix).open("rb") as file:
            return unpack(file)
    return None  # a damaged dataset can still be deleted


def _purge_upload(dataset_id: str, asking: str, discarded_before: str | None) -> None:
    with guards.turn(), guards.storing():
        stored = _as_stored(dataset_id)
        if not deleting.delete_upload(dataset_id, asking, discarded_before=discarded_before):
            return
        _drop_derived(ids := [dataset_id, *_revisions_using(dataset_id)])
        for name in ids:
            short_links.drop_links_to(name)
        if stored:
            staging.drop_copies_of(list(stored.originals.values()))
        _drop_fits([dataset_id], stored.panel if stored else None)


def _purge_study(key: str, asking: str) -> None:
    with guards.turn(), guards.storing():
        side_files = store.side_files_of(store.own_history(key, asking, DELETED))
        ids = store.purge_study(key, asking).ids
        _drop_derived(ids)
        for name in ids:
            short_links.drop_links_to(name)
        _drop_fits(ids, None)
        for history in (*store.histories(ANYBODY), *store.histories(ANYBODY, DELETED)) if side_files else ():
            side_files -= store.side_files_of(history)
        for name in side_files:
            remove_attachment(name)


def _drop_derived(dataset_ids: Iterable[str]) -> None:
    """Their jobs, which this cancels, and every cached result, page and file."""
    from components.server import exporting

    for dataset_id in dict.fromkeys(dataset_ids):
        for order in board.orders():
            if dataset_id == order.task.dataset or dataset_id in order.task.export:
                board.withdraw_order(order.key)
        for key in shared_cache().forget(dataset_id):
            exporting.drop(key)


def _drop_fits(dataset_ids: list[str], prices: Panel | None) -> None:
    """A fit stays if other data gave it too, as the same prices under another title do."""
    unnamed = [path for path in kept.kept_paths() if not kept.made_from(path.stem)]
    fits = [*kept.forget_datasets(dataset_ids), *(_fits_of(prices, unnamed) if prices else ())]
    others = [upload.id for upload in all_uploads()] + [e.id for e in catalogue() if fits and is_ready(e.id)]
    for other in others:
        with suppress(InputError):
            shared = _fits_of(load_dataset(other), fits) if fits else []
            fits = [path for path in fits if path not in shared]
    for path in fits:
        kept.remove_kept(path.stem)


def _fits_of(dataset: Panel, paths: list[Path]) -> list[Path]:
    """Earlier releases' fits do not name their data, but each one's own name is a digest of that data."""
    fits = []
    for path in paths:
        with suppress(InputError):
            if header := kept.read_header(path):
                analysis, settings = find_analysis(header["analysis"]), header["settings"]
                edits = {
                    name: text for name, text in settings.items() if name in DatasetSettings.model_fields
                }
                panel = DatasetSettings.parse(edits).edited(dataset)
                labels = {analysis.kept or "", *map(str, range(1, 20))}
                if any(kept.kept_key(analysis.name, label, panel, settings) == path.stem for label in labels):
                    fits.append(path)
    return fits
