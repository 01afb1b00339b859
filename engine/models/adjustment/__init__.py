"""How gaps close, by estimators that recording error cannot mislead.

Noise, miscopied prices and averaging all distort a gap's link with the period before it, but not with earlier
ones. So every estimator here uses the price of two periods ago as the instrument for the last one.
"""
