"""The Space page's verdict for the whole period, where place does not matter and where it does."""

from dataclasses import replace

import numpy as np

from benchmarks.calibration import Case, rejects
from benchmarks.calibration.histories import autoregression, panel_of, pick, spread, with_gaps
from engine.methods.space import MORAN
from engine.panel import Geography


def history(rng):
    return {
        "markets": spread(rng, 8, 80),
        "dates": spread(rng, 5, 200),
        "root": pick(rng, 0.0, 0.8, 1.0),
        "record": pick(rng, "whole", "gaps", "the west enters late"),
        "neighbours": pick(rng, "delaunay", "nearest", "distance"),
    }


def verdict(rng, markets, dates, root, record, neighbours, slope=0.0):
    points = rng.random((markets, 2))
    own = autoregression(root, 0.05 * rng.standard_normal((markets, dates))) * rng.uniform(
        0.5, 2, (markets, 1)
    )
    logs = own + (rng.normal(0, 0.1, markets) + slope * points[:, 1])[:, None]
    if record == "gaps":
        logs = with_gaps(rng, logs, 0.3)
    elif record != "whole":
        logs[points[:, 1] < 0.4, : dates // 2] = np.nan
    panel = panel_of(logs)
    places = dict(zip(panel.markets, map(tuple, 45 + 3 * points), strict=True))
    p = MORAN.run(replace(panel, geography=Geography(places)), neighbours=neighbours).summary["p_overall"]
    return {"whole period": rejects(np.nan if p is None else p)}


CASES = [
    Case("lasting differences that ignore place", "size", history, verdict, 800),
    Case(
        "the east 65% dearer",
        "power",
        history,
        lambda rng, **drawn: verdict(rng, **drawn, slope=0.5),
        200,
        floor=0.55,
    ),
]
