"""The stored form of a dataset: a zip of JSON, raw numbers and the original files. Nothing is pickled.

dataset.json    the format's version, calendar, markets, geography, labels, reading options, and the name
                and SHA-256 of each original
prices.f8       periods × markets, little-endian doubles, row by row; NaN is a hole
goods/N.f8      the same for the Nth of the other goods (format 2)
originals/N     the Nth original file, byte for byte

Format 3 adds the currency and measure of each price, and the copy without its originals: that keeps their
checksums, and so its id. A dataset is written in the earliest format that can hold it.
"""

import hashlib
import io
import json
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from typing import IO, Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from engine.errors import InputError
from engine.panel import About, Calendar, Frequency, Geography, Panel

FORMAT_VERSION = 3
MAX_GOODS = 200
MAX_MARKETS = 2_000
MAX_CELLS = 50_000_000  # of all goods together
MAX_HEADER_BYTES = 50_000_000  # nearly all of it boundaries
MAX_ORIGINALS = 2_010  # a file for each market, and the side files
MAX_ORIGINAL_BYTES = 500_000_000  # all together


@dataclass(frozen=True)
class Stored:
    panel: Panel
    originals: Mapping[str, bytes] = field(default_factory=dict)
    options: Mapping[str, str] = field(default_factory=dict)
    withheld: tuple[tuple[str, str], ...] = ()  # the names and checksums of originals that this copy lacks


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, defer_build=True)


class _Calendar(_Part):
    frequency: Frequency
    year_start: int
    weekday: int


class _About(_Part):
    title: str
    unit: str
    source: str
    citation: str
    caveats: tuple[str, ...]
    simulated: bool
    # from format 2
    commodity: str = ""
    same_unit: bool | None = None
    averaged: bool | None = None
    units: tuple[tuple[str, str], ...] = ()
    columns: Literal["markets", "goods"] = "markets"
    # from format 3
    quoted: tuple[tuple[str, int, str, str], ...] = ()


class _Geography(_Part):
    places: dict[str, tuple[Annotated[float, Field(ge=-90, le=90)], Annotated[float, Field(ge=-360, le=360)]]]
    regions: dict[str, str]
    kinds: dict[str, str]
    neighbours: list[tuple[str, str]]
    boundaries: dict[str, dict[str, Any]]


class _Prices(_Part):
    calendar: _Calendar
    resampled_from: _Calendar | None
    first: int
    periods: int = Field(ge=1)
    markets: tuple[str, ...] = Field(min_length=1, max_length=MAX_MARKETS)
    geography: _Geography
    about: _About


class _OtherGood(_Prices):
    bounded: tuple[str, ...]  # markets whose boundary an earlier good holds


class _Header(_Prices):
    format: Literal[1, 2, 3]
    id: str
    options: dict[str, str]
    originals: list[tuple[str, str]] = Field(max_length=MAX_ORIGINALS)
    withheld: bool = False
    goods: tuple[str, ...] = Field((), max_length=MAX_GOODS)  # in the order of the menu
    other_goods: list[_OtherGood] = Field([], max_length=MAX_GOODS)


def _other_goods(panel: Panel) -> list[Panel]:
    return [good for name, good in panel.goods.items() if name != panel.about.commodity]


def _price_facts(panel: Panel) -> dict[str, Any]:
    about = {name: (getattr(panel.about, name), field) for name, field in _About.model_fields.items()}
    return {
        "calendar": asdict(panel.calendar),
        "resampled_from": panel.resampled_from and asdict(panel.resampled_from),
        "first": panel.first,
        "periods": len(panel.prices),
        "markets": panel.markets,
        "geography": panel.geography.to_json(),
        "about": {name: value for name, (value, field) in about.items() if value != field.default},
    }


def _facts(stored: Stored) -> dict[str, Any]:
    panel = stored.panel
    originals = [(name, hashlib.sha256(content).hexdigest()) for name, content in stored.originals.items()]
    originals = originals or list(stored.withheld)
    facts: dict[str, Any] = {**_price_facts(panel), "options": dict(stored.options), "originals": originals}
    areas = dict(panel.geography.boundaries)
    for good in _other_goods(panel):
        own = dict(good.geography.boundaries)
        bounded = [market for market in own if market in areas and own[market] == areas[market]]
        areas = own | areas
        part: dict[str, Any] = {**_price_facts(good), "bounded": bounded}
        for market in bounded:
            del part["geography"]["boundaries"][market]
        facts["goods"] = list(panel.goods)
        facts.setdefault("other_goods", []).append(part)
    return facts


def _format_for(facts: Mapping[str, Any]) -> int:
    if "withheld" in facts or any("quoted" in p["about"] for p in (facts, *facts.get("other_goods", ()))):
        return 3
    first_release = all(_About.model_fields[name].is_required() for name in facts["about"])
    return 1 if first_release and "goods" not in facts else 2


def _price_bytes(panel: Panel) -> memoryview:
    return panel.prices.astype("<f8", copy=False).data.cast("B")


def content_digest(stored: Stored) -> str:
    """A digest of the numbers, labels, options and originals. Links hold it, so it must never change."""
    digest = hashlib.sha256(json.dumps(_facts(stored), sort_keys=True).encode())
    for panel in (stored.panel, *_other_goods(stored.panel)):
        digest.update(_price_bytes(panel))
    return digest.hexdigest()


def pack(stored: Stored) -> bytes:
    """Raises InputError for a dataset that `unpack` would refuse, so that whatever is saved opens again."""
    panel, facts = stored.panel, _facts(stored)
    facts |= {"withheld": True} if stored.withheld else {}
    if len(panel.goods) > MAX_GOODS:
        raise InputError(f"A dataset may hold {MAX_GOODS} goods, and this has {len(panel.goods):,}.")
    header = json.dumps({"format": _format_for(facts), "id": panel.about.id, **facts}).encode()
    if len(header) > MAX_HEADER_BYTES:
        raise InputError(f"The boundaries take over {MAX_HEADER_BYTES // 10**6} MB. Simplify them first.")
    if sum(map(len, stored.originals.values())) > MAX_ORIGINAL_BYTES:
        raise InputError(f"The files of one dataset may take {MAX_ORIGINAL_BYTES // 10**6} MB together.")
    try:
        _checked_header(header)
    except ValueError as fault:
        raise InputError(f"This dataset cannot be stored: {_cause(fault)}.") from None
    members: dict[str, bytes | memoryview] = {"dataset.json": header, "prices.f8": _price_bytes(panel)}
    members |= {f"goods/{index}.f8": _price_bytes(good) for index, good in enumerate(_other_goods(panel))}
    members |= {f"originals/{index}": content for index, content in enumerate(stored.originals.values())}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():  # a bare ZipInfo has a fixed date, so the bytes repeat
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return buffer.getvalue()


def unpack(file: IO[bytes], with_originals: bool = True) -> Stored:
    """Read and check a stored dataset, never unpacking more than the limits allow."""
    with refusing_damage(), zipfile.ZipFile(file) as archive:
        header = _checked_header(member(archive, "dataset.json", MAX_HEADER_BYTES))
        panel = _panel(archive, "prices.f8", header, header.id)
        goods, areas = {panel.about.commodity: panel}, dict(panel.geography.boundaries)
        for index, part in enumerate(header.other_goods):
            good = _panel(archive, f"goods/{index}.f8", part, "")
            own = {
                **good.geography.boundaries,
                **{name: areas[name] for name in part.bounded if name in areas},
            }
            areas = own | areas
            goods[good.about.commodity] = replace(good, geography=replace(good.geography, boundaries=own))
        if header.goods:
            panel = panel.with_goods({name: goods[name] for name in header.goods})
        if header.withheld or not with_originals:
            return Stored(panel, {}, header.options, tuple(header.originals))
        originals: dict[str, bytes] = {}
        room = MAX_ORIGINAL_BYTES
        for index, (name, digest) in enumerate(header.originals):
            originals[name] = member(archive, f"originals/{index}", room)
            room -= len(originals[name])
            if hashlib.sha256(originals[name]).hexdigest() != digest:
                raise ValueError("an original file does not match its checksum")
        return Stored(panel, originals, header.options)


def _panel(archive: zipfile.ZipFile, name: str, part: _Prices, dataset_id: str) -> Panel:
    shape = part.periods, len(part.markets)
    return Panel(
        Calendar(**dict(part.calendar)),
        part.first,
        np.frombuffer(member(archive, name, 8 * shape[0] * shape[1]), "<f8").reshape(shape),
        part.markets,
        Geography.from_json(dict(part.geography)),
        About(id=dataset_id, **dict(part.about)),
        Calendar(**dict(part.resampled_from)) if part.resampled_from else None,
    )


def panel_to_bytes(panel: Panel) -> bytes:
    return pack(Stored(panel))


def panel_from_bytes(content: bytes) -> Panel:
    return unpack(io.BytesIO(content), with_originals=False).panel


def member(archive: zipfile.ZipFile, name: str, limit: int) -> bytes:
    if name not in archive.namelist():
        raise ValueError(f"it has no {name}")
    info = archive.getinfo(name)
    if info.file_size > limit:
        raise ValueError(f"{name} is too large")
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # others unpack without bound
        raise ValueError(f"{name} is compressed in an unknown way")
    with archive.open(info) as opened:
        return opened.read(info.file_size + 1)


def _checked_header(text: bytes) -> _Header:
    try:
        header = _Header.model_validate_json(text)
    except ValidationError as refusal:
        versions = [error["input"] for error in refusal.errors() if error["loc"] == ("format",)]
        if any(isinstance(version, int) and version > FORMAT_VERSION for version in versions):
            raise InputError("This dataset was stored by a newer One Price. Upgrade to open it.") from None
        raise
    parts = [header, *header.other_goods]
    if sum(part.periods * len(part.markets) for part in parts) > MAX_CELLS:
        raise ValueError(f"markets × periods is over {MAX_CELLS:,}")
    for part in parts:
        earliest, latest = Calendar(**dict(part.calendar)).periods(["0001-01-01", "9999-12-31"]).tolist()
        if not earliest <= part.first <= latest - part.periods + 1:
            raise ValueError("its dates lie outside the years 1 to 9999")
        if any(not earliest <= period <= latest for _, period, _, _ in part.about.quoted):
            raise ValueError("its units are dated outside the years 1 to 9999")
    if (header.goods or header.other_goods) and sorted(header.goods) != sorted(
        p.about.commodity for p in parts
    ):
        raise ValueError("its list of goods does not match its prices")
    return header


def _cause(fault: Exception) -> str:
    if isinstance(fault, ValidationError):
        error = fault.errors()[0]
        return f"{' / '.join(map(str, error['loc']))[:100] or 'dataset.json'}: {error['msg']}"
    return str(fault)[:200].rstrip(".") or "it ends too early"


@contextmanager
def refusing_damage(kind: str = "dataset") -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, ValueError, EOFError, RuntimeError, OverflowError) as fault:
        raise InputError(f"This is not a whole One Price {kind}: {_cause(fault)}.") from None
