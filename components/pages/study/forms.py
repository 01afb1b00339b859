"""Forms that change a study. Their browser halves are in assets/studies/."""

from collections.abc import Iterable, Sequence
from typing import Any

from dash import html

from components.frame import widgets
from components.server.hosting.config import config

Field = dict[str, Any]


def text(name: str, label: str, value: str = "", **more: Any) -> Field:
    return {"kind": "text", "name": name, "label": label, "value": value, **more}


def menu(name: str, label: str, options: Iterable[tuple[str, str]], value: str = "", **more: Any) -> Field:
    return {"kind": "menu", "name": name, "label": label, "value": value, "options": list(options), **more}


def described(
    action: str,
    button: str = "",
    fields: Sequence[Field] = (),
    look: str = "button",
    warning: str = "",
    **values: object,
) -> dict[str, Any]:
    """It posts its fields and `values`. With no button, a change is sent at once; a `warning` is shown
    first.
    """
    data = {"action": action, "button": button, "fields": list(fields), "look": look, "warning": warning}
    return {**data, "values": {name: str(value) for name, value in values.items()}}


def form(*arguments: Any, **named: Any) -> widgets.Live | None:
    return None if config().read_only else widgets.Live(name="studyForm", data=described(*arguments, **named))


def row(*parts: Any) -> html.Div:
    return html.Div(list(parts), className="row study-row")


def fold(title: str, *parts: Any) -> widgets.Details:
    return widgets.Details(list(parts), name=f"study-{title}", title=title)


def table(headings: Sequence[str], rows: Iterable[Sequence[Any]], label: str) -> html.Div:
    named: dict[str, Any] = {"aria-label": label}
    head = html.Thead(html.Tr([html.Th(heading, scope="col") for heading in headings]))
    body = html.Tbody([html.Tr([html.Td(cell) for cell in cells]) for cells in rows])
    return html.Div(
        html.Table([head, body]), className="table-scroll study-table", tabIndex=0, role="region", **named
    )
