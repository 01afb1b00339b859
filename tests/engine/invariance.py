"""Changes to a dataset that should change no result, and how to compare two results across one."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import permutations

import numpy as np
import pandas as pd

from engine.panel import Geography

MARKETS = ("Aberg", "Borne", "Cassel", "Dorum", "Essel", "Fulda")
OTHER_NAMES = dict(zip(MARKETS, ("Zell", "Wesel", "Ypern", "Trier", "Ulmen", "Soest"), strict=True))
FIRST_YEAR = 1801


@dataclass(frozen=True)
class Change:
    names: dict = field(default_factory=dict)
    order: tuple = tuple(range(len(MARKETS)))
    swap: bool = False
    factor: float = 1.0
    years: int = 0

    @property
    def shuffles(self):
        """Whether rows may move, pairs may turn round and random numbers may fall to other markets."""
        return self.swap or bool(self.names) or list(self.order) != sorted(self.order)

    def text(self, text, back=False):
        for old, new in self.names.items():
            text = text.replace(*((new, old) if back else (old, new)))
        shift = -self.years if back else self.years
        return re.sub(r"(?<!\d)(?<!\d\.)1[78]\d\d(?!\d)", lambda year: str(int(year[0]) + shift), text)

    def panel(self, panel):
        def renamed(facts):
            return {self.text(market): fact for market, fact in facts.items()}

        moved, old = panel.select([panel.markets[column] for column in self.order]), panel.geography
        return replace(
            moved,
            first=panel.calendar.span(str(FIRST_YEAR + self.years))[0],
            prices=self.factor * moved.prices,
            markets=tuple(map(self.text, moved.markets)),
            geography=Geography(renamed(old.places), renamed(old.regions), renamed(old.kinds)),
        )

    def settings(self, values):
        if self.swap:
            values = values | {"a": values["b"], "b": values["a"]}
        return {name: self.text(value) if isinstance(value, str) else value for name, value in values.items()}


CHANGES = {
    "renamed": Change(names=OTHER_NAMES),
    "reordered": Change(order=(4, 2, 5, 1, 3, 0)),
    "swapped": Change(swap=True),
    "rescaled": Change(factor=7.3),
    "shifted": Change(years=37),
}
_SIDES = {"a": "b", "b": "a", "ab": "ba", "ba": "ab", "above": "below", "below": "above"}
_ENDS = {"low": "high", "high": "low", "lower": "upper", "upper": "lower", "from": "to", "to": "from"}


def _partner(column, swaps):
    """Where a number may reappear once its pair is turned round, such as alpha_b for alpha_a."""
    return "_".join(swaps.get(word, word) for word in column.split("_"))


def _is_number(column):
    return pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column)


def _rows(table, change, back):
    """Each row as the set of words in its text, the markets that it names in order, and its numbers."""
    numeric = [name for name in table if _is_number(table[name])]
    texts = table.drop(columns=numeric).astype(object).to_numpy()
    numbers = table[numeric].to_numpy(float, na_value=np.nan)
    groups = defaultdict(list)
    for cells, values in zip(texts, numbers, strict=True):
        text = " ".join(map(str, cells))
        words = re.findall(r"[^\W_]+", change.text(text, back=True) if back else text)
        key = tuple(sorted(words) if change.shuffles else words)
        groups[key].append(([word for word in words if word in MARKETS], values))
    return numeric, groups


def _disagreeing(columns, old, new, change, turned, slack):
    candidates = [old]
    if change.factor != 1:  # a price or a cost, a variance of prices, or a log price
        candidates += [old * change.factor, old * change.factor**2, old + np.log(change.factor)]
    if change.years:
        candidates.append(np.where(np.abs(old - FIRST_YEAR) < 50, old + change.years, old))
    for swaps in ({}, _SIDES, _ENDS, _SIDES | _ENDS) if turned else ():
        by_name = dict(zip(columns, old, strict=True))
        mirror = np.array([by_name.get(_partner(name, swaps), by_name[name]) for name in columns])
        with np.errstate(divide="ignore"):  # the last is a rise in per cent, seen as a fall
            candidates += [mirror, -mirror, 1 / mirror, 1e4 / (100 + mirror) - 100]
    agrees = np.isclose(new, candidates, rtol=2e-4, atol=1e-5 + slack, equal_nan=True).any(axis=0)
    return [
        f"{name} {was:.6g} → {now:.6g}"
        for name, was, now, same in zip(columns, old, new, agrees, strict=True)
        if not same
    ]


def differences(before, after, change, slack=None):
    """What differs between two tables once the change is undone. `slack` is an allowance for each column."""
    named = {name: change.text(str(name), back=True) for name in after}
    before, after = before.rename(columns=str), after.rename(columns=named)
    if set(before) != set(after) or len(before) != len(after):
        return [f"{before.shape} with {list(before)} became {after.shape} with {list(after)}"]
    columns, olds = _rows(before, change, back=False)
    _, news = _rows(after[list(before)], change, back=True)
    allowance = np.array([(slack or {}).get(name, 0.0) for name in columns])
    found = []
    for key, rows in olds.items():
        others = news.get(key, [])
        if len(others) != len(rows):
            found.append(f"the row “{' '.join(key)}” is there {len(others)} times, not {len(rows)}")
            continue
        for markets, old in rows:
            attempts = []
            for index, (named, new) in enumerate(others if change.shuffles else others[:1]):
                turned = change.swap or named != markets
                attempts.append((_disagreeing(columns, old, new, change, turned, allowance), index))
                if not attempts[-1][0]:
                    break
            wrong, index = min(attempts, key=lambda attempt: len(attempt[0]))
            del others[index]
            found += [f"{' '.join(key)}: {cell}" for cell in wrong]
    return found


def seed_slack(tables):
    """For each column, three times the most that another seed moved any of its numbers."""
    slack = defaultdict(float)
    for one, other in permutations(tables, 2):
        if one.shape == other.shape:
            for name in filter(lambda name: _is_number(one[name]) and _is_number(other[name]), one):
                with np.errstate(invalid="ignore"):
                    moved = one[name].to_numpy(float, na_value=np.nan) - other[name].to_numpy(
                        float, na_value=np.nan
                    )
                slack[str(name)] = max(slack[str(name)], 3 * moved[np.isfinite(moved)].max(initial=0))
    return slack
