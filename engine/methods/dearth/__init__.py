"""Prices' own ups and downs: dearths, volatility, and the seasonal rise from harvest to harvest.

volatility  how much each market's price moved, era by era
seasons     the rise within the year
yearly      a yearly measure averaged over changing markets, and its trend
"""

from engine.core.analysis import Analysis
from engine.methods.dearth.seasons import SeasonSettings, seasonal_rise
from engine.methods.dearth.volatility import volatility
from engine.models.dearths import DearthSettings, dearths
from engine.models.eras import EraSettings

__all__ = ["DEARTHS", "SEASONAL_RISE", "VOLATILITY", "DearthSettings", "SeasonSettings"]

DEARTHS = Analysis(
    name="dearths",
    title="Dearths",
    settings=DearthSettings,
    function=dearths,
    method="A market's trend is a straight line plus a centred running median of its yearly log prices, and "
    "its usual season is taken out. It is dear when its price is a set share above that. A dearth is a run "
    "of dates on which at least a third of the markets with prices, and at least two, were dear. Dearths are "
    "ranked by the markets' mean excess at the peak, less two standard errors. Missing prices are not "
    "filled in.",
    references=(),
    seconds=lambda panel, _: 5e-7 * panel.prices.size,
)

VOLATILITY = Analysis(
    name="volatility",
    title="Volatility",
    settings=EraSettings,
    function=volatility,
    method="For each market and period, the coefficient of variation of its prices (divisor n − 1) and the "
    "standard deviation of its log changes between consecutive dates. The yearly index is the mean absolute "
    "change, fitted as a market's own level times a year's, so that markets entering or leaving do not move "
    "it. Its trend is a straight line in logs, with errors that allow for wild and calm spells.",
    references=(),
)

SEASONAL_RISE = Analysis(
    name="seasonal-rise",
    title="The seasonal rise",
    settings=SeasonSettings,
    function=seasonal_rise,
    method="Log prices are averaged by month (or quarter) and measured from their centred one-year moving "
    "average. The seasonal pattern is their mean by month, and is tested by reversing the signs of whole "
    "years. The rise runs from its lowest month to its highest, is measured for each market and year with "
    "both, and is averaged with an effect for each market. Its trend has errors that allow for "
    "autocorrelation.",
    references=(),
)
