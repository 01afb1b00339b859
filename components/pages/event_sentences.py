"""What an event study allows one to say, on Events and on the Answer."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from engine.core.result import OK, Result
from engine.core.wording import count, listed, number
from engine.methods.events.choices import OUTCOMES
from engine.wording.sentences import interval_words


def per_cent(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(**100 * np.expm1(table[["effect", "low", "high"]].astype(float)))


def is_clear(row: Any) -> bool:
    return bool(row.low > 0 or row.high < 0)


def is_measured(result: Result) -> bool:
    return bool(result.tables["checks"].status.iloc[0] == OK)


def _measure(result: Result) -> str:
    return next(words for name, words in OUTCOMES.items() if name == result.settings["measure"])


def _connection(result: Result) -> str:
    return f"connection (“{name}”)" if (name := result.summary["connection"]) else "connection"


def size_words(row: Any) -> str:
    low, high = sorted(np.abs([row.low, row.high]))
    return (
        f"{number(abs(row.effect))}% {'higher' if row.effect > 0 else 'lower'} ({interval_words(low, high)}%)"
    )


def _grade(result: Result) -> str:
    verdict = result.tables["verdict"].iloc[0]
    return (
        f"Fragile: it rests on {verdict.rests_on}."
        if verdict.strength == "fragile"
        else "Firm: no other design contradicts it."
    )


def measures_sentence(results: Sequence[Result]) -> str:
    """For the Answer, from a study of each measure."""
    clauses, unclear = [], []
    for result in results:
        after = per_cent(result.tables["verdict"]).iloc[0]
        if is_clear(after):
            clauses.append(
                f"{_measure(result)} was "
                f"{size_words(after)}{', a fragile result' * (after.strength == 'fragile')}"
            )
        else:
            unclear.append(_measure(result))
    clauses += [f"{listed(unclear)} showed no clear change"] * bool(unclear)
    return f"After {_connection(results[0])}, against pairs not yet connected, {'; '.join(clauses)}."


def event_sentence(result: Result) -> str:
    after, measure = per_cent(result.tables["verdict"]).iloc[0], _measure(result)
    if after.status != OK:
        return f"The effect on {measure} cannot be measured: {after.status}."
    years = result.table.years_since.max()
    when = f"In the year of {_connection(result)}"
    when += f" and the {count(years, 'year')} after" if years else ""
    others = (
        "towns with no line nearby" if after.design in ("unexposed", "both") else "pairs not yet connected"
    )
    trends = ", allowing for each town's own earlier trend" * (after.design in ("trends", "both"))
    if is_clear(after):
        return (
            f"{when}, {measure} was {size_words(after)} than {others} would suggest{trends}. {_grade(result)}"
        )
    limits = f"{number(after.effect)}%, {interval_words(after.low, after.high)}%"
    return f"{when}, {measure} showed no clear change against {others}{trends} ({limits}). {_grade(result)}"


def spillover_sentence(result: Result) -> str:
    near = per_cent(result.tables["spillover"]).iloc[0]
    if near.status != OK:
        return f"Whether lines also served nearby towns cannot be told: {near.status}."
    if not is_clear(near):
        return "Unconnected towns showed no clear change when a line came near them."
    return (
        f"Between two unconnected towns, {_measure(result)} was {size_words(near)} once each had {near.near}"
        + (": lines also served their neighbours." if result.summary["spills"] else ".")
    )
