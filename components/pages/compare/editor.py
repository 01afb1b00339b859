"""What assets/compare/editor.js needs to show the groups and periods, and to offer others."""

from typing import Any

import numpy as np

from components.figures.comparison import group_colour
from components.frame.blocks import Live
from components.pages.compare.link import CompareView
from engine.core.settings import split_list
from engine.errors import InputError, SettingError
from engine.methods.comparison.layout import are_goods
from engine.methods.comparison.periods import DEARTHS, PHASES, Period, halves, periods_from
from engine.models import grouping
from engine.models.grouping import ALL, REST, quoted
from engine.panel import Calendar, Panel
from engine.panel.choosing import market_groups


def editor(view: CompareView) -> tuple[Live, bool]:
    """With whether the groups and periods can be used. If not, it shows why beside what was typed."""
    panel, settings = view.panel, view.settings
    groups: dict[str, Any] = {"text": settings.grouping, "offers": _group_offers(view), "items": []}
    periods: dict[str, Any] = {"text": settings.periods, "offers": _period_offers(view), "items": []}
    periods["usual"] = settings.periods == halves(panel)
    try:
        groups["items"] = _groups(view)
    except InputError as refusal:
        groups["problem"] = _problem(refusal)
    try:
        periods["items"] = [_period(period, panel) for period in periods_from(settings.periods or ALL, panel)]
    except InputError as refusal:
        periods["problem"] = _problem(refusal)
    data = {
        "dataset": view.dataset.about.id,
        "markets": list(panel.markets),
        "regions": list(market_groups(panel).items()),
        "mapped": sum(market in panel.geography.places for market in panel.markets) > 1,
        "colours": [group_colour(n) for n in range(grouping.MOST_GROUPS)],
        "groups": groups,
        "periods": periods,
    }
    return Live("compare", data), not ("problem" in groups or "problem" in periods)


def _problem(refusal: InputError) -> str:
    text = refusal.problem if isinstance(refusal, SettingError) else str(refusal)
    return text[0].upper() + text[1:]


def _groups(view: CompareView) -> list[dict[str, Any]]:
    """Only groups of markets list theirs: bands of distance and goods cannot be drawn."""
    if are_goods(view.settings):
        return [{"name": good} for good in view.settings.goods_named(view.dataset)]
    names = np.array(view.panel.markets, object)
    return [
        {"name": "All markets" if cell.name_a == ALL else cell.name_a}
        | ({} if cell.among is not None or cell.name_a == ALL else {"markets": names[cell.a].tolist()})
        for cell in view.settings.cells(view.panel)
        if cell.name_a == cell.name_b
    ]


def _period(period: Period, panel: Panel) -> dict[str, Any]:
    """`word` is kept in place of the dates while they are not moved."""
    days = [panel.own_calendar.days(span).astype(str).tolist() for span in period.spans]
    return {
        "label": period.label(panel),
        "name": period.name * period.named,
        "word": period.word,
        "days": days,
    }


def _date(calendar: Calendar, period: int, side: int) -> str:
    """A bare year, where that means the same."""
    year = int(calendar.years(period))
    return str(year) if year > 0 and calendar.span(str(year))[side] == period else calendar.label(period)


def _group_offers(view: CompareView) -> list[tuple[str, str]]:
    geography, markets = view.dataset.geography, view.panel.markets

    def several(labels: Any) -> bool:
        return 1 < len({labels.get(market) for market in markets} - {None}) <= grouping.MOST_GROUPS

    offers = {
        ("One group", ALL): True,
        ("Regions", grouping.REGIONS): several(geography.regions),
        ("Kinds of market", grouping.KINDS): several(geography.kinds),
        ("Found from prices", grouping.FOUND): len(markets) >= 6,
        ("By distance", grouping.DISTANCE): len(markets) > 3 and bool(geography.places),
        ("By connection", grouping.ROUTES): bool(geography.routes),
        ("Goods", grouping.GOODS): 1 < len(view.dataset.goods) <= grouping.MOST_GROUPS,
    }
    try:
        columns = [
            (name, name) for name, labels in view.settings.columns(view.panel).items() if several(labels)
        ]
    except InputError:
        columns = []
    return [offer for offer, applies in offers.items() if applies] + columns


def _period_offers(view: CompareView) -> list[tuple[str, str]]:
    offers = [("Two halves", halves(view.panel)), ("The dearths", DEARTHS)]
    offers += [("Phases of the gap", PHASES)] * (view.panel.about.same_unit is not False)
    marked = [item.partition(":") for item in split_list(view.address.parameters.get("events", ""))]
    spans = [dates + f":{quoted(label)}" * bool(label) for dates, _, label in marked if ".." in dates]
    offers += [("Marked events", ",".join([REST, *spans]))] * bool(spans)
    for dates, _, label in marked[:4]:
        if around := _around(dates, view.panel):
            offers.append((f"Before and after {label or dates}", around))
    return offers


def _around(dates: str, panel: Panel) -> str:
    """A moment belongs to the period after it, and a span to neither."""
    calendar, (start, dots, end) = panel.own_calendar, dates.partition("..")
    before = calendar.span(start)[0] - 1
    after = calendar.span(end)[1] + 1 if dots and end else before + 1
    first, last = calendar.periods(panel.calendar.days([panel.first, panel.last]))
    inside = first <= before and after <= last
    return f"..{_date(calendar, before, 1)}:Before,{_date(calendar, after, 0)}..:After" * bool(inside)
