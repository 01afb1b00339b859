"""Dates such as 1861.08: August to some programs, and a twelfth of the way through the year to others."""

import re

from engine.reading.notation.date_text import Written

_DECIMAL = re.compile(r"([1-9]\d{2,3})(?:[.,](\d*))?")


def _month_of_fraction(digits: str) -> int | None:
    """The month that starts this far into the year, allowing for digits that were rounded or cut off."""
    twelfths = 12 * float(f"0.{digits}")
    near = abs(twelfths - round(twelfths)) < 12 * 0.1 ** min(max(len(digits), 2), 6)
    return round(twelfths) + 1 if near and round(twelfths) < 12 else None


def read_decimal_years(texts: list[str]) -> tuple[dict[int, Written | None], bool]:
    """New readings for some of a column's distinct texts, and whether they are fractions of a year."""
    cells = {
        code: (int(found[1]), found[2] or "")
        for code, text in enumerate(texts)
        if (found := _DECIMAL.fullmatch(text))
    }
    decimals = [digits for _, digits in cells.values() if digits.strip("0")]
    if len(decimals) <= len(texts) / 2:
        return {}, False
    months = [digits for digits in decimals if re.fullmatch("0[1-9]|1[012]?", digits)]
    if len(months) > len(decimals) / 2:
        # A spreadsheet drops the last zero of 1861.10, but "1861.1" among unpadded months is January.
        padded = any(digits.startswith("0") for digits in months)
        return {
            code: Written(year, 10) for code, (year, end) in cells.items() if padded and end == "1"
        }, False
    found_months = {code: _month_of_fraction(digits) for code, (_, digits) in cells.items()}
    if all(found_months.values()):
        return {code: Written(cells[code][0], month or 0) for code, month in found_months.items()}, True
    return dict.fromkeys(cells), False  # weeks or days, of which a few would pass for months
