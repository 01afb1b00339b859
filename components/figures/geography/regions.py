"""The pictures of regions: their map, how they merged, and what lay within and between them."""

from collections.abc import Sequence

import pandas as pd

from components.figures import charts
from components.figures.maps import Map, Scale
from components.figures.theme import FAINT, PALETTE, Figure, escape
from components.figures.windows import middles, years
from engine.core.result import Result
from engine.panel import Panel

# A map may need twelve colours. After Okabe and Ito's, they differ from each other in lightness as well.
COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e6b800", "#56b4e9"),
    *("#4b3a8c", "#333333", "#8c1d2f", "#9acd5a", "#8a6d3b", "#9aa3aa"),
)
SHARES = {"general": PALETTE[0], "regional": PALETTE[1], "local": FAINT}


def region_labels(found: Result) -> dict[str, str]:
    """From `found-regions`: each region's name with its most typical market, the largest region first."""
    return {
        row.region: f"{row.region} ({row.typical_market})" for row in found.tables["regions"].itertuples()
    }


def region_colours(names: Sequence[str]) -> dict[str, str]:
    return {name: COLOURS[rank % len(COLOURS)] for rank, name in enumerate(names)}


def region_map(panel: Panel, found: Result, selected: str | None) -> Figure:
    """A market is the paler, the more often resampling moves it to another region."""
    labels, markets = region_labels(found), found.table.set_index("market")
    firmness = markets.stability.dropna()
    notes = firmness.map("Keeps its region in {:.0%} of resamples".format)
    return (
        Map(panel)
        .categories(
            markets.region.map(labels),
            region_colours([*labels.values()]),
            notes=notes,
            strengths=(0.25 + 1.25 * (firmness - 0.3)).clip(0.25, 1),
            missing="In no region",
        )
        .highlight(selected)
        .figure()
    )


def closeness(panel: Panel, merging: pd.DataFrame) -> Figure:
    """Regions × eras. Regions that carry the same letter in an era moved as one in it."""
    eras, names = merging.drop_duplicates("start"), list(dict.fromkeys(merging.region))
    letters = pd.Series("", merging.index)
    for _, era in merging[merging.bloc != ""].groupby("start"):
        joined = era.bloc[era.bloc.duplicated(keep=False)]
        letters[joined.index] = [chr(ord("A") + code % 26) for code in pd.factorize(joined)[0]]
    shape = len(eras), len(names)
    cells = charts.heatmap(
        [years(era, panel) for era in eras.itertuples()],
        names,
        merging.closeness.to_numpy(float).reshape(shape).T,
        "Closeness",
        zmin=0,
        zmax=1,
        text=letters.to_numpy(object).reshape(shape).T.tolist(),
        texttemplate="%{text}",
        xgap=2,
        ygap=2,
    )
    x = charts.axis("", type="category", showline=False, ticks="")
    return charts.figure([cells], x, charts.category_axis(), max(130 + 28 * len(names), 260))


def within_and_between(panel: Panel, gaps: pd.DataFrame) -> Figure:
    """Means of whole years, where there are too many dates to read."""
    year = panel.calendar.years(panel.periods)
    if len(gaps) > 150 and year[-1] - year[0] >= 15:
        runs = gaps.groupby((year - year[0]) // max((year[-1] - year[0]) // 100, 1))
        spans = runs.date.agg(start="first", end="last")
        gaps = runs[["within", "between"]].mean().assign(date=middles(spans, panel))
    traces = [
        charts.line(gaps.date, gaps.between, "Between regions", PALETTE[1]),
        charts.line(gaps.date, gaps.within, "Within a region"),
    ]
    y = charts.axis("Gap between two markets (%)", rangemode="tozero")
    return charts.figure(traces, charts.time_axis(panel.calendar), y, 340)


def shares(rows: pd.DataFrame) -> Figure:
    """A bar for each row of a table that is indexed by name."""
    traces = [
        charts.bars(
            rows.index.tolist(),
            100 * rows[kind],
            kind.capitalize(),
            colour,
            hovertemplate=f"%{{y}}<br>{escape(kind)}: %{{x:.0f}}%<extra></extra>",
        )
        for kind, colour in SHARES.items()
    ]
    x = charts.axis("Share of price movements (%)", range=[0, 100])
    legend = {"traceorder": "normal"}
    return charts.figure(
        traces, x, charts.category_axis(), 110 + 26 * len(rows), barmode="stack", legend=legend
    )


def share_map(panel: Panel, share: pd.Series, selected: str | None) -> Figure:
    scale = Scale("Share of its price movements", suffix="%", low=0, high=100, decimals=0)
    return Map(panel).values(100 * share, scale).highlight(selected).figure(460)
