"""Several prices for one market and date. They are a symptom: look for what tells them apart first."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from engine.panel import Calendar
from engine.reading.checks.selection import APART, narrow, qualify_markets, spelled_alike
from engine.reading.checks.unlike import repeats_unlike
from engine.reading.grid import Indices, Mask, column_letters
from engine.reading.layout.column_roles import DATE_ROLES
from engine.reading.notation.words import split_measure
from engine.reading.read_settings import ALL, assignments
from engine.reading.report import Choice, Report, counted, listed
from engine.reading.values.observations import OTHER, Observations
from engine.reading.values.prices import choose_of_range
from engine.reading.values.unused_labels import ORDER, add_unused_label, unused_labels

_FULLEST = "fullest"
_MOST_VALUES = 30  # an unknown column with more values than this is not a kind of price
_RULES = {
    "mean": "their average",
    "median": "their median",
    "first": "the first in the file",
    "last": "the last in the file",
    "drop": "none of them: leave a gap",
}


def _keys(frame: pd.DataFrame) -> Indices:
    period = frame["period"].to_numpy()
    return (period - period.min()) * len(frame["market"].cat.categories) + frame["market"].array.codes


def _repeated(keys: Indices) -> Mask:
    if keys.max() < 20 * len(keys):
        return np.bincount(keys)[keys] > 1
    return pd.Series(keys).duplicated(keep=False).to_numpy()


def _separates(frame: pd.DataFrame, labels: Indices, recurring: bool = False) -> bool:
    """Whether a label tells most of the repeated prices apart."""
    keys = _keys(frame)
    repeated = _repeated(keys)
    kinds = len(np.unique(labels[repeated]))
    if not repeated.any() or kinds > (min(_MOST_VALUES, repeated.sum() / 2) if recurring else _MOST_VALUES):
        return False
    return bool((pd.Series(labels[repeated]).groupby(keys[repeated]).nunique() > 1).mean() > 0.5)


def settle_repeats(observations: Observations, calendar: Calendar, report: Report) -> None:
    keys = _keys(observations.frame)
    if (keys[1:] > keys[:-1]).all() or not _repeated(keys).any():
        return
    _tell_namesakes_apart(observations, report)
    _prefer_one_unit(observations, report)
    _settle_ranges(observations, report)
    answered = {key.casefold() for key in assignments(report.settings.keep)}
    if report.settings.repeats is None or report.settings.same_name:
        _settle_columns_of_one_name(observations, report)
    for column, recurring in _labels_to_try(observations, report):
        frame, key = observations.frame, column.removeprefix(OTHER)
        if key.casefold() not in answered and _separates(frame, frame[column].array.codes, recurring):
            question = (
                f"Markets have several prices for one date, which differ in “{key}”. Which do you want?"
            )
            narrow(observations, column, Choice("keep", question, {}, key=key), report)
    _apply_rule(observations, calendar, report)


def _prefer_one_unit(observations: Observations, report: Report) -> None:
    """Where each price keeps its own unit, two for one date must not be averaged."""
    for facet in filter(report.settings.converts, ("currency", "unit")):
        for attempt in range(_MOST_VALUES if facet in observations.frame else 0):
            labels = pd.Series(spelled_alike(observations.frame, facet))
            keys = _keys(observations.frame)
            clash = labels.groupby(keys).transform("nunique").to_numpy() > 1
            if not clash.any():
                break
            names = list(map(str, labels[clash].unique()))
            question = f"Some prices are given twice, in {listed(names)}. Which is used on those dates?"
            key = facet + f" {attempt + 1}" * bool(attempt)
            choice = Choice("confirm", question, {name: name for name in names}, key=key)
            if (answer := report.decide(choice)) not in names:
                raise report.reject(choice, f"“{answer}” is not among them.")
            preferred = (labels == answer).to_numpy()
            lesser = np.isin(keys, keys[preferred]) & ~preferred
            observations.put_aside(lesser, f"its date has a price in {answer} too", report, True)


def _settle_ranges(observations: Observations, report: Report) -> None:
    """A row for the lowest price and one for the highest, as columns of them are read."""
    frame = observations.frame
    for column in [name for name in frame if name.startswith(OTHER)]:
        parts = [split_measure(text)[0] for text in frame[column].cat.categories[:4]]
        if sorted(map(str, parts)) == ["max", "min"] and column[len(OTHER) :] not in assignments(
            report.settings.keep
        ):
            keys, chosen = _keys(frame), choose_of_range(report)
            if not _repeated(2 * keys + frame[column].array.codes).any():
                price = frame["price"].groupby(keys).transform("mean" if chosen == "midpoint" else chosen)
                observations.frame = frame.assign(price=price).drop(columns=column)
                observations.keep(~pd.Series(keys).duplicated().to_numpy())
                return


def _labels_to_try(observations: Observations, report: Report) -> Iterator[tuple[str, bool]]:
    """The labels that were read, then the rows and columns that were not."""
    for name in list(observations.frame):
        if name.startswith(OTHER) or name == "kind":
            yield name, False
    if report.settings.repeats is None:
        for key in unused_labels(observations, report):
            if OTHER + key not in observations.frame and _repeated(_keys(observations.frame)).any():
                add_unused_label(observations, key, report)
                yield OTHER + key, True
                observations.frame = observations.frame.drop(columns=OTHER + key)


def _settle_columns_of_one_name(observations: Observations, report: Report) -> None:
    """Amsterdam twice in one row of headings, from two archives or for two kinds of rye."""
    frame = observations.frame
    keys = _keys(frame)
    among = frame[_repeated(keys)]
    side_by_side = among[among.duplicated(["table", "row", "market", "period"], keep=False)]
    prices = side_by_side.groupby(["table", "row", "market", "period"], observed=True)["price"]
    across = {role for table in side_by_side["table"].unique() for role in report.tables[table].rows.values()}
    if not (prices.nunique() > 1).any() or "market" not in across or across & set(DATE_ROLES):
        return
    labels = [name for name in frame if name.startswith(OTHER)]
    markets = frame["market"].nunique()
    if not report.settings.same_name and any(
        _separates(frame, frame[name].array.codes)
        and (frame.groupby(name, observed=True)["market"].nunique() == markets).all()
        for name in labels
    ):
        return  # a label that every market has is the better question
    names = list(side_by_side["market"].unique())
    unlike = repeats_unlike(side_by_side["price"].to_numpy(), _keys(side_by_side))
    widths = frame.groupby(["market", "table"], observed=True)["column"].nunique()
    if unlike and not report.settings.same_name and widths.nunique() == 1 and OTHER + ORDER not in frame:
        add_unused_label(observations, ORDER, report)
        question = (
            f"{listed(names)} each head {widths.iloc[0]} columns, whose prices differ as those of different "
            "goods or measures would. Which of them do you want, counting from the left?"
        )
        narrow(observations, OTHER + ORDER, Choice("keep", question, {}, key=ORDER), report)
    series = frame.groupby(["market", "table", "column"], observed=True)["price"].transform("size")
    rank = series.to_numpy() * 100_000.0 - frame["column"].to_numpy() - frame["table"].to_numpy() / 10_000
    lesser = frame["market"].isin(names).to_numpy() & (
        rank < pd.Series(rank).groupby(frame["market"].array.codes).transform("max")
    )
    lesser = np.asarray(lesser)
    answers = {
        APART: f"each is its own series, named by its headings: keeps all {counted(len(frame), 'price')}",
        _FULLEST: f"only the fullest column of each name: loses {counted(lesser.sum(), 'price')}, no market",
        ALL: "they are the same series: join them, by a rule for the dates on which they differ",
    }
    question = f"Several columns have the same name and different prices: {listed(names)}. What are they?"
    if unlike and report.settings.same_name != ALL:
        del answers[ALL]
    answer = report.decide(Choice("same_name", question, answers))
    if unlike:
        report.caution(
            f"The columns named {listed(names)} differ in price as different goods or measures would. "
            "Make sure that all the series that were read are of one good."
        )
    if answer == _FULLEST:
        observations.keep(~lesser)
        report.note(f"Of the columns named {listed(names)}, only the fullest of each name was read.")
    elif answer == APART:
        qualify_markets(observations, names, _column_names(frame, labels))
        report.caution(f"The series of {listed(names)} count as separate markets, though they share a place.")


def _column_names(frame: pd.DataFrame, labels: list[str]) -> pd.Series:
    """For each price, the headings in which its column differs from its namesakes, or else its letter."""
    where = ["market", "table", "column"]
    columns = frame.drop_duplicates(where)[[*where, *labels]].astype(
        dict.fromkeys(["market", *labels], object)
    )
    columns["name"] = ""
    for _, group in columns.groupby("market"):
        telling = [label for label in labels if group[label].nunique() > 1]
        texts = pd.Series(
            [", ".join(filter(None, row))[:120] for row in group[telling].to_numpy()], group.index
        )
        letters = group["column"].map(lambda column: f"column {column_letters(column)}")
        columns.loc[group.index, "name"] = texts.where(~texts.duplicated(keep=False), letters)
    return frame[where].astype({"market": object}).merge(columns[[*where, "name"]], "left", where)["name"]


def _apply_rule(observations: Observations, calendar: Calendar, report: Report) -> None:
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
    observations.put_aside(copies, "it repeats the same price for the same market and date", report, True)
    if rule in ("mean", "median"):
        observations.keep(~unused[~copies])
    else:
        dropped = conflicting if rule == "drop" else unused
        observations.put_aside(dropped[~copies], "its market has another price for that date", report, True)


def _ask_for_rule(
    observations: Observations, positions: Indices, keys: Indices, calendar: Calendar, report: Report
) -> str:
    frame = observations.frame
    same = positions[keys[positions] == keys[positions[0]]]
    prices = frame["price"].to_numpy()
    first, second = same[0], same[prices[same] != prices[same[0]]][0]
    across_tables = (frame.iloc[positions].groupby(keys[positions])["table"].nunique() > 1).any()
    # Separate sheets may well hold separate commodities, and nothing in them says so.
    dates = len(np.unique(keys[positions]))
    merged = f"{len(positions):,} prices become {dates:,}"
    effects = {"mean": merged, "median": merged, "drop": f"loses all {len(positions):,}"}
    one_kept = f"keeps {dates:,}, loses {len(positions) - dates:,}"
    unlike = repeats_unlike(prices[positions], keys[positions])
    may_average = not across_tables and (not unlike or report.settings.repeats in ("mean", "median"))
    answers = {
        rule: f"{text} ({effects.get(rule, one_kept)})"
        for rule, text in _RULES.items()
        if may_average or rule not in ("mean", "median")
    }
    extremes = pd.Series(prices[positions]).groupby(keys[positions]).agg(["min", "max"])
    apart = extremes["max"] / extremes["min"] - 1
    warning = (
        " That is much for one good in one market: is a column of goods or units missing?" if unlike else ""
    )
    sheet = observations.grids[frame["table"].iloc[first]].name
    question = (
        f"“{frame['market'].iloc[first]}” has more than one price for "
        f"{calendar.spoken(frame['period'].iloc[first])}: {observations.quote(first)} and "
        f"{observations.quote(second).removeprefix(sheet + ', ')}. "
        f"Such repeats affect {counted(dates, 'market-date')}, and no row or column tells them apart. They "
        f"typically differ by {apart.median():.0%}, and at most by {apart.max():.0%}."
        f"{warning} Which price is used?"
    )
    choice = Choice("repeats", question, answers)
    rule = report.decide(choice)
    if rule not in answers:
        raise report.reject(choice, "Prices from different sheets or files are never averaged.")
    if unlike and rule != "drop":
        report.caution(
            f"Repeated prices typically differ by {apart.median():.0%}, as different goods or measures "
            "would. If they are, the series mix them: add a column that tells them apart."
        )
    return rule


def _tell_namesakes_apart(observations: Observations, report: Report) -> None:
    """Two Newports that report on the same dates from different regions or coordinates are two markets."""
    for column in ("region", "latitude"):
        frame = observations.frame
        if column not in frame:
            continue
        keys = _keys(frame)
        stated = _repeated(keys) & (frame[column] != "").to_numpy()
        spread = frame[stated].groupby(keys[stated])[column].transform("nunique")
        names = list(frame.loc[spread.index[spread > 1], "market"].unique())
        if names:
            qualify_markets(observations, names, frame[column].astype(object))
            report.note(f"Markets of one name were told apart by their {column}: {listed(names)}.")
