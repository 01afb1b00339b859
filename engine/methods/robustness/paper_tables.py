"""Pairs' half-lives by frequency (Brunt and Cannon's Figure 5, Table A8.1) and by lags (Table 1)."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.common_settings import PairChoice
from engine.core.progress import listening, report
from engine.core.result import OK, Result
from engine.errors import InputError
from engine.methods.robustness.variations import SampledPairs, frequencies_tried
from engine.models.adjustment.cross_check import doubts_about_least_squares
from engine.models.pair_model.fits import PairFits, expected_seconds, fit_pairs
from engine.models.pair_model.products import Integers
from engine.models.pair_model.references import BRUNT_CANNON, PAIR_MODEL, PESARAN_SHIN
from engine.models.pair_model.summaries import commonest_obstacle
from engine.models.pair_model.tables import name_columns
from engine.numerics.least_squares import Floats
from engine.panel import Panel
from engine.panel.resampling import resample

ALL_PAIRS, NEIGHBOURS = "all pairs", "neighbours"
# The paper's 0 to 3, a quarter, and a year and a week; and their like at other frequencies.
LAGS = {
    "daily": (0, 1, 2, 3, 7, 30),
    "weekly": (0, 1, 2, 3, 13, 53),
    "twice-monthly": (0, 1, 2, 3, 6, 25),
    "monthly": (0, 1, 2, 3, 6, 13),
    "quarterly": (0, 1, 2, 3, 5),
    "annual": (0, 1, 2, 3),
}
_COUNTED = (
    "As in the paper, each figure is over the pairs that have a half-life. `without` counts those estimated "
    "whose gap overshoots or does not close, so where it is large the rest are no fair sample."
)


class BothSamples(SampledPairs):
    """All pairs and neighbours side by side, whatever `pairs` says."""

    def samples(self, panel: Panel) -> tuple[dict[str, Integers], tuple[str, ...]]:
        everyone, notes = self.usable_pairs(panel, self.replace(pairs="all").chosen_pairs(panel))
        if not len(everyone):
            raise InputError(f"No pair of these markets shares {self.min_obs} consecutive price changes.")
        if not self.neighbours or len(panel.markets) < 3:
            return {ALL_PAIRS: everyone}, notes
        near, more = self.usable_pairs(panel, np.argwhere(np.triu(self.adjacency(panel))))
        return {ALL_PAIRS: everyone} | ({NEIGHBOURS: near} if len(near) else {}), (*notes, *more)


class FrequencySettings(BothSamples):
    def prepare(self, panel: Panel) -> Panel:
        """At the dataset's own frequency, from which each lower one is read."""
        return super(FrequencySettings, self.model_copy(update={"frequency": None})).prepare(panel)


class LagTableSettings(PairChoice, BothSamples):
    pass


def _spread(half_lives: Floats, fits: PairFits, min_obs: int) -> dict[str, Any]:
    known = pd.Series(half_lives[np.isfinite(half_lives)])
    none = "every gap overshoots or does not close" if fits.estimated.any() else ""
    return {
        "mean": known.mean(),
        "median": known.median(),
        "sd": known.std(),
        "minimum": known.min(),
        "maximum": known.max(),
        "pairs": len(known),
        "without": int(fits.estimated.sum()) - len(known),
        "status": OK if len(known) else none or commonest_obstacle(fits.status, min_obs),
    }


def _unit(panel: Panel) -> str:
    return f"Half-lives are by least squares, in {panel.own_calendar.period_name}s throughout."


def by_frequency(panel: Panel, settings: FrequencySettings) -> Result:
    """ln 0.5 / ln(1 + α_a − α_b) for each pair, on the prices read at each frequency."""
    samples, notes = settings.samples(panel)
    rows, listed = [], []
    for sample, pairs in samples.items():
        for frequency in frequencies_tried(panel, settings.frequency):
            model = replace(settings.model, seasonal=settings.seasonal and frequency != "annual")
            fits = fit_pairs(resample(panel, frequency, settings.sampling), pairs, model)[0]
            labels = {"sample": sample, "frequency": frequency}
            rows.append(labels | _spread(fits.half_life_loadings, fits, settings.min_obs))
            each = pd.DataFrame(labels | name_columns(panel, pairs) | {"half_life": fits.half_life_loadings})
            listed.append(each[fits.estimated])
    tables = {"frequencies": pd.DataFrame(rows), "pairs": pd.concat(listed, ignore_index=True)}
    return Result(tables, panel.nobs, (_unit(panel), _COUNTED, *notes))


def by_lags(panel: Panel, settings: LagTableSettings) -> Result:
    """The chosen pair's half-life from its loadings and its profile, and the samples' from their profiles."""
    samples, notes = settings.samples(panel)
    chosen = np.array([[panel.column(str(settings.a)), panel.column(str(settings.b))]])
    samples = {f"{settings.a} and {settings.b}": chosen} | samples
    edges, tried = np.cumsum([0, *map(len, samples.values())]), LAGS[panel.calendar.frequency]
    rows = []
    for turn, lags in enumerate(tried):
        report(turn / len(tried), f"Trying {lags} lags")
        with listening(None):
            fits = fit_pairs(panel, np.vstack([*samples.values()]), replace(settings.model, lags=lags))[0]
        for place, sample in enumerate(samples):
            part = fits[edges[place] : edges[place + 1]]
            found = ({} if place else {"loadings": part.half_life_loadings}) | {"profile": part.half_life}
            for estimator, values in found.items():
                labels = {"place": place, "sample": sample, "estimator": estimator, "lags": lags}
                rows.append(labels | _spread(values, part, settings.min_obs))
    table = pd.DataFrame(rows).sort_values(["place", "estimator", "lags"], ignore_index=True)
    return Result({"lags": table.drop(columns="place")}, panel.nobs, (_unit(panel), _COUNTED, *notes))


def _seconds(panel: Panel, settings: BothSamples, lags: tuple[int, ...]) -> float:
    markets = len(panel.markets)
    pairs = min(markets * (markets - 1) // 2, settings.most_pairs) + 3 * markets
    return sum(expected_seconds(panel, pairs, replace(settings.model, lags=each)) for each in lags)


BY_FREQUENCY = Analysis(
    "half-life-by-frequency",
    "Pairs' half-lives at each frequency",
    FrequencySettings,
    by_frequency,
    f"{PAIR_MODEL} It is fitted to the whole period at each frequency that the data allow, for all pairs and "
    "for neighbours. The half-life is that of the loadings, as in Brunt and Cannon's Table A8.1.",
    (BRUNT_CANNON,),
    lambda panel, settings: 3 * _seconds(panel, settings, (settings.lags,)),
    cross_check=doubts_about_least_squares,
)
BY_LAGS = Analysis(
    "half-life-by-lags",
    "Pairs' half-lives at each number of lags",
    LagTableSettings,
    by_lags,
    f"{PAIR_MODEL} It is fitted to the whole period with more and more lags, for one pair, all pairs and "
    "neighbours, as in Brunt and Cannon's Table 1.",
    (BRUNT_CANNON, PESARAN_SHIN),
    lambda panel, settings: _seconds(panel, settings, LAGS[panel.calendar.frequency]),
    cross_check=doubts_about_least_squares,
)
