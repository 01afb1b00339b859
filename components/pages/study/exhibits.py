"""The exhibits, what has moved in each, and the files that are made from them."""

from typing import Any

from dash import html

from components.frame import widgets
from components.frame.page import pages
from components.pages.study import forms
from components.pages.study.shown import Shown
from components.server.hosting.config import config
from components.sharing import originals
from components.studies.exhibits import address_of
from engine.core.wording import count
from engine.datasets import is_study_id
from engine.datasets.studies.study import Exhibit


class StudyFiles(widgets.Widget):
    """The buttons that make a report, a replication zip or the study's file."""

    properties = ("study", "exhibits", "originals")


def _exhibit(shown: Shown, place: int, exhibit: Exhibit) -> html.Article:
    address, places = address_of(exhibit, shown.id), range(1, len(shown.study.exhibits) + 1)
    page = pages().get(address.path)
    fields = [
        forms.text("caption", "Caption", exhibit.caption, wide=True),
        forms.menu("number", "Number", ((str(n), str(n)) for n in places), str(place)),
    ]
    change = widgets.Details(
        [
            forms.row(
                forms.form("change-exhibit", "Save", fields, key=exhibit.key),
                forms.form("change-exhibit", "Remove", key=exhibit.key, do="remove"),
            )
        ],
        name=f"exhibit-{exhibit.key}",
        title="Change or remove",
    )
    return html.Article(
        [
            html.H3(
                html.A(
                    f"Exhibit {place}. {exhibit.caption}", href=address.url, title=page.name if page else None
                )
            ),
            widgets.Live(
                name="exhibitMoves",
                data={"key": exhibit.key, "study": shown.id, "locked": config().read_only},
            ),
            None if config().read_only else change,
        ],
        className="exhibit",
    )


def tab(shown: Shown) -> list[Any]:
    study = shown.study
    about = [
        forms.text("author", "Author", study.author),
        forms.text("notes", "Notes that open the report", study.notes, long=True),
    ]
    if not study.exhibits:
        finding = "No view is kept yet. On any page, press Share, then “Keep as an exhibit”."
    else:
        finding = (
            f"{count(len(study.exhibits), 'exhibit follows', 'exhibits follow')} the study as it changes."
        )
    files = StudyFiles(study=shown.id, exhibits=bool(study.exhibits), originals=originals.are_mine(shown.id))
    return [
        html.P(finding, className="finding"),
        html.Div([_exhibit(shown, place, exhibit) for place, exhibit in enumerate(study.exhibits, 1)]),
        html.H2("Take it with you") if is_study_id(shown.id) else None,
        files if is_study_id(shown.id) else None,
        forms.fold("Author and notes", forms.form("describe", "Save", about))
        if study.exhibits and not config().read_only
        else None,
    ]
