"""The numbers behind a chart or table, with their source and settings."""

import re
from importlib.metadata import PackageNotFoundError, version

import pandas as pd

from components.frame.blocks import Chart, File, Table
from components.frame.outline import Outline, slug
from components.frame.rendering import settings_line
from engine import export
from engine.errors import InputError

GONE = "That download is not part of this view, or its result is not ready. Reload the page and try again."


def release() -> str:
    try:
        return version("oneprice")
    except PackageNotFoundError:
        return "(uninstalled checkout)"


def header(section: Outline, title: str) -> list[str]:
    lines = [
        title,
        section.source,
        *(
            f"Dataset: {about.title}" + (f", in {about.unit}" if about.unit else "")
            for about in section.abouts
        ),
        *(f"Cite the data as: {about.citation}" for about in section.abouts if about.citation),
        f"Settings: {settings_line(section.view)}",
        f"View: {section.view.pinned} in One Price {release()}",
        *(f"Method: {reference}" for request, _ in section.used for reference in request.analysis.references),
        *(f"Note: {note}" for _, result in section.used for note in result.notes),
        *(f"Warning: {warning}" for _, result in section.used for warning in result.warnings),
    ]
    return list(dict.fromkeys(filter(None, lines)))


def numbers_of(block: Chart | Table) -> pd.DataFrame:
    return block.table if isinstance(block.table, pd.DataFrame) else block.table()


def download(section: Outline, item: str, extension: str) -> tuple[str, bytes]:
    """The name and content of a block's file (`item` is its number) or a result's table (`r0-1`)."""
    parts = re.fullmatch(r"r([0-9]{1,3})-([0-9]{1,3})|([0-9]{1,3})", item)
    if not parts:
        raise InputError(GONE)
    try:
        found = section.downloads[int(parts[3])] if parts[3] else section.used[int(parts[1])]
        named = [] if parts[3] else [list(section.used[int(parts[1])][1].tables.items())[int(parts[2])]]
    except IndexError:
        raise InputError(GONE) from None
    if isinstance(found, File):
        return found.filename, found.content()
    if isinstance(found, tuple):
        request, (name, table) = found[0], named[0]
        lines = header(section, f"{request.analysis.title}: {name}")
        # A page may run an analysis with settings other than its own.
        lines.append("Computed with: " + ", ".join(f"{k}={v}" for k, v in request.settings.as_text().items()))
    else:
        table, lines = numbers_of(found), header(section, found.title)
    filename = f"{slug(section.view.dataset.about.id)}-{slug(lines[0])}.{extension}"
    match extension:
        case "csv":  # the mark tells Excel that it is UTF-8
            return filename, export.to_csv(table, lines).encode("utf-8-sig")
        case "xlsx":
            return filename, export.to_excel(table, lines)
        case "tex":
            return filename, export.to_latex(table, lines).encode()
    raise InputError("Tables download as csv, xlsx or tex.")
