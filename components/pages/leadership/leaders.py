"""Whose prices moved first: Granger causality as arrows and a ranking."""

from collections.abc import Iterator

import pandas as pd

from components.figures.geography import leadership as figures
from components.figures.maps import can_map, unplaced, unplaced_note
from components.frame.blocks import (
    Beside,
    Block,
    Caution,
    Chart,
    Controls,
    Finding,
    Fold,
    Heading,
    Link,
    Table,
    Text,
)
from components.pages.leadership.grade import clear_leader, graded_leader
from components.pages.leadership.link import FORM_NAMES, LeadershipView
from components.pages.leadership.phrases import commonest, titled
from engine.core.result import OK
from engine.core.wording import count, listed
from engine.errors import InputError
from engine.methods.leadership import GRANGER, TODA_PHILLIPS
from engine.panel import Panel

MOST_ARROWS, MOST_BARS = 2000, 16
SUSPECT_GAIN = 50.0
FEW_PERIODS = 150  # below this, Toda-Yamamoto often misses a plain follower
LINK_COLUMNS = {
    "source": "From",
    "target": "To",
    "form": "Form",
    "leads": "Leads",
    "gain": "Prediction error removed (%)",
    "statistic": "F",
    "p": "p",
    "p_adjusted": "Adjusted p",
    "path": "Path of the sequence",
    "nobs": "Observations",
    "status": "Status",
}


def _firsts(standings: pd.DataFrame, chosen: str) -> dict[str, str | None]:
    """The clear leader, if any, by the chosen form and each other that could test most pairs."""
    forms = standings[standings.status == OK].groupby("form", sort=False)
    enough = forms.partners.sum().max() / 2
    return {
        str(form): clear_leader(rows)
        for form, rows in forms
        if form == chosen or rows.partners.sum() >= enough
    }


def _suspects(links: pd.DataFrame) -> list[str]:
    """Markets that foretell another too well to be believed, the worst first."""
    too_good = links[links.leads & (links.gain > SUSPECT_GAIN)]
    return list(too_good.sort_values("gain", ascending=False).source.unique())


def _finding(links: pd.DataFrame, markets: pd.DataFrame) -> str:
    tested, found, top = int((links.status == OK).sum()), int(links.leads.sum()), markets.iloc[0]
    if not tested:
        return f"No pair could be tested for a leader: {commonest(links.status)}."
    if not found:
        return "No market's past prices were shown to help predict another's, so no leader can be named."
    if not clear_leader(markets):
        return (
            f"No market clearly led. Past prices helped to predict another market's in {found:,} of the "
            f"{tested:,} directions tested, but the strongest sender also followed, or led only slightly."
        )
    if top.market in _suspects(links):
        return (
            f"{top.market} seems to lead, but so strongly that its prices may simply be dated differently "
            "from the others'. Check the dates before naming a leader."
        )
    last = markets[markets.status == OK].iloc[-1]
    opening = f"By one test ({FORM_NAMES[top.form]}), {top.market}"
    if tested <= 2:
        return f"{opening} led {last.market}: its past prices helped to predict {last.market}'s."
    return (
        f"{opening} led most: its past prices helped to predict those of {top.leads} of the "
        f"{count(top.partners, 'market')} compared with it, while {top.follows or 'none'} helped to predict "
        f"its own. {last.market} followed most."
    )


def _across_forms(
    view: LeadershipView, links: pd.DataFrame, markets: pd.DataFrame, firsts: dict[str, str | None]
) -> Iterator[Block]:
    """The leader's grade, and whether the other forms of the test bear it out."""
    form = view.settings.form
    if firsts[form] and firsts[form] not in _suspects(links):
        yield from graded_leader(view, markets, 2 * list(firsts.values()).count(firsts[form]) > len(firsts))
    if len(set(firsts.values())) > 1:
        said = "; ".join(f"{FORM_NAMES[name]}, {first or 'none'}" for name, first in firsts.items())
        yield Caution(f"The forms of the test disagree on the leader: {said}.")
    elif firsts[form] and firsts[form] not in _suspects(links):
        yield Text(f"All {len(firsts)} forms of the test put {firsts[form]} first.")


def _doubts(links: pd.DataFrame) -> Iterator[Block]:
    tested = links[links.status == OK]
    if suspects := _suspects(links):
        yield Caution(
            f"Check how prices are dated in {listed(suspects, 4)}: they foretell "
            "over half of another market's surprises, as when harvest years are mixed with calendar years.",
            "grave",
        )
    if (typical := tested.nobs.median()) < FEW_PERIODS:
        yield Text(
            f"With about {typical:.0f} usable periods a pair the tests have low power: a missing arrow does "
            "not show that there was no link."
        )
    if len(tested) < len(links):
        yield Text(
            f"{len(links) - len(tested):,} of {len(links):,} directions could not be tested. The commonest "
            f"reason: {commonest(links.status[links.status != OK])}."
        )


def _coverage(panel: Panel, leader: str) -> Iterator[Block]:
    recorded = panel.observed.sum(axis=0)
    if (own := int(recorded[panel.column(leader)])) < 0.7 * recorded.max():
        periods = count(len(panel.prices), panel.calendar.period_name)
        yield Text(f"{leader} has prices for only {own:,} of the {periods}, and its lead rests on those.")


def _map(view: LeadershipView, links: pd.DataFrame, markets: pd.DataFrame) -> Chart:
    settings, found = view.settings, links[links.leads].sort_values("gain", ascending=False)
    total, absent = len(found), unplaced(view.panel)
    found = found[~found.source.isin(absent) & ~found.target.isin(absent)]
    shown = {
        "strongest": found.drop_duplicates("target"),
        "selected": found[(found.source == settings.a) | (found.target == settings.a)],
        "all": found,
    }[settings.arrows][:MOST_ARROWS]
    reading = (
        "An arrow runs from a market to one whose prices it helped to predict. Red markets led and blue "
        f"ones followed. Drawn: {len(shown):,} of the {count(total, 'arrow')} found at a false "
        f"discovery rate of {100 * settings.fdr:g}%. {unplaced_note(view.panel)}"
    )
    figure = figures.arrow_map(view.panel, markets, shown, settings.a)
    leads = pd.DataFrame({"source": markets.market, "net_gain": markets.net_gain})  # the dots' colours
    table = pd.concat([shown, leads], ignore_index=True)
    return Chart("Whose prices moved first", figure, table, reading.strip())


def _ranking(markets: pd.DataFrame) -> Chart:
    ranked = markets[markets.status == OK]
    reading = (
        "The prediction error that a market's past prices remove in others, less what theirs remove in it."
    )
    if len(ranked) > MOST_BARS:
        reading += f" The first and last {MOST_BARS // 2} of {len(ranked):,} markets."
        ranked = pd.concat([ranked.head(MOST_BARS // 2), ranked.tail(MOST_BARS // 2)])
    figure = figures.net_bars(ranked.market, ranked.net_gain, figures.NET_GAIN)
    return Chart("From leaders to followers", figure, markets, reading)


def _selected(view: LeadershipView, links: pd.DataFrame, leader: str | None) -> Iterator[Block]:
    a, b = view.settings.a, view.settings.b
    found = links[links.leads].sort_values("gain", ascending=False)
    led, followed = found.target[found.source == a].tolist(), found.source[found.target == a].tolist()
    partners = int(((links.source == a) & (links.status == OK)).sum())
    yield Heading(str(a))
    if partners:
        yield Text(f"Of {count(partners, 'market')} compared, it helped to predict {listed(led) or 'none'}.")
        yield Text(f"It was predicted by {listed(followed) or 'none'}.")
    else:
        yield Text("It could not be compared with any market.")
    if leader and leader != a:
        yield Link(
            f"Did the others follow {leader}?", {"a": leader, "b": a if leader == b else b, "tab": "centre"}
        )


def _chosen_form_alone(view: LeadershipView) -> str:
    """The first finding, from a fifth of the work, so that it can be read while the other forms run."""
    if view.settings.form == "toda_phillips":
        return ""
    try:
        result = view.fresh().attempt(GRANGER, only_form=view.settings.form)
    except InputError:
        return ""
    return _finding(result.table, result.tables["markets"]) if result else ""


def leaders(view: LeadershipView) -> Iterator[Block]:
    settings, mapped = view.settings, can_map(view.panel)
    controls = Controls("form", "pairs", *(["arrows"] if mapped else []))
    first = _chosen_form_alone(view)
    if first:
        yield Finding(first)
    result = yield from view.under(controls, GRANGER)
    sequential = (view.run if settings.form == "toda_phillips" else view.attempt)(TODA_PHILLIPS)
    every, standings = (
        pd.concat([one.tables[name] for one in (result, sequential) if one], ignore_index=True)
        for name in ("links", "markets")
    )
    links, markets = every[every.form == settings.form], standings[standings.form == settings.form]
    if not first:
        yield Finding(_finding(links, markets))
    if not (links.status == OK).any():
        yield controls
        return
    leader = clear_leader(markets)
    yield from _across_forms(view, links, markets, _firsts(standings, settings.form))
    yield controls
    pictures = [
        *([_map(view, links, markets)] if mapped else []),
        *([_ranking(markets)] if links.leads.any() else []),
    ]
    if pictures:
        yield Beside(pictures[0], *_selected(view, links, leader), *pictures[1:])
    yield from _doubts(links)
    if leader:
        yield from _coverage(view.panel, leader)
    if not mapped:
        yield Text(unplaced_note(view.panel))
    harvests = " An earlier harvest does the same, unless you allow for seasons under More settings."
    yield Text(
        "Moving first (Granger causality) is not causing, and close ranks may be chance. A market also "
        "seems to lead if its prices were recorded later in the period, or more accurately."
        + ("" if settings.seasonal or settings.frequency == "annual" else harvests)
    )
    pair = (settings.a, settings.b)
    chosen = every[every.source.isin(pair) & every.target.isin(pair)]
    tables = {
        f"{settings.a} and {settings.b}, in every form": chosen,
        "Every pair, in the chosen form": links,
    }
    named = {
        title: table.assign(
            form=table.form.map(FORM_NAMES), path=table.reindex(columns=["path"]).path.fillna("")
        )
        for title, table in tables.items()
        if len(table)
    }
    yield Fold(
        "The causality tests", [Table(title, titled(table, LINK_COLUMNS)) for title, table in named.items()]
    )
