"""Found regions, borders, events and seasons, on invented maps with holes and changing samples."""

from dataclasses import replace

import numpy as np

from benchmarks.calibration import Case, covers
from benchmarks.calibration.histories import autoregression, panel_of, pick, spread, with_gaps
from engine.methods.borders import BORDERS
from engine.methods.dearth import SEASONAL_RISE, VOLATILITY
from engine.methods.events import EVENT_STUDY
from engine.methods.regions.merging import closeness_change
from engine.models.found_regions import find_regions
from engine.panel import Geography

PER_YEAR = {"annual": 1, "quarterly": 4, "monthly": 12, "weekly": 52}
NULLS = ("only distance", "only unequal volatility", "only a common trend")


def history(rng):
    frequency = pick(rng, "annual", "quarterly", "monthly", "monthly", "weekly")
    years = {"annual": (60, 250), "quarterly": (30, 80), "monthly": (20, 60), "weekly": (14, 24)}[frequency]
    return {
        "markets": spread(rng, 12, 50),
        "frequency": frequency,
        "years": spread(rng, *years),
        "record": pick(rng, "whole", "gaps", "changing"),
    }


class World:
    """Markets scattered on a map and divided into two to four regions. Arrays are markets × periods."""

    def __init__(self, rng, markets, frequency, years, record):
        self.rng, self.frequency, self.years, self.record = rng, frequency, years, record
        self.shape = (markets, years * PER_YEAR[frequency])
        self.names = [f"M{i}" for i in range(markets)]
        points = rng.random((markets, 2)) * (rng.uniform(3, 7), 9)
        self.places = dict(zip(self.names, map(tuple, points + np.array([45, 2])), strict=True))
        self.km = Geography(self.places).distances(self.names)
        count = rng.integers(2, min(4, markets // 4) + 1)
        self.region = np.argsort(np.argsort(points @ rng.normal(size=2))) * count // markets
        self.root = rng.uniform(0.2, 0.6) if frequency == "annual" else rng.uniform(0.5, 0.9)

    def wandering(self, rows=None):
        """Independent series with a standard deviation of 10%."""
        shocks = self.rng.standard_normal((rows or self.shape[0], self.shape[1]))
        return 0.1 * np.sqrt(1 - self.root**2) * autoregression(self.root, shocks)

    def weather(self):
        fading = np.exp(-self.km / self.rng.uniform(80, 600))
        return np.linalg.cholesky(fading + 1e-9 * np.eye(len(fading))) @ self.wandering()

    def regional(self):
        return self.wandering(self.region.max() + 1)[self.region]

    def deviations(self, null):
        if null == "only distance":
            return self.weather() + self.rng.uniform(0.2, 0.8) * self.wandering()
        if null == "only unequal volatility":
            sizes = self.rng.permutation([1, 3, 1.5, 2])[self.region] * self.rng.uniform(
                0.7, 1.3, self.shape[0]
            )
            return sizes[:, None] / 2 * self.wandering()
        own = self.wandering() + self.rng.normal(0, 0.05, (self.shape[0], 1))
        return own * np.geomspace(1.7, 0.6, self.shape[1])

    def panel(self, deviations, placed=True):
        rng, (markets, length) = self.rng, self.shape
        logs = 3 + deviations + rng.normal(0, 0.03, length).cumsum()
        logs = with_gaps(rng, logs, 0 if self.record == "whole" else rng.uniform(0.03, 0.2))
        if self.record == "changing":  # the first region enters late, and others leave early
            dates = np.arange(length) / length
            logs[dates < rng.uniform(0.1, 0.4, (markets, 1)) * (self.region == 0)[:, None]] = np.nan
            logs[dates > rng.uniform(0.6, 1.6, (markets, 1))] = np.nan
        regions = dict(zip(self.names, map(str, self.region), strict=True))
        geography = Geography(self.places if placed else {}, regions)
        return replace(panel_of(logs, self.frequency), geography=geography)

    def connection_years(self):
        """Three markets in five, at three to eight dates in the middle of the record."""
        rng, markets = self.rng, self.shape[0]
        dates = rng.choice(np.arange(0.4 * self.years, 0.7 * self.years).astype(int), rng.integers(3, 9))
        return np.where(rng.permutation(markets) < 0.6 * markets, rng.choice(dates, markets), np.inf)

    def study(self, deviations, years, **settings):
        typed = [f"{n}:{1500 + year:.0f}" for n, year in zip(self.names, years, strict=True) if year < np.inf]
        return EVENT_STUDY.run(self.panel(deviations), connected=typed, **settings).tables

    def connected(self, years):
        return np.arange(self.shape[1]) >= years[:, None] * PER_YEAR[self.frequency]


def excludes_zero(row):
    return 1 - covers(row.low, 0, row.high)


def border_effects(panel):
    return BORDERS.run(panel, window="all").table.set_index("term")


def false_regions(rng, **settings):
    world = World(rng, **settings)
    return {n: find_regions(world.panel(world.deviations(n), rng.random() < 0.7)).count > 0 for n in NULLS}


def false_regions_by_age(rng, **settings):
    """Markets draw together, and some are recorded only early or only late."""
    world = World(rng, **settings)
    markets, length = world.shape
    deviations = world.deviations(NULLS[0]) * np.geomspace(1.5, 0.4, length)
    deviations += world.wandering(1) * np.geomspace(0.5, 1.5, length)
    age, late = rng.integers(3, size=(markets, 1)), np.arange(length) > 0.6 * length
    deviations[(age == 1) & late | (age == 2) & ~late] = np.nan
    return {"only distance and a trend": find_regions(world.panel(deviations)).count > 0}


def planted_regions(rng, **settings):
    world = World(rng, **settings)
    deviations = world.regional() * rng.uniform(0.7, 1.3) + world.wandering() * rng.uniform(0.6, 1.2)
    labels = find_regions(world.panel(deviations, placed=False)).labels
    agreement = (labels[:, None] == labels) == (world.region[:, None] == world.region)
    return {"found": labels.max() > 0, "95% of pairs placed rightly": agreement.mean() >= 0.95}


def false_borders(rng, **settings):
    world = World(rng, **settings)
    tables = {null: border_effects(world.panel(world.deviations(null))) for null in NULLS}
    found = {null: excludes_zero(table.loc["border"]) for null, table in tables.items()}
    slope = 0.1 * np.array(list(world.places.values())) @ rng.normal(0, 0.3, 2)
    sloping = border_effects(world.panel(world.deviations(NULLS[0]) + slope[:, None]))
    return found | {
        "only distance, with sloping prices": excludes_zero(sloping.loc["border"]),
        "distance, with only unequal volatility": excludes_zero(tables[NULLS[1]].loc["distance"]),
    }


def planted_borders(rng, **settings):
    world, size = World(rng, **settings), rng.uniform(0.4, 1)
    fading = np.exp(-world.km / rng.uniform(80, 600))
    weather = np.linalg.cholesky(fading + 1e-9 * np.eye(len(fading))) @ world.wandering()
    row = border_effects(world.panel(weather + 0.6 * world.wandering() + size * world.regional())).loc[
        "border"
    ]
    squares = 200 * (1.36 - fading[world.region[:, None] != world.region])
    truth = np.sqrt(2 / np.pi) * (np.sqrt(squares + 200 * size**2) - np.sqrt(squares)).mean()
    return {"border": covers(row.low, truth, row.high)}, {"border": row.low > 0}


def false_events(rng, **settings):
    world, found = World(rng, **settings), {}
    for null in NULLS:
        checks = world.study(world.deviations(null), world.connection_years())["checks"]
        found[null] = excludes_zero(checks.iloc[0])
    found |= {"earlier trend": excludes_zero(checks.iloc[1]), "placebo": excludes_zero(checks.iloc[3])}
    along = np.argsort(np.argsort(world.km[0]))
    spreading = world.study(world.deviations(NULLS[0]), np.sort(world.connection_years())[along])["checks"]
    found["only distance, spreading from one town"] = excludes_zero(spreading.iloc[0])
    for measure in ("volatility", "speed"):
        checks = world.study(world.deviations(NULLS[2]), world.connection_years(), measure=measure)["checks"]
        found[f"{measure}, with only a common trend"] = excludes_zero(checks.iloc[0])
    return found


def planted_events(rng, **settings):
    world, truth = World(rng, **settings), np.log(0.6)
    years = world.connection_years()
    deviations = world.deviations(NULLS[2]) * np.exp(truth * world.connected(years))
    tables = world.study(deviations, years)
    after, yearly = tables["checks"].iloc[0], tables["effects"].set_index("years_since").reindex([3]).iloc[0]
    steadier = world.study(deviations, years, measure="volatility")["checks"].iloc[0]
    rows = {"gap": after, "gap in year 3": yearly, "volatility": steadier}
    return {name: covers(row.low, truth, row.high) for name, row in rows.items()}, {"gap": after.high < 0}


def planted_speed(rng, **settings):
    """Connected markets close their gaps twice as fast, and every price has recording error."""
    world, slow = World(rng, **settings), rng.uniform(0.1, 0.25)
    years = world.connection_years()
    roots, deviations = 1 - slow * (1 + world.connected(years)), rng.normal(0, 0.04, world.shape)
    for period in range(1, world.shape[1]):
        deviations[:, period] += roots[:, period] * deviations[:, period - 1]
    row = world.study(deviations + rng.normal(0, 0.02, world.shape), years, measure="speed")["checks"].iloc[0]
    return {"speed": covers(row.low, np.log(2), row.high)}, {"speed": row.low > 0}


def unchanged(rng, **settings):
    """Regions, volatility and seasons that stay as they were."""
    world = World(rng, **settings)
    deviations = world.regional() + world.wandering()
    panel = world.panel(deviations)
    found = {
        "regions merged": _moved(closeness_change(panel, world.region)),
        "volatility changed": _moved(VOLATILITY.run(panel).summary["trend"]),
    }
    if world.frequency != "annual":
        found["a season"] = SEASONAL_RISE.run(panel).summary["p"] <= 0.05
        season = 0.05 * np.sin(2 * np.pi * np.arange(world.shape[1]) / PER_YEAR[world.frequency])
        found["the season changed"] = _moved(
            SEASONAL_RISE.run(world.panel(deviations + season)).summary["trend"]
        )
    return found


def _moved(change):
    return 1 - covers(change["low"], 0, change["high"]) if change else np.nan


def part(trial, index):
    return lambda rng, **settings: trial(rng, **settings)[index]


CASES = (
    Case("no regions", "false claims", history, false_regions, 200),
    Case("markets of different ages", "false claims", history, false_regions_by_age, 200),
    Case("planted regions", "power", history, planted_regions, 200, floor=0.85),
    Case("no border", "false claims", history, false_borders, 200),
    Case("planted border", "coverage", history, part(planted_borders, 0), 300),
    Case("planted border, found", "power", history, part(planted_borders, 1), 100, floor=0.85),
    Case("no event", "false claims", history, false_events, 200),
    Case("planted event", "coverage", history, part(planted_events, 0), 300),
    Case("planted event, found", "power", history, part(planted_events, 1), 100, floor=0.85),
    Case("planted speed", "coverage", history, part(planted_speed, 0), 200),
    Case("no change", "false claims", history, unchanged, 300),
)
