"""Settings of the fit."""

from engine.core.common_settings import NeighbourSettings, PanelSettings, SeedSettings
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
        "More draws take longer and give steadier numbers.",
        ge=100,
        le=MAX_DRAWS,
    )
    until_converged: bool = setting(
        False,
        "Continue until it converges",
        f"The chains go on past those draws until they agree, up to {MAX_DRAWS:,} draws each.",
    )

    def as_text(self) -> dict[str, str]:
        """Fits are kept under this text, so it names `until_converged` only where that is asked for."""
        texts = super().as_text()
        return {
            name: text for name, text in texts.items() if name != "until_converged" or self.until_converged
        }
