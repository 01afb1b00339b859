"""Draw england-canals.geojson: python data/routes/make.py

Each county's canal opens in the year that the simulation gives it, and runs from the county's centre to the
nearest older canal, keeping out of reach of counties that have none yet. So the map gives back the
simulation's own dates, and joins a pair as soon as both have a canal.
"""

import json
from pathlib import Path

import numpy as np
import shapely

from engine.datasets import simulated
from engine.datasets.entries import listed_geography
from engine.gis.systems import Plane

CLEAR_KM = 13

places = {market: place[::-1] for market, place in listed_geography(simulated.ID).places.items()}
plane = Plane.around(np.array(list(places.values())))
flat = dict(zip(places, plane.flat(np.array(list(places.values()))), strict=True))
years = simulated.covariates().query("canal == 1").groupby("market").year.min().sort_values(kind="stable")


def canal(start: np.ndarray, end: np.ndarray, avoided: shapely.Geometry) -> np.ndarray | None:
    """The gentlest bow from start to end that stays clear."""
    along = np.linspace(0, 1, 9)[:, None]
    across = np.sin(np.pi * along) * (end - start)[::-1] * [1, -1]
    for bow in (0.06, -0.06, 0.12, -0.12, 0.2, -0.2, 0.3, -0.3):
        points = start + along * (end - start) + bow * across
        if shapely.linestrings(points).distance(avoided) > CLEAR_KM:
            return points
    return None


reached: list[str] = []
features = []
for county, year in years.items():
    avoided = shapely.multipoints([flat[other] for other in flat if not years.get(other, np.inf) <= year])
    ends = sorted((flat[other] for other in reached), key=lambda end: np.hypot(*(end - flat[county])))
    tries = (canal(flat[county], end, avoided) for end in ends or [flat[county] + [6, 0]])
    line = plane.degrees(next(points for points in tries if points is not None)).round(4).tolist()
    properties = {"name": f"{county} canal", "kind": "canal", "opened": int(year)}
    geometry = {"type": "LineString", "coordinates": line}
    features.append(json.dumps({"type": "Feature", "properties": properties, "geometry": geometry}))
    reached.append(county)

text = '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"
Path(__file__).with_name("england-canals.geojson").write_text(text, "utf-8")
