"""Datasets by id: the library, the simulated example and stored uploads."""

from engine.datasets.archive import panel_from_bytes, panel_to_bytes
from engine.datasets.entries import Entry, SourceFile, catalogue, is_library
from engine.datasets.loading import fetch, is_ready, load_dataset
from engine.datasets.uploads import (
    Upload,
    all_uploads,
    delete_upload,
    erase_upload,
    export_upload,
    has_originals,
    import_upload,
    is_upload_id,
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
    "export_upload",
    "fetch",
    "has_originals",
    "import_upload",
    "is_library",
    "is_ready",
    "is_upload_id",
    "list_uploads",
    "load_dataset",
    "panel_from_bytes",
    "panel_to_bytes",
    "save_upload",
    "upload_options",
    "upload_originals",
]
