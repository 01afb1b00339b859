"""What went with closer integration: pair measures regressed on the user's covariates."""

from engine.core.analysis import Analysis
from engine.methods.drivers.explanation import drivers, drivers_seconds
from engine.methods.drivers.specification import DriversSettings
from engine.models.pair_model.references import BRUNT_CANNON

__all__ = ["DRIVERS", "DriversSettings"]

DRIVERS = Analysis(
    name="drivers",
    title="Drivers of integration",
    settings=DriversSettings,
    function=drivers,
    method="An error-correction model is fitted to each pair of markets in each period, with 0 to 3 lagged "
    "changes, on the rows where every term is observed. The chosen measure is then regressed on the "
    "covariates with pair and period fixed effects. Standard errors are clustered by pair, and also "
    "reported allowing for correlation between any two pairs that share a market. Pair-periods with no "
    "estimate, no finite measure or a missing covariate are left out and counted.",
    references=(BRUNT_CANNON,),
    seconds=drivers_seconds,
)
