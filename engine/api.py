"""The Python interface, on which the command line is built."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from engine.core.analysis import Analysis, find_analysis
from engine.core.attachments import is_attachment_id, save_attachment
from engine.core.result import Result
from engine.core.settings import to_text
from engine.errors import InputError
from engine.panel import Panel

File = str | os.PathLike[str]


def _named_bytes(file: File) -> tuple[str, bytes]:
    from engine.reading import MAX_FILE_BYTES

    path = Path(file)
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{path.name} is larger than the limit of {MAX_FILE_BYTES // 10**6} MB a file.")
        with path.open("rb") as opened:
            return path.name, opened.read(MAX_FILE_BYTES + 1)
    except OSError as failure:
        raise InputError(f"The file “{file}” cannot be opened: {failure.strerror}.") from None


def is_file_source(source: File) -> bool:
    """Whether `source` names a file rather than a dataset. A library id wins over a folder of its name."""
    from engine.datasets import is_library

    if not isinstance(source, str):
        return True
    return not is_library(source) and (os.path.exists(source) or any(mark in source for mark in "./\\"))


def open_source(
    sources: Sequence[File], options: Mapping[str, Any], side_files: Mapping[str, File | None]
) -> tuple[Panel, tuple[str, ...]]:
    """The panel of a dataset id or of files, and notes on what was understood."""
    from engine.datasets import load_dataset

    given = {name: file for name, file in side_files.items() if file is not None}
    if len(sources) == 1 and not is_file_source(sources[0]):
        if options or given:
            names = ", ".join([*options, *given])
            raise InputError(f"{names}: this applies when reading a file, but {sources[0]} is a dataset.")
        return load_dataset(str(sources[0])), ()
    from engine.reading import read

    files = [_named_bytes(source) for source in sources]
    if len(files) == 1 and files[0][0].endswith(".oneprice"):
        from engine.datasets import panel_from_bytes

        return panel_from_bytes(files[0][1]), ()
    text_options = {name: to_text(value) for name, value in options.items()}
    reading = read(files, text_options, **{name: _named_bytes(file) for name, file in given.items()})
    return reading.panel, tuple(reading.notes)


def load(
    source: File | Sequence[File],
    *,
    markets: File | None = None,
    neighbours: File | None = None,
    boundaries: File | None = None,
    **options: Any,
) -> Panel:
    """Open a dataset by its id, or read files. `options` are the reader's settings.

    What the reader understood and set aside is added to `panel.about.caveats`.
    """
    sources = [source] if isinstance(source, str | os.PathLike) else list(source)
    side_files = {"markets": markets, "neighbours": neighbours, "boundaries": boundaries}
    panel, notes = open_source(sources, options, side_files)
    caveats = tuple(dict.fromkeys((*panel.about.caveats, *notes)))
    return replace(panel, about=replace(panel.about, caveats=caveats)) if notes else panel


def _with_files_attached(analysis: Analysis[Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    attached = dict(settings)
    for name, value in settings.items():
        wants_file = name in analysis.settings.model_fields and analysis.settings.role(name) == "attachment"
        if wants_file and value and not is_attachment_id(str(value)):
            attached[name] = save_attachment(_named_bytes(value)[1])
    return attached


def run(analysis: str, source: Panel | File, /, **settings: Any) -> Result:
    """Run an analysis on a Panel, a dataset id or a file. Settings are named as in a link."""
    declared = find_analysis(analysis)
    panel = source if isinstance(source, Panel) else load(source)
    return declared.run_or_recall(panel, **_with_files_attached(declared, settings))
