"""Listing and deleting uploads: all on one's own computer, and a browser's own on a shared server."""

from components.server.hosting import guards
from components.server.hosting.visitor import owner
from engine.datasets import Upload, delete_upload, list_uploads


def my_uploads() -> list[Upload]:
    return list_uploads(owner())


def delete_my_upload(dataset_id: str) -> bool:
    """True if the dataset is gone; False if it stays because somebody else also uploaded it."""
    guards.require_writable()
    with guards.storing():
        return delete_upload(dataset_id, owner())
