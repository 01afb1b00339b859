"""The `transmission` analysis: how much of a shock in one market reached the others."""

from dataclasses import asdict

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.core.analysis import Analysis
from engine.core.result import OK, Result
from engine.errors import InputError
from engine.methods.trade.auxiliary import Auxiliary
from engine.methods.trade.equilibrium import Equilibria, routes
from engine.methods.trade.estimation import Ensemble, FitTest, Problem, estimate
from engine.methods.trade.gaps import (
    NOT_IDENTIFIED,
    POOR_FIT,
    WIDEST_INTERVAL,
    disowned,
    fit_cautions,
    price_cautions,
    trimmed,
)
from engine.methods.trade.model_choices import FEWEST_MARKETS, MOST_MARKETS, NetworkSettings
from engine.methods.trade.network import Network, Parameters
from engine.methods.trade.references import TASTAN
from engine.methods.trade.regimes import LOOSE_COST, NEVER, NO_COST, is_loose
from engine.panel import Panel

Floats = NDArray[np.float64]

LAGS = 3
ROWS_PER_MARKET = 30
_PERIODS_PER_STATISTIC = 4  # with fewer, the covariance of the statistics is itself guesswork
_LISTED_SHARE = 0.005


def _prices(panel: Panel, settings: NetworkSettings) -> Floats:
    """The chosen markets' prices in the periods in which all have one."""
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


def _simulated_periods(observed: int) -> int:
    return int(np.clip(4 * observed, 3000, 6000))


def fit_network(
    prices: Floats, shapes: bool, starts: int, draws: int, rng: np.random.Generator
) -> tuple[Ensemble[Network], FitTest]:
    """Indirect inference (equation 6.7). `shapes` adds each gap's moments to the auxiliary VAR."""
    parameters, auxiliary = Parameters(prices), Auxiliary(prices, LAGS, shapes)
    width = prices.shape[1] + 1
    noise = rng.standard_normal((_simulated_periods(int(np.isfinite(prices[:, 0]).sum())), width))
    problem = Problem(
        prices,
        auxiliary,
        lambda free: parameters.simulate_with_tangents(free, noise),
        len(noise),
        lambda free: parameters.network(free).simulate(rng.standard_normal((len(prices), width))).prices,
        parameters.centre,
        parameters.widths,
        parameters.closed(),
        trade_parameters=2 * len(parameters.usual_gaps) + prices.shape[1],
    )
    guesses = [parameters.start(rng) for _ in range(starts)]
    return estimate(problem, parameters.network, guesses, draws, rng, share=0.92)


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


def stored_networks(fit: Result) -> Ensemble[Network]:
    """The networks that a `transmission` result holds."""
    count, rivals = len(fit.arrays["means"]), int(fit.summary["rivals"])
    models = [Network(**{name: parts[i] for name, parts in fit.arrays.items()}) for i in range(count)]
    return Ensemble(models[0], models[1 : 1 + rivals], models[1 + rivals :])


def transmission(panel: Panel, settings: NetworkSettings) -> Result:
    prices, markets = trimmed(_prices(panel, settings)), settings.markets
    nobs = int(np.isfinite(prices).sum())
    if obstacle := _obstacle(prices):
        return Result({"transmission": _pair_table(prices, markets, obstacle)}, nobs)
    rng = np.random.default_rng(settings.seed)
    models, test = fit_network(prices, settings.moments == "shape", settings.starts, settings.draws, rng)
    tables = {name: disowned(table, test) for name, table in _tables(models, prices, markets).items()}
    tables["test"] = pd.DataFrame([asdict(test)])
    every = [model.parts() for model in (models.best, *models.rivals, *models.draws)]
    notes = (
        "Transmission is the share of a local price shock that reached the other market, on average. It is "
        "also the share of periods in which trade linked the two, directly or through the others.",
        f"Costs are in {panel.about.unit or 'price units'}. Intervals are meant to be 95%, but in "
        "simulations they hold the truth somewhat less often.",
        "Trade with markets outside the network is not modelled: two markets that both supplied a third, "
        "which is left out, can appear to have traded with each other.",
    )
    cautions, mark = fit_cautions(test), POOR_FIT if test.p <= 0.05 else ""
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
        {"markets": list(markets), "rivals": len(models.rivals)},
        {name: np.array([parts[name] for parts in every]) for name in every[0] if not test.hopeless},
        mark=mark,
    )


def _seconds(panel: Panel, settings: NetworkSettings) -> float:
    prices = trimmed(_prices(panel, settings))
    if _obstacle(prices):
        return 0.0
    simulations = 30 * settings.starts + 7 * settings.draws
    size = (prices.shape[1] / 3) ** 3
    return 4 + size * (simulations * 4e-6 * _simulated_periods(len(prices)) + 5e-4 * len(prices))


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
    "bootstrapped statistics, widened for lack of fit and to take in rival optima.",
    (TASTAN,),
    seconds=_seconds,
    kept="3",
)
