"""The shared bar: dataset, good, markets, period, frequency and lags, with rarer settings under a button."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from dash import html

from components.frame import widgets
from components.frame.controls import controls, field
from components.frame.view import View, open_choice
from components.link import DEFAULT_DATASET, Address
from components.server.own_work import my_studies, my_uploads
from engine.core.wording import count
from engine.datasets import catalogue, is_library, is_ready, is_study_id, load_dataset
from engine.errors import InputError

FOLDED = ("sampling", "year_start", "seasonal", "neighbours", "k", "radius", "border_km", "seed")


def dataset_field(name: str, label: str, dataset_id: str, **properties: Any) -> widgets.Field:
    """The library, this visitor's uploads, and the dataset in the link. Never part of a cached section."""
    titles = {entry.id: entry.about.title for entry in catalogue()}
    titles |= {upload.id: upload.label for upload in my_uploads()}
    titles |= {history.latest.id: f"Study: {history.name}" for history in my_studies()}
    if not dataset_id:
        titles = {"": "(choose one)", **titles}
    elif dataset_id not in titles:
        titles[dataset_id] = "(not found)"
        with suppress(InputError):
            kind = (
                "Earlier: " if any(dataset_id in h.ids for h in my_studies()) else "Study: "
            ) * is_study_id(dataset_id)
            titles[dataset_id] = (
                kind + load_dataset(dataset_id).about.title if is_ready(dataset_id) else "(not found)"
            )
    options = list(titles.items())
    return widgets.Field(name=name, label=label, kind="menu", value=dataset_id, options=options, **properties)


def second_datasets(view: View[Any]) -> Iterator[html.Div]:
    """A row for each dataset setting, with the dates that are named after it."""
    fields = type(view.settings).model_fields
    for name in (name for name in fields if view.settings.role(name) == "dataset"):
        forgotten = dict.fromkeys(["frequency", *(other for other in fields if other.startswith(f"{name}_"))])
        menu = dataset_field(
            name, fields[name].title or name, getattr(view.settings, name) or "", also=forgotten
        )
        dates = [field(view, f"{name}_{date}") for date in ("start", "end") if f"{name}_{date}" in fields]
        yield html.Div([menu, *dates], className="controls")


def _applies(view: View[Any], name: str) -> bool:
    rule = getattr(view.settings, "neighbours", None)
    wanted = {"k": "nearest", "radius": "distance", "border_km": "borders"}
    return rule == wanted[name] if name in wanted else name != "neighbours" or bool(rule)


def _is_changed(view: View[Any], name: str) -> bool:
    default = type(view.settings).model_fields[name].default
    if name == "year_start":
        default = view.dataset.calendar.year_start
    elif name == "neighbours":
        default = view.settings.choices(name, view.dataset)[0]
    return name in view.address.parameters and default not in (None, getattr(view.settings, name))


def _markets(view: View[Any]) -> widgets.MarketChooser:
    kept, total = len(view.settings.included(view.dataset).markets), len(view.dataset.markets)
    only: tuple[str, ...] = getattr(view.settings, "only", ())
    summary = f"All {total:,}" if kept == total else f"{kept:,} of {total:,}"
    if len(only) == 1 and 1 < kept < total:
        summary = f"{only[0]} ({kept:,})"
    return widgets.MarketChooser(summary=summary, narrowed=kept < total, noun=view.dataset.about.columns)


def _period(view: View[Any]) -> html.Div:
    """The time strip, on which the period can be dragged. It is fetched only when it is opened."""
    own = view.dataset.calendar
    dates = view.dataset.dates  # a page of several goods leaves its period open
    start, end = view.settings.start or dates[0], view.settings.end or dates[-1]
    first, last = own.labels([own.span(start)[0], own.span(end)[1]])
    strip = widgets.Live(name="period", data={"first": first, "last": last, "link": str(view.address)})
    fold = widgets.Details([strip], name="period", title="Drag the period", floating=True)
    return html.Div(fold, className="field period", title="Drag the period on the time strip")


def _outside(view: View[Any]) -> html.Div | None:
    if not (names := view.dataset.about.outside.names):
        return None
    options, value = (
        [("", "nothing"), *((name, name) for name in names)],
        view.address.parameters.get("beside", ""),
    )
    beside = widgets.Field(
        name="beside", label="Beside time charts, draw", kind="menu", value=value, options=options
    )
    divided = field(view, "deflate") if "deflate" in view.page.settings.model_fields else None
    return html.Div([beside, divided], className="controls")


def _more(view: View[Any]) -> html.Div:
    fields = type(view.settings).model_fields
    rare = [
        name for name in dict.fromkeys((*view.page.rare, *FOLDED)) if name in fields and _applies(view, name)
    ]
    # A folded setting that has been changed must not go unnoticed.
    changed = "; ".join(str(fields[name].title) for name in rare if _is_changed(view, name))
    fold = widgets.Details(
        [
            controls(view, rare),
            _outside(view),
            widgets.Events(value=view.address.parameters.get("events", "")),
        ],
        name="more-settings",
        title="More settings",
        floating=True,
    )
    note = html.Span(f"Changed: {changed}", title=changed, className="changed") if changed else None
    return html.Div([note, fold], className="field more")


def _edits(view: View[Any]) -> html.Div | None:
    """What the link does to the dataset itself, which must not go unnoticed."""
    address, links = view.address, []
    edits = len(view.settings.described(view.dataset).edits)
    edits += getattr(view.settings, "same_unit", None) is not None
    if edits:
        title = "The prices are corrected or converted. See how under Data health."
        health = address.on_page("/health").changed({"tab": "corrections"})
        links.append(html.A(count(edits, "edit"), href=health.url, title=title))
    if series := getattr(view.settings, "deflate", None):
        back = address.changed({"deflate": None})
        links.append(html.A(f"÷ {series[:12]} ×", href=back.url, title=f"Stop dividing prices by {series}"))
    if getattr(view.settings, "regroup", None):
        title, back = "Go back to the dataset's own regions", address.changed({"regroup": None})
        links.append(html.A("Found regions ×", href=back.url, title=title))
    return html.Div(links, className="field edits") if links else None


def share(view: View[Any]) -> widgets.Share:
    return widgets.Share(question=view.page.question, upload=not is_library(view.dataset.about.id))


def shared_bar(view: View[Any]) -> widgets.Bar:
    fields = type(view.settings).model_fields
    return widgets.Bar(
        [
            dataset_field("data", "Dataset", view.dataset.about.id),
            field(view, "commodity")
            if "commodity" in type(view.settings).model_fields
            and view.settings.choices("commodity", view.dataset)
            else None,
            _markets(view) if "exclude" in fields else None,
            *(field(view, name) if name in fields else None for name in ("start", "end")),
            _period(view) if "start" in fields else None,
            *(
                field(view, name) if name in fields.keys() - view.page.rare else None
                for name in ("frequency", "lags")
            ),
            _edits(view),
            _more(view),
            share(view),
        ]
    )


def bar_without_view(address: Address) -> widgets.Bar:
    """Where the page refuses these markets or dates, the controls that choose others are the way back."""
    try:
        return shared_bar(open_choice(address))
    except InputError:
        return widgets.Bar(
            [dataset_field("data", "Dataset", address.parameters.get("data") or DEFAULT_DATASET)]
        )
