"""Choosing markets by name, by region or by how well they are recorded."""

import difflib
from collections.abc import Iterable

from engine.errors import InputError
from engine.panel.panel import Panel

REGION_PREFIX = "region:"  # for a region that has the name of a market


def market_groups(panel: Panel) -> dict[str, list[str]]:
    """The markets of each region, then of each kind, under the name by which `only` chooses them."""
    groups: dict[str, list[str]] = {}
    markets = set(panel.markets)
    for labels in (panel.geography.regions, panel.geography.kinds):
        found: dict[str, list[str]] = {}
        for market in panel.markets:
            if label := labels.get(market):
                found.setdefault(REGION_PREFIX + label if label in markets else label, []).append(market)
        groups |= {name: found[name] for name in sorted(found, key=str.casefold) if name not in groups}
    return groups


def markets_named(panel: Panel, names: Iterable[str]) -> set[str]:
    """The markets meant by these names of markets, regions or kinds. Capitals matter only between twins."""
    groups = market_groups(panel)
    meanings = {REGION_PREFIX + name: members for name, members in groups.items()}
    meanings |= groups | {market: [market] for market in panel.markets}
    folded = {name.casefold(): members for name, members in meanings.items()}
    # A choice outlives a change of good, though not every market quotes every good.
    elsewhere = {name for good in panel.goods.values() for name in (*good.markets, *market_groups(good))}
    kept: set[str] = set()
    for name in names:
        members = meanings.get(name) or folded.get(name.strip().casefold())
        if members is None and name not in elsewhere:
            containing = [group for group in groups if name.casefold() in group.casefold()]
            close = containing or difflib.get_close_matches(name, [*groups, *panel.markets], 1)
            hint = f" Did you mean “{close[0]}”?" if close else ""
            regions = f" The regions are: {'; '.join(list(groups)[:20])}." if groups and not close else ""
            raise InputError(f"There is no market or region “{name}”.{hint}{regions}")
        kept.update(members or ())
    if not kept:
        raise InputError(f"None of these markets has prices of {panel.about.commodity}.")
    return kept


def well_recorded(panel: Panel, percent: float) -> list[str]:
    """The markets with a price on at least this share of the dates on which any market has one."""
    observed = panel.observed
    shares = 100 * observed.sum(axis=0) / max(observed.any(axis=1).sum(), 1)
    if shares.max() < percent:
        raise InputError(
            f"no market has prices on {percent:g}% of this period's dates; the best has {int(shares.max())}%."
        )
    return [market for market, share in zip(panel.markets, shares, strict=True) if share >= percent]
