"""Ordinary words of tables. A name that is made of nothing else is no place."""

import re

from engine.reading.notation.words import MONTHS, exact_role, fold, is_summary, word_set

_ORDINAL = re.compile(r"ii?|\d(?:st|nd|rd|th|er|re|e|o)")
_COMMON = word_set("labels", "common")
_FILLERS = word_set("labels", "fillers")
_LINKING = {"of", "the", "in", "per", "and", "for", "at", "no", "de", "du", "des", "der", "van"}


def is_common(name: str) -> bool:
    """`Before harvest` and `Coeff. of var.`, but not `High Wycombe`, nor the code `Series 2`."""
    found = [word for word in fold(name).split() if word not in _LINKING]
    if len(found) > 1 and (_ORDINAL.fullmatch(found[0]) or found[0].isdecimal()):
        found = found[1:]  # 1st half, II semestre
    if len(spanned := [word for word in found if word != "to"]) == 2 and all(w in MONTHS for w in spanned):
        return True  # Jan-June
    return bool(found) and all(word in _COMMON for word in found)


def is_filler(text: str) -> bool:
    """`Average monthly prices of grain`: words of a title that name neither a good nor a place."""
    return not (len(text) == 1 and text.isupper()) and all(
        word in _COMMON or word in _LINKING or word in _FILLERS or exact_role(word) or is_summary(word)
        for word in fold(text).split()
    )
