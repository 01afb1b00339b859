"""The `answer-checks` analysis: do the verdicts hold without a region, a market or doubtful prices?"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.cleaning.record import record_of
from engine.core.analysis import Analysis
from engine.core.progress import report
from engine.core.result import Result
from engine.core.wording import count, listed
from engine.methods.answer.verdicts import AnswerSettings
from engine.models.findings import find, finding_seconds
from engine.panel import Panel

FEW_MARKETS = 20  # up to here each is left out, even if there are regions
MOST_TURNS = 60
DOUBTED = "the prices that Data health doubts"
_SUBJECTS = {
    "gaps": "the size of gaps",
    "pull": "pull",
    "speed": "speed",
    "speed_change": "a change of speed",
}


def _omissions(panel: Panel) -> list[tuple[str, str, set[str]]]:
    """Kind, name and markets of each set to leave out, where at least two markets would remain."""
    regions: dict[str, set[str]] = {}
    for market in panel.markets:
        if region := panel.geography.regions.get(market):
            regions.setdefault(region, set()).add(market)
    found = (
        [("region", name, regions[name]) for name in sorted(regions)]
        if 1 < len(regions) <= MOST_TURNS
        else []
    )
    if len(panel.markets) <= (FEW_MARKETS if found else MOST_TURNS):
        found += [("market", market, {market}) for market in panel.markets]
    elif not found:  # one market among so many decides nothing
        steps = np.nansum(np.diff(panel.logs, axis=0) ** 2, axis=0)
        tenths = np.array_split(np.array(panel.markets)[np.argsort(-steps, kind="stable")], 10)
        found = [
            ("tenth", f"tenth {n} of the markets, by volatility", set(part))
            for n, part in enumerate(tenths, 1)
        ]
    return [omission for omission in found if len(panel.markets) - len(omission[2]) >= 2]


def _variants(panel: Panel) -> Iterator[tuple[str, str, Panel]]:
    yield "nothing", "nothing", panel
    if (doubted := record_of(panel).doubted).any():
        yield "prices", DOUBTED, replace(panel, prices=np.where(doubted, np.nan, panel.prices), goods={})
    omissions = _omissions(panel)
    for done, (kind, name, markets) in enumerate(omissions):
        report(done / len(omissions), "Answering again without each region or market")
        yield kind, name, panel.select([market for market in panel.markets if market not in markets])


def checks(panel: Panel, settings: AnswerSettings) -> Result:
    table = pd.DataFrame(
        [
            (kind, name, panel.nobs - rest.nobs, *row)
            for kind, name, rest in _variants(panel)
            for row in find(rest).rows()
        ],
        columns=["kind", "left_out", "prices", "question", "verdict", "estimate", "low", "high"],
    )
    verdicts = table[table.kind == "nothing"].set_index("question").verdict
    table["changed"] = table.verdict != table.question.map(verdicts)
    sentence = _sentence(table, verdicts)
    return Result({"checks": table}, panel.nobs, (sentence,), (), {"sentence": sentence})


def _sentence(table: pd.DataFrame, verdicts: pd.Series) -> str:
    kinds = table.drop_duplicates(["kind", "left_out"]).set_index("kind").prices
    tried = [
        f"any one {kind}" + " of the markets" * (kind == "tenth")
        for kind in ("region", "market", "tenth")
        if kind in kinds
    ]
    if "prices" in kinds:
        tried.append(f"the {count(int(kinds['prices']), 'price')} that Data health doubts")
    trusted = "" if "prices" in kinds else " Data health doubts no single price."
    if not tried:
        return f"With two markets, neither can be left out.{trusted}"
    without = listed(tried, joiner="or")
    if not table.changed.any():
        return f"No verdict changes without {without}.{trusted}"
    changes = [
        f"The verdict on {_SUBJECTS[str(question)]} turns from “{verdicts[question]}” to “{verdict}” without "
        + listed([f"“{name}”" if " and " in name else name for name in sorted(rows.left_out)], 4, "or")
        + "."
        for (question, verdict), rows in table[table.changed].groupby(["question", "verdict"])
    ]
    steady = " The other verdicts hold throughout." if table[table.changed].question.nunique() < 4 else ""
    return " ".join(changes) + steady + trusted


ANSWER_CHECKS = Analysis(
    "answer-checks",
    "What would change the answer",
    AnswerSettings,
    checks,
    "The answer is computed afresh without each region, without each market where there are few, and without "
    "the prices that the checks of data health doubt.",
    (),
    lambda panel, _: (len(_omissions(panel)) + 2) * (0.03 + finding_seconds(panel)),
)
