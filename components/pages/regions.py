"""Regions: which markets moved as a group, whether the groups merged, and what lay within and between."""

from collections.abc import Iterator
from typing import Literal

import pandas as pd

from components.figures.geography import regions as figures
from components.figures.maps import can_map, unplaced_note
from components.figures.windows import years
from components.frame.blocks import Beside, Block, Chart, Controls, Finding, Fold, Link, Row, Table, Text
from components.frame.page import Page, Section
from components.frame.view import View
from engine.core.regrouping import regroup_text
from engine.core.result import OK, Result
from engine.core.settings import Market, setting
from engine.core.wording import count, listed, number
from engine.methods.regions import FOUND_REGIONS, REGIONAL_SPLIT, FoundRegionsSettings, RegionalSplitSettings
from engine.methods.regions.membership import NO_REGIONS
from engine.methods.regions.merging import AS_ONE
from engine.panel import Panel
from engine.wording.sentences import during, interval_words

FIRM = 0.75  # the stability from which a market counts as firmly in its region
MOST_BARS = 20


class RegionsPageSettings(RegionalSplitSettings, FoundRegionsSettings):
    a: Market = setting(None, "Market")
    share: Literal["general", "regional", "local"] = setting("local", "Share to map")


RegionsView = View[RegionsPageSettings]


def regions_sentence(found: Result) -> str:
    regions, verdict = found.tables["regions"], found.summary["verdict"]
    if verdict in NO_REGIONS:
        return f"No regions were found: {NO_REGIONS[verdict]}."
    markets = count(regions.markets.sum(), "market")
    if verdict in ("imposed", "unchecked"):
        return f"By how their prices moved, {markets} were cut into {count(len(regions), 'group')}."
    edges = "clear" if verdict == "distinct" else "blurred"
    return (
        f"By how their prices moved, {markets} fall into {count(len(regions), 'region')} with {edges} edges."
    )


def overview(view: RegionsView) -> Iterator[Block]:
    found = view.run(FOUND_REGIONS)
    table, regions = found.table, found.tables["regions"]
    firmness = table.stability.dropna()
    firm = f" Of these, {(firmness >= FIRM).sum():,} usually stay put when the dates are redrawn at random."
    yield Finding(regions_sentence(found) + firm * bool(len(firmness)))
    yield Controls("groups", *("a",) * bool(len(regions)))
    if regions.empty:
        yield from _without_regions(found)
        return
    labels, panel = figures.region_labels(found), view.panel
    panel = panel.select(
        [m for m, seen in zip(panel.markets, panel.observed.sum(axis=0), strict=True) if seen]
    )
    regroup = regroup_text(
        view.dataset, dict(zip(table.market, table.region.map(labels).fillna(""), strict=True))
    )
    detail = [
        *_selected(view, found),
        *_edges(found),
        Link("Use these regions on every page", {"regroup": regroup, "only": _markets_kept(view)}),
        *(
            [Link("Go back to the dataset's own regions", {"regroup": None, "only": _markets_kept(view)})]
            * bool(view.settings.regroup)
        ),
    ]
    members = _members(view.panel, found)
    if can_map(panel):
        reading = f"Grouped without coordinates. Paler markets belong less firmly. {unplaced_note(panel)}"
        figure = figures.region_map(panel, found, view.settings.a)
        title = f"Markets whose prices moved together {during(panel, slice(0, len(panel.prices)))}"
        yield Beside(Chart(title, figure, table, reading.strip(), "Click a market for its details."), *detail)
        yield Fold("The markets of each region", [members])
    else:
        yield Beside(members, *detail)
        yield Text(unplaced_note(panel))


def _markets_kept(view: RegionsView) -> tuple[str, ...] | None:
    """`only` may name regions that are about to be replaced, so it is spelled out as markets."""
    if set(view.settings.only) <= set(view.dataset.markets):
        return view.settings.only or None
    return view.panel.markets


def _without_regions(found: Result) -> Iterator[Block]:
    if found.summary["verdict"] == "gradual":
        yield Text(
            "This is what distance alone gives: each market moves most like those nearby, and no line on "
            "the map is better than another. It does not mean that the markets were well integrated."
        )
        groups = max(min(found.summary["best_count"], 4), 2)
        yield Row(
            Link(f"Cut them into {groups} groups anyway", {"groups": groups}),
            Link("See what distance did", {}, "/borders"),
        )


def _selected(view: RegionsView, found: Result) -> Iterator[Block]:
    for row in found.table[found.table.market == view.settings.a].itertuples():
        if row.status != OK:
            yield Finding(f"{row.market} is in no region: {row.status}.")
            continue
        firm = (
            ""
            if pd.isna(row.stability)
            else f", and stays there in {row.stability:.0%} of random redraws of the dates (the bootstrap)"
        )
        yield Finding(f"{row.market} is in {figures.region_labels(found)[row.region]}{firm}.")


def _edges(found: Result) -> Iterator[Block]:
    if found.summary["verdict"] == "beyond distance":
        yield Text(
            "The regions are more than nearness: at the same distance, the correlation of two markets' "
            f"price changes was {number(found.summary['step'])} higher within one. But their number is not "
            "sharp, and a few more or fewer would fit nearly as well."
        )
    yield Text(
        "Each region is named after a typical market. Shared weather makes a region as surely as trade does. "
        f"“Usually” is at least {FIRM:.0%} of the time."
    )


def _members(panel: Panel, found: Result) -> Table:
    rows = []
    for region, label in figures.region_labels(found).items():
        members = found.table[found.table.region == region].sort_values("stability", ascending=False)
        lying = members.market.map(panel.geography.regions).value_counts()
        rows.append(
            {
                "Region": label,
                "Markets": len(members),
                "Mean stability (%)": 100 * members.stability.mean(),
                "Firmest members": listed(members.market.tolist(), 8),
                "Listed under": "; ".join(f"{name} ({n})" for name, n in lying.head(3).items()),
            }
        )
    return Table("Regions", pd.DataFrame(rows).replace("", None).dropna(axis=1, how="all"))


def _split(view: RegionsView) -> tuple[Result | None, dict[str, str], str]:
    """The result, labels for its regions, and a word on which they are.

    Where the prices show no regions, the dataset's own are used.
    """
    found = view.fresh().run(FOUND_REGIONS, resamples=0)
    if view.settings.split == "found" and found.summary["regions"]:
        return view.run(REGIONAL_SPLIT), figures.region_labels(found), "the regions found from prices"
    names = sorted({view.panel.geography.regions.get(market, "") for market in view.panel.markets} - {""})
    if len(names) < 2:
        return None, {}, ""
    return view.run(REGIONAL_SPLIT, split="given"), {n: n for n in names}, "the regions listed with the data"


def merging_sentence(split: Result, panel: Panel) -> str:
    change = split.summary["closeness"]
    if not change:
        return (
            "Whether the regions merged cannot be told: too few of the same markets have prices both early "
            "and late, or those of one region hardly moved together."
        )
    middle = panel.dates.index(change["late_from"])
    early, late = (during(panel, rows) for rows in (slice(0, middle), slice(middle, len(panel.prices))))
    opening = "There is no clear change in how alike the regions moved"
    if change["low"] > 0 or change["high"] < 0:
        opening = f"The regions came to move {'more' if change['low'] > 0 else 'less'} alike"
    return (
        f"{opening}: their closeness, from 0 (apart) to 1 (as one), was {number(change['early'])} "
        f"{early} and {number(change['late'])} {late} (change {number(change['late'] - change['early'])}, "
        f"{interval_words(change['low'], change['high'])})."
    )


def merging(view: RegionsView) -> Iterator[Block]:
    split, labels, which = _split(view)
    if split is None:
        yield from _needs_regions(view)
        return
    yield Finding(merging_sentence(split, view.panel))
    if split.settings["split"] != view.settings.split:
        yield Text("As the prices show no regions, these are the ones listed with the data.")
    yield Controls(*("split",) * bool(view.panel.geography.regions), "window")
    table = split.tables["merging"]
    if table.closeness.notna().any():
        yield Chart(
            f"How closely each of {which} moved with the others",
            figures.closeness(view.panel, table.assign(region=table.region.map(labels))),
            table,
            f"Regions with the same letter in a period moved as one ({AS_ONE} or more). A war or famine that "
            "all shared raises closeness too.",
        )
        yield from _largest_bloc(table, labels, view.panel)
    if split.summary["closeness"]:
        yield Text(
            "The finding compares the same pairs of markets in both halves of the record, while the chart "
            "uses all that each period has. To test a turn that you see in it, narrow the dates."
        )


def _needs_regions(view: RegionsView) -> Iterator[Block]:
    yield Text("This needs regions: set their number, or add a markets file that lists them.")
    yield Controls("groups")
    if view.settings.split == "given":
        yield Link("Use the regions found from prices", {"split": None})


def gaps(view: RegionsView) -> Iterator[Block]:
    split, _, which = _split(view)
    if split is None:
        yield from _needs_regions(view)
        return
    panel, both = view.panel, split.table.dropna(subset=["within", "between"])
    if panel.about.same_unit is False:
        yield Text(panel.about.withheld("The gap within and between regions"))
    elif len(both) < 8:
        yield Text("Too few dates have prices both within one region and across two.")
    else:
        first, last = (
            f"{number(part.within.mean())}% apart within a region and {number(part.between.mean())}% between "
            f"regions {during(panel, slice(part.index[0], part.index[-1] + 1))}"
            for part in (both.head(len(both) // 4), both.tail(len(both) // 4))
        )
        yield Finding(f"Like for like, two markets lay {first}, against {last}.")
        yield Chart(
            f"Gaps within and between {which}",
            figures.within_and_between(panel, split.table),
            split.table,
            "Markets in different regions are also further apart. The Borders page allows for that.",
        )


def shares(view: RegionsView) -> Iterator[Block]:
    split, labels, which = _split(view)
    if split is None:
        yield from _needs_regions(view)
        return
    table, kinds = split.tables["shares"], list(figures.SHARES)
    known = table[table.status == OK]
    if known.empty:
        yield Text(f"No market's movements can be split: {table.status.iloc[0]}.")
        return
    general, regional, local = known[kinds].mean().map("{:.0%}".format)
    yield Finding(
        f"In the average market, {general} of price movements were shared with all regions, {regional} with "
        f"its own region only, and {local} were local."
    )
    by_region = known.groupby("region")[kinds].mean().reindex(labels).dropna()
    chosen = known[known.market == view.settings.a].set_index("market")[kinds]
    few, panel = len(known) <= MOST_BARS, view.panel
    mapped = not few and can_map(panel)
    bars = pd.concat([by_region.rename(labels), chosen.head(0 if few else 1)])
    reading = "Of the variation (variance) in price changes. Recording error counts as local."
    drawn = [Chart(f"Shares in {which}", figures.shares(bars), by_region.reset_index(), reading)]
    if few:
        drawn.append(
            Chart("Each market", figures.shares(known.set_index("market").sort_values("local")), table)
        )
    else:
        yield Controls(*("share",) * mapped, "a")
    if mapped:
        kind = view.settings.share
        figure = figures.share_map(panel, known.set_index("market")[kind], view.settings.a)
        drawn.append(Chart(f"Each market's {kind} share", figure, table, hint="Click a market for its bar."))
    yield Row(*drawn)
    yield Fold("Market by market", [Table("Shares of each market's movements", table)])


def _largest_bloc(merging: pd.DataFrame, labels: dict[str, str], panel: Panel) -> Iterator[Block]:
    last = merging[(merging.start == merging.start.iloc[-1]) & (merging.bloc != "")]
    if last.bloc.duplicated().any():
        bloc = last[last.bloc == last.bloc.mode().iloc[0]]
        names = listed([labels[name] for name in labels if name in set(bloc.region)], 7)
        yield Text(f"In {years(last.iloc[0], panel)}, {names} moved as one.")


PAGE = Page(
    "/regions",
    "Regions",
    "Where were the trading regions?",
    "geography",
    10,
    RegionsPageSettings,
    (
        Section("", overview, "Where were they?", methods=("Ward clustering",)),
        Section("Did they merge?", merging, tab="merging"),
        Section("Where did the gaps lie?", gaps, tab="gaps"),
        Section("General, regional or local?", shares, tab="movements"),
    ),
    rare=("resamples", "seed"),
    inline_seconds=8,
)
