"""The ripple model on the Finnish data: agreement with the paper, convergence, time and memory.

The fit is stored where the dashboard finds it. The sampler is compiled afresh, as on a first run.
"""

import os
import sys
import tempfile
import time

import psutil

from benchmarks.measure import print_table, timed
from components.server.results import Request, store_result
from engine import load
from engine.core import progress
from engine.core.result import Result
from engine.methods.ripples import RIPPLES, ripple_from

PAPER = {  # mean and 95% interval
    "sigma_y": (0.036, 0.033, 0.038),
    "sigma_mu": (0.038, 0.035, 0.041),
    "phi": (0.621, 0.462, 0.769),
    "sigma_alpha": (0.017, 0.013, 0.021),
    "sigma_gamma": (0.203, 0.140, 0.274),
    "sigma_lambda": (0.422, 0.301, 0.565),
}
PAPER_RIPPLES = (
    ("Ilmajoki", "Mustasaari", "1868-07", 0.30),
    ("Ilmajoki", "Upper Satakunta Upper", "1868-07", 0.05),
    ("Masku", "Upper Satakunta Lower", "1861-07", 0.22),
    ("Masku", "Upper Satakunta Lower", "1868-07", 0.62),
)
PAPER_SECONDS_PER_DRAW = 11 * 3600 / 500


def verdict(met: bool) -> str:
    return "yes" if met else "NO"


def peak_megabytes() -> float:
    """As the system recorded it: a thread that polls memory would compete with the chains' threads."""
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    return (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    )


def print_agreement(fit: Result) -> None:
    rows = []
    for row in fit.table.itertuples():
        mean, low, high = PAPER[row.parameter]
        inside = verdict(low < row.mean < high)
        rows.append(
            [row.parameter, f"{mean} ({low} to {high})", row.mean, inside, f"{row.r_hat:.3f}", round(row.ess)]
        )
    print_table(["parameter", "paper", "ours", "inside", "R-hat", "effective sample"], rows)
    rows = []
    for origin, market, date, paper in PAPER_RIPPLES:
        peak = ripple_from(fit, origin, [date]).table.set_index("market").peak[market]
        rows.append([f"{origin} to {market}", date, paper, peak, verdict(abs(peak - paper) < 0.1)])
    print_table(["ripple", "date", "paper", "ours", "within 0.1"], rows)
    beta, speed = fit.tables["short_run"].beta, fit.tables["speeds"].speed
    print(f"Medians of β span {beta.min():.3f} to {beta.max():.2f} (paper 0.006 to 1.02), ", end="")
    print(f"and of γ {-speed.max():.2f} to {-speed.min():.3f} (paper -0.83 to -0.003).\n")


def main() -> None:
    panel = load("finland-rye")
    request = Request(RIPPLES, panel, RIPPLES.resolve(panel, {}))
    started, cpu_started, pictures = time.perf_counter(), time.process_time(), []

    def listen(_share: float, _message: str, rough: Result | None) -> None:
        if rough:
            pictures.append((time.perf_counter() - started, time.process_time() - cpu_started))

    with tempfile.TemporaryDirectory() as empty, progress.listening(listen):
        os.environ["NUMBA_CACHE_DIR"] = empty
        fit = RIPPLES.run(panel)
    seconds, cpu_seconds = time.perf_counter() - started, time.process_time() - cpu_started
    content = fit.to_bytes()
    store_result(request, content)
    print_agreement(fit)
    per_draw = seconds / fit.summary["ess"]
    ripple_seconds, _ = timed(lambda: ripple_from(fit, "Ilmajoki", ["1861-07", "1868-07"]), 3)
    print_table(
        ["", "measured", "target"],
        [
            ["first picture, with compiling (s)", "{:.0f} ({:.0f} of CPU)".format(*pictures[0]), 60],
            ["whole fit (s)", f"{seconds:.0f} ({cpu_seconds:.0f} of CPU)", 600],
            ["time promised beforehand (s)", request.seconds, ""],
            ["seconds per effective draw", per_draw, f"6 (the paper took {PAPER_SECONDS_PER_DRAW:.0f})"],
            ["converged", verdict(fit.summary["converged"]), "yes"],
            ["divergences", f"{fit.summary['divergences']:,} of {fit.summary['moves']:,} moves", ""],
            ["peak memory (MB)", round(peak_megabytes()), 4000],
            ["stored fit (MB)", len(content) / 1e6, ""],
            ["ripples at two dates (s)", ripple_seconds, ""],
        ],
    )


if __name__ == "__main__":
    main()
