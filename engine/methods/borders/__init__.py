"""How much distance, borders and other traits of a pair widened its price gap.

choices    the settings
obstacles  who ruled each market, how far apart pairs were and what they shared, from the dataset or files
squares    each pair's mean squared gap, like for like
effects    the regression and its errors
tables     effects in points, per cent and kilometres, for the whole period and each era
"""

from engine.core.analysis import Analysis
from engine.methods.borders.choices import BordersSettings
from engine.methods.borders.tables import borders, borders_seconds

__all__ = ["BORDERS", "BordersSettings"]

BORDERS = Analysis(
    name="borders",
    title="Distance and borders",
    settings=BordersSettings,
    function=borders,
    method="Each pair's mean squared gap in log price, over the dates that it shares and after dividing out "
    "the trend of the like-for-like gap, is regressed on a spline in log distance, direction, a border and "
    "any other traits, with an effect for each market. Squares are used because unequal volatility adds up "
    "in them, and so cannot pass for a border. Effects are restated as changes in the mean absolute gap. "
    "Intervals come from leaving out both markets and stretches of dates.",
    references=(),
    seconds=borders_seconds,
)
