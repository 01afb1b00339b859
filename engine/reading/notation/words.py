"""The words by which headings, months, commodities and gaps are recognised, in the main languages."""

import re
import unicodedata
from functools import lru_cache
from typing import cast

from engine.reading.notation.word_lists import word_lists
from engine.reading.read_settings import Role


@lru_cache(maxsize=20_000)
def fold(text: str) -> str:
    """Lower case without accents or punctuation: `Année_(récolte)` is `annee recolte`."""
    letters = unicodedata.normalize("NFKD", text[:200].casefold().replace("ł", "l"))
    bare = unicodedata.normalize("NFC", "".join(c for c in letters if not unicodedata.combining(c)))
    return " ".join(re.findall(r"[^\W_]+|£", bare))


def _words(text: str) -> list[str]:
    return [fold(word) for word in text.split()]


def word_set(table: str, name: str) -> frozenset[str]:
    return frozenset(_words(word_lists(table)[name]))


_HEADINGS = cast(dict[Role, str], word_lists("headings"))
_ROLES: dict[str, tuple[Role, int]] = {
    word: (role, rank) for role, words in _HEADINGS.items() for rank, word in enumerate(_words(words))
}
_LOOSE_ROLES = ("date", "year", "month", "week", "price", "market", "currency", "unit")
LOOSE = 1000  # the rank of a heading that only contains the word

_MARKET_PRICE = re.compile(r"(mittel|markt|durchschnitts|midden|medel)(preise?|prijs|pris)")

_MEASURES = {word: cast(Role, part) for part, text in word_lists("parts").items() for word in _words(text)}

_MONTHS, _OLD_MONTHS = (tuple(word_lists(name).values()) for name in ("months", "old_months"))


def _month_numbers() -> dict[str, int]:
    fits: dict[str, set[int]] = {}
    for number, names in enumerate(_MONTHS, 1):
        for name in _words(names):
            for length in (3, 4, 5, 6):
                fits.setdefault(name[:length], set()).add(number)
    short = {start: min(numbers) for start, numbers in fits.items() if len(numbers) == 1}
    whole = {
        name: n
        for table in (_MONTHS, _OLD_MONTHS)
        for n, names in enumerate(table, 1)
        for name in _words(names)
    }
    return short | {"mar": 3} | whole


MONTHS = _month_numbers()
ROMAN = {numeral: n for n, numeral in enumerate(_words("i ii iii iv v vi vii viii ix x xi xii"), 1)}
WEEKDAYS = frozenset(
    _words(
        "monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu thur thurs fri sat sun"
    )
)

_PRICE_TYPES = word_set("labels", "price_types")
_UNITS = word_set("labels", "units")
_SUMMARY_WORDS = word_set("labels", "summary_words")
_AVERAGE_WORDS = word_set("labels", "averages")
_SUMMARY_NAMES = word_set("labels", "summary_names")
_MISSING = re.compile(
    r"[-–—−‒―_.…·:?*/x× ]*|n\.? ?/?[ad]\.?|n\.? ?[qv]\.?|s\.? ?/?d\.|k\.? ?a\.?|nan|null|none|nil|missing|"
    r"no data|<na>|#n/a|\\n",
    re.IGNORECASE,
)
_DITTO = re.compile(
    r"""["“”„〃″»]|''|,,|-\s?["”„]\s?-|do\.?|d[o°º]|id\.|ib\.|(?:idem|ditto|dito|ibid|ibidem)\.?""", re.I
)
_DITTO_WITH_REMARK = re.compile(r"(?:idem|ditto)\b\.?[ ,]*\(?(.+?)\)?", re.IGNORECASE)
_COINS = word_set("labels", "coins")


@lru_cache(maxsize=5_000)
def heading_role(heading: str) -> tuple[Role | None, int]:
    """What a heading names, and how far down the list of words for it; LOOSE if it only contains the word."""
    plain = fold(re.sub(r"[(\[].*", "", heading[:200])).removesuffix(" name")
    if plain in _ROLES:
        return _ROLES[plain]
    halves = [_ROLES.get(fold(half)) for half in re.split(r"/| - |\n", heading[:200])]  # Year / Jahr
    if halves[0] and all(half and half[0] == halves[0][0] for half in halves):
        return halves[0]
    roles = {
        _ROLES[word][0]
        for word in fold(heading).split()
        if word in _ROLES and word not in ("an", "geo", "centre")
    }
    if "price" in plain or _MARKET_PRICE.fullmatch(plain) or " per " in f" {plain} ":
        return "price", LOOSE
    return next((role for role in _LOOSE_ROLES if role in roles), None), LOOSE


def exact_role(heading: str) -> Role | None:
    role, rank = heading_role(heading)
    return role if rank < LOOSE else None


def without_price_word(heading: str) -> str:
    """`Paris` from `Price in Paris` or `price_Paris`."""
    words = re.split(r"[\s_]+", heading)
    rest = " ".join(word for word in words if exact_role(word) != "price")
    return heading if rest == " ".join(words) else re.sub(r"^(in|at|of) ", "", rest).strip(" ,:-")


def split_measure(heading: str) -> tuple[Role | None, str]:
    """`("min", "Paris")` from `Paris (min)`; `(None, heading)` if it names no part of a price."""
    words = re.split(r"[\s_]+", without_price_word(heading))
    for position in (-1, 0):
        if measure := _MEASURES.get(fold(words[position])):
            del words[position]
            return measure, " ".join(words).strip(" ,:-")
    return None, heading


def is_price_type(text: str) -> bool:
    return not _PRICE_TYPES.isdisjoint(fold(text).split())


def is_unit(text: str) -> bool:
    words = [word for word in fold(text).split() if not word.isdigit()]
    known = sum(word in _UNITS for word in words)
    return "per" in words or 2 * known > len(words) or (known > 0 and "/" in text) or text in ("$", "€")


def is_coin(text: str) -> bool:
    return fold(text) in _COINS


def says_average(text: str) -> bool:
    return not _AVERAGE_WORDS.isdisjoint(fold(text).split())


def says_source(heading: str) -> bool:
    return fold(heading).removesuffix("s") in ("source", "quelle", "bron", "fuente", "fonte", "author")


def is_remark(text: str) -> bool:
    return bool(
        re.match(r"(sources?|notes?|quellen?|anmerkung|bron|fuentes?|fonte|author|n\.b)\b", text, re.I)
    )


def is_summary(name: str) -> bool:
    return fold(name) in _SUMMARY_NAMES or not _SUMMARY_WORDS.isdisjoint(fold(name).split())


def is_missing(text: str) -> bool:
    return _MISSING.fullmatch(text) is not None


def ditto_remark(text: str) -> str | None:
    """An empty text for a ditto mark, `flour` for `Idem (flour)`, None for anything else."""
    if _DITTO.fullmatch(text):
        return ""
    remark = _DITTO_WITH_REMARK.fullmatch(text)
    return remark[1] if remark else None
