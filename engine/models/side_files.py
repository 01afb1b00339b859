"""Users' tables about markets or pairs: their headings, and their names and dates matched to a panel."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.export import inert
from engine.models.pair_regression import Indices
from engine.panel import Panel
from engine.places.names import fold
from engine.reading import SideFile, read_side_file

BLANKS = ("", "-", ".", "?", "na", "n/a", "nan", "none", "never")
_YES_NO = {"yes": "1", "true": "1", "no": "0", "false": "0"}
_SPLIT_YEAR = re.compile(r"([0-9]{3,4})/[0-9]{1,4}")


def as_text(table: pd.DataFrame, aliases: Mapping[str, str] | None = None) -> pd.DataFrame:
    """Every cell as text. Headings such as `Market A` become `market_a`, as do those in `aliases`."""
    known = {name: name for name in ("market", "market_a", "market_b")} | dict(aliases or {})
    headings = [str(heading) for heading in table.columns]
    for index, heading in enumerate(headings):
        if (name := known.get(fold(heading).replace(" ", "_"))) and name not in headings:
            headings[index] = name
    cells = table.astype(object).map(
        lambda cell: "" if pd.isna(cell) else str(cell).removesuffix(".0" if isinstance(cell, float) else "")
    )
    return cells.set_axis(headings, axis=1)


def require_columns(table: pd.DataFrame, file: str, *wanted: str) -> None:
    if lacking := [name for name in wanted if name not in table]:
        raise InputError(
            f"The {file} has no column “{lacking[0]}”. Its first row must name {', '.join(wanted)}; it has: "
            f"{', '.join(table.columns[:8])[:200]}."
        )


def market_columns(names: Iterable[str], panel: Panel) -> Indices:
    """Each name's column in the panel, or -1. Capitals and accents matter only if they have to."""
    folded = pd.Series(range(len(panel.markets)), [fold(market) for market in panel.markets])
    loose = folded[~folded.index.duplicated(keep=False)].to_dict()
    exact = {str(spelling): i for i, m in enumerate(panel.markets) for spelling in (inert(m), m)}
    codes, distinct = pd.factorize(np.array(list(names), object))
    return np.array([exact.get(name, loose.get(fold(name), -1)) for name in distinct], np.intp)[codes]


def unmatched(names: Sequence[str], panel: Panel, file: str) -> tuple[str, ...]:
    """A warning on the names that match no market, if any. Markets that were left out are passed over."""
    elsewhere = {*panel.geography.places, *panel.geography.regions}
    strangers = [name for name, at in zip(names, market_columns(names, panel), strict=True) if at < 0]
    unknown, shown = [name for name in dict.fromkeys(strangers) if name not in elsewhere], []
    for name in unknown[:5]:
        close = difflib.get_close_matches(name, panel.markets, 1)
        shown.append(f"“{name[:60]}”" + (f" (did you mean “{close[0]}”?)" if close else ""))
    more = f" and {len(unknown) - 5:,} more" if len(unknown) > 5 else ""
    return (f"These names in the {file} match no market in use: {', '.join(shown)}{more}.",) * bool(unknown)


def numbers(texts: pd.Series) -> pd.Series | None:
    """A column as numbers, with yes and no as 1 and 0 and NaN for a blank. None if it holds other words."""
    lower = texts.str.casefold()
    values = pd.to_numeric(lower.replace(_YES_NO), errors="coerce").astype(float)
    return values if ((values.abs() < 1e15) | lower.isin(BLANKS)).all() else None


def periods_of(text: str, panel: Panel, where: str) -> tuple[int, int] | None:
    """The first and last period of a date such as 1861, 1790/91, 1861-07 or 1861-07-15. None for a blank."""
    if text.strip().casefold() in BLANKS:
        return None
    date = text.strip().removesuffix(" 00:00:00").removesuffix("T00:00:00")
    try:
        return panel.calendar.span(split[1] if (split := _SPLIT_YEAR.fullmatch(date)) else date[:40])
    except InputError as refusal:
        raise InputError(f"{where}: {refusal}") from None


def read_about_markets(
    name: str, content: bytes, markets: Sequence[str], more: Sequence[str] = ()
) -> SideFile:
    """A table of `market`, or of `market_a` and `market_b`, with `more` and all its other columns."""
    read = partial(read_side_file, name, content, (), keep_others=True, markets=markets)
    file = read(("market_a", "market_b", *more))
    return file if {"market_a", "market_b"} <= set(file.table) else read(("market", *more))
