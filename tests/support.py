"""Builders and paths shared by the tests."""

import json
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from engine.panel import About, Calendar, Geography, Panel

ROOT = Path(__file__).parent.parent
SHARED_DATA = ROOT.parent / "shared" / "data"


def require(present, what):
    """Skip for want of something optional, except in CI, where its absence is a failure."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not available")


def shared_file(name):
    require((SHARED_DATA / name).exists(), f"../shared/data/{name}")
    return SHARED_DATA / name


def make_panel(logs, frequency="monthly", start="1800", markets=None, **geography):
    """A panel from a periods × markets array of log prices. Markets are M0, M1... unless named."""
    logs = np.asarray(logs, float)
    calendar = Calendar(frequency)
    names = tuple(markets or (f"M{i}" for i in range(logs.shape[1])))
    return Panel(
        calendar, calendar.span(start)[0], np.exp(logs), names, Geography(**geography), About(id="test")
    )


def with_gaps(values, share, rng):
    return np.where(rng.random(np.shape(values)) < share, np.nan, values)


def integrated_logs(periods, markets, rng, persistence=0.7):
    """A common random walk plus an AR(1) deviation in each market."""
    deviations = rng.normal(0, 0.04, (periods, markets))
    for t in range(1, periods):
        deviations[t] += persistence * deviations[t - 1]
    return 3 + rng.normal(0, 0.03, (periods, 1)).cumsum(axis=0) + deviations


def with_about(panel, **facts):
    return replace(panel, about=replace(panel.about, **facts))


def several_goods(**goods):
    """One dataset from a panel for each good. It opens on the first."""
    first = next(iter(goods))
    return with_about(goods[first], commodity=first).with_goods(goods)


def geojson(lines):
    """A route map from (longitude and latitude points, properties)."""
    features = [
        {"type": "Feature", "properties": facts, "geometry": {"type": "LineString", "coordinates": points}}
        for points, facts in lines
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()
