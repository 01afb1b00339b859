"""The story that redoes Brunt and Cannon (2013) on simulated England, beside their printed figures."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from components.frame.blocks import Table
from components.frame.journal import Entry, Journal, Line
from components.frame.view import View
from engine.core.wording import number
from engine.datasets import simulated
from engine.methods.pairs import ROLLING
from engine.methods.prices import DISPERSION
from engine.methods.robustness import BY_FREQUENCY, BY_LAGS
from engine.methods.robustness.paper_tables import ALL_PAIRS, NEIGHBOURS
from engine.methods.space import MORAN

PAIR = "Bedfordshire and Buckinghamshire"
FREQUENCIES, LAGS = ("weekly", "monthly", "annual"), (0, 1, 2, 3, 13, 53)
TABLE_A8_1 = {
    (ALL_PAIRS, "mean"): (8.0, 10.8, 22.1),
    (ALL_PAIRS, "median"): (7.7, 10.4, 20.7),
    (NEIGHBOURS, "mean"): (4.1, 6.9, 22.9),
    (NEIGHBOURS, "median"): (3.7, 6.4, 21.2),
}
TABLE_1 = {
    (PAIR, "loadings"): (2.30, 3.18, 3.86, 4.07, 4.66, 6.73),
    (PAIR, "profile"): (2.33, 2.53, 1.23, 1.14, 1.06, 1.04),
    (ALL_PAIRS, "profile"): (7.72, 8.50, 8.36, 8.16, 6.66, 6.44),
    (NEIGHBOURS, "profile"): (4.09, 4.61, 4.28, 3.71, 2.95, 2.80),
}
WAR_BEGINS = 1793
PRINTED, OURS = "Printed", "Simulated"
SOURCE = "Printed: Brunt and Cannon (2013), on the real prices. Simulated: computed here."
Figures = tuple[str, Sequence[float], Iterable[float]]  # a name, the paper's figures and ours


def _side_by_side(
    title: str, stub: str, columns: Sequence[Any], rows: Iterable[Figures], decimals: int
) -> Table:
    """Two lines for each row: the paper's, and ours under it."""
    lines, listed = [], []
    for name, *both in rows:
        for label, values in zip((PRINTED, OURS), map(list, both), strict=True):
            lines.append(Line(label, [Entry(f"{value:.{decimals}f}", value=value) for value in values], name))
            listed.append([name, label, *values])
    table = pd.DataFrame(listed, columns=["Figure", "From", *map(str, columns)])
    return Table(title, table, journal=Journal(stub, [("", str(name)) for name in columns], lines, [SOURCE]))


def _in_the_text(title: str, rows: dict[str, tuple[float, float]]) -> Table:
    """Figures that the paper gives in its text."""
    lines = [
        Line(name, [Entry(f"{printed:g}".replace("-", "−"), value=printed), Entry(number(ours), value=ours)])
        for name, (printed, ours) in rows.items()
    ]
    table = pd.DataFrame([(name, *both) for name, both in rows.items()], columns=["Figure", PRINTED, OURS])
    return Table(title, table, journal=Journal("", [("", PRINTED), ("", OURS)], lines, [SOURCE]))


def _space(view: View[Any]) -> Table:
    moran = view.run(MORAN).table
    rows = {
        "Standard deviation of log prices in a week": (0.08, view.run(DISPERSION).table.sd_log.mean()),
        "Moran’s I, mean": (0.41, moran.moran_i.mean()),
        "Its z-statistic, mean": (4.34, moran.z.mean()),
    }
    return _in_the_text("Dispersion and space, beside the paper’s", rows)


def _frequencies(view: View[Any]) -> Table:
    ours = view.run(BY_FREQUENCY).table.set_index(["sample", "frequency"])
    rows = (
        (f"{sample.capitalize()}, {statistic}", printed, ours.loc[sample, statistic][list(FREQUENCIES)])
        for (sample, statistic), printed in TABLE_A8_1.items()
    )
    return _side_by_side("Half-lives in weeks, beside Table A8.1", "Prices", FREQUENCIES, rows, 1)


def _lags(view: View[Any]) -> Table:
    ours = view.run(BY_LAGS).table.set_index(["sample", "estimator"]).sort_index(kind="stable")["mean"]
    names = {
        (PAIR, "loadings"): f"{PAIR}, from the loadings",
        (PAIR, "profile"): f"{PAIR}, from the impulse response",
    }
    rows = (
        (names.get(key, f"{key[0].capitalize()}, mean"), printed, ours[key])
        for key, printed in TABLE_1.items()
    )
    return _side_by_side("Half-lives in weeks, beside Table 1", "Number of lags", LAGS, rows, 2)


def _harvest_years(view: View[Any]) -> Table:
    years = view.run(ROLLING, window=1, step=1, skip_harvest=True, pairs="neighbours").table
    years = years[np.isfinite(years.half_life)]
    size, trend = years.shock_size_mean, np.polyfit(years.year, np.log(years.half_life), 1)[0]
    rows = {
        f"Size of shocks before {WAR_BEGINS} (%)": (4, size[years.year < WAR_BEGINS].mean()),
        "Trend in the half-life (% a year)": (-1, 100 * trend),
        "Correlation, over the years, of shocks’ size with their correlation": (
            0.73,
            size.corr(years.shock_correlation_mean),
        ),
        "And with the ratio of the two markets’ shocks": (-0.46, size.corr(years.shock_ratio_mean)),
    }
    return _in_the_text("Neighbours in each harvest year, by least squares, beside the paper’s", rows)


ENGLAND: dict[str, Any] = {
    "path": "/story-england",
    "dataset": simulated.ID,
    "title": "Brunt and Cannon, redone",
    "question": "Which part of England’s integration changed?",
    "summary": "The article behind One Price, step by step on simulated prices, with its printed figures "
    "beside ours.",
    "events": f"{WAR_BEGINS}..1815:French wars",
    "step": [
        {
            "heading": "A stand-in for the Corn Returns",
            "text": "Brunt and Cannon studied weekly wheat prices in 40 counties from 1770 to 1820. We do "
            "not have those, so these prices are invented. They were made to match the paper’s dispersion, "
            "Moran’s I and weekly half-lives, so agreement on these proves nothing. First, were neighbours’ "
            "prices alike?",
            "link": "/prices?tab=neighbours",
            "beside": _space,
        },
        {
            "heading": "The frequency changes the half-life",
            "text": "The same prices, read less often, seem to close their gaps more slowly. On annual "
            "prices neighbours look hardly quicker than distant counties. So studies at different "
            "frequencies cannot be compared.",
            "link": "/robustness?tab=frequency",
            "beside": _frequencies,
        },
        {
            "heading": "So do the lags",
            "text": "In the real prices one county’s rise foretold its neighbour’s, so lags lengthened the "
            "half-life from the loadings and shortened the true one. The simulation has no such echo, and "
            "lags matter less.",
            "link": "/robustness?tab=lags&a=Bedfordshire&b=Buckinghamshire",
            "beside": _lags,
        },
        {
            "heading": "Three parts, three stories",
            "text": "The paper’s point is that a gap has parts that move apart. In the wars, shocks grew "
            "and became more alike while gaps closed faster, so that prices drew no closer although markets "
            "worked better. Here only speed and the size of shocks were made to change, so the two "
            "correlations in the table arise from sampling error and the canals alone.",
            "link": f"/over-time?pairs=neighbours&before_end={WAR_BEGINS - 1}",
            "beside": _harvest_years,
        },
        {
            "heading": "Canals and newspapers",
            "text": "They found that roads and canals made shocks smaller, and that newspapers made them "
            "more alike. The simulation plants only the canals’ effect. Its newspapers do nothing, as a "
            "check on the method.",
            "link": "/drivers",
        },
        {
            "heading": "What the simulation does not contain",
            "text": "It has no wars, no dearths and no rise in shocks or their correlation; no roads; no "
            "echo of last week’s changes; and no recording error beyond rounding. Its shocks shrink where a "
            f"canal opens, and its trade doubles in speed at one stroke in {simulated.CHANGE_YEAR}. It shows "
            "that the methods find what was planted, and nothing about England. To study England, import "
            "the Corn Returns.",
        },
    ],
}
