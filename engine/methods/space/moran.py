"""Moran's I on every date at once (Brunt and Cannon 2013, eq. 4)."""

from typing import Self

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray

from engine.core.analysis import Analysis
from engine.core.progress import report
from engine.core.references import Reference
from engine.core.result import OK, Result
from engine.core.settings import setting
from engine.errors import SettingError
from engine.methods.space.weights import LEVEL, WeightSettings
from engine.methods.space.whole_period import likeness_test
from engine.models.cross_section import Floats, relative
from engine.models.pair_model.references import BRUNT_CANNON
from engine.numerics.significance import Z_95, permutation_p
from engine.panel import Panel
from engine.panel.neighbours import Adjacency, located

FEW_MARKETS = 10
MANY_ALONE = 0.25
STATUSES = (
    OK,
    "fewer than three markets have a price",
    "no two neighbours have a price",
    "all prices are the same",
    "every market is a neighbour of every other",
)
_MOMENTS = ("markets", "links", "alone", "moran_i", "expected", "sd", "status")


class MoranSettings(WeightSettings):
    permutations: int = setting(
        0,
        "Shuffles for a permutation test",
        "Adds a p-value that does not assume normal prices; 999 is usual. 0 leaves it out.",
        ge=0,
        le=9999,
    )

    def resolved(self, panel: Panel) -> Self:
        if 0 < self.permutations < 99:
            raise SettingError("permutations", "a test needs at least 99 shuffles; use 0 for none.")
        return super().resolved(panel)


def moran_moments(logs: Floats, links: Adjacency, row_standardised: bool = False) -> dict[str, Floats]:
    """I = (n / S0) Σ w_ij z_i z_j / Σ z_i² for each row, with its mean and deviation under normality.

    E[I] = -1 / (n - 1) and E[I²] = (n² S1 - n S2 + 3 S0²) / ((n² - 1) S0²), where S0 = Σ w_ij,
    S1 = ½ Σ (w_ij + w_ji)² and S2 = Σ (w_i. + w_.i)², all over the markets observed in that row.
    `status` indexes STATUSES.
    """
    present = (~np.isnan(logs)).astype(float)
    adjoins = links.astype(float)
    z = np.where(present, relative(logs), 0) if logs.size else present
    n, degree, squares = present.sum(axis=1), (present @ adjoins) * present, (z * z).sum(axis=1)
    ends, linked = degree.sum(axis=1), (degree > 0).sum(axis=1)
    if row_standardised:
        share = (degree > 0) / np.maximum(degree, 1)
        received = (share @ adjoins) * present
        cross = (share * z * (z @ adjoins)).sum(axis=1)
        s0, s1, s2 = (
            linked,
            (share * (1 + received)).sum(axis=1),
            (((degree > 0) + received) ** 2).sum(axis=1),
        )
    else:
        cross = (z * (z @ adjoins)).sum(axis=1)
        s0, s1, s2 = ends, 2 * ends, 4 * (degree * degree).sum(axis=1)
    status = np.select([n < 3, ends == 0, squares < 1e-24, ends == n * (n - 1)], [1, 2, 3, 4], 0)
    size = np.where(status == 0, n, np.nan)
    expected = -1 / (size - 1)
    variance = (size**2 * s1 - size * s2 + 3 * s0**2) / ((size**2 - 1) * s0**2) - expected**2
    moments = n, ends / 2, n - linked, size * cross / (s0 * squares), expected, np.sqrt(variance), status
    return dict(zip(_MOMENTS, moments, strict=True))


def _shuffled_p(logs: Floats, links: Adjacency, settings: MoranSettings, period: int) -> float:
    present = ~np.isnan(logs)
    z = logs[present] - logs[present].mean()
    weights = links[np.ix_(present, present)].astype(float)
    if settings.weights == "row":
        weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1)
    # A stream for each date, so that its p-value does not depend on the period chosen.
    rng = np.random.default_rng([settings.seed, period])
    shuffled = rng.permuted(np.tile(z, (settings.permutations, 1)), axis=1)
    return float(permutation_p(z @ weights @ z, ((shuffled @ weights) * shuffled).sum(axis=1)))


def moran(panel: Panel, settings: MoranSettings) -> Result:
    """Moran's (1950) I of spatial autocorrelation on each date; `moran_moments` has the formula."""
    panel.require_same_unit("How alike neighbours' prices were")
    dates = len(panel.prices)
    found = {name: np.full(dates, np.nan) for name in (*_MOMENTS, "p_permutation")}
    done = 0
    for rows, columns, links in settings.networks(panel):
        logs = panel.logs[rows][:, columns]
        for name, values in moran_moments(logs, links, settings.weights == "row").items():
            found[name][rows] = values
        for index, row in enumerate(rows if settings.permutations else ()):
            if found["status"][row] == 0:
                found["p_permutation"][row] = _shuffled_p(logs[index], links, settings, panel.first + row)
            report((done + index) / dates, "Shuffling prices")
        done += len(rows)
        report(done / dates)
    z = (found["moran_i"] - found["expected"]) / found["sd"]
    table = pd.DataFrame(
        {
            "date": panel.dates,
            "markets": found["markets"].astype(int),
            "moran_i": found["moran_i"],
            "z": z,
            "p": 2 * scipy.special.ndtr(-np.abs(z)),
            **({"p_permutation": found["p_permutation"]} if settings.permutations else {}),
            "expected": found["expected"],
            "chance_low": found["expected"] - Z_95 * found["sd"],
            "chance_high": found["expected"] + Z_95 * found["sd"],
            "links": found["links"].astype(int),
            "without_neighbours": found["alone"].astype(int),
            "status": np.array(STATUSES, object)[found["status"].astype(int)],
        }
    )
    usable = found["status"] == 0
    significant = table.p.to_numpy() < LEVEL
    placed = located(panel, settings.neighbours)
    links = settings.adjacency(panel)[np.ix_(placed, placed)]
    overall = likeness_test(panel.logs[:, placed], links, settings.seed) if usable.any() else None
    summary = {
        "alike_overall": overall[0] if overall else None,
        "p_overall": overall[1] if overall else None,
        "dates": int(usable.sum()),
        "mean": float(found["moran_i"][usable].mean()) if usable.any() else None,
        "alike": int((significant & (z > 0)).sum()),
        "unlike": int((significant & (z < 0)).sum()),
        "alike_by_permutation": int(((found["p_permutation"] < LEVEL) & (z > 0)).sum()),
    }
    notes = (
        "z and the two-sided p assume normal log prices. If place did not matter, I would lie between "
        "chance_low and chance_high on 95% of dates.",
        *settings.left_out(panel),
    )
    warnings = _warnings(found["markets"][usable], found["alone"][usable], settings)
    return Result({"moran": table}, int(found["markets"][usable].sum()), notes, warnings, summary)


def _warnings(
    markets: NDArray[np.float64], alone: NDArray[np.float64], settings: MoranSettings
) -> tuple[str, ...]:
    warnings = []
    if (few := int((markets < FEW_MARKETS).sum())) > 0.05 * len(markets):
        warnings.append(
            f"On {few:,} of {len(markets):,} dates fewer than {FEW_MARKETS} markets have a price. Moran's I "
            "is then erratic, and its band is only a rough guide."
        )
    if (sparse := int((alone > MANY_ALONE * markets).sum())) > 0.05 * len(markets):
        remedy = (
            "Redraw neighbours on each date (relink) as a check."
            if settings.neighbours in ("delaunay", "nearest")
            else "Try a wider rule for neighbours as a check."
        )
        warnings.append(
            f"On {sparse:,} of {len(markets):,} dates over a quarter of the markets have no neighbour with a "
            f"price. Moran's I then rests on few links, and can lie beyond 1. {remedy}"
        )
    return tuple(warnings)


def _seconds(panel: Panel, settings: MoranSettings) -> float:
    counts = panel.observed.sum(axis=1).astype(float)
    seconds = 0.05 + panel.prices.size * (1e-7 + 2e-10 * len(panel.markets))
    if settings.redrawn:
        patterns = min(len(counts), 1 + np.diff(panel.observed, axis=0).any(axis=1).sum())
        seconds += patterns * float((8e-4 + 1e-5 * counts + 3e-8 * counts**2).mean())
    return seconds + settings.permutations * float((3e-8 * counts + 6e-11 * counts**2).sum())


MORAN = Analysis(
    "moran",
    "Moran's I",
    MoranSettings,
    moran,
    "Moran's I is computed on each date from the log prices of the markets observed on that date, with "
    "binary weights unless row-standardised ones are chosen. Missing prices are not filled in. A market "
    "whose "
    "neighbours are all missing stays in n and in the mean; a market whose place is unknown is left out. "
    "The z-score uses the mean and variance of I under normality for that date's own links, and p is "
    "two-sided. The optional permutation p-value is twice the smaller tail over random reassignments of "
    "the date's prices to its markets. The test for the whole period deals whole price series out to the "
    "places at random, 999 times, and compares the mean product of neighbours' standardised log prices.",
    (
        Reference(
            ("Moran, P. A. P.",), 1950, "Notes on continuous stochastic phenomena", "Biometrika, 37, 17-23"
        ),
        BRUNT_CANNON,
    ),
    _seconds,
)
