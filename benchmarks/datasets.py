"""Speed of opening datasets, storing uploads, placing markets and checking data health."""

import os
import tempfile
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.measure import peak_memory, print_table, timed
from engine.datasets import catalogue, is_ready, library, load_dataset, save_upload
from engine.methods.health import HEALTH
from engine.panel import Calendar, Panel
from engine.places import gazetteer, match_places


def opening() -> Iterator[list[object]]:
    for entry in catalogue():
        if is_ready(entry.id):
            first, converted = timed(partial(load_dataset, entry.id))
            library._load_library.cache_clear()
            again, reopened = timed(partial(load_dataset, entry.id))
            assert reopened.fingerprint == converted.fingerprint
            yield [entry.id, first, again, first / again, timed(partial(HEALTH.run, reopened))[0]]


def large_uploads() -> Iterator[list[object]]:
    rng = np.random.default_rng(0)
    for markets, periods in ((100, 1000), (400, 2500), (2000, 2500)):
        prices = np.exp(3 + rng.normal(0, 0.02, (periods, markets)).cumsum(axis=0) / 5).round(3)
        panel = Panel(Calendar("weekly"), 90_000, prices, tuple(map(str, range(markets))))
        saving, dataset_id = timed(partial(save_upload, panel, {}, {}, "benchmark"))
        library_time, loaded = timed(partial(load_dataset, dataset_id))
        assert loaded.fingerprint == panel.fingerprint
        megabytes, (checking, _) = peak_memory(partial(timed, partial(HEALTH.run, panel)))
        expected = HEALTH.expected_seconds(panel, HEALTH.resolve(panel, {}))
        yield [f"{markets} × {periods}", saving, library_time, checking, expected, round(megabytes)]


def placing() -> Iterator[list[object]]:
    megabytes, (seconds, index) = peak_memory(partial(timed, gazetteer.gazetteer))
    yield ["index the gazetteer (once per machine)", seconds, round(megabytes)]
    names = pd.Series([index.name(row) for row in range(len(index.ids))])
    for label, chosen in (
        ("2,000 random names", names.drop_duplicates().sample(2000, random_state=0)),
        ("the 2,000 names with most namesakes", names.value_counts().index[:2000]),
    ):
        megabytes, (seconds, _) = peak_memory(partial(timed, partial(match_places, chosen.tolist())))
        yield [label, seconds, round(megabytes)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["ONEPRICE_HOME"] = home
        print_table(["places", "seconds", "process peak MB"], placing())
        print_table(["dataset", "first opening s", "reopening s", "ratio", "health s"], opening())
        header = ["markets × periods", "save s", "load s", "health s", "its estimate s", "process peak MB"]
        print_table(header, large_uploads())
