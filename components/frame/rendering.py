"""A section's outline as Dash components."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any
from urllib.parse import quote

import pandas as pd
from dash import html

from components.figures.theme import Figure
from components.frame import blocks as b
from components.frame import widgets
from components.frame.arrangement import Cautions, arranged, is_picture
from components.frame.controls import controls
from components.frame.glossary import explained
from components.frame.journal import journal_tree
from components.frame.outline import WHOLE, Outline, flatten, slug
from components.frame.outside import overlaid
from components.frame.pieces import to_json
from components.frame.view import View
from components.link import PLACE_PARAMETERS, site_url
from components.server.cache import digest_key
from components.server.jobs.queue import task_for
from components.server.results import Request
from components.sharing.names import block_names, section_names, table_name
from components.sharing.snippets import python_snippet, shell_snippet
from engine.core.result import Result
from engine.core.wording import count, rough_time
from engine.export import cell_text
from engine.gis.layers import is_mappable

ROWS_SHOWN = 300
RESULT_ROWS_SHOWN = 25
WORD_ROWS, WORD_COLUMNS = 5000, 63  # the most that Word opens with ease, and the most that it allows
FOLLOW_ON_SECONDS = 20  # a job this short starts by itself when a reader changes a control, never from a link


def _height(figure: Figure) -> int:
    return figure.get("layout", {}).get("height", 380)


def plot(name: str, figure: Figure, title: str, **properties: Any) -> widgets.Plot:
    """A figure on a page that lays itself out. It travels as text, which Dash need not look through."""
    text = to_json(figure).decode()
    return widgets.Plot(name=name, figure=text, height=_height(figure), title=title, **properties)


def live(block: b.Live) -> widgets.Live:
    return widgets.Live(name=block.name, data=block.data)


def _element(name: str, children: Any, **attributes: Any) -> Any:
    return getattr(html, name.capitalize())(children, **attributes)


def caution(text: str) -> html.P:
    return html.P(text, className="caution", role="note")


def settings_line(view: View[Any]) -> str:
    settings = view.pinned.changed(dict.fromkeys(("events", *PLACE_PARAMETERS))).parameters
    return ", ".join(f"{name}={value}" for name, value in settings.items())


def chart_words(chart: b.Chart, section: Outline) -> dict[str, str]:
    """What a chart's caption is made of."""
    return {
        "title": chart.title,
        "subtitle": chart.subtitle,
        "source": section.source,
        "citation": " ".join(about.citation for about in section.abouts).strip(),
        "settings": settings_line(section.view),
    }


class _Renderer:
    def __init__(self, section: Outline) -> None:
        self.section, self.view = section, section.view
        self.numbers = {id(block): number for number, block in enumerate(section.downloads)}
        self.items = dict(zip(map(id, section.downloads), block_names(section), strict=True))
        self.terms_explained: set[str] = set()
        self.said: set[str] = set()
        self.query = str(self.view.pinned).partition("?")[2]

    def download_path(self, item: object) -> str:
        """Without the query, which is long and the same for every download, so travels once."""
        page = self.view.page
        return site_url(quote(f"/download{page.path}/{section_names(page)[self.section.index]}/{item}"))

    def name(self, suffix: object) -> str:
        return f"{slug(self.view.page.path)}-{self.section.index}-{suffix}"

    def text(self, text: str) -> list[Any]:
        return explained(text, self.terms_explained)

    def all(self, blocks: Sequence[b.Block]) -> list[Any]:
        return [self.one(placed.block) for placed in arranged(blocks, self.said)]

    def one(self, block: b.Block | Cautions) -> Any:
        match block:
            case b.Finding(text):
                return html.P(self.text(text), className="finding")
            case b.Text(text):
                return html.P(self.text(text))
            case Cautions(items):
                return widgets.Cautions(
                    items=[
                        {"key": digest_key(item.text), "rank": item.rank, "text": self.text(item.text)}
                        for item in items
                    ]
                )
            case b.Heading(text):
                return html.H3(text)
            case b.Controls():
                return controls(self.view, block.names)
            case b.Row():
                charts = any(isinstance(item, b.Chart | b.Table) for item in block.blocks)
                return html.Div(
                    self.all(block.blocks),
                    className=f"{'columns' if charts else 'row'} {block.style}".strip(),
                )
            case b.Beside():
                chart, detail = self.all(block.blocks[:1]), self.all(block.blocks[1:])
                return html.Div([html.Div(chart), html.Div(detail, className="detail")], className="beside")
            case b.Live():
                return live(block)
            case b.Fold(title, blocks):
                held = [item.title for item in flatten(blocks) if isinstance(item, b.Chart)]
                return widgets.Details(
                    self.all(blocks), name=self.name(slug(title)), title=title, charts=held
                )
            case b.Link(text, changes, path):
                address = self.view.address.on_page(path) if path else self.view.address
                return html.A(text, href=address.changed(changes).url, className="button action")
            case b.File(text):
                url = f"{self.download_path(self.items[id(block)])}.file?{self.query}"
                return html.A(text, href=url, download="", className="button action")
            case b.Table(title, table, subtitle, journal) if journal:
                shown = self.table(title, table.head(0), subtitle, str(self.numbers[id(block)]), ROWS_SHOWN)
                shown.children[-2] = journal_tree(journal, _element)
                return shown
            case b.Table(title, table, subtitle):
                return self.table(title, table, subtitle, self.items[id(block)], ROWS_SHOWN)
            case b.Chart(_, figure):
                number = self.numbers[id(block)]
                return widgets.Plot(
                    name=self.name(number),
                    figure=overlaid(figure, self.view),
                    height=_height(figure),
                    **chart_words(block, self.section),
                    hint=block.hint,
                    grade=block.grade,
                    gis="map" in figure["layout"].get("meta", {}),
                    path=self.download_path(self.items[id(block)]),
                    query=self.query,
                )

    def table_links(self, item: str, title: str, table: pd.DataFrame) -> widgets.Downloads:
        word = len(table) <= WORD_ROWS and len(table.columns) <= WORD_COLUMNS
        gis = is_mappable(table, self.view.dataset.ground)
        return widgets.Downloads(
            title=title, path=self.download_path(item), query=self.query, word=word, gis=gis
        )

    def table(self, title: str, table: pd.DataFrame, subtitle: str, item: str, most: int) -> html.Div:
        grid = widgets.Grid(
            title=title,
            columns=[str(column) for column in table.columns],
            numeric=[dtype.kind in "iuf" for dtype in table.dtypes],
            rows=[[cell_text(cell) for cell in row] for row in table.head(most).itertuples(index=False)],
            whole=len(table) <= most,
        )
        extent = f"The first {most} of {len(table):,} rows; downloads hold all. " if len(table) > most else ""
        footer = html.Div(
            [html.Span(extent + self.section.source), self.table_links(item, title, table)],
            className="source",
        )
        heading = [
            html.P(title, className="title"),
            html.P(subtitle, className="subtitle") if subtitle else None,
        ]
        return html.Div([*heading, grid, footer], className="table")

    def job(self, request: Request) -> widgets.Job:
        return widgets.Job(
            jobKey=request.key,
            task=asdict(task_for(request)),
            title=self.view.expected.get(request.key, request.analysis.title),
            estimate=rough_time(request.seconds + 2),
            start="at-once"
            if request.key in self.view.expected
            else "on-change"
            if request.seconds <= FOLLOW_ON_SECONDS and not request.analysis.kept
            else "button",
        )

    def method(self, number: int, request: Request, result: Result, *, repeated: bool) -> list[Any]:
        analysis = request.analysis
        others = [
            html.Li(
                [
                    f"{name} ({count(len(table), 'row')}) ",
                    self.table_links(table_name(self.section, number, name), name, table),
                ]
            )
            for position, (name, table) in enumerate(result.tables.items())
            if position
        ]
        references = html.Ul(
            [html.Li(str(reference)) for reference in analysis.references], className="muted"
        )
        main = table_name(self.section, number, next(iter(result.tables)))
        used = f"{count(result.nobs, 'observation')} used."
        return [
            html.H3(analysis.title),
            *([] if repeated else [html.P(self.text(analysis.method)), references]),
            *(html.P(note) for note in result.notes),
            self.table("Main table", result.table, used, main, RESULT_ROWS_SHOWN),
            html.Ul(others, className="other-tables") if others else None,
            html.P("The same numbers from Python, or from the command line:", className="muted"),
            html.Pre(python_snippet(request)),
            html.Pre(shell_snippet(request)),
        ]

    def methods(self) -> list[Any]:
        methods, seen = [], set()
        for number, (request, result) in enumerate(self.section.used):
            methods += self.method(number, request, result, repeated=request.analysis.name in seen)
            seen.add(request.analysis.name)
        return methods

    def parts(self) -> list[tuple[str, int, Any]]:
        """Each block's role, how much of the section must run to draw it, and its component."""
        section = self.section
        body = [
            (_role(placed.block), placed.needs, self.one(placed.block))
            for placed in arranged(section.blocks, self.said, opening=self.view.opens_tab)
        ]
        if section.cut_short:
            return body
        jobs = [("job", WHOLE, self.job(request)) for request in section.awaited]
        parts = [*jobs, *body] if section.preliminary else [*body, *jobs]
        if methods := self.methods():
            fold = widgets.Details(methods, name=self.name("method"), title="Tables, method and code")
            parts.append(("method", WHOLE, fold))
        return parts


def _role(block: b.Block | Cautions) -> str:
    return "picture" if is_picture(block) else type(block).__name__.lower()


def drawn(section: Outline) -> dict[str, Any]:
    """A section as assets/frame/sections.js takes it. A block keeps its key from one view to the next."""
    renderer, roles, blocks = _Renderer(section), Counter[str](), []
    for role, needs, node in renderer.parts():
        roles[role] += 1
        blocks.append({"key": f"{role}-{roles[role]}", "role": role, "needs": needs, "node": node})
    return {"blocks": blocks, "cautions": sorted(map(digest_key, renderer.said))}


def render(section: Outline) -> bytes:
    return to_json(drawn(section))
