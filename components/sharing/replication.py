"""The replication zip: data, settings, tables, citations and a script. It also restores its view."""

import io
import json
import zipfile
import zlib
from collections.abc import Iterable
from typing import Any

from components.frame.blocks import File
from components.frame.outline import outline, slug
from components.frame.view import View
from components.link import Address
from components.server.hosting import guards
from components.server.results import Request
from components.sharing.downloads import header, numbers_of, release
from components.sharing.snippets import python_call
from engine.core import attachments
from engine.core.references import bibtex_entries
from engine.core.result import Result
from engine.datasets import export_upload, import_upload, is_library
from engine.errors import InputError
from engine.export import to_csv

FORMAT_VERSION = 1
MANIFEST = "oneprice-replication.json"
MAX_UNPACKED_BYTES = 700_000_000

_README = """\
{question}
Made with One Price {release}.

{source}

To see the view, drop this zip, unopened, on the import page of any One Price.
To compute the numbers again, unpack it and run `python reproduce.py` where One Price is installed.

{manifest}   the view, and every setting of every analysis
tables/                     each analysis's tables, at full precision
charts/                     the numbers behind each chart of the view, unless it uses a library's prices
data/                       uploaded data; a library dataset is named, not copied, and downloads when needed
references.bib              the data and the methods
{unfinished}"""

_SCRIPT = '''\
"""Computes each table again, writes it to reproduced/, and compares it with the one in tables/."""

import sys
from pathlib import Path

import pandas as pd

import engine

HERE = Path(__file__).parent
{loads}
results = {{
{calls}
}}

(HERE / "reproduced").mkdir(exist_ok=True)
different = 0
for name, result in results.items():
    for number, table_name in enumerate(result.tables):
        file = f"{{name}}-{{number}}.csv"
        (HERE / "reproduced" / file).write_text(result.to_csv(table_name), encoding="utf-8")
        if not (HERE / "tables" / file).exists():  # it repeats a library's prices
            print("written  ", file, table_name)
            continue
        try:
            tables = [pd.read_csv(HERE / folder / file) for folder in ("reproduced", "tables")]
            pd.testing.assert_frame_equal(*tables, rtol=1e-6, atol=1e-9)
            print("same     ", file, table_name)
        except AssertionError as difference:
            different += 1
            print("DIFFERENT", file, table_name, difference)
sys.exit(1 if different else 0)
'''


def _attachments_of(requests: Iterable[Request], view: View[Any]) -> set[str]:
    every = [view.settings, *(request.settings for request in requests)]
    return {
        value
        for settings in every
        for name, value in settings
        if value and settings.role(name) == "attachment"
    }


def _script(results: dict[str, tuple[Request, Result]], dataset_ids: list[str], attached: set[str]) -> str:
    loads = [
        f"data{n} = engine.load({name!r})"
        if is_library(name)
        else f"data{n} = engine.load(HERE / 'data/{name}.oneprice')"
        for n, name in enumerate(dataset_ids)
    ]
    calls = []
    for name, (request, _) in results.items():
        call = python_call(request, f"data{dataset_ids.index(request.dataset.about.id)}")
        for attachment in attached:
            call = call.replace(f"={attachment!r}", f"=HERE / 'data/{attachment}'")
        calls.append(f"    {name!r}: {call},")
    return _SCRIPT.format(loads="\n".join(loads), calls="\n".join(calls))


def build(view: View[Any]) -> bytes:
    sections = [outline(view, index) for index in range(len(view.page.sections))]
    final = {
        r.key: (r, result) for section in sections for r, result in section.used if not result.preliminary
    }
    results = {
        f"{n}-{request.analysis.name}": (request, result)
        for n, (request, result) in enumerate(final.values(), 1)
    }
    requests = [request for request, _ in results.values()]
    datasets = {panel.about.id: panel for panel in [view.dataset, *(request.dataset for request in requests)]}
    attached = _attachments_of(requests, view)
    manifest = {
        "format": FORMAT_VERSION,
        "oneprice": release(),
        "link": str(view.pinned),
        "datasets": [
            {
                "id": name,
                "library": is_library(name),
                "fingerprint": panel.fingerprint,
                "citation": panel.about.citation,
            }
            for name, panel in datasets.items()
        ],
        "attachments": sorted(attached),
        "analyses": {
            name: {
                "data": request.dataset.about.id,
                "settings": dict(result.settings),
                "tables": list(result.tables),
            }
            for name, (request, result) in results.items()
        },
    }
    unfinished = dict.fromkeys(request.analysis.title for section in sections for request in section.awaited)
    files: dict[str, str | bytes] = {
        MANIFEST: json.dumps(manifest, indent=2, ensure_ascii=False),
        "README.txt": _README.format(
            question=view.page.question,
            release=release(),
            source=sections[0].source,
            manifest=MANIFEST,
            unfinished=f"\nNot included, because not yet computed: {'; '.join(unfinished)}.\n"
            if unfinished
            else "",
        ),
        "reproduce.py": _script(results, list(datasets), attached),
        "references.bib": bibtex_entries(
            [reference for request in requests for reference in request.analysis.references],
            [panel.about for panel in datasets.values()],
        ),
    }
    for name, panel in datasets.items():
        if not is_library(name):
            files[f"data/{name}.oneprice"] = export_upload(name)
            files[f"data/{name}.csv"] = to_csv(panel.to_long())
    files |= {f"data/{attachment}": attachments.load_attachment(attachment) for attachment in attached}
    # Some charts and tables are the prices themselves, which the library's licences do not let us pass on.
    borrowed = any(is_library(name) and not panel.about.simulated for name, panel in datasets.items())
    for name, (request, result) in results.items():
        for number, table in enumerate(result.tables):
            if not (borrowed and request.analysis.repeats_prices):
                files[f"tables/{name}-{number}.csv"] = result.to_csv(table)
    for section in () if borrowed else sections:
        for number, block in enumerate(section.downloads):
            if not isinstance(block, File):
                name = f"charts/{section.index + 1}-{number + 1}-{slug(block.title)}.csv"
                files[name] = to_csv(numbers_of(block), header(section, block.title))
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def is_replication_zip(content: bytes) -> bool:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return MANIFEST in archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return False


def restore(content: bytes, owner: str) -> Address:
    """Store the zip's uploads and return its view. Its tables and script are neither trusted nor run."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if archive.getinfo(MANIFEST).file_size > 5_000_000:
                raise ValueError("its list of contents is too long")
            manifest = json.loads(archive.read(MANIFEST))
            if manifest["format"] > FORMAT_VERSION:
                raise InputError("This replication zip was made by a newer One Price. Upgrade to open it.")
            uploads = [
                f"data/{entry['id']}.oneprice" for entry in manifest["datasets"] if not entry["library"]
            ]
            side_files = [f"data/{name}" for name in manifest["attachments"]]
            size = sum(archive.getinfo(name).file_size for name in uploads + side_files)
            if size > MAX_UNPACKED_BYTES or len(uploads + side_files) > 20:
                raise InputError("This replication zip unpacks to more than One Price accepts.")
            guards.admit_upload(size)
            address = Address.parse(manifest["link"])
            with guards.storing():
                for name in uploads:
                    import_upload(archive.read(name), owner)
                for name in side_files:
                    attachments.save_attachment(archive.read(name))
            return address
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        RuntimeError,
        KeyError,
        TypeError,
        ValueError,
        AttributeError,
    ) as fault:
        raise InputError(
            f"This replication zip is damaged ({fault}). Ask its author for a new one."
        ) from None
