"""How gaps close, by estimators that recording error cannot mislead.

Noise, miscopied prices and averaging all distort a gap's link with the period before it, but not how that
link fades at longer lags. So the closing curve has a term for them, and pull uses earlier prices as
instruments.
"""
