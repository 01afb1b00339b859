"""The report: chosen views as one HTML file with live charts, which opens with no network and no Python."""

import base64
import hashlib
from collections.abc import Sequence
from datetime import date
from html import escape
from typing import Any

from components.figures.theme import TEMPLATE
from components.frame import blocks as b
from components.frame.events import with_events
from components.frame.outline import Outline, outline
from components.frame.pieces import to_json
from components.frame.rendering import ROWS_SHOWN, settings_line
from components.frame.shell import ASSETS, PLOTLY_SCRIPT
from components.frame.view import View
from components.sharing.downloads import release
from engine.core.references import distinct
from engine.export import cell_text

MAX_VIEWS = 12
_SCRIPTS = ("oneprice-charts.js", "player.js", "report.js")
_STYLES = ("oneprice.css", "player.css")


def _tag(name: str, text: object, css_class: str = "") -> str:
    return f"<{name}{f' class={css_class}' if css_class else ''}>{escape(str(text))}</{name}>"


def _json_script(value: Any, attributes: str) -> str:
    text = to_json(value).decode().replace("<", "\\u003c")  # so that no text can close the element
    return f'<script type="application/json" {attributes}>{text}</script>'


def _table(block: b.Table, source: str) -> str:
    table = block.table
    head = "".join(_tag("th", column) for column in table.columns)
    rows = "".join(
        "<tr>" + "".join(_tag("td", cell_text(cell)) for cell in row) + "</tr>"
        for row in table.head(ROWS_SHOWN).itertuples(index=False)
    )
    extent = f"The first {ROWS_SHOWN} of {len(table):,} rows. " if len(table) > ROWS_SHOWN else ""
    return (
        f"<div class=table>{_tag('p', block.title, 'title')}{_tag('p', block.subtitle, 'subtitle')}"
        f"<div class=table-scroll tabindex=0><table><thead><tr>{head}</tr></thead>"
        f"<tbody>{rows}</tbody></table></div>"
        f"{_tag('div', extent + source, 'source')}</div>"
    )


def _blocks(blocks: Sequence[b.Block], section: Outline) -> str:
    return "".join(_block(block, section) for block in blocks)


def _block(block: b.Block, section: Outline) -> str:
    match block:
        case b.Finding(text):
            return _tag("p", text, "finding")
        case b.Text(text):
            return _tag("p", text)
        case b.Caution(text):
            return _tag("p", text, "caution")
        case b.Heading(text):
            return _tag("h4", text)
        case b.Row() | b.Beside():
            return f"<div class=columns>{_blocks(block.blocks, section)}</div>"
        case b.Fold(title, blocks) if inside := _blocks(blocks, section):
            return f"<details class=fold>{_tag('summary', title)}{inside}</details>"
        case b.Table():
            return _table(block, section.source)
        case b.Chart(title, figure, _, subtitle):
            figure = with_events(figure, section.view.events, section.view.panel)
            return (
                f"<figure class=chart><figcaption>"
                f"{_tag('p', title, 'title')}{_tag('p', subtitle, 'subtitle')}"
                f"</figcaption>{_json_script(figure, 'class=figure')}<div data-plot></div>"
                f"<div class=plot-controls></div>{_tag('div', section.source, 'source')}</figure>"
            )
    return ""  # controls, links and files need the server


def _view(view: View[Any], sections: Sequence[Outline]) -> str:
    parts = [_tag("h2", view.page.question), _tag("p", view.dataset.about.title, "muted")]
    parts += [_tag("p", notice, "caution") for notice in view.notices]
    for section, declared in zip(sections, view.page.sections, strict=True):
        parts += [_tag("h3", declared.heading) if declared.heading else "", _blocks(section.blocks, section)]
        parts += [
            _tag("p", f"{request.analysis.title}: not finished when this report was made.", "caution")
            for request in section.awaited
        ]
    parts += [_tag("p", f"Settings: {settings_line(view)}", "muted"), _tag("pre", view.pinned)]
    return f"<section>{''.join(parts)}</section>"


def _methods(sections: Sequence[Outline]) -> str:
    used = [pair for section in sections for pair in section.used]
    analyses = list(dict.fromkeys(request.analysis for request, _ in used))
    abouts = dict.fromkeys(about for section in sections for about in section.abouts)
    parts = [_tag("h2", "Data")]
    for about in abouts:
        parts += [_tag("h3", about.title), _tag("p", about.citation or about.source)]
        parts += ["<ul>", *(_tag("li", caveat) for caveat in about.caveats), "</ul>"]
    parts += [_tag("h2", "Methods"), _tag("p", f"All figures were computed with One Price {release()}.")]
    for analysis in analyses:
        notes = dict.fromkeys(
            note for request, result in used if request.analysis is analysis for note in result.notes
        )
        parts += [_tag("h3", analysis.title), _tag("p", analysis.method), _tag("p", " ".join(notes), "muted")]
    references = distinct(reference for analysis in analyses for reference in analysis.references)
    parts += [_tag("h2", "References"), "<ul>", *(_tag("li", reference) for reference in references), "</ul>"]
    return f"<section>{''.join(parts)}</section>"


def build(views: Sequence[View[Any]], title: str, author: str, notes: str) -> str:
    title = title.strip() or "; ".join(dict.fromkeys(view.dataset.about.title for view in views))
    outlines = [[outline(view, index) for index in range(len(view.page.sections))] for view in views]
    scripts = [path.read_text("utf-8") for path in (PLOTLY_SCRIPT, *(ASSETS / name for name in _SCRIPTS))]
    allowed = " ".join(
        f"'sha256-{base64.b64encode(hashlib.sha256(s.encode()).digest()).decode()}'" for s in scripts
    )
    byline = " · ".join(filter(None, [author.strip(), date.today().isoformat()]))
    return "\n".join(
        [
            "<!DOCTYPE html><html lang=en><head><meta charset=utf-8>",
            '<meta name=viewport content="width=device-width, initial-scale=1">',
            "<meta http-equiv=Content-Security-Policy content=\"default-src 'none'; img-src data: blob:; "
            f"style-src 'unsafe-inline'; script-src {allowed}\">",
            _tag("title", title),
            *(f"<style>{(ASSETS / name).read_text('utf-8')}</style>" for name in _STYLES),
            "</head><body><main class=report>",
            _tag("h1", title) + _tag("p", byline, "muted"),
            _tag("p", notes.strip(), "notes") if notes.strip() else "",
            *(_view(view, sections) for view, sections in zip(views, outlines, strict=True)),
            _methods([section for sections in outlines for section in sections]),
            "</main>",
            _json_script({"template": TEMPLATE}, "id=site"),
            *(f"<script>{script}</script>" for script in scripts),
            "</body></html>",
        ]
    )
