"""What the market chooser lists. It is asked for when the chooser opens, since it can be long."""

from typing import Any

import flask

from components.frame.view import View, open_choice
from components.link import Address
from engine.core.common_settings import PeriodSettings
from engine.errors import InputError
from engine.panel.choosing import market_groups


def market_list(view: View[Any]) -> dict[str, Any]:
    """Every market of the dataset, with its coverage of the chosen period as `coverage=` measures it."""
    settings, dataset = view.settings, view.dataset
    if not isinstance(settings, PeriodSettings):
        raise InputError("This page has no choice of markets.")
    dates = PeriodSettings(start=settings.start, end=settings.end, year_start=settings.year_start)
    observed = dates.prepare(dataset).observed
    coverage = 100 * observed.sum(axis=0) / max(observed.any(axis=1).sum(), 1)
    # Among fewer markets, coverage is of their own dates and so is not that listed: they are just ticked.
    least = 0 if settings.only or settings.exclude else settings.coverage or 0
    ticked = set((dataset if least else settings.included(dataset)).markets)
    regions = dataset.geography.regions
    markets = [
        {"name": name, "region": regions.get(name, ""), "coverage": share, "ticked": name in ticked}
        for name, share in zip(dataset.markets, coverage.tolist(), strict=True)
    ]
    return {
        "dataset": dataset.about.id,
        "markets": sorted(markets, key=lambda market: market["name"].casefold()),
        "groups": list(market_groups(dataset).items()),
        "coverage": least,
    }


def respond() -> dict[str, Any]:
    body = flask.request.get_json(silent=True)
    if not isinstance(body, dict) or not isinstance(body.get("link"), str):
        raise InputError("The request needs a link.")
    return market_list(open_choice(Address.parse(body["link"])))
