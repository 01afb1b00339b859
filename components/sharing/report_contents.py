"""What a report holds, whether it is then written as HTML or for Word."""

import re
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
from engine.core.wording import listed
from engine.errors import InputError
from engine.panel import About
from engine.panel.about import edits_in_words

ANSWER, EXPLORE = "/answer", "/explore"
OPENING_SECONDS = 90
_SENTENCE = re.compile(r"(?<=[a-z0-9)”][.?]) (?=[A-Z])")
_INSTRUCTION = re.compile(
    r"^(Or )?(Click|Drag|Choose|Press|Select|Pick|Tick|Hover|Point at|Type|Upload|Start|Draw|Mark"
    r"|Download|Send|Import|Convert them|Turn on|Switch|Set the|Try|Add|Open|Play)\b(?! (of|in|is|was)\b)"
    r"|you can (click|drag|press)"
)
# Within a sentence that also says something of the prices, only the pointer goes.
_POINTER = re.compile(
    r"[:;,] (so |or |and )?(tick|choose|click|drag|press) .*(?=\.$)| under [Mm]ore settings"
)


@dataclass(frozen=True)
class Chapter:
    view: View[Any]
    sections: tuple[Outline, ...]
    caption: str = ""  # of an exhibit, with its number

    @property
    def heading(self) -> str:
        return self.caption or self.view.page.question

    @property
    def parts(self) -> Iterator[tuple[str, Outline]]:
        """Each section under its heading, with a caution in place of any result that it lacks."""
        for section in self.sections:
            lacking = [
                b.Caution(f"{request.analysis.title}: not finished when this report was made.", "grave")
                for request in section.awaited
            ]
            if blocks := (*_without_controls(section.blocks), *lacking):
                yield self.view.page.sections[section.index].heading, replace(section, blocks=blocks)


def _told(text: str) -> str:
    sentences = (sentence for sentence in _SENTENCE.split(text) if not _INSTRUCTION.search(sentence))
    return " ".join(_POINTER.sub("", sentence) for sentence in sentences)


def _without_controls(blocks: Sequence[b.Block]) -> Iterator[b.Block]:
    """A report has no controls, so it drops them, and every sentence that tells the reader to use one."""
    for block in blocks:
        match block:
            case b.Text() | b.Caution() | b.Finding():
                if text := _told(block.text):
                    yield replace(block, text=text)
            case b.Chart() | b.Table():
                yield replace(block, subtitle=_told(block.subtitle))
            case b.Fold():
                inside = list(_without_controls(block.blocks))
                explains_a_form = any(isinstance(part, b.Live) for part in block.blocks) and all(
                    isinstance(part, b.Text) for part in inside
                )
                if inside and not explains_a_form:
                    yield replace(block, blocks=inside)
            case b.Row() | b.Beside():
                if inside := list(_without_controls(block.blocks)):
                    yield type(block)(*inside)
            case b.Live() if block.saved is str:
                pass
            case b.Controls() | b.Link() | b.File():
                pass
            case _:
                yield block


def coverage(view: View[Any]) -> str:
    """The view's title, with what it leaves out: a part must not be headed as the whole."""
    try:
        panel, whole = view.panel, view.dataset
    except InputError:
        return view.title
    parts = []
    if len(panel.markets) < len(whole.markets):
        only = getattr(view.settings, "only", ())
        some = f"{len(panel.markets):,} of {len(whole.markets):,} {whole.about.columns}"
        named = panel.markets if len(panel.markets) <= 3 else only if 0 < len(only) <= 3 else ()
        parts.append(f"{listed(named)} ({some})" if named else some)
    start, end = (getattr(view.settings, name, None) for name in ("start", "end"))
    calendar = replace(whole.calendar, year_start=panel.calendar.year_start)
    if start and end and (calendar.span(start)[0] > whole.first or calendar.span(end)[1] < whole.last):
        parts.append(f"{panel.calendar.spoken(panel.first)} to {panel.calendar.spoken(panel.last)}")
    return f"{view.title}: only {', '.join(parts)}" if parts else view.title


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
        data, stated = [], set[str]()
        abouts = dict.fromkeys(about for section in sections for about in section.abouts)
        for title in dict.fromkeys(about.title for about in abouts):
            alike = [about for about in abouts if about.title == title]
            said = dict.fromkeys(
                text for about in alike for text in (about.citation or about.source, *_in_full(about))
            )
            stated.update(text for about in alike for text in about.changes)
            data.append(
                Topic(
                    title, list(said), list(dict.fromkeys(text for about in alike for text in about.caveats))
                )
            )
        methods = [Topic("", [f"All figures were computed with One Price {RELEASE}."])]
        for analysis in analyses:
            notes = (n for request, result in used if request.analysis is analysis for n in result.notes)
            methods.append(
                Topic(
                    analysis.title,
                    [analysis.method, " ".join(n for n in dict.fromkeys(notes) if n not in stated)],
                )
            )
        references = distinct(reference for analysis in analyses for reference in analysis.references)
        return {"Data": data, "Methods": methods, "References": [Topic("", points=[*map(str, references)])]}


def _in_full(about: About) -> list[str]:
    """What was done to the prices, with the long lists that a result's notes only count."""
    return [*about.changes, *about.rules, *edits_in_words(about.edits[: about.settled])]


def _with_opening(views: Sequence[View[Any]]) -> list[View[Any]]:
    """The Answer and Explore come first: the author's own, or else for the first view's data."""
    first = []
    for path in (ANSWER, EXPLORE):
        own = next((view for view in views if view.page.path == path), None)
        with suppress(InputError):  # data too slight for these pages still gets its report
            first.append(own or replace(open_view(views[0].address.on_page(path)), notices=()))
    rest = [view for view in views if not any(view is other for other in first)]
    return [*map(patient, first), *rest]


def patient(view: View[Any]) -> View[Any]:
    """A report is made by a job, so it can work out what its author has not."""
    return replace(view, patience=min(OPENING_SECONDS, config().job_seconds / 10))


def chapters(
    views: Sequence[View[Any]], captions: Sequence[str] = (), share: float = 0.8
) -> Iterator[Chapter]:
    """An exhibit is the one tab that was kept, and any other view its whole page. `share` is of the
    progress.
    """
    for done, view in enumerate(views):
        progress.report(share * done / len(views), f"Gathering “{view.page.name}”")
        indices = view.tab.indices if captions else range(len(view.page.sections))
        with progress.listening(None):
            sections = tuple(outline(patient(view) if captions else view, index) for index in indices)
        yield Chapter(view, sections, captions[done] if captions else "")


def gather(
    views: Sequence[View[Any]],
    title: str,
    author: str,
    notes: str,
    *,
    on_paper: bool = False,
    captions: Sequence[str] = (),
) -> Report:
    """With `captions` the views are exhibits, and stand alone. Explore is nothing `on_paper`, and is
    left out.
    """
    kept = (
        views if captions else [v for v in _with_opening(views) if not (on_paper and v.page.path == EXPLORE)]
    )
    return Report(
        title.strip() or "; ".join(dict.fromkeys(map(coverage, views))),
        author.strip(),
        " · ".join(filter(None, [author.strip(), date.today().isoformat()])),
        notes.strip(),
        tuple(chapters(kept, captions)),
    )
