"""Keeping every good of a file, each apart from the others."""

import numpy as np
import pandas as pd

from engine.reading.checks.selection import BLANK, narrow_facet, spelled_alike
from engine.reading.limits import MAX_GOODS
from engine.reading.read_settings import ALL
from engine.reading.report import Choice, Report, counted, listed
from engine.reading.values.observations import Observations, values_in


def wants_all_goods(observations: Observations, by_sheet: bool, report: Report) -> bool:
    """Where each market has one good, `all` means that they are compared as one, which is asked elsewhere."""
    frame, wanted = observations.frame, report.settings.commodity
    if "commodity" not in frame or not (wanted == ALL or (wanted is None and report.keeps_all_goods)):
        return False
    markets = frame.groupby(spelled_alike(frame, "commodity"), observed=True)["market"].nunique()
    return len(markets) > 1 and (by_sheet or markets.sum() > frame["market"].nunique())


def split_goods(observations: Observations, report: Report) -> dict[str, Observations]:
    """The fullest first. A good that is sold in two ways, as by the bag and by the kilo, becomes two."""
    for facet in ("unit", "currency", "price_type"):
        if getattr(report.settings, facet) not in (None, ALL):
            narrow_facet(observations, facet, report)
    frame = observations.frame
    groups = {
        str(good): part for good, part in frame.groupby(spelled_alike(frame, "commodity"), observed=True)
    }
    answers = {ALL: "all of them, each kept apart"} | {good: good for good in groups}
    report.decide(Choice("commodity", "Which goods do you want?", answers), ALL)
    groups = _fullest({"Unnamed" if good == BLANK else good: part for good, part in groups.items()}, report)
    for facet in ("price_type", "currency", "unit"):
        if facet in frame and not report.settings.converts(facet):
            groups = dict(item for name, part in groups.items() for item in _split(name, part, facet))
    groups = _fullest(groups, report)
    report.note(f"{counted(len(groups), 'good')} are kept apart: {listed(list(groups))}.")
    return {
        name: Observations(part.reset_index(drop=True), observations.grids) for name, part in groups.items()
    }


def _split(name: str, part: pd.DataFrame, facet: str) -> list[tuple[str, pd.DataFrame]]:
    if len(values_in(part, facet)) == 1:
        return [(name, part)]
    kinds = list(part.groupby(spelled_alike(part, facet), observed=True))
    one_each = sum(kind["market"].nunique() for _, kind in kinds) == part["market"].nunique()
    if len(kinds) == 1 or (one_each and facet != "price_type"):
        return [(name, part)]
    return [(f"{name}, {label}", kind) for label, kind in kinds]


def _fullest(groups: dict[str, pd.DataFrame], report: Report) -> dict[str, pd.DataFrame]:
    names = list(groups)
    names = [names[n] for n in np.argsort([-len(groups[name]) for name in names], kind="stable")]
    if len(names) > MAX_GOODS:
        report.caution(
            f"A dataset holds at most {MAX_GOODS} goods, so only those with the most prices were kept. "
            "Import any other by choosing it as the commodity."
        )
    return {name[:200]: groups[name] for name in names[:MAX_GOODS]}
