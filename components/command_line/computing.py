"""`oneprice read`, `run` and `reproduce`."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from engine.api import EVERY_GOOD, JOINING, is_file_source, open_source, prices, run
from engine.core import progress
from engine.core.common_settings import PanelSettings
from engine.core.settings import Settings, to_text
from engine.errors import InputError, SettingError
from engine.export import to_csv
from engine.gis.layers import LAYER_FORMATS, as_layer, layer_bytes
from engine.methods import analyses, find_analysis
from engine.panel import Panel

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_SETTING = re.compile(r"[A-Za-z_][A-Za-z0-9_-]*=")
SIDE_FILES = {
    "markets": "a table of markets with their coordinates or regions",
    "neighbours": "a table of pairs of neighbouring markets",
    "boundaries": "GeoJSON, a GeoPackage or a zipped shapefile of the markets' areas",
    "conversions": "a table of market, start, end and factor that puts the prices in one unit",
    "money": "a table of currency, start, end and value, by which prices are multiplied",
    "measures": "a table of unit and size, perhaps by market and dates, by which prices are divided",
    "outside": "a table of date, perhaps market, and series such as wages, for deflate=NAME",
}


def _note(text: str) -> None:
    print(text, file=sys.stderr)


def _open(
    words: Sequence[str], flags: argparse.Namespace, own: type[Settings]
) -> tuple[Panel, dict[str, str]]:
    """The panel that the words name, and those of their settings that are not the reader's."""
    from engine.reading.read_settings import ReadSettings, added_up

    if flags.escaped:
        from components.sharing.snippets import unescaped

        words = [unescaped(word) for word in words]
    sources = [word for word in words if not _SETTING.match(word) or os.path.isfile(word)]
    inputs = [*sources, *(getattr(flags, name) for name in SIDE_FILES)]
    given = added_up(word.partition("=")[::2] for word in words if word not in sources)
    inputs += [
        value for name, value in given.items() if name in own.model_fields and own.role(name) == "attachment"
    ]
    if flags.output and any(Path(flags.output).resolve() == Path(file).resolve() for file in inputs if file):
        raise InputError(
            f"--output would overwrite “{flags.output}”, which is being read. Choose another name."
        )
    if not sources:
        raise InputError("Name a dataset, such as england-simulated, or a file.")
    readers = ReadSettings.model_fields if any(map(is_file_source, sources)) else {}
    options = {
        name: given.pop(name) if name != "sampling" else given[name] for name in JOINING if name in given
    }
    for name in ("commodity", "same_unit") if len(sources) > 1 else ():  # they bear on the joining
        options |= {name: given.pop(name)} if name in given else {}
    for name in list(given):
        if name in readers:
            if name in ("year_start", "commodity", "same_unit") or name not in own.model_fields:
                shared = name == "year_start" and name in own.model_fields
                options[name] = given[name] if shared else given.pop(name)
        elif name not in own.model_fields:
            known = ", ".join(dict.fromkeys([*own.model_fields, *readers]))
            raise SettingError(name, f"there is no such setting here. Use: {known}.")
    panel, notes = open_source(sources, options, {name: getattr(flags, name) for name in SIDE_FILES})
    for note in notes:
        _note(note)
    return panel, given


def _is_layer(output: str | None) -> bool:
    return Path(output or "").suffix[1:].lower() in LAYER_FORMATS


def _write_layer(layer: "GeoDataFrame", output: str, panel: Panel, about: Sequence[str]) -> None:
    if unplaced := int(layer.geometry.isna().sum()):
        _note(f"Rows that are not on the map, and so have no geometry: {unplaced:,}.")
    cited = [
        f"Source: {panel.ground.source}",
        panel.about.citation and f"Cite the data as: {panel.about.citation}",
    ]
    path, lines = Path(output), [about[0], *filter(None, cited), *about[1:]]
    path.write_bytes(layer_bytes({path.stem: layer}, path.suffix[1:].lower(), lines))


def _print(table: pd.DataFrame, output: str | None) -> None:
    if output is None:
        sys.stdout.write(to_csv(table))
        sys.stdout.flush()
    else:  # the mark tells Excel that it is UTF-8
        Path(output).write_bytes(to_csv(table).encode("utf-8-sig"))


def read(flags: argparse.Namespace) -> None:
    panel, values = _open(flags.words, flags, PanelSettings)
    if panel.about.simulated:
        _note("These prices are simulated, not historical.")
    every = f"commodity={EVERY_GOOD}" in flags.words and panel.goods
    values.pop("commodity" if every else "", None)
    tables = []
    for good in panel.goods if every else [None]:
        try:
            prepared = prices(panel, **values, **({"commodity": good} if good else {}))
        except InputError as refusal:  # a period or some markets may hold no price of one good
            if good in (None, panel.about.commodity):
                raise
            _note(f"“{good}” was left out. {refusal}")
            continue
        for change in prepared.about.changes:
            _note(change)
        tables.append(prepared.to_long().assign(**({"commodity": good} if good else {})))
    table = pd.concat(tables, ignore_index=True)
    if _is_layer(flags.output):
        _write_layer(
            as_layer(table, panel.ground), flags.output, panel, [panel.about.title, *prepared.about.changes]
        )
    else:
        _print(table, flags.output)


def run_analysis(flags: argparse.Namespace) -> None:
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
    notes = (*result.notes, *(f"Warning: {warning}" for warning in result.warnings))
    for note in notes:
        _note(note)
    if _is_layer(flags.output):
        settings = "Settings: " + ", ".join(f"{name}={value}" for name, value in result.settings.items())
        _write_layer(
            result.to_geodataframe(flags.table), flags.output, panel, [analysis.title, settings, *notes]
        )
    else:
        _print(table, flags.output)


def _show_progress(fraction: float, message: str, _preliminary: object) -> None:
    print(f"{fraction:4.0%} {message:70.70}", end="\r", file=sys.stderr)


def reproduce(flags: argparse.Namespace) -> int:
    from components.sharing import archives, replication

    different = False
    source = archives.existing(flags.file)
    folder = Path(flags.output or f"{source.resolve().stem}-rebuilt")
    for line in replication.reproduce(source, folder, every_table=bool(flags.output)):
        print(line, flush=True)
        different |= line.startswith("DIFFERENT")
    return int(different)
