"""80 yearly networks of 50,000 segments between 600 markets: python -m benchmarks.routes

Times are of CPU, from the file's bytes to the result. The baseline is scipy's Dijkstra on the same graphs,
timed for a tenth of the markets in the middle year. A lattice is the hard case.
"""

import json
import time
from collections.abc import Iterator
from functools import partial

import numpy as np
import scipy
from threadpoolctl import threadpool_limits

from benchmarks.measure import peak_memory, print_table
from engine.core.attachments import save_attachment
from engine.methods import find_analysis
from engine.models.route_costs import route_costs
from engine.panel import Calendar, Geography, Panel

SEGMENTS, MARKETS, YEARS, FIRST_YEAR = 50_000, 600, 80, 1835
TIMED = 60
CORNER, SIZE = np.array([0, 42]), np.array([20, 12])  # degrees


def lattice(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    side = 159
    nodes = np.dstack(np.meshgrid(*[np.linspace(0, 1, side)] * 2)) + rng.normal(0, 0.001, (side, side, 2))
    across, up = np.stack([nodes[:, :-1], nodes[:, 1:]], 2), np.stack([nodes[:-1], nodes[1:]], 2)
    segments = np.vstack([across.reshape(-1, 2, 2), up.reshape(-1, 2, 2)])[:SEGMENTS]
    return segments, rng.integers(0, YEARS, SEGMENTS)


def railways(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """2,500 winding lines between neighbouring junctions, in 20 segments each, whose ends miss by metres."""
    junctions = rng.random((1300, 2))
    corners = scipy.spatial.Delaunay(junctions).simplices
    links = np.unique(np.sort([corners.ravel(), np.roll(corners, 1, axis=1).ravel()], axis=0), axis=1).T
    lengths = np.hypot(*(junctions[links[:, 0]] - junctions[links[:, 1]]).T)
    ends = junctions[links[np.argsort(lengths)[: SEGMENTS // 20]]]
    points = ends[:, :1] + np.linspace(0, 1, 21)[:, None] * (ends[:, 1:] - ends[:, :1])
    points[:, 1:-1] += rng.normal(0, 0.0002, points[:, 1:-1].shape)
    segments = np.stack([points[:, :-1], points[:, 1:]], 2).reshape(-1, 2, 2)
    return segments + rng.normal(0, 1e-5, segments.shape), rng.integers(0, YEARS, len(ends)).repeat(20)


def rows() -> Iterator[list[object]]:
    rng = np.random.default_rng(0)
    names = tuple(f"M{index}" for index in range(MARKETS))
    places = dict(zip(names, map(tuple, (CORNER + SIZE * rng.random((MARKETS, 2)))[:, ::-1]), strict=True))
    panel = Panel(Calendar("annual"), FIRST_YEAR, np.ones((YEARS, MARKETS)), names, Geography(places))
    for draw in (railways, lattice):
        segments, years = draw(rng)
        features = [
            {
                "type": "Feature",
                "properties": {"opened": FIRST_YEAR + year},
                "geometry": {"type": "LineString", "coordinates": points},
            }
            for points, year in zip((CORNER + SIZE * segments).tolist(), years.tolist(), strict=True)
        ]
        source = save_attachment(json.dumps({"type": "FeatureCollection", "features": features}).encode())
        del features
        seconds, megabytes = [], 0.0
        for name in ("routes", "route-costs"):
            started = time.process_time()
            used = peak_memory(partial(find_analysis(name).run, panel, route_map=source))[0]
            seconds.append(time.process_time() - started)
            megabytes = max(megabytes, used)
        costs = route_costs(find_analysis("routes").settings.parse({"route_map": source}).edited(panel))
        started = time.process_time()
        plain = costs.plainly(FIRST_YEAR + YEARS // 2, slice(TIMED))
        baseline = (time.process_time() - started) * YEARS * MARKETS / TIMED
        error = np.abs(costs.by_elimination(FIRST_YEAR + YEARS // 2)[:TIMED] - plain).max()
        yield [draw.__name__, seconds[0], sum(seconds), baseline / seconds[1], round(megabytes), float(error)]


if __name__ == "__main__":
    header = ["Network", "Dates (s)", "With costs (s)", "Faster than Dijkstra", "Peak memory (MB)"]
    with threadpool_limits(1):
        print_table([*header, "Largest difference (km)"], rows())
