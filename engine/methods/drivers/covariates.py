"""The user's covariates, by market and year or by pair and year, and their value for each pair and period."""

import difflib
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.core.attachments import load_attachment
from engine.datasets import simulated
from engine.errors import InputError
from engine.export import inert
from engine.models import side_files
from engine.panel import Panel
from engine.reading.grid import tidy

Combine = Literal["mean", "sum", "min", "max", "difference"]
MAX_COVARIATES = 20
MAX_CELLS = 30_000_000  # markets or pairs × years, or pairs × periods × covariates
COMBINE: dict[Combine, Callable[[Any, Any], Any]] = {
    "mean": lambda a, b: (a + b) / 2,
    "sum": np.add,
    "min": np.minimum,
    "max": np.maximum,
    "difference": lambda a, b: np.abs(a - b),
}
_YEAR = re.compile(r"([0-9]{1,4})(?:\.0|/[0-9]{1,4})?")
_WORDS = {"yes": "1", "true": "1", "no": "0", "false": "0"}
_BLANKS = ("", "-", ".", "?", "na", "n/a", "nan")


@dataclass(frozen=True)
class Covariates:
    keys: pd.DataFrame  # market, or market_a and market_b in alphabetical order; and year
    values: pd.DataFrame  # a column of numbers for each covariate
    notes: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        return list(self.values)

    @property
    def by_pair(self) -> bool:
        return "market_a" in self.keys


def has_own_covariates(panel: Panel) -> bool:
    return simulated.ID in panel.about.made_from


def find_covariates(attachment: str | None, panel: Panel) -> Covariates | None:
    if attachment:
        return _read(load_attachment(attachment), panel.markets_of_all_goods)
    return parse_covariates(simulated.covariates()) if has_own_covariates(panel) else None


@lru_cache(maxsize=2)
def _read(content: bytes, markets: tuple[str, ...]) -> Covariates:
    file = side_files.read_about_markets("the covariates file", content, markets, ("year",))
    found = parse_covariates(file.table)
    return replace(found, notes=(*file.notes, *found.notes))


def parse_covariates(table: pd.DataFrame) -> Covariates:
    headings = [tidy(str(heading)) for heading in table.columns]
    plain = [heading.casefold().replace(" ", "_") for heading in headings]
    if repeated := [h for h, p in zip(headings, plain, strict=True) if p and plain.count(p) > 1]:
        raise InputError(f"The covariates file has two columns named “{repeated[0]}”.")
    wanted = ["market_a", "market_b", "year"] if {"market_a", "market_b"} & set(plain) else ["market", "year"]
    if lacking := [name for name in wanted if name not in plain]:
        raise InputError(
            f"The covariates file has no column “{lacking[0]}”. Its first row must name market and year, or "
            f"market_a, market_b and year; it has: {', '.join(headings[:8])[:200]}."
        )
    cells = pd.DataFrame({i: _texts(table.iloc[:, i]) for i in range(len(headings))})
    cells = cells[(cells != "").any(axis=1)].reset_index(drop=True)
    keys = _keys(pd.DataFrame({name: cells[plain.index(name)] for name in wanted}))

    values, ignored = {}, []
    for i, heading in enumerate(headings):
        if plain[i] not in wanted:
            numbers = _numbers(cells[i], heading, keys)
            if numbers.notna().any() and not heading:
                raise InputError(f"Column {i + 1} of the covariates file has numbers but no name.")
            if numbers.notna().any():
                values[heading] = numbers
            elif heading:
                ignored.append(heading)
    if not values:
        raise InputError("The covariates file has no numbers beside its markets and years. Fill in a column.")
    frame = pd.DataFrame(values)
    distinct = ~pd.concat([keys, frame], axis=1).duplicated()
    keys, frame = keys[distinct], frame[distinct]
    if (again := keys.duplicated()).any():
        raise InputError(
            f"The covariates file gives different values twice for {_where(keys[again].iloc[0])}."
        )
    notes = [f"Columns without numbers were not used: {', '.join(ignored[:10])}."] if ignored else []
    return Covariates(keys, frame, tuple(notes))


def _texts(column: pd.Series) -> pd.Series:
    codes, distinct = pd.factorize(column)
    texts = [
        str(cell).removesuffix(".0") if isinstance(cell, float) else tidy(str(cell)) for cell in distinct
    ]
    return pd.Series(np.array([*texts, ""], object)[codes], dtype=object)


def _where(key: pd.Series) -> str:
    return f"{' and '.join(name[:60] for name in key.iloc[:-1])} in {key['year']}"


def _keys(keys: pd.DataFrame) -> pd.DataFrame:
    markets = keys.iloc[:, :-1].to_numpy(object)
    if (unnamed := (markets == "").any(axis=1)).any():
        raise InputError(
            f"A row of the covariates file, for “{keys['year'][unnamed].iloc[0][:20]}”, has no market."
        )
    years = {text: _YEAR.fullmatch(text) for text in keys["year"].unique()}
    for text, match in years.items():
        if not match:
            market = markets[(keys["year"] == text).argmax(), 0]
            raise InputError(
                f"In the covariates file, “{text[:20]}” (for {market[:60]}) is not a year such as 1790."
            )
    ordered = pd.DataFrame(np.sort(markets, axis=1), columns=keys.columns[:-1])
    return ordered.assign(year=keys["year"].map({text: int(m[1]) for text, m in years.items() if m}))


def _numbers(texts: pd.Series, heading: str, keys: pd.DataFrame) -> pd.Series:
    """A column that is all words comes back empty; one that mixes words and numbers is refused."""
    lower = texts.str.casefold()
    numbers = pd.to_numeric(lower.replace(_WORDS), errors="coerce").astype(float)
    wrong = ~(numbers.abs() < 1e15) & ~lower.isin(_BLANKS)
    if wrong.any() and (numbers.notna().any() or lower[wrong].str.fullmatch(r"[-0-9., ]+").any()):
        raise InputError(
            f"In the covariates file, {heading[:60]} for {_where(keys[wrong].iloc[0])} is "
            f"“{texts[wrong].iloc[0][:40]}”, which is not a usable number. Leave it empty if it is unknown."
        )
    return numbers


def _columns(covariates: Covariates, panel: Panel) -> NDArray[np.int64]:
    """Rows × one or two markets, as columns of the panel, or -1. Case matters only if it has to."""
    folded = [tidy(market).casefold() for market in panel.markets]
    loose = {name: i for i, name in enumerate(folded) if folded.count(name) == 1}
    exact = {str(spelling): i for i, m in enumerate(panel.markets) for spelling in (inert(m), m)}
    codes, names = pd.factorize(covariates.keys.iloc[:, :-1].to_numpy(object).ravel())
    found = np.array([exact.get(name, loose.get(name.casefold(), -1)) for name in names], np.int64)
    return found[codes].reshape(len(covariates.keys), -1)


def unknown_markets(covariates: Covariates, panel: Panel, excluded: tuple[str, ...]) -> str:
    """A sentence on the names that match no market; empty if all do."""
    names = covariates.keys.iloc[:, :-1].to_numpy(object)[_columns(covariates, panel) < 0]
    unknown = [name for name in dict.fromkeys(names) if name not in excluded]
    shown = []
    for name in unknown[:5]:
        close = difflib.get_close_matches(name, panel.markets, 1)
        shown.append(f"“{name[:60]}”" + (f" (did you mean “{close[0]}”?)" if close else ""))
    more = f" and {len(unknown) - 5:,} more" if len(unknown) > 5 else ""
    return f"These names in the covariates file match no market: {', '.join(shown)}{more}." if unknown else ""


def listed_pairs(covariates: Covariates, panel: Panel, pairs: NDArray[np.int64]) -> NDArray[np.int64]:
    """Those of `pairs` that the file says anything about."""
    columns = np.sort(_columns(covariates, panel), axis=1)
    if not covariates.by_pair:
        return pairs[np.isin(pairs, columns).all(axis=1)]
    scale = [len(panel.markets), 1]
    return pairs[np.isin(pairs @ scale, columns[columns[:, 0] >= 0] @ scale)]


def pair_values(
    covariates: Covariates, name: str, panel: Panel, pairs: NDArray[np.int64], first_years: NDArray[np.int64],
    window: int, combine: Combine, carry_forward: bool,
) -> NDArray[np.float64]:  # fmt: skip
    """Pairs × periods: the covariate's mean over those years of the period for which it is known."""
    columns = np.sort(_columns(covariates, panel), axis=1)
    scale = [len(panel.markets), 1] if covariates.by_pair else [1]
    rows = pd.DataFrame(
        {"unit": columns @ scale, "year": covariates.keys["year"], "value": covariates.values[name]}
    )
    rows = rows[columns[:, 0] >= 0].dropna().drop_duplicates()
    if (again := rows.duplicated(["unit", "year"])).any():
        where = _where(covariates.keys.loc[rows.index[again][0]])
        raise InputError(f"The covariates file gives different values twice for {where}.")
    years = np.arange(first_years[0], first_years[-1] + window)
    if rows["unit"].nunique() * (len(years) + rows["year"].nunique()) > MAX_CELLS:
        raise InputError("The covariates span too many pairs and years. Use a shorter period.")
    wide = rows.pivot(index="unit", columns="year", values="value")
    if carry_forward:
        wide = wide.reindex(columns=np.union1d(years, wide.columns)).ffill(axis=1)

    # The last row, all NaN, is for units that the file lacks.
    known = np.vstack([wide.reindex(columns=years).to_numpy(float), np.full(len(years), np.nan)])
    means = []
    for part in np.array_split(pairs, 1 + len(pairs) * len(years) // 1_000_000):
        if covariates.by_pair:
            yearly = known[wide.index.get_indexer(part @ scale)]
        else:
            yearly = COMBINE[combine](*(known[wide.index.get_indexer(side)] for side in part.T))
        by_period = yearly.reshape(len(part), len(first_years), window)
        with np.errstate(invalid="ignore"):
            means.append(np.nansum(by_period, axis=2) / (~np.isnan(by_period)).sum(axis=2))
    return np.concatenate(means)


def template(panel: Panel, pairs: NDArray[np.int64] | None = None) -> pd.DataFrame:
    """A row for every market (or pair) in each year in which it has prices, with empty covariates."""
    priced = pd.DataFrame(panel.observed).groupby(panel.calendar.years(panel.periods)).any()
    seen, names = priced.to_numpy().T, np.array(panel.markets, object)
    if pairs is not None and len(pairs) * seen.shape[1] > MAX_CELLS / 10:
        raise InputError("That is too many pairs for a template. Use neighbours only, or a shorter period.")
    unit, year = np.nonzero(seen if pairs is None else seen[pairs[:, 0]] & seen[pairs[:, 1]])
    markets = (
        {"market": names[unit]}
        if pairs is None
        else {"market_a": names[pairs[unit, 0]], "market_b": names[pairs[unit, 1]]}
    )
    empty = dict.fromkeys(("road", "canal", "railway", "newspapers"), "")
    return pd.DataFrame({**markets, "year": priced.index.to_numpy()[year], **empty})
