"""The pairwise variant: the gap between every two markets, with the region's averages (section 3.1)."""

import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.core.analysis import Analysis
from engine.core.progress import report
from engine.core.result import OK, Result
from engine.errors import InputError
from engine.methods.panel_convergence import estimates
from engine.methods.panel_convergence.references import GAPS, HAMILTON
from engine.methods.panel_convergence.windows_and_regions import PairwiseSettings
from engine.models.adjustment.cross_check import doubts_about_least_squares
from engine.models.mean_group.averaging import margin, robust_mean
from engine.models.mean_group.intervals import Bias, limits
from engine.models.mean_group.sample import EXACT, Sample
from engine.models.mean_group.whole_panel import BERNHOFEN, add_half_lives
from engine.panel import Panel

MAX_PAIRS = 1_000_000
Indices = NDArray[np.intp]
_FIGURES = ("beta", "beta_low", "beta_high", "beta_mean")


def pairwise_convergence(panel: Panel, settings: PairwiseSettings) -> Result:
    """Pairwise convergence (Bernhofen et al. 2025, section 3.1): the CADF regression of each pair's gap."""
    links = _links(panel, settings)
    if links.sum() > MAX_PAIRS:
        raise InputError(f"That is more than {MAX_PAIRS:,} pairs. Use neighbours only.")
    where = estimates.places(panel, settings)
    names = np.array(panel.markets, object)
    rows, whole_period = [], []
    for place, sample in zip(where, estimates.samples(panel, settings, where), strict=True):
        a, b = np.nonzero(links[np.ix_(place.columns, place.columns)])
        pairs = _fit_pairs(sample, a, b)
        left_out = int((sample.present[a] & sample.present[b] & np.isnan(pairs["beta"])).sum())
        rows.append(place.labels(panel) | _mean_group(pairs, a, b, sample) | {"left_out": left_out})
        if place.is_whole:
            markets = {"market_a": names[place.columns[a]], "market_b": names[place.columns[b]]}
            whole_period.append(pd.DataFrame({"region": place.region, **markets, **pairs}))
        report(len(rows) / len(where), "Estimating each pair")
    first = [
        "region",
        "start",
        "end",
        "pairs",
        "markets",
        "beta",
        "half_life",
        "half_life_low",
        "half_life_high",
    ]
    tables = estimates.split(estimates.ordered(add_half_lives(pd.DataFrame(rows), panel), first), where)
    tables["pairs"] = estimates.ordered(add_half_lives(pd.concat(whole_period, ignore_index=True), panel), [])
    notes = (
        f"Half-lives are in {panel.own_calendar.period_name}s. The 95% interval allows for pairs that share "
        "a market.",
        *estimates.window_notes(panel, settings),
    )
    return Result(tables, nobs=int(tables["whole_period"]["nobs"].sum()), notes=notes)


def _links(panel: Panel, settings: PairwiseSettings) -> NDArray[np.bool_]:
    everyone = np.ones((len(panel.markets),) * 2, bool)
    return np.triu(settings.adjacency(panel) if settings.pairs == "neighbours" else everyone, 1)


def _fit_pairs(sample: Sample, a: Indices, b: Indices) -> dict[str, NDArray[Any]]:
    design = sample.design
    member = np.full(len(sample.status), -1)
    member[sample.members] = np.arange(len(sample.members))
    nobs, prices = (_shared(sample, mask, a, b) for mask in (design.usable, design.observed))
    beta, se = np.full((2, len(a)), np.nan)
    fitted = np.flatnonzero(nobs >= sample.needed)
    for part in sample.chunks(len(fitted)):
        first, second = member[a[fitted[part]]], member[b[fitted[part]]]
        slope = sample.regress_pairs(first, second, design.usable[first] & design.usable[second]).linear()
        beta[fitted[part]], se[fitted[part]] = slope.beta, slope.se
    status = np.full(len(a), sample.too_few, object)
    status[fitted] = EXACT
    status[~np.isnan(beta)] = OK
    unusable = sample.status != OK
    for side in (b, a):
        status[unusable[side]] = sample.status[side[unusable[side]]]
    return {"nobs": nobs, "beta": beta, "se": se, "prices": prices, "status": status}


def _shared(sample: Sample, mask: NDArray[np.bool_], a: Indices, b: Indices) -> NDArray[np.int64]:
    """How many of the members' marked dates each pair of the region's markets has in common."""
    marks = np.zeros((len(sample.status), mask.shape[1]), np.float32)
    marks[sample.members] = mask
    return (marks @ marks.T)[a, b].astype(np.int64)


def _mean_group(pairs: dict[str, NDArray[Any]], a: Indices, b: Indices, sample: Sample) -> dict[str, Any]:
    fitted = ~np.isnan(pairs["beta"])
    beta, ends = pairs["beta"][fitted], np.concatenate([a[fitted], b[fitted]])
    row: dict[str, Any] = {"pairs": len(beta), "markets": len(np.unique(ends))}
    row["nobs"] = int(pairs["nobs"][fitted].sum())
    if not len(beta):
        reason = f"no pair has a moving gap and the {sample.needed} shared observations that are needed"
        return row | dict.fromkeys(_FIGURES, math.nan) | {"status": reason}
    mean = robust_mean(beta)
    # Pairs that share a market are correlated: sum the errors by market (Aronow, Samii and Assenova 2015).
    alone = float((mean.influence**2).sum())
    shared = float((np.bincount(ends, np.tile(mean.influence, 2)) ** 2).sum()) - alone
    half_width = margin(math.sqrt(max(shared, alone)), row["markets"], pairs["se"][fitted])
    bias = Bias.of(sample, pairs["prices"][fitted]).typical
    figures = (mean.value, *map(float, limits(mean.value, half_width, bias)), beta.mean())
    return row | dict(zip(_FIGURES, figures, strict=True)) | {"status": OK}


def pairwise_seconds(panel: Panel, settings: PairwiseSettings) -> float:
    markets, periods = estimates.workload(panel, settings).T
    pairs = 3 * markets if settings.pairs == "neighbours" else markets * (markets - 1) / 2
    listing = 5e-8 * len(panel.markets) ** 2 * len(settings.spans(panel))
    return float((1e-3 + pairs * (periods + 40) * estimates.cell_seconds(settings.lags)).sum() + listing)


PAIRWISE = Analysis(
    name="convergence-pairs",
    title="Panel convergence of pairs",
    settings=PairwiseSettings,
    function=pairwise_convergence,
    method="In each window, the change in the log price gap of each pair within a region is regressed on a "
    "constant (or seasonal constants), the lagged gap, its own lagged changes, and the lagged level and the "
    "current and lagged changes of the region's average log price. The coefficients β on the lagged gap are "
    f"averaged by robust regression, and the half-life is ln 0.5 / ln(1 + β). {GAPS}",
    references=(BERNHOFEN, HAMILTON),
    seconds=pairwise_seconds,
    cross_check=doubts_about_least_squares,
)
