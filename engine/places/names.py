"""Comparing place names whatever their case, accents and punctuation."""

import re
import unicodedata
from string import ascii_lowercase

_PLAIN_LETTERS = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "æ": "ae", "œ": "oe", "ı": "i", "ħ": "h"}
)
_ACCENTS = re.compile("[\u0300-\u036f]")
_WORDS = re.compile(r"[^\s!-/:-@\[-`{-~‘’ʻʼ“”–—·]+")
_SAINT = dict.fromkeys(("saint", "sankt", "sint", "sainte", "ste"), "st")
_LINKING_WORDS = re.compile(
    r"[ -](?:am|an|auf|bei|im|in|ob|on|upon|under|sur|sous|en|la|le|les|de|del|della|des|di|du|da|do|nad)[ -]"
    r"|[ -][dl]['’]| ?[(/]"
)


def fold(name: str) -> str:
    """`St. Pölten` and `Sankt-Polten` both become `st polten`."""
    text = name.casefold()
    if not text.isascii():
        text = _ACCENTS.sub("", unicodedata.normalize("NFKD", text)).translate(_PLAIN_LETTERS)
    if text.isalpha():
        return text
    return " ".join([_SAINT.get(word, word) for word in _WORDS.findall(text)])


def short_form(name: str) -> str:
    """`Bassano del Grappa` is `Bassano` for short. Empty if the name has no such ending."""
    parts = _LINKING_WORDS.split(name, maxsplit=1)
    return parts[0] if len(parts) > 1 and len(parts[0]) > 3 else ""


def near_spellings(folded: str) -> list[str]:
    """Every spelling one slip away: a letter dropped, added, changed or swapped with the next."""
    cuts = [(folded[:index], folded[index:]) for index in range(len(folded) + 1)]
    letters = ascii_lowercase + " "
    return [
        *(left + right[1:] for left, right in cuts),
        *(left + right[1::-1] + right[2:] for left, right in cuts),
        *(left + letter + right[skip:] for left, right in cuts for letter in letters for skip in (0, 1)),
    ]
