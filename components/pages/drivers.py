"""What went with closer integration? The user's covariates against a measure for each pair and period."""

import math
from collections.abc import Generator, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from components.figures.causes import drivers as figures
from components.frame.blocks import (
    Block,
    Caution,
    Chart,
    Controls,
    File,
    Finding,
    Fold,
    Link,
    Row,
    Table,
    Text,
)
from components.frame.page import Page, Section
from components.frame.view import View
from engine.core.result import OK, Result
from engine.core.wording import count, listed, number
from engine.datasets import simulated
from engine.errors import InputError
from engine.export import to_csv
from engine.methods.drivers import DRIVERS, DriversSettings
from engine.methods.drivers.covariates import template
from engine.methods.drivers.explanation import measure_unit
from engine.methods.drivers.sources import HALF_JOINED, JOINED, ROUTE_COST, Source, has_covariates, offered
from engine.methods.drivers.specification import MEASURES

PageView = View[DriversSettings]
_CAUSES = {
    JOINED: "Being joined by the routes",
    HALF_JOINED: "A line that did not yet join the two",
    ROUTE_COST: "A doubling of the cheapest route's cost",
}


def _with_result(view: PageView) -> Generator[Block, None, Result | None]:
    """The finding and its controls, or else the reason and the way out."""
    settings = view.settings
    if not has_covariates(settings.covariates, view.dataset):
        yield Finding(
            "Add a table of what changed where and when, such as roads, canals, railways or newspapers."
        )
        yield from _upload(view)
        example = dict.fromkeys(view.address.parameters) | {"data": simulated.ID}
        yield Row(
            Link("Use a map of routes instead", {}, "/routes"),
            Link("See an example with simulated data", example),
        )
        return None
    sources = {}
    try:
        sources = offered(settings.covariates, view.dataset).chosen(settings.variables)
        result = view.attempt(DRIVERS)
    except InputError as refusal:
        yield Caution(str(refusal), "grave")
        yield from [_controls(sources)] if sources else []
        yield from _upload(view)
        return None
    yield from [Finding(_lead(view, result))] if result else []
    yield _controls(sources)
    return result


def _controls(sources: dict[str, Source]) -> Controls:
    by_market = any(source.varies_by == "market" for source in sources.values())
    return Controls("measure", "variables", *("combine",) * by_market, "pairs", "window")


def _has_covariates(view: PageView) -> bool:
    return has_covariates(view.settings.covariates, view.dataset)


def own_table(view: PageView) -> Iterator[Block]:
    if (yield from _with_result(view)):
        yield from _upload(view)


def _upload(view: PageView) -> Iterator[Block]:
    yield Text(
        "Give a row for each market and year, or each pair and year, and a column for each possible cause "
        "(covariate). Use 1 and 0 for yes and no, and leave a cell empty only if it is unknown."
    )
    yield Controls("covariates", "carry_forward")
    panel = view.panel

    def content(by_pair: bool) -> bytes:
        return to_csv(template(panel, view.settings.chosen_pairs(panel) if by_pair else None)).encode(
            "utf-8-sig"
        )

    yield Row(
        File("Template by market and year", "covariates-by-market.csv", lambda: content(False)),
        File("Template by pair and year", "covariates-by-pair.csv", lambda: content(True)),
    )


def _quoted(names: Iterable[str]) -> str:
    return listed([f"“{name}”" for name in names])


def _lead(view: PageView, result: Result) -> str:
    settings = view.settings
    table = result.table[result.table.lags == settings.lags]
    fitted, measure = table[table.status == OK], MEASURES[settings.measure]
    if fitted.empty:
        return f"No effect can be estimated for {listed(table.covariate.tolist())}: {table.status.iloc[0]}."
    clear = fitted[fitted.p_markets < 0.05].sort_values("p_markets")
    clear = clear.sort_values("covariate", key=lambda names: names == HALF_JOINED, kind="stable")
    if clear.empty:
        return f"The data shows no clear link between {measure} and {_quoted(fitted.covariate)}."
    best = clear.iloc[0]
    cause = _CAUSES.get(best.covariate, f"A rise of 1 in “{best.covariate}”")
    sentence = f"{cause} went with {_effect(view, best)} in {measure}."
    if len(clear) > 1:
        return f"{sentence} There is also a link with {_quoted(clear.covariate[1:])}."
    others = [name for name in fitted.covariate if name != best.covariate]
    return sentence + (f" There is no clear link with {_quoted(others)}." if others else "")


def _effect(view: PageView, row: Any) -> str:
    size = np.array([row.coefficient, row.low_markets, row.high_markets])
    unit = f" {measure_unit(view.panel, view.settings)}".rstrip()
    if view.settings.in_logs:
        # A covariate in tiny units would make a percentage absurd.
        size, unit = (100 * np.expm1(size), "%") if np.abs(size).max() < 3 else (size, " log points")
    low, high = sorted(np.abs(size[1:]))
    direction = "rise" if size[0] > 0 else "fall"
    return (
        f"a {direction} of {number(abs(size[0]))}{unit} (95% interval {number(low)} to {number(high)}{unit})"
    )


def overview(view: PageView) -> Iterator[Block]:
    if (result := (yield from _with_result(view))) is None:
        return
    settings, table = view.settings, result.table
    fitted, on_offer = table[table.status == OK], offered(settings.covariates, view.dataset)
    if len(fitted):
        unit = "log points" if settings.in_logs else measure_unit(view.panel, settings) or "its own units"
        reading = (
            "A line that crosses zero is no clear link. Thin lines are the 95% intervals quoted; thick ones "
            "ignore that pairs share markets."
        )
        yield Chart(
            f"What went with {MEASURES[settings.measure]}", figures.coefficients(fitted, unit), table, reading
        )
        for row in table[(table.lags == settings.lags) & (table.status != OK)].itertuples():
            yield Caution(f"No effect can be estimated for {row.covariate}: {row.status}.")
    if on_offer.file and any(
        source.origin == "file" for source in on_offer.chosen(settings.variables).values()
    ):
        yield from map(Caution, on_offer.file.notes)
        if not settings.covariates:
            yield Text(
                "These causes are simulated, with known effects on the log size of shocks: "
                f"{number(simulated.CANAL_EFFECT, 1)} for a canal in both counties, and none for newspapers."
            )
    yield Link("For something with a known date, Events makes a safer comparison", {}, "/events")


def regression(view: PageView) -> Iterator[Block]:
    if (result := (yield from _with_result(view))) is None:
        return
    models = result.tables["models"]
    subtitle = (
        f"Pair and period fixed effects, with periods of {count(view.settings.window or 1, 'year')}. "
        "Standard errors in round brackets are clustered by pair; those in square brackets allow for shared "
        "markets."
    )
    if (result.table.status == OK).any():
        yield Table("The regression, by lags in the pair model", _printed(result.table, models), subtitle)
    details = [
        Table("Observations used and left out", models),
        Table("Pairs and periods", result.tables["data"]),
    ]
    yield Fold("The observations behind the regression", details)


def _printed(table: pd.DataFrame, models: pd.DataFrame) -> pd.DataFrame:
    """Laid out as a journal prints it: a column for each model, and errors under their coefficients."""

    def shown(value: float, form: str = "{}") -> str:
        return (
            form.format(number(value, 3) if not 0 < abs(value) < 1e-4 else f"{value:.2e}")
            if math.isfinite(value)
            else ""
        )

    names = list(dict.fromkeys(table.covariate))
    columns = {
        "Covariate": [
            *(cell for name in names for cell in (name, "", "")),
            "Observations",
            "Pairs",
            "Within R²",
        ]
    }
    for model in models.itertuples():
        cells = []
        for row in table[table.lags == model.lags].itertuples():
            cells += [
                shown(row.coefficient) or "no estimate",
                shown(row.se, "({})"),
                shown(row.se_markets, "[{}]"),
            ]
        columns[count(model.lags, "lag")] = [
            *cells,
            f"{model.nobs:,}",
            f"{model.pairs:,}",
            shown(model.r2_within),
        ]
    return pd.DataFrame(columns)


PAGE = Page(
    "/drivers",
    "Drivers",
    "Did routes, news or weather drive integration?",
    "causes",
    20,
    DriversSettings,
    (
        Section("", overview, "What went with it?", methods=("Fixed-effects regression",)),
        Section("What does the regression say?", regression, tab="table", when=_has_covariates),
        Section("Can I add my own causes?", own_table, tab="file", when=_has_covariates),
    ),
    rare=("log", "min_obs", "skip_harvest", "harvest_from", "harvest_to"),
    inline_seconds=4,
)
