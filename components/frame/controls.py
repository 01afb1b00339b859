"""Controls, derived from the types of a page's settings."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, Literal, get_args, get_origin

from dash import html

from components.frame import widgets
from components.frame.view import View
from engine.core.settings import to_text

NARROW = 24  # letters that a menu in the bar can show


def _types_in(annotation: Any) -> Iterator[Any]:
    yield annotation
    if get_origin(annotation) is not Literal:
        for argument in get_args(annotation):
            yield from _types_in(argument)


def _told_apart(options: list[list[str]]) -> list[list[str]]:
    """A narrow menu cuts its labels' ends, so those that begin alike lose their middles instead."""
    starts = Counter(label[:NARROW] for _, label in options)
    cut = [
        [text, f"{label[:6]}…{label[7 - NARROW :]}" if starts[label[:NARROW]] > 1 else label]
        for text, label in options
    ]
    return cut if len({label for _, label in cut}) == len(cut) else options


def field(view: View[Any], name: str) -> widgets.Field:
    settings = view.settings
    declared, value = type(settings).model_fields[name], getattr(settings, name)
    types = list(_types_in(declared.annotation))
    choices = settings.choices(name, view.dataset)
    if choices is None and not {int, float, str} & {t for t in types if isinstance(t, type)}:
        choices = [choice for t in types if get_origin(t) is Literal for choice in get_args(t)] or None
    several = any(get_origin(t) is tuple for t in types)
    if settings.role(name) == "attachment":
        kind = "file"
    elif choices is not None:
        kind = "several" if several else "menu"
    else:
        kind = "tick" if isinstance(value, bool) else "whole" if int in types and not several else "text"
    labels = (declared.json_schema_extra or {}).get("labels", {})
    options = [
        [text, labels.get(text, text)] for text in map(to_text, choices if choices is not None else ())
    ]
    if name == "commodity":
        options = _told_apart(options)
    if kind == "menu" and to_text(value) not in (text for text, _ in options):
        options.insert(0, [to_text(value), labels.get(to_text(value), to_text(value) or "(none)")])
    partner = {"a": "b", "b": "a"}.get(name, "")
    return widgets.Field(
        name=name,
        label=declared.title or name,
        help=declared.description or "",
        kind=kind,
        value=[to_text(item) for item in value or ()] if kind == "several" else to_text(value),
        options=options,
        placeholder=("auto" if kind == "whole" else "automatic") if value is None else "",
        # Changing one market of a pair keeps the other, even where that one was only a default.
        also={partner: other} if (other := getattr(settings, partner, None)) else {},
    )


def controls(view: View[Any], names: Iterable[str]) -> html.Div:
    return html.Div([field(view, name) for name in names], className="controls")
