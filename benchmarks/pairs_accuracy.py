"""How often the pair model's intervals and warnings are right: python -m benchmarks.pairs_accuracy"""

from collections.abc import Iterator
from itertools import product

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.measure import print_table
from engine.methods.pairs import PAIR_DETAIL, ROLLING
from engine.models.pair_model import dynamics
from engine.numerics.least_squares import Floats
from tests.support import integrated_logs, make_panel, with_gaps

SAMPLES = 300
OMEGA = 0.03**2 * np.array([[1, 0.5], [0.5, 1]])
MODELS = {
    "fast, no lags": [[-0.25, 0.25]],
    "slow, no lags": [[-0.05, 0.05]],
    "Brunt and Cannon's eq. 11": [[-0.095, 0.099], [-0.005, 0.211], [0.257, -0.034]],
}


def simulate(coefficients: Floats, periods: int, rng: np.random.Generator) -> Floats:
    """Samples × periods × 2 log prices with 5% missing."""
    logs = rng.multivariate_normal([0, 0], OMEGA, (SAMPLES, periods + 100))
    for t in range(2, periods + 100):
        terms = np.column_stack([logs[:, t - 1] @ [1, -1], logs[:, t - 1] - logs[:, t - 2]])
        logs[:, t] += logs[:, t - 1] + terms[:, : len(coefficients)] @ coefficients
    return with_gaps(logs[:, 100:], 0.05, rng)


def coverage() -> Iterator[list[object]]:
    rng = np.random.default_rng(0)
    for (name, rows), periods in product(MODELS.items(), (100, 500)):
        coefficients = np.array(rows)
        truth = float(dynamics.half_lives(coefficients[..., None], OMEGA[..., None])[0])
        found = []
        for seed, logs in enumerate(simulate(coefficients, periods, rng)):
            result = PAIR_DETAIL.run(make_panel(logs), lags=len(rows) // 2, seed=seed, horizon=2)
            row = result.table.iloc[0]
            quick = row.half_life_low <= truth <= row.half_life_high
            drawn = row.bootstrap_low <= truth <= row.bootstrap_high
            found.append([row.half_life, quick, drawn, result.summary["autocorrelation_p"] < 0.05])
        shares = [f"{share:.0%}" for share in np.mean(np.array(found)[:, 1:], axis=0)]
        yield [name, periods, truth, float(np.median(np.array(found)[:, 0])), *shares]


def shifts() -> Iterator[list[object]]:
    """Sixty years of monthly prices in which the half-life stays at 4.3 months, or halves after 30."""
    rng = np.random.default_rng(1)
    for markets in (2, 5, 20):
        named = []
        for later in (0.85, 0.85**2):
            years = []
            for _ in range(100):
                parts = [integrated_logs(360, markets, rng, rho) for rho in (0.85, later)]
                logs = np.vstack(parts) if later != 0.85 else integrated_logs(720, markets, rng, later)
                shift = ROLLING.run(make_panel(with_gaps(logs, 0.05, rng))).summary["shift"]
                years.append(shift["year"] if shift and shift["distinct"] else np.nan)
            named.append(np.array(years))
        shares = [np.isfinite(named[0]), np.isfinite(named[1]), np.abs(named[1] - 1830) <= 3]
        yield [markets, *(f"{share.mean():.0%}" for share in shares)]


if __name__ == "__main__":
    with threadpool_limits(1):
        intervals = ["Quick interval covers", "Bootstrap covers", "False autocorrelation warnings"]
        print_table(["Model", "Periods", "True half-life", "Median estimate", *intervals], coverage())
        print_table(
            ["Markets", "Shift named, none there", "Shift named, one there", "Within 3 years"], shifts()
        )
