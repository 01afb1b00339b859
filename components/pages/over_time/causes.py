"""What the mean squared gap is made of, and which part widened or narrowed it."""

from collections.abc import Iterator

import pandas as pd

from components.figures.speed import over_time as figures
from components.figures.speed.pair_measures import LOG_PER_CENT, PARTS_READING, SQUARED_GAP
from components.frame.blocks import Block, Chart, Controls, Finding, Fold, Row, Table, Text
from components.frame.view import NotReady
from components.pages.over_time.link import PERIODS, OverTimeView, two_periods, way_back, which_pairs
from components.pages.pairs.chosen import shares
from components.pages.speed_lines import into_compare
from engine.core.result import OK, Result
from engine.core.wording import count, time_unit
from engine.errors import InputError
from engine.methods.pairs import GAP_CHANGE, ROLLING

_CAUSES = {  # as it reads when it narrowed the gaps, and when it widened them
    "permanent_gap": ("smaller permanent differences in price", "larger permanent differences in price"),
    "shock_size": ("smaller shocks", "larger shocks"),
    "shock_correlation": ("shocks that were more widely shared", "shocks that were less widely shared"),
    "speed": ("gaps that closed faster", "gaps that closed more slowly"),
}
_BACKED_BY = {  # Compare's measure, and its verdicts that agree
    "shock_size": ("shock_size", ("smaller", "larger")),
    "shock_correlation": ("comovement", ("stronger", "weaker")),
    "speed": ("half_life", ("faster", "slower")),
}


def explanation(changes: pd.Series, verdicts: pd.Series) -> str:
    """From least squares' change by cause. A cause must be borne out by Compare's `verdicts`."""

    def backed(cause: str, widening: bool) -> bool:
        return cause not in _BACKED_BY or verdicts[_BACKED_BY[cause][0]] == _BACKED_BY[cause][1][widening]

    widened = bool(changes.observed > 0)
    towards = changes[list(_CAUSES)] * (1 if widened else -1)
    if verdicts["gap"] != ("widened" if widened else "narrowed") or not towards.max() > 0:
        wider, narrower = str(changes[list(_CAUSES)].idxmax()), str(changes[list(_CAUSES)].idxmin())
        offset = changes[narrower] < 0 < changes[wider] and backed(wider, True) and backed(narrower, False)
        if offset and verdicts["gap"] == "no clear change" and "permanent_gap" not in (wider, narrower):
            return (
                f"The gaps show no clear change: {_CAUSES[wider][1]} worked against {_CAUSES[narrower][0]}."
            )
        return "The gaps show no clear change that these parts could explain."
    main, against, move = str(towards.idxmax()), str(towards.idxmin()), "rise" if widened else "fall"
    if not backed(main, widened):
        credited = f"Least squares credits the {move} in gaps to {_CAUSES[main][widened]}"
        return f"{credited}, but the test of that change does not bear it out."
    text = f"The largest part of the {move} in gaps came from {_CAUSES[main][widened]}"
    if -towards.min() > towards.max() / 4 and backed(against, not widened):
        text += f", while {_CAUSES[against][not widened]} worked the other way"
    return text + "."


def _explained(view: OverTimeView, result: Result, compared: Result, height: int) -> tuple[str, Chart]:
    changes, (used, asked) = (
        result.table.set_index("cause").change,
        (result.summary[n] for n in ("pairs", "asked")),
    )
    sample = count(used, "pair") + f" of {asked:,}" * (used < asked)
    chart = Chart(
        "What widened or narrowed the gaps",
        figures.causes(changes, height),
        result.table,
        f"Bars to the left narrowed them. By least squares, on {sample}.",
    )
    return explanation(changes, compared.tables["changes"].set_index("measure").verdict), chart


def in_brief(view: OverTimeView, compared: Result) -> Iterator[Block]:
    if view.panel.about.same_unit is False:
        yield Text(view.panel.about.withheld("The size of gaps"))
    elif (result := view.quietly(GAP_CHANGE, **view.settings.scope)).summary["status"] != OK:
        yield Text(f"The change in gaps cannot be split into parts: {result.summary['status']}.")
    else:
        sentence, chart = _explained(view, result, compared, 270)
        yield chart
        yield Text(sentence)


def parts(view: OverTimeView) -> Iterator[Block]:
    settings, panel = view.settings, view.panel
    controls = Controls(*PERIODS, *which_pairs(view))
    try:
        result, compared = view.run(GAP_CHANGE, **settings.scope), two_periods(view)
    except (InputError, NotReady):
        yield controls
        raise
    if result.summary["status"] != OK:
        yield Finding(f"No pair can be compared between these periods: {result.summary['status']}.")
        yield controls
        return
    sentence, chart = _explained(view, result, compared, 300)
    yield Finding(f"{compared.tables['changes'].set_index('measure').sentence['gap']} {sentence}")
    yield controls
    yield chart
    yield Text(
        f"This is an accounting, not a test of cause, and it counts recording error as shocks. {LOG_PER_CENT}"
    )
    table = view.quietly(ROLLING, **settings.scope).tables["decomposition"]
    if not table.pairs.any():
        yield Text("No gap halved within a window, so none can be split into parts.")
    else:
        reading = f"{shares(table.mean(numeric_only=True))} {PARTS_READING}"
        if table.too_slow.any():
            slow = count(int(table.too_slow.max()), "pair")
            reading += f" Gaps that did not halve within their window are left out (at most {slow})."
        title = f"The parts of the gap between {settings.sample}, through time"
        yield Chart(title, figures.decomposition(panel, table), table, reading)
    yield Row(into_compare(view, settings.pair), *way_back(view))
    columns = {
        "start": "From",
        "end": "To",
        "observed_squared_gap": SQUARED_GAP,
        "model_squared_gap": "The model's (%²)",
        "abs_gap": "Permanent gap (%)",
        "shock_size": "Size of shocks (%)",
        "shock_correlation": "Correlation of shocks",
        "half_life": f"Half-life ({time_unit(panel)})",
    }
    periods = Table(
        f"The two periods between {settings.sample}, by least squares",
        result.tables["periods"][list(columns)].rename(columns=columns),
        "The last four are medians over pairs. Least-squares half-lives over long periods can exceed "
        "those of windows, because a gap's usual level drifts: compare them only with each other.",
    )
    yield Fold("The two periods, by least squares", [periods])
