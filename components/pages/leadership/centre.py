"""Every market against the selected one: Ravallion's tests and Pedroni's."""

from collections.abc import Iterator

import pandas as pd

from components.figures.geography import leadership as figures
from components.figures.maps import can_map, unplaced_note
from components.frame.blocks import Block, Caution, Chart, Controls, Finding, Fold, Row, Table, Text
from components.pages.leadership.link import LeadershipView
from components.pages.leadership.phrases import OUTCOME_COLUMNS, commonest, titled
from engine.core.result import OK, Result
from engine.core.wording import count, listed, percent
from engine.methods.cointegration import PEDRONI
from engine.methods.leadership import RAVALLION
from engine.methods.leadership.ravallion import AT_ONCE, IN_TIME, NO_LINK, NOT_ONE, UNCERTAIN
from engine.models.relations.regression import LEVEL

MOST_ROWS = 20
RADIAL_COLUMNS = {
    "market": "Market",
    "verdict": "Verdict",
    "segmented_p_adjusted": "No link: adjusted p",
    "short_run_p": "Fully at once: p",
    "matching_lags_p": "The same, with matching lags: p",
    "weak_short_run_p": "The same, on average: p",
    "long_run_p": "Fully in the long run: p",
    "nobs": "Observations",
    "status": "Status",
}


def _finding(tested: pd.DataFrame, centre: str, period: str) -> str:
    linked = tested[tested.verdict != NO_LINK]
    if linked.empty:
        return f"No market's price was shown to move with {centre}'s, of {len(tested):,} tested."
    who = f"{len(linked):,} of {len(tested):,} markets" if len(tested) > 1 else linked.market.iloc[0]
    typically = "Typically" if len(linked) > 1 else "About"
    text = (
        f"Prices in {who} moved with {centre}'s. {typically} {percent(linked.at_once.median())} of a rise "
        f"there showed in the same {period}"
    )
    lasting = linked.in_time.dropna()
    if lasting.empty:
        return f"{text}; no long-run relation is shown."
    among = f" (in the {len(lasting):,} with a long-run relation)" if len(lasting) < len(linked) else ""
    return f"{text}, and {percent(lasting.median())} in the long run{among}."


def _kinds(tested: pd.DataFrame) -> str:
    words = {
        AT_ONCE: "Followed fully and at once",
        IN_TIME: "Followed fully, in time",
        NOT_ONE: "Followed, but not one to one",
        UNCERTAIN: "Linked, with too little evidence on the long run",
        NO_LINK: "No link found",
    }
    groups = {label: tested.market[tested.verdict == verdict].tolist() for verdict, label in words.items()}
    return " ".join(f"{label}: {listed(markets, 4)}." for label, markets in groups.items() if markets)


def _pooled(result: Result, centre: str) -> Iterator[Block]:
    tests = result.table
    if (tests.status != OK).any():
        yield Text(f"Pedroni's pooled test {commonest(tests.status)}.")
        return
    found, markets = int((tests.p <= LEVEL).sum()), count(result.summary["members"], "market")
    if found == len(tests):
        yield Text(
            f"All seven of Pedroni's tests find that at least some of the {markets} were cointegrated with "
            f"{centre}."
        )
    elif found:
        yield Caution(
            f"Pedroni's tests disagree: {found} of the seven find that some of the {markets} were "
            f"cointegrated with {centre}."
        )
    else:
        yield Text(
            f"None of Pedroni's seven tests finds the {markets} cointegrated with {centre}, which does not "
            "prove that they were not."
        )
    names = (
        tests.test.str.replace("_", " ").str.capitalize().str.replace("pp", "PP").str.replace("adf", "ADF")
    )
    table = Table("Panel cointegration", titled(tests.assign(test=names), OUTCOME_COLUMNS), result.notes[-1])
    yield Fold("Pedroni's tests", [table])


def centre(view: LeadershipView) -> Iterator[Block]:
    table = (yield from view.under(Controls("a"), RAVALLION)).table
    panel, name = view.panel, str(view.settings.a)
    tested = table[table.status == OK]
    if tested.empty:
        yield Finding(f"No market could be compared with {name}: {commonest(table.status)}.")
        yield Controls("a")
        return
    yield Finding(_finding(tested, name, panel.calendar.period_name))
    yield Controls("a")
    yield Text(
        f"{_kinds(tested)} Ravallion's tests take {name} to be the centre and do not prove it: a harvest "
        "that two markets shared also counts as following."
    )
    shown = tested.nlargest(MOST_ROWS, "at_once")
    reading = "Lines are 95% intervals for the long run. " * bool(shown.in_time_low.notna().any())
    reading += "A market with no long-run relation has no blue dot." * bool(shown.in_time.isna().any())
    if len(shown) < len(tested):
        reading += f" The {MOST_ROWS} of {len(tested):,} markets that followed most at once."
    pictures = [
        Chart(f"How much of a rise in {name} was passed on", figures.pass_through(shown), table, reading)
    ]
    if can_map(panel):
        figure, hint = figures.following_map(panel, table, name), "Click a market to make it the centre."
        pictures.append(Chart(f"Who followed {name}", figure, table, unplaced_note(panel), hint))
    yield Row(*pictures)
    reading = "A small p speaks against the statement at the head of its column."
    yield Fold(
        "Ravallion's tests", [Table(f"Each market against {name}", titled(table, RADIAL_COLUMNS), reading)]
    )
    if len(tested) > 1:
        yield from _pooled(view.run(PEDRONI), name)
