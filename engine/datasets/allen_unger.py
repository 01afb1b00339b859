"""The Allen-Unger files, one for each market and good, as wheat and rye in grams of silver per litre."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from engine.panel import About, Calendar, Panel

SAME_PLACE = {"Milano": "Milan", "Danzig": "Gdansk"}
LONGEST_OVERLAP = 10  # years; a series that shares more with a longer one runs beside it, not after it
_SERIES = ["Market", "Variety", "Original Measure", "Original Currency", "Sources"]


def _rows(paths: Sequence[Path]) -> pd.DataFrame:
    rows = pd.concat(pd.read_csv(path, sep="\t", encoding="latin-1", keep_default_na=False) for path in paths)
    rows["price"] = pd.to_numeric(rows["Standardized Value"], errors="coerce")
    stated = (rows["Standard Measure"] == "Litre") & (rows["Standard Currency"] == "Silver")
    # The Spanish series of the nineteenth century, the only ones marked "Civil", are not in that unit.
    return rows[stated & (rows["price"] > 0) & (rows["Variety"] != "Civil")].reset_index(drop=True)


def _one_series(rows: pd.DataFrame) -> pd.Series:
    """The longest of a market's series, continued by those that come before or after it."""
    repeat = rows.groupby([*_SERIES, "Year"]).cumcount()
    series = (part.set_index("Year")["price"] for _, part in rows.groupby([*_SERIES, repeat]))
    kept, *others = sorted(series, key=len, reverse=True)
    for other in others:
        if other.index.isin(kept.index).sum() <= min(LONGEST_OVERLAP, len(other) // 4):
            kept = kept.combine_first(other)
    return kept


def convert(*paths: Path) -> Panel:
    rows, goods = _rows(paths), {}
    for good in ("wheat", "rye"):
        own = rows[rows["Commodity"] == good.title()]
        table = pd.DataFrame(
            {name: _one_series(part) for name, part in own.groupby(own["Market"].replace(SAME_PLACE))}
        )
        table = table.reindex(range(table.index.min(), table.index.max() + 1))
        markets = tuple(map(str, table.columns))
        goods[good] = Panel(
            Calendar("annual"), table.index[0], table.to_numpy(), markets, about=About(commodity=good)
        )
    return goods["wheat"].with_goods(goods)
