"""One town's goods through time, and the price of one in terms of another."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import scipy

from components.figures.levels import goods as figures
from components.frame.blocks import Block, Chart, Controls, Finding, Fold, Table, Text
from components.pages.goods.choices import MOST_GOODS, GoodsView, in_colour_order, named
from engine.core.result import OK
from engine.core.wording import count, listed, number, percent
from engine.methods.goods import GOODS
from engine.panel import Panel


def _moved_together(pairs: pd.DataFrame, panel: Panel, where: str) -> str:
    fitted = pairs[pairs["status"] == OK]
    if fitted.empty:
        return f"The goods{where} have too few dates in common to say whether they moved together."
    changes = f"from one {panel.calendar.period_name} to the next"
    # Among many short series some two always look alike, so each must pass a bar that allows for the tries.
    scores = np.arctanh(fitted["correlation"].clip(-0.999999, 0.999999)) * np.sqrt(fitted["nobs"] - 3)
    alike = fitted[scores > scipy.special.ndtri(1 - 0.01 / len(fitted))]
    if alike.empty:
        return f"No two goods{where} clearly moved together {changes}."
    most = alike.loc[alike["correlation"].idxmax()]
    both = f"{named(most['good_a'])} and {named(most['good_b'])}"
    evidence = f"(correlation {number(most['correlation'])}, over {most['nobs']:,} changes)"
    if len(fitted) == 1:
        return f"The prices of {both}{where} moved together {changes} {evidence}."
    return (
        f"{len(alike):,} of {count(len(fitted), 'pair')} of goods{where} clearly moved together {changes}, "
        f"above all {both} {evidence}."
    )


def _relative_change(pairs: pd.DataFrame, panel: Panel, a: str, b: str) -> str:
    row = pairs[pairs["good_a"].isin([a, b]) & pairs["good_b"].isin([a, b])].iloc[0]
    ratio, a, b = row["relative_change"] ** (1 if row["good_a"] == a else -1), named(a), named(b)
    if np.isnan(ratio):
        return f"There are too few dates with prices of both {a} and {b} to compare early with late."

    def during(era: str) -> str:
        first, last = panel.calendar.periods([row[f"{era}_start"], row[f"{era}_end"]]).tolist()
        return f"from {panel.calendar.spoken(first)} to {panel.calendar.spoken(last)}"

    if abs(ratio - 1) < 0.01:
        return f"In terms of {b}, {a} cost about the same {during('late')} as {during('early')}."
    size = f"{percent(abs(ratio - 1))} {'more' if ratio > 1 else 'less'}"
    return f"In terms of {b}, {a} cost {size} {during('late')} than {during('early')}."


def one_town(view: GoodsView) -> Iterator[Block]:
    settings, result = view.settings, view.run(GOODS)
    if "goods" not in result.tables:
        yield Finding(
            f"No market has prices of two of these goods: {listed([*map(named, view.dataset.goods)], 8)}."
        )
        return
    panel = view.request(GOODS).settings.prepare(view.dataset)
    where = f" in {settings.town}" if settings.town else ""
    prices = pd.DataFrame(panel.prices, panel.dates, list(panel.markets)).dropna(axis=1, how="all")
    ranked = prices.count().sort_values(ascending=False, kind="stable").index.tolist()
    yield Finding(_moved_together(result.table, panel, where))
    several_towns = len(settings.choices("town", view.dataset) or ()) > 1
    one_section = all(len(good.markets) == 1 for good in view.dataset.goods.values())
    yield Controls(*["town"] * several_towns, *["goods"] * one_section)
    if not ranked:
        return
    shown = [good for good in settings.goods if good in ranked] or ranked[: MOST_GOODS - 2]
    colour = figures.colours(in_colour_order(view, shown))
    together = prices[shown].dropna()
    usual = together.median() if len(together) >= 3 else prices[shown].median()
    base = "on the dates when all are quoted" if len(together) >= 3 else "over its own dates"
    indexed = (100 * prices[shown] / usual).loc[slice(*prices[shown].dropna(how="all").index[[0, -1]])]
    some = f" These are {len(shown)} of {len(ranked)} goods." * (len(shown) < len(ranked))
    yield Chart(
        f"The prices of goods{where}",
        figures.through_time(indexed, panel.calendar, "Price (its usual price is 100)", colour),
        indexed.rename_axis("date").reset_index(allow_duplicates=True),
        f"Each good has its own unit, so each is set against its median {base}.{some}",
    )
    yield Text("Goods move together when they replace each other, but also through shared seasons and money.")
    if len(ranked) > 1:
        a = settings.good_a if settings.good_a in ranked else next(g for g in ranked if g != settings.good_b)
        b = settings.good_b if settings.good_b in ranked and settings.good_b != a else None
        b = b or next(good for good in ranked if good != a)
        yield Controls("good_a", "good_b")
        yield Finding(_relative_change(result.table, panel, str(a), b))
        ratio = (prices[a] / prices[b]).to_frame("price_ratio")
        if ratio["price_ratio"].notna().any():
            ratio = ratio.loc[ratio.first_valid_index() : ratio.last_valid_index()]
            yield Chart(
                f"The price of {a} in terms of {b}{where}",
                figures.through_time(ratio, panel.calendar, "Ratio of the two prices", {}),
                ratio.rename_axis("date").reset_index(),
                "Inflation cancels out. The level depends on the two measures; its changes do not.",
            )
    yield Fold("Each good's unit, dates and volatility", [Table(f"The goods{where}", result.tables["goods"])])
