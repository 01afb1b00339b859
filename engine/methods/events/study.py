"""Effects in each year since connection, their verdict, and two checks: an earlier trend and placebos."""

from dataclasses import replace

import numpy as np
import pandas as pd

from engine.cleaning.record import record_of
from engine.core.progress import report
from engine.core.result import OK, Result
from engine.errors import InputError
from engine.methods.events.choices import DESIGNS, OUTCOMES, Design, EventSettings
from engine.methods.events.comparison import LEAST_COMPARED, Sums
from engine.methods.events.connections import Connections, find_connections
from engine.methods.events.designs import NO_PLACES, PLACEBO_YEARS, Designs
from engine.methods.events.inference import estimate
from engine.methods.events.sample import MOST_PAIRS
from engine.models.market_order import by_prices
from engine.models.route_costs import route_seconds
from engine.numerics.least_squares import Floats
from engine.panel import Panel
from engine.panel.panel import UnlikeUnits

FEW_MARKETS = 5
TOO_ALIKE = "too few unconnected markets differ in when a line came near them"
CAUSE = "The effect is a cause only if nothing else came to these towns with the line."


def event_study(panel: Panel, settings: EventSettings) -> Result:
    """Staggered difference in differences against pairs not yet connected (Callaway and Sant'Anna 2021)."""
    if settings.measure == "gap" and panel.about.same_unit is False:
        raise UnlikeUnits(panel.about.withheld("The effect on the gap") + " Measure volatility or speed.")
    panel = panel.select([panel.markets[column] for column in by_prices(panel.logs)])
    connections, logs = find_connections(panel, settings), record_of(panel).levels
    designs = Designs(panel, logs, connections, settings)
    if not (plain := designs.effects("plain")) or not plain.joined:
        sample = designs.sample("plain")
        raise InputError(
            " ".join([_why_not(sample.first, sample.second, sample.years), *connections.warnings])
        )
    report(0.2, "Allowing for own trends and nearby lines")
    called_for = designs.called_for()
    headline = settings.design or called_for
    if not (found := designs.effects(headline)) or not found.joined:
        raise InputError(f"This cannot be measured {DESIGNS[headline]}: {designs.after(headline)['status']}.")

    effects = pd.DataFrame([found.interval(column) for column in found.sums.effects().T])
    effects.insert(0, "years_since", designs.since)
    effects.insert(4, "pairs", found.sums.pairs.round().astype(np.int64))
    reached = np.flatnonzero(found.sums.pairs)
    tables = {
        "effects": effects.iloc[reached[0] : reached[-1] + 1].reset_index(drop=True),
        "checks": _checks(designs, headline),
        **_half_lives(panel, connections, settings),
        "verdict": designs.verdict(headline),
        "designs": designs.table(headline),
        "spillover": _spillover(designs),
        **_by_group(designs, headline),
    }
    drifting = called_for in ("trends", "both")
    fewest = found.waiting if found.pool else min(found.joined, found.waiting)
    return Result(
        tables,
        int(found.sums.pairs.sum()),
        notes=(*_notes(connections, settings, headline, found.pool), *record_of(panel).notes),
        warnings=(*connections.warnings, *_warnings(drifting and headline in ("plain", "unexposed"), fewest)),
        summary={
            "connection": connections.name,
            "pairs": int(found.sums.used.sum()),
            "markets": found.joined,
            "comparison_markets": found.waiting,
            "drifting": drifting,
            "spills": designs.spills,
            "design": headline,
            "placebo_markets": found.pool,
        },
    )


def _checks(designs: Designs, headline: Design) -> pd.DataFrame:
    """The earlier trend and the placebos are the plain design's: they show what the others allow for."""
    sample, plain, settings = designs.sample("plain"), designs.effects("plain"), designs.settings
    assert plain is not None
    slope = plain.interval(_earlier_slope(plain.sums, designs.since))
    checks = [
        {"check": "after", "years": settings.horizon, **designs.after(headline)},
        {"check": "earlier trend", "years": settings.horizon, **slope},
    ]
    unconnected = np.where(np.arange(sample.years) < sample.first[:, None], sample.outcomes, np.nan)
    for done, shift in enumerate(PLACEBO_YEARS):
        report(0.6 + 0.4 * done / len(PLACEBO_YEARS), "Trying placebo dates")
        moved = np.where(np.isfinite(sample.second), sample.first - shift, np.inf)
        early = replace(sample, outcomes=unconnected, first=sample.first - shift, second=moved)
        placebo = estimate(early, designs.groups, np.arange(shift), settings.base)
        checks.append(
            {
                "check": "placebo",
                "years": shift,
                **placebo.interval(placebo.sums.effects(np.ones(shift, bool))),
            }
        )
    return pd.DataFrame(checks)


def _spillover(designs: Designs) -> pd.DataFrame:
    columns = ["near", "effect", "low", "high", "status"]
    if not (near := designs.spillover):
        return pd.DataFrame([("", np.nan, np.nan, np.nan, NO_PLACES)], columns=columns)
    limits = near.effect - near.margin, near.effect + near.margin
    status = OK if np.isfinite(near.margin) else TOO_ALIKE
    return pd.DataFrame([(near.reach, near.effect, *limits, status)], columns=columns)


def _by_group(designs: Designs, headline: Design) -> dict[str, pd.DataFrame]:
    """The effect on the connected pairs of each cell, against the same comparison as the whole."""
    if not designs.settings.grouping:
        return {}
    sample, rows = designs.sample(headline), []
    for cell in designs.settings.cells(designs.panel):
        inside = (cell.a[sample.a] & cell.b[sample.b]) | (cell.b[sample.a] & cell.a[sample.b])
        inside &= True if cell.among is None else cell.among[sample.a, sample.b]
        found = designs.estimate(headline, replace(sample, second=np.where(inside, sample.second, np.inf)))
        after = found.interval(found.sums.effects(designs.since >= 0))
        after["status"] = (
            after["status"] if found.joined else "none of its pairs is recorded before and after a connection"
        )
        rows.append(
            {"group_a": cell.name_a, "group_b": cell.name_b, "pairs": int(found.sums.used.sum()), **after}
        )
    return {"groups": pd.DataFrame(rows)}


def _why_not(first: Floats, second: Floats, years: int) -> str:
    if not (second < years).any():
        return "No pair had both its ends connected within these dates, so there is nothing to measure."
    if np.count_nonzero(first > second.min()) < LEAST_COMPARED:
        return (
            "There is no comparison: all the markets, or all but one or two, were connected at once, so the "
            "connection cannot be told from whatever else changed then. This needs at least three markets "
            "that were connected later or never."
        )
    return (
        "There is no comparison: no connected pair has prices both before and after, in years when "
        "unconnected pairs have them too."
    )


def _earlier_slope(sums: Sums, since: np.ndarray) -> Floats:
    """By sample, the yearly drift of the effects before connection."""
    effects = sums.effects()
    known = (since < 0) & np.isfinite(effects[0])
    if known.sum() < 3:
        return np.full(len(effects), np.nan)
    weights = sums.pairs[known]
    centred = since[known] - np.average(since[known], weights=weights)
    return effects[:, known] @ (weights * centred) / (weights @ centred**2)


def _half_lives(panel: Panel, connections: Connections, settings: EventSettings) -> dict[str, pd.DataFrame]:
    """The connected markets' own half-life before and after, with no comparison."""
    if settings.measure != "speed" or connections.by_pair:
        return {}
    from engine.models.adjustment.speed import closing_speed

    rows, joined = [], (connections.rows > 0) & (connections.rows < len(panel.prices))
    after = np.arange(len(panel.prices))[:, None] >= connections.rows
    for spell, kept in (("before", ~after), ("after", after)):
        speed = closing_speed(replace(panel, prices=np.where(kept & joined, panel.prices, np.nan)))
        rows.append((spell, speed.half_life, speed.low, speed.high, speed.status))
    return {"half_lives": pd.DataFrame(rows, columns=["spell", "half_life", "low", "high", "status"])}


def _notes(connections: Connections, settings: EventSettings, design: Design, pool: int) -> tuple[str, ...]:
    unit = "pair" if connections.by_pair else "market"
    placebos = f"So few markets were connected that intervals come from dealing their dates to {pool} others."
    return (
        f"effect is the log change in {OUTCOMES[settings.measure]}, measured {DESIGNS[design]}: -0.1 is a "
        "fall "
        "of about 10%. Years from 0 count from the connection of a pair's second end, and negative years "
        "back from its first.",
        f"A {unit} without a date counts as never connected, and one with several takes the first.",
        "In “checks”, the earlier trend is the drift per year before connection, and a placebo pretends "
        "that the connection came that many years before the first end's. Both use the plain design.",
        "“spillover” is the change between two unconnected towns once both have a line near them. Its "
        "interval is widened for being the best of several reaches.",
        *(placebos,) * bool(pool),
        CAUSE,
    )


def _warnings(drifting: bool, markets: int) -> list[str]:
    warnings = []
    if drifting:
        warnings.append(
            "These pairs were drifting from the rest before they were connected, and this design credits "
            "that to the connection. Allow for each town's own trend."
        )
    if markets < FEW_MARKETS:
        warnings.append(
            f"One side of the comparison has only {markets} markets, so the intervals are rough, and "
            "anything else that happened to one of them is taken for the connection's effect."
        )
    return warnings


def event_study_seconds(panel: Panel, settings: EventSettings) -> float:
    pairs = min(len(panel.markets) ** 2 / 2, 2 * MOST_PAIRS)
    layers = 2 if settings.measure == "speed" else 1
    return (
        0.3 + route_seconds(panel, 0) + layers * pairs * (1e-7 * len(panel.prices) + 2e-5 * settings.horizon)
    )
