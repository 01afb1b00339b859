"""Every version of a study, with the way back to each."""

from typing import Any

from dash import html

from components.link import Address
from components.pages.study import forms
from components.pages.study.shown import Shown
from engine.core.wording import count

LISTED = 100


def tab(shown: Shown) -> list[Any]:
    if (history := shown.history) is None:
        return [html.P("A study's history is shown to its owner, from its first change.")]
    steps, asked = history.steps, shown.address.parameters.get("until", "")
    until = min(int(asked), len(steps)) if asked.isdecimal() else len(steps)
    rows = [
        [
            html.A(f"Version {at + 1}", href=Address("/study", {"data": steps[at].id}).url),
            f"{steps[at].saved[:10]} {steps[at].saved[11:16]}",
            steps[at].what,
            forms.form("go-back", "Go back to this", look="plain", to=at, seen=len(steps))
            if steps[at].id != history.latest.id
            else None,
        ]
        for at in reversed(range(max(until - LISTED, 0), until))
    ]
    earlier = html.A("Earlier versions", href=shown.address.changed({"until": until - LISTED}).url)
    return [
        html.P(
            f"The study has {count(len(steps), 'version')}. A link to any of them keeps its numbers.",
            className="finding",
        ),
        forms.table(["Version", "Saved (UTC)", "Change", "Return"], rows, "History"),
        html.P(earlier) if until > LISTED else None,
    ]
