"""Narrowing the observations to one commodity in one unit, and to one price for each market and date."""

from dataclasses import replace

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.reading.checks.unlike import are_places, named_unlike, priced_unlike
from engine.reading.layout.column_roles import FACETS
from engine.reading.notation.goods import commodities_in, staples_in
from engine.reading.notation.label_text import parse_label
from engine.reading.notation.words import is_summary, is_unit, says_source
from engine.reading.read_settings import ALL, CONVERT, NONE, assignments
from engine.reading.report import Choice, Report, counted, listed
from engine.reading.values.observations import OTHER, Observations, categorical, values_in
from engine.reading.values.unused_labels import ORDER, add_unused_label, unused_labels

BLANK = "(blank)"
_WORDS = {
    "commodity": "commodities",
    "unit": "units",
    "currency": "currencies",
    "price_type": "types of price",
}
_FEW_VALUES = 6
_SAMPLED = 50_000
APART = "apart"


def spelled_alike(frame: pd.DataFrame, column: str) -> pd.Categorical:
    """A column's labels, without regard to capitals."""
    spellings: dict[str, str] = {}
    texts = [spellings.setdefault(text.casefold(), text or BLANK) for text in frame[column].cat.categories]
    return categorical(frame[column].array.codes, texts)


def keep_labels(observations: Observations, report: Report, where_present: bool = False) -> None:
    """Apply the setting `keep`. Among several goods, it applies to those that have the label."""
    for key, wanted in assignments(report.settings.keep).items():
        for unused in [*unused_labels(observations, report), ORDER]:
            if unused.casefold() == key.casefold() and OTHER + unused not in observations.frame:
                add_unused_label(observations, unused, report)
        frame = observations.frame
        roles = [label.role for table in report.tables for label in table.labels if label.key == key]
        column = next(
            (c for c in frame if c.casefold() in (OTHER + key.casefold(), key)), str(next(iter(roles), ""))
        )
        if column not in frame or not isinstance(frame[column].dtype, pd.CategoricalDtype):
            raise InputError(f"keep: there is no column of labels “{key}”.")
        present = {(value or BLANK).casefold() for value in values_in(frame, column)}
        if not where_present or wanted.casefold() in present or (wanted in (ALL, APART) and len(present) > 1):
            narrow(observations, column, Choice("keep", f"Which “{key}” do you want?", {}, key=key), report)


def choose_facets(observations: Observations, report: Report) -> None:
    """Prices of different goods or in different units are never mixed in a series."""
    for facet in FACETS:
        narrow_facet(observations, facet, report)


def narrow_facet(observations: Observations, facet: str, report: Report) -> None:
    frame, settings = observations.frame, report.settings
    wanted = getattr(settings, facet)
    if settings.converts(facet):
        return
    if facet not in frame:
        if wanted and wanted != ALL:
            raise InputError(f"{facet}: no column or row of {_WORDS[facet]} was found to choose from.")
        return
    several = len({value.casefold() for value in values_in(frame, facet)}) > 1
    if several or (wanted and wanted != ALL):
        question = f"There are several {_WORDS[facet]}, which must not be mixed. Which do you want?"
        own_units = facet in ("unit", "currency") and (settings.same_unit is not None or settings.unit == ALL)
        sources = {label.source for table in report.tables for label in table.labels if label.role == facet}
        own_units |= facet == "unit" and not any(
            name.startswith(("row", "column")) for name in sources or ["row"]
        )
        narrow(observations, facet, Choice(facet, question, {}), report, ALL if own_units else None)


def narrow(
    observations: Observations, column: str, choice: Choice, report: Report, guess: str | None = None
) -> None:
    """Keep the prices with one label. Each answer says what it keeps and what it loses."""
    frame, labels = observations.frame, spelled_alike(observations.frame, column)
    summary = frame.groupby(labels, observed=True)["market"].agg(["size", "nunique"])
    markets = frame["market"].nunique()
    answers = {}
    for value, size, kept in summary.sort_values("size", ascending=False, kind="stable").itertuples():
        lost = f", and {counted(markets - kept, 'market')} altogether" if kept < markets else ""
        loses = f"; loses {len(frame) - size:,}{lost}" if size < len(frame) else ""
        answers[str(value)] = f"{value} (keeps {counted(size, 'price')} of {counted(kept, 'market')}{loses})"
    one_each = summary["nunique"].sum() == markets
    stated = [label for label in answers if label != BLANK]
    unlike = False
    if len(answers) > 1 and choice.key:
        places = are_places(frame, labels) and not any(map(commodities_in, stated))
        unlike = not places and (named_unlike(stated) or priced_unlike(frame, labels))
        answers.setdefault(APART, "each as a market of its own: right only for one good in one measure")
        answers.setdefault(ALL, "all of them as one series: right only for one good in one measure")
    elif one_each and column == "commodity" and len(stated) > 1 and not _one_good(stated):
        unlike = len(staples_in(stated)) > 1
        answers[ALL] = "all: compare them as one good, which is right only if these are names for the same"
    elif len(answers) > 1 and one_each:
        answers = {ALL: "all: each market keeps its own, which loses nothing", **answers}
    if column in ("unit", "currency") and len(answers) > 1:
        answers.setdefault(
            CONVERT, "all: each price keeps its own, to be converted by tables of money and measures"
        )
    if column == "commodity" and not one_each and report.settings.commodity is None:
        choice = replace(choice, question=f"{choice.question} (commodity=all keeps each apart.)")
    if unlike:
        given = (report.given(choice) or "").casefold()
        answers = {a: text for a, text in answers.items() if a in summary.index or a == given}
    choice = replace(choice, answers=answers)
    wanted = report.decide(choice, guess if guess in answers else None)
    chosen = next((answer for answer in answers if answer.casefold() == wanted.casefold()), None)
    if chosen is None and column == "commodity":  # “Wheat prices” asks for wheat
        chosen = next((a for a in answers if a.casefold() == parse_label(wanted).good.casefold()), None)
    if chosen is None:
        raise report.reject(choice, f"“{wanted}” is not among the prices that are left.")
    name = choice.key or column.replace("_", " ")
    if unlike and chosen not in summary.index:
        report.caution(f"{listed(stated)} seem to be different goods or measures, but were read as one.")
    if chosen in summary.index:
        observations.keep(np.asarray(labels == chosen))
        others = len(frame) - len(observations.frame)
        report.note(
            f"Only the {name} “{chosen}” was read"
            + (f", not {counted(others, 'other price')}." if others else ".")
        )
    elif chosen == APART:
        mixed = frame.groupby("market", observed=True)[column].nunique()
        qualify_markets(observations, list(mixed.index[mixed > 1]), frame[column].astype(object))
        report.note(f"Each “{name}” of a market is a series of its own.")
    elif not choice.key:
        report.caution(f"Markets differ in their {name}, so their price levels cannot be compared.")


def _one_good(labels: list[str]) -> bool:
    """`Maize` and `Maize (white)`."""
    named = {frozenset(commodities_in([label])) for label in labels}
    return len(named) == 1 and all(named)


def qualify_markets(observations: Observations, names: list[str], labels: pd.Series) -> None:
    """`Newport` becomes `Newport (Gwent)`, where it is among `names` and has a label."""
    market = observations.frame["market"].astype(object)
    qualified = (market + " (" + labels + ")").where(market.isin(names) & (labels != ""), market)
    codes, texts = pd.factorize(qualified)
    observations.frame = observations.frame.assign(market=categorical(codes, list(texts)))


def check_other_labels(observations: Observations, report: Report) -> None:
    """A label that changes within a market's series may mark a change of good or unit."""
    frame = observations.frame
    answered = {key.casefold() for key in assignments(report.settings.keep)}
    for column in [name for name in frame if name.startswith(OTHER)]:
        key, values = column.removeprefix(OTHER), [value for value in values_in(frame, column) if value]
        if key.casefold() not in answered and 1 < len(values) <= _FEW_VALUES:
            stated = frame.loc[frame[column] != "", ["market", column]].drop_duplicates()
            if (
                stated["market"].duplicated().any()
                and _are_measures_or_staples(values)
                and not says_source(key)
            ):
                question = f"The good or its measure changes with “{key}”. Which do you want?"
                narrow(observations, column, Choice("keep", question, {}, key=key), report)
                frame = observations.frame
            elif stated["market"].duplicated().any() and (jump := _jump_at_changes(frame, column)):
                question = f"Prices typically jump by {jump:.0%} whenever “{key}” changes. Which do you want?"
                narrow(observations, column, Choice("keep", question, {}, key=key), report)
                frame = observations.frame
            elif stated["market"].duplicated().any():
                report.caution(
                    f"“{key}” changes within a market's series: {listed(values)}. If these are different "
                    f"goods or units, keep one, as in keep={key}={values[0]}."
                )


def _are_measures_or_staples(labels: list[str]) -> bool:
    short = all(len(label.split()) <= 6 for label in labels)
    return short and (
        all(map(is_unit, labels)) or (all(map(commodities_in, labels)) and len(staples_in(labels)) > 1)
    )


def _jump_at_changes(frame: pd.DataFrame, column: str) -> float:
    """The usual step in price where the label changes, if it is far beyond the steps under one label."""
    some = frame.iloc[:_SAMPLED].sort_values(["market", "period"])
    logs = np.log(some["price"])
    steps = logs.groupby(some["market"], observed=True).diff().abs()
    within = logs.groupby([some["market"], some[column]], observed=True).diff().abs()
    changed = np.r_[False, np.diff(some[column].array.codes) != 0] & steps.notna()
    jump = steps[changed].median() if changed.sum() >= 3 else 0
    return float(np.expm1(jump)) if jump > max(0.4, 4 * within.median()) else 0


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
