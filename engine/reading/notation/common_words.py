"""Ordinary words of tables. A name that is made of nothing else is no place."""

import re

from engine.reading.notation.words import MONTHS, fold, word_set

_ORDINAL = re.compile(r"ii?|\d(?:st|nd|rd|th|er|re|e|o)")
_COMMON = word_set("labels", "common")
_LINKING = {"of", "the", "in", "per", "and", "for", "at", "no", "de", "du", "des", "der", "van"}


def is_common(name: str) -> bool:
    """`Before harvest` and `Coeff. of var.`, but not `High Wycombe`, nor the code `Series 2`."""
    found = [word for word in fold(name).split() if word not in _LINKING]
    if len(found) > 1 and (_ORDINAL.fullmatch(found[0]) or found[0].isdecimal()):
        found = found[1:]  # 1st half, II semestre
    if len(spanned := [word for word in found if word != "to"]) == 2 and all(w in MONTHS for w in spanned):
        return True  # Jan-June
    return bool(found) and all(word in _COMMON for word in found)
