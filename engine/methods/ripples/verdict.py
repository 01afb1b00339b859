"""Whether a fit can be trusted, in plain words."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import scipy

from engine.methods.ripples.diagnostics import r_hat
from engine.methods.ripples.draws import CHAINS, Draws
from engine.methods.ripples.fit_choices import MAX_DRAWS
from engine.methods.ripples.model import PRIOR_RATES, SIGMA_LAMBDA_SCALE

MAX_R_HAT = 1.05
MIN_ESS = 100
MAX_THINNED_R_HAT = 1.1  # looser, for hundreds of quantities judged on few draws each
MAX_UNSETTLED_SHARE = 0.05
MAX_DIVERGENT_SHARE = 0.05  # of any one market's moves; other kinds of move reach where these fail


def convergence(parameters: pd.DataFrame, draws: Draws) -> dict[str, Any]:
    """Headline diagnostics, with `problems` saying which tests of convergence failed."""
    sweeps = CHAINS * draws.scalars.shape[1]
    rows = np.linspace(0, draws.speed.shape[2] - 1, 5).astype(int)
    shares = [
        float((r_hat(values.astype(float)) > MAX_THINNED_R_HAT).mean())
        for values in (draws.beta, draws.exposure, draws.speed[:, :, rows])
    ]
    worst, fewest = float(parameters.r_hat.max(skipna=False)), float(parameters.ess.min(skipna=False))
    divergent = draws.divergences.sum(axis=0).max() / sweeps
    problems = []
    if not worst < MAX_R_HAT:
        problems.append(f"the chains disagree (R-hat {worst:.2f}, which should be under {MAX_R_HAT})")
    if not fewest >= MIN_ESS:
        problems.append(
            f"the draws are worth only {np.floor(fewest):.0f} independent ones ({MIN_ESS} are needed)"
        )
    if max(shares) > MAX_UNSETTLED_SHARE:
        problems.append(f"the chains disagree on {max(shares):.0%} of one kind of coefficient")
    if divergent > MAX_DIVERGENT_SHARE:
        problems.append(f"{divergent:.1%} of one market's moves diverged")
    return {
        "converged": not problems,
        "problems": problems,
        "r_hat": worst,
        "ess": fewest,
        "divergences": int(draws.divergences.sum()),
        "moves": sweeps * draws.divergences.shape[1],
    }


def fit_warning(summary: Mapping[str, Any], preliminary: bool) -> str:
    """Empty for a fit that has converged."""
    if preliminary:
        return "This is a preliminary picture: the fit is still running, so its numbers will change."
    if summary["converged"]:
        return ""
    advice = (
        "Let it continue until it converges (until_converged=true)."
        if summary["draws"] < MAX_DRAWS
        else "It has made as many draws as it may: choose a shorter period or fewer markets."
    )
    return f"This fit has not converged: {'; '.join(summary['problems'])}. Do not quote its numbers. {advice}"


def diagnostics_in_words(summary: Mapping[str, Any]) -> str:
    return (
        f"The model was explored {CHAINS} times from different starting points. R-hat compares these chains, "
        f"and 1 is perfect agreement: the worst is {summary['r_hat']:.3f} (it should be under {MAX_R_HAT}). "
        "The effective sample size is how many independent draws they are worth: the smallest is "
        f"{np.floor(summary['ess']):,.0f} (it should be at least {MIN_ESS}). A divergence is a move that "
        f"went astray and was discarded: there were {summary['divergences']:,} in {summary['moves']:,} moves "
        f"(no market should lose more than {MAX_DIVERGENT_SHARE:.0%} of its moves)."
    )


def prior_warning(parameters: pd.DataFrame) -> str:
    """Names the scales that lie beyond 99.9% of their prior, which then holds them down."""
    means = parameters.set_index("parameter")["mean"]
    limit = scipy.special.gammaincinv(2, 0.999)
    beyond = [name for name, rate in PRIOR_RATES.items() if means[name] * rate > limit]
    if not beyond:
        return ""
    varying = "Adjustment speeds" if beyond == ["sigma_gamma"] else "These prices"
    return (
        f"{varying} vary far more than the model expects ({', '.join(beyond)}). Its priors were chosen for "
        "monthly grain prices, and here they pull those estimates down."
    )


def exposure_warning(parameters: pd.DataFrame) -> str:
    """The model has no lasting gaps, so it mimics them with a steady trend and exposures of both signs."""
    spread = parameters.set_index("parameter")["mean"]["sigma_lambda"]
    if spread <= SIGMA_LAMBDA_SCALE * scipy.special.ndtri(0.9995):
        return ""
    return (
        "Exposures to the common trend differ far more than the model expects, so it is not a trend that "
        "markets share. It may be standing in for lasting price gaps, which this model does not allow for."
    )
