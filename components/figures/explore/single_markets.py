"""Explore's layers about single markets: each one's ties, and a shock that starts in one."""

from typing import Any

import numpy as np

from components.figures.explore.compact import short
from components.figures.maps.scale import Scale
from components.figures.speed.ties import TIES_READING, VERDICT_COLOURS
from engine.core.result import OK, Result
from engine.core.wording import count, time_unit
from engine.methods.ties.network import RISE, Network
from engine.methods.ties.sentences import NOTICEABLE
from engine.methods.ties.spread import follow
from engine.panel import Panel

CURVES = 4  # of other markets
SCALE_ENDS = np.array([0.2, 0.4, 0.8, 1, 2, 4, 8, RISE])


def ties_layer(panel: Panel, result: Result) -> dict[str, Any]:
    """From the `market-ties` result."""
    table, verdicts = result.table, list(VERDICT_COLOURS)
    return {
        "summary": result.summary["sentence"],
        "reading": " ".join([TIES_READING, *result.warnings]),
        "warning": " ".join(result.warnings),
        "names": [verdict.capitalize() for verdict in verdicts],
        "colours": list(VERDICT_COLOURS.values()),
        "of": [verdicts.index(verdict) if verdict in verdicts else -1 for verdict in table.verdict],
        "halfLives": short(table.half_life),
        "unit": time_unit(panel),
        "sentences": table.sentence.tolist(),
    }


def shock_layer(panel: Panel, result: Result, source: int) -> dict[str, Any]:
    """From the `shock-spread` result for any market, whose fitted model serves them all."""
    statuses, horizon = result.tables["markets"].status, int(result.settings["horizon"])
    found, sentence = follow(panel, Network.of(result.arrays), source, statuses[source], horizon)
    if statuses[source] != OK:
        return {"refusal": sentence}
    others = np.nan_to_num(found[0])
    others[:, source] = 0
    peaks, period = others.max(axis=0), panel.calendar.period_name
    largest = [market for market in np.argsort(-peaks, kind="stable")[:CURVES] if peaks[market] >= NOTICEABLE]
    top = SCALE_ENDS[np.searchsorted(SCALE_ENDS[:-1], peaks.max())] if largest else RISE
    scale = Scale("Expected rise in price (%)", suffix="%", low=0, high=top)
    felt = np.flatnonzero(np.nan_to_num(found[0]).max(axis=0) >= 0.005)
    return {
        "summary": sentence,
        "scale": scale.fitted(np.array([0.0, RISE])).described(),
        "unit": f"{period}s",
        "captions": ["The shock", *(f"{count(step, period)} later" for step in range(1, horizon + 1))],
        "usualStep": int(others.max(axis=1).argmax()) if largest else 0,
        "paths": {str(market): short(found[0, :, market].round(3)) for market in felt},
        "bands": [[int(market), *map(short, found[1:, :, market].round(3))] for market in (source, *largest)],
        "absent": np.flatnonzero(statuses != OK).tolist(),
    }
