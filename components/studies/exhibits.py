"""Exhibits: views kept with a caption. They follow their study, and tell what has moved since they were
kept.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from components.frame.blocks import Finding
from components.frame.outline import flatten, outline
from components.frame.view import View, open_view
from components.link import Address
from components.server.cache import digest_key
from engine.core.wording import number
from engine.datasets.studies.held import ASKED, CHOICES, EDITS, HELD
from engine.datasets.studies.store import read_study
from engine.datasets.studies.study import Exhibit
from engine.errors import InputError

PATIENCE_SECONDS = 20
MOST_ROWS = 150  # of a table whose figures are watched
PRICES = ""  # the name under which an exhibit notes the prices and settings that it was drawn from
_FIGURES = ("verdict", "strength", "estimate", "ratio", "effect")
_NOT_NAMES = (*_FIGURES, "status", "sentence", "rests_on")
Showed = tuple[tuple[str, str], ...]


def address_of(exhibit: Exhibit, study_id: str) -> Address:
    kept = Address.parse(exhibit.link)
    return Address(kept.path, {"data": study_id, **kept.parameters})


def links(study_id: str) -> list[Address]:
    return [address_of(exhibit, study_id) for exhibit in read_study(study_id).exhibits]


def labels(study_id: str) -> list[str]:
    exhibits = read_study(study_id).exhibits
    return [f"Exhibit {place}. {exhibit.caption}" for place, exhibit in enumerate(exhibits, 1)]


def link_to_keep(view: View[Any]) -> str:
    """What the user chose, without what only spells out the data as they are now, such as their last date."""
    given, dataset = view.address.parameters, view.dataset
    as_now = {
        "start": dataset.dates[0],
        "end": dataset.dates[-1],
        "frequency": dataset.calendar.frequency,
        "year_start": str(dataset.calendar.year_start),
    }
    follows = {
        "data",
        "data_version",
        *EDITS,
        *(name for name in CHOICES if name in dict(dataset.about.held)),
    }
    kept = {name: text for name, text in given.items() if name not in follows and as_now.get(name) != text}
    asked = {name: given.get(name, "") for name in ASKED if name in view.page.settings.model_fields}
    return str(Address(view.page.path, kept | asked))


def _cell(value: Any) -> str:
    return "" if pd.isna(value) else number(value, 3) if isinstance(value, float) else str(value)


def _figures(title: str, table: pd.DataFrame) -> Iterator[tuple[str, str]]:
    figures = [column for column in _FIGURES if column in table]
    names = [c for c in table if c not in _NOT_NAMES and not pd.api.types.is_numeric_dtype(table[c])]
    for row in table.to_dict("records") if figures and len(table) <= MOST_ROWS else ():
        what = ", ".join(dict.fromkeys(filter(None, (_cell(row[name]).replace("_", " ") for name in names))))
        yield f"{title}: {what}" if what else title, ", ".join(filter(None, (_cell(row[c]) for c in figures)))


def _drawn_from(view: View[Any]) -> str:
    held = {name: text for name, text in view.address.parameters.items() if text and name in HELD}
    return digest_key(view.dataset.fingerprint, sorted(held.items()))[:16]


def showing(view: View[Any]) -> Showed:
    """The verdicts, figures and sentences of the view's tab. Nothing, if any still waits for a job."""
    sections = [outline(replace(view, patience=PATIENCE_SECONDS), index) for index in view.tab.indices]
    if any(section.awaited for section in sections):
        return ()
    findings = [b.text for section in sections for b in flatten(section.blocks) if isinstance(b, Finding)]
    shown = {PRICES: _drawn_from(view), **{f"Finding {at}": text for at, text in enumerate(findings, 1)}}
    with suppress(InputError):
        shown |= {"Markets": f"{len(view.panel.markets):,}", "Prices": f"{view.panel.nobs:,}"}
    for request, result in (pair for section in sections for pair in section.used):
        for name, table in list(result.tables.items())[:3]:
            title = request.analysis.title if table is result.table else name.replace("_", " ").capitalize()
            shown = shown | {what: value for what, value in _figures(title, table) if what not in shown}
    return tuple(shown.items())


def moves(exhibit: Exhibit, study_id: str) -> dict[str, Any]:
    """What differs from when the exhibit was kept, as rows of what, then and now, and a sentence."""
    view, then = open_view(address_of(exhibit, study_id)), dict(exhibit.showed)
    if view.notices:
        return {
            "said": f"It no longer opens as it was kept. {' '.join(view.notices)}",
            "rows": [],
            "moved": True,
        }
    if then.get(PRICES) == _drawn_from(view):
        return {"said": "Its prices are as they were when it was kept.", "rows": []}
    if not (now := dict(showing(view))):
        return {
            "said": "It needs a long computation. Open it and start that, to see what has moved.",
            "rows": [],
        }
    if not then:
        return {
            "said": "It was kept before its results were ready, so nothing can be compared.",
            "rows": [],
            "moved": True,
        }
    rows = [
        [what, then.get(what, ""), now.get(what, "")]
        for what in now | then
        if what != PRICES and then.get(what, "") != now.get(what, "")
    ]
    if not rows:
        return {
            "said": "The study has changed since it was kept, but none of its figures has moved.",
            "rows": [],
        }
    return {
        "said": "The study has changed since it was kept, and these have moved.",
        "rows": rows,
        "moved": True,
    }
