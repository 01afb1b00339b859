"""Settings of the fit."""

from engine.core.common import NeighbourSettings, PanelSettings, SeedSettings
from engine.core.settings import setting

MAX_DRAWS = 100_000


class FitSettings(PanelSettings, NeighbourSettings, SeedSettings):
    best_covered: int | None = setting(
        None,
        "Use only the best-recorded markets",
        "How many markets to keep: those with the most prices in the period. Leave it empty for all.",
        ge=2,
        le=2000,
    )
    min_coverage: float = setting(
        10,
        "Least share of dates with a price (%)",
        "A market with fewer prices than this is left out, because its path would be mostly guessed.",
        ge=0,
        le=100,
    )
    draws: int = setting(
        10_000,
        "Draws in each of four chains",
        "More draws take longer and give steadier numbers. Raise this if the fit has not converged.",
        ge=100,
        le=MAX_DRAWS,
    )
