"""Side files that a setting refers to, such as covariates, stored under a digest of their content."""

import hashlib
import re
from pathlib import Path

from engine.errors import InputError
from engine.files import home, remove, write_atomically

MAX_BYTES = 100_000_000  # as for any file: maps are large
_ID = re.compile(r"f-[0-9a-f]{24}")


def is_attachment_id(text: str) -> bool:
    return _ID.fullmatch(text) is not None


def _path(attachment_id: str) -> Path:
    return home() / "attachments" / attachment_id


def save_attachment(content: bytes) -> str:
    if not content or len(content) > MAX_BYTES:
        raise InputError(f"The file must hold something, and at most {MAX_BYTES // 10**6} MB.")
    attachment_id = "f-" + hashlib.sha256(content).hexdigest()[:24]
    write_atomically(_path(attachment_id), content)
    return attachment_id


def load_attachment(attachment_id: str) -> bytes:
    if not is_attachment_id(attachment_id) or not _path(attachment_id).is_file():
        raise InputError(f"The file “{attachment_id}” is not stored here. Upload it again.")
    return _path(attachment_id).read_bytes()


def attachment_size(attachment_id: str) -> int:
    """In bytes; 0 if it is not stored here."""
    return _path(attachment_id).stat().st_size if _path(attachment_id).is_file() else 0


def remove_attachment(attachment_id: str) -> None:
    if is_attachment_id(attachment_id):
        remove(_path(attachment_id))
