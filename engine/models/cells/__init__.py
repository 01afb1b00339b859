"""One cell of pairs, measured like for like in each of several periods.

estimates  a cell's figures, a change between two periods, and the contrast of two changes
errors     sampling errors from runs of dates, and from markets where premiums wander
gap        the size of gaps
shocks     the size of shocks, and their co-movement
speed      the half-life
"""
