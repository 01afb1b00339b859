"""Each library dataset's published file as a Panel. Checksums pin the files, so their layouts are known."""

import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.datasets import allen_unger
from engine.datasets.entries import listed_markets
from engine.panel import About, Calendar, Geography, Panel

VERSION = 1  # raise it when a converter's output changes, so that converted copies are made afresh
MONTHLY = Calendar("monthly")


def _finland(path: Path) -> Panel:
    import rdata

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # that a tibble is read as a data frame
        parts = rdata.read_rds(path)
    # Masked cells hold the authors' starting values, not observations. Rounding undoes the logarithm's error.
    prices = np.where(np.asarray(parts["missing"]) == 1, np.nan, np.exp(np.asarray(parts["prices"]))).round(8)
    markets = listed_markets("finland-rye")
    links = tuple(
        (markets[row], markets[int(number) - 1])
        for row, numbers in enumerate(np.asarray(parts["neighbours"]))
        for number in numbers
        if number - 1 > row
    )
    return Panel(MONTHLY, MONTHLY.span("1861-01")[0], prices.T, markets, Geography(neighbours=links))


def _sheet(path: Path, name: str) -> list[list[Any]]:
    from python_calamine import CalamineWorkbook

    with path.open("rb") as file:
        return CalamineWorkbook.from_filelike(file).get_sheet_by_name(name).to_python(skip_empty_area=False)


def _prices(rows: Sequence[Sequence[Any]], columns: slice) -> NDArray[np.float64]:
    return np.array([[c if not isinstance(c, str) and c > 0 else np.nan for c in r[columns]] for r in rows])


def _spain(path: Path) -> Panel:
    header, *rows = _sheet(path, "SWP")[8:]
    names = [name.strip() for name in header]
    towns = slice(2, names.index("Interior"))
    # Only January rows carry a year, and the sheet begins in July.
    january = next(index for index, row in enumerate(rows) if row[0])
    first = MONTHLY.span(f"{rows[january][0]:.0f}-01")[0] - january
    return Panel(MONTHLY, first, _prices(rows, towns), tuple(names[towns]))


def _europe(path: Path) -> Panel:
    header, *rows = _sheet(path, "1348-1913")
    markets = slice(1, header.index(""))  # an empty column stands before CV
    names = tuple(name.strip() for name in header[markets])
    return Panel(Calendar("annual"), int(rows[0][0]), _prices(rows, markets), names)


def _grains(path: Path) -> Panel:
    goods = {}
    for grain in ("wheat", "rye", "barley", "oats"):
        header, *rows = _sheet(path, grain.title())
        rows = rows[4:]  # below longitude, latitude, an empty row and the word Year
        names = tuple(name.strip() for name in header[1:])
        prices = _prices(rows, slice(1, None))
        goods[grain] = Panel(Calendar("annual"), int(rows[0][0]), prices, names, about=About(commodity=grain))
    return goods["wheat"].with_goods(goods)


def _java(path: Path) -> Panel:
    _title, header, *rows = _sheet(path, "java")
    rows = [row for row in rows if isinstance(row[0], int | float)]
    first = MONTHLY.span(f"{rows[0][0]:.0f}-{rows[0][1]:.0f}")[0]
    return Panel(MONTHLY, first, _prices(rows, slice(2, 5)), tuple(header[2:5]))


CONVERTERS: dict[str, Callable[..., Panel]] = {
    "allen-unger": allen_unger.convert,
    "finland-rye": _finland,
    "spain-wheat": _spain,
    "europe-wheat": _europe,
    "europe-grains": _grains,
    "java-rice": _java,
}
