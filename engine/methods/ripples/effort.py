"""How large a fit may be and how long it takes. Work grows with cells: periods × directed links."""

from engine.methods.ripples.draws import CHAINS

MAX_CELLS = 300_000
MAX_MARKETS = 200
THREADS = 2
THREADED_CELLS = 8_000  # with fewer, Python's own share of a sweep leaves a second thread waiting
_COMPILING_SECONDS = 8
_PYTHON_SECONDS = 0.6e-3


def warm_up(sweeps: int) -> int:
    return max(100, sweeps // 8)


def sweep_seconds(cells: int, markets: int) -> float:
    return _PYTHON_SECONDS + 1.5e-7 * cells + 2e-10 * markets**3


def fit_seconds(cells: int, markets: int, sweeps: int) -> float:
    """On one core like those of docs/measurements.md: a busy or virtual machine may not lend the second."""
    sampling = CHAINS * (warm_up(sweeps) + sweeps) * sweep_seconds(cells, markets)
    return _COMPILING_SECONDS + 1e-4 * cells + sampling
