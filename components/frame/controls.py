"""Controls, derived from the types of a page's settings."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal, get_args, get_origin

from dash import html

from components.frame import widgets
from components.frame.view import View
from components.server.hosting.visitor import owner
from engine.core.settings import to_text
from engine.datasets import catalogue, is_ready, list_uploads, load_dataset

IN_BAR = ("start", "end", "frequency", "lags")
FOLDED = ("sampling", "year_start", "seasonal", "exclude", "neighbours", "k", "radius", "seed")


def _types_in(annotation: Any) -> Iterator[Any]:
    yield annotation
    if get_origin(annotation) is not Literal:
        for argument in get_args(annotation):
            yield from _types_in(argument)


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
        placeholder="automatic" if value is None else "",
        # Changing one market of a pair keeps the other, even where that one was only a default.
        also={partner: other} if (other := getattr(settings, partner, None)) else {},
    )


def controls(view: View[Any], names: Iterable[str]) -> html.Div:
    return html.Div([field(view, name) for name in names], className="controls")


def dataset_field(name: str, label: str, dataset_id: str, **properties: Any) -> widgets.Field:
    """The library, this visitor's uploads, and the dataset in the link. Never part of a cached section."""
    titles = {entry.id: entry.about.title for entry in catalogue()}
    titles |= {upload.id: upload.title for upload in list_uploads(owner())}
    if dataset_id not in titles:
        titles[dataset_id] = load_dataset(dataset_id).about.title if is_ready(dataset_id) else "(not found)"
    options = list(titles.items())
    return widgets.Field(name=name, label=label, kind="menu", value=dataset_id, options=options, **properties)


def _second_datasets(view: View[Any]) -> Iterator[html.Div]:
    """A row for each dataset setting, with the dates that are named after it."""
    fields = view.page.settings.model_fields
    for name in (name for name in fields if view.settings.role(name) == "dataset"):
        forgotten = dict.fromkeys(["frequency", *(other for other in fields if other.startswith(f"{name}_"))])
        menu = dataset_field(name, fields[name].title or name, getattr(view.settings, name), also=forgotten)
        dates = [field(view, f"{name}_{date}") for date in ("start", "end") if f"{name}_{date}" in fields]
        yield html.Div([menu, *dates], className="controls")


def _applies(view: View[Any], name: str) -> bool:
    rule = getattr(view.settings, "neighbours", None)
    return {"k": rule == "nearest", "radius": rule == "distance", "neighbours": bool(rule)}.get(name, True)


def _is_changed(view: View[Any], name: str) -> bool:
    default = view.page.settings.model_fields[name].default
    if name == "year_start":
        default = view.dataset.calendar.year_start
    elif name == "neighbours":
        default = view.settings.choices(name, view.dataset)[0]
    return name in view.address.parameters and default not in (None, getattr(view.settings, name))


def shared_bar(view: View[Any]) -> html.Div:
    fields = view.page.settings.model_fields
    main = [dataset_field("data", "Dataset", view.dataset.about.id)]
    main += [field(view, name) for name in IN_BAR if name in fields]
    rare = [
        name for name in dict.fromkeys((*view.page.rare, *FOLDED)) if name in fields and _applies(view, name)
    ]
    # A folded setting that has been changed must not go unnoticed.
    changed = "; ".join(str(fields[name].title) for name in rare if _is_changed(view, name))
    more = widgets.Details(
        [controls(view, rare), widgets.Events(value=view.address.parameters.get("events", ""))],
        name="more-settings",
        title="More settings and events" + (f" (changed: {changed})" if changed else ""),
    )
    return html.Div([html.Div(main, className="controls"), *_second_datasets(view), more], className="bar")
