"""Citations, as text and as BibTeX."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from engine.panel import About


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

    @property
    def key(self) -> str:
        return f"{self.authors[0].split(',')[0]}{self.year}{max(self.title.split(), key=len)}"

    def bibtex(self) -> str:
        fields = {"author": " and ".join(self.authors), "year": str(self.year), "title": self.title}
        return _entry(self.key, {**fields, "howpublished": self.published, "doi": self.doi})


def _key(text: str) -> str:
    return re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", text).lower())


def _entry(key: str, fields: Mapping[str, str]) -> str:
    texts = {name: text if name == "doi" else _bibtex_text(text) for name, text in fields.items() if text}
    texts["title"] = "{" + texts.get("title", "") + "}"  # keeps its capitals
    body = "".join(f"  {name} = {{{text}}},\n" for name, text in texts.items())
    return f"@misc{{{_key(key)},\n{body}}}\n"


def distinct(references: Iterable[Reference]) -> list[Reference]:
    return sorted({_key(reference.key): reference for reference in references}.values(), key=str)


def bibtex_entries(references: Iterable[Reference], datasets: Iterable[About]) -> str:
    data = [
        _entry(about.id, {"title": about.title, "note": about.citation or about.source}) for about in datasets
    ]
    return "\n".join([*data, *(reference.bibtex() for reference in distinct(references))])
