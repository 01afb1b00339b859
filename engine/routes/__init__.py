"""Railways, canals, rivers and roads, from a map file to the years in which they joined markets.

route_map  which file, and how to read it
columns    which attribute is which, and years as people write them
lines      the file's lines, dated and in degrees
network    the lines joined where they cross or nearly meet
served     the markets on that network

A year's network is the one that stood at its end: a line counts from the year it opened until the year before
it closed. Minus infinity stands for "always", and infinity for "never".
"""
