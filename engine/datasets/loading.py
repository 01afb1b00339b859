"""A dataset of any kind by its id: one of the library, an upload or a study."""

from engine.core.progress import report
from engine.datasets import library, uploads
from engine.datasets.archive import panel_from_bytes
from engine.datasets.claims import is_stored, is_upload_id
from engine.datasets.entries import is_library
from engine.datasets.studies import travelling
from engine.datasets.studies.opening import open_study
from engine.datasets.studies.store import read_study
from engine.datasets.studies.study import is_study_id
from engine.errors import InputError
from engine.panel import Panel
from engine.panel.quotes import kept_apart


def load_dataset(dataset_id: str) -> Panel:
    """Library prices are downloaded if need be. Raises InputError if there is no such dataset."""
    if is_study_id(dataset_id):
        return open_study(dataset_id).panel
    return uploads.load_upload(dataset_id) if is_upload_id(dataset_id) else library.load_library(dataset_id)


def library_sources(dataset_id: str) -> list[str]:
    """The library datasets on which a dataset rests, be it one itself."""
    return list(
        filter(is_library, read_study(dataset_id).dataset_ids if is_study_id(dataset_id) else [dataset_id])
    )


def is_ready(dataset_id: str) -> bool:
    """Whether the dataset opens without a download. False for an unknown id or a deleted one."""
    if not is_study_id(dataset_id):
        return library.is_downloaded(dataset_id) or is_stored(dataset_id)
    try:
        return all(map(is_ready, read_study(dataset_id).dataset_ids))
    except InputError:
        return False


def fetch(dataset_id: str) -> None:
    """Make a dataset ready, reporting progress. The InputError of a failure says how to fetch it by hand."""
    load_dataset(dataset_id)
    report(1, "Ready")


def export_dataset(dataset_id: str, originals: bool) -> bytes:
    """An upload or a study as one file. With or without the uploads' original files, it keeps its id."""
    if is_study_id(dataset_id):
        return travelling.export_study(dataset_id, originals)
    return uploads.export_upload(dataset_id, originals)


def import_dataset(content: bytes, owner: str | None) -> str:
    """Check and store what `export_dataset` gave."""
    if travelling.is_study_file(content):
        return travelling.import_study(content, owner)
    return uploads.import_upload(content, owner)


def panel_from_file(content: bytes) -> Panel:
    """The prices in what `export_dataset` gave."""
    if travelling.is_study_file(content):
        return travelling.study_panel(content)
    return kept_apart(panel_from_bytes(content))
