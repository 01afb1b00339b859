"""The sources of a study, which of their names are one place, and decisions that no longer apply."""

from collections.abc import Iterator
from typing import Any

from dash import html

from components.frame.rendering import caution
from components.frame.shell import without_view
from components.link import Address
from components.pages.study import forms
from components.pages.study.shown import Shown
from components.server.hosting.config import config
from components.server.own_work import my_uploads
from engine.core.settings import to_text
from engine.core.wording import count, listed
from engine.datasets import catalogue, is_library, is_ready, is_upload_id, load_dataset
from engine.datasets.studies.building import Built, Decision
from engine.datasets.studies.changing import same_places
from engine.datasets.studies.joining import Member, spoken
from engine.datasets.studies.study import Amendment, Match, Source
from engine.datasets.studies.tables import rate_in_words
from engine.errors import InputError
from engine.panel import Panel
from engine.panel.quotes import stated_unit

IN_SIGHT, MOST_LISTED = 5, 200


def _extent(panel: Panel) -> str:
    dates = f"{panel.dates[0]} to {panel.dates[-1]}"
    return f"{count(len(panel.markets), 'market')}, {panel.calendar.frequency}, {dates}"


def _datasets() -> dict[str, str]:
    titles = {entry.id: entry.about.title for entry in catalogue()}
    return {upload.id: upload.label for upload in my_uploads()} | titles


def _source(shown: Shown, source: Source, built: Built | None) -> html.Li:
    facts, goods = "It is missing. Bring it back under Your work, replace it or remove it.", []
    if is_library(source.data):
        facts = "It is not downloaded yet."
    if is_ready(source.data):
        facts, goods = "", list(load_dataset(source.data).goods)
    if built:
        panel = built.after[source.label]
        unit = (
            "several units" if panel.about.same_unit is False else stated_unit(panel, "") or "no unit stated"
        )
        facts = " · ".join(filter(None, [panel.about.commodity, _extent(panel), unit]))
    choices = {source.data: "(missing)"} | _datasets()
    fields = [
        forms.text("label", "Called", source.label),
        forms.menu("data", "Prices", choices.items(), source.data),
    ]
    if goods:
        fields.append(
            forms.menu("good", "Good", [("", "every good"), *((good, good) for good in goods)], source.good)
        )
    corrected = Address("/import", {"study": shown.id, "replaces": source.data})
    mine = is_upload_id(source.data) and choices[source.data] != "(missing)"
    ways = forms.row(
        html.A("Send a corrected file", href=corrected.url, className="button") if mine else None,
        forms.form("remove-source", "Remove", source=source.label) if len(shown.study.sources) > 1 else None,
    )
    change = _changing(source, forms.form("change-source", "Change", fields, source=source.label), ways)
    return html.Li([html.B(source.label), " ", html.Span(facts, className="muted"), change])


def _changing(source: Source, *parts: Any) -> Any:
    return None if config().read_only else forms.fold(f"Change or replace {source.label}", *parts)


def _joining(shown: Shown) -> Any:
    options = [("", "Choose…")]
    for name, title in _datasets().items():
        if name not in shown.study.dataset_ids:
            options.append((name, title))
        elif is_ready(name):  # as another kind of the same good
            options += [(f"{name}:{good}", f"{title}: {good}") for good in load_dataset(name).goods]
    send = html.A(
        "Import a file into this study", href=Address("/import", {"study": shown.id}).url, className="button"
    )
    return forms.row(
        forms.form("add-source", "Join", [forms.menu("source", "Join another dataset", options)]),
        None if config().read_only else send,
    )


def _ways(a: str, b: str) -> list[tuple[str, str]]:
    return [
        ("", "Undecided: both are kept"),
        ("both", "Keep both"),
        ("merge", "Merge: average them"),
        ("prefer", f"Prefer {a}"),
        ("prefer-second", f"Prefer {b}"),
        ("splice", f"Splice on to {a}"),
        ("splice-second", f"Splice on to {b}"),
    ]


def _places(shown: Shown, built: Built) -> Iterator[Any]:
    decided = {frozenset((m.first, m.second)): m for m in shown.study.matches if m not in built.lapsed}
    pairs: dict[tuple[Member, Member], str] = same_places(built)
    suggested = set(map(frozenset, pairs))
    pairs |= {(m.first, m.second): "by your word" for key, m in decided.items() if key not in suggested}
    rows, undecided = [], []
    for (a, b), why in pairs.items():
        match = decided.get(frozenset((a, b)))
        chosen = (
            ""
            if match is None
            else match.how + "-second" * (match.first == b and match.how in ("prefer", "splice"))
        )
        undecided += [(a, b)] * (match is None and why == "the same name")
        ways = _ways(*((a[0], b[0]) if a[0] != b[0] else (a[1], b[1])))
        field = forms.menu("how", f"What to do with {a[1]}", ways, chosen, bare=True)
        rows.append(
            [
                spoken(a),
                spoken(b),
                why,
                dict(ways)[chosen]
                if config().read_only
                else forms.form("match", "", [field], pairs=to_text([*a, *b])),
            ]
        )
    if rows:
        yield html.H2("Which names are the same place?")
        yield html.P(
            "To prefer one is to use the other only where it has no price. A splice does that too, after "
            "scaling the other to match.",
            className="muted",
        )
        headings = ["Series", "And", "Why", "Decision"]
        yield forms.table(headings, rows[:IN_SIGHT], "Names of one place")
        if more := rows[IN_SIGHT:MOST_LISTED]:
            yield forms.fold(
                f"{len(more):,} more pairs", forms.table(headings, more, "More names of one place")
            )
    if len(undecided) > 1:
        label = f"For all {len(undecided):,} undecided pairs of one name"
        every = to_text([name for a, b in undecided for name in (*a, *b)])
        yield forms.form(
            "match",
            "Decide",
            [forms.menu("how", label, _ways("the earlier source", "the later source")[1:], "both")],
            pairs=every,
        )
    series = [
        (to_text((label, m)), spoken((label, m)))
        for label, p in built.after.items()
        for m in sorted(p.markets)
    ]
    fields = [
        forms.menu("first", "This series", series),
        forms.menu("second", "is the same place as", series),
    ]
    fields.append(forms.menu("how", "Decision", _ways("the first", "the second")[2:], "merge"))
    if len(series) > 1 and not config().read_only:
        yield forms.fold("Join two other names", forms.form("match", "Join them", fields))


def _unit(shown: Shown, built: Built) -> Iterator[Any]:
    said = shown.study.settings.get("same_unit", "")
    if built.panel.about.same_unit is False and not said:
        units = list(dict.fromkeys(unit for _, unit in built.panel.about.units if unit))
        which = f" ({listed(units, 3)})" if len(units) > 1 else ""
        parts: list[Any] = [
            f"These prices are not known to be in one unit{which}, so the size of gaps is withheld."
        ]
        if not config().read_only:
            vouch = html.A("vouch that they are", href=shown.address.changed({"same_unit": True}).url)
            parts += [" ", html.A("Convert them", href=shown.url("/study", tab="units")), ", or ", vouch, "."]
        yield html.P(parts, className="caution")
    elif said:
        back = html.A("Take that back", href=shown.address.changed({"same_unit": ""}).url)
        yield html.P(
            [
                f"You have said that the markets {'share' if said == 'true' else 'do not share'} a unit. ",
                back,
                ".",
            ]
        )
    if len({panel.calendar.frequency for panel in built.after.values()}) > 1:
        period = built.panel.calendar.period_name
        ways = [("", "as the coarser source does"), ("mean", "the average price"), ("last", "the last price")]
        yield forms.form(
            "sampling",
            "",
            [
                forms.menu(
                    "sampling", f"For each {period}, a finer source gives", ways, shown.study.sampling or ""
                )
            ],
        )


def _in_words(decision: Decision) -> str:
    if isinstance(decision, Amendment):
        return str(decision.as_edit())
    if isinstance(decision, Match):
        return f"{spoken(decision.first)} and {spoken(decision.second)}: {decision.how}"
    return rate_in_words(decision)


def _lapsed(shown: Shown, built: Built) -> Iterator[Any]:
    if not built.lapsed:
        return
    rows = [
        [
            _in_words(decision),
            why,
            forms.form(
                "lapsed", "Make it all the same", look="plain", again=shown.study.amendments.index(decision)
            )
            if isinstance(decision, Amendment) and decision.lapsed
            else None,
        ]
        for decision, why in list(built.lapsed.items())[:MOST_LISTED]
    ]
    yield html.H2(count(len(built.lapsed), "decision does not apply", "decisions do not apply"))
    yield forms.table(["Decision", "Why not", "Remedy"], rows, "Decisions that do not apply")
    yield forms.form("lapsed", "Forget them")


def tab(shown: Shown) -> list[Any]:
    built, top = None, None
    try:
        built = shown.built
    except InputError as refusal:
        top = without_view(refusal, shown.address)
    sources = html.Ul(
        [_source(shown, source, built) for source in shown.study.sources], className="study-sources"
    )
    if built is None:
        return [top, sources]
    panel = built.panel
    unit = f", in {panel.about.unit}" if panel.about.same_unit and stated_unit(panel, "") else ""
    corrections = sum(edit.kind == "correction" for edit in built.shown_as)
    made = html.P(
        html.A(
            f"{count(corrections, 'correction')} under Data health",
            href=shown.url("/health", tab="corrections"),
        )
    )
    return [
        html.P(
            f"{count(len(shown.study.sources), 'source gives', 'sources give')} {_extent(panel)}{unit}.",
            className="finding",
        ),
        html.Div([*_unit(shown, built), *map(caution, built.doubts[:3])]),
        sources,
        _joining(shown),
        html.Div([*_lapsed(shown, built)]),
        html.Div([*_places(shown, built)]),
        made if corrections else None,
    ]
