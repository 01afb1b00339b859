"""What a map of routes says by itself, before any price is looked at.

dates  when each market was connected and each pair joined, and the network's pieces
costs  the cheapest route in each year, for one pair or for all
"""

from engine.core.analysis import Analysis
from engine.core.common_settings import PeriodSettings
from engine.methods.routes.costs import JourneySettings, cheapest_route, every_cost
from engine.methods.routes.dates import route_dates
from engine.models.route_costs import route_seconds

__all__ = ["ROUTE", "ROUTES", "ROUTE_COSTS", "JourneySettings"]

_NETWORK = (
    "Lines are joined where they cross and where an end falls within a stated distance of another line. A "
    "line counts from the year in which it opened until the year before it closed. "
)
_COSTS = (
    "The cheapest route follows the lines open in that year, at their cost per km, and elsewhere goes "
    "straight overland at a stated cost."
)

ROUTES = Analysis(
    name="routes",
    title="Dates of connection, from a route map",
    settings=PeriodSettings,
    function=route_dates,
    method=_NETWORK + "A market is connected once an open line passes within a stated distance of it, and a "
    "pair is joined once one connected piece of the network passes within that distance of both.",
    references=(),
    seconds=lambda panel, _: route_seconds(panel, 0),
)

ROUTE = Analysis(
    name="route",
    title="The cheapest route between two markets",
    settings=JourneySettings,
    function=cheapest_route,
    method=_NETWORK + _COSTS,
    references=(),
    seconds=lambda panel, _: 2 * route_seconds(panel, 0),
)

ROUTE_COSTS = Analysis(
    name="route-costs",
    title="The cost of the cheapest routes",
    settings=PeriodSettings,
    function=every_cost,
    method=_NETWORK + _COSTS,
    references=(),
    seconds=lambda panel, _: route_seconds(panel),
)
