"""The page's controls. Their browser halves, in assets/import, change the import's state."""

from collections.abc import Mapping
from typing import Any, Literal, get_args, get_origin

from dash import html

from components.frame.widgets import Widget
from engine.core.settings import split_list
from engine.reading.read_settings import NONE, ReadSettings
from engine.reading.report import Choice

_LONGEST_LABEL = 70


class ImportState(Widget):
    """Holds the state, also across a reload: one for each address `here`, which begins as `opened`."""

    properties = ("state", "drawn", "opened", "here")


class ImportDrop(Widget):
    """The drop zone, whose files join the state."""

    properties = ("label",)


class ImportField(Widget):
    """Writes its value at `path` in the state; with `entry`, as one name=value item of a list there."""

    properties = (
        "path",
        "entry",
        "kind",
        "label",
        "help",
        "value",
        "options",
        "placeholder",
        "empty",
        "bare",
        "kept",
    )


class ImportButton(Widget):
    """Makes `changes`, each a path, a value and perhaps an entry; or does `action`: reset, skip or save."""

    properties = ("changes", "action", "className", "label")


class ImportSheet(Widget):
    """A window of the raw sheet with its mapping. `children` stand in its top bar."""

    properties = ("name", "sheet", "stuck", "chosen", "letters", "rows", "names", "sources", "roles")


class ImportPaste(Widget):
    """Sends pasted cells as a file."""


def choice_field(choice: Choice, asking: bool = False) -> ImportField:
    """A question still to be answered is laid out as buttons; a settled one as a menu."""
    options = list(choice.answers.items())
    kind = "menu" if not asking or len(options) > 12 else "answers"
    value: Any = choice.chosen or ""
    if choice.several and not asking:
        kind, value = "several", list(split_list(value))
    elif value and value not in choice.answers:
        options.insert(0, (value, value))
    label, help = choice.question, "Guessed from the file." if choice.guessed and value else ""
    if not asking and len(label) > _LONGEST_LABEL:
        label, help = ReadSettings.model_fields[choice.setting].title or label, f"{label} {help}"
    return ImportField(
        path=["options", choice.setting],
        entry=choice.key or None,
        kind="list-" + kind if choice.is_list and kind != "several" else kind,
        label=label,
        help=help,
        value=value,
        options=options,
        kept=list(choice.kept),
        placeholder="Choose…" if asking else "",
        empty=NONE if choice.setting == "leave_out" else None,
    )


def _literals(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [value for argument in get_args(annotation) for value in _literals(argument)]


def setting_field(name: str, options: Mapping[str, str]) -> ImportField:
    declared = ReadSettings.model_fields[name]
    extra: Any = declared.json_schema_extra
    answers = extra["labels"] or {value: value for value in _literals(declared.annotation)}
    automatic = "automatic" if declared.default is None else ""
    return ImportField(
        path=["options", name],
        kind="menu" if answers else "text",
        label=declared.title,
        help=declared.description,
        value=options.get(name, ""),
        options=list(answers.items()),
        placeholder=automatic,
    )


def table(headings: list[Any], rows: list[Any], label: str, style: str = "") -> Any:
    """A table that scrolls within the page, by keyboard too."""
    named: dict[str, Any] = {"aria-label": label}
    head = html.Thead(html.Tr([h if isinstance(h, html.Th) else html.Th(h, scope="col") for h in headings]))
    body = html.Tbody([row if isinstance(row, html.Tr) else html.Tr(list(map(html.Td, row))) for row in rows])
    return html.Div(
        html.Table([head, body]), className=f"table-scroll {style}", tabIndex=0, role="region", **named
    )
