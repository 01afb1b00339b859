"""The report: chosen views as one HTML file with live charts, which opens with no network and no Python."""

from collections.abc import Sequence
from html import escape
from typing import Any

from components.figures.theme import TEMPLATE
from components.frame import blocks as b
from components.frame.arrangement import Cautions, arranged
from components.frame.browser_code import ASSETS, embedded
from components.frame.journal import journal_tree
from components.frame.outline import Outline, flatten
from components.frame.outside import overlaid
from components.frame.pieces import to_json
from components.frame.rendering import ROWS_SHOWN, chart_words, settings_line
from components.sharing.print_kit import print_kit
from components.sharing.report_contents import Chapter, Report, Topic, coverage
from engine.core.wording import count
from engine.export import cell_text

MAX_VIEWS = 12
_ASSETS = ("sharing/report.js", "markets/markets.css", "oneprice.css", "answer.css")


def _tag(name: str, text: object, css_class: str = "") -> str:
    return f"<{name}{f' class={css_class}' if css_class else ''}>{escape(str(text))}</{name}>"


def _json_script(value: Any, attributes: str) -> str:
    text = to_json(value).decode().replace("<", "\\u003c")  # so that no text can close the element
    return f'<script type="application/json" {attributes}>{text}</script>'


def _element(name: str, children: str | list[str], **attributes: Any) -> str:
    written = "".join(f' {key.lower().removesuffix("name")}="{value}"' for key, value in attributes.items())
    return f"<{name}{written}>{escape(children) if isinstance(children, str) else ''.join(children)}</{name}>"


def _table(block: b.Table, source: str) -> str:
    if block.journal:
        heading = _tag("p", block.title, "title") + _tag("p", block.subtitle, "subtitle")
        printed = journal_tree(block.journal, _element)
        return f"<div class=table>{heading}{printed}{_tag('div', source, 'source')}</div>"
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


def _chart(block: b.Chart, section: Outline) -> str:
    figure = overlaid(block.figure, section.view)
    data = _json_script({"figure": figure, "words": chart_words(block, section)}, "class=figure")
    return (
        f"<figure class=chart><figcaption>"
        f"{_tag('p', block.heading, 'title')}{_tag('p', block.subtitle, 'subtitle')}</figcaption>{data}"
        f'<div data-plot style="--height:{int(figure["layout"].get("height", 380))}px"></div>'
        f"<div class=plot-controls></div><div class=source>{_tag('span', section.source)}"
        "<span class=downloads><button>Download picture</button></span></div></figure>"
    )


def _blocks(blocks: Sequence[b.Block], section: Outline, said: set[str], *, opening: bool = False) -> str:
    return "".join(_block(placed.block, section, said) for placed in arranged(blocks, said, opening=opening))


def _fold(title: str, inside: str) -> str:
    return f"<details class=fold>{_tag('summary', title)}{inside}</details>" if inside else ""


def _block(block: b.Block | Cautions, section: Outline, said: set[str]) -> str:
    match block:
        case b.Finding(text):
            return _tag("p", text, "finding")
        case b.Text(text):
            return _tag("p", text)
        case Cautions(items):
            first, *others = (_tag("p", item.text, "caution") for item in items)
            return first + _fold(count(len(others), "more caution"), "".join(others))
        case b.Heading(text):
            return _tag("h4", text)
        case b.Row():
            return f"<div class=columns>{_blocks(block.blocks, section, said)}</div>"
        case b.Beside():
            chart, detail = (_blocks(part, section, said) for part in (block.blocks[:1], block.blocks[1:]))
            return f"<div class=beside><div>{chart}</div><div class=detail>{detail}</div></div>"
        case b.Fold(title, blocks):
            return _fold(title, _blocks(blocks, section, said))
        case b.Table():
            return _table(block, section.source)
        case b.Chart():
            return _chart(block, section)
        case b.Live() if saved := block.saved():
            return f"<div class=live>{saved}</div>"
    return ""


def _chapter(chapter: Chapter) -> str:
    view, said = chapter.view, set[str]()
    parts = [_tag("h2", chapter.heading), _tag("p", coverage(view), "muted")]
    parts += [_tag("p", notice, "caution") for notice in view.notices]
    for heading, section in chapter.parts:
        parts += [_tag("h3", heading) if heading else ""]
        parts += [_blocks(section.blocks, section, said, opening=section.view.opens_tab)]
    settings = _tag("p", f"Settings: {settings_line(view)}", "muted") + _tag("pre", view.pinned)
    return "".join([*parts, _fold("Settings, and this view's address in One Price", settings)])


def _topic(topic: Topic) -> str:
    points = "".join(_tag("li", point) for point in topic.points)
    paragraphs = "".join(_tag("p", paragraph) for paragraph in topic.paragraphs if paragraph)
    return f"{_tag('h3', topic.heading) if topic.heading else ''}{paragraphs}<ul>{points}</ul>"


def _body(report: Report) -> str:
    parts = [
        (chapter.caption.partition(".")[0] or chapter.view.page.name, _chapter(chapter))
        for chapter in report.chapters
    ]
    for heading, topics in report.appendices.items():
        parts.append((heading, _tag("h2", heading) + "".join(map(_topic, topics))))
    contents = "".join(f"<a href=#part-{n}>{escape(name)}</a>" for n, (name, _) in enumerate(parts))
    return "\n".join(
        [
            _tag("h1", report.title) + _tag("p", report.byline, "muted"),
            _tag("p", report.notes, "notes") if report.notes else "",
            f"<nav class=contents aria-label=Contents>{contents}</nav>",
            *(f"<section id=part-{n}>{part}</section>" for n, (_, part) in enumerate(parts)),
        ]
    )


def as_html(report: Report) -> str:
    blocks = flatten([block for section in report.sections for block in section.blocks])
    needed = [name for block in blocks if isinstance(block, b.Live) for name in block.assets]
    assets, body = dict.fromkeys((*_ASSETS, *needed)), _body(report)
    scripts, allowed = embedded([name for name in assets if name.endswith(".js")], body)
    styles = [(ASSETS / name).read_text("utf-8") for name in assets if name.endswith(".css")]
    return "\n".join(
        [
            "<!DOCTYPE html><html lang=en><head><meta charset=utf-8>",
            '<meta name=viewport content="width=device-width, initial-scale=1">',
            "<meta http-equiv=Content-Security-Policy content=\"default-src 'none'; img-src data: blob:; "
            f"style-src 'unsafe-inline'; script-src {allowed}\">",
            _tag("title", report.title),
            '<link rel=icon href="data:,">',  # or a web server is asked for one
            *(f"<style>{text}</style>" for text in styles),
            f"</head><body><main class=report>{body}</main>",
            _json_script({"template": TEMPLATE}, "id=site"),
            print_kit(),
            scripts,
            "</body></html>",
        ]
    )
