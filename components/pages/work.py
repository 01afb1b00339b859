"""One's own work: every study and upload, what was deleted lately, and the backup."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

from dash import html

from components.frame import widgets
from components.frame.page import Page
from components.frame.rendering import caution
from components.link import Address, site_url
from components.pages.study import forms
from components.server.hosting.config import config
from components.server.hosting.visitor import acting_owner, is_own_computer
from components.server.own_work import KEPT_DAYS, my_studies, my_uploads, studies_using, what_would_break
from engine.core.wording import count, listed
from engine.datasets import Upload
from engine.datasets.claims import DELETED
from engine.datasets.deleting import discarded_uploads
from engine.datasets.studies.store import History, histories, read_study
from engine.datasets.uploads import damage
from engine.errors import InputError
from engine.files import home

IN_SIGHT = 6  # cards of each kind; the older ones are folded away
_UNDOABLE = f"Links to it stop working. You can bring it back for {KEPT_DAYS} days."


class Backup(widgets.Widget):
    """The buttons that make and restore a backup. Its browser half is in assets/sharing/exports.js."""

    properties = ("restorable",)


def _card(
    title: str, facts: list[str], name: str, fault: str, ways: Mapping[str, Address], deletion: Any
) -> Any:
    links = [
        html.A(text, href=way.url, className="button action", title=f"{text}: {title}")
        for text, way in ways.items()
    ]
    lines = [part for line in facts for part in (line, html.Br())]
    parts = [html.H3(title), html.P([*lines, html.Code(name)], className="muted"), fault and caution(fault)]
    return html.Article([*parts, html.Div(links), deletion], className="card work")


def _study(history: History) -> Any:
    latest, fault, facts = history.latest, "", []
    try:
        study = read_study(latest.id)
        facts = [
            f"{listed([source.label for source in study.sources], 3)} · "
            f"{count(len(study.exhibits), 'exhibit')}"
        ]
    except InputError as refusal:
        fault = str(refusal)
    facts.append(f"Version {len(history.steps)}, saved on {latest.saved[:10]}")
    opened = (
        next((step.id for step in reversed(history.steps) if step.id != latest.id), latest.id)
        if fault
        else latest.id
    )
    ways = {
        "Open": Address("/study", {"data": opened}),
        "History": Address("/study", {"data": opened, "tab": "history"}),
    }
    deletion = forms.form(
        "delete", "Delete", look="plain", warning=f"Its sources stay. {_UNDOABLE}", id=history.key
    )
    return _card(history.name, facts, latest.id, fault, ways, deletion)


def _upload(upload: Upload, fault: str) -> Any:
    ways = {
        "Open": Address("/answer", {"data": upload.id}),
        "Data health": Address("/health", {"data": upload.id}),
    }
    if not config().read_only and upload.originals:
        ways["Change or add to it"] = Address("/import", {"reopen": upload.id})
    goods = f"{count(upload.goods, 'good')} · " if upload.goods > 1 else ""
    facts = [
        f"{goods}{count(upload.markets, 'market')} · {upload.frequency} · {upload.start} to {upload.end}",
        f"{count(upload.prices, 'price')}, saved on {upload.saved[:10]}",
    ]
    if using := [h for h in my_studies() if upload.id in h.latest.uploads]:
        facts.append(f"Your decisions about it are in the study {listed([f'“{h.name}”' for h in using], 2)}")
    warning = f"{what_would_break(upload.id, acting_owner())} {_UNDOABLE}"
    deletion = forms.form(
        "delete", "Delete", look="plain", warning=warning, id=upload.id, despite=len(studies_using(upload.id))
    )
    fault = fault and f"Its file is damaged ({fault}). Restore a backup, or import it again."
    return _card(upload.label, facts, upload.id, fault, {} if fault else ways, deletion)


def _cards(cards: list[Any], kind: str) -> html.Div:
    older = cards[IN_SIGHT:]
    fold = widgets.Details(
        [html.Div(older, className="cards")], name=f"older-{kind}", title=f"{len(older):,} older"
    )
    return html.Div(
        [html.Div(cards[:IN_SIGHT], className="cards"), fold if older else None], id=f"work-{kind}"
    )


def _deleted() -> Any:
    lines = [(upload.deleted, upload.label, upload.id) for upload in discarded_uploads(acting_owner())]
    lines += [(h.deleted, f"{h.name} (study)", h.key) for h in histories(acting_owner(), DELETED)]
    rows = [
        [
            title,
            f"{datetime.fromisoformat(when) + timedelta(days=KEPT_DAYS):%Y-%m-%d}" if when else "",
            forms.form("bring-back", "Bring back", id=name),
            forms.form("purge", "Delete for good", look="plain", warning="This cannot be undone.", id=name),
        ]
        for when, title, name in sorted(lines, reverse=True)
    ]
    table = forms.table(["Deleted", "Kept until", "Undo", "Or at once"], rows, "Deleted work")
    return html.Div([html.H2("Deleted lately"), table] if rows else [], id="work-deleted")


def layout(_parameters: Mapping[str, str]) -> Any:
    if is_own_computer():
        holds: list[Any] = [
            "A backup is one zip of all that is stored in ",
            html.Code(str(home())),
            ". Restoring adds to it.",
        ]
    else:
        holds = [
            "This server is shared, so it lists only this browser's work. Clearing its cookies would lose "
            "the "
            "list, so keep a backup. It restores anywhere."
        ]
    studies, faults = my_studies(), {upload: damage(upload.id) for upload in my_uploads()}
    uploads = sorted(faults, key=lambda upload: not faults[upload])
    damaged = [f"“{upload.label}” ({upload.id})" for upload in uploads if faults[upload]]
    way_in: list[Any] = (
        [] if config().read_only else [html.A("Import your prices", href=site_url("/import")), "."]
    )
    have = f"You have {count(len(studies), 'study', 'studies')} and {count(len(uploads), 'dataset')} here. "
    return [
        html.P(
            [have] if studies or uploads else ["Nothing has been saved yet. ", *way_in], className="finding"
        ),
        html.Div(
            caution(
                f"Damaged, and so left out of any new backup: {listed(damaged, 10)}. Keep your earlier "
                f"backups."
            )
            if damaged
            else None
        ),
        Backup(restorable=not config().read_only),
        html.P(holds, className="muted"),
        widgets.Live(name="studyNews", data={}),
        html.Div([html.H2("Studies"), _cards(list(map(_study, studies)), "studies")] if studies else []),
        html.Div(
            [html.H2("Datasets"), _cards([_upload(u, faults[u]) for u in uploads], "list")] if uploads else []
        ),
        _deleted(),
    ]


PAGE = Page("/work", "Your work", "What have I saved here?", "data", 20, custom=layout)
