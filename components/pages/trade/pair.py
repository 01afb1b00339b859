"""The Trade page's section on how often one pair traded."""

from collections.abc import Iterator

import pandas as pd

from components.figures.geography import trade as figures
from components.frame.blocks import Block, Caution, Chart, Controls, Finding, Fold, Table, Text
from components.pages.trade.link import TradeView
from components.pages.trade.phrases import cost_cell, p_value, share, share_cell, share_range, test_reading
from engine.core.result import OK
from engine.core.wording import listed, number
from engine.methods.trade import REGIME_SHARES, TRADE_ESTIMATORS
from engine.methods.trade.gaps import NO_SIGN, gap_unit


def _shares_finding(table: pd.DataFrame, unit: str, p: float) -> str:
    out, back, apart = table.itertuples()
    if apart.status == NO_SIGN:
        most = 1 - apart.probability_low
        limit = (
            "Nor do they rule it out, since unbroken trade can look the same"
            if most > 0.9
            else f"They leave room for it up to {share(most)} of the time"
        )
        return (
            f"These prices give no clear sign that {out.origin} and {out.destination} traded: markets that "
            f"never did could show such a gap ({p_value(p)}). {limit}."
        )
    trading = share_range(1 - apart.probability_high, 1 - apart.probability_low)
    if apart.status != OK:
        return (
            f"The gap between {out.origin} and {out.destination} hints at trade "
            f"({p_value(p)}), but does not settle how often they traded: anything from "
            f"{trading.replace('–', '% to ')} of the time fits."
        )
    finding = (
        f"{out.origin} and {out.destination} were linked by trade about {share(1 - apart.probability)} "
        f"of the time (95% interval {trading})."
    )
    main, other = (out, back) if out.probability >= back.probability else (back, out)
    if pd.isna(main.cost_paid) or main.status != OK:
        return finding
    cost = f", at about {number(main.cost_paid)} {unit}" if main.cost_status == OK else ""
    return (
        f"{finding} Goods went from {main.origin} to {main.destination} {share(main.probability)} of the "
        f"time{cost}, and the other way {share(other.probability)}."
    )


def _readable(table: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Goods moved": figures.regime_names(table),
            "Share of time": share_cell(table, "probability"),
            "Cost when they did": cost_cell(table, "cost_paid"),
            "Cost over all periods": cost_cell(table, "cost"),
        }
    )


def shares(view: TradeView) -> Iterator[Block]:
    settings, unit = view.settings, gap_unit(view.panel, view.settings)
    result = view.attempt(REGIME_SHARES)
    controls = Controls("a", "b", "units")
    if result is None:
        yield Finding(
            "While goods move, the gap equals the cost of moving them; otherwise it follows local harvests. "
            f"This fit looks for that pattern between {settings.a} and {settings.b}, and estimates the share "
            "of time that they traded each way and what it cost."
        )
        yield controls
        return
    table = result.table
    if table.probability_low.isna().all():
        yield Caution(
            f"This cannot be estimated for {settings.a} and {settings.b} ({table.status[0]}).", "grave"
        )
        yield controls
        return
    memoryless, spread = result.tables["independent"], result.tables["distribution"]
    yield Finding(_shares_finding(table, unit, result.tables["evidence"].p[0]))
    yield controls
    yield Chart(
        "Share of time in each regime",
        figures.regime_shares(
            {"Main model (simulated moments)": table, "Simpler model (maximum likelihood)": memoryless}
        ),
        pd.concat([table.assign(estimator="simulated moments"), memoryless.assign(estimator="likelihood")]),
        "Lines are 95% intervals; a hollow or missing point is not identified. "
        "The simpler model ignores that one "
        "period's gap carries over to the next, and is shown as a check.",
    )
    reading = f"Costs are in {unit} and include risk, tolls and margins. 95% intervals are in brackets."
    yield Table("Trade and its cost", _readable(table), reading)
    fit = Chart(
        "The gaps observed, and those that the model produces",
        figures.gap_distribution(spread, table, unit),
        spread,
        "The bars are the model's periods, by regime. If it fits, they follow the observed outline.",
    )
    yield Text(
        "Trade is inferred from prices, not observed. Two markets that both supplied a third can look the "
        "same. Check against records of shipments."
    )
    yield Fold("Does the model fit these prices?", [fit, Text(test_reading(result.tables["test"]))])
    yield Fold(
        "See the simpler model and the parameters",
        [
            Table(
                "Trade and its cost in the simpler model (maximum likelihood)", _readable(memoryless), reading
            ),
            Table("Parameters of the main model", result.tables["parameters"]),
        ],
    )
    yield Controls("all_estimators")
    if settings.all_estimators:
        yield from _other_estimators(view)


def _other_estimators(view: TradeView) -> Iterator[Block]:
    table = view.run(TRADE_ESTIMATORS).table
    fits = {str(name).capitalize(): rows for name, rows in table.groupby("estimator", sort=False)}
    yield Text(_agreement(table[table.regime == "no_trade"]))
    yield Chart(
        "Share of time, by three simulation estimators",
        figures.regime_shares(fits),
        table,
        "One model, fitted in three ways to the same prices. Lines are 95% intervals; "
        "a hollow point is not identified.",
    )


def _agreement(apart: pd.DataFrame) -> str:
    if (apart.status == NO_SIGN).any():
        return "With no clear sign of trade, each estimator only bounds how much there may have been."
    found = apart.dropna(subset="probability")
    if len(found) < len(apart):
        failed = apart.estimator.drop(found.index).tolist()
        return f"The model cannot reproduce these prices by {listed(failed, joiner='or')}."
    ranges = share_cell(
        found.assign(
            probability=1 - found.probability,
            probability_low=1 - found.probability_high,
            probability_high=1 - found.probability_low,
        ),
        "probability",
    )
    shares = listed([f"{cell} by {name}" for cell, name in zip(ranges, found.estimator, strict=True)])
    agree = found.probability_low.max() <= found.probability_high.min()
    verdict = (
        "Their intervals overlap." if agree else "Their intervals do not all overlap, so quote none of them."
    )
    return f"The share of time with trade is {shares}. {verdict}"
