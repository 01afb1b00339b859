"""Feast days, seasons and the French Republican calendar, as months and days of ours."""

import datetime
import re

from engine.reading.notation.word_lists import word_lists
from engine.reading.notation.words import ROMAN, fold

FEASTS, _SAINTS = (
    {fold(name): month for month, names in enumerate(word_lists(table).values(), 1) for name in names.split()}
    for table in ("feasts", "saints")
)
_ABBREVIATED = (
    "michaelmas",
    "midsummer",
    "christmas",
    "candlemas",
    "lammas",
    "martinmas",
    "whitsun",
    "easter",
)
_SAINT = re.compile(r"(?:la )?(?:st|ste|saint|sainte|sint|sankt|san|sao|sv|sw|szent) (\w+?)(?: ?s)?( day)?")
_AROUND_FEAST = re.compile(r"^(?:at|the|feast of|st|zu) | (?:term|quarter|day|rent|prices?)$")
_WITH_YEAR = re.compile(r"(?:(\d{4}) )?(\D+?)(?: (\d{4}))?")

_REPUBLICAN_MONTHS = (
    "vendemiaire", "brumaire", "frimaire", "nivose", "pluviose", "ventose", "germinal", "floreal", "prairial",
    "messidor", "thermidor", "fructidor", "complementaire",
)  # fmt: skip
_REPUBLICAN = re.compile(
    r"(?:(\d{1,2})(?:er|e|eme)? )?(?:jours? )?([a-z]{4,15})?"
    r"(?: ?(?:de )?(?:l )?\b(an|year|annee)\b)? ?\b([ivx]{1,4}|\d{1,2})?"
)
_NUMERALS = ROMAN | {"xiii": 13, "xiv": 14}
REPUBLICAN_YEARS = 14
YEAR_BEFORE_REPUBLIC = 1791


def feast_month(text: str, saints: bool = False) -> int | None:
    plain = fold(text)
    if month := FEASTS.get(plain) or FEASTS.get(_AROUND_FEAST.sub("", plain)):
        return month
    if saints and text.endswith(".") and len(plain) > 2:  # Mich., Mids.
        fits = {FEASTS[name] for name in _ABBREVIATED if name.startswith(plain)}
        if len(fits) == 1:
            return fits.pop()
    if saints and plain == "trinity":
        return 6
    saint = _SAINT.fullmatch(plain)
    if saint and (saints or saint[2]):
        return _SAINTS.get(saint[1]) or _SAINTS.get(saint[1] + "s")
    return None


def is_saint(text: str) -> bool:
    return bool(re.match(r"(la )?(ste?|sainte?|sint|sankt|san|sant[ao]?|sao|sv|sw|szent) ", fold(text)))


def parse_feast(text: str) -> tuple[int, int] | None:
    """The year, or 0, and the month of `Michaelmas` or `Lady Day 1711`."""
    found = _WITH_YEAR.fullmatch(fold(text))
    month = found and feast_month(found[2])
    return (int(found[1] or found[3] or 0), month) if found and month else None


def republican_numeral(text: str) -> int | None:
    return _NUMERALS.get(fold(text))


def parse_republican(text: str) -> tuple[int, int, int] | None:
    """Our year, month and day, with 0 for what is not stated.

    A day is converted exactly. A month becomes the one that holds most of its days, and a year the one in
    whose September it began.
    """
    found = _REPUBLICAN.fullmatch(fold(text))
    if not found:
        return None
    day, name, said_year, numeral = found.groups()
    if name in ("year", "annee") and not said_year:  # "Year 3" alone may be anybody's
        return None
    fits = [n for n, month in enumerate(_REPUBLICAN_MONTHS) if name and month.startswith(name.rstrip("s"))]
    year = int(numeral) if numeral and numeral.isdecimal() else _NUMERALS.get(numeral or "", 0)
    if (name and len(fits) != 1) or year > REPUBLICAN_YEARS or (numeral and not year):
        return None
    if not name:
        return (YEAR_BEFORE_REPUBLIC + year, 0, 0) if said_year == "an" and year and not day else None
    month = fits[0]
    if not year:
        return (
            (0, (month + 9) % 12 + 1, 0)
            if not day and month < 12 and name == _REPUBLICAN_MONTHS[month]
            else None
        )
    if not day:
        return (YEAR_BEFORE_REPUBLIC + year + (month > 2), (month + 9) % 12 + 1, 0) if month < 12 else None
    if not 1 <= int(day) <= (30 if month < 12 else 5 + (year % 4 == 3)):
        return None
    # The years III, VII and XI had a sixth complementary day.
    date = datetime.date(1792, 9, 22) + datetime.timedelta(
        365 * (year - 1) + year // 4 + 30 * month + int(day) - 1
    )
    return date.year, date.month, date.day
