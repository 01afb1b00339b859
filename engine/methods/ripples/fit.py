"""Fitting the ripple model."""

import numpy as np

from engine.core import progress
from engine.core.analysis import Analysis
from engine.core.precision import SAMPLED
from engine.core.references import Reference
from engine.core.result import OK, Result
from engine.methods.ripples import tables, verdict
from engine.methods.ripples.draws import CHAINS, Draws, pack_speeds
from engine.methods.ripples.effort import fit_seconds
from engine.methods.ripples.fit_choices import MAX_DRAWS, FitSettings
from engine.methods.ripples.sample import Sample, checked_sample
from engine.methods.ripples.stability import LIKELY, stability_table
from engine.panel import Panel

ROUND_SHARE = 0.35
LEAST_ROUND = 250  # sweeps

REFERENCES = (
    Reference(
        ("Pasanen, T.-M.", "Voutilainen, M.", "Helske, J.", "Högmander, H."),
        2022,
        "A Bayesian spatio-temporal analysis of markets during the Finnish 1860s famine",
        "Journal of the Royal Statistical Society, Series C",
        "10.1111/rssc.12577",
    ),
    Reference(
        ("Vehtari, A.", "Gelman, A.", "Simpson, D.", "Carpenter, B.", "Bürkner, P.-C."),
        2021,
        "Rank-normalization, folding, and localization: an improved R-hat for assessing convergence of MCMC",
        "Bayesian Analysis, 16, 667-718",
        "10.1214/20-BA1221",
    ),
)
METHOD = (
    "We fit the Bayesian spatio-temporal error correction model of Pasanen et al. (2022). Recorded log "
    "prices are latent prices plus noise. A latent price responds to a common AR(1) trend, to its "
    "neighbours' changes in the same period, and to the previous period's gap to each neighbour, at a speed "
    "whose logit follows a random walk. A missing price contributes nothing to the likelihood: its latent "
    "price is estimated with the rest. Priors are the paper's, except that the first prices are centred on "
    "the data and that exposures to the trend average exactly 1, with a half-normal(0.5) scale. "
    f"We run {CHAINS} chains of a blocked Gibbs sampler, and judge convergence by rank-normalised "
    "split R-hat and bulk effective sample size (Vehtari et al. 2021)."
)


def summarise(sample: Sample, draws: Draws, preliminary: bool = False) -> Result:
    panel, network = sample.panel, sample.network
    parameters, stability = tables.parameters(draws), stability_table(sample, draws)
    summary = verdict.convergence(parameters, draws) | {
        "stable": bool(stability.probability_stable.min() >= LIKELY),
        "draws": draws.sweeps,
        "drift": float(draws.drift.mean()),
        "markets": panel.markets,
        "first": panel.first,
        "frequency": panel.calendar.frequency,
        "year_start": panel.calendar.year_start,
        "weekday": panel.calendar.weekday,
    }
    if preliminary:
        summary |= {"converged": False, "problems": ["the sampler is still running"]}
    warnings = (
        verdict.fit_warning(summary, preliminary),
        verdict.prior_warning(parameters),
        verdict.exposure_warning(parameters),
    )
    return Result(
        {
            "parameters": parameters,
            "markets": tables.markets(sample, draws),
            "trend": tables.trend(sample, draws),
            "prices": tables.prices(sample, draws),
            "short_run": tables.short_run(sample, draws),
            "speeds": tables.speeds(sample, draws),
            "speeds_by_kind": tables.speeds_by_kind(sample, draws),
            "stability": stability,
        },
        panel.nobs,
        notes=_notes(sample, summary),
        warnings=tuple(filter(None, warnings)),
        summary=summary,
        arrays={
            "market": network.market,
            "neighbour": network.neighbour,
            "beta": draws.beta.astype(np.float32),
            "speed": pack_speeds(draws.speed),
        },
        preliminary=preliminary,
        mark="" if summary["converged"] or preliminary else "NOT CONVERGED.",
    )


def _notes(sample: Sample, summary: dict[str, object]) -> tuple[str, ...]:
    left_out = sum(status != OK for status in sample.statuses.values())
    dates = sample.panel.dates
    return (
        f"Fitted to {sample.size_in_words}, {dates[0]} to {dates[-1]}, with {summary['draws']:,} "
        "draws in each chain."
        + (f" Markets left out: {left_out}; the table “markets” says why." if left_out else ""),
        verdict.diagnostics_in_words(summary),
        "Low and high bound the 95% posterior interval. Outside the table of parameters, estimates are "
        f"posterior medians. Trends and speeds are per {sample.panel.calendar.period_name}.",
    )


def fit(panel: Panel, settings: FitSettings) -> Result:
    """The Bayesian spatio-temporal error correction model of Pasanen et al. (2022), by MCMC; see `model`."""
    sample = checked_sample(panel, settings)
    progress.report(0, "Preparing the sampler")
    from engine.methods.ripples.sampler.running import Chains

    # Nobody knows how many rounds there will be, so each takes the same share of the bar that is left.
    done, share = 0.0, ROUND_SHARE if settings.until_converged else 0.97
    heading = ""

    def tell(part: float, message: str, rough: Draws | None) -> None:
        picture = summarise(sample, rough, preliminary=True) if rough else None
        progress.report(done + share * part, heading or message, picture)

    chains = Chains(sample.panel.logs, sample.network, np.random.default_rng(settings.seed))
    draws = chains.start(settings.draws, tell)
    while settings.until_converged and draws.sweeps < MAX_DRAWS:
        if verdict.convergence(tables.parameters(draws), draws)["converged"]:
            break
        more = min(max(draws.sweeps // 2, LEAST_ROUND), MAX_DRAWS - draws.sweeps)
        heading = (
            f"Not converged after {draws.sweeps:,} draws in each chain: going on to {draws.sweeps + more:,}"
        )
        done, share = done + share, ROUND_SHARE * (0.97 - done - share)
        tell(0, "", draws)
        draws = chains.extend(draws, more, tell)
    progress.report(0.97, "Summarising the draws")
    return summarise(sample, draws)


def _seconds(panel: Panel, settings: FitSettings) -> float:
    sample = checked_sample(panel, settings)
    sweeps = min(max(3 * settings.draws, 10_000), MAX_DRAWS) if settings.until_converged else settings.draws
    return fit_seconds(sample.cells, sample.network.size, sweeps)


RIPPLES = Analysis(
    "ripples",
    "The ripple model",
    FitSettings,
    fit,
    METHOD,
    REFERENCES,
    _seconds,
    kept="1",
    repeats_prices=True,
    precision=SAMPLED,
)
