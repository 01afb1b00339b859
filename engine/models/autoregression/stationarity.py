"""The KPSS test (Kwiatkowski, Phillips, Schmidt and Shin 1992), with a p-value that holds for slow fading.

Its tables assume that shocks fade at once, so they reject stationary prices about twice as often as stated.
"""

import numpy as np
import scipy

from engine.models.autoregression.dickey_fuller import Trend, deterministics, without
from engine.models.autoregression.short_samples import kpss
from engine.models.autoregression.wild import Simulation, without_seasons
from engine.models.recording_noise import DRAWS
from engine.numerics.critical_values import Outcome
from engine.numerics.least_squares import Floats

# The ADF test rejects four times in five at 5% when the root is 1 - c/T, for these c; see fit_constants.py.
DETECTABLE = {"c": 19.0, "ct": 24.0}


def fading_root(y: Floats, trend: Trend) -> tuple[float, Floats]:
    """The series' root, corrected for bias and held to what ADF can detect; and its shocks."""
    x = without(deterministics(len(y), trend), y)
    root = x[1:] @ x[:-1] / (x[:-1] @ x[:-1])
    corrected = root + (len(trend) * (1 + root) + 2 * root) / len(y)
    return float(np.clip(corrected, -0.9, max(1 - DETECTABLE[trend] / len(y), 0))), x[1:] - root * x[:-1]


def calibrated(tabulated: Outcome, y: Floats, trend: Trend, simulation: Simulation) -> Outcome:
    """KPSS by a parametric bootstrap from autoregressions as persistent as the series.

    The draws use the narrowest usual bandwidth, as a wide one takes a random walk's wandering for short-run
    noise. Bandwidths change only the statistic's divisor, so the critical values are restated for its own.
    """
    length, root = len(y), fading_root(y, trend)[0]
    shocks = np.random.default_rng(simulation.seed).standard_normal((DRAWS, length))
    shocks[:, 0] /= np.sqrt(1 - root**2)
    draws = without_seasons(scipy.signal.lfilter([1], [1, -root], shocks), simulation.seasons)
    narrow = kpss(np.vstack([y, draws]), trend, int(4 * (length / 100) ** 0.25))
    null = narrow[1:] * tabulated.statistic / narrow[0]
    facts = {"nobs": tabulated.nobs, "lags": tabulated.lags, "null": tabulated.null}
    return Outcome.from_draws("kpss", tabulated.statistic, null, "right", **facts)
