"""A stored study's prices, built once from its sources."""

from functools import lru_cache
from pathlib import Path

from engine.core.attachments import load_attachment
from engine.datasets import library, uploads
from engine.datasets.claims import is_upload_id
from engine.datasets.studies.building import Built, build
from engine.datasets.studies.store import read_study
from engine.datasets.studies.study import Study
from engine.errors import InputError
from engine.files import home
from engine.panel import Panel

OUTSIDE_FILE = "the file of outside series"


def as_quoted(dataset_id: str) -> Panel:
    """A source's prices, each in its own currency and measure."""
    if is_upload_id(dataset_id):
        return uploads.load_upload(dataset_id, as_quoted=True)
    return library.load_library(dataset_id)


def build_stored(study: Study, study_id: str = "", panels: dict[str, Panel] | None = None) -> Built:
    """`panels` are sources that are at hand already."""
    panels = dict(panels or {})
    for source in study.sources:
        try:
            if source.data not in panels:
                panels[source.data] = as_quoted(source.data)
        except InputError as refusal:
            raise InputError(f"The study's source “{source.label}” cannot be opened. {refusal}") from None
    return build(study, study_id, panels, [(OUTSIDE_FILE, load_attachment(name)) for name in study.outside])


@lru_cache(maxsize=6)
def _built(study_id: str, _home: Path) -> Built:
    return build_stored(read_study(study_id), study_id)


@lru_cache(maxsize=2)
def uncorrected(study_id: str) -> Panel:
    """The study's prices without its corrections and its factors by market."""
    return build_stored(read_study(study_id).changed(amendments=()), study_id).panel


def open_study(study_id: str) -> Built:
    study = read_study(study_id)
    if any(is_upload_id(name) and not uploads.is_stored(name) for name in study.dataset_ids):
        _built.cache_clear()
    return _built(study_id, home())
