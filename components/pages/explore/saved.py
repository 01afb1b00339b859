"""Explore as a piece of HTML that holds all its own data, for the report."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from components.frame.rendering import to_json
from components.pages.explore import parts
from components.pages.explore.choices import IN_BROWSER
from components.pages.explore.selection import market_cards, pair_cards
from engine.errors import InputError

FILES = ("explore/where.js", "explore/explore.css")
MOST_PAIRS = 10_000  # about 2 kB each
MOST_SHOCKS = 200  # markets; with more, only the chosen one's shock is held


def _unless_refused(part: Callable[[], Mapping[str, Any]]) -> Mapping[str, Any]:
    try:
        return part()
    except InputError as refusal:
        return {"refusal": str(refusal)}


def fragment(view: parts.Explored) -> str:
    """It needs `FILES` somewhere in the same page, and keeps the reader's view after the address's `#`."""
    panel, settings, period = view.panel, view.settings, parts.period(view)
    pairs = period["links"] if len(period["links"]) <= MOST_PAIRS else []
    if settings.a and settings.b:
        chosen = sorted([panel.column(settings.a), panel.column(settings.b)])
        pairs = pairs if chosen in pairs else [*pairs, chosen]
    cards = pair_cards(panel, settings, np.array(pairs, np.int64).reshape(-1, 2))
    markets = market_cards(panel, parts.usual_premiums(view), np.arange(len(panel.markets)))
    chosen_alone = [panel.column(settings.a)] if settings.a else []
    sources = range(len(panel.markets)) if len(panel.markets) <= MOST_SHOCKS else chosen_alone
    held = {
        **parts.setting(view),
        "view": {name: value for name, value in settings.as_text().items() if name in IN_BROWSER},
        "record": parts.record(view),
        "period": period,
        "regions": _unless_refused(lambda: parts.regions(view)),
        "ties": _unless_refused(lambda: parts.ties(view)),
        "shocks": _unless_refused(
            lambda: dict(zip(map(str, sources), parts.shocks(view, sources), strict=True))
        ),
        "cards": {
            **{str(i): card for i, card in enumerate(markets)},
            **{"{},{}".format(*card["markets"]): card for card in cards},
        },
    }
    text = to_json(held).decode().replace("<", "\\u003c")  # so that no name can close the element
    return f'<div class="explore-saved"><script type="application/json">{text}</script></div>'
