"""A section's outline as Dash components."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import orjson
import pandas as pd
from dash import html
from dash.development.base_component import Component

from components.figures.theme import Figure
from components.frame import blocks as b
from components.frame import widgets
from components.frame.controls import controls
from components.frame.events import with_events
from components.frame.glossary import explained
from components.frame.outline import Outline, outline, slug
from components.frame.view import View
from components.link import Address
from components.server.cache import code_version, digest_key, shared_cache
from components.server.hosting.config import config
from components.server.jobs.queue import task_for
from components.server.results import Request
from components.sharing.snippets import python_snippet, shell_snippet
from components.wording import count, rough_time
from engine.core.result import Result
from engine.export import cell_text

ROWS_SHOWN = 300
RESULT_ROWS_SHOWN = 25
FOLLOW_ON_SECONDS = 20  # a job this short starts by itself when a reader changes a control, never from a link
TABLE_FORMATS = {"csv": "CSV", "xlsx": "Excel", "tex": "LaTeX"}


def _plain(value: Any) -> Any:
    if isinstance(value, Component):
        return value.to_plotly_json()
    if isinstance(value, np.ndarray | np.generic | pd.Series | pd.Index | pd.api.extensions.ExtensionArray):
        return value.tolist()
    if value is pd.NA:
        return None
    return value.to_plotly_json()


def to_json(value: Any) -> bytes:
    return orjson.dumps(value, default=_plain, option=orjson.OPT_SERIALIZE_NUMPY)


def plot(name: str, figure: Figure, title: str, **properties: Any) -> widgets.Plot:
    height = figure.get("layout", {}).get("height", 380)
    return widgets.Plot(name=name, figure=to_json(figure).decode(), height=height, title=title, **properties)


def live(block: b.Live) -> widgets.Live:
    return widgets.Live(name=block.name, data=block.data)


def caution(text: str) -> html.P:
    return html.P(text, className="caution", role="note")


def settings_line(view: View[Any]) -> str:
    return ", ".join(f"{name}={value}" for name, value in view.pinned.parameters.items() if name != "events")


class _Renderer:
    def __init__(self, section: Outline) -> None:
        self.section, self.view = section, section.view
        self.numbers = {id(block): number for number, block in enumerate(section.downloads)}
        self.terms_explained: set[str] = set()

    def download_url(self, item: str, extension: str) -> str:
        path = f"/download{self.view.page.path}/{self.section.index}/{item}.{extension}"
        return Address(path, self.view.pinned.parameters).url

    def name(self, suffix: object) -> str:
        return f"{slug(self.view.page.path)}-{self.section.index}-{suffix}"

    def text(self, text: str) -> list[Any]:
        return explained(text, self.terms_explained)

    def all(self, blocks: Sequence[b.Block]) -> list[Any]:
        return [self.one(block) for block in blocks]

    def one(self, block: b.Block) -> Any:
        match block:
            case b.Finding(text):
                return html.P(self.text(text), className="finding")
            case b.Text(text):
                return html.P(self.text(text))
            case b.Caution(text):
                return html.P(self.text(text), className="caution", role="note")
            case b.Heading(text):
                return html.H3(text)
            case b.Controls():
                return controls(self.view, block.names)
            case b.Row():
                charts = any(isinstance(item, b.Chart | b.Table) for item in block.blocks)
                return html.Div(self.all(block.blocks), className="columns" if charts else "row")
            case b.Beside():
                chart, *detail = self.all(block.blocks)
                return html.Div([chart, html.Div(detail, className="detail")], className="beside")
            case b.Live():
                return live(block)
            case b.Fold(title, blocks):
                return widgets.Details(self.all(blocks), name=self.name(slug(title)), title=title)
            case b.Link(text, changes, path):
                address = self.view.address.on_page(path) if path else self.view.address
                return html.A(text, href=address.changed(changes).url, className="button action")
            case b.File(text):
                url = self.download_url(str(self.numbers[id(block)]), "file")
                return html.A(text, href=url, download="", className="button action")
            case b.Table(title, table, subtitle):
                return self.table(title, table, subtitle, str(self.numbers[id(block)]), ROWS_SHOWN)
            case b.Chart(title, figure, _, subtitle, hint):
                number = self.numbers[id(block)]
                return plot(
                    self.name(number),
                    with_events(figure, self.view.events, self.view.panel),
                    title,
                    subtitle=subtitle,
                    hint=hint,
                    source=self.section.source,
                    settings=settings_line(self.view),
                    csv=self.download_url(str(number), "csv"),
                )

    def table_links(self, item: str, title: str) -> html.Span:
        links = [
            html.A(label, href=self.download_url(item, extension), download="", title=f"{title} as {label}")
            for extension, label in TABLE_FORMATS.items()
        ]
        return html.Span(links, className="downloads")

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
            [html.Span(extent + self.section.source), self.table_links(item, title)], className="source"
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
            title=request.analysis.title,
            estimate=rough_time(request.seconds + 2),
            start="on-change"
            if request.seconds <= FOLLOW_ON_SECONDS and not request.analysis.kept
            else "button",
        )

    def method(self, number: int, request: Request, result: Result, *, repeated: bool) -> list[Any]:
        analysis = request.analysis
        others = [
            html.Li(
                [f"{name} ({count(len(table), 'row')}) ", self.table_links(f"r{number}-{position}", name)]
            )
            for position, (name, table) in enumerate(result.tables.items())
            if position
        ]
        references = html.Ul(
            [html.Li(str(reference)) for reference in analysis.references], className="muted"
        )
        used = f"{count(result.nobs, 'observation')} used."
        return [
            html.H3(analysis.title),
            *([] if repeated else [html.P(self.text(analysis.method)), references]),
            *(html.P(note) for note in result.notes),
            self.table("Main table", result.table, used, f"r{number}-0", RESULT_ROWS_SHOWN),
            html.Ul(others, className="other-tables") if others else None,
            html.P("The same numbers from Python, or from the command line:", className="muted"),
            html.Pre(python_snippet(request)),
            html.Pre(shell_snippet(request)),
        ]

    def render(self) -> html.Section:
        section = self.section
        heading = self.view.page.sections[section.index].heading
        body, jobs = self.all(section.blocks), [self.job(request) for request in section.awaited]
        methods, seen = [], set()
        for number, (request, result) in enumerate(section.used):
            methods += self.method(number, request, result, repeated=request.analysis.name in seen)
            seen.add(request.analysis.name)
        parts = [*jobs, *body] if section.preliminary else [*body, *jobs]
        if methods:
            parts.append(widgets.Details(methods, name=self.name("method"), title="Tables, method and code"))
        return html.Section([html.H2(heading) if heading and parts else None, *parts])


def render(section: Outline) -> bytes:
    return to_json(_Renderer(section).render())


def rendered_section(view: View[Any], index: int) -> Any:
    """A section as Dash's JSON. One that is complete is cached, and identical requests render it once."""
    versions = code_version("engine"), code_version("components"), config().prefix
    key = digest_key(
        "section", str(view.address), index, view.dataset.fingerprint, view.dataset.about, versions
    )
    cache = shared_cache()
    if (content := cache.get(key)) is None:
        with cache.only_one("section", key):
            if (content := cache.get(key)) is None:
                section = outline(view, index)
                content = render(section)
                # A second dataset is not in the key, and may be deleted while this one stays.
                if section.complete and all(request.dataset is view.dataset for request, _ in section.used):
                    cache.set(key, content)
    return orjson.loads(content)
