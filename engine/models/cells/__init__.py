"""One cell of pairs, measured like for like in each of several periods.

estimates  a cell's figures, a change between two periods, and the contrast of two changes
coverage   the markets and prices that each period has
errors     sampling errors from runs of dates, and from markets where premiums wander
gap        the size of gaps
shocks     the size of shocks, and their co-movement
speed      the half-life
clerks     allowing for a change in recording error
crises     its change in a period too short for a curve
"""
