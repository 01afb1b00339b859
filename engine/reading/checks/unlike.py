"""Whether prices that an answer would join, or set side by side as markets, are of different things.

Such an answer is not offered. Typed as a setting it is obeyed, with a caution.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.places import known_places
from engine.reading.grid import Indices
from engine.reading.notation import goods, words
from engine.reading.read_settings import assignments
from engine.reading.report import Choice, Report, counted, listed
from engine.reading.values.observations import Observations

_FEWEST_DATES = 6
_SAMPLED = 50_000
_REMARKS = 3_000
_MOST_TABLES = 30


def names_good_or_measure(text: str) -> bool:
    """`oats` or `per load`, but not `oats dear` or `as per Clark`."""
    measure = all(word in ("in", "of") or words.is_unit(word) for word in words.fold(text).split())
    return (measure and len(text.split()) > 1 and words.is_unit(text)) or (
        bool(goods.staples_in([text])) and goods.is_qualifier(text)
    )


def check_remarks(observations: Observations, report: Report) -> None:
    """A remark beside a few prices may say that they are of another good, or for another measure."""
    for number, table in enumerate(report.tables[:_MOST_TABLES]):
        for key, column in list(table.unused_labels.items())[:_MOST_TABLES]:
            texts = table.grid.texts(table.body[:_REMARKS], column)
            marks = [text for text in set(texts) if len(text) > 2 and names_good_or_measure(text)]
            if not marks or texts.count("") < len(texts) / 2 or key in assignments(report.settings.keep):
                continue
            frame = observations.frame
            marked = (frame["table"] == number).to_numpy(copy=True)
            rows = frame["row"].to_numpy(np.int64)[marked]
            marked[marked] = np.isin(table.grid.texts(rows, column), marks)
            if not marked.any() or marked.all():
                continue
            answers = {
                "leave-out": f"no: leave out {counted(marked.sum(), 'price')}",
                "yes": "yes: the remarks change nothing",
            }
            question = (
                f"“{key}” says {listed(sorted(marks), 4)} beside some prices. Are these of the same good, "
                "in the same measure, as the others?"
            )
            if report.decide(Choice("confirm", question, answers, key="remarks")) != "yes":
                observations.put_aside(marked, "a remark names another good or measure", report, True)


def named_unlike(labels: Sequence[str]) -> bool:
    """Whether the labels name several goods, grades or measures."""
    stated = [label for label in labels if any(map(str.isalpha, label))]
    measures = sum(
        words.is_unit(label) or words.is_coin(label) or "silver" in label.lower() for label in stated
    )
    kinds = sum(goods.is_commodity(label) or goods.is_qualifier(label) for label in stated)
    return max(measures, kinds) > max(1, len(stated) / 2) or (
        len(stated) <= 2 and any(map(names_good_or_measure, stated))
    )


def priced_unlike(frame: pd.DataFrame, labels: pd.Categorical) -> bool:
    """Whether one label is usually much dearer than another in the same market on the same date."""
    some = frame.assign(label=labels.codes, log=np.log(frame["price"])).iloc[:_SAMPLED]
    dates = some.groupby(["market", "year", "month", "day"], observed=True)
    shared = dates["label"].transform("nunique") > 1
    gaps = (some["log"] - dates["log"].transform("mean"))[shared].groupby(some["label"][shared])
    usual = gaps.median()[gaps.size() >= _FEWEST_DATES]
    return bool(usual.max() - usual.min() > np.log(1.15))


def are_places(frame: pd.DataFrame, labels: pd.Categorical) -> bool:
    """The districts of provinces: each lies in one only, and the gazetteer knows most."""
    markets = frame["market"].groupby(labels, observed=True).nunique()
    names = list(map(str, markets.index))
    return bool((markets == 1).all()) and 2 * len(known_places(names)) > len(names)


def repeats_unlike(prices: np.ndarray, keys: Indices) -> bool:
    """Two quotations of one thing are close, and either may be the higher."""
    ends = pd.Series(np.log(prices)).groupby(keys).agg(["first", "last"])
    gaps = ends["first"] - ends["last"]
    one_sided = abs(np.sign(gaps).mean()) >= 0.8
    return len(gaps) >= _FEWEST_DATES and bool(gaps.abs().median() > np.log(1.1 if one_sided else 1.3))
