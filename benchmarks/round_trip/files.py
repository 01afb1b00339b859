"""A history written out in a random layout, with random nuisances, in a random kind of file."""

import csv
import html
import io
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from benchmarks.round_trip.histories import DATE_STYLES, PRICE_STYLES, History, pick, random_history
from engine.panel.calendar import MONTH_NAMES

Rows = list[list[object]]
_NUISANCES = (
    "title", "unit note", "unit row", "footnote", "blank rows", "newest first", "written once", "quantities",
    "row numbers", "year again", "download date", "average", "remarks", "row of text", "second good",
    "price words", "flags", "exchange rate", "pages",
)  # fmt: skip


@dataclass(frozen=True)
class Saved:
    name: str
    content: bytes
    expected: dict[tuple[str, str], float]
    description: str


class _Writer:
    def __init__(self, rng: np.random.Generator, history: History, nuisances: set[str], style: str) -> None:
        self.rng, self.history, self.nuisances = rng, history, nuisances
        self.headings, self.date_cells = DATE_STYLES[history.frequency][history.date_style]
        self.write_price, self.gap = PRICE_STYLES[style], pick(rng, ["", "", "-", "n/a", ".."])
        self.order = list(range(len(history.days)))[:: -1 if "newest first" in nuisances else 1]

    def price(self, row: int, column: int, factor: float = 1, shift: float = 0) -> object:
        price = float(self.history.prices[row, column]) * factor + shift
        return self.gap if np.isnan(price) else self.write_price(int(price) if price % 1 == 0 else price)

    def prices(self, row: int, factor: float = 1) -> list[object]:
        return [self.price(row, column, factor) for column in range(len(self.history.markets))]

    def date(self, row: int) -> list[object]:
        return list(self.date_cells(self.history.days[row]))

    def long(self) -> Rows:
        cells = [(row, column) for column in range(len(self.history.markets)) for row in self.order]
        if self.rng.random() < 0.5:
            cells.sort(key=lambda cell: self.order.index(cell[0]))
        goods = {"Wheat": 1, "Oats": 2} if "second good" in self.nuisances else {"Wheat": 1}
        names = pick(
            self.rng, [("Market", "Price"), ("Ort", "Preis"), ("Town", "Price (marks)"), ("where", "amount")]
        )
        rows: Rows = [[*self.headings, names[0], "Crop", names[1]]]
        for good, factor in goods.items():
            rows += [
                [*self.date(r), self.history.markets[c], good, self.price(r, c, factor)] for r, c in cells
            ]
        if "download date" in self.nuisances and len(self.headings) == 1:
            rows = [["Date fetched" if row is rows[0] else "2020-01-07", *row] for row in rows]
        return self._with_extra_columns(rows, [])

    def wide(self) -> Rows:
        markets, stub = self.history.markets, [""] * len(self.headings)
        rows: Rows = [[*self.headings, *markets], *([*self.date(r), *self.prices(r)] for r in self.order)]
        if "written once" in self.nuisances and len(self.headings) == 2 and self.order[0] == 0:
            for above, row in reversed(list(pairwise(rows[1:]))):
                row[0] = "" if row[0] == above[0] else row[0]
        if "second good" in self.nuisances:
            oats: Rows = [[*markets], *(self.prices(r, 2) for r in self.order)]
            for row, extra in zip(rows, oats, strict=True):
                row += extra
            blank = [""] * (len(markets) - 1)
            return [[*stub, "Wheat", *blank, "Oats", *blank], *[[]] * self.rng.integers(2), *rows]
        if "average" in self.nuisances:
            means = np.ma.masked_invalid(self.history.prices).mean(axis=1).filled(1).round(2)
            for row, mean in zip(rows, ["Average", *means[self.order].tolist()], strict=True):
                row.append(mean)
        rows = self._with_extra_columns(rows, [self.history.days[row].year for row in self.order])
        first = rows[0].index(markets[0])
        if "unit row" in self.nuisances:
            rows.insert(1, [*[""] * first, *["marks per barrel"] * len(markets)])
        if "price words" in self.nuisances:
            rows.insert(1, [*[""] * first, *("prices" if n % 2 else "" for n in range(len(markets)))])
        if "unit note" in self.nuisances:
            rows.insert(0, ["Yearly returns", *[""] * first, "Crowns per tub"])
        return rows

    def transposed(self) -> Rows:
        rows: Rows = [["Market", *(self.date(row)[0] for row in self.order)]]
        rows += [
            [name, *(self.price(r, c) for r in self.order)] for c, name in enumerate(self.history.markets)
        ]
        if "row of text" in self.nuisances:
            rows.insert(2, ["Farley", "", "dear", "no market"])
        return rows

    def lowest_and_highest(self) -> Rows:
        rows: Rows = [
            [*[""] * len(self.headings), *(cell for name in self.history.markets for cell in (name, ""))],
            [*self.headings, *["min", "max"] * len(self.history.markets)],
        ]
        for row in self.order:
            bounds = [
                self.price(row, column, shift=shift)
                for column in range(len(self.history.markets))
                for shift in (-1, 1)
            ]
            rows.append([*self.date(row), *bounds])
        return rows

    def months_across(self) -> Rows:
        rows: Rows = [["Place", "Year", *(name[: pick(self.rng, [3, 9])] for name in MONTH_NAMES)]]
        for column, market in enumerate(self.history.markets):
            for first in range(0, len(self.history.days), 12):
                name = "Idem" if first and "written once" in self.nuisances else market
                year = range(first, min(first + 12, len(self.history.days)))
                rows.append([name, self.history.days[first].year, *(self.price(r, column) for r in year)])
        return rows

    def sections(self) -> Rows:
        rows: Rows = [[*self.headings, "Price"]]
        for column, market in enumerate(self.history.markets):
            rows += [[market], *([*self.date(row), self.price(row, column)] for row in self.order)]
        return rows

    def _with_extra_columns(self, rows: Rows, years: list[int]) -> Rows:
        count, rng = len(rows) - 1, self.rng
        after: dict[str, list[object]] = {
            "quantities": [
                pick(rng, ["Supply Volume", "Quantity sold", "Arrivals (tonnes)"]),
                *rng.integers(100, 9000, count).tolist(),
            ],
            "remarks": ["Remarks", *(pick(rng, ["", "", "wet", "see p. 12"]) for _ in range(count))],
            "flags": ["Doubtful", *rng.permutation(np.arange(count) % 2).tolist()],
            "exchange rate": ["Exchange rate", *rng.uniform(1, 2, count).round(2).tolist()] if years else [],
            "pages": ["Folio no.", *np.sort(rng.integers(1, 300, count)).tolist()],
            "year again": [pick(rng, ["", "Anno Domini"]), *years] if years else [],
        }
        for name, cells in after.items():
            if name in self.nuisances and cells:
                rows = [[*row, cell] for row, cell in zip(rows, cells, strict=True)]
        if "row numbers" in self.nuisances:
            rows = [[number or pick(rng, ["", "No."]), *row] for number, row in enumerate(rows)]
        return rows


def random_file(seed: int) -> Saved:
    rng = np.random.default_rng(seed)
    history = random_history(rng)
    nuisances = {name for name in _NUISANCES if rng.random() < 0.18}
    style = pick(rng, ["number"] * 4 + list(PRICE_STYLES))
    writer = _Writer(rng, history, nuisances, style)
    layouts = ["long", "long", "wide", "wide", "wide", "sections", "lowest_and_highest"]
    layouts += ["transposed"] * 2 * (len(writer.headings) == 1) + ["months_across"] * (
        history.frequency == "monthly"
    )
    layout = pick(rng, layouts)
    rows: Rows = getattr(writer, layout)()
    if "blank rows" in nuisances:
        rows.insert(rng.integers(3, len(rows) + 1), [])
    if "title" in nuisances:
        rows = [[f"Prices of the northern towns, {history.days[0].year}-{history.days[-1].year}"], [], *rows]
    if "footnote" in nuisances:
        rows += [[], ["Source: ledgers of 1650, vol. 2"]]
    kind = pick(rng, ["comma", "comma", "semicolon", "tab", "utf-16", "xlsx", "web page", "fixed width"])
    if kind == "fixed width" and (layout not in ("wide", "long") or style == "shillings"):
        kind = "tab"
    name = {"xlsx": "prices.xlsx", "web page": "prices.xls"}.get(kind, "prices.txt")
    description = f"{seed}: {layout}, {history.date_style}, {style}, {kind}, {sorted(nuisances)}"
    return Saved(name, _content(rows, kind), history.as_read(), description)


def _content(rows: Rows, kind: str) -> bytes:
    if kind == "xlsx":
        import xlsxwriter

        file = io.BytesIO()
        with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        return file.getvalue()
    if kind == "web page":
        lines = ["".join(f"<td>{html.escape(str(cell))}</td>" for cell in row) for row in rows]
        return f"<html><table><tr>{'</tr><tr>'.join(lines)}</tr></table></html>".encode()
    width = max(map(len, rows))
    if kind == "fixed width":
        full = [row for row in rows if len(row) > 1]
        sizes = [max(len(str(row[n])) for row in full if n < len(row)) for n in range(width)]
        return "\n".join("  ".join(map(str.ljust, map(str, row), sizes)) for row in rows).encode()
    text = io.StringIO()
    padded = ([*row, *[""] * (width - len(row))] for row in rows)
    csv.writer(text, delimiter={"comma": ",", "semicolon": ";"}.get(kind, "\t")).writerows(padded)
    return text.getvalue().encode("utf-16" if kind == "utf-16" else "utf-8")
