"""Columns of numbers that are not prices: they repeat a date, or count, as no price does."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.reading.layout.column_roles import DATE_ROLES, Column
from engine.reading.layout.date_columns import whole_numbers
from engine.reading.layout.tables import Table
from engine.reading.notation import goods, words
from engine.reading.notation.date_text import parse_date
from engine.reading.report import Choice, Report

_ROWS = 60
_FEWEST_ROWS = 8
_MOST_COINS = 64  # of a smaller coin in a larger one
_COINS_IN_ONE = (4, 6, 8, 10, 12, 16, 20, 24, 28, 30, 32, 34, 36, 48, 60, 64, 72, 78, 80, 90, 96, 100)
_NEAR_AN_EDGE = 6  # in a wide table such columns stand among the first or last
_MAY_BE_TOTAL = re.compile(
    r"^(?!.*\b(per|unit)\b).*(val[uoe]|wert|waarde|amount|total|sum|proceeds|revenue|paid|price|preis|prijs|prix|precio|prezzo|cost)"
)
_DECIMAL_YEAR = re.compile(r"[12]\d{3}(\.\d+)?")


def leave_out_other_numbers(table: Table, columns: list[Column], report: Report) -> None:
    priced = [column for column in columns if column.role == "price" and column.sample]
    dated = [column for column in columns if column.role in DATE_ROLES]
    if (
        len(priced) < 2
        or len(table.body) < _FEWEST_ROWS
        or not any(c.role in ("date", "year") for c in dated)
    ):
        return
    edges = priced[:_NEAR_AN_EDGE] + priced[_NEAR_AN_EDGE:][-_NEAR_AN_EDGE:]
    parts = _date_parts(table, dated)
    found = [(column, *_behaviour(table, column, parts)) for column in edges]
    found = [(c, why, sure) for c, why, sure in found if why and not c.given and c.rank > words.LOOSE]
    if len(found) == len(priced):  # nothing would be left, so these are made-up prices
        return
    for column, why, sure in found:
        if not sure and column.heading:
            question = f"In {table.grid.name}, are the numbers in {column.called} prices? {why.capitalize()}."
            answers = {"ignore": "no: leave that column out", "price": "yes: read them"}
            report.decide(Choice("columns", question, answers, key=column.key))
        column.leave_out(why)


def check_values_are_not_totals(table: Table, columns: list[Column], report: Report) -> None:
    """A “value” that rises and falls with the quantity beside it is what the whole lot fetched."""
    priced = [c for c in columns if c.role == "price" and c.sample]
    if len(priced) != 1 or priced[0].given or not _MAY_BE_TOTAL.search(words.fold(priced[0].heading)):
        return

    def logs(column: Column) -> pd.Series:
        numbers = pd.to_numeric(pd.Series(table.grid.texts(table.body[:500], column.index)), errors="coerce")
        return np.log(numbers.where(numbers > 0))

    for column in columns:
        if column.role == "ignore" and column.sample and goods.is_amount(column.heading):
            value, amount = logs(priced[0]), logs(column)
            if (value + amount).count() >= 20 and (value - amount).var() < 0.5 * value.var():
                report.confirm(
                    "totals",
                    f"In {table.grid.name}, {priced[0].called} rises and falls with {column.called}, as the "
                    "value of all that was sold would. If so, add a column that divides one by the other, "
                    "headed Price. Or are these prices?",
                    "they are prices for one unit",
                )


def check_for_small_change(table: Table, columns: list[Column], report: Report) -> None:
    """Whole numbers that run from 0 to 11 or 19, after other whole numbers, are the pence of a price."""
    rows = table.body[:_ROWS]
    for before, column in pairwise(columns[:20]):
        if column.given or column.index != before.index + 1 or not column.sample.mostly("integer"):
            continue
        small, large = (whole_numbers(table, rows, one) for one in (column, before))
        both = ~np.isnan(small) & ~np.isnan(large)
        filled = table.grid.filled[rows, column.index].sum()
        if both.sum() < max(_FEWEST_ROWS, 0.8 * filled) or not 5 <= small[both].max() < _MOST_COINS:
            continue
        # Zeros that mark gaps in a true series have no ones and twos beside them.
        if (small == 0).any() and np.isin((1, 2, 3), small).sum() > 1 and np.diff(small[both]).min() < -4:
            report.confirm(
                "coins",
                f"In {table.grid.name}, {column.called} runs from 0 to {small[both].max():.0f}, as the "
                f"smaller coins of the price in {before.called} would. If they are pounds, shillings and "
                "pence, say which column is which, as in columns=B=pounds,C=shillings,D=pence. Other coins "
                "must be added up into one column. Or is each column a price?",
                "each column is a whole price",
            )


def other_coins(table: Table, columns: list[Column], headings: list[str], report: Report) -> dict[str, float]:
    """Taler beside Groschen: each coin's worth in the largest, which varied with the place."""
    worth: dict[str, float] = {}
    for (large, one), (small, other) in pairwise(zip(columns[:20], headings, strict=False)):
        if one == other or not (words.is_coin(one) and words.is_coin(other)) or large.given or small.given:
            continue
        whole, part = (whole_numbers(table, table.body[:_ROWS], column) for column in (large, small))
        both = ~np.isnan(whole) & ~np.isnan(part)
        # The same price in two coins would keep one ratio.
        if both.sum() < 3 or not large.sample.mostly("integer", "year") or part[both].max() >= 100:
            continue
        ratios = part[both] / np.maximum(whole[both], 0.5)
        if (
            ratios.max() > 1.5 * ratios.min()
            and other not in worth
            and len(worth) < 3
            and (one in worth or not worth)
        ):
            question = (
                f"In {table.grid.name}, “{one}” and “{other}” seem to be the coins of one price. "
                f"How many {other} make one {one}?"
            )
            choice = Choice(
                "coins", question, {str(n): str(n) for n in _COINS_IN_ONE if n > part[both].max()}, other
            )
            if not (answer := report.decide(choice)).isdecimal() or not int(answer):
                raise report.reject(choice, f"“{answer}” is not a count.")
            worth[other] = worth.setdefault(one, 1) / int(answer)
    return worth


def _date_parts(table: Table, dated: list[Column]) -> dict[str, NDArray[np.int64]]:
    parts = {}
    for column in dated:
        dates = [parse_date(text) for text in table.grid.texts(table.body[:_ROWS], column.index)]
        if column.role in ("date", "year"):
            parts["year"] = np.array([date.year if date else 0 for date in dates])
        if column.role in ("date", "month"):
            parts["month"] = np.array([date.month or date.year if date else 0 for date in dates])
    return parts


def _behaviour(table: Table, column: Column, parts: dict[str, NDArray[np.int64]]) -> tuple[str, bool]:
    """Why a column cannot hold prices, and whether that is certain. No reason if it may."""
    rows = table.body[:_ROWS]
    if not column.sample.mostly("integer", "year"):
        texts = table.grid.texts(rows, column.index)
        if all(map(_DECIMAL_YEAR.fullmatch, texts)):
            years = np.maximum.accumulate(parts["year"])
            if (np.abs(np.array(texts, float) - years - 0.5) <= 0.6).all():
                return "they repeat the date", True
        return "", False
    numbers = whole_numbers(table, rows, column)
    known = ~np.isnan(numbers)
    if known.sum() < 3 or known.sum() < 0.9 * table.grid.filled[rows, column.index].sum():
        return "", False
    for name, part in parts.items():
        both = known & (part > 0)
        if both.sum() >= 3 and (numbers[both] == part[both]).all():
            return f"they repeat the {name}", name == "year"
    values = numbers[known]
    steps = np.diff(values)
    if known.sum() < _FEWEST_ROWS or not steps.any():
        return "", False
    if set(values) == {0, 1}:
        return "they are all 0 or 1", True
    years = parts["year"][known]
    if (
        values.min() > 500
        and years.any()
        and np.ptp(years[years > 0]) > 5
        and np.ptp((values - years)[years > 0]) <= 2
    ):
        return "they rise in step with the years", False
    if words.heading_role(column.heading)[0] == "year" and np.isin(steps, (0, 1)).mean() > 0.7:
        return "they count upwards like years", False
    if column.sample.mostly("year") and np.isin(steps, (0, 1)).all() and steps.sum() >= 3:
        return "they count upwards like years", False
    if ((steps >= 28) & (steps <= 31)).all() or np.isin(steps, (365, 366)).all() or (steps == 7).all():
        return "they count days", len(set(steps)) > 1
    if "month" in parts and np.isin(values, (28, 29, 30, 31)).all():
        short = np.isin(parts["month"][known], (4, 6, 9, 11))
        if (short == (values == 30)).all():
            return "they are the lengths of the months", True
    if (steps == 1).all() and (values[0] <= 1 or not column.heading):
        return "they count the rows", False
    return "", False
