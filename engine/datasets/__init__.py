"""Datasets by id: the library, the simulated example, stored uploads and studies."""

from engine.datasets.archive import panel_from_bytes, panel_to_bytes
from engine.datasets.claims import Upload, is_upload_id
from engine.datasets.deleting import delete_upload, erase_upload
from engine.datasets.entries import Entry, SourceFile, catalogue, is_library
from engine.datasets.loading import (
    export_dataset,
    fetch,
    import_dataset,
    is_ready,
    library_sources,
    load_dataset,
    panel_from_file,
)
from engine.datasets.studies.study import is_study_id
from engine.datasets.uploads import (
    all_uploads,
    export_upload,
    has_originals,
    holds_originals,
    import_upload,
    list_uploads,
    save_upload,
    upload_options,
    upload_originals,
)

__all__ = [
    "Entry",
    "SourceFile",
    "Upload",
    "all_uploads",
    "catalogue",
    "delete_upload",
    "erase_upload",
    "export_dataset",
    "export_upload",
    "fetch",
    "has_originals",
    "holds_originals",
    "import_dataset",
    "import_upload",
    "is_library",
    "is_ready",
    "is_study_id",
    "is_upload_id",
    "library_sources",
    "list_uploads",
    "load_dataset",
    "panel_from_bytes",
    "panel_from_file",
    "panel_to_bytes",
    "save_upload",
    "upload_options",
    "upload_originals",
]
