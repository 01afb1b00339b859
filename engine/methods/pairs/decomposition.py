"""What the mean squared gap between two prices is made of, and why it changed. Units: per cent, squared."""

from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from engine.models.pair_model.fits import PairFits
from engine.numerics.least_squares import Floats

PARTS = ("permanent_gap", "size_of_shocks", "shared_shocks", "slow_arbitrage")
CAUSES = ("permanent_gap", "shock_size", "shock_correlation", "speed")
_SQUARED_PER_CENT = 100**2


def variance_parts(fits: PairFits) -> dict[str, Floats]:
    """E[gap²] = (mean gap)² + (ω_aa + ω_bb) − 2ω_ab + (S − 1)·v: the parts, their sum and the observed."""
    own = _SQUARED_PER_CENT * (fits.omega_aa + fits.omega_bb)
    shared = _SQUARED_PER_CENT * -2 * fits.omega_ab
    parts = (fits.mean_gap**2, own, shared, (fits.profile_sum - 1) * (own + shared))
    return {
        **dict(zip(PARTS, parts, strict=True)),
        "model_squared_gap": parts[0] + parts[1] + parts[2] + parts[3],
        "observed_squared_gap": fits.mean_gap**2 + fits.gap_sd**2,
    }


def decomposable(fits: PairFits, periods_per_row: float) -> NDArray[np.bool_]:
    """The pairs whose gap halves within the rows observed.

    S grows without limit as a gap nears never closing, so one slower pair would swamp a mean over pairs.
    """
    return fits.half_life <= fits.nobs * periods_per_row


def attribute_change(before: PairFits, after: PairFits) -> dict[str, Floats]:
    """Each cause's Shapley share of the change in E[gap²] = m² + S·(ω_aa + ω_bb − 2r·√(ω_aa·ω_bb)).

    The causes move from their old to their new values one at a time, averaged over all orders. The
    permanent gap is a separate term, so only the other three have an order that matters.
    """
    periods = (before, after)
    own = [fits.omega_aa + fits.omega_bb for fits in periods]
    joint = [np.sqrt(fits.omega_aa * fits.omega_bb) for fits in periods]
    correlation = [fits.shock_correlation for fits in periods]

    def variance(shock_size: int = 0, shock_correlation: int = 0, speed: int = 0) -> Floats:
        v = own[shock_size] - 2 * correlation[shock_correlation] * joint[shock_size]
        return _SQUARED_PER_CENT * periods[speed].profile_sum * v

    shares = {cause: np.zeros(before.nobs.shape) for cause in CAUSES}
    shares["permanent_gap"] = after.mean_gap**2 - before.mean_gap**2
    orders = list(permutations(CAUSES[1:]))
    for order in orders:
        steps = [variance(**dict.fromkeys(order[:moved], 1)) for moved in range(len(order) + 1)]
        for cause, change in zip(order, np.diff(steps, axis=0), strict=True):
            shares[cause] += change / len(orders)
    return shares
