"""One market's prices with the form that corrects them, and the list of corrections made."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from components.figures.records import health as figures
from components.frame.blocks import Block, Chart, Controls, Finding, Fold, Link, Live, Row, Table, Text
from components.pages.health.choices import HealthView, as_in_source
from components.pages.study.forms import described
from components.server.hosting.config import config
from engine.cleaning.levels import Levels
from engine.core.edit_text import edits_as_rows, edits_as_text, parse_edits
from engine.core.result import OK, Result
from engine.core.settings import split_list
from engine.core.wording import count, listed
from engine.datasets import has_originals
from engine.errors import InputError
from engine.panel import Edit, Panel
from engine.panel.editing import edited_rows

SENTENCES = 2
MARGIN = 24  # periods drawn on either side of a warning
UNDOABLE, MOST_UNDOABLE = 8, 100  # corrections listed each with its own button: in sight, and in all


@dataclass(frozen=True)
class Pick:
    """The selected dates of a market, open-ended where empty, and the date that its chart is drawn around."""

    start: str
    end: str
    near: str


def with_corrections(
    view: HealthView, add: Sequence[Edit] = (), remove: Sequence[Edit] = ()
) -> dict[str, Any]:
    """The change to the link that adds or removes corrections."""
    kept = [edit for edit in parse_edits(view.settings.corrections) if edit not in remove]
    return {"corrections": edits_as_text(dict.fromkeys([*kept, *add])) or None}


def _pick(view: HealthView, market: str, warnings: pd.DataFrame) -> Pick | None:
    """What the link selects in this market, or else its gravest warning."""
    try:
        named, start, end, near = split_list(view.settings.pick or "")
        edited_rows(view.panel, Edit(market, start, end))
        edited_rows(view.panel, Edit(market, near))
        if named == market:
            return Pick(start, end, near)
    except (InputError, ValueError):  # none, or one that was mistyped in the link
        pass
    if warnings.empty:
        return None
    gravest = warnings.iloc[0]
    return Pick(*split_list(figures.selecting(market, *gravest[["check", "start", "end"]])["pick"])[1:])


def _prices(view: HealthView, market: str, twin: str) -> pd.DataFrame:
    panel, column = view.panel, view.panel.column(market)
    table = pd.DataFrame({"date": panel.dates, "price": panel.prices[:, column]})
    if panel.about.edits:
        original = as_in_source(view).prices[:, column]
        if (changed := ~np.isnan(original) & (original != panel.prices[:, column])).any():
            table["original"] = np.where(changed, original, np.nan)
    if len(panel.markets) > 1:
        others = panel.select([other for other in panel.markets if other != market])
        typical = Levels.of(others.logs).common
        if panel.about.same_unit is False:  # only its movements mean anything
            apart = (panel.logs[:, column] - typical)[~np.isnan(panel.logs[:, column] - typical)]
            typical = typical + (np.median(apart) if len(apart) else np.nan)
        table["typical_price"] = np.exp(typical)
    if twin:
        table["twin_price"] = panel.prices[:, panel.column(twin)]
    return table


def _rows_in_view(panel: Panel, table: pd.DataFrame, market: str, pick: Pick | None) -> tuple[slice, bool]:
    """The rows to draw, and whether those are fewer than the market has."""
    observed = np.flatnonzero(table.filter(["price", "original"]).notna().any(axis=1))
    low, high = observed[0], observed[-1]
    if pick and pick.near:
        centre = edited_rows(panel, Edit(market, pick.near)).start
        last = edited_rows(panel, Edit(market, "", pick.end)).stop - 1 if pick.end else centre
        nearest = np.searchsorted(observed, [centre, max(centre, last)])  # counted in prices, to span gaps
        low, high = observed[(nearest + np.array([-MARGIN, MARGIN])).clip(0, len(observed) - 1)]
    return slice(low, high + 1), (low, high) != (observed[0], observed[-1])


def _leave_out(view: HealthView, market: str) -> Link:
    unselect = {name: None for name in ("a", "b") if view.address.parameters.get(name) == market}
    return Link(
        f"Leave out {market}", {"exclude": (*view.settings.exclude, market), "pick": None, **unselect}
    )


def inspection(view: HealthView, result: Result) -> tuple[Block, Block, list[Block]]:
    """The menu of markets, the chosen one's chart, and what can be said of it and done to it."""
    panel, markets = view.panel, result.tables["markets"].set_index("market")
    market = view.settings.a or next(filter(None, result.table["market"]), str(markets["prices"].idxmax()))
    warnings = result.table[(result.table["market"] == market) | (result.table["other"] == market)]
    copies = warnings.loc[warnings["check"] == "duplicate", ["other", "market"]].to_numpy().ravel()
    twin = next((name for name in copies if name != market), "")
    table, pick = _prices(view, market, twin), _pick(view, market, warnings)
    if table.filter(["price", "original"]).isna().all(axis=None):
        return Controls("a"), Text(f"{market} has no prices in this period."), []
    span, zoomed = _rows_in_view(panel, table, market, pick)
    selected = np.zeros(len(table), bool)
    selected[edited_rows(panel, Edit(market, pick.start, pick.end)) if pick else slice(0)] = True
    table, near = table[span], pick.near if pick else ""
    figure = figures.market_prices(
        table, panel, market, warnings, twin=twin, near=near, selected=selected[span]
    )
    chart = Chart(f"Prices in {market}", figure, table, hint="Click a price, or drag across several.")

    dates = np.array(panel.dates)[selected].tolist()
    bearing = (
        warnings[(warnings["end"] >= dates[0]) & (warnings["start"] <= dates[-1])] if dates else warnings
    )
    said = [
        *bearing.sort_values("start", key=lambda start: start != near, kind="stable")["message"][:SENTENCES]
    ]
    if (status := markets.loc[market, "status"]) != OK:
        said.append(f"{market} could not be checked in full: {status}.")
    form = {
        "market": market,
        "start": pick.start if pick else "",
        "end": pick.end if pick else "",
        "near": near,
        "selected": pick is not None,
        "rescale": bool(len(bearing)) and bearing["check"].iloc[0] in ("jump", "scale"),
        "good": panel.about.commodity if view.dataset.goods else "",
    }
    links = [_leave_out(view, market)] if len(panel.markets) > 1 else []
    if pick and zoomed:
        whole = figures.pick_text(market, pick.start, pick.end, "")
        links.insert(0, Link("Show all dates", {"a": market, "pick": whole}))
    return Controls("a"), chart, [*map(Text, said), Live("correction", form), Row(*links)]


def _undo(view: HealthView, text: str, edits: Sequence[Edit]) -> Block:
    about = view.dataset.about
    if set(edits).isdisjoint(about.edits[: about.settled]):
        return Link(text, with_corrections(view, remove=edits))
    named = edits_as_text(edits) if len(edits) == 1 else ""
    return Live("studyForm", described("take-back", text, corrections=named))


def corrections_made(view: HealthView) -> Iterator[Block]:
    about, left_out = view.dataset.about, view.settings.exclude
    edits = [edit for edit in about.edits if edit.kind == "correction"]
    if edits:
        kept = "the link" if view.settings.corrections else "the study"
        yield Finding(
            f"{count(len(edits), 'correction applies', 'corrections apply')} on every page, kept in {kept}. "
            "The source itself is unchanged."
        )
        if view.settings.corrections and not config().read_only:
            yield Live("studyForm", described("edits", "Save them in a study"))
        chosen = view.settings.a
        if len(edits) > UNDOABLE:
            yield Controls("a")
        some = [edit for edit in edits[::-1] if len(edits) <= UNDOABLE or chosen in (None, edit.market)]
        rows = [Row(Text(f"{edit}."), _undo(view, "Undo", [edit])) for edit in some[:MOST_UNDOABLE]]
        yield from rows[:UNDOABLE]
        if rows[UNDOABLE:]:
            yield Fold(f"{len(rows) - UNDOABLE} earlier ones", rows[UNDOABLE:])
        if len(edits) > UNDOABLE:
            table = pd.DataFrame(edits_as_rows(edits)).drop(columns=[] if view.dataset.goods else ["good"])
            yield Fold(f"All {len(edits):,} as a table", [Table("All corrections", table)])
        if len(edits) > 1:
            yield _undo(view, "Undo all", edits)
    else:
        yield Finding("No price has been corrected. A correction applies on every page, and can be undone.")
    if left_out:
        yield Text(f"Left out on every page: {listed(left_out, 8)}.")
        others = {market: tuple(other for other in left_out if other != market) for market in left_out[:8]}
        yield Row(*(Link(f"Put back {market}", {"exclude": rest or None}) for market, rest in others.items()))
    if has_originals(about.id):
        yield Link("Change the reading, title or places", {"reopen": about.id}, "/import")
