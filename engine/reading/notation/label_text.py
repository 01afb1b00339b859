"""One label's parts: `Table 2. Price of barley at Oxford, 1770 (shillings per quarter)` says four things."""

import re
from dataclasses import dataclass, field
from functools import lru_cache

from engine.reading.notation import goods, words
from engine.reading.notation.common_words import is_filler
from engine.reading.notation.date_text import parse_date

_CONTINUED = re.compile(
    r"[\s,.:(\[–—-]*\b(continued|cont(?:'?d)?|concluded|suite(?: et fin)?|fortsetzung|forts|schluss|vervolg|"
    r"continuaci[oó]n|continua|segue)\b\.?[)\]]?[.:]?(?=$| ?[(,:–—-])",
    re.IGNORECASE,
)
_NUMBERING = re.compile(
    r"^(?:(?i:tab(?:le|elle|leau|la|el|ell|ela|ella)?|cuadro|tavola|appendix|statement|panel|part)\.? ?"
    r"(?i:no\.? ?)?(?:[A-Z]?\.?\d[\w.-]*|[IVXL]+\b|[A-Z]\b)[\s.:)–—-]*"
    r"|\(?(?:\d{1,3}|[IVX]+|[A-Ha-h])[.)] +(?=\D))"
)
_KEYED = re.compile(r"(?:^|(?<=[;,|] ))([^\W\d][^:;,|]{1,24}) ?[:=] ?(.+?)(?=[;,|] [^:;,|]{2,25}:|$)")
_BRACKETS = re.compile(r" ?[(\[]([^()\[\]]*)[)\]]")
_PER = re.compile(
    r"(?:\b(in|en|i) ((?:[^\s,;:]+ ){1,4}?)|((?:[^\s,;:]+ )?))"
    r"((?:per|pro|par|por|je) (?!cent|annum|capita|month|year|week)[^,;:(]+?)"
    r"(?= (?:at|in|à|en|zu|te|from|for|\d{4})\b|[,;:(]| [-–—] |\.?$)",
    re.IGNORECASE,
)
_YEAR = r"(?:1\d|20)\d\d"
_SPAN = re.compile(rf"(?<![\d./-]){_YEAR} ?(?:[-–—/]|to|bis|à) ?\d{{1,4}}(?![\d-])")
_DATE = re.compile(
    rf"(?<![\d.])(?:{_YEAR}-\d\d-\d\d|\d\d?[./-]\d\d?[./-]{_YEAR}|"
    rf"(?:\d\d?(?:st|nd|rd|th|er|\.)? )?(?:[^\W\d]+\.?,? ?(?:\d\d?,? )?|Q\d )?{_YEAR}"
    r"(?: ?[QM]\d\d?| \d\d\b| [^\W\d]+)?)(?!\d)"
)
_SEGMENTS = re.compile(r"(?:[,;:|]| [-–—/] |—|(?<=\w{4})\. )(?![^(]*\))")
_AT = re.compile(r"(.*?)(?:^| )(at|in|à|a|zu|te|en|i|em|w) (?:the |la |le )?(.+)", re.IGNORECASE)
_OF = re.compile(
    r"\b(?:prices?|prix|precios?|prezz[oi]|prijs|prijzen|preise?) (?:of|d[eui]l?|des|van|für) (?!the )(.+)",
    re.I,
)
_KEYS = {"market": "name", "commodity": "good", "unit": "unit", "currency": "unit", "price_type": "type"}


@dataclass
class Parts:
    whole: str = ""  # without its number, its unit and its dates
    good: str = ""
    names: list[str] = field(default_factory=list)  # what is left: places, as a rule
    unit: str = ""
    type: str = ""
    date: str = ""
    placed: bool = False  # the wording says that the first name is a place
    worded: bool = False  # it speaks of prices


def is_continued(text: str) -> bool:
    return bool(_CONTINUED.search(text[:300]))


@lru_cache(maxsize=5_000)
def parse_label(text: str) -> Parts:
    parts = Parts()
    text = _CONTINUED.sub("", " ".join(text[:300].replace("_", " ").split()))
    if (date := parse_date(text)) and (date.month or date.quarter or date.week or date.year > 999):
        return Parts(text if text.isalpha() else "", names=[text] * text.isalpha(), date=text)
    text = _KEYED.sub(lambda found: _keyed(found, parts), _NUMBERING.sub("", text))
    text = _BRACKETS.sub(lambda found: _bracketed(found, parts), text)
    text = _without_dates(_PER.sub(lambda found: _unit(found, parts), text), parts)
    segments = [segment.strip(" .-–—") for segment in _SEGMENTS.split(text)]
    kept = [segment for segment in segments if segment and _take(segment, parts)]
    whole = text.strip(" ,;:-–—") if len(kept) == len(segments) else ", ".join(kept)
    parts.whole = whole or ", ".join(filter(None, (parts.good, *parts.names, parts.type)))
    parts.good = parts.good[:1].upper() + parts.good[1:]
    return parts


def _keyed(found: re.Match[str], parts: Parts) -> str:
    """`Market: Oxford`."""
    role, value = words.exact_role(found[1]), found[2].strip()
    if role == "market":
        parts.names, parts.placed = [value, *parts.names], True
    elif role in _KEYS:
        setattr(parts, _KEYS[role], value)
    else:
        return value if role in ("date", "year", "month") else found[0]
    return ""


def _bracketed(found: re.Match[str], parts: Parts) -> str:
    inside = re.sub("(?i)^(in|en) ", "", found[1].strip())
    if words.is_unit(inside) or words.is_coin(inside):
        parts.unit = inside
        return ""
    apart = goods.is_surely_commodity(inside) or words.is_price_type(inside) or re.search(_YEAR, inside)
    return f", {inside}," if apart or (is_filler(inside) and not goods.is_qualifier(inside)) else found[0]


def _unit(found: re.Match[str], parts: Parts) -> str:
    money = (found[2] or found[3]).strip()
    stays = not found[1] and not (words.is_unit(money) or words.is_coin(money) or money.islower())
    stays |= words.exact_role(money) == "price" or (
        goods.is_surely_commodity(money) and not words.is_unit(money)
    )
    parts.unit = found[4] if stays else f"{money} {found[4]}".strip()
    return f"{money} " if stays else ""


def _without_dates(text: str, parts: Parts) -> str:
    """A single date is kept. A span of years dates nothing."""
    dates: list[str] = []

    def take(found: re.Match[str]) -> str:
        tokens = found[0].split()
        spans = [(a, b) for a in range(len(tokens)) for b in range(a + 1, len(tokens) + 1)]
        if found.re is _SPAN:
            dates.append(found[0] if parse_date(found[0]) else "")
            return ","
        for a, b in sorted(spans, key=lambda span: span[0] - span[1]):
            if re.search(_YEAR, piece := " ".join(tokens[a:b])) and parse_date(piece):
                dates.append(piece)
                return " ".join([*tokens[:a], ",", *tokens[b:]])
        dates.append(year[0] if (year := re.search(_YEAR, found[0])) else "")
        return re.sub(_YEAR, ",", found[0])

    text = _DATE.sub(take, _SPAN.sub(take, text))
    parts.date = dates[0] if len(set(dates)) == 1 else ""
    return re.sub(r"(?i) (in|for|from|en|de|on|of|im)? ?,", ",", text) if dates else text


def _take(segment: str, parts: Parts) -> bool:
    """Files a segment under the part that it is. False if that is the unit."""
    bare = re.sub("(?i)^(prices )?(in|en) ", "", segment)
    if (
        words.is_unit(bare)
        and (bare != segment or "/" in bare or bare.islower())
        and not goods.is_commodity(bare)
    ):
        parts.unit = " ".join(filter(None, (bare, parts.unit)))
        return False
    tokens = segment.split()
    worded = any(words.heading_role(token)[0] == "price" for token in tokens)
    parts.worded |= worded
    if (at := _AT.fullmatch(segment)) and not at[3].islower():
        speaks = (
            at[2].lower() == "at"
            or (not at[1] and at[2] == "in")
            or goods.is_commodity(at[1])
            or (worded and at[2].lower() != "a")
        )
        if speaks and (place := _trimmed(at[3].split())) and not words.is_unit(place):
            place, *more = re.split(r" (?:in|en) ", place)
            known = len(parts.names)
            _take(at[1], parts)
            parts.good = parts.good or (" ".join(parts.names[known:]) if at[2].lower() == "at" else "")
            parts.names, parts.placed = [place, *parts.names[:known]], True
            parts.unit = parts.unit or " ".join(filter(words.is_unit, more))
            return True
    if types := [token for token in tokens if words.is_price_type(token)]:
        parts.type, tokens = " ".join(types), [token for token in tokens if token not in types]
    named = [n for n, token in enumerate(tokens) if goods.is_commodity(token)]
    if named and not (parts.good and not goods.is_surely_commodity(segment)):
        first, after = named[0], named[-1] + 1
        while first and _qualifies(tokens[first - 1]):
            first -= 1
        rest = " ".join(tokens[after:])
        after = len(tokens) if rest.startswith("(") or all(map(_qualifies, tokens[after:])) else after
        parts.good = ", ".join(filter(None, (parts.good, " ".join(tokens[first:after]))))
        parts.names += filter(None, (_trimmed(tokens[:first]), _trimmed(tokens[after:])))
    elif (of := _OF.search(segment)) and not parts.good and not is_filler(of[1]) and not of[1].istitle():
        parts.good = of[1]
    elif parts.good and tokens and goods.is_qualifier(segment) and not worded and not named:
        parts.good += f", {segment}"
    elif tokens and not is_filler(name := " ".join(tokens)):
        parts.names += filter(None, [_trimmed(tokens) if worded else name])
    return True


def _qualifies(token: str) -> bool:
    return (goods.is_qualifier(token) or goods.is_origin(token)) and words.fold(token) not in (
        "", "of", "the", "in", "per", "and", "de", "price", "prices",
    )  # fmt: skip


def _trimmed(tokens: list[str]) -> str:
    """Without the ordinary words at its ends. Market Harborough and High Wycombe keep theirs."""
    while tokens and is_filler(tokens[-1]) and words.fold(tokens[-1]) not in ("town", "city"):
        tokens = tokens[:-1]
    while tokens and is_filler(tokens[0]) and not (tokens[0].istitle() and _begins_names(tokens[:2])):
        tokens = tokens[1:]
    return " ".join(tokens).strip(" ,.-–—")


def _begins_names(tokens: list[str]) -> bool:
    opens = words.fold(tokens[0]) in (
        "market",
        "high",
        "low",
        "upper",
        "lower",
        "st",
        "la",
        "le",
        "el",
        "den",
    )
    return opens and len(tokens) > 1 and not is_filler(tokens[1])
