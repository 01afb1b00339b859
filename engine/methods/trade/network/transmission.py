"""The `transmission` analysis: how much of a shock in one market reached the others."""

from dataclasses import asdict

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.core.analysis import Analysis
from engine.core.precision import SIMULATED
from engine.core.result import OK, Result
from engine.core.wording import listed
from engine.errors import InputError
from engine.methods.trade.fitting.estimation import Ensemble
from engine.methods.trade.gaps import (
    NOT_IDENTIFIED,
    POOR_FIT,
    WIDEST_INTERVAL,
    disowned,
    doubted_dates,
    fit_cautions,
    price_cautions,
    trimmed,
    without_sign,
)
from engine.methods.trade.linear_gap import seasonal_waves
from engine.methods.trade.model_choices import FEWEST_MARKETS, MOST_MARKETS, NetworkSettings
from engine.methods.trade.network.equilibrium import Equilibria, routes
from engine.methods.trade.network.fit import (
    LAGS,
    STRETCH,
    fit_network,
    isolated_markets,
    pair_p_values,
    simulated_periods,
)
from engine.methods.trade.network.model import Network
from engine.methods.trade.pair.sample import LOOSE_COST, NEVER, NO_COST, is_loose
from engine.models.references import TASTAN
from engine.numerics.least_squares import Floats
from engine.panel import Panel

ROWS_PER_MARKET = 30
_PERIODS_PER_STATISTIC = 4  # with fewer, the covariance of the statistics is itself guesswork
_LISTED_SHARE = 0.005


def _prices(panel: Panel, settings: NetworkSettings) -> Floats:
    """The chosen markets' prices in the periods in which all have one."""
    panel.require_same_unit("trade within a network")
    if len(panel.markets) < FEWEST_MARKETS:
        raise InputError(
            f"A network needs at least three markets, and these prices have {len(panel.markets)}."
        )
    if not FEWEST_MARKETS <= len(settings.markets) <= MOST_MARKETS:
        raise InputError(f"Choose three to five markets for the network, not {len(settings.markets)}.")
    prices = panel.select(settings.markets).prices
    return np.where(np.isnan(prices).any(axis=1, keepdims=True), np.nan, prices)


def _obstacle(prices: Floats) -> str:
    logs, needed = np.log(prices), ROWS_PER_MARKET * prices.shape[1]
    rows = np.hstack([logs[lag : max(len(logs) - LAGS + lag, lag)] for lag in range(LAGS + 1)])
    rows = rows[np.isfinite(rows).all(axis=1)]
    if len(rows) < needed:
        return (
            f"too few prices: {len(rows)} stretches of {LAGS + 1} periods with a price in every market, "
            f"{needed} needed"
        )
    if np.linalg.eigvalsh(np.cov(rows.T))[0] < 1e-10:
        return "one market's price is constant, or follows exactly from the others"
    return ""


def _status(low: Floats, high: Floats) -> list[str]:
    return np.where(high - low > WIDEST_INTERVAL, NOT_IDENTIFIED, OK).tolist()


def _pair_table(prices: Floats, markets: tuple[str, ...], status: str) -> pd.DataFrame:
    a, b = np.triu_indices(len(markets), 1)
    logs = pd.DataFrame(np.log(prices))
    return pd.DataFrame(
        {
            "market_a": [markets[i] for i in a],
            "market_b": [markets[i] for i in b],
            **dict.fromkeys(["transmission", "transmission_low", "transmission_high"], np.nan),
            "correlation": pd.DataFrame(prices).corr().to_numpy()[a, b],
            "correlation_of_changes": logs.diff().corr().to_numpy()[a, b],
            "status": status,
        }
    )


def _measure(equilibria: Equilibria, patterns: NDArray[np.int64]) -> Floats:
    """Transmission by pair, each route's use, each route's mean cost when used, each pattern's frequency."""
    markets = equilibria.prices.shape[1]
    origin, destination = routes(markets)
    used = equilibria.flows > 0
    paid = ((equilibria.prices[:, destination] - equilibria.prices[:, origin]) * used).sum(axis=0)
    return np.concatenate(
        [
            equilibria.transmission()[np.triu_indices(markets, 1)],
            used.mean(axis=0),
            paid / np.maximum(used.sum(axis=0), 1),
            (equilibria.patterns[:, None] == patterns).mean(axis=0),
        ]
    )


def _tables(models: Ensemble[Network], prices: Floats, markets: tuple[str, ...]) -> dict[str, pd.DataFrame]:
    noise = models.best.measuring_noise()
    origin, destination = ([markets[i] for i in end] for end in routes(len(markets)))
    patterns, counts = np.unique(models.best.simulate(noise).patterns, return_counts=True)
    patterns = np.union1d(patterns[counts >= _LISTED_SHARE * len(noise)], [0])
    measured = np.array(models.interval(lambda model: _measure(model.simulate(noise), patterns)))
    pairs = _pair_table(prices, markets, OK)
    ratio, use, paid, frequency = np.split(
        measured, np.cumsum([len(pairs), len(origin), len(origin)]), axis=1
    )

    ratio, use, frequency, paid = *(np.clip(x, 0, 1) for x in (ratio, use, frequency)), np.maximum(paid, 0)

    def with_bounds(name: str, values: Floats) -> dict[str, Floats]:
        return dict(zip((name, f"{name}_low", f"{name}_high"), values, strict=True))

    paid[2, use[1] < NEVER] = np.inf
    absent = use[0] < 0.05
    loose = is_loose(use[1], use[2], paid[1], paid[2])
    by_route = {
        "origin": origin,
        "destination": destination,
        **with_bounds("probability", use),
        **with_bounds("cost_paid", np.where(absent, np.nan, paid)),
        "cost_status": np.where(absent, NO_COST, np.where(loose, LOOSE_COST, OK)).tolist(),
        "status": _status(*use[1:]),
    }
    arrows = [f"{start} → {end}" for start, end in zip(origin, destination, strict=True)]
    names = ["; ".join(a for k, a in enumerate(arrows) if code >> k & 1) or "No trade" for code in patterns]
    by_regime = pd.DataFrame(
        {"regime": names, **with_bounds("probability", frequency), "status": _status(*frequency[1:])}
    ).sort_values("probability", ascending=False, ignore_index=True)
    if (rest := 1 - frequency[0].sum()) > 1e-9:
        by_regime.loc[len(by_regime)] = [
            "Rarer patterns",
            rest,
            np.nan,
            np.nan,
            "pooled, so without interval",
        ]
    return {
        "transmission": pairs.assign(**with_bounds("transmission", ratio), status=_status(*ratio[1:])),
        "regimes": by_regime,
        "routes": pd.DataFrame(by_route),
    }


def _marked(table: pd.DataFrame, isolated: list[str], markets: tuple[str, ...]) -> pd.DataFrame:
    """With the rows of markets that show no sign of trade saying so."""
    ends = table.filter(["market_a", "market_b", "origin", "destination"])
    shut = ends.isin(isolated).any(axis=1) | (len(isolated) == len(markets))
    return without_sign(table, shut)


def stored_networks(fit: Result) -> Ensemble[Network]:
    """The networks that a `transmission` result holds."""
    count, rivals = len(fit.arrays["means"]), int(fit.summary["rivals"])
    models = [Network(**{name: parts[i] for name, parts in fit.arrays.items()}) for i in range(count)]
    return Ensemble(models[0], models[1 : 1 + rivals], models[1 + rivals :], STRETCH)


def transmission(panel: Panel, settings: NetworkSettings) -> Result:
    """Expected price transmission ratios in a spatial price equilibrium fitted by indirect inference (Tastan
    2003, chapter 6)."""
    prices, markets = trimmed(_prices(panel, settings)), settings.markets
    nobs = int(np.isfinite(prices).sum())
    if obstacle := _obstacle(prices):
        return Result({"transmission": _pair_table(prices, markets, obstacle)}, nobs)
    rng = np.random.default_rng(settings.seed)
    trusted = trimmed(np.where(doubted_dates(panel, markets), np.nan, _prices(panel, settings)))
    p = pair_p_values(trusted, seasonal_waves(panel)[: len(trusted)], settings.seed)
    isolated = isolated_markets(p)
    effort = settings.starts, settings.draws
    models, test = fit_network(prices, settings.moments == "shape", *effort, rng, isolated)
    apart = [market for market, alone in zip(markets, isolated, strict=True) if alone]
    tables = {
        name: disowned(_marked(table, apart, markets), test)
        for name, table in _tables(models, prices, markets).items()
    }
    tables["test"] = pd.DataFrame([asdict(test)])
    tables["evidence"] = tables["transmission"][["market_a", "market_b"]].assign(
        p=p[np.triu_indices(len(p), 1)]
    )
    every = [model.parts() for model in (models.best, *models.rivals, *models.draws)]
    notes = (
        "Transmission is the share of a local price shock that reached the other market, on average. It is "
        "also the share of periods in which trade linked the two, directly or through the others.",
        f"Costs are in {panel.about.stated_unit or 'price units'}. Intervals are 95%.",
        "The table “evidence” tests each pair's gap for any sign of trade. A market that shows none with any "
        "other is fitted as cut off. Its rows have only bounds, which say "
        "how much trade there may have been.",
        "Trade with markets outside the network is not modelled: two markets that both supplied a third, "
        "which is left out, can appear to have traded with each other.",
    )
    cautions, mark = fit_cautions(test), POOR_FIT if test.p <= 0.05 else ""
    if 0 < len(apart) < len(markets):
        cautions.append(
            f"The prices give no clear sign of trade to or from {listed(apart, joiner='or')}, so the "
            "estimates take there to have been none. The intervals allow for some."
        )
    if (periods := nobs // len(markets)) < (enough := _PERIODS_PER_STATISTIC * test.statistics):
        mark = mark or "TOO FEW PRICES FOR A FIRM FIT."
        cautions.append(
            f"There are only {periods} periods for a model with {test.parameters} parameters. With under "
            f"about {enough} it can mistake chance for trade and its intervals can be too narrow: do not "
            "quote these figures."
        )
    return Result(
        tables,
        nobs,
        notes,
        (*cautions, *price_cautions(prices, list(markets), True, "Choose a shorter period.")),
        {"markets": list(markets), "rivals": len(models.rivals), "isolated": apart},
        {name: np.array([parts[name] for parts in every]) for name in every[0] if not test.hopeless},
        mark=mark,
    )


def _seconds(panel: Panel, settings: NetworkSettings) -> float:
    prices = trimmed(_prices(panel, settings))
    if _obstacle(prices):
        return 0.0
    simulations = 30 * settings.starts + 7 * settings.draws
    size = (prices.shape[1] / 3) ** 3
    return 4 + size * (simulations * 4e-6 * simulated_periods(len(prices)) + 5e-4 * len(prices))


TRANSMISSION = Analysis(
    "transmission",
    "Price transmission in a network",
    NetworkSettings,
    transmission,
    "Prices are taken as the spatial equilibrium of markets with linear excess demand. Log no-trade prices "
    "follow a first-order vector autoregression, and log costs share one autoregressive factor. The "
    "model is fitted by indirect inference from many starting values, under a weak penalty that keeps "
    "unidentified parameters finite. The auxiliary model is a VAR(3) of log prices, by default together with "
    "moments of the distribution of each price gap and of its changes. Only periods with a price in every "
    "market are used, and no lag reaches across a missing period. Expected price transmission ratios and "
    "regime frequencies are averages over 20,000 simulated periods. Intervals come from refits to "
    "bootstrapped statistics, stretched by a factor of 1.4 found by simulation, and widened for lack of fit "
    "and to take in rival optima. A market's routes are shut in the estimate unless a 5% test, "
    "with Bonferroni's correction, finds one of its gaps unlike a linear one.",
    (TASTAN,),
    seconds=_seconds,
    kept="5",
    precision=SIMULATED,
)
