"""How a cell of two groups of markets is named."""

import re

from engine.models.grouping import ALL

_BAND = re.compile(r"(Under|Over|[0-9,.]+ to) [0-9,.]+ .+")


def cell_name(a: str, b: str) -> str:
    """For a row of a table or a chart."""
    return f"{a} – {b}" if a != b else "All markets" if a == ALL else a


def cell_words(a: str, b: str, goods: bool = False) -> str:
    """For a sentence: "within Coast", "between Coast and Interior"."""
    if a != b:
        return "between " + " and ".join(f"“{name}”" if " and " in name else name for name in (a, b))
    if _BAND.fullmatch(a):
        return f"for pairs {a[0].lower()}{a[1:]} apart"
    return f"for {a}" if goods else "among all the markets" if a == ALL else f"within {a}"
