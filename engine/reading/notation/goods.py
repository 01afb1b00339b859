"""The words for goods, and for numbers that are not prices."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from engine.reading.notation.word_lists import word_lists
from engine.reading.notation.words import fold, word_set

_ENGLISH = word_set("goods", "english")
_PLURALS = {word + ending for word in _ENGLISH for ending in ("s", "es")}
_GOODS = (_ENGLISH | _PLURALS) - word_set("goods", "not_plurals") | word_set("goods", "other")
_ALSO_PLACES = word_set("goods", "also_places")
_QUALIFIERS = word_set("goods", "qualifiers")
_ORIGINS = word_set("goods", "origins")
_GRAINS = word_set("goods", "grains")
_STAPLES = {word: name for name in word_lists("staples") for word in word_set("staples", name)}
_QUANTITIES = word_set("labels", "quantities")
_COUNTS = re.compile(r"(number|no|nr|n) (of|obs)\b.*|(day|row|serial|sl|s) (count|number|no)|days")
_BOOKKEEPING = re.compile(r"(page|folio|fol|ref|vol|seite|blz|pagina|sida)s?( (no|nr|number))?")
_AMOUNTS = word_set("labels", "amounts")


# German, Dutch and Swedish write Roggenpreis and wintergerst as one word, and variables are called pwheat.
_COMPOUND = re.compile(
    r"(?:p|price|winter|sommer|zomer|voer|futter|brau)?(.{3,}?)s?"
    r"(?:preise?|prijs|prijzen|pris|priser|prices?|mehl|meel|mjol|brot|brood)?\d*"
)
_ORDINAL = re.compile(r"\d+(?:st|nd|rd|th|ere?|re|e|eme|me|de|ste|te|[ao])?")


@lru_cache(maxsize=20_000)
def _good_in(word: str) -> str:
    if word in _GOODS:
        return word
    stem = _COMPOUND.fullmatch(word) if len(word) > 3 and word.rstrip("s0123456789") != "price" else None
    if not stem or stem[1] not in _GOODS or stem[1] + "s" == word:
        return ""
    # Pegg and Pham are no variables.
    return stem[1] if word != "p" + stem[1] or stem[1] in _GRAINS else ""


def commodities_in(texts: Iterable[str]) -> set[str]:
    return {good for text in texts for word in fold(text).split() if (good := _good_in(word))}


def staples_in(texts: Iterable[str]) -> set[str]:
    """By their English names, so that two of them are surely two goods."""
    return {_STAPLES[good] for good in commodities_in(texts) if good in _STAPLES}


def is_commodity(text: str) -> bool:
    return bool(commodities_in([text]))


def is_surely_commodity(text: str) -> bool:
    """`Veal` and `Brown bread`, but not `Rye` or `Salt Lake`, which are towns as well."""
    return bool(commodities_in([text]) - _ALSO_PLACES)


def are_goods(texts: Sequence[str]) -> bool:
    """Whether most name a good. `Rye, Salt Lake, Ely` do not, for none of them is surely one."""
    named = list(filter(is_commodity, texts))
    sure = any(map(is_surely_commodity, named)) or all(map(is_qualifier, texts))
    return 2 * len(named) > len(texts) and sure


def is_qualifier(text: str) -> bool:
    """Whether a text holds nothing but goods and words such as white, best or 2nd."""
    return all(
        word in _QUALIFIERS or word in _GOODS or _ORDINAL.fullmatch(word) for word in fold(text).split()
    )


def is_origin(text: str) -> bool:
    plain = fold(text).split()
    return not _ORIGINS.isdisjoint(plain) and all(word in _ORIGINS or is_qualifier(word) for word in plain)


def is_amount(heading: str) -> bool:
    """Whether a heading says how much was sold."""
    return is_quantity(heading) and not re.search(r"\b(id|code|obs|no|nr|page|folio|source)\b", fold(heading))


def is_quantity(heading: str) -> bool:
    """`Supply volume` or `Market_ID`, but not `Price per quantity`, `Stock` or `Rain am Lech`."""
    plain = fold(heading)
    found = set(plain.split()) & _QUANTITIES
    if not found - {"stock", "rain", "sales"} and not (found and "mm" in plain.split()):
        return bool(_COUNTS.fullmatch(plain) or _BOOKKEEPING.fullmatch(plain)) or plain in _AMOUNTS
    return not re.search(r"pri[cxj]|preis|prec|prez|\bper\b|^obs value$", plain)
