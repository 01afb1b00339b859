"""Explore's layers for one period: their values, colours and words."""

import math
from typing import Any

import numpy as np
import pandas as pd

from components.figures.explore.compact import short, table
from components.figures.geography.regions import region_colours, region_labels
from components.figures.maps.scale import PALEST_LINE, Numbers, Scale
from engine.core.result import Result
from engine.core.wording import count, duration, number, time_unit
from engine.methods.explore.links import COPY
from engine.models.cross_section import premiums
from engine.models.pair_model.windows import spoken_years
from engine.numerics.bootstrap import quantiles
from engine.panel import Panel

NEED_ONE_UNIT = ("price", "premium", "gap")
STEADY_LINKS = 0.9  # the share of links that every window must have, for its medians to be comparable
_SAMPLE = 200_000  # values that settle a scale's range
_LINKED = {"neighbours": "neighbouring markets", "partners": "linked markets", "all": "two markets"}
_READINGS = {
    "price": "Darker markets were dearer.",
    "premium": "Red markets were dearer than the average market at the same time, and blue ones cheaper.",
    "gap": "Darker links had smaller gaps. A link is close only if its prices also moved together. Per cent "
    "is on a log scale, where twice the price is 69%.",
    "half_life": "Darker links closed a gap sooner. Recording errors shorten these least-squares figures, "
    "and gaps also fade without trade: the Answer allows for both.",
    "shock_correlation": "Darker links had more surprises in common, from trade or from shared weather.",
}


def _colours(scale: Scale, values: Numbers, palest: float = 1) -> dict[str, Any]:
    """One range for every window, so that a change of colour is a change in the prices."""
    usable = scale.usable(values).ravel()
    usable = usable[~np.isnan(usable)]
    return scale.fitted(usable[:: len(usable) // _SAMPLE + 1]).described(palest)


def _summary(measure: str, values: Numbers, panel: Panel, linked: str) -> str:
    """What the median link shows."""
    links, median = int((~np.isnan(values)).sum()), float(quantiles(values, [0.5])[0])
    if not len(values) and linked == _LINKED["neighbours"]:
        return "None of these markets are neighbours. Under More settings, links can join all pairs."
    if not links:
        return "No link has enough shared prices for this measure. A longer period or window may give some."
    among = f"the median of {count(links, 'link')}" if links > 1 else "one link"
    if measure == "gap":
        return f"Prices in {linked} typically lay {number(median)}% apart ({among})."
    if measure == "shock_correlation":
        return f"Shocks in {linked} typically had a correlation of {median:.2f} ({among}).".replace("-", "−")
    if math.isinf(median):
        return f"By least squares, half or more of the gaps between {linked} did not close."
    return (
        f"By least squares, half of a gap between {linked} closed within {duration(median, panel)} ({among})."
    )


def _changing(measure: str, windows: Numbers) -> str:
    """What to say while playing, if links come and go enough to pass for a trend."""
    seen = ~np.isnan(windows)
    if seen.all(axis=0).sum() >= STEADY_LINKS * seen.any(axis=0).sum():
        return ""
    instead = {"gap": " The like-for-like gap allows for that.", "half_life": " The Answer allows for that."}
    return f"Links come and go with the records, which can fake a trend.{instead.get(measure, '')}"


def _link_layers(panel: Panel, result: Result) -> dict[str, Any]:
    unit = time_unit(panel)
    scales = {
        "gap": Scale("Average gap (%)", "log", "%", closer="low"),
        "half_life": Scale(f"Half-life ({unit}, least squares)", "log", f" {unit}", closer="low"),
        "shock_correlation": Scale("Correlation of shocks", closer="high"),
    }
    layers = {}
    for name, scale in scales.items():
        values = np.vstack([result.table[name].to_numpy(float), result.arrays[name]])
        linked = _LINKED[result.settings["pairs"]]
        layers[name] = {
            "scale": _colours(scale, values, PALEST_LINE),
            "values": table(values if name == "half_life" else values.round(2), 3),
            "summaries": [_summary(name, row, panel, linked) for row in values],
            "changing": _changing(name, values[1:]),
        }
    return layers


def period(panel: Panel, first_period: int, result: Result, usual: Numbers) -> dict[str, Any]:
    """From the `links` result for `panel`, and the markets' `usual` premiums.

    Rows are counted from `first_period`, the record's first.
    """
    calendar, same_unit = panel.calendar, panel.about.same_unit is not False
    layers = _link_layers(panel, result)
    if same_unit:
        price = Scale(f"Price ({panel.about.stated_unit})" if panel.about.stated_unit else "Price", "log")
        layers["price"] = {"scale": _colours(price, panel.prices)}
        premium = Scale("Premium (%)", "diverging", "%")
        layers["premium"] = {
            "scale": _colours(premium, premiums(panel)),
            "wholeScale": _colours(premium, usual),  # averages vary less than single dates
        }
    else:
        del layers["gap"]

    def stretch(first: int, last: int) -> dict[str, Any]:
        label = spoken_years(calendar, first, last)
        return {"first": first - first_period, "last": last - first_period, "label": label}

    windows, counts = result.tables["windows"], panel.observed.sum(axis=1)
    columns = pd.Index(panel.markets)
    return {
        "whole": stretch(panel.first, panel.last),
        "windows": [
            stretch(calendar.span(start)[0], calendar.span(end)[0])
            for start, end in zip(windows.start, windows.end, strict=True)
        ],
        "usualRow": panel.first - first_period + int(np.argmax(counts >= 0.8 * counts.max())),
        "links": np.column_stack(
            [columns.get_indexer(result.table[f"market_{end}"]) for end in "ab"]
        ).tolist(),
        "apart": table(np.where(np.vstack([result.table.together, result.arrays["together"]]), np.nan, 1), 1),
        "premiums": short(usual) if same_unit else None,
        "layers": {name: layer | {"reading": _READINGS[name]} for name, layer in layers.items()},
        "withheld": "" if same_unit else panel.about.withheld("Prices, premiums and gaps"),
        "copies": [int((result.table.status == COPY).sum()), *windows.copied_links.tolist()],
        "linkNote": "Each market is linked to the three that moved most like it, so these links look closer "
        "than the usual pair."
        if result.settings["pairs"] == "partners"
        else "",
    }


def regions_layer(panel: Panel, result: Result) -> dict[str, Any]:
    """From the `found-regions` result."""
    found = result.table.set_index("market").reindex(panel.markets)
    labels = region_labels(result)
    of = pd.Index(labels).get_indexer(found.region)
    grouped = f"Price movements put {count((of >= 0).sum(), 'market')} into {count(len(labels), 'region')}."
    reading = "Markets are grouped by how their prices moved, without coordinates. Shared weather makes a "
    reading += "region as surely as trade does."
    return {
        "summary": grouped if labels else next(n for n in result.notes if n.startswith("No regions")),
        "reading": " ".join([reading, *result.warnings]),
        "names": [*labels.values()],
        "colours": [*region_colours([*labels]).values()],
        "of": of.tolist(),
        "stability": short(found.stability, 2),
    }
