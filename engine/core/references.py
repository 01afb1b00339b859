"""Citations, as text and as BibTeX."""

import re
import unicodedata
from dataclasses import dataclass


def _bibtex_text(text: str) -> str:
    return re.sub(r"([&%$#_])", r"\\\1", re.sub(r"[\\{}]", "", text))


@dataclass(frozen=True)
class Reference:
    authors: tuple[str, ...]  # each as "Surname, Initials"
    year: int
    title: str
    published: str  # the journal, volume and pages, or the series
    doi: str = ""

    def __str__(self) -> str:
        doi = f" doi:{self.doi}" if self.doi else ""
        title = self.title if self.title.endswith("?") else self.title + "."
        return f"{'; '.join(self.authors)} ({self.year}). {title} {self.published}.{doi}"

    def bibtex(self) -> str:
        longest_word = max(self.title.split(), key=len)
        key = unicodedata.normalize("NFKD", f"{self.authors[0].split(',')[0]}{self.year}{longest_word}")
        fields = {
            "author": _bibtex_text(" and ".join(self.authors)),
            "year": str(self.year),
            "title": "{" + _bibtex_text(self.title) + "}",
            "howpublished": _bibtex_text(self.published),
            "doi": self.doi,
        }
        body = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items() if value)
        return f"@misc{{{re.sub('[^a-z0-9]', '', key.lower())},\n{body}}}\n"
