"""Putting other regions, such as those found from prices, in place of a dataset's own.

A link holds them as their names, a colon, and one letter for each market in alphabetical order:
`North,South:aab-b`. So it keeps the very regions that its author saw, at one letter a market.
"""

import string
from collections.abc import Mapping
from dataclasses import replace

from engine.core import services
from engine.core.settings import split_list, to_text
from engine.errors import InputError
from engine.panel import Panel

FOUND = "found"
_LETTERS = string.ascii_letters + string.digits
_NO_REGION = "-"
_found: dict[str, dict[str, str]] = {}  # by fingerprint


def _every_market(dataset: Panel) -> list[str]:
    return sorted({market for good in (dataset, *dataset.goods.values()) for market in good.markets})


def regroup_text(dataset: Panel, regions: Mapping[str, str]) -> str:
    """The value of `regroup` that gives the whole dataset's markets these regions."""
    names = sorted(set(regions.values()) - {""})
    if len(names) > len(_LETTERS):
        raise InputError(f"A link can hold at most {len(_LETTERS)} regions.")
    letter = dict(zip(names, _LETTERS, strict=False))
    letters = (letter.get(regions.get(market, ""), _NO_REGION) for market in _every_market(dataset))
    return f"{to_text(names)}:{''.join(letters)}"


def regrouped(dataset: Panel, text: str) -> Panel:
    regions = _found_regions(dataset) if text == FOUND else _written_regions(dataset, text)
    about = replace(dataset.about, opened_as=dataset.version)
    return replace(dataset, geography=replace(dataset.geography, regions=regions), about=about)


def _written_regions(dataset: Panel, text: str) -> dict[str, str]:
    names, _, letters = text.rpartition(":")
    name = dict(zip(_LETTERS, split_list(names), strict=False))
    markets = _every_market(dataset)
    if len(letters) != len(markets) or set(letters) - {*name, _NO_REGION}:
        raise InputError(f"these regions are not for this dataset's markets. Use “{FOUND}” to find its own.")
    return {market: name[letter] for market, letter in zip(markets, letters, strict=True) if letter in name}


def _found_regions(dataset: Panel) -> dict[str, str]:
    regions = _found.get(dataset.fingerprint)
    if regions is None:
        table = services.find_regions(dataset).dropna(subset="region")
        regions = {str(m): to_text(r) for m, r in zip(table.market, table.region, strict=True) if to_text(r)}
        if len(_found) > 32:
            _found.clear()
        _found[dataset.fingerprint] = regions
    if len(set(regions.values())) < 2:
        raise InputError("these prices show no separate regions.")
    return regions
