"""The `ripple` analysis: one shock's spread, from the kept fit, which is made first if there is none."""

from dataclasses import replace
from typing import Any

from engine.core.analysis import Analysis
from engine.core.kept import kept_path, result_key
from engine.core.precision import SAMPLED
from engine.core.result import Result
from engine.methods.ripples.fit import REFERENCES, RIPPLES
from engine.methods.ripples.fit_choices import FitSettings
from engine.methods.ripples.shock import ShockSettings
from engine.methods.ripples.spread import ripple_from
from engine.panel import Panel

METHOD = (
    "Following section 4.2 of Pasanen et al. (2022), all latent log prices start level except one, which is "
    "0.01 higher. With the common trend at zero and the adjustment speeds held at their values at the chosen "
    "date, the model's expected prices are computed period by period for each posterior draw. A market's "
    "peak is the highest point of its posterior mean path."
)


class RippleSettings(ShockSettings):
    def prepare(self, panel: Panel) -> Panel:
        """The whole dataset, since that is what a kept fit is filed under."""
        return panel


def _of_the_fit(settings: RippleSettings) -> dict[str, Any]:
    return {name: getattr(settings, name) for name in FitSettings.model_fields}


def _ripple(dataset: Panel, settings: RippleSettings) -> Result:
    fit = RIPPLES.run_or_recall(dataset, **_of_the_fit(settings))
    result = ripple_from(fit, str(settings.a), [str(settings.date), str(settings.compare)], settings.horizon)
    added_again = settings.cautions(dataset)
    return replace(result, warnings=tuple(text for text in result.warnings if text not in added_again))


def _seconds(dataset: Panel, settings: RippleSettings) -> float:
    fit_settings = FitSettings(**_of_the_fit(settings))
    if kept_path(result_key(RIPPLES.name, str(RIPPLES.kept), dataset, fit_settings)).is_file():
        return 0.5
    return RIPPLES.expected_seconds(dataset, fit_settings)


RIPPLE = Analysis(
    "ripple",
    "The ripple from one market",
    RippleSettings,
    _ripple,
    METHOD,
    REFERENCES[:1],
    _seconds,
    precision=SAMPLED,
)
