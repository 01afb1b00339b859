"""The link of the Trade page."""

from components.frame.view import View
from engine.core.settings import setting
from engine.methods.trade.model_choices import CostSettings, RegimeSettings, ScenarioSettings


class TradeSettings(CostSettings, RegimeSettings, ScenarioSettings):
    all_estimators: bool = setting(
        False,
        "Check with two more estimators",
        "Fits the same model by indirect inference and by the efficient method of moments.",
    )


TradeView = View[TradeSettings]
