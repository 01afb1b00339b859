"""`oneprice serve`, `read`, `run` and `worker`."""

import argparse
import io
import os
import re
import sys
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from engine import analyses, run
from engine.api import is_file_source, open_source
from engine.core import progress
from engine.core.analysis import find_analysis
from engine.core.common import PanelSettings
from engine.core.settings import Settings, to_text
from engine.errors import InputError, SettingError
from engine.export import to_csv
from engine.panel import Panel

_SETTING = re.compile(r"[A-Za-z_][A-Za-z0-9_-]*=")
_SIDE_FILES = {
    "markets": "a table of markets with their coordinates or regions",
    "neighbours": "a table of pairs of neighbouring markets",
    "boundaries": "GeoJSON, a GeoPackage or a zipped shapefile of the markets' areas",
}
_USAGE = """\
oneprice [serve] [--host H] [--port P] [--no-browser]   the dashboard
       oneprice read SOURCE [name=value ...]                   the prices as CSV
       oneprice run ANALYSIS SOURCE [name=value ...]           an analysis as CSV
       oneprice run [ANALYSIS]                                 list the analyses, or the settings of one
       oneprice worker                                         run jobs for a cluster"""


def _parser(command: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="oneprice", usage=_USAGE, allow_abbrev=False)
    if command == "serve":
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (127.0.0.1)")
        parser.add_argument("--port", type=int, help="the port (8050, or the next that is free)")
        parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    elif command != "worker":
        parser.add_argument("words", nargs="*", metavar="SOURCE", help="a dataset id, or one or more files")
        for name, meaning in _SIDE_FILES.items():
            parser.add_argument(f"--{name}", metavar="FILE", help=meaning)
    if command == "run":
        parser.add_argument("--table", metavar="NAME", help="print this table instead of the main one")
    return parser


def _note(text: str) -> None:
    print(text, file=sys.stderr)


def _open(
    words: Sequence[str], flags: argparse.Namespace, own: type[Settings]
) -> tuple[Panel, dict[str, str]]:
    """The panel that the words name, and those of their settings that are not the reader's."""
    from engine.reading import ReadSettings

    sources = [word for word in words if not _SETTING.match(word) or os.path.isfile(word)]
    given: dict[str, str] = {}
    for name, _, value in (word.partition("=") for word in words if word not in sources):
        if given.setdefault(name, value) != value:
            raise SettingError(name, "it is given twice, with different values.")
    if not sources:
        raise InputError("Name a dataset, such as england-simulated, or a file.")
    readers = ReadSettings.model_fields if is_file_source(sources[0]) else {}
    options = {}
    for name in list(given):
        if name in readers:
            if name in ("year_start", "commodity", "same_unit") or name not in own.model_fields:
                shared = name == "year_start" and name in own.model_fields
                options[name] = given[name] if shared else given.pop(name)
        elif name not in own.model_fields:
            known = ", ".join(dict.fromkeys([*own.model_fields, *readers]))
            raise SettingError(name, f"there is no such setting here. Use: {known}.")
    panel, notes = open_source(sources, options, {name: getattr(flags, name) for name in _SIDE_FILES})
    for note in notes:
        _note(note)
    return panel, given


def _print(table: pd.DataFrame) -> None:
    sys.stdout.write(to_csv(table))
    sys.stdout.flush()


def _read(flags: argparse.Namespace) -> None:
    panel, values = _open(flags.words, flags, PanelSettings)
    if panel.about.simulated:
        _note("These prices are simulated, not historical.")
    _print(PanelSettings.parse(values).resolved(panel).prepare(panel).to_long())


def _run(flags: argparse.Namespace) -> None:
    if not flags.words:
        raise InputError(
            "Name an analysis:\n" + "\n".join(f"  {a.name:24}{a.title}" for a in analyses().values())
        )
    analysis = find_analysis(flags.words[0])
    if len(flags.words) == 1:
        lines = (
            f"  {name + '=' + to_text(field.default):28}{field.title}. {field.description or ''}".rstrip()
            for name, field in analysis.settings.model_fields.items()
        )
        raise InputError(
            "Name a dataset or a file. The settings, with their defaults, are:\n" + "\n".join(lines)
        )
    panel, values = _open(flags.words[1:], flags, analysis.settings)
    with progress.listening(_show_progress if sys.stderr.isatty() else None):
        result = run(analysis.name, panel, **values)
    table = result.named_table(flags.table)
    for note in (*result.notes, *(f"Warning: {warning}" for warning in result.warnings)):
        _note(note)
    _print(table)


def _show_progress(fraction: float, message: str, _preliminary: object) -> None:
    print(f"{fraction:4.0%} {message:70.70}", end="\r", file=sys.stderr)


def main(arguments: Sequence[str], build_server: Callable[[], Any]) -> int:
    """Run a command and return its exit status: 2, with a message and no traceback, for refused input."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", newline="\n")
    command, *rest = arguments if arguments and not arguments[0].startswith("-") else ["serve", *arguments]
    if command not in ("serve", "read", "run", "worker"):
        _parser("serve").error(f"there is no command “{command}”")
    flags = _parser(command).parse_intermixed_args(rest)
    try:
        if command == "serve":
            from components.server.hosting.serving import serve

            serve(build_server, flags.host, flags.port, open_browser=not flags.no_browser)
        elif command == "worker":
            from components.server.jobs.cluster import work

            work()
        else:
            (_read if command == "read" else _run)(flags)
    except BrokenPipeError:  # as with `| head`; stop Python from complaining again as it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (InputError, OSError) as refusal:
        _note(f"oneprice: {refusal}")
        return 2
    except KeyboardInterrupt:
        return 130
    return 0
