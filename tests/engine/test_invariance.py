"""Renaming or reordering markets, swapping a and b, rescaling prices and shifting the dates change nothing.

Every analysis is found automatically. Numbers must agree to about four digits, apart from the change
itself: a cost is rescaled with the prices, and alpha_a becomes alpha_b. Moving markets about may deal the
random numbers differently, so a simulated column may then move about as far as another seed moves it.
"""

from functools import cache

import numpy as np
import pytest

from engine.core.attachments import save_attachment
from engine.core.result import OK
from engine.methods import analyses
from engine.methods.trade.network.model import Network
from tests.engine.invariance import CHANGES, FIRST_YEAR, MARKETS, Change, differences, seed_slack
from tests.support import geojson, integrated_logs, make_panel

YEARS = 12
EFFORT = ("draws", "replications", "starts", "local_permutations")  # each is set as low as it goes
# What an analysis needs besides its defaults to give numbers on this small dataset.
SETTINGS = {
    "borders": {"window": 1},
    "breaks": {"break_date": "1806-06"},
    "drivers": {"window": 4},
    "found-regions": {"groups": 2},
    "parity-bounds": {"units": "percent", "cost": 6},
    "regional-split": {"split": "given", "window": 1},
    "ripples": {"end": "1803"},
    "ripple": {"end": "1803"},
    "seasonal-rise": {"window": "all"},
    "transmission": {"markets": "Aberg,Borne,Dorum"},
    "volatility": {"window": 1},
    "what-if": {"markets": "Aberg,Borne,Dorum"},
}
TRADING = ("regimes", "trade-estimators", "transmission", "what-if")
# Tables that are meant to change, and why.
EXEMPT = {
    ("cointegration", "pairs", "reordered"): "the two regressions of a pair trade tables; the verdicts stay",
    ("cointegration", "second_look", "reordered"): "the two regressions of a pair trade tables",
    ("clusters", "clusters", "shifted"): "each date has its own shuffles, whatever period is chosen",
    ("pair-detail", "responses", "swapped"): "the Cholesky rows put a first",
    ("pair-detail", "forecast_errors", "swapped"): "the Cholesky rows put a first",
    ("regimes", "parameters", "rescaled"): "a log cost's constant moves by (1 - ρ) × the log of the factor",
}


def side_file(name, rng):
    years = range(FIRST_YEAR, FIRST_YEAR + YEARS)
    lines = {
        "covariates": ["market,year,roads", *(f"{m},{y},{rng.random():.3f}" for m in MARKETS for y in years)],
        "connections": ["market,date", "Aberg,1804", "Borne,1805", "Dorum,1807"],
    }
    return "\n".join(lines[name]) if name in lines else None


def route_map():
    ends = [dataset().geography.places[market][::-1] for market in MARKETS]
    return geojson([(ends[i : i + 2], {"opened": FIRST_YEAR + 2 * i}) for i in range(4)]).decode()


@cache
def dataset():
    rng = np.random.default_rng(0)
    logs = integrated_logs(12 * YEARS, len(MARKETS), rng) + rng.normal(0, 0.05, len(MARKETS))
    for column in range(len(MARKETS)):  # unequal numbers of gaps, so that no choice by coverage is a tie
        logs[rng.choice(np.r_[1:25, 120:143], column + 1, replace=False), column] = np.nan
    return make_panel(
        logs,
        start=str(FIRST_YEAR),
        markets=MARKETS,
        places={market: (48 + 3 * rng.random(), 8 + 4 * rng.random()) for market in MARKETS},
        regions=dict(zip(MARKETS, ["North", "South"] * 3, strict=True)),
    )


@cache
def trading_dataset():
    """The trade models give no estimate where prices show no trade, so here three markets do trade."""
    rng, model = np.random.default_rng(0), Network.from_paper()
    logs = integrated_logs(480, len(MARKETS), rng)
    logs[:, [1, 0, 3]] = np.log(model.simulate(model.noise(480, rng)).prices)
    logs[[20, 150, 151], [0, 1, 3]] = np.nan
    return make_panel(logs, start=str(FIRST_YEAR), markets=MARKETS)


def cheap_settings(analysis):
    fields = analysis.settings.model_fields
    values = {name: market for name, market in (("a", "Borne"), ("b", "Dorum")) if name in fields}
    if "series" in fields and "b" in fields:
        values["series"] = "gaps"  # or b would play no part
    for name in set(EFFORT) & set(fields):
        values[name] = next(bound.ge for bound in fields[name].metadata if hasattr(bound, "ge"))
    return values | SETTINGS.get(analysis.name, {})


@cache
def tables(name, change=None, seed=None):
    analysis, change = analyses()[name], CHANGES.get(change, Change())
    values = change.settings(cheap_settings(analysis)) | ({"seed": seed} if seed else {})
    for setting in analysis.settings.model_fields:
        if text := side_file(setting, np.random.default_rng(1)):
            values[setting] = save_attachment(change.text(text).encode())
    if name.startswith("route"):
        values["route_map"] = save_attachment(change.text(route_map()).encode())
    panel = trading_dataset() if name in TRADING else dataset()
    return analysis.run_or_recall(change.panel(panel), **values).tables


def cases():
    for name, analysis in analyses().items():
        for change in CHANGES:
            if change != "swapped" or "b" in analysis.settings.model_fields:
                yield pytest.param(name, change, id=f"{name}-{change}")


@pytest.mark.parametrize(("name", "change"), list(cases()))
def test_nothing_changes(name, change):
    before, after, how = tables(name), tables(name, change), CHANGES[change]
    assert list(after) == list(before)
    main = next(iter(before.values()))
    assert "status" not in main or main.empty or (main.status == OK).any(), (
        "give it SETTINGS under which it runs"
    )
    found = []
    for title in before:
        if (name, title, change) in EXEMPT:
            continue
        wrong = differences(before[title], after[title], how)
        if wrong and how.shuffles and "seed" in analyses()[name].settings.model_fields:
            reseeded = [before[title], *(tables(name, seed=seed)[title] for seed in (1, 2, 3))]
            wrong = differences(before[title], after[title], how, seed_slack(reseeded))
        found += [f"table {title} ({len(wrong)} differences): {text}" for text in wrong[:3]]
    assert not found, "\n".join(found)


@pytest.mark.parametrize("change", CHANGES)
def test_the_comparison_notices_one_wrong_number(change):
    before, after = (
        tables("pairs")["pairs"],
        tables("pairs", None if change == "swapped" else change)["pairs"].copy(),
    )
    after.loc[3, "half_life"] *= 1.001
    assert len(differences(before, after, CHANGES[change])) == 1
