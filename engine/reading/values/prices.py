"""The prices of a table as a rows × series matrix."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from engine.reading import limits
from engine.reading.grid import Grid, Indices, Mask, distinct
from engine.reading.layout.column_roles import DATE_ROLES
from engine.reading.layout.lines import Layout
from engine.reading.notation.price_text import Amount, parse_price, parse_range
from engine.reading.notation.words import ditto_remark, is_missing, is_unit
from engine.reading.report import Choice, Report, SetAside, counted, listed
from engine.reading.values.plain_numbers import DOUBTFUL, Floats, clean_block, convert_in_bulk, matches

_OF_A_RANGE = {"midpoint": "halfway between them", "min": "the lowest", "max": "the highest"}
_SLASHED, _STRAY_SHARE = re.compile(r"[0-9]+ ?/ ?[0-9.]+"), 0.05
_MANY_RANGES = 6
_FLAGS = {"", "p", "r", "u", "f", "ep", "be", "bp"}  # provisional, revised and so on
_IN_SHILLINGS = {"pounds": 20, "shillings": 1, "pence": 1 / 12}


@dataclass(frozen=True)
class Prices:
    """The usable prices: positions among the body's rows and among the series, in reading order."""

    rows: Indices
    series: Indices
    values: Floats
    labels: tuple[Indices, list[str]] | None  # a unit or currency written in the cells


@dataclass
class _Cells:
    """The filled cells of some columns, and what they were read as."""

    grid: Grid
    rows: Indices
    columns: Indices
    values: Floats
    unreadable: Mask
    label_codes: Indices | None = None
    labels: list[str] | None = None

    def put_aside(self, which: Mask, reason: str, report: Report) -> None:
        report.put_aside(self.grid, reason, self.rows[which], self.columns[which], reason != "not a price")
        self.values[which] = np.nan


def read_prices(layout: Layout, report: Report) -> Prices:
    grid, body = layout.table.grid, layout.table.body
    columns = np.concatenate(list(layout.parts.values()))
    filled = grid.filled[:, np.maximum(columns, 0)].take(body, axis=0) & (columns >= 0)
    if filled.size > limits.MAX_PRICES:
        limits.check_prices(int(grid.starts_with_digit[:, layout.series][body].sum()))
    at_row, at_column = _positions(filled)
    as_written = report.settings.decimal is None and not report.settings.missing
    if (
        as_written
        and list(layout.parts) == ["price"]
        and (clean := clean_block(grid, body, columns, filled)) is not None
    ):
        return Prices(at_row, at_column, clean, None)
    dittos_down = not any(line.role in DATE_ROLES and not line.down for line in layout.lines)
    cells = _convert(grid, body[at_row], columns[at_column], dittos_down, report)
    if list(layout.parts) == ["price"]:
        cells.put_aside(cells.values <= 0, "zero or negative, and prices are analysed in logs", report)
        good = ~np.isnan(cells.values) if np.isnan(cells.values).any() else slice(None)
        labels = None if cells.label_codes is None else (cells.label_codes[good], cells.labels or [])
        return Prices(at_row[good], at_column[good], cells.values[good], labels)

    ranged = np.isin(np.repeat(list(layout.parts), len(layout.series)), ("price", "min", "max"))
    unusable = (cells.values < 0) | ((cells.values == 0) & ranged[at_column])
    cells.put_aside(unusable, "zero or negative, and prices are analysed in logs", report)
    matrix = np.full(filled.shape, np.nan)
    matrix[at_row, at_column] = np.where(
        (cells.unreadable | unusable) & ~ranged[at_column], np.inf, cells.values
    )
    values = _compose(
        dict(zip(layout.parts, np.hsplit(matrix, len(layout.parts)), strict=True)), layout, report
    )
    rows, series = np.nonzero(values == 0)
    report.put_aside(grid, "zero, and prices are analysed in logs", body[rows], layout.series[series], True)
    rows, series = np.nonzero((values > 0) & np.isfinite(values))
    if cells.label_codes is not None:
        codes = np.zeros((len(body), len(layout.series)), np.int64)
        np.maximum.at(codes, (at_row, at_column % len(layout.series)), cells.label_codes)
        return Prices(rows, series, values[rows, series], (codes[rows, series], cells.labels or []))
    return Prices(rows, series, values[rows, series], None)


def _positions(filled: Mask) -> tuple[Indices, Indices]:
    """As np.nonzero, but quicker."""
    if filled.shape[1] == 1:
        return np.flatnonzero(filled), np.zeros(np.count_nonzero(filled), np.int64)
    at_row = np.repeat(np.arange(len(filled)), np.count_nonzero(filled, axis=1))
    return at_row, np.broadcast_to(np.arange(filled.shape[1]), filled.shape)[filled]


def _compose(parts: dict[str, Floats], layout: Layout, report: Report) -> Floats:
    """One price from its columns. Infinity marks a sum of which a part could not be read."""
    values = parts.get("price", np.full_like(next(iter(parts.values())), np.nan))
    worth = {str(part): value for part, (_, value) in layout.coins.items()} or _IN_SHILLINGS
    if money := [parts[name] * factor for name, factor in worth.items() if name in parts]:
        coins = [coin for coin, _ in layout.coins.values()]
        report.note(
            f"{listed(coins)} were added up in {coins[0]}."
            if coins
            else "Pounds, shillings and pence were added up in shillings (£1 = 20s, 1s = 12d)."
        )
        total = np.where(np.isnan(money).all(axis=0), np.nan, np.nansum(money, axis=0))
        values = np.where(np.isnan(values), total, values)
    if "min" in parts or "max" in parts:
        low, high = (parts.get(name, np.full_like(values, np.nan)) for name in ("min", "max"))
        has_average = (~np.isnan(values) & ~np.isnan(low)).any()
        if has_average and report.settings.price_range is None:
            report.note("The stated average was used, and halfway between lowest and highest where it lacks.")
            return np.where(np.isnan(values), (np.fmin(low, high) + np.fmax(low, high)) / 2, values)
        values = np.where(np.isnan(low) & np.isnan(high), values, np.nan) if has_average else values
        chosen = choose_of_range(report)
        lone = np.isnan(low) != np.isnan(high)
        if chosen == "midpoint" and lone.any():
            report.caution(
                f"Only one of the two is given for {counted(lone.sum(), 'price')}; it was used as it is."
            )
        middle = (np.fmin(low, high) + np.fmax(low, high)) / 2
        values = np.where(np.isnan(values), {"midpoint": middle, "min": low, "max": high}[chosen], values)
    return values


def choose_of_range(report: Report) -> str:
    choice = Choice("price_range", "Lowest and highest prices are given. Which is used?", _OF_A_RANGE)
    chosen = report.decide(choice, "midpoint")
    report.note(f"Of the lowest and highest price, the one used is {_OF_A_RANGE[chosen]}.")
    return chosen


def _convert(grid: Grid, rows: Indices, columns: Indices, dittos_down: bool, report: Report) -> _Cells:
    texts = grid.take(rows, columns)
    cells = _Cells(grid, rows, columns, np.empty(len(rows)), np.zeros(len(rows), bool))
    typed = np.zeros(len(rows), bool) if grid.typed is None else grid.typed[rows, columns]
    plain, with_comma = convert_in_bulk(texts, typed, cells.values)
    others = np.flatnonzero(~plain & ~with_comma)
    codes, written = distinct(texts.take(others))
    amounts = [None if is_missing(text) else parse_price(text) for text in written]
    slashed = np.array(
        [bool(a and a.shillings and _SLASHED.fullmatch(t)) for a, t in zip(amounts, written, strict=True)]
    )
    if slashed.any() and slashed[codes].sum() < _STRAY_SHARE * (cells.values[plain] % 1 > 0).sum():
        # Among decimals, an odd 3/4 is a range or a fraction sooner than shillings and pence.
        amounts = [None if stray else amount for amount, stray in zip(amounts, slashed, strict=True)]

    def spread(facts: list[bool]) -> Mask:
        mask = np.zeros(len(rows), bool)
        mask[others] = np.array(facts, bool)[codes]
        return mask

    cells.values[others] = np.array([amount.value if amount else np.nan for amount in amounts])[codes]
    doubtful = spread([bool(amount and amount.if_comma) for amount in amounts])
    shown = {amount.shows for amount in amounts if amount and amount.shows} | (
        {"comma"} if with_comma.any() else set()
    )
    if _decimal_is_comma(cells, texts, plain & ~typed, doubtful, shown, report):
        cells.values[others] = np.array([(a.if_comma or a.value) if a else np.nan for a in amounts])[codes]
        thousands = matches(texts, DOUBTFUL) & ~typed
        cells.values[thousands] = np.round(cells.values[thousands] * 1000)

    ranges = [None if amount else parse_range(text) for text, amount in zip(written, amounts, strict=True)]
    if any(ranges):
        bounds = np.array([bounds or (np.nan, np.nan) for bounds in ranges])[codes]
        _read_ranges(cells, others[~np.isnan(bounds[:, 0])], bounds[~np.isnan(bounds[:, 0])], report)

    dittos = spread([dittos_down and ditto_remark(text) == "" for text in written])
    declared = np.zeros(len(rows), bool)
    if report.settings.missing:
        declared = pc.is_in(texts, pa.array(report.settings.missing)).to_numpy(zero_copy_only=False)
        cells.values[declared] = np.nan
    gaps = spread([is_missing(text) for text in written]) | declared
    cells.unreadable = ~np.isfinite(cells.values) & ~gaps & ~dittos
    if (marked := spread([bool(amount and amount.footnote) for amount in amounts])).any():
        first = grid.quote(rows[marked][0], columns[marked][0])
        report.note(
            f"Footnote marks or brackets were dropped from {counted(marked.sum(), 'price')}, such as {first}."
        )
    _read_labels(cells, others, codes, amounts, report)
    if dittos.any():
        _repeat_above(cells, dittos, report)
    cells.put_aside(cells.unreadable, "not a price", report)
    if declared.any():
        report.passed_over.append(
            SetAside(grid, "you said that they mean no price", rows[declared], columns[declared], True)
        )
    return cells


def _read_ranges(cells: _Cells, positions: Indices, bounds: Floats, report: Report) -> None:
    """12-14 in one cell. Many are a question; a few are set aside unless the user has said what to use."""
    example = cells.grid.quote(cells.rows[positions[0]], cells.columns[positions[0]])
    if report.settings.price_range is None and len(positions) < max(_MANY_RANGES, len(cells.values) / 10):
        report.note(f"Ranges such as {example} are read if you say which price to use: price_range=midpoint.")
        return
    question = (
        f"{counted(len(positions), 'cell')} of {cells.grid.name} seem to give a lowest and a highest price, "
        f"such as {example}. Which is used?"
    )
    chosen = report.decide(Choice("price_range", question, _OF_A_RANGE))
    cells.values[positions] = {"midpoint": bounds.mean(axis=1), "min": bounds[:, 0], "max": bounds[:, 1]}[
        chosen
    ]
    report.note(f"Of the lowest and highest price, the one used is {_OF_A_RANGE[chosen]}.")


def _decimal_is_comma(
    cells: _Cells, texts: pa.Array, plain: Mask, doubtful: Mask, shown: set[str], report: Report
) -> bool:
    """Only 1,234 and 1.234 depend on the answer. Other cells of the table usually give it."""
    for stop in (2000, None):  # the first cells nearly always settle it
        candidates = np.flatnonzero(plain[:stop])
        numbers = texts.take(candidates)
        points = matches(numbers, DOUBTFUL)
        if (matches(numbers, r"\.") & ~points).any():
            shown.add("point")
            if shown == {"point"} and not doubtful.any() and report.settings.decimal is None:
                return False
    either = doubtful.copy()
    either[candidates[points]] = True
    if not either.any():
        return False
    guess = next(iter(shown)) if len(shown) == 1 else None
    if not shown and not doubtful.any() and cells.grid.separator != ";":
        # 12.125 beside 12 is a decimal; 1.050 beside 950 may well be a thousand.
        whole = cells.values[~either & ~np.isnan(cells.values)]
        guess = None if (whole >= 100).any() and np.median(cells.values[either]) < 20 else "point"
    first = int(np.argmax(either))
    amount = parse_price(texts[first].as_py()) or Amount(0)
    where = cells.grid.quote(cells.rows[first], cells.columns[first])
    answers = {"point": f"{amount.value:.10g}", "comma": f"{amount.if_comma:.10g}"}
    choice = Choice("decimal", f"In {cells.grid.name}, what number is {where}?", answers)
    chosen = report.decide(choice, guess)
    if doubtful.any() or chosen == "comma":
        report.note(f"The decimal mark is a {chosen}: {where} was read as {answers[chosen]}.")
    return chosen == "comma"


def _read_labels(
    cells: _Cells, others: Indices, codes: Indices, amounts: list[Amount | None], report: Report
) -> None:
    """A word beside a number is its unit if it is a known one, or stands beside most numbers."""
    in_shillings = any(amount and amount.shillings for amount in amounts)
    names = ["shillings" if a and a.shillings else a.label if a else "" for a in amounts]
    if set(names) <= _FLAGS:
        return
    of_name, labels = distinct(pa.array(["", *names]))
    label_codes = np.zeros(len(cells.values), np.int64)
    label_codes[others] = of_name[1:][codes]
    read = ~np.isnan(cells.values)
    if in_shillings:
        report.note(
            "Pounds, shillings and pence were read as shillings: 45s 6d, 45/6 and £2 5s 6d are all 45.5."
        )
        if (bare := read & (label_codes == 0)).any():
            first = cells.grid.quote(cells.rows[bare][0], cells.columns[bare][0])
            report.caution(f"Bare numbers among them, such as {first}, were taken for shillings too.")
        for sign in {"£", "l", "li"} & set(labels):
            pounds = label_codes == labels.index(sign)
            cells.values[pounds] *= 20
            label_codes[pounds] = labels.index("shillings")
    counts = np.bincount(label_codes[read], minlength=len(labels))
    known = np.array([not label or is_unit(label) for label in labels]) | (counts > 0.3 * read.sum())
    cells.unreadable |= ~known[label_codes]
    if (
        counts[0]
        and np.count_nonzero(counts[1:] * known[1:]) == 1
        and (in_shillings or counts[0] < counts.max())
    ):
        label_codes[label_codes == 0] = 1 + np.argmax(counts[1:] * known[1:])
    cells.label_codes, cells.labels = label_codes, labels


def _repeat_above(cells: _Cells, dittos: Mask, report: Report) -> None:
    """A ditto mark repeats the cell right above it."""
    order = np.lexsort((cells.rows, cells.columns))
    follows = np.r_[False, (np.diff(cells.rows[order]) == 1) & (np.diff(cells.columns[order]) == 0)]
    source = order[np.maximum.accumulate(np.where(dittos[order] & follows, 0, np.arange(len(order))))]
    cells.values[order] = np.where(cells.unreadable[source], np.nan, cells.values[source])
    if cells.label_codes is not None:
        cells.label_codes[order] = cells.label_codes[source]
    cells.unreadable |= dittos & np.isnan(cells.values)
    if repeated := int((dittos & ~cells.unreadable).sum()):
        report.note(f"A ditto mark was read as the price above it in {counted(repeated, 'cell')}.")
