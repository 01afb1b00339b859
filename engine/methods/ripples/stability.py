"""Whether price gaps die away in the fitted system."""

import numpy as np
import pandas as pd
import scipy

from engine.methods.ripples.draws import INTERVAL, Draws, pooled
from engine.methods.ripples.model import Floats, Network
from engine.methods.ripples.sample import Sample

LIKELY = 0.95  # the system is called stable at a date if it is so with this probability
CHECKED_DATES = 12
CHECKED_DRAWS = 100


def largest_roots(network: Network, beta: Floats, speed: Floats) -> Floats:
    """The spectral radius of each draw's transition on price gaps.

    A level shared by all connected markets never decays, which is a root of exactly 1 by construction.
    Projecting on contrasts within each connected group removes those roots and leaves the others unchanged.
    """
    contrasts = scipy.linalg.null_space((np.unique(network.groups)[:, None] == network.groups).astype(float))
    return np.abs(np.linalg.eigvals(contrasts.T @ network.transition(beta, speed) @ contrasts)).max(axis=-1)


def stability_table(sample: Sample, draws: Draws) -> pd.DataFrame:
    """At evenly spaced dates, with the speeds held as they were then."""
    panel, beta = sample.panel, pooled(draws.beta)
    every = max(1, len(beta) // CHECKED_DRAWS)
    rows = np.unique(np.linspace(0, len(panel.prices) - 1, CHECKED_DATES).round().astype(int))
    roots = np.array(
        [
            largest_roots(sample.network, beta[::every], pooled(draws.speed[:, :, row])[::every])
            for row in rows
        ]
    )
    low, high = np.quantile(roots, INTERVAL, axis=1)
    return pd.DataFrame(
        {
            "date": [panel.dates[row] for row in rows],
            "largest_root": np.median(roots, axis=1),
            "low": low,
            "high": high,
            "probability_stable": (roots < 1).mean(axis=1),
        }
    )
