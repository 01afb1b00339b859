"""The Pairs page's link."""

from typing import Literal

from components.figures.speed.pair_measures import MEASURES
from engine.core.settings import setting
from engine.methods.pairs.detail import DetailSettings
from engine.models.pair_model.pair_choice import PairsSettings


class PairsPageSettings(DetailSettings, PairsSettings):
    measure: Literal[
        "half_life",
        "half_life_loadings",
        "shock_size",
        "shock_correlation",
        "shock_ratio",
        "abs_gap",
        "gap_sd",
    ] = setting("half_life", "Show", labels={name: measure.name for name, measure in MEASURES.items()})
    shocks: Literal["generalised", "cholesky"] = setting(
        "generalised",
        "What the two shocks share belongs to",
        "Prices alone cannot say where a shared shock began.",
        labels={"generalised": "both markets (generalised)", "cholesky": "the first market (Cholesky)"},
    )
