"""The `links` analysis: three measures along each link, for the whole period and in rolling windows."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
import scipy

from engine.cleaning.copies import copied
from engine.core.analysis import Analysis
from engine.core.progress import listening, report
from engine.core.result import Result
from engine.core.settings import setting
from engine.core.wording import count
from engine.errors import InputError
from engine.methods.explore.partners import changes_needed, correlation_seconds, partner_pairs
from engine.methods.explore.running import mean_gaps, plain_fits
from engine.models.pair_model.fits import PairModel, expected_seconds, fit_pairs
from engine.models.pair_model.pair_choice import WindowSettings
from engine.models.pair_model.products import Integers
from engine.models.pair_model.references import BRUNT_CANNON, PAIR_MODEL, PESARAN_SHIN
from engine.models.pair_model.status import status_words, text_column
from engine.models.pair_model.summaries import half_life_note
from engine.models.pair_model.tables import name_columns, window_columns
from engine.models.together import LEAST_COMOVEMENT, move_together
from engine.numerics.bootstrap import quantiles
from engine.panel import Panel
from engine.panel.neighbours import available_rules, located

MEASURES = ("gap", "half_life", "shock_correlation")
PARTNERS_LINKED = 3
MOST_FITS = 1_500_000
GROUP = 120  # links fitted together
COPY = "one series looks like a copy of the other"


class LinkSettings(WindowSettings):
    pairs: Literal["neighbours", "partners", "all"] | None = setting(  # type: ignore[assignment]
        None,
        "Links join",
        "Which pairs of markets to compare.",
        labels={
            "neighbours": "neighbours",
            "partners": f"each market and the {PARTNERS_LINKED} that moved most like it",
            "all": "all pairs",
        },
    )

    def usual_pairs(self, panel: Panel) -> Any:
        panel = self.included(panel)
        rule = self.neighbours or next(iter(available_rules(panel)), None)
        return "neighbours" if rule and located(panel, rule).mean() >= 0.5 else "partners"

    def choices(self, name: str, panel: Panel) -> Sequence[Any] | None:
        if name == "pairs" and not available_rules(self.included(panel)):
            return ["partners", "all"]
        return super().choices(name, panel)

    def pair_count(self, panel: Panel) -> int:
        return PARTNERS_LINKED * len(panel.markets) if self.pairs == "partners" else super().pair_count(panel)

    def chosen_pairs(self, panel: Panel) -> Integers:
        """None is no fault here: the markets and their prices can still be shown."""
        if self.pairs == "partners":
            return partner_pairs(panel, PARTNERS_LINKED)
        return np.argwhere(np.triu(self.adjacency(panel) if self.pairs == "neighbours" else _all(panel), 1))


def _all(panel: Panel) -> Any:
    return np.ones((len(panel.markets),) * 2, bool)


def in_groups(panel: Panel, pairs: Integers) -> Iterator[tuple[Integers, Panel, Integers]]:
    """Links that lie near one another: their positions, a panel of their markets, and their columns in it.

    A fit costs the square of the markets in it, so fitting a network piece by piece keeps the cost linear.
    """
    markets = len(panel.markets)
    graph = scipy.sparse.csr_matrix((np.ones(len(pairs)), tuple(pairs.T)), (markets, markets))
    rank = np.argsort(scipy.sparse.csgraph.reverse_cuthill_mckee(graph + graph.T, symmetric_mode=True))
    order = np.argsort(rank[pairs].min(axis=1), kind="stable")
    size = max(GROUP, len(pairs) if len(pairs) > 10 * markets else 0)  # a dense network has no pieces
    for start in range(0, len(pairs), size):
        positions = order[start : start + size]
        columns, local = np.unique(pairs[positions], return_inverse=True)
        yield positions, panel.select([panel.markets[column] for column in columns]), local.reshape(-1, 2)


def _fitted(panel: Panel, pairs: Integers, model: PairModel, windows: Integers) -> dict[str, Any]:
    """Arrays of (the whole period, then each window) × pairs."""
    stretches = np.vstack([[0, len(panel.prices)], windows])
    arrays = plain_fits(panel, pairs, stretches, model.min_obs)
    arrays["together"] = move_together(arrays["comovement"], arrays["nobs"])
    groups = in_groups(panel, pairs) if model.lags or model.seasonal else ()
    for number, (positions, part, local) in enumerate(groups):
        with listening(None):
            fits = fit_pairs(part, local, model), fit_pairs(part, local, model, windows)
        for name in ("half_life", "shock_correlation", "nobs", "status"):
            arrays[name][:, positions] = np.vstack([getattr(fit, name) for fit in fits])
        report(min((number + 1) * GROUP / len(pairs), 1), "Fitting each link in each window")
    copies = copied(panel.logs, pairs, stretches)
    copies |= copies[0]  # a window may be too short to show it
    arrays["gap"] = mean_gaps(panel, pairs, stretches)
    for name in (*MEASURES, "comovement"):
        arrays[name][copies] = np.nan
    arrays["together"] &= ~copies
    return arrays | {"copied": copies & (arrays["nobs"] > 0)}


def measure_links(panel: Panel, settings: LinkSettings) -> Result:
    pairs, windows = settings.chosen_pairs(panel), settings.windows(panel)
    if len(pairs) * len(windows) > MOST_FITS:
        raise InputError(
            f"{len(pairs):,} links in {len(windows):,} windows are too many to show. Choose fewer markets, "
            "links between neighbours, or a longer step."
        )
    found = _fitted(panel, pairs, settings.model, windows)
    links = name_columns(panel, pairs) | {name: found[name][0] for name in ("nobs", *MEASURES)}
    words = [*status_words(settings.min_obs), COPY]
    links["status"] = text_column(words, np.where(found["copied"][0], len(words) - 1, found["status"][0]))
    links |= {name: found[name][0] for name in ("comovement", "together")}
    medians = window_columns(panel, windows)
    for name in MEASURES:
        medians[name] = quantiles(found[name][1:], [0.5])[0]
        medians[f"{name}_links"] = (~np.isnan(found[name][1:])).sum(axis=1)
    medians["copied_links"] = found["copied"][1:].sum(axis=1)
    notes = [
        "gap is the mean absolute gap. The windows table has each measure's median over the links that have "
        "it, and how many those are. They are not always the same links, so take trends from gap-index.",
        "comovement is the correlation of the two prices' changes. They move together if it is at least "
        f"{LEAST_COMOVEMENT} and beyond chance. Without that, a small gap means only that both were "
        "about as dear.",
        half_life_note(panel),
    ]
    if copies := int(found["copied"].any(axis=0).sum()):
        notes.append(f"In {count(copies, 'link')}, {COPY} for some or all of the time, which is left out.")
    if panel.about.same_unit is False:
        notes.append(panel.about.withheld("The size of gaps"))
    if settings.pairs == "partners":
        notes.append(
            "Links were chosen for moving together, so they look closer than the usual pair. Two markets "
            f"must share {changes_needed(panel)} price changes to be linked."
        )
    return Result(
        {"links": pd.DataFrame(links), "windows": pd.DataFrame(medians)},
        panel.nobs,
        tuple(notes),
        arrays={name: found[name][1:].astype(np.float32) for name in MEASURES}
        | {"together": found["together"][1:]},
    )


def _seconds(panel: Panel, settings: LinkSettings) -> float:
    pairs, windows = min(settings.pair_count(panel), MOST_FITS), settings.windows(panel)
    choosing = correlation_seconds(panel, len(panel.markets)) if settings.pairs == "partners" else 0
    running = choosing + pairs * (8e-8 * len(panel.prices) + 6e-7 * len(windows))
    if not (settings.lags or settings.seasonal):
        return running
    sample = panel.select(panel.markets[:: max(len(panel.markets) // 60, 1)])
    groups = 1 if pairs > 10 * len(panel.markets) else max(pairs / GROUP, 1)
    part = panel if groups == 1 else sample
    each = sum(expected_seconds(part, int(pairs / groups), settings.model, cut) for cut in (None, windows))
    return running + groups * each


LINKS = Analysis(
    "links",
    "Gaps, half-lives and shared shocks along each link",
    LinkSettings,
    measure_links,
    "A link's gap is the mean absolute difference of its two log prices, over the dates that both have. Its "
    f"half-life and shock correlation are least-squares estimates. {PAIR_MODEL}",
    (BRUNT_CANNON, PESARAN_SHIN),
    _seconds,
)
