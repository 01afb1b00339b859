"""Every section of every page, on a small invented dataset with holes, places and regions."""

import csv
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from components.frame.blocks import Chart, File
from components.frame.outline import outline
from components.frame.page import pages
from components.frame.view import open_view
from components.link import Address
from components.sharing.downloads import download, numbers_of
from engine.datasets import save_upload
from engine.panel import About
from tests.support import integrated_logs, make_panel, with_gaps


def small_dataset():
    rng = np.random.default_rng(3)
    logs = integrated_logs(300, 8, rng) + rng.normal(0, 0.1, 8)
    logs[140:152] += 0.7  # a dearth
    names = [f"M{n}" for n in range(8)]
    places = {name: (50 + rng.uniform(0, 2), 8 + n / 2) for n, name in enumerate(names)}
    regions = {name: "West" if n < 4 else "East" for n, name in enumerate(names)}
    panel = make_panel(with_gaps(logs, 0.01, rng), places=places, regions=regions)
    return save_upload(
        replace(panel, about=About(title="Rye", unit="pence", same_unit=True)), {}, {}, "owner"
    )


def sections_of(page, dataset, patience=0):
    view = replace(open_view(Address(page.path, {"data": dataset})), patience=patience)
    return [outline(view, index) for index in range(len(page.sections))]


def pages_with_data():
    return [page for page in pages().values() if page.sections and not page.dataset]


def every_section():
    dataset = small_dataset()
    return [section for page in pages_with_data() for section in sections_of(page, dataset, patience=30)]


def every_table(section):
    yield from ((b.title, numbers_of(b)) for b in section.downloads if not isinstance(b, File))
    yield from (item for _, result in section.used for item in result.tables.items())


def _plotted(figure):
    """What a reader can read off: the points that answer to hovering, on axes that show numbers."""
    for trace in figure["data"]:
        for side in "xy" if trace.get("hoverinfo") != "skip" and trace["type"] != "heatmap" else "":
            axis = figure["layout"].get(f"{side}axis{trace.get(f'{side}axis', side)[1:]}", {})
            named = axis.get("type") in ("date", "category") or (
                "ticktext" in axis and axis.get("type") != "log"
            )
            if not named and axis.get("showticklabels", axis.get("visible", True)):
                x, y = (pd.Series(list(trace.get(one, ())), dtype=object) for one in "xy")
                values = pd.to_numeric(
                    (x if side == "x" else y)[x.notna() & y.notna()], errors="coerce"
                ).dropna()
                if None not in (ends := axis.get("range", [None])):
                    low, high = sorted(np.power(10.0, ends) if axis.get("type") == "log" else ends)
                    values = values[(values > low + 1e-4 * abs(low)) & (values < high - 1e-4 * abs(high))]
                yield from ((value, 1e-5 * values.abs().max()) for value in values.unique())
        if (
            trace["type"] == "heatmap"
            and "title" in (bar := trace.get("colorbar", {}))
            and "ticktext" not in bar
        ):
            yield from ((value, 0.006) for value in np.unique(np.asarray(trace["z"], float)))
    scene = figure["layout"].get("meta", {}).get("map", {})
    if "scale" in scene:
        worded = [*scene.get("readings", ()), *(line["reading"] for line in scene["lines"])]
        for number in filter(None, (re.match(r"[+−]?[\d,]+\.?(\d*)", text) for text in worded)):
            value = float(number[0].replace("−", "-").replace(",", ""))
            yield value, max(0.51 * 10.0 ** -len(number[1]), 5e-4 * abs(value))


def drawn_but_not_downloaded(section):
    """The titles of the section's charts that draw a number which is not in their CSV."""
    for position, block in enumerate(section.downloads):
        if isinstance(block, Chart):
            lines = download(section, str(position), "csv")[1].decode("utf-8-sig").splitlines()
            cells = pd.Series([cell for row in csv.reader(x for x in lines if x[:1] != "#") for cell in row])
            held = np.append(pd.to_numeric(cells, errors="coerce").dropna().unique(), 0)
            drawn = [(value, slack) for value, slack in _plotted(block.figure) if np.isfinite(value)]
            if any(np.abs(held - value).min() > slack for value, slack in drawn):
                yield block.title
