"""Prices as recorded: their level, their spread across markets, and where they are missing."""

from engine.prices.coverage import COVERAGE
from engine.prices.dispersion import DISPERSION, DispersionSettings
from engine.prices.levels import PRICES

__all__ = ["COVERAGE", "DISPERSION", "PRICES", "DispersionSettings"]
