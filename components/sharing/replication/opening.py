"""Opening a replication zip, of any release. Its script is never run."""

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from functools import partial
from pathlib import Path

from components.link import Address
from components.server.hosting import guards
from components.sharing.archives import Source, opened
from components.sharing.replication.comparison import changed_data, check, closing_lines
from engine.core import attachments
from engine.core.versions import versions
from engine.core.wording import count
from engine.datasets import import_dataset, load_dataset, panel_from_file
from engine.errors import InputError
from engine.files import write_atomically
from engine.methods import find_analysis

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
                # Where the study is somebody else's already, its copy has another id.
                named, stored = Path(name).stem, import_dataset(archive.read(name), owner)
                address = address.changed(
                    {key: stored for key, text in address.parameters.items() if text == named}
                )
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


def reproduce(source: Source, folder: Path | None = None, *, every_table: bool = False) -> Iterator[str]:
    """What reproduce.py prints, from the zip's list of settings alone. Nothing is stored or recalled.

    The tables that the zip left out, or every table, are written to `folder`.
    """
    with opened(source, MANIFEST, _KIND, FORMAT_VERSION) as (archive, manifest):
        panels = {
            entry["id"]: load_dataset(entry["id"])
            if entry["library"]
            else panel_from_file(archive.read(f"data/{entry['id']}.oneprice"))
            for entry in manifest["datasets"]
        }
        changed = list(changed_data(manifest["datasets"], list(panels.values())))
        side_files = [archive.read(f"data/{name}") for name in manifest["attachments"]]
        wanted = []
        for name, entry in manifest["analyses"].items():
            number, _, title = name.partition("-")
            analysis = find_analysis(title)
            compute = partial(analysis.run, panels[entry["data"]], **entry["settings"])
            entry = {**entry, "tables": list(entry["tables"]), "precision": asdict(analysis.precision)}
            wanted.append((f"{int(number)}-{analysis.name}", entry, compute))
        files = (name for name in archive.namelist() if re.fullmatch(r"tables/[^./].*\.csv", name))
        published = {name.removeprefix("tables/"): archive.read(name).decode() for name in files}
        made_with = dict(manifest.get("versions") or {"oneprice": manifest["oneprice"]})
    yield from changed
    different, written = bool(changed), 0
    with _empty_home():
        for content in side_files:
            attachments.save_attachment(content)
        for name, entry, compute in wanted:
            for file, csv, line in check(name, entry, published, compute):
                if folder and csv and (every_table or file not in published):
                    write_atomically(folder / file, csv.encode())
                    written += 1
                different |= line.startswith("DIFFERENT")
                yield line
    if written:
        yield f"Wrote {count(written, 'table')} to {folder}"
    yield from closing_lines(made_with, versions(), different)
