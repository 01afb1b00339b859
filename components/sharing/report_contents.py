"""What a report holds, whether it is then written as HTML or for Word."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from components.frame import blocks as b
from components.frame.outline import Outline, outline
from components.frame.view import View, open_view
from components.server.hosting.config import config
from engine.core import progress
from engine.core.references import distinct
from engine.core.versions import RELEASE
from engine.errors import InputError

ANSWER, EXPLORE = "/answer", "/explore"
OPENING_SECONDS = 90


@dataclass(frozen=True)
class Chapter:
    view: View[Any]
    sections: tuple[Outline, ...]

    @property
    def parts(self) -> Iterator[tuple[str, Outline]]:
        """Each section under its heading, with a caution in place of any result that it lacks."""
        for declared, section in zip(self.view.page.sections, self.sections, strict=True):
            lacking = [
                b.Caution(f"{request.analysis.title}: not finished when this report was made.", "grave")
                for request in section.awaited
            ]
            if section.blocks or lacking:
                yield declared.heading, replace(section, blocks=(*section.blocks, *lacking))


@dataclass(frozen=True)
class Topic:
    """An entry under Data, Methods or References."""

    heading: str
    paragraphs: Sequence[str] = ()
    points: Sequence[str] = ()


@dataclass(frozen=True)
class Report:
    title: str
    author: str
    byline: str
    notes: str
    chapters: tuple[Chapter, ...]

    @property
    def sections(self) -> list[Outline]:
        return [section for chapter in self.chapters for section in chapter.sections]

    @property
    def appendices(self) -> dict[str, list[Topic]]:
        sections = self.sections
        used = [pair for section in sections for pair in section.used]
        analyses = list(dict.fromkeys(request.analysis for request, _ in used))
        data = [
            Topic(about.title, [about.citation or about.source, *about.changes], about.caveats)
            for about in dict.fromkeys(about for section in sections for about in section.abouts)
        ]
        methods = [Topic("", [f"All figures were computed with One Price {RELEASE}."])]
        for analysis in analyses:
            notes = (n for request, result in used if request.analysis is analysis for n in result.notes)
            methods.append(Topic(analysis.title, [analysis.method, " ".join(dict.fromkeys(notes))]))
        references = distinct(reference for analysis in analyses for reference in analysis.references)
        return {"Data": data, "Methods": methods, "References": [Topic("", points=[*map(str, references)])]}


def _with_opening(views: Sequence[View[Any]]) -> list[View[Any]]:
    """The Answer and Explore come first: the author's own, or else for the first view's data."""
    first = []
    for path in (ANSWER, EXPLORE):
        own = next((view for view in views if view.page.path == path), None)
        with suppress(InputError):  # data too slight for these pages still gets its report
            first.append(own or replace(open_view(views[0].address.on_page(path)), notices=()))
    rest = [view for view in views if not any(view is other for other in first)]
    # A report is made by a job, so it can work these out even if their author has not.
    patience = min(OPENING_SECONDS, config().job_seconds / 10)
    return [*(replace(view, patience=patience) for view in first), *rest]


def _chapters(views: Sequence[View[Any]]) -> Iterator[Chapter]:
    for done, view in enumerate(views):
        progress.report(0.8 * done / len(views), f"Gathering “{view.page.name}”")
        with progress.listening(None):
            sections = tuple(outline(view, index) for index in range(len(view.page.sections)))
        yield Chapter(view, sections)


def gather(
    views: Sequence[View[Any]], title: str, author: str, notes: str, *, on_paper: bool = False
) -> Report:
    """Explore is nothing `on_paper`, and is then left out."""
    kept = [view for view in _with_opening(views) if not (on_paper and view.page.path == EXPLORE)]
    return Report(
        title.strip() or "; ".join(dict.fromkeys(view.dataset.about.title for view in views)),
        author.strip(),
        " · ".join(filter(None, [author.strip(), date.today().isoformat()])),
        notes.strip(),
        tuple(_chapters(kept)),
    )
