"""How often place matches are right, and how often data health finds planted faults and raises false ones."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.measure import print_table
from engine.datasets.entries import listed_geography, listed_markets
from engine.methods.health import HEALTH
from engine.panel import Geography
from engine.places import accepted_places, match_places
from tests.support import SHARED_DATA, integrated_logs, make_panel, with_gaps

WRONG_KM = 30
Places = dict[str, tuple[float, float]]


def score(label: str, lists: list[list[str]], truth: Places) -> list[object]:
    names = sure = wrong = 0
    for markets in lists:
        names += sum(market in truth for market in markets)
        for market, place in accepted_places(match_places(markets)).items():
            if market in truth:
                sure += 1
                wrong += Geography({"a": place, "b": truth[market]}).distances(["a", "b"])[0, 1] > WRONG_KM
    return [label, names, f"{sure / names:.0%}", wrong]


def place_lists() -> Iterator[list[object]]:
    markets, truth = list(listed_markets("europe-wheat")), dict(listed_geography("europe-wheat").places)
    rng = np.random.default_rng(0)
    yield score("europe-wheat, in column order", [markets], truth)
    yield score("europe-wheat, alphabetical", [sorted(markets)], truth)
    yield score(
        "europe-wheat, 50 random tens", [rng.choice(markets, 10, False).tolist() for _ in range(50)], truth
    )
    kenya = pd.read_csv(SHARED_DATA / "as-saved" / "wfp_food_prices_ken.csv", skiprows=[1])
    sites = kenya.dropna(subset="latitude").drop_duplicates("market")
    truth = {row.market: (row.latitude, row.longitude) for row in sites.itertuples()}
    yield score("World Food Programme, Kenya", [list(truth)], truth)
    grains = next((SHARED_DATA / "europe-grains").glob("*.xlsx"))
    truth = {}
    for sheet in pd.read_excel(grains, None, index_col=0, nrows=4, engine="calamine").values():
        sheet = sheet.rename(index=lambda label: str(label).lower()[:3]).apply(pd.to_numeric, errors="coerce")
        if {"lat", "lon"} <= set(sheet.index):
            truth |= {
                name: tuple(column) for name, column in sheet.loc[["lat", "lon"]].dropna(axis=1).items()
            }
    yield score("Ljungqvist and Seim", [list(truth)], truth)


Edit = Callable[[np.ndarray], tuple[slice, np.ndarray]]
FAULTS: dict[str, tuple[str, Edit]] = {
    "8 unchanged prices": ("unchanged", lambda p: (slice(100, 108), p[100, 1])),
    "3 interpolated prices": ("interpolated", lambda p: (slice(100, 105), np.linspace(*p[[100, 104], 1], 5))),
    "9 interpolated prices": (
        "interpolated",
        lambda p: (slice(100, 111), np.linspace(*p[[100, 110], 1], 11)),
    ),
    "jump × 1.6": ("jump", lambda p: (slice(100, None), 1.6 * p[100:, 1])),
    "jump × 2": ("jump", lambda p: (slice(100, None), 2 * p[100:, 1])),
    "outlier × 1.6": ("outlier", lambda p: (slice(100, 101), 1.6 * p[100, 1])),
    "outlier × 2": ("outlier", lambda p: (slice(100, 101), 2 * p[100, 1])),
    "14 copied prices": ("duplicate", lambda p: (slice(100, 114), p[100:114, 0])),
    "scale × 2": ("scale", lambda p: (slice(None), 2 * p[:, 1])),
}


def health_rates(repeats: int = 100) -> Iterator[list[object]]:
    def warnings(seed: int, edit: Edit | None) -> pd.DataFrame:
        rng = np.random.default_rng(1000 + seed)
        logs = integrated_logs(240, 8, rng)
        prices = np.exp(with_gaps(logs, 0.05, rng)).round(2)
        prices[100:114] = np.exp(logs[100:114]).round(2)
        if edit:
            rows, values = edit(prices)
            prices[rows, 1] = np.round(values, 2)
        return HEALTH.run(replace(make_panel(logs), prices=prices)).table

    yield [
        "none (any warning counts)",
        f"{np.mean([len(warnings(s, None)) > 0 for s in range(repeats)]):.0%}",
    ]
    for label, (check, edit) in FAULTS.items():
        tables = (warnings(seed, edit) for seed in range(repeats))
        yield [label, f"{np.mean([((t.market == 'M1') & (t.check == check)).any() for t in tables]):.0%}"]


if __name__ == "__main__":
    print_table(
        ["names", "with a known place", "placed as sure", f"of those, over {WRONG_KM} km off"], place_lists()
    )
    print_table(["planted fault", "datasets in which it is reported"], health_rates())
