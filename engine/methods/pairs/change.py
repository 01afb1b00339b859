"""The `gap-change` analysis: why did prices lie further apart in one period than in another?"""

from typing import Any

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.result import OK, Result
from engine.methods.pairs.decomposition import CAUSES, attribute_change, decomposable, variance_parts
from engine.models.adjustment.cross_check import doubts_about_least_squares
from engine.models.pair_model.fits import expected_seconds, fit_pairs
from engine.models.pair_model.pair_choice import PairsSettings
from engine.models.pair_model.products import Integers
from engine.models.pair_model.references import BRUNT_CANNON, PAIR_MODEL
from engine.models.pair_model.summaries import commonest_obstacle, half_life_note, unequal_samples_warnings
from engine.models.pair_model.tables import name_columns, window_columns
from engine.models.two_periods import TwoPeriods
from engine.numerics.bootstrap import quantiles
from engine.panel import Panel

_MEDIANS = ("half_life", "shock_size", "shock_correlation", "abs_gap")


class ChangeSettings(TwoPeriods, PairsSettings):
    """The pair model in two periods."""


def gap_change(panel: Panel, settings: ChangeSettings) -> Result:
    """The Shapley decomposition of a change in E[gap²] into premium, shocks, correlation and speed."""
    panel.require_same_unit("the causes of a change in gaps")
    pairs, windows = settings.chosen_pairs(panel), settings.periods(panel)
    fits = fit_pairs(panel, pairs, settings.model, windows)
    estimated = int(fits.estimated.all(axis=0).sum())
    kept = np.flatnonzero(decomposable(fits, panel.own_periods_per_row).all(axis=0))
    status = OK
    if not estimated:
        status = commonest_obstacle(fits.status, settings.min_obs)
    elif not len(kept):
        status = "no gap halves within both periods"

    fits = fits[:, kept]
    parts = variance_parts(fits)
    shares = attribute_change(fits[0], fits[1])
    observed = np.diff(parts["observed_squared_gap"], axis=0)[0]
    shares["unexplained"] = observed - sum(shares[cause] for cause in CAUSES)
    shares["observed"] = observed

    def mean(values: np.ndarray) -> Any:
        return values.sum(axis=-1) / (len(kept) or np.nan)

    causes = pd.DataFrame(
        {"cause": list(shares), "change": [mean(share) for share in shares.values()], "status": status}
    )
    periods = pd.DataFrame(
        {
            **{name: column for name, column in window_columns(panel, windows).items() if name != "year"},
            "pairs": len(kept),
            "nobs": quantiles(fits.nobs.astype(float), [0.5])[0],
            **{name: mean(part) for name, part in parts.items()},
            **{name: quantiles(getattr(fits, name), [0.5])[0] for name in _MEDIANS},
            "status": status,
        }
    )
    by_pair = pd.DataFrame(name_columns(panel, pairs[kept]) | shares)
    summary = {"asked": len(pairs), "estimated": estimated, "pairs": len(kept), "status": status}
    notes = (
        "Changes are in the mean squared price gap, in per cent squared, averaged over the same pairs in "
        "both periods. The four causes add up to the model's change; with “unexplained” they add up to the "
        "observed.",
        f"Of {len(pairs):,} pairs, {len(pairs) - estimated:,} have no estimate in one period or both, and "
        f"{estimated - len(kept):,} have a gap that does not halve within one of them. Neither kind is "
        "averaged.",
        half_life_note(panel),
    )
    tables = {"causes": causes, "periods": periods, "pairs": by_pair}
    warnings = _warnings(causes, periods.nobs, windows, estimated, len(kept))
    return Result(tables, panel.nobs, notes, warnings, summary)


def _warnings(
    causes: pd.DataFrame, nobs: pd.Series, windows: Integers, estimated: int, kept: int
) -> tuple[str, ...]:
    warnings = []
    size = causes.set_index("cause").change.abs()
    if windows[:, 0].max() < windows[:, 1].min():
        warnings.append("The two periods overlap, which makes them look more alike than they were.")
    warnings += unequal_samples_warnings(*nobs)
    if size["unexplained"] > size[list(CAUSES)].max() / 2:
        warnings.append(
            "The model leaves much of this change unexplained, so the causes are only a rough guide. Try "
            "periods within which less was changing."
        )
    if kept and estimated - kept > estimated / 10:
        warnings.append(
            f"{estimated - kept:,} of {estimated:,} pairs are left out because their gap does not halve "
            "within one of the periods. They were the slowest, so the part played by speed is "
            "understated."
        )
    return tuple(warnings)


GAP_CHANGE = Analysis(
    "gap-change",
    "Why price gaps changed between two periods",
    ChangeSettings,
    gap_change,
    f"{PAIR_MODEL} The model is fitted in each of two periods. The change in a pair's expected squared gap "
    "is attributed to the permanent gap, the size of shocks, their correlation and the speed of closing by "
    "changing one at a time and averaging over the orders (Shapley values), then averaged over the pairs "
    "whose gap halves within both periods.",
    (BRUNT_CANNON,),
    lambda panel, settings: expected_seconds(
        panel, settings.pair_count(panel), settings.model, settings.periods(panel)
    ),
    cross_check=doubts_about_least_squares,
)
