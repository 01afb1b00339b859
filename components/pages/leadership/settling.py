"""Whether the lasting shocks to one pair's gap died away: St Aubyn's test."""

from collections.abc import Iterator
from typing import Any

from components.figures.geography import leadership as figures
from components.frame.blocks import Block, Caution, Chart, Controls, Finding, Fold, Row, Table
from components.pages.leadership.link import LeadershipView
from components.pages.leadership.phrases import OUTCOME_COLUMNS, gap_reading, titled
from engine.core.result import OK
from engine.core.wording import number
from engine.methods.cointegration import ST_AUBYN
from engine.methods.cointegration.st_aubyn import CHANGING_NOISE, PLAIN
from engine.models.relations.regression import LEVEL

TEST_NAMES = {PLAIN: "St Aubyn", CHANGING_NOISE: "St Aubyn, with changing noise"}


def _finding(plain: Any, strict: Any, period: str) -> str:
    pair = f"{plain.market_a} and {plain.market_b}"
    shown = strict if strict.status == OK else plain
    if shown.status != OK:
        return f"St Aubyn's test does not apply to {pair}: {shown.status}."
    sizes = f"from {number(shown.shock_first)}% to {number(shown.shock_last)}% a {period}"
    if strict.p <= LEVEL:
        p = "p < 0.001" if strict.p < 0.001 else f"p = {strict.p:.2g}"
        return f"Yes. Lasting shocks to the gap between {pair} shrank, {sizes} ({p})."
    if plain.p <= LEVEL:
        return (
            f"The gap between {pair} grew calmer, but better records could explain that: once passing noise "
            "may change too, its lasting shocks are not shown to have shrunk."
        )
    return f"Lasting shocks to the gap between {pair} are not shown to have shrunk. The fit runs {sizes}."


def settling(view: LeadershipView) -> Iterator[Block]:
    panel, result = view.panel, (yield from view.under(Controls("a", "b"), ST_AUBYN))
    tests, dates = result.table, result.tables["dates"]
    plain, strict = tests.itertuples()
    yield Finding(_finding(plain, strict, panel.calendar.period_name))
    yield Controls("a", "b")
    if (tests.status != OK).all():
        return
    reading = (
        "St Aubyn's model lets each size change at one steady rate. Convergence is the blue line falling."
    )
    yield Row(
        Chart("The size of shocks to the gap", figures.shrinking_shocks(panel, dates), dates, reading),
        Chart("The gap and its lasting part", figures.lasting_gap(panel, dates), dates, gap_reading(view)),
    )
    if (tests.p <= LEVEL).any():
        yield Caution(
            "A long run of calm harvests also shrinks the shocks to a gap, without any trade.", "minor"
        )
    named = titled(tests.assign(test=tests.test.map(TEST_NAMES)), OUTCOME_COLUMNS)
    yield Fold("St Aubyn's tests", [Table("Tests of shrinking shocks", named, result.notes[-1])])
