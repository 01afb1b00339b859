"""The cheapest route in each year of the prices."""

import numpy as np
import pandas as pd

from engine.core.common_settings import PairChoice, PeriodSettings
from engine.core.progress import report, within
from engine.core.result import Result
from engine.core.settings import Settings
from engine.errors import InputError
from engine.models.pair_model.tables import name_columns
from engine.models.route_costs import cost_unit, route_costs
from engine.panel import Panel
from engine.routes.served import year_text

MOST_ROWS = 1_000_000


class JourneySettings(PairChoice, PeriodSettings):
    pass


def cheapest_route(panel: Panel, settings: JourneySettings) -> Result:
    ends = [panel.column(str(market)) for market in (settings.a, settings.b)]
    costs, years = route_costs(panel), np.unique(panel.calendar.years(panel.periods))
    served = costs.served
    if unplaced := [panel.markets[end] for end in ends if end not in served.placed]:
        raise InputError(f"{unplaced[0]} is not on the map, so it has no route. Choose another market.")
    states = served.network.years.searchsorted(years, "right")
    _, firsts, repeats = np.unique(states, return_index=True, return_inverse=True)
    rows = []
    for done, year in enumerate(years[firsts]):
        report(done / len(firsts), f"Finding the cheapest route of {year}")
        journey = costs.journey(ends[0], ends[1], year)
        rows.append((journey.cost, journey.km_by_line, journey.km_overland))
    table = pd.DataFrame(np.array(rows)[repeats], columns=["cost", "km_by_line", "km_overland"])
    return Result(
        {"route": pd.DataFrame({"market_a": settings.a, "market_b": settings.b, "year": years}).join(table)},
        len(served.network.km),
        notes=(costs.note, *served.notes),
        warnings=served.network.lines.warnings,
        summary={
            "unit": cost_unit(panel),
            "overland": costs.overland,
            "straight_km": float(costs.straight_km[ends[0], ends[1]]),
            "joined": year_text(served.joined[ends[0], ends[1]]),
        },
    )


def every_cost(panel: Panel, _settings: Settings) -> Result:
    report(0, "Joining the lines")
    costs, years = route_costs(panel), np.unique(panel.calendar.years(panel.periods))
    served = costs.served
    if len(served.placed) < 2:
        raise InputError("This needs at least two markets on the map.")
    a, b = served.placed[np.array(np.triu_indices(len(served.placed), 1))]
    listed = np.unique(np.linspace(len(years) - 1, 0, np.clip(MOST_ROWS // len(a), 1, len(years))).round())
    overland, kept, means = costs.overland * costs.straight_km[a, b], [], []
    with within(0.2, 1):
        for index, matrix in enumerate(costs.yearly(years)):
            cost = matrix[a, b]
            means.append((cost.mean(), cost.sum() / (overland.sum() or 1)))
            kept += [cost] * (index in listed)
    table = name_columns(panel, np.tile(np.column_stack([a, b]), (len(listed), 1))) | {
        "year": np.repeat(years[listed.astype(int)], len(a)),
        "cost": np.concatenate(kept),
        "straight_km": np.tile(costs.straight_km[a, b], len(listed)),
    }
    yearly = pd.DataFrame(means, pd.Index(years, name="year"), ["mean_cost", "share_of_overland"])
    notes = {
        f"To stay within {MOST_ROWS:,} rows, “costs” lists {len(listed)} of the {len(years)} years. Choose "
        "fewer markets or years for all of them; “years” has every year's mean.": len(listed) < len(years),
        "Markets that are not on the map are left out.": len(served.placed) < len(panel.markets),
    }
    return Result(
        {"costs": pd.DataFrame(table), "years": yearly.reset_index()},
        len(served.network.km),
        notes=(costs.note, *(note for note, applies in notes.items() if applies), *served.notes),
        warnings=served.warnings,
        summary={"unit": cost_unit(panel), "overland": costs.overland},
    )
