"""The page's opening: the paper's half-life through time, beside the one that allows for recording error."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from components.figures.answer import half_lives_compared, speed_through_time
from components.figures.speed import convergence as figures
from components.figures.theme import PALETTE
from components.figures.windows import years
from components.frame.blocks import Block, Chart, Controls, Finding, Fold, Link, Text
from components.pages.convergence.speed import PageView, because, in_focus, interval, took
from components.pages.speed_lines import allowing_for_error, isolation, on_least_squares
from engine.core.result import OK, Result
from engine.core.wording import duration, listed, time_unit
from engine.methods.closing import CLOSING_SPEED, CLOSING_WINDOWS
from engine.methods.panel_convergence import ESTIMATES
from engine.methods.panel_convergence.windows_and_regions import OWN_REGIONS
from engine.models.pair_model.windows import years_spanned
from engine.panel import Panel


def scope(view: PageView, region: str) -> dict[str, Any]:
    """The settings that point a noise-robust analysis at one of the page's regions."""
    groups = view.settings.groups(view.panel)
    if len(groups) == 1:
        return {"pairs": "all"}
    return {"pairs": "all", "only": tuple(view.panel.markets[column] for column in groups[region])}


def robust_windows(view: PageView) -> Result:
    window, span = view.settings.window, years_spanned(view.panel)
    years = min(window, span) if isinstance(window, int) else span
    return view.run(CLOSING_WINDOWS, window=min(years, 2000), **scope(view, str(view.settings.region)))


def overview(view: PageView) -> Iterator[Block]:
    controls = Controls("regions", "window", "step")
    own_regions = Fold("Choose regions of your own", [Controls(*OWN_REGIONS, "region_names")])
    result = view.attempt(ESTIMATES)
    if result is None or result.table.beta.isna().all():
        if result is not None:
            yield Finding(f"There is no half-life to show: {result.table.status.mode()[0]}.")
        yield from (controls, own_regions)
        return
    windows = result.table
    estimated = windows.dropna(subset="beta")
    blocks = _one_region(view, result) if windows.region.nunique() == 1 else _regions(view, result)
    yield next(blocks)  # the finding
    yield controls
    yield from blocks
    yield from on_least_squares(result)
    yield from _unanswered(windows, windows.region.isin(estimated.region))
    yield own_regions
    if view.settings.window != "all":
        yield Link("Treat the whole period as one window", {"window": "all"})
    elif "window" in view.address.parameters:
        yield Link("Go back to moving windows", {"window": None})


def _one_region(view: PageView, result: Result) -> Iterator[Block]:
    panel, windows, whole = view.panel, result.table, result.tables["whole_period"].iloc[0]
    speed = view.run(CLOSING_SPEED, pairs="all")
    papers = f" The paper's least squares gives {duration(whole.half_life, panel)}." * (whole.status == OK)
    yield Finding(speed.summary["sentence"] + papers)
    yield from isolation(speed)
    robust = robust_windows(view)
    title = "Time for half of a gap from the average price to close"
    if len(windows) > 1:
        figure = speed_through_time(panel, robust.table, robust.tables["periods"], windows)
        table = windows.assign(allowing_for_error=robust.table.half_life)
        yield Chart(
            title, figure, table, "Lower is faster. The range around an estimate is its 95% interval."
        )
    elif OK in (whole.status, speed.table.status[0]):
        papers_row = whole.rename({"half_life_low": "low", "half_life_high": "high"})
        rows = {"Allowing for recording error": speed.table.iloc[0], "The paper's least squares": papers_row}
        figure = half_lives_compared(rows, f"Half-life ({time_unit(panel)}, log scale)")
        yield Chart(title, figure, windows, "Each with its 95% interval.")
    yield Text(f"{allowing_for_error(robust)} {_first_and_last(windows.dropna(subset='beta'), panel)}")


def _regions(view: PageView, result: Result) -> Iterator[Block]:
    panel, windows = view.panel, result.table
    estimated = windows.dropna(subset="beta")
    regions = _regions_drawn(view, estimated)
    speeds = {name: view.run(CLOSING_SPEED, **scope(view, name)) for name in regions}
    table = pd.concat({name: speed.table for name, speed in speeds.items()}, names=["region"]).droplevel(1)
    yield Finding(_ranking(table, speeds, panel))
    if estimated.region.nunique() > figures.MOST_BANDS:
        yield Controls("region")
    if (known := table[table.status == OK]).size:
        figure = half_lives_compared(dict(known.iterrows()), f"Half-life ({time_unit(panel)}, log scale)")
        reading = "Allowing for recording error, with 95% intervals. Each region has its own dates."
        yield Chart(
            "Time for half of a gap within each region to close", figure, table.reset_index(), reading
        )
    if unpulled := [name for name, speed in speeds.items() if speed.summary["pull"] == "none found"]:
        yield Text(
            f"No pull between markets was found in {listed(unpulled)}: isolated towns could be as fast."
        )
    if estimated.half_life.notna().any():
        lines = {name: windows[windows.region == name] for name in regions}
        reading = "Lower is faster. The range around each estimate is its 95% interval."
        if len(regions) > figures.MOST_BANDS and len(in_focus(view, windows)) > 1:
            reading = f"Lower is faster. Shading gives the 95% interval for {view.settings.region}."
        if len(regions) < estimated.region.nunique():
            reading += f" The {len(regions)} largest of {estimated.region.nunique()} regions are drawn."
        figure = figures.half_lives(lines, panel, view.settings.region)
        yield Chart("The same through time, by the paper's least squares", figure, windows, reading)


def _ranking(table: pd.DataFrame, speeds: dict[str, Result], panel: Panel) -> str:
    ranked = table[table.status == OK].sort_values("half_life")
    if len(ranked) < 2:
        name = (ranked if len(ranked) else table).index[0]
        return f"{name}: {speeds[name].summary['sentence']} No second region can be ranked beside it."
    fastest, slowest = ranked.iloc[0], ranked.iloc[-1]
    doubt = "" if fastest.high < slowest.low else " The intervals overlap, so the regions may not differ."
    return (
        f"Allowing for recording error, the half-life of a gap ran from {duration(fastest.half_life, panel)} "
        f"in {fastest.name} to {duration(slowest.half_life, panel)} in {slowest.name}.{doubt}"
    )


def _first_and_last(estimated: pd.DataFrame, panel: Panel) -> str:
    first, last = estimated.iloc[0], estimated.iloc[-1]
    closed = "never closed" if first.beta >= 0 else f"closed in {took(first.beta, panel)}"
    opening = f"By least squares, in {years(first, panel)} half of a gap from the average {closed}"
    if len(estimated) == 1:
        return f"{opening} ({interval(first)})."
    apart = first.half_life_high < last.half_life_low or last.half_life_high < first.half_life_low
    doubt = "" if apart else ", though the two intervals overlap"
    later = "did not close" if last.beta >= 0 else f"took {took(last.beta, panel)}"
    return f"{opening}. In {years(last, panel)} it {later}{doubt}."


def _unanswered(windows: pd.DataFrame, in_fitted_region: pd.Series) -> Iterator[Block]:
    if len(empty := windows[~in_fitted_region]):
        yield Text(
            f"There is no half-life for {listed(empty.region.unique().tolist())}: {because(empty.status)}."
        )
    statuses = windows.status[in_fitted_region]
    if len(missing := statuses[statuses != OK]):
        yield Text(
            f"{len(missing):,} of {len(statuses):,} windows have no half-life, most often because "
            f"{because(missing)}."
        )


def _regions_drawn(view: PageView, fitted: pd.DataFrame) -> list[str]:
    sizes = fitted.groupby("region", sort=False).markets.max()
    largest = sorted(sizes.index, key=lambda name: (name != view.settings.region, -sizes[name]))
    return [name for name in sizes.index if name in largest[: len(PALETTE)]]
