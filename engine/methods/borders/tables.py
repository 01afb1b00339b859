"""Effects on the mean absolute gap, in points, per cent and distance, for the whole period and each era."""

from typing import Any

import numpy as np
import pandas as pd

from engine.cleaning.record import record_of
from engine.core.progress import listening, report
from engine.core.result import OK, Result
from engine.errors import InputError
from engine.methods.borders.choices import BordersSettings
from engine.methods.borders.effects import Coefficients, Design, fit_plainly, fit_squares, terms_of
from engine.methods.borders.obstacles import Obstacles, by_routes, find_obstacles
from engine.methods.borders.squares import Squares, pair_squares, usual_gaps
from engine.models.eras import era_dates, era_rows
from engine.models.gap_index import LEAST_SHARED
from engine.models.jackknife import market_groups
from engine.models.route_costs import route_seconds
from engine.numerics.least_squares import Floats
from engine.panel import Panel
from engine.panel.panel import UnlikeUnits

LEAST_MARKETS = 6
MANY_MARKETS_GROUPS, SORTED_FROM = 16, 600
NO_DISTANCES = "the markets have no coordinates, and no distances were given"
NO_BORDERS = "no border runs between these markets"
TOO_FEW = f"this needs {LEAST_MARKETS} markets with {LEAST_SHARED} shared dates, and more pairs than terms"
ABSORBED = "it cannot be told apart from the markets' own effects and the other terms"
_COLUMNS = [
    *("term", "estimate", "low", "high", "percent", "percent_low", "percent_high", "equivalent_distance"),
    *("pairs", "status"),
]


def borders(panel: Panel, settings: BordersSettings) -> Result:
    """The border effect: pairs' mean squared gaps on log distance and a border dummy, with market effects."""
    if settings.compare == "prices" and panel.about.same_unit is False:
        raise UnlikeUnits(panel.about.withheld("The gap between prices") + " Compare price changes instead.")
    if len(panel.markets) > SORTED_FROM:  # so that the pairs between two groups lie together in memory
        groups = market_groups(panel.logs, panel.geography.coordinates(panel.markets), MANY_MARKETS_GROUPS)
        panel = panel.select([panel.markets[column] for column in np.argsort(groups, kind="stable")])
    obstacles = find_obstacles(panel, settings)
    if obstacles.states is None and obstacles.distance is None and not obstacles.traits:
        raise InputError(
            "This needs the markets' coordinates or regions, or a table of distances, rulers or traits."
        )
    values = record_of(panel).levels
    aside = record_of(panel).notes
    if settings.compare == "changes":
        values = np.diff(values, axis=0, prepend=np.nan)
    usual, eras = usual_gaps(values), era_rows(panel, settings.window)

    def measured(rows: slice) -> tuple[Squares, Obstacles]:
        own = obstacles.during(panel, rows)
        known = np.True_ if own.distance is None else np.isfinite(own.distance)
        return pair_squares(values[rows], usual[rows], own.states, known), own

    by_era = []
    for index, rows in enumerate(eras if len(eras) > 1 else ()):
        report(index / (len(eras) + 1), "Measuring each period")
        with listening(None):
            by_era.append(_effects(*measured(rows), values[rows]))
    squares, obstacles = measured(slice(None))
    effects = _effects(squares, obstacles, values)
    dated = [
        table.assign(**era_dates(panel, rows)) for table, rows in zip(by_era or [effects], eras, strict=True)
    ]
    used, reference = len(squares.markets), _reference_distance(squares, obstacles)
    longest = (
        np.nan
        if obstacles.distance is None
        else float(obstacles.distance[squares.a, squares.b].max(initial=0))
    )
    return Result(
        {
            "effects": effects,
            "periods": pd.concat(dated, ignore_index=True)[["start", "end", *_COLUMNS]],
            "by_distance": _by_distance(squares, obstacles),
            "plain": _plain(squares, obstacles, effects),
        },
        int(squares.shared.sum()),
        notes=(*_notes(panel, obstacles, reference, used), *aside, *obstacles.notes),
        warnings=(*obstacles.warnings, *_warnings(settings, obstacles)),
        summary={
            "markets": used,
            "unit": obstacles.unit,
            "reference_distance": reference,
            "longest_distance": longest,
        },
    )


def _effects(squares: Squares, obstacles: Obstacles, values: Floats) -> pd.DataFrame:
    rows: dict[str, dict[str, Any]] = {
        "distance": {"status": NO_DISTANCES if obstacles.distance is None else TOO_FEW},
        "border": {"status": NO_BORDERS if obstacles.states is None else TOO_FEW},
        **{name: {"status": TOO_FEW} for name in obstacles.traits},
    }
    used = squares.markets
    if len(used) >= LEAST_MARKETS and len(squares.a) >= len(used) + len(rows) + 4 and squares.mean.any():
        design, groups = Design.of(squares, obstacles), np.zeros(values.shape[1], np.intp)
        groups[used] = market_groups(
            values[:, used], obstacles.coordinates[used], MANY_MARKETS_GROUPS if len(used) > 99 else 24
        )
        rows |= _restated(fit_squares(squares, design, groups), squares, design, obstacles)
    table = pd.DataFrame([{"term": term, "pairs": len(squares.a), **row} for term, row in rows.items()])
    return table.reindex(columns=_COLUMNS)


def _restated(
    fit: Coefficients, squares: Squares, design: Design, obstacles: Obstacles
) -> dict[str, dict[str, Any]]:
    """From squares to the mean absolute gap of the pairs that each term touches."""
    weights, rows = design.weights, {}
    to_absolute = weights @ squares.absolute / (weights @ np.sqrt(squares.mean))
    for index, (term, x) in enumerate(design.terms.items()):
        value, reach = fit.values[index], fit.margins[index]
        if np.isnan(value + reach):
            rows[term] = {"status": NO_BORDERS if term == "border" and not x.any() else ABSORBED}
            continue
        # A step is taken from the pairs that have it; a doubling, or a rise of 1, is centred on all pairs.
        is_step = term != "distance" and x.min() >= 0 and x.max() <= 1
        touched = weights * x if is_step else weights
        level = float(np.average(np.sqrt(squares.mean), weights=touched)) ** 2
        before = level - value * (np.average(x, weights=touched) if is_step else 0.5)
        before = max(before, level / 100)
        # A variance that comes out low brings too small an error with it, so its interval leans upwards.
        lean = 1 + max(value, 0) * reach / (2 * (value**2 + reach**2) or 1)
        ratios = np.sqrt(np.maximum(1 + (value + np.array([0, -reach, lean * reach])) / before, 0)) - 1
        points = to_absolute * np.sqrt(before) * ratios
        rows[term] = dict(zip(_COLUMNS[1:7], [*points, *(100 * ratios)], strict=True)) | {"status": OK}
        if term != "distance" and obstacles.distance is not None and fit.values[0] > fit.margins[0]:
            doublings = min(value / fit.values[0], 60)
            rows[term]["equivalent_distance"] = _reference_distance(squares, obstacles) * (2**doublings - 1)
    return rows


def _reference_distance(squares: Squares, obstacles: Obstacles) -> float:
    """The median distance between markets of one state."""
    if obstacles.distance is None or not len(squares.a):
        return np.nan
    distance, inside = obstacles.distance[squares.a, squares.b], squares.divided < 0.5
    return float(np.median(distance[inside] if inside.any() else distance))


def _by_distance(squares: Squares, obstacles: Obstacles) -> pd.DataFrame:
    """Mean gaps in bands of distance that each hold about as many pairs, within states and across."""
    far = np.full(len(squares.a), np.nan)
    if obstacles.distance is not None:
        far = obstacles.distance[squares.a, squares.b]
    parts = []
    for across, share in ((False, 1 - squares.divided), (True, squares.divided)):
        pairs = pd.DataFrame({"distance": far, "gap": squares.absolute})[
            (share > 0.5) | (share == 0.5) & across
        ]
        bands = np.ceil(pairs.distance.rank(pct=True).fillna(1) ** 0.5 * np.clip(len(pairs) // 8, 1, 10))
        means = pairs.groupby(bands).agg(
            distance=("distance", "median"), gap=("gap", "mean"), pairs=("gap", "size")
        )
        parts.append(means.assign(border=across))
    return pd.concat(parts, ignore_index=True)[["border", "distance", "gap", "pairs"]]


def _plain(squares: Squares, obstacles: Obstacles, effects: pd.DataFrame) -> pd.DataFrame:
    table = effects[["term", "status"]].assign(coefficient=np.nan, se=np.nan).set_index("term")
    if fitted := table.index[table.status == OK].tolist():
        terms = terms_of(squares, obstacles)
        table.loc[fitted, ["coefficient", "se"]] = np.column_stack(
            fit_plainly(squares, [terms[term] for term in fitted])
        )
    return table.reset_index()[["term", "coefficient", "se", "status"]]


def _notes(panel: Panel, obstacles: Obstacles, reference: float, used: int) -> tuple[str, ...]:
    notes = [
        "estimate, low and high are percentage points of price added to the mean absolute gap by a doubling "
        "of distance, a border, or a rise of 1 in a trait. percent is that as a share of the gap without it.",
        "The table “plain” is the usual regression of mean absolute gaps, with dyadic errors. It can take "
        "unequal volatility, or a bend in the effect of distance, for a border.",
    ]
    if np.isfinite(reference):
        notes.append(
            f"equivalent_distance is what would widen the gap as much if added to {reference:.4g} "
            f"({obstacles.unit}), the median within a state. It is given where distance clearly mattered, "
            "and is only an extrapolation if it exceeds the distances between the markets."
        )
    if lost := len(panel.markets) - used:
        notes.append(f"{lost:,} of the markets lack a place, a state or shared dates, and are not used.")
    return tuple(notes)


def _warnings(settings: BordersSettings, obstacles: Obstacles) -> list[str]:
    if obstacles.states is None:
        return []
    warnings = []
    if obstacles.distance is None:
        warnings.append(
            "Without distances, the border's effect includes that of lying further apart. Add coordinates "
            "or a table of distances."
        )
    if settings.regroup and not (settings.rulers or settings.border_map):
        warnings.append(
            "If these regions were found from the same prices, a border between them is to be expected and "
            "is no separate evidence."
        )
    return warnings


def borders_seconds(panel: Panel, settings: BordersSettings) -> float:
    shared = float((panel.observed.sum(axis=1) ** 2).sum())
    eras, routes = len(era_rows(panel, settings.window)), route_seconds(panel) * by_routes(panel, settings)
    return (eras + 1) * (6e-7 * len(panel.markets) ** 2 + 0.03) + 2e-9 * shared + 2 * routes
