"""The numbers behind the Explore screen.

`links`     the gap, half-life and shock correlation along each link, for the period and in rolling windows
`partners`  the markets whose prices moved most closely with each market's
"""

from engine.methods.explore.links import LINKS
from engine.methods.explore.partners import PARTNERS

__all__ = ["LINKS", "PARTNERS"]
