"""Listing and deleting uploads: all on one's own computer, and a browser's own on a shared server."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from components.server.cache import shared_cache
from components.server.hosting import guards, staging
from components.server.hosting.visitor import is_own_computer, owner
from components.server.jobs import board
from components.sharing import short_links
from engine.core.analysis import find_analysis
from engine.core.dataset_settings import DatasetSettings
from engine.core.kept import kept_key, kept_path, kept_paths, read_header
from engine.datasets import (
    Upload,
    all_uploads,
    catalogue,
    delete_upload,
    erase_upload,
    is_ready,
    list_uploads,
    load_dataset,
    upload_originals,
)
from engine.errors import InputError
from engine.files import remove
from engine.panel import Panel


def my_uploads() -> list[Upload]:
    return all_uploads() if is_own_computer() else list_uploads(owner())


def delete_my_upload(dataset_id: str) -> bool:
    """True if the dataset is gone; False if it stays because somebody else also uploaded it."""
    if is_own_computer():
        return erase(dataset_id)
    if dataset_id not in (upload.id for upload in list_uploads(owner())):
        raise InputError("Only the browser that uploaded a dataset can delete it.")
    return _delete(dataset_id, lambda: delete_upload(dataset_id, owner()))


def erase(dataset_id: str) -> bool:
    """Delete an upload, whoever made it."""

    def erase_all_claims() -> bool:
        erase_upload(dataset_id)
        return True

    return _delete(dataset_id, erase_all_claims)


def _delete(dataset_id: str, delete_dataset: Callable[[], bool]) -> bool:
    guards.require_writable()
    with guards.turn(), guards.storing():
        originals, fits = [], []
        with suppress(InputError):  # a damaged dataset can still be deleted
            fits = _fits_of(load_dataset(dataset_id), kept_paths())
            originals = list(upload_originals(dataset_id).values())
        if not delete_dataset():
            return False
        _drop_derived(dataset_id)
        staging.drop_copies_of(originals)
        short_links.drop_links_to(dataset_id)
        for path in _unshared(fits):
            remove(path)
    return True


def _drop_derived(dataset_id: str) -> None:
    """Its jobs, which this cancels, and every cached result, page and file."""
    from components.server import exporting

    for order in board.orders():
        if dataset_id == order.task.dataset or dataset_id in order.task.export:
            board.withdraw_order(order.key)
    for key in shared_cache().forget(dataset_id):
        exporting.drop(key)


def _fits_of(dataset: Panel, paths: list[Path]) -> list[Path]:
    """A kept fit does not name its data, but its own name is a digest of its data and settings."""
    fits = []
    for path in paths:
        with suppress(InputError):
            if header := read_header(path):
                analysis, settings = find_analysis(header["analysis"]), header["settings"]
                edits = {
                    name: text for name, text in settings.items() if name in DatasetSettings.model_fields
                }
                panel = DatasetSettings.parse(edits).edited(dataset)
                labels = {analysis.kept or "", *map(str, range(1, 20))}  # earlier releases' too
                if any(
                    kept_path(kept_key(analysis.name, label, panel, settings)) == path for label in labels
                ):
                    fits.append(path)
    return fits


def _unshared(fits: list[Path]) -> list[Path]:
    """The same prices under another title have the same fits, which must stay."""
    others = [upload.id for upload in all_uploads()] + [
        entry.id for entry in catalogue() if is_ready(entry.id)
    ]
    for other in others:
        if not fits:
            break
        with suppress(InputError):
            shared = _fits_of(load_dataset(other), fits)
            fits = [path for path in fits if path not in shared]
    return fits
