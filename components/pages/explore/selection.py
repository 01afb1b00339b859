"""What the side panel says of a market or a pair. The dashboard asks for one; a report holds them all."""

import math
from typing import Any

import numpy as np

from components.figures.explore.compact import short
from components.figures.maps.scale import Numbers
from components.pages.explore.choices import ExploreSettings
from engine.cleaning.copies import copied
from engine.core.result import OK
from engine.core.wording import count, duration, number, time_unit
from engine.methods.explore.links import COPY, in_groups
from engine.methods.explore.partners import changes_needed, closest_partners
from engine.methods.explore.responses import generalised_responses
from engine.methods.explore.running import mean_gaps, plain_fits
from engine.models.adjustment.speed import MAY_NOT_CLOSE, Speed, pair_speeds
from engine.models.pair_model.fits import PairFits, fit_pairs
from engine.models.pair_model.products import Integers
from engine.models.pair_model.status import status_words
from engine.models.together import move_together
from engine.panel import Panel
from engine.wording.sentences import interval_words

PARTNERS = 5
COPIED = f"Nothing is estimated, because {COPY}. Data health lists such copies."
UNLIKE_ANY = "No other market’s price was seen to move with its own."
APART = "Their prices were not seen to move together, so this is no close link. "
HORIZONS = np.array([*range(13), *range(14, 25, 2), *range(28, 61, 4), *range(70, 121, 10)])


def market_cards(panel: Panel, premiums: Numbers, columns: Integers) -> list[dict[str, Any]]:
    partners: dict[int, list[list[float]]] = {column: [] for column in columns}
    compared = set()
    for column, other, correlation, shared in closest_partners(panel, columns, PARTNERS).to_numpy(object):
        compared.add(column)
        if move_together(correlation, shared):
            partners[column].append([other, round(correlation, 2), shared])
    observed = panel.observed.sum(axis=0)
    alone = f"It shares too few price changes with any other market (it needs {changes_needed(panel)})."
    return [
        {
            "premium": _standing(panel, premiums[column]),
            "sentence": _recorded(panel, int(observed[column])),
            "region": panel.geography.regions.get(panel.markets[column], ""),
            "partners": partners[column],
            "alone": "" if partners[column] else UNLIKE_ANY if column in compared else alone,
        }
        for column in columns
    ]


def _recorded(panel: Panel, prices: int) -> str:
    if not prices:
        return "It has no price in this period."
    return f"It has a price in {prices:,} of {count(len(panel.prices), panel.calendar.period_name)}."


def _standing(panel: Panel, premium: float) -> str:
    """In place of the sentence on its ties, where that takes too long."""
    if panel.about.same_unit is False or math.isnan(premium):
        return ""
    side = "above" if premium > 0 else "below"
    size = "within 0.5% of" if abs(premium) < 0.5 else f"{number(abs(premium))}% {side}"
    return f"Its price was usually {size} the average market’s."


def pair_cards(panel: Panel, settings: ExploreSettings, pairs: Integers) -> list[dict[str, Any]]:
    cards: list[dict[str, Any]] = [{}] * len(pairs)
    windows, whole = settings.windows(panel), np.array([[0, len(panel.prices)]])
    for positions, part, local in in_groups(panel, pairs):
        fits = fit_pairs(part, local, settings.model, intervals=True)[0]
        through = fit_pairs(part, local, settings.model, windows, intervals=True)
        responses = generalised_responses(part, local, settings.model, HORIZONS[-1])
        gaps, speeds = mean_gaps(part, local, whole)[0], pair_speeds(part, local)
        distances = part.geography.distances(part.markets)[tuple(local.T)]
        plain = plain_fits(part, local, whole, settings.min_obs)
        apart = ~move_together(plain["comovement"], plain["nobs"])[0] & fits.estimated
        copies = copied(part.logs, local)[0]
        for i, position in enumerate(positions):
            if copies[i]:
                cards[position] = {"markets": pairs[position].tolist(), "sentence": COPIED}
                continue
            cards[position] = {
                "markets": pairs[position].tolist(),
                "sentence": APART * bool(apart[i]) + _half_lives(fits[i], speeds[i], panel, settings.min_obs),
                "facts": _facts(gaps[i], float(fits.shock_correlation[i]), distances[i]),
                "unit": time_unit(panel),
                "responses": _responses(responses[i], fits[i], panel),
                "through": _through_time(through[:, i]),
            }
    return cards


def _half_lives(fit: PairFits, speed: Speed, panel: Panel, min_obs: int) -> str:
    """The map's own figure, then the noise-robust one, which few single pairs have the prices for."""
    if not fit.estimated:
        return f"How fast a gap closed cannot be told: {status_words(min_obs)[int(fit.status)]}."
    if np.isinf(fit.half_life):
        return "By least squares, a gap did not close: nothing pulled these prices back together."
    interval = interval_words(*np.array([fit.half_life_low, fit.half_life_high], float))
    plain = f"By least squares, half of a gap closed within {duration(float(fit.half_life), panel)}"
    if speed.status == OK:
        robust = f"Allowing for recording error, it took {duration(speed.half_life, panel)} "
        robust += f"({interval_words(speed.low, speed.high)})."
    elif speed.status == MAY_NOT_CLOSE:
        robust = "Allowing for recording error, it may not have closed at all."
    else:
        robust = "Any recording errors make this too short."
    return f"{plain} (rough {interval}). {robust}"


def _facts(gap: float, correlation: float, distance: float) -> list[tuple[str, str]]:
    facts = [
        ("Average gap", gap, f"{number(gap)}%"),
        ("Shock correlation", correlation, f"{correlation:.2f}".replace("-", "−")),
        ("Distance", distance, f"{number(distance)} km"),
    ]
    return [(name, text) for name, value, text in facts if not math.isnan(value)]


def _responses(responses: np.ndarray, fit: PairFits, panel: Panel) -> dict[str, Any] | None:
    if not fit.estimated:
        return None
    settled = np.clip(np.ceil(5 * fit.half_life / panel.own_periods_per_row), 8, HORIZONS[-1])
    steps = HORIZONS[settled >= HORIZONS]
    return {
        "horizons": short(steps * panel.own_periods_per_row),
        "values": [[short(price[steps]) for price in shock] for shock in responses],
    }


def _through_time(fits: PairFits) -> dict[str, Any] | None:
    """From the first window that has an estimate to the last."""
    known = np.flatnonzero(fits.estimated)
    if len(known) < 2:
        return None
    fits = fits[known[0] : known[-1] + 1]
    limits = {"value": fits.half_life, "low": fits.half_life_low, "high": fits.half_life_high}
    return {"from": int(known[0]), **{name: short(np.asarray(values)) for name, values in limits.items()}}
