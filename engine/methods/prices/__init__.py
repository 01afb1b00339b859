"""Prices as recorded: their level, their spread across markets, and where they are missing."""

from engine.methods.prices.coverage import COVERAGE
from engine.methods.prices.dispersion import DISPERSION, DispersionSettings
from engine.methods.prices.index import PRICE_INDEX
from engine.methods.prices.levels import PRICES

__all__ = ["COVERAGE", "DISPERSION", "PRICES", "PRICE_INDEX", "DispersionSettings"]
