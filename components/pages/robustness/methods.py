"""The half-life under every choice of method."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from components.figures.speed import robustness as figures
from components.frame.blocks import Block, Caution, Chart, Controls, Finding, Fold, Table, Text
from components.pages.robustness.link import RobustnessPageSettings, RobustnessView
from components.pages.speed_lines import as_in_the_answer, into_compare, isolation, on_least_squares
from engine.core.result import OK
from engine.core.wording import count, duration, number, time_unit
from engine.errors import InputError
from engine.methods.closing import CLOSING_SPEED
from engine.methods.robustness import ROBUSTNESS
from engine.methods.robustness.grid import NOT_CLOSING
from engine.panel import Panel

_CHOICES_IN_WORDS = {
    "frequency": "how often prices are read",
    "sampling": "whether prices are averaged",
    "lags": "the number of lags",
    "seasonal": "allowing for seasons",
    "estimator": "the estimator",
}
NEGLIGIBLE_FACTOR = 1.1


def _subject(settings: RobustnessPageSettings) -> str:
    if settings.scope == "pair":
        return f"between {settings.a} and {settings.b}"
    between = "between neighbours" if settings.pairs == "neighbours" else "between all pairs"
    return f"{between} in {settings.region}" if settings.scope == "region" else between


def _members(view: RobustnessView) -> tuple[str, ...]:
    """The markets looked at; none stands for all."""
    settings, regions = view.settings, view.panel.geography.regions
    if settings.scope == "region":
        return tuple(m for m in view.panel.markets if regions.get(m) == settings.region)
    return (str(settings.a), str(settings.b)) if settings.scope == "pair" else ()


def _scope(view: RobustnessView) -> dict[str, Any]:
    """The settings that point a noise-robust analysis at the same markets."""
    members = _members(view)
    return {"pair" if view.settings.scope == "pair" else "only": members} if members else {}


def what_matters(options: pd.DataFrame, panel: Panel) -> str:
    """The two widest groups of bars in the chart, from the table that draws them."""

    def runs(rows: pd.DataFrame) -> str:
        least, most = (rows.loc[at] for at in (rows.half_life.idxmin(), rows.half_life.idxmax()))
        low, high = (figures.option_name(row.choice, row.option) for row in (least, most))
        return f"from {number(least.half_life)} ({low}) to {duration(most.half_life, panel)} ({high})"

    groups = [rows for _, rows in options[options.factor >= NEGLIGIBLE_FACTOR].groupby("choice", sort=False)]
    if not groups:
        return "No one choice moves the middle figure by as much as a tenth."
    first, *rest = ((_CHOICES_IN_WORDS[rows.choice.iloc[0]], runs(rows)) for rows in groups[:2])
    text = "What matters most is {}: the middle figure runs {}.".format(*first)
    return text + "".join(" Next is {}, {}.".format(*second) for second in rest)


def half_life(view: RobustnessView) -> Iterator[Block]:
    settings, panel = view.settings, view.panel
    extra = {"pair": ("a", "b"), "region": ("region", "pairs"), "dataset": ("pairs",)}[str(settings.scope)]
    try:
        result = view.attempt(ROBUSTNESS)
    except InputError:
        yield Controls("scope", *extra)  # the way out of most refusals
        raise
    if result is None:
        yield Controls("scope", *extra)
        return
    table, options = result.table, result.tables["options"]
    used, closing = table[table.status.isin([OK, NOT_CLOSING])], table[table.status == OK]
    if not len(closing):
        yield Controls("scope", *extra)
        yield Caution(f"No method gives a half-life {_subject(settings)}: {table.status.mode().iloc[0]}.")
        return
    robust = view.run(CLOSING_SPEED, **_scope(view))
    ways = "" if len(used) == len(closing) else f"{len(closing)} of "
    yield Finding(
        f"{robust.summary['sentence']} By least squares, {ways}{count(len(used), 'method')} give from "
        f"{number(closing.half_life.min())} to {duration(closing.half_life.max(), panel)}. "
        f"{what_matters(options, panel)}"
    )
    yield from (block for block in isolation(robust) if isinstance(block, Caution))
    yield Controls("scope", *extra)
    own, best = closing[closing.own_choice].half_life, robust.table.query("status == @OK").half_life
    marks = dict.fromkeys(best, "allowing for error") or dict.fromkeys(own, "your settings")
    yield Chart(
        f"The least-squares half-life {_subject(settings)}, under each choice of method",
        figures.by_choice(closing, options, f"Half-life ({time_unit(panel)})", marks),
        table,
        "Each dot is one combination of choices, and appears once in each group. A bar marks the middle of "
        "its row. The group whose bars lie furthest apart comes first.",
    )
    if settings.scope == "dataset":
        yield from as_in_the_answer(view)
    yield from on_least_squares(result)
    yield into_compare(view, _members(view))
    yield Fold("The bars as numbers, and the methods left out", list(_details(table, used, options, panel)))


def _details(table: pd.DataFrame, used: pd.DataFrame, options: pd.DataFrame, panel: Panel) -> Iterator[Block]:
    closing = used[used.status == OK]
    low, high = closing.half_life.quantile([0.25, 0.75])
    own = closing[closing.own_choice].half_life
    yours = f" Your own frequency and lags give {duration(own.iloc[0], panel)}." if len(own) else ""
    yield Text(f"Half of the methods give between {number(low)} and {duration(high, panel)}.{yours}")
    if coarse := int(closing.below_one_reading.sum()):
        yield Text(
            f"In {count(coarse, 'combination')} the gap halves between one reading and the next. Such a "
            "half-life says more about how seldom prices are read than about the markets."
        )
    if len(rest := table.drop(used.index)):
        reason = rest.status.mode().iloc[0]
        yield Text(f"Another {count(len(rest), 'combination')} gave no usable answer (most often: {reason}).")
    rows = {
        "Choice": options.choice.map(figures.CHOICE_NAMES),
        "Option": list(map(figures.option_name, options.choice, options.option)),
        f"Middle half-life ({time_unit(panel)})": options.half_life,
        "Methods": options.methods,
    }
    yield Table("The middle half-life under each option", pd.DataFrame(rows))
