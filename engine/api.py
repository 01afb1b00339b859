"""The Python interface, on which the command line is built."""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from engine.core import services
from engine.core.attachments import is_attachment_id, save_attachment
from engine.core.common_settings import PanelSettings, PeriodSettings
from engine.core.dataset_settings import held_by
from engine.core.result import Result
from engine.core.route_settings import RouteSettings, route_library
from engine.core.settings import Settings, to_text
from engine.errors import InputError, SettingError
from engine.gis.frames import as_geojson, as_markets_table, has_geometry, shapefile_bytes
from engine.methods import find_analysis
from engine.panel import Panel
from engine.panel.about import Edit
from engine.panel.editing import converted
from engine.panel.quotes import kept_apart

File = str | os.PathLike[str]
Source: TypeAlias = File | pd.DataFrame
EVERY_GOOD = "all"
_ALSO_THE_READERS = ("commodity", "same_unit")
_CONVERTS = {"money": "currency", "measures": "unit"}  # the reader's question that each table answers
JOINING = ("same_place", "into", "sampling")
_AFTER_READING: tuple[str, ...] = (
    "corrections",
    "convert",
    "regroup",
    "deflate",
    "only",
    "exclude",
    "coverage",
)
_AFTER_READING += tuple(RouteSettings.model_fields)
_MAPS = ("boundaries", "border_map", "route_map")


def _read_conversions(content: bytes, markets: Sequence[str]) -> tuple[tuple[Edit, ...], tuple[str, ...]]:
    from engine.reading import read_conversions  # slow to load

    return read_conversions(content, markets)


services.read_conversions = _read_conversions
services.find_regions = lambda dataset: find_analysis("found-regions").run(dataset).table


def _named_bytes(file: Source, role: str = "") -> tuple[str, bytes]:
    from engine.reading import MAX_FILE_BYTES

    if has_geometry(file):
        if role in _MAPS:
            return f"{role}.geojson", as_geojson(file)
        file = as_markets_table(file)
    if isinstance(file, pd.DataFrame):
        return "table.csv", _as_csv(file)
    path = Path(file)
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{path.name} is larger than the limit of {MAX_FILE_BYTES // 10**6} MB a file.")
        if role in _MAPS and path.suffix.lower() == ".shp":
            return f"{path.stem}.zip", shapefile_bytes(path)
        with path.open("rb") as opened:
            return path.name, opened.read(MAX_FILE_BYTES + 1)
    except OSError as failure:
        raise InputError(f"The file “{file}” cannot be opened: {failure.strerror}.") from None


def _as_csv(table: pd.DataFrame) -> bytes:
    """A DataFrame as the file that it would be saved as, so that it passes the reader's every check."""
    if table.columns.nlevels > 1:
        raise InputError("This DataFrame has several rows of headings. Use stack() to leave it with one.")
    if table.empty:
        raise InputError("This DataFrame is empty.")
    labels = None
    if any(table.index.names) or table.index.nlevels > 1:
        labels = [name or "" for name in table.index.names]
    elif not pd.api.types.is_integer_dtype(table.index):
        labels = [""] if pd.api.types.is_string_dtype(table.index) else ["date"]
    elif table.index.min() > 0 and all(map(pd.api.types.is_numeric_dtype, table.dtypes)):
        dated = {"year", "date"} & {str(name).casefold() for name in table.columns}
        labels = None if dated else ["year"]
    if labels and set(labels) <= set(table.columns):  # set_index(drop=False)
        labels = None
    return table.to_csv(index=labels is not None, index_label=labels).encode()


def _id_and_good(source: Source) -> tuple[str, str] | None:
    """A dataset's id, and any good after a colon. A library id wins over a folder of its name."""
    from engine.datasets import is_library, is_study_id, is_upload_id

    if not isinstance(source, str):
        return None
    name, _, good = source.partition(":")
    if is_library(name) or (not os.path.exists(source) and (is_upload_id(name) or is_study_id(name))):
        return name, good
    return None if os.path.exists(source) or any(mark in source for mark in "./\\") else (source, "")


def is_file_source(source: Source) -> bool:
    """Whether `source` is a file or table, not a dataset."""
    return _id_and_good(source) is None


def _stored(source: Source, as_quoted: bool) -> tuple[Panel, str] | None:
    """A dataset by its id, or from a .oneprice file, with the good asked for. None for what must be read."""
    from engine.datasets import is_upload_id, load_dataset, panel_from_file
    from engine.datasets.uploads import load_upload

    if named := _id_and_good(source):
        name, good = named
        return load_upload(name, as_quoted=as_quoted) if is_upload_id(name) else load_dataset(name), good
    if isinstance(source, pd.DataFrame) or Path(source).suffix != ".oneprice":
        return None
    try:
        return panel_from_file(Path(source).read_bytes()), ""
    except OSError as failure:
        raise InputError(f"The file “{source}” cannot be opened: {failure.strerror}.") from None


def _for_every_good(panel: Panel, change: Callable[[Panel], Panel]) -> Panel:
    if not panel.goods:
        return change(panel)
    goods = {name: change(panel.good(name)) for name in panel.goods}
    return goods[panel.about.commodity].with_goods(goods)


def _read(
    sources: Sequence[Source], options: Mapping[str, Any], side_files: Mapping[str, Source]
) -> tuple[Panel, tuple[str, ...]]:
    from engine.reading import read

    text = {name: to_text(value) for name, value in options.items()}
    if all(isinstance(source, pd.DataFrame) for source in sources):
        text = {"encoding": "utf-8", "separator": "comma"} | text
        cells = (t.select_dtypes("floating").size for t in sources if isinstance(t, pd.DataFrame))
        text = {"decimal": "point"} | text if any(cells) else text
    files = [_named_bytes(source) for source in sources]
    reading = read(files, text, **{name: _named_bytes(file, name) for name, file in side_files.items()})
    goods = getattr(reading, "goods", {}) if text.get("commodity") == EVERY_GOOD else {}
    return reading.panel.with_goods(goods) if goods else reading.panel, tuple(reading.notes)


def _read_beside(
    files: Sequence[Source], options: Mapping[str, Any], side_files: Mapping[str, Source], alone: bool
) -> tuple[Panel, tuple[str, ...]]:
    """Beside other sources, the good that is asked for may be theirs, and these files may name none."""
    try:
        return _read(files, options, side_files)
    except InputError as refusal:
        if alone or not str(refusal).startswith("commodity: no column"):
            raise
    return _read(files, {name: value for name, value in options.items() if name != "commodity"}, side_files)


def _each_source(
    sources: Sequence[Source],
    options: Mapping[str, Any],
    geography: Mapping[str, Source],
    tables: Collection[str],
) -> tuple[list[tuple[Panel, str]], tuple[str, ...]]:
    """The prices of each source, with the good asked of it, and the reader's notes. Files are one source."""
    found = [_stored(source, as_quoted=bool(tables) or len(sources) > 1) for source in sources]
    opened = list(filter(None, found))
    if (good := options.get("commodity") or EVERY_GOOD) != EVERY_GOOD and len(sources) > 1:
        opened = [(panel, own or (good if panel.goods else "")) for panel, own in opened]
    if opened and None not in found:
        unfit = [name for name in (*options, *geography) if name not in _ALSO_THE_READERS]
        if unfit and not is_file_source(sources[0]):
            raise InputError(
                f"{', '.join(unfit)}: this applies when reading a file, but {sources[0]} is a dataset."
            )
        return opened, ()
    files = [source for source, stored in zip(sources, found, strict=True) if stored is None]
    kept = {facet: "convert" for table, facet in _CONVERTS.items() if table in tables}
    panel, notes = _read_beside(files, {**kept, **options}, geography, alone=not opened)
    opened.insert(found.index(None), (panel, ""))
    return opened, notes


def open_source(
    sources: Sequence[Source], options: Mapping[str, Any], side_files: Mapping[str, Source | None]
) -> tuple[Panel, tuple[str, ...]]:
    """The panel of dataset ids and files, and notes on what was understood."""
    from engine.datasets.studies import unsaved

    given = {name: file for name, file in side_files.items() if file is not None}
    conversions = given.pop("conversions", None)
    tables = {name: _named_bytes(given.pop(name)) for name in unsaved.SIDE_FILES if name in given}
    reading = {name: value for name, value in options.items() if name not in JOINING}
    opened, notes = _each_source(sources, reading, given, tables)
    if len(opened) > 1 or tables:
        joining = {name: options[name] for name in unsaved.JoinSettings.model_fields if name in options}
        panel, remarks = unsaved.joined(opened, tables, joining)
        notes += remarks
    else:
        panel, good = kept_apart(opened[0][0]), opened[0][1]
        panel = panel.good(good) if good else panel
    if len(opened) == 1 and opened[0][0].about.id:  # stored prices, which the reader has not seen
        if (wanted := options.get("commodity")) not in (None, EVERY_GOOD):
            panel = PeriodSettings.parse({"commodity": wanted}).edited(panel)
        if "same_unit" in options:
            panel = _for_every_good(panel, PeriodSettings.parse({"same_unit": options["same_unit"]}).edited)
    if conversions is not None:
        from engine.reading import read_conversions

        content = _named_bytes(conversions)[1]
        try:
            rows, remarks = read_conversions(content, panel.markets_of_all_goods)
            notes += remarks
            panel = _for_every_good(panel, lambda good: converted(good, rows))
        except InputError as refusal:
            raise SettingError("conversions", str(refusal)) from None
    return panel, notes


def load(
    source: Source | Sequence[Source],
    *,
    markets: Source | None = None,
    neighbours: Source | None = None,
    boundaries: Source | None = None,
    conversions: Source | None = None,
    money: Source | None = None,
    measures: Source | None = None,
    outside: Source | None = None,
    route_map: Source | None = None,
    **options: Any,
) -> Panel:
    """Open a dataset or a study by its id, or read files or a DataFrame. A list of these is joined.

    `markets`, `boundaries` and `route_map` may be GeoDataFrames.
    `options` are the reader's settings, and those that choose a good, choose markets or correct prices.
    What the reader understood and set aside is added to `panel.about.caveats`.
    """
    sources: list[Source] = [source] if isinstance(source, str | os.PathLike | pd.DataFrame) else list(source)
    options |= _with_files_attached(PeriodSettings, {} if route_map is None else {"route_map": route_map})
    after = PeriodSettings.parse({name: options.pop(name) for name in _AFTER_READING if name in options})
    side_files = {
        "markets": markets,
        "neighbours": neighbours,
        "boundaries": boundaries,
        "conversions": conversions,
        "money": money,
        "measures": measures,
        "outside": outside,
    }
    panel, notes = open_source(sources, options, side_files)
    if after.as_text():
        panel = _for_every_good(panel, after.edited)
        panel = after.resolved(panel).included(panel)
    caveats = tuple(dict.fromkeys((*panel.about.caveats, *notes)))
    return replace(panel, about=replace(panel.about, caveats=caveats)) if notes else panel


def _with_files_attached(declared: type[Settings], settings: Mapping[str, Any]) -> dict[str, Any]:
    attached = dict(settings)
    for name, value in settings.items():
        if name not in declared.model_fields or declared.role(name) != "attachment":
            continue
        if name == "route_map" and isinstance(value, str) and value in route_library():
            continue
        if isinstance(value, pd.DataFrame | pd.Series) or (value and not is_attachment_id(str(value))):
            attached[name] = save_attachment(_named_bytes(value, name)[1])
    return attached


def prices(panel: Panel, /, **settings: Any) -> Panel:
    """The prices as an analysis with these settings would receive them."""
    parsed = PanelSettings.parse(_with_files_attached(PanelSettings, settings))
    panel = parsed.edited(panel)
    return parsed.resolved(panel).prepare(panel)


def run(analysis: str, source: Panel | Source | Sequence[Source], /, **settings: Any) -> Result:
    """Run an analysis on a Panel, a dataset id, a file or a DataFrame. Settings are named as in a link."""
    declared = find_analysis(analysis)
    if not isinstance(source, Panel):
        unread = not isinstance(source, str | os.PathLike) or (
            is_file_source(source) and Path(source).suffix != ".oneprice"
        )
        loading = ["money", "measures", "outside", "same_place", "into", *_ALSO_THE_READERS * unread]
        options = {name: settings.pop(name) for name in loading if name in settings}
        source = load(
            source, **options, **({"sampling": settings["sampling"]} if "sampling" in settings else {})
        )
    settings = held_by(source, declared.settings) | settings
    return declared.run_or_recall(source, **_with_files_attached(declared.settings, settings))
