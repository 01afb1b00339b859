"""Citations, as text and as BibTeX."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from engine.latex_text import latex_text
from engine.panel import About

# A citation as most journals give it: "Surname, A. and Other, B. (2004). Title…"
_AUTHOR_YEAR = re.compile(r"(?P<authors>.{2,300}?)[.,]? \(?(?P<year>1[5-9]\d\d|20\d\d)[a-z]?(\)|[.,] |$)")
_PERSON = re.compile(
    r"(?P<surname>[^,;]+), (?P<initials>(?:\w\.[ -]?){0,4}\w\.?)(?:[,;]? (?:and|&) |[,;] |$)"
)


def _bibtex_text(text: str) -> str:
    """BibTeX counts braces even behind a backslash."""
    return latex_text(text).replace(r"\}", r"\textbraceright{}").replace(r"\{", r"\textbraceleft{}")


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


def _entry(key: str, fields: Mapping[str, str], authors: str = "") -> str:
    """`authors` is BibTeX already."""
    texts = {name: text if name == "doi" else _bibtex_text(text) for name, text in fields.items() if text}
    texts["title"] = "{" + texts.get("title", "") + "}"  # keeps its capitals
    texts = {"author": authors, **texts} if authors else texts
    body = "".join(f"  {name} = {{{text}}},\n" for name, text in texts.items())
    return f"@misc{{{_key(key)},\n{body}}}\n"


def _authors(text: str) -> str:
    """Persons if they are written with initials, and otherwise one name that BibTeX will not take apart."""
    people = list(_PERSON.finditer(text))
    if people and sum(len(person[0]) for person in people) == len(text):
        names = [f"{person['surname']}, {person['initials'].strip(' .')}." for person in people]
        return " and ".join(map(_bibtex_text, names))
    return "{" + _bibtex_text(text) + "}"


def _dataset_entry(about: About) -> str:
    """The author and year are its citation's, or its source's. Nothing is made up for one that lacks them."""
    stated = [] if about.simulated else [_AUTHOR_YEAR.match(text) for text in (about.citation, about.source)]
    cited = next(filter(None, stated), None)
    author = cited["authors"] if cited else "One Price" if about.simulated else about.source or "Anonymous"
    fields = {"year": cited["year"] if cited else "n.d.", "title": about.title, "howpublished": "Dataset"}
    return _entry(about.id, {**fields, "note": about.citation or about.source}, _authors(author))


def distinct(references: Iterable[Reference]) -> list[Reference]:
    return sorted({_key(reference.key): reference for reference in references}.values(), key=str)


def bibtex_entries(references: Iterable[Reference], datasets: Iterable[About]) -> str:
    data = map(_dataset_entry, datasets)
    return "\n".join([*data, *(reference.bibtex() for reference in distinct(references))])
