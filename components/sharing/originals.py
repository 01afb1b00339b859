"""The files that an upload was read from. They may hold far more than its link shows, so only whoever
brought them gets them back, and is first told what is in them."""

import io
from contextlib import suppress
from typing import Any

from components.server.hosting.visitor import is_own_computer, owner
from engine.datasets import has_originals, holds_originals, is_study_id, is_upload_id, upload_originals
from engine.datasets.studies.store import read_study

MOST_LISTED = 30


def _uploads_in(dataset_id: str) -> list[str]:
    return list(
        filter(is_upload_id, read_study(dataset_id).uploads if is_study_id(dataset_id) else [dataset_id])
    )


def are_mine(dataset_id: str) -> bool:
    """Whether the dataset has original files, all of which this visitor brought."""
    uploads = list(filter(has_originals, _uploads_in(dataset_id)))
    return bool(uploads) and (is_own_computer() or all(holds_originals(one, owner()) for one in uploads))


def _sheets(content: bytes) -> list[str]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    with suppress(CalamineError):
        if content.startswith((b"PK", b"\xd0\xcf")):
            sheets = CalamineWorkbook.from_filelike(io.BytesIO(content)).sheets_metadata
            return [s.name + ("" if s.visible == SheetVisibleEnum.Visible else " (hidden)") for s in sheets]
    return []


def described(dataset_id: str) -> dict[str, Any]:
    """The visitor's own original files, each with its sheets; nothing for anybody else's."""
    uploads = filter(has_originals, _uploads_in(dataset_id)) if are_mine(dataset_id) else ()
    files = [file for upload in uploads for file in upload_originals(upload).items()]
    listed = [{"name": name, "sheets": _sheets(content)} for name, content in files[:MOST_LISTED]]
    return {"files": listed, "others": len(files) - len(listed)}
