"""Narrowing the observations to one commodity in one unit, and to one price for each market and date."""

from dataclasses import replace

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.panel import Calendar
from engine.reading.grid import Indices, Mask
from engine.reading.layout.column_roles import FACETS
from engine.reading.notation.words import is_summary
from engine.reading.report import Choice, Report, counted, listed
from engine.reading.settings import ALL, NONE, assignments
from engine.reading.values.observations import OTHER, Observations, categorical

BLANK = "(blank)"
_WORDS = {
    "commodity": "commodities",
    "unit": "units",
    "currency": "currencies",
    "price_type": "types of price",
}
_FEW_VALUES = 6
_MOST_VALUES = 30  # an unknown column with more values than this is not a kind of price
_RULES = {
    "mean": "their average",
    "median": "their median",
    "first": "the first in the file",
    "last": "the last in the file",
    "drop": "none of them: leave a gap",
}


def _codes(frame: pd.DataFrame, column: str) -> Indices:
    return frame[column].array.codes


def values_in(frame: pd.DataFrame, column: str) -> list[str]:
    """The labels still in use, in order of appearance."""
    labels = frame[column].array
    return labels.categories[np.bincount(labels.codes, minlength=len(labels.categories)) > 0].tolist()


def choose_facets(observations: Observations, report: Report) -> None:
    """Prices of different goods or in different units are never mixed in a series."""
    for key in assignments(report.settings.keep):
        column = next((c for c in observations.frame if c.casefold() in (OTHER + key.casefold(), key)), None)
        if column is None or not isinstance(observations.frame[column].dtype, pd.CategoricalDtype):
            raise InputError(f"keep: there is no column of labels “{key}”.")
        _narrow(
            observations, column, Choice("keep", f"Which “{key}” do you want?", {}, key=key), True, report
        )
    for facet in FACETS:
        wanted = getattr(report.settings, facet)
        if facet not in observations.frame:
            if wanted:
                raise InputError(f"{facet}: no column or row of {_WORDS[facet]} was found to choose from.")
        elif wanted or len({value.casefold() for value in values_in(observations.frame, facet)}) > 1:
            question = f"There are several {_WORDS[facet]}, which must not be mixed. Which do you want?"
            _narrow(observations, facet, Choice(facet, question, {}), False, report)


def _narrow(observations: Observations, column: str, choice: Choice, may_mix: bool, report: Report) -> None:
    frame = observations.frame
    spellings: dict[str, str] = {}
    texts = [spellings.setdefault(text.casefold(), text or BLANK) for text in frame[column].cat.categories]
    labels = categorical(_codes(frame, column), texts)
    summary = frame.groupby(labels, observed=True)["market"].agg(["size", "nunique"])
    answers = {
        str(value): f"{value} ({counted(size, 'price')}, {counted(markets, 'market')})"
        for value, size, markets in summary.sort_values("size", ascending=False, kind="stable").itertuples()
    }
    one_each = summary["nunique"].sum() == frame["market"].nunique()
    if len(answers) > 1 and (may_mix or one_each):
        answers.setdefault(
            ALL, "all of them, as one kind of price" if may_mix else "all: each market keeps its own"
        )
    choice = replace(choice, answers=answers)
    wanted = report.decide(choice)
    chosen = next((answer for answer in answers if answer.casefold() == wanted.casefold()), None)
    if chosen is None:
        raise report.reject(choice, f"“{wanted}” is not among the prices that are left.")
    name = choice.key or column.replace("_", " ")
    if chosen in summary.index:
        observations.keep(np.asarray(labels == chosen))
        others = len(frame) - len(observations.frame)
        report.note(
            f"Only the {name} “{chosen}” was read"
            + (f", not {counted(others, 'other price')}." if others else ".")
        )
    elif not may_mix:
        report.caution(f"Markets differ in their {name}, so their price levels cannot be compared.")


def check_other_labels(observations: Observations, report: Report) -> None:
    """A label that changes within a market's series may mark a change of good or unit."""
    frame = observations.frame
    answered = {key.casefold() for key in assignments(report.settings.keep)}
    for column in [name for name in frame if name.startswith(OTHER)]:
        key, values = column.removeprefix(OTHER), [value for value in values_in(frame, column) if value]
        if key.casefold() not in answered and 1 < len(values) <= _FEW_VALUES:
            stated = frame.loc[frame[column] != "", ["market", column]].drop_duplicates()
            if stated["market"].duplicated().any():
                report.caution(
                    f"“{key}” changes within a market's series: {listed(values)}. If these are different "
                    f"goods or units, keep one, as in keep={key}={values[0]}."
                )


def leave_out_summaries(observations: Observations, suggested: set[str], report: Report) -> None:
    markets = values_in(observations.frame, "market")
    likely = [name for name in markets if name in suggested or is_summary(name)]
    choice = Choice(
        "leave_out", "Which of these are not markets?", {name: name for name in markets}, several=True
    )
    given = report.settings.leave_out
    names = [name for name in (likely if given is None else given) if name in markets]
    if given is None and len(names) == len(markets):
        names = []
    if unknown := [name for name in given or () if name not in markets and name != NONE]:
        report.caution(f"There is no market {listed(unknown)} to leave out.")
    report.record(choice, names, guessed=given is None)
    if names and len(names) == len(markets):
        raise InputError("leave_out: that would leave out every market.")
    if names:
        observations.keep(~observations.frame["market"].isin(names).to_numpy())
        why = " They look like averages or other summaries." if given is None else ""
        report.note(f"Left out as not being markets: {listed(names)}.{why}")


def _keys(frame: pd.DataFrame) -> Indices:
    period = frame["period"].to_numpy()
    return (period - period.min()) * len(frame["market"].cat.categories) + _codes(frame, "market")


def _repeated(keys: Indices) -> Mask:
    if keys.max() < 20 * len(keys):
        return np.bincount(keys)[keys] > 1
    return pd.Series(keys).duplicated(keep=False).to_numpy()


def _separates(frame: pd.DataFrame, column: str) -> bool:
    """Whether a label tells most of the repeated prices apart."""
    keys = _keys(frame)
    repeated = _repeated(keys)
    if not repeated.any() or len(values_in(frame[repeated], column)) > _MOST_VALUES:
        return False
    labels = pd.DataFrame({"key": keys[repeated], "label": _codes(frame, column)[repeated]})
    return bool((labels.groupby("key")["label"].nunique() > 1).mean() > 0.5)


def settle_repeats(observations: Observations, calendar: Calendar, report: Report) -> None:
    keys = _keys(observations.frame)
    if (keys[1:] > keys[:-1]).all() or not _repeated(keys).any():
        return
    _tell_namesakes_apart(observations, report)
    answered = {key.casefold() for key in assignments(report.settings.keep)}
    for column in [name for name in observations.frame if name.startswith(OTHER) or name == "kind"]:
        key = column.removeprefix(OTHER)
        if key.casefold() not in answered and _separates(observations.frame, column):
            question = (
                f"Markets have several prices for one date, which differ in “{key}”. Which do you want?"
            )
            _narrow(observations, column, Choice("keep", question, {}, key=key), True, report)

    frame = observations.frame
    keys = _keys(frame)
    positions = np.flatnonzero(_repeated(keys))
    groups = frame.iloc[positions].groupby(keys[positions], sort=False)
    differ = (groups["price"].transform("min") < groups["price"].transform("max")).to_numpy()
    rule = "first"
    if differ.any():
        rule = _ask_for_rule(observations, positions[differ], keys, calendar, report)
        dates = counted(len(np.unique(keys[positions[differ]])), "market-date")
        report.note(f"For {dates} with several prices, the one used is {_RULES[rule]}.")
    unused = np.zeros(len(frame), bool)
    unused[positions] = pd.Series(keys[positions]).duplicated(keep="last" if rule == "last" else "first")
    conflicting = np.zeros(len(frame), bool)
    conflicting[positions[differ]] = True
    if rule in ("mean", "median"):
        prices = frame["price"].to_numpy().copy()
        prices[positions[differ]] = groups["price"].transform(rule).to_numpy()[differ]
        observations.frame = frame.assign(price=prices)
    copies = unused & ~conflicting
    observations.put_aside(copies, "it repeats the same price for the same market and date", report)
    if rule in ("mean", "median"):
        observations.keep(~unused[~copies])
    else:
        dropped = conflicting if rule == "drop" else unused
        observations.put_aside(dropped[~copies], "its market has another price for that date", report)


def _ask_for_rule(
    observations: Observations, positions: Indices, keys: Indices, calendar: Calendar, report: Report
) -> str:
    frame = observations.frame
    same = positions[keys[positions] == keys[positions[0]]]
    prices = frame["price"].to_numpy()
    first, second = same[0], same[prices[same] != prices[same[0]]][0]
    across_tables = (frame.iloc[positions].groupby(keys[positions])["table"].nunique() > 1).any()
    # Separate sheets may well hold separate commodities, and nothing in them says so.
    answers = {
        rule: text for rule, text in _RULES.items() if not across_tables or rule not in ("mean", "median")
    }
    sheet = observations.grids[frame["table"].iloc[first]].name
    question = (
        f"“{frame['market'].iloc[first]}” has more than one price for "
        f"{calendar.spoken(frame['period'].iloc[first])}: {observations.quote(first)} and "
        f"{observations.quote(second).removeprefix(sheet + ', ')}. "
        f"Such repeats affect {counted(len(np.unique(keys[positions])), 'market-date')}. Which price is used?"
    )
    choice = Choice("repeats", question, answers)
    rule = report.decide(choice)
    if rule not in answers:
        raise report.reject(choice, "Prices from different sheets or files are never averaged.")
    return rule


def _tell_namesakes_apart(observations: Observations, report: Report) -> None:
    """Two Newports that report on the same dates from different regions or coordinates are two markets."""
    frame = observations.frame
    for column in ("region", "latitude"):
        if column not in frame:
            continue
        keys = _keys(frame)
        stated = _repeated(keys) & (frame[column] != "").to_numpy()
        spread = frame[stated].groupby(keys[stated])[column].transform("nunique")
        names = list(frame.loc[spread.index[spread > 1], "market"].unique())
        if names:
            market = frame["market"].astype(object)
            qualified = market + " (" + frame[column].astype(object) + ")"
            codes, texts = pd.factorize(qualified.where(market.isin(names), market))
            frame["market"] = categorical(codes, list(texts))
            report.note(f"Markets of one name were told apart by their {column}: {listed(names)}.")
