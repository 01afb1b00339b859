"""The replication zip: data, settings, tables, citations and a script. It also restores its view."""

from components.sharing.replication.opening import FORMAT_VERSION, MANIFEST, reproduce, restore
from components.sharing.replication.packing import build, write

__all__ = ["FORMAT_VERSION", "MANIFEST", "build", "reproduce", "restore", "write"]
