"""In unlike units, every analysis withholds a result and says why, or gives one that no unit can change."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from engine.core.attachments import save_attachment
from engine.methods import analyses
from engine.panel import UnlikeUnits
from tests.engine.test_invariance import cheap_settings, dataset, route_map, side_file
from tests.support import with_about

# Columns that give each market's own prices, in its own unit, and compare nothing.
OWN_PRICES = {}


def run(name, factor):
    analysis, panel = analyses()[name], with_about(dataset(), same_unit=False)
    values = cheap_settings(analysis)
    for setting in analysis.settings.model_fields:
        if text := side_file(setting, np.random.default_rng(1)):
            values[setting] = save_attachment(text.encode())
    if name.startswith("route"):
        values["route_map"] = save_attachment(route_map().encode())
    factors = np.where(np.array(panel.markets) == "Borne", factor, 1)
    return analysis.run(replace(panel, prices=panel.prices * factors), **values)


def changed_columns(before, after, rtol):
    if before.shape != after.shape:
        return ["its rows"]
    return [
        column
        for column in before
        if not (
            np.allclose(before[column], after[column], rtol=rtol, atol=rtol / 10, equal_nan=True)
            if pd.api.types.is_float_dtype(before[column])
            else before[column].equals(after[column])
        )
    ]


@pytest.mark.parametrize("name", analyses())
def test_one_markets_unit_changes_no_number(name):
    try:
        before = run(name, 1)
    except UnlikeUnits as withheld:
        assert "different units" in str(withheld)
        return
    after, rtol = run(name, 2 / 3), max(analyses()[name].precision.relative, 1e-4)
    changed = {
        title: columns
        for title, table in before.tables.items()
        if (columns := changed_columns(table, after.tables[title], rtol)) != OWN_PRICES.get((name, title), [])
    }
    assert not changed
    assert (after.notes, after.warnings) == (before.notes, before.warnings)


def test_the_check_notices_a_result_that_rests_on_levels():
    before, after = (
        analyses()["dispersion"].run(dataset(), **settings).table
        for settings in ({}, {"convert": "Borne,,,2/3"})
    )
    assert changed_columns(before, after, 1e-4) == ["sd_log", "cv"]
