"""Is the leader firm, or does another market lead when one thing is changed?"""

import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from components.frame.blocks import Block, Finding, Link, Row
from components.pages.leadership.link import LeadershipView
from engine.core.wording import listed
from engine.errors import InputError
from engine.methods.leadership import GRANGER, TODA_PHILLIPS
from engine.models.grading import FACTOR, MOST_NAMED

SLIGHT_LEAD = 1.0  # per cent of prediction error
MOST_SERIES = 2  # other series of the same good


def clear_leader(markets: pd.DataFrame) -> str | None:
    top = markets.iloc[0]
    return top.market if top.net_gain >= SLIGHT_LEAD and top.leads > top.follows else None


def _first_word(good: str) -> str:
    return re.split(r"\W+", good.casefold())[0]


def _variants(view: LeadershipView, leader: str) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """What a verdict would turn on, how to say that it was changed, and the settings that change it."""
    settings, panel, own = view.settings, view.panel, view.dataset.about.commodity
    alike = [good for good in view.dataset.goods if good != own and _first_word(good) == _first_word(own)]
    alike = [good for good in alike if leader in view.dataset.goods[good].markets]
    for good in sorted(alike, key=lambda good: -view.dataset.goods[good].nobs)[:MOST_SERIES]:
        whole = dict.fromkeys(("start", "end"))
        yield "the series", f"in “{good}”", {"commodity": good, **whole}
    recorded = [
        date for date, seen in zip(panel.dates, panel.observed[:, panel.column(leader)], strict=True) if seen
    ]
    middle = recorded[len(recorded) // 2]
    yield "the period", f"up to {middle}", {"end": middle}
    yield "the period", f"from {middle}", {"start": middle}
    yield "the lags", "with one more lag", {"lags": (settings.lags or 0) + 1}
    if panel.calendar.frequency != "annual":
        way = "not allowing" if settings.seasonal else "allowing"
        yield "the season", f"{way} for seasons", {"seasonal": not settings.seasonal}


def _standings(view: LeadershipView, changes: dict[str, Any]) -> pd.DataFrame | None:
    """None if that would be a job."""
    form, fresh = view.settings.form, view.fresh()
    if form == "toda_phillips":
        result = fresh.attempt(TODA_PHILLIPS, **changes)
    else:
        result = fresh.attempt(GRANGER, only_form=form, **changes)
    return result and result.tables["markets"]


def graded_leader(view: LeadershipView, markets: pd.DataFrame, forms_agree: bool) -> Iterator[Block]:
    """A check in which nobody clearly leads, or the leader is a close second, only loses precision."""
    leader, second = markets.iloc[0], markets.iloc[1]
    against = [] if forms_agree else ["the form of the test"]
    if FACTOR * second.net_gain > leader.net_gain:
        against.append(f"a narrow lead over {second.market}")
    links, complete = [], True
    for name, change, settings in _variants(view, leader.market):
        try:
            again = _standings(view, settings)
        except InputError:  # too few prices are left, which is nothing against the leader
            continue
        complete &= again is not None
        if again is not None and (other := clear_leader(again)) not in (None, leader.market):
            kept = again.net_gain[again.market == leader.market].max()
            if not FACTOR * kept > again.net_gain.iloc[0]:
                against.append(name)
                links.append(Link(f"{other} leads {change}", settings | {"a": None, "b": None}))
    if against:
        yield Finding(f"That is fragile: it turns on {listed(list(dict.fromkeys(against)), MOST_NAMED)}.")
    elif complete:
        yield Finding(
            "That is firm: no other market leads in either half of the record, or with other settings."
        )
    else:
        yield Finding(
            "That is not graded, as the checks would take too long: keep fewer markets to grade it."
        )
    if links:
        yield Row(*links[:MOST_NAMED])
