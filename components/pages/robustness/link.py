"""Robustness's link. Its two periods lead into Compare."""

from components.frame.view import View
from engine.methods.robustness.variations import TwoPeriodIntervalSettings
from engine.models.pair_model.pair_choice import NeighboursFirst


class RobustnessPageSettings(NeighboursFirst, TwoPeriodIntervalSettings):
    pass


RobustnessView = View[RobustnessPageSettings]
