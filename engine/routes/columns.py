"""Which of a map's attributes hold the years, kinds and costs of its lines."""

import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.errors import InputError
from engine.routes.route_map import NONE, RouteMap

ROLES = ("opened", "closed", "kind", "cost")
EARLIEST, LATEST = 100, 2100  # outside these a number is a code for "not known", such as 0 or 9999
_YEAR = re.compile(r"(?<![\d.])(\d{4})(?:\d{4})?(?!\d)|(?<=\d\.)(\d{4})$|^\D*(\d{3})(?:\.\d+|\D*)$")
_COST_WORDS = re.compile("cost|tarif|freight|fare|price|rate", re.IGNORECASE)
_ASKED = {
    "opened": "the year in which each line opened",
    "closed": "the year in which each line closed",
    "cost": "each line's cost per km",
}


class Question(InputError):
    """What the file cannot tell. Each answer is a value of `setting`."""

    def __init__(self, question: str, setting: str, answers: dict[str, str]) -> None:
        super().__init__(question, setting, answers)
        self.question, self.setting, self.answers = question, setting, answers

    def __str__(self) -> str:
        lines = (f"  {self.setting}={answer}    {meaning}" for answer, meaning in self.answers.items())
        return "\n".join([f"{self.question} Add one of these:", *lines])


def as_text(column: pd.Series) -> pd.Series:
    """Empty for a missing value, and whole numbers without a point."""

    def text(value: Any) -> str:
        if value is None or value is pd.NaT or value is pd.NA or value != value:
            return ""
        return str(value).removesuffix(".0") if isinstance(value, float) else " ".join(str(value).split())

    return column.astype(object).map(text).astype(object)


def year_of(text: str) -> float:
    """The first year in `1860`, `c. 1860`, `1859/60`, `1860-07-15`, `15.7.1860` or `18600715`, or NaN."""
    if text.casefold() == "always":
        return -np.inf
    found = None if text.startswith("-") else _YEAR.search(re.sub(r"^(\d),(\d{3})$", r"\1\2", text))
    year = int(found[found.lastindex or 0]) if found else 0
    return year if EARLIEST <= year <= LATEST else np.nan


def years_in(texts: pd.Series) -> NDArray[np.float64]:
    codes, distinct = pd.factorize(texts)
    return np.array([year_of(text) for text in distinct], float)[codes]


def numbers_in(texts: pd.Series) -> NDArray[np.float64]:
    return pd.to_numeric(texts.str.replace(",", "."), errors="coerce").to_numpy(float, copy=True)


def _looks_like_years(texts: pd.Series) -> bool:
    """Most of what it states is a year, and not a length or a serial number that happens to be as large."""
    stated = texts[~texts.isin(("", "0", "9999", "-1", "-9999"))].head(2000)
    years = years_in(stated)
    measured = stated.str.fullmatch(r"\d+\.\d+") | (stated.str.len() > 30)
    return bool(len(stated)) and bool((((years >= 1000) | np.isinf(years)) & ~measured).mean() >= 0.6)


def choose_columns(attributes: pd.DataFrame, route_map: RouteMap) -> dict[str, str]:
    """The column for each role that has one. A heading that is not the role's own name is asked about."""
    chosen: dict[str, str] = {}
    for role in ROLES:
        wanted = getattr(route_map, role)
        alike = [name for name in attributes if name.strip().casefold() == (wanted or role).casefold()]
        if wanted != NONE and alike:
            chosen[role] = wanted if wanted in alike else alike[0]
        elif wanted not in (None, NONE):
            raise InputError(
                f"The route map has no column “{wanted[:60]}” (route_{role}). It has: "
                f"{', '.join(attributes.columns[:40]) or 'none'}."
            )
    for role, meaning in _ASKED.items():
        if role in chosen or getattr(route_map, role):
            continue
        free = [name for name in attributes if name not in chosen.values()]
        if role == "cost":
            likely = [n for n in free if _COST_WORDS.search(n) and (numbers_in(attributes[n]) > 0).any()]
        else:
            likely = [name for name in free if _looks_like_years(attributes[name])]
        if likely:
            answers = {name: f"“{name}”, which holds {_examples(attributes[name])}" for name in likely[:12]}
            question = f"Which column of the route map holds {meaning}?"
            raise Question(question, f"route_{role}", answers | {NONE: "None of them"})
    return chosen


def _examples(texts: pd.Series) -> str:
    return ", ".join(text[:20] for text in texts[~texts.isin(("", "0"))].unique()[:3]) + "…"
