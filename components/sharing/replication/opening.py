"""Opening a replication zip, of any release. Its script is never run."""

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict

from components.link import Address
from components.server.hosting import guards
from components.sharing.archives import Source, opened
from components.sharing.replication.comparison import closing_lines, verdict
from engine.core import attachments
from engine.core.analysis import find_analysis
from engine.core.versions import versions
from engine.datasets import import_upload, load_dataset, panel_from_bytes
from engine.errors import InputError

FORMAT_VERSION = 1
MANIFEST = "oneprice-replication.json"
MAX_STORED_BYTES = 1_000_000_000
MAX_STORED_FILES = 20
_KIND = "replication zip"


def restore(source: Source, owner: str | None) -> Address:
    """Store the zip's uploads and return its view. Its tables are not trusted."""
    with opened(source, MANIFEST, _KIND, FORMAT_VERSION) as (archive, manifest):
        uploads = [f"data/{entry['id']}.oneprice" for entry in manifest["datasets"] if not entry["library"]]
        side_files = [f"data/{name}" for name in manifest["attachments"]]
        size = sum(archive.getinfo(name).file_size for name in uploads + side_files)
        if size > MAX_STORED_BYTES or len(uploads + side_files) > MAX_STORED_FILES:
            raise InputError("This replication zip unpacks to more than One Price accepts.")
        guards.admit_upload(size)
        address = Address.parse(manifest["link"])
        with guards.storing():
            for name in uploads:
                import_upload(archive.read(name), owner)
            for name in side_files:
                attachments.save_attachment(archive.read(name))
        return address


@contextmanager
def _empty_home() -> Iterator[None]:
    before = os.environ.get("ONEPRICE_HOME", "")
    with tempfile.TemporaryDirectory() as empty:
        os.environ["ONEPRICE_HOME"] = empty
        try:
            yield
        finally:
            os.environ["ONEPRICE_HOME"] = before


def reproduce(source: Source) -> Iterator[str]:
    """What reproduce.py prints, from the zip's list of settings alone. Nothing is stored or recalled."""
    with opened(source, MANIFEST, _KIND, FORMAT_VERSION) as (archive, manifest):
        panels = {
            entry["id"]: load_dataset(entry["id"])
            if entry["library"]
            else panel_from_bytes(archive.read(f"data/{entry['id']}.oneprice"))
            for entry in manifest["datasets"]
        }
        side_files = [archive.read(f"data/{name}") for name in manifest["attachments"]]
        wanted = [
            (
                find_analysis(name.partition("-")[2]),
                panels[entry["data"]],
                dict(entry["settings"]),
                {f"{name}-{number}.csv": table for number, table in enumerate(entry["tables"])},
            )
            for name, entry in manifest["analyses"].items()
        ]
        files = (name for name in archive.namelist() if re.fullmatch(r"tables/[^./].*\.csv", name))
        published = {name.removeprefix("tables/"): archive.read(name).decode() for name in files}
        made_with = dict(manifest.get("versions") or {"oneprice": manifest["oneprice"]})
    different = False
    with _empty_home():
        for content in side_files:
            attachments.save_attachment(content)
        for analysis, panel, settings, tables in wanted:
            result = analysis.run(panel, **settings)
            for file, table in tables.items():
                computed = result.to_csv(table) if table in result.tables else None
                line = verdict(file, table, published.get(file), computed, asdict(analysis.precision))
                different |= line.startswith("DIFFERENT")
                yield line
    yield from closing_lines(made_with, versions(), different)
