"""What Data health found, and what each kind of warning means."""

from collections.abc import Iterator

import pandas as pd

from components.figures.records import health as figures
from components.figures.records.health import KINDS
from components.frame.blocks import Beside, Block, Caution, Chart, Finding, Fold, Link, Row, Table, Text
from components.pages.health.choices import HealthView
from components.pages.health.correcting import inspection, with_corrections
from engine.core.result import OK, Result
from engine.core.wording import count, listed, percent
from engine.methods.health import HEALTH
from engine.panel import Edit, Panel

MARKETS_DRAWN = 25
MOST_AT_ONCE = 60  # corrections added by one button: more would make the link too long for some servers


def _timeline(warnings: pd.DataFrame, panel: Panel) -> Chart:
    copies = warnings[warnings["other"] != ""]
    rows = pd.concat([warnings, copies.assign(market=copies["other"])]).sort_index(kind="stable")
    markets = rows["market"].unique().tolist()
    shown = markets[:MARKETS_DRAWN]
    some = f"The {len(shown)} gravest of {len(markets)} markets with warnings." if markets != shown else ""
    hint = "Click a mark to see its prices."
    return Chart(
        "Where and when the warnings fall", figures.timeline(rows, shown, panel), warnings, some, hint
    )


def overview(view: HealthView) -> Iterator[Block]:
    result, panel = view.run(HEALTH), view.panel
    counts, markets = result.summary["counts"], result.tables["markets"]
    found = [count(counts[check], kind.one, kind.several) for check, kind in KINDS.items() if counts[check]]
    flagged, total = result.summary["markets_with_warnings"], len(panel.markets)
    if not panel.nobs:
        yield Finding("There are no prices to check in this period.")
        return
    if found:
        among = count(total, panel.about.columns[:-1])
        where = f"{flagged:,} of {among} {'deserves' if flagged == 1 else 'deserve'}"
        yield Finding(
            f"{where if flagged else 'These prices deserve'} a second look. We found {listed(found, 6)}."
        )
    else:
        yield Finding(
            f"Nothing suspicious was found in {count(panel.nobs, 'price')}: no slips, level jumps, copies, "
            "filled-in stretches or long unchanged runs."
        )
    if (share := result.summary["unchanged_share"]) >= 0.25:
        period = panel.calendar.period_name
        yield Caution(
            f"{percent(share)} of changes from one {period} to the next are exactly zero, so markets may "
            "seem slow to respond. See whether your result holds at a lower frequency."
        )
    if result.summary["blocks"]:
        yield Caution(result.summary["blocks"])
    chooser, chart, detail = inspection(view, result)
    if found:
        yield Beside(_timeline(result.table, panel), chooser, chart, *detail)
        yield Text("A warning is a reason to check the source, not proof of an error.")
    else:
        yield Beside(chart, chooser, *detail)
    if thin := markets.loc[markets["status"] != OK, "market"].tolist():
        yield Text(f"{listed(thin, 4)}: too few prices to compare with other markets for jumps and outliers.")


def _readable(warnings: pd.DataFrame) -> pd.DataFrame:
    names = {"market": "Market", "start": "From", "end": "To", "message": "Warning"}
    return warnings[list(names)].rename(columns=names)


def _set_all_aside(view: HealthView, outliers: pd.DataFrame) -> Iterator[Block]:
    good = view.dataset.about.commodity if view.dataset.goods else ""
    single = outliers[outliers["market"] != ""]
    edits = [
        Edit(row.market, row.start, row.end, None, "flagged outlier", good) for row in single.itertuples()
    ]
    if 1 < len(edits) <= MOST_AT_ONCE:
        yield Row(Link(f"Set these {len(edits)} prices aside", with_corrections(view, add=edits)))


def _left_out(result: Result) -> Iterator[Block]:
    counts = result.summary["left_out"]
    always = [
        count(counts[kind], f"{word} price")
        for kind, word in (("doubted", "doubted"), ("filled", "filled-in"))
        if counts[kind]
    ]
    said = [f"The Answer and Compare leave out {listed(always)}."] * bool(always)
    if counts["repeated"]:
        said.append(f"Their speed and pull leave out {count(counts['repeated'], 'price')} carried forward.")
    if said:
        names = {
            "market": "Market",
            "date": "Date",
            "reason": "Why",
            "size": "Times the expected price",
            "left_out_of": "Left out of",
        }
        yield Text(" ".join([*said, "The papers' own methods use every price that you do not set aside."]))
        yield Fold(
            "Each price left out", [Table("Prices left out", result.tables["doubted"].rename(columns=names))]
        )


def each_kind(view: HealthView) -> Iterator[Block]:
    result = view.fresh().run(HEALTH)  # its job, warnings and method stand in the first section
    yield from _left_out(result)
    for check, kind in KINDS.items():
        warnings, total = result.table[result.table["check"] == check], result.summary["counts"][check]
        if total:
            title = count(total, kind.one, kind.several)
            remedy = _set_all_aside(view, warnings) if check == "outlier" else ()
            yield Fold(
                title, [Text(kind.matters), *remedy, Table(kind.several.capitalize(), _readable(warnings))]
            )
    yield Text("Errors no larger than a market's ordinary price movements cannot be seen.")
