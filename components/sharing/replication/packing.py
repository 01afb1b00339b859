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
from components.frame.outline import Outline, outline
from components.frame.view import View
from components.server.hosting.config import MAX_ARCHIVE_BYTES
from components.server.results import Request, compute, refuse_if_too_long, stored_result
from components.sharing.archives import dated
from components.sharing.downloads import header, numbers_of
from components.sharing.names import block_names, file_words
from components.sharing.replication.comparison import column_means, prices_digest
from components.sharing.replication.opening import FORMAT_VERSION, MANIFEST
from components.sharing.replication.script import script
from engine.core import attachments, progress
from engine.core.common_settings import PanelSettings
from engine.core.references import bibtex_entries
from engine.core.result import Result
from engine.core.versions import RELEASE, versions
from engine.datasets import export_dataset, is_library, library_sources, load_dataset, simulated
from engine.errors import InputError
from engine.export import to_csv, write_csv
from engine.methods.answer import ANSWER
from engine.panel import Panel

Results = dict[str, tuple[Request, Result]]
Part = tuple[str, Outline]  # a section, after the label of its exhibit if it has one
Table = tuple[str, Callable[[], pd.DataFrame], Sequence[str]]  # its file, its numbers and its header
LONGEST_CHECKS = 90  # seconds
ESTIMATES = 50  # rows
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
data/                       uploaded prices{originals}; a library dataset is only named
data/edits.csv              the corrections and conversions, if there are any
references.bib              the data and the methods
{omissions}"""


def _with_answer(view: View[Any], used: list[tuple[Request, Result]]) -> list[str]:
    """Add the Answer for the view's markets and period to `used`, and return what it says."""
    values = {
        name: text for name, text in view.settings.as_text().items() if name in PanelSettings.model_fields
    }
    progress.report(0.1, "Working out the Answer")
    ungraded = []
    try:
        request = Request(ANSWER, view.dataset, ANSWER.resolve(view.dataset, values))
        if request.seconds > LONGEST_CHECKS and not stored_result(request):
            request = Request(ANSWER, view.dataset, request.settings.replace(grade=False))
            ungraded = ["What would change it is left out: start that on the Answer page first."]
        refuse_if_too_long(request)
        with progress.within(0.1, 0.4):
            result = compute(request)
    except InputError as refusal:
        return [f"There is no Answer for these prices: {refusal}"]
    if all(other.key != request.key for other, _ in used):
        used.append((request, result))
    said = [*result.notes, *result.table.sentence, *result.warnings, *ungraded]
    return ["The Answer for these markets and dates:", *dict.fromkeys(said)]


def _attachments_of(requests: Iterable[Request], sections: Sequence[Outline]) -> set[str]:
    every = [*(section.view.settings for section in sections), *(request.settings for request in requests)]
    return {
        value
        for settings in every
        for name, value in settings
        if value and settings.role(name) == "attachment" and attachments.is_attachment_id(value)
    }


def _is_borrowed(dataset_id: str) -> bool:
    """Whether it holds prices that the library's licences do not let us pass on."""
    return any(source != simulated.ID for source in library_sources(dataset_id))


def _repeats_prices(request: Request, table: pd.DataFrame) -> bool:
    """Of such an analysis, only a short table of estimates cannot be the prices over again."""
    by_date = "date" in table or len(table) > max(ESTIMATES, len(request.dataset.markets))
    return by_date and request.analysis.repeats_prices and _is_borrowed(request.dataset.about.id)


def _withheld(name: str, request: Request, result: Result) -> dict[str, str]:
    """The name of each table that is left out, by its file."""
    tables = enumerate(result.tables.items())
    return {f"{name}-{n}.csv": title for n, (title, table) in tables if _repeats_prices(request, table)}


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
                "prices": prices_digest(panel),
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
                "left_out": {
                    file: column_means(to_csv(result.tables[title]))
                    for file, title in _withheld(name, request, result).items()
                },
            }
            for name, (request, result) in results.items()
        },
    }
    return json.dumps(manifest, indent=2, ensure_ascii=False)


def _prices(dataset: Panel) -> pd.DataFrame:
    goods = [good.to_long().assign(commodity=name) for name, good in dataset.goods.items()]
    return pd.concat(goods) if len(goods) > 1 else dataset.to_long()


def _tables(results: Results, parts: Sequence[Part], datasets: dict[str, Panel]) -> Iterator[Table]:
    """Those that a referee needs most come first."""
    for name, (request, result) in results.items():
        for number, table in enumerate(result.tables.values()):
            if not _repeats_prices(request, table):
                yield f"tables/{name}-{number}.csv", table.copy, ()
    for name, panel in datasets.items():
        if not is_library(name) and not _is_borrowed(name):
            yield f"data/{name}.csv", partial(_prices, panel), ()
    for label, section in parts:
        if not any(_is_borrowed(about.id) for about in section.abouts):
            prefix = f"charts/{file_words(label) + '-' if label else ''}{section.index + 1}"
            for block, name in zip(section.downloads, block_names(section), strict=True):
                if not isinstance(block, File):
                    yield f"{prefix}-{name}.csv", partial(numbers_of, block), header(section, block.title)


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


def _readme(
    sections: Sequence[Outline], results: Results, said: list[str], too_large: list[str], originals: bool
) -> str:
    unfinished = dict.fromkeys(request.analysis.title for section in sections for request in section.awaited)
    withheld = [
        f"tables/{file} ({request.analysis.title}: {title})"
        for name, (request, result) in results.items()
        for file, title in _withheld(name, request, result).items()
    ]
    omissions = {
        "not yet computed": unfinished,
        "the zip would be too large to import": too_large,
        "they repeat a library's prices (reproducing rebuilds and checks them)": withheld,
    }
    return _README.format(
        question=sections[0].view.page.question,
        originals=" and the files that they came from" if originals else "",
        release=RELEASE,
        versions=", ".join(f"{name} {number}" for name, number in versions().items() if name != "oneprice"),
        source=sections[0].source,
        paragraphs="".join(f"\n{textwrap.fill(text, 105, break_on_hyphens=False)}\n" for text in said),
        manifest=MANIFEST,
        omissions="".join(
            f"\nNot included, because {why}:\n  " + "\n  ".join(what) + "\n"
            for why, what in omissions.items()
            if what
        ),
    )


def write(file: IO[bytes], parts: Sequence[Part], *, originals: bool = False) -> None:
    """The zip reopens the first part's view. `originals` is only for whoever uploaded the files."""
    sections = [section for _, section in parts]
    view = sections[0].view
    final = {r.key: (r, result) for part in sections for r, result in part.used if not result.preliminary}
    used = list(final.values())
    answer = _with_answer(view, used)
    results = {
        f"{n}-{request.analysis.name}": (request, result) for n, (request, result) in enumerate(used, 1)
    }
    requests = {name: request for name, (request, _) in results.items()}
    ids = dict.fromkeys([view.dataset.about.id, *(about.id for part in sections for about in part.abouts)])
    datasets = {name: load_dataset(name) for name in ids}  # as stored: the settings repeat every edit
    attached = _attachments_of(requests.values(), sections)
    edited = view.settings.described(view.dataset)
    references = [reference for request, _ in used for reference in request.analysis.references]
    tables = list(_tables(results, parts, datasets))
    if edited.edits:
        tables.insert(0, ("data/edits.csv", partial(pd.DataFrame, map(asdict, edited.edits)), ()))
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(dated(MANIFEST), _manifest(view, results, datasets, attached))
        archive.writestr(dated("reproduce.py"), script(requests, list(datasets), attached))
        abouts = [panel.about for panel in datasets.values()]
        archive.writestr(dated("references.bib"), bibtex_entries(references, abouts))
        for name in datasets:
            if not is_library(name):
                own = name == view.dataset.about.id  # a second dataset may be somebody else's
                archive.writestr(dated(f"data/{name}.oneprice"), export_dataset(name, originals and own))
        for name in sorted(attached):
            archive.writestr(dated(f"data/{name}"), attachments.load_attachment(name))
        if file.tell() > MAX_ARCHIVE_BYTES - SPARE_BYTES:
            limit = MAX_ARCHIVE_BYTES // 10**6
            raise InputError(f"These datasets' original files would take a zip past its limit of {limit} MB.")
        too_large = _write_tables(archive, file, tables)
        readme = _readme(sections, results, [*edited.changes, *answer], too_large, originals)
        archive.writestr(dated("README.txt"), readme)


def build(view: View[Any], *, originals: bool = False) -> bytes:
    buffer = io.BytesIO()
    write(buffer, [("", outline(view, n)) for n in range(len(view.page.sections))], originals=originals)
    return buffer.getvalue()
