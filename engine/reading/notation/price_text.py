"""One cell's price, as written."""

import math
import re
import unicodedata
from typing import Literal, NamedTuple

from engine.reading.notation.words import is_missing

Mark = Literal["point", "comma"]


class Amount(NamedTuple):
    value: float  # with a point as the decimal mark, where that is in doubt
    if_comma: float | None = None  # the other reading of 1,234 or 1.234
    shows: Mark | None = None  # the decimal mark that this cell proves
    shillings: bool = False  # written in pounds, shillings and pence; the value is in shillings
    label: str = ""  # a currency or unit beside the number
    footnote: bool = False


_VULGAR = "¼½¾⅐⅑⅒⅓⅔⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞"
_FOOTNOTE = re.compile(r"(?:[*†‡§¶?#⁰¹²³⁴-⁹ᵃᵇᶜᵈᵉ]+\)?|\(\w{1,2}\)|\[\w{1,2}\]|(?<=[0-9 ])[abce]\)?)$")
_PLAIN = re.compile(r"(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?")
_DOUBTFUL = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"([1-9]\d{0,2}([., '’])(?:\d\d\2)*\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?")
_COMMA = re.compile(r"\d*,\d+")
_FRACTION = re.compile(r"(?:(\d+)[ -])?(\d{1,2})⁄(\d{1,2})|(\d+)[ -](\d{1,2})/(\d{1,2})")
_PART = r"(\d+(?:\.\d+)?(?: \d{1,2}[⁄/]\d{1,2})?|\d⁄\d)"
_END = r"[.,]? ?"
_LSD = re.compile(
    rf"(?:£ ?(\d+){_END}|(\d+) ?(?:£|li?|lb){_END})?(?:{_PART} ?(?:s|sh){_END})?(?:{_PART} ?(d)?\.?)?"
)
_SLASHED = re.compile(rf"(?:£ ?(\d+) ?[/.: -] ?)?(\d{{1,4}}) ?(?(1)[/.: -]|/) ?(?:{_PART}d?|-|=)")
_BOUND = r"([0-9]{0,9}[.,][0-9]{1,2}|0?\.[0-9]{3,4}|[0-9]{1,9})"
_RANGE = re.compile(rf"{_BOUND} ?([-–—/]|to|à|bis) ?{_BOUND}")
_LABELLED = re.compile(
    r"([£$€¥₹₽₦]|(?:rs|fl|fr|kr|mk|tk|k?shs?|kes|ugx|tzs|etb|ngn|inr|npr|usd|eur|gbp)\.?)? ?"
    r"([\d.,'’ ⁄/]*?\d) ?"
    r"([^\d\s.,/-][^\d]{0,30}|(?:[^\W\d]{1,12}\.? ?)?(?:/-? ?|per )\d{0,3} ?[^\W\d][^\d]{1,30})?"
)


def parse_price(text: str) -> Amount | None:
    """None if the text is no price. A sign is kept, so that negative prices can be reported."""
    if len(text) > 60 or "_" in text:
        return None
    bare = _FOOTNOTE.sub("", text).strip()
    if not bare or bare[0] + bare[-1] in ("[]", "()"):  # brackets mark an estimate
        bare = (bare or text)[1:-1]
    footnote, bare = bare != text, bare.removeprefix("*")
    if re.search("[⁰¹²³⁴-⁹]", bare):  # normalising would turn it into a digit
        return None
    bare = unicodedata.normalize("NFKC", re.sub(f"([{_VULGAR}])", r" \1", bare)).casefold()
    bare = " ".join(re.sub("[−–—]", "-", bare).replace("·", ".").split())
    sign = -1 if bare.startswith("-") and not bare.startswith("-/") else 1
    bare = re.sub(r"^[-+] ?|(?<=\d)[.,]-$", "", re.sub("^-/", "0/", bare))
    amount = _number(bare) or _money(bare) or _labelled(bare)
    if amount is None or not math.isfinite(amount.value):
        return None
    if_comma = None if amount.if_comma is None else sign * amount.if_comma
    return amount._replace(value=sign * amount.value, if_comma=if_comma, footnote=footnote)


def parse_range(text: str) -> tuple[float, float] | None:
    """`12-14`, `12 to 14` or `.03/.05`. A bare `3/4` is shillings and pence, and `12-6` may be."""
    found = _RANGE.fullmatch(text)
    if not found or (found[2] == "/" and "." not in found[1] + found[3]):
        return None
    low, high = (float(number.replace(",", ".")) for number in (found[1], found[3]))
    return (low, high) if 0 < low < high <= 3 * low else None


def _number(text: str) -> Amount | None:
    if _DOUBTFUL.fullmatch(text):
        return Amount(float(text.replace(",", "")), float(text.replace(".", "").replace(",", ".")))
    if _PLAIN.fullmatch(text):
        return Amount(float(text), shows="point" if "." in text[:-1] else None)
    if _COMMA.fullmatch(text):
        return Amount(float(text.replace(",", ".")), shows="comma")
    if grouped := _GROUPED.fullmatch(text):
        whole, thousands, decimal, decimals = grouped.groups()
        shows: Mark | None = None
        if decimal or thousands in ".,":
            shows = "point" if decimal == "." or thousands == "," else "comma"
        if thousands == "," or len(set(map(len, whole.split(thousands)[1:]))) == 1:  # lakhs take commas only
            return Amount(float(f"{whole.replace(thousands, '')}.{decimals or 0}"), shows=shows)
    if fraction := _FRACTION.fullmatch(text):
        units, above, below = (int(part or 0) for part in fraction.groups()[3 if fraction[4] else 0 :][:3])
        return Amount(units + above / below) if 0 < above < below else None
    return None


def _money(text: str) -> Amount | None:
    """45s 6d, £2 5s 6d, 45/6 and £2.5.6, in shillings."""
    if found := _SLASHED.fullmatch(text):
        pounds, shillings, pence = found.groups()
    elif (
        (found := _LSD.fullmatch(text)) and (found[3] or found[5]) and not re.match(r"£ ?\d+\.?\d*[sd]", text)
    ):
        pounds, shillings, pence = found[1] or found[2], found[3], found[4]
    else:
        return None
    parts = [_number(part or "0") for part in (pounds, shillings, pence)]
    values = [part.value for part in parts if part]
    if len(values) < 3 or (pounds and values[1] >= 20) or ((pounds or shillings) and values[2] >= 12):
        return None
    return Amount(20 * values[0] + values[1] + values[2] / 12, shillings=True)


def _labelled(text: str) -> Amount | None:
    found = _LABELLED.fullmatch(text)
    if not found or not (amount := _number(found[2])) or (found[3] and is_missing(found[3])):
        return None
    return amount._replace(label=" ".join(part.strip("./- ") for part in (found[1], found[3]) if part))
