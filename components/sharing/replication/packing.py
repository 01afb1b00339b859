"""Writing a replication zip."""

import io
import json
import textwrap
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict
from functools import partial
from typing import IO, Any

import pandas as pd

from components.frame.blocks import File
from components.frame.outline import Outline, outline, slug
from components.frame.view import View
from components.server.hosting.config import MAX_ARCHIVE_BYTES
from components.server.results import Request, compute, refuse_if_too_long, stored_result
from components.sharing.archives import dated
from components.sharing.downloads import header, numbers_of
from components.sharing.replication.opening import FORMAT_VERSION, MANIFEST
from components.sharing.replication.script import script
from engine.core import attachments, progress
from engine.core.common_settings import PanelSettings
from engine.core.references import bibtex_entries
from engine.core.result import Result
from engine.core.versions import RELEASE, versions
from engine.datasets import export_upload, is_library, load_dataset
from engine.errors import InputError
from engine.export import write_csv
from engine.methods.answer import ANSWER, ANSWER_CHECKS
from engine.panel import Panel

Results = dict[str, tuple[Request, Result]]
Table = tuple[str, Callable[[], pd.DataFrame], Sequence[str]]  # its file, its numbers and its header
LONGEST_CHECKS = 90  # seconds
SPARE_BYTES = 1_000_000  # for the README, the headers and the zip's own directory
MOST_BYTES_A_CELL = 12  # a number of 17 digits, deflated

_README = """\
{question}
Made with One Price {release} ({versions}).

{source}
{paragraphs}
To see the view, drop this zip on the import page of any One Price.
To compute the numbers again, run `oneprice reproduce THIS.zip`, or unpack it and run `python reproduce.py`
where One Price {release} or later is installed. Each table is compared at the precision of its method.

{manifest}   the view, every setting of every analysis, and the versions used
tables/                     each analysis's tables, at full precision
charts/                     the numbers behind each chart of the view, unless it uses a library's prices
data/                       uploaded data; a library dataset is named, not copied, and downloads when needed
data/edits.csv              the corrections and conversions, if there are any
references.bib              the data and the methods
{omissions}"""


def _with_answer(view: View[Any], used: list[tuple[Request, Result]]) -> list[str]:
    """Add the Answer for the view's markets and period to `used`, and return what it says."""
    values = {
        name: text for name, text in view.settings.as_text().items() if name in PanelSettings.model_fields
    }
    progress.report(0.1, "Working out the Answer")
    said = ["The Answer for these markets and dates:"]
    for analysis, (start, stop) in {ANSWER: (0.1, 0.25), ANSWER_CHECKS: (0.25, 0.4)}.items():
        result = next((result for request, result in used if request.analysis is analysis), None)
        try:
            if result is None:
                request = Request(analysis, view.dataset, analysis.resolve(view.dataset, values))
                if (
                    analysis is ANSWER_CHECKS
                    and request.seconds > LONGEST_CHECKS
                    and not stored_result(request)
                ):
                    return [*said, "What would change it is left out: start that on the Answer page first."]
                refuse_if_too_long(request)
                with progress.within(start, stop):
                    used.append((request, result := compute(request)))
        except InputError as refusal:
            return [f"There is no Answer for these prices: {refusal}"]
        said += [*result.notes, *result.table.get("sentence", ()), *result.warnings]
    return list(dict.fromkeys(said))


def _attachments_of(requests: Iterable[Request], view: View[Any]) -> set[str]:
    every = [view.settings, *(request.settings for request in requests)]
    return {
        value
        for settings in every
        for name, value in settings
        if value and settings.role(name) == "attachment" and attachments.is_attachment_id(value)
    }


def _manifest(view: View[Any], results: Results, datasets: dict[str, Panel], attached: set[str]) -> str:
    manifest = {
        "format": FORMAT_VERSION,
        "oneprice": RELEASE,
        "versions": versions(),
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
                "precision": asdict(request.analysis.precision),
            }
            for name, (request, result) in results.items()
        },
    }
    return json.dumps(manifest, indent=2, ensure_ascii=False)


def _prices(dataset: Panel) -> pd.DataFrame:
    goods = [good.to_long().assign(commodity=name) for name, good in dataset.goods.items()]
    return pd.concat(goods) if len(goods) > 1 else dataset.to_long()


def _tables(results: Results, sections: Sequence[Outline], datasets: dict[str, Panel]) -> Iterator[Table]:
    """Those that a referee needs most come first."""
    # Some charts and tables are the prices themselves, which the library's licences do not let us pass on.
    borrowed = any(is_library(name) and not panel.about.simulated for name, panel in datasets.items())
    written = {}
    for name, (request, result) in results.items():
        if not (borrowed and request.analysis.repeats_prices):
            for number, table in enumerate(result.tables.values()):
                written[f"tables/{name}-{number}.csv"] = table
    yield from ((file, table.copy, ()) for file, table in written.items())
    for name, panel in datasets.items():
        if not is_library(name):
            yield f"data/{name}.csv", partial(_prices, panel), ()
    for section in () if borrowed else sections:
        for number, block in enumerate(section.downloads):
            if not isinstance(block, File):
                file = f"charts/{section.index + 1}-{number + 1}-{slug(block.title)}.csv"
                yield file, partial(numbers_of, block), header(section, block.title)


def _write_tables(archive: zipfile.ZipFile, file: IO[bytes], tables: list[Table]) -> list[str]:
    """Returns those that were left out, lest the zip be too large for One Price to take back."""
    left_out = []
    for done, (name, numbers, lines) in enumerate(tables):
        progress.report(0.4 + 0.6 * done / len(tables), f"Writing {name}")
        table = numbers()
        if file.tell() + MOST_BYTES_A_CELL * table.size > MAX_ARCHIVE_BYTES - SPARE_BYTES:
            left_out.append(name)
            continue
        with archive.open(dated(name), "w", force_zip64=True) as member:
            write_csv(member, table, lines)
    return left_out


def _readme(view: View[Any], sections: Sequence[Outline], said: list[str], left_out: list[str]) -> str:
    unfinished = dict.fromkeys(request.analysis.title for section in sections for request in section.awaited)
    omissions = {"not yet computed": unfinished, "the zip would be too large to import": left_out}
    return _README.format(
        question=view.page.question,
        release=RELEASE,
        versions=", ".join(f"{name} {number}" for name, number in versions().items() if name != "oneprice"),
        source=sections[0].source,
        paragraphs="".join(f"\n{textwrap.fill(text, 105)}\n" for text in said),
        manifest=MANIFEST,
        omissions="".join(
            f"\nNot included, because {why}: {'; '.join(what)}.\n" for why, what in omissions.items() if what
        ),
    )


def write(file: IO[bytes], view: View[Any], sections: Sequence[Outline]) -> None:
    final = {r.key: (r, result) for part in sections for r, result in part.used if not result.preliminary}
    used = list(final.values())
    answer = _with_answer(view, used)
    results = {
        f"{n}-{request.analysis.name}": (request, result) for n, (request, result) in enumerate(used, 1)
    }
    requests = {name: request for name, (request, _) in results.items()}
    ids = dict.fromkeys([view.dataset.about.id, *(request.dataset.about.id for request, _ in used)])
    datasets = {name: load_dataset(name) for name in ids}  # as stored: the settings repeat every edit
    attached = _attachments_of(requests.values(), view)
    edited = view.settings.described(view.dataset)
    references = [reference for request, _ in used for reference in request.analysis.references]
    tables = list(_tables(results, sections, datasets))
    if edited.edits:
        tables.insert(0, ("data/edits.csv", partial(pd.DataFrame, map(asdict, edited.edits)), ()))
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(dated(MANIFEST), _manifest(view, results, datasets, attached))
        archive.writestr(dated("reproduce.py"), script(requests, list(datasets), attached))
        abouts = [panel.about for panel in datasets.values()]
        archive.writestr(dated("references.bib"), bibtex_entries(references, abouts))
        for name in datasets:
            if not is_library(name):
                archive.writestr(dated(f"data/{name}.oneprice"), export_upload(name))
        for name in sorted(attached):
            archive.writestr(dated(f"data/{name}"), attachments.load_attachment(name))
        if file.tell() > MAX_ARCHIVE_BYTES - SPARE_BYTES:
            limit = MAX_ARCHIVE_BYTES // 10**6
            raise InputError(f"These datasets' original files would take a zip past its limit of {limit} MB.")
        left_out = _write_tables(archive, file, tables)
        archive.writestr(dated("README.txt"), _readme(view, sections, [*edited.changes, *answer], left_out))


def build(view: View[Any]) -> bytes:
    buffer = io.BytesIO()
    write(buffer, view, [outline(view, index) for index in range(len(view.page.sections))])
    return buffer.getvalue()
