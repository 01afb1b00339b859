"""One cell's date, as written. What only the whole column can settle is left open here."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.reading.notation.calendars import feast_month, parse_feast, parse_republican, republican_numeral
from engine.reading.notation.words import MONTHS, ROMAN, WEEKDAYS, fold
from engine.reading.read_settings import Role

FEAST, REPUBLICAN, NUMERAL = 1, 2, 3


class Written(NamedTuple):
    """The parts that a cell states; 0 for those it does not."""

    year: int = 0
    month: int = 0
    day: int = 0
    week: int = 0
    quarter: int = 0
    half: int = 0  # of a month in a column of half-months, otherwise of a year
    two_years: bool = False  # 1770/71; with a month as well, 1900-01 could be either
    unordered: bool = False  # month and day may be the other way round
    short_year: bool = False  # the century is not given
    new_style: bool = False  # 12 February 1700/1 already says which year is meant
    origin: int = 0  # FEAST, REPUBLICAN or NUMERAL, if it was not written in our months and years


_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)")
_ISO_DAYS = re.compile(r"(?:[1-9][0-9]{3}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12][0-9]|3[01])\n)++")
_TIME = re.compile(r"[ t]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|[+-]\d\d:?\d\d)?$")
_YEAR = re.compile(r"(\d{1,4})(?:\.0*)?")
_MARKED = re.compile(
    r"(?:ca?\.? ?|['’\[(])?(\d{4}(?: ?[-/] ?\d{1,4})?)[\])]?"
    r"(?: ?[.,:;'’‘`\u0301\"”′?!#+°*†]{1,3}| ?[a-e]\)?| \d\)|jj00"
    r"| ?[(\[](?:\?|!|sic|est\.?|\d\d?)[)\]]| n\. ?s\.?)?"
)
_WORDY_YEAR = re.compile(  # A.D. 1701, Anno 1701, 1701 (Kangxi 40)
    r"(?=.*[a-z])(?:(?:a\.? ?d\.?|anno|ao\.?|año|année|jahr|jaar|år|year) )?(1\d{3}|20\d\d)"
    r"(?: a\.? ?d\.?| c\.?e\.?| \((?!.*\b(?:quarter|month|week|half)\b)[a-z ]{4,} (?:\d\d?|[ivx]+)\))?"
)
_FEAST_TO_FEAST = re.compile(r"([a-z][a-z. ]+) (\d{4}) ?(?:-|to) ?\1 (\d{4})")  # Mich. 1701-Mich. 1702
_YEAR_FIRST = re.compile(r"(\d{3,4}) ?[-/. ] ?(\d{1,2}) ?[-/. ] ?(\d{1,2})\.?")
_YEAR_LAST = re.compile(r"(\d{1,2}) ?[-/. ] ?(\d{1,2}) ?[-/. ] ?(\d{2,4})(?:/(\d{1,4}))?")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)?")
_YEAR_AND_NUMBER = re.compile(r"(\d{3,4}) ?([-/_:]|\.(?=\d\d)| ) ?(\d{1,4})")
_MONTH_AND_YEAR = re.compile(r"(\d{1,2}) ?[-/. ] ?(\d{4})")
_LETTERED = re.compile(
    r"(?:(\d{1,4})[-/ :]?)?(mm?|q|w|h|s|t|k(?=[1-4]$)|week |kw ?)(\d{1,2})(?:[-/ ](\d{4}))?"
)
_CHINESE = re.compile(r"(?:(\d{1,4})年)? ?(?:(\d{1,2})月)? ?(?:(\d{1,2})日)?")
_HALF_YEAR = re.compile(r"(1st|first|2nd|second) half ?(?:of )?'?(\d{2,4})")
_HALF_MONTH = re.compile(r"(1st|first|2nd|second) half (.+)|(.+) (ii?|1st|first|2nd|second)(?: half)?")
_DUAL_YEAR = re.compile(r"(\d{4}) ?/ ?(\d{1,4})$")
_TOKEN = re.compile(r"(?:7|8|9|10)b(?:re|er)|\d+(?:st|nd|rd|th|er|o)?(?![a-z\d])|\d+|[^\W\d_]+")
_FILLERS = WEEKDAYS | {"de", "del", "of", "the", "den", "le", "г", "r", "week", "ending"}
_DAY_AND_MONTH = re.compile(r"(\d\d?)[-/](\d\d?)|(\d\d?)\. ?(\d\d?)\.")
_QUARTER_WORD = "(?:quarter|qtr|quartal|kwartaal|kvartal|vierteljahr|vj|trimestre|trim)"
_QUARTER = re.compile(
    rf"(?:(\d{{4}}) )?(?:(\w+?)(?:st|nd|rd|th|er|e|o)?? ?{_QUARTER_WORD}|{_QUARTER_WORD} ?(\w+?))"
    r"(?: (\d{4}))?"
)
_ORDINALS = {"first": 1, "second": 2, "third": 3, "fourth": 4} | {str(n): n for n in range(1, 5)} | ROMAN
SHORT_YEAR = re.compile(r"['’‘-]?(\d\d?)")
GROUPED_YEAR = re.compile(r"(1|2(?=.[01]))[,.'’ \xa0\u202f](\d{3})")  # as a spreadsheet formats any number
_TWO_LANGUAGES = re.compile(r"(.+?) ?(?:[-/=|(]) ?(\d*\.? ?[^\W\d].*?)\)?")
_SERIAL_ZERO = np.datetime64("1899-12-30")


def _follows(year: int, ending: str) -> bool:
    return str(year + 1).endswith(ending)


@lru_cache(maxsize=20_000)
def parse_date(text: str) -> Written | None:
    """None if the text is no date. A day that its month lacks is found later, with the calendar."""
    if iso := _ISO.fullmatch(text):
        return _checked(int(iso[1]), int(iso[2]), int(iso[3]))
    if len(text) > 60:
        return None
    text = re.sub(r"[*†‡¹²³]+$|(?: ?\.){3,}$| ?…+$|(?<=\d) ?[(\[]\w[)\]]$", "", text)
    text = " ".join(re.sub("[‐‑–—−]", "-", unicodedata.normalize("NFKC", text)).casefold().split())
    text = re.sub(r" \[yr\d{4}\]$", "", _TIME.sub("", text))  # the World Bank's 1995 [YR1995]
    if found := _MARKED.fullmatch(text) or _WORDY_YEAR.fullmatch(text):
        text = found[1]
    if (found := _FEAST_TO_FEAST.fullmatch(text)) and int(found[3]) == int(found[2]) + 1:
        return Written(int(found[2]), two_years=True)
    if found := _YEAR.fullmatch(text):
        return Written(int(found[1])) if int(found[1]) else None
    if found := _YEAR_FIRST.fullmatch(text):
        return _checked(*map(int, found.groups()))
    if found := _YEAR_LAST.fullmatch(text):
        return _year_last(*found.groups())
    if found := _COMPACT.fullmatch(text):
        return _checked(*(int(part) for part in found.groups() if part))
    if found := _YEAR_AND_NUMBER.fullmatch(text):
        return _year_and_number(int(found[1]), found[2], found[3])
    if found := _MONTH_AND_YEAR.fullmatch(text):
        return _checked(int(found[2]), int(found[1]))
    if found := _LETTERED.fullmatch(text):
        return _lettered(
            int(found[1] or found[4] or 0), "q" if found[2] == "k" else found[2][0], int(found[3])
        )
    if text and (found := _CHINESE.fullmatch(text)):
        year, month, day = (int(part or 0) for part in found.groups())
        return Written(year, month, day) if month <= 12 and day <= 31 and year + month + day else None
    if found := _HALF_YEAR.fullmatch(text):
        return Written(int(found[2]), half=1 if found[1] in ("1st", "first") else 2)
    return _with_month_name(text) or _in_another_calendar(text) or _in_two_languages(text)


def _in_two_languages(text: str) -> Written | None:
    """`3 January - 3 Januar` or `Janvier/January 1850`: both halves must say the same."""
    halves = _TWO_LANGUAGES.fullmatch(text)
    first = halves and (_with_month_name(halves[1]) or _in_another_calendar(halves[1]))
    second = first and halves and parse_date(halves[2])
    if not first or not second or not first.month or first.month != second.month:
        return None
    return first if first == second or not (second.year or second.day) else None if first.year else second


def _in_another_calendar(text: str) -> Written | None:
    if half := _HALF_MONTH.fullmatch(fold(text)):
        month = _with_month_name(half[2] or half[3])
        second = (half[1] or half[4]) in ("2nd", "second", "ii")
        if month and not month.day and not month.short_year:
            return month._replace(half=1 + second)
    if quarter := _quarter_in_words(fold(text)):
        return quarter
    if feast := parse_feast(text):
        return Written(*feast, origin=FEAST)
    if found := parse_republican(text):
        return Written(*found, two_years=not found[1], origin=REPUBLICAN)
    return None


def _quarter_in_words(text: str) -> Written | None:
    """`2nd quarter`, `1. Quartal 1850` or `Apr-Jun`."""
    if found := _QUARTER.fullmatch(text):
        number = _ORDINALS.get(found[2] or found[3], 0)
        return Written(int(found[1] or found[4] or 0), quarter=number) if 1 <= number <= 4 else None
    if found := re.fullmatch(r"(?:(\d{4}) )?(\w+) (?:to )?(\w+?)(?: (\d{4}))?", text):
        first, last = MONTHS.get(found[2], 0), MONTHS.get(found[3], 0)
        if first % 3 == 1 and last == first + 2:
            return Written(int(found[1] or found[4] or 0), quarter=last // 3)
    return None


def day_and_month(text: str) -> Written | None:
    """`14/3` or `14.3.`, whose year stands in another cell."""
    found = _DAY_AND_MONTH.fullmatch(text)
    date = found and _year_last(found[1] or found[3], found[2] or found[4], "2000", None)
    return date._replace(year=0) if date else None


def parse_iso_days(texts: list[str]) -> NDArray[np.int16] | None:
    """The fields of Written for a whole column at once, if it holds nothing but days such as 1770-11-03."""
    if not _ISO_DAYS.fullmatch(joined := "\n".join([*texts, ""])) or len(joined) != 11 * len(texts):
        return None
    digits = np.frombuffer(joined.encode(), np.uint8).reshape(-1, 11).astype(np.int16) - ord("0")
    table = np.zeros((len(texts), len(Written._fields)), np.int16)
    table[:, 0] = digits[:, :4] @ (1000, 100, 10, 1)
    table[:, 1:3] = 10 * digits[:, [5, 8]] + digits[:, [6, 9]]
    return table


def parse_part(text: str, role: Role) -> Written | None:
    """A cell of a column that holds dates, or only their months, weeks, days..."""
    if role == "year" and (numeral := republican_numeral(text)):
        return Written(numeral, origin=NUMERAL)
    if role == "year" and (grouped := GROUPED_YEAR.fullmatch(text)):
        return Written(int(grouped[1] + grouped[2]))
    if role in ("date", "year"):
        return parse_date(text)
    if role == "month" and (date := day_and_month(text)):
        return date
    word = re.sub(
        r"(?<=\d)(st|nd|rd|th|ere?|re|e|eme|me|de|ste|te|[ao])$",
        "",
        fold(text.removesuffix(".0")).removesuffix(" half"),
    )
    number = int(word) if word.isdecimal() else ROMAN.get(word, {"first": 1, "second": 2}.get(word))
    if number is None:
        feast = feast_month(text, saints=True) if role == "month" else None
        return parse_date(text) or (Written(month=feast, origin=FEAST) if feast else None)
    part = "half" if role == "half-month" else role
    highest = {"quarter": 4, "month": 12, "half": 24, "week": 53, "day": 31}[part]
    return Written()._replace(**{part: number}) if 1 <= number <= highest else None  # type: ignore[arg-type]


def has_short_year(text: str) -> bool:
    return bool((date := parse_date(text)) and date.short_year)


def parse_serial(text: str) -> Written | None:
    """Excel's count of days, which is what a date becomes when its cell loses its format."""
    if not re.fullmatch(r"[1-6]?[0-9]{3,4}(\.0+)?", text):
        return None
    return parse_date(str(_SERIAL_ZERO + int(float(text))))


def _checked(year: int, month: int, day: int | None = None) -> Written | None:
    if year >= 1 and 1 <= month <= 12 and (day is None or 1 <= day <= 31):
        return Written(year, month, day or 0)
    return None


def _year_last(first: str, second: str, year: str, dual: str | None) -> Written | None:
    low, high = sorted((int(first), int(second)))
    short = len(year) == 2
    if not (1 <= low <= 12 and high <= 31 and (short or int(year))) or (
        dual and not _follows(int(year), dual)
    ):
        return None
    return Written(
        int(year) + bool(dual),
        int(second),
        int(first),
        unordered=True,
        short_year=short,
        new_style=bool(dual),
    )


def _year_and_number(year: int, mark: str, number: str) -> Written | None:
    month = int(number) if len(number) <= 2 and int(number) <= 12 else 0
    two_years = mark in "-/" and _follows(year, number)
    return Written(year, month, two_years=two_years) if year and (month or two_years) else None


def _lettered(year: int, letter: str, number: int) -> Written | None:
    if letter == "m":
        return Written(year, number) if 1 <= number <= 12 else None
    if letter in "qt":
        return Written(year, quarter=number) if 1 <= number <= 4 and (year or letter == "q") else None
    if letter in "wk":
        return Written(year, week=number) if 1 <= number <= 53 else None
    return Written(year, half=number) if year and number in (1, 2) else None


def _with_month_name(text: str) -> Written | None:
    dual = _DUAL_YEAR.search(text)
    if dual and not _follows(int(dual[1]), dual[2]):
        return None
    tokens = [
        token
        for token in _TOKEN.findall(fold(text[: dual.end(1)] if dual else text))
        if token not in _FILLERS
    ]
    names = [token for token in tokens if token in MONTHS or not token[0].isdigit()]
    numbers = [re.sub(r"\D", "", token) for token in tokens if token not in names]
    if len(names) != 1 or len(numbers) > 2 or any(len(number) > 4 for number in numbers):
        return None
    set_apart = any(len(number) > 2 for number in numbers) and not text.isalnum()  # X1800 is not October
    month = MONTHS.get(names[0]) or (ROMAN.get(names[0]) if set_apart else None)
    if not month:
        return None
    if len(numbers) == 2 and len(numbers[0]) > 2:
        numbers.reverse()
    # Beside a month alone, 15 is a day or a year: the column's other cells tell which.
    day, year = ["", "", *numbers][-2:]
    if (day and not 1 <= int(day) <= 31) or (len(year) > 2 and not int(year)):
        return None
    if dual and not day:
        return Written(int(year), month, two_years=True, new_style=True)
    return Written(
        int(year or 0) + bool(dual), month, int(day or 0), short_year=0 < len(year) <= 2, new_style=bool(dual)
    )
