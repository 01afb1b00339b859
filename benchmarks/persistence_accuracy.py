"""Simulated size, power and coverage of the tests and measures of persistence, with default lags.

Name parts to run only those: `python -m benchmarks.persistence_accuracy breaks pooled`.
"""

import sys
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
from scipy.signal import lfilter

from benchmarks.measure import print_table
from engine.methods.breaks.changing_persistence import m_test
from engine.methods.breaks.explosive import RECURSIONS, scan
from engine.methods.breaks.perron import perron_null, perron_t_ratio
from engine.methods.breaks.searches import SEARCHES, break_test, search_lags
from engine.methods.persistence.cochrane import at_horizon, usual_horizon
from engine.methods.persistence.components import decompose
from engine.methods.persistence.half_life import half_life
from engine.methods.persistence.memory import ESTIMATORS, memory
from engine.methods.persistence.spectrum import spectrum
from engine.methods.unit_roots.panel_tests import PANEL_TESTS, member, panel_tests
from engine.models.autoregression.battery import TESTS, battery, verdict
from engine.models.autoregression.dickey_fuller import choose_lags, usual_most_lags
from tests.engine.methods.unit_roots.cases import autoregression

rng = np.random.default_rng(0)  # reseeded for each part, so that each can be run alone


def ar(root: float, length: int, count: int) -> np.ndarray:
    return autoregression(rng, root, length, count)


def walks_with_momentum(length: int, count: int) -> np.ndarray:
    """Random walks whose changes are an AR(1) with root 0.4."""
    return ar(0.4, length, count).cumsum(axis=1)


def turbulent_walks(length: int, count: int) -> np.ndarray:
    """Random walks whose shocks triple half-way."""
    return (rng.standard_normal((count, length)) * np.repeat([1, 3], length // 2)).cumsum(axis=1)


def compare(title: str, names: Iterable[str], judge: Callable, cases: dict[str, np.ndarray]) -> None:
    """A table of how often `judge` says yes: a row for each of its answers, a column for each case."""
    shares = np.array([np.mean([judge(y) for y in draws], axis=0) for draws in cases.values()])
    rows = (
        [name, *(f"{100 * share:.1f}" for share in row)] for name, row in zip(names, shares.T, strict=True)
    )
    print_table([f"{title} (% of {len(next(iter(cases.values()))):,})", *cases], rows)


def null_cases(count: int) -> dict[str, np.ndarray]:
    return {
        "walk, T 50": ar(1, 50, count),
        "walk, T 150": ar(1, 150, count),
        "momentum, T 150": walks_with_momentum(150, count),
        "turbulent, T 150": turbulent_walks(150, count),
    }


def single() -> None:
    conclusions = ("shocks fade", "shocks probably fade", "shocks seem to last")

    def judge(y: np.ndarray) -> list[bool]:
        outcomes = battery(y, "c", None)
        return [
            *(outcome.rejects for outcome in outcomes),
            *(verdict(outcomes).verdict == c for c in conclusions),
        ]

    cases = {**null_cases(500), "root 0.9, T 150": ar(0.9, 150, 500), "root 0.5, T 150": ar(0.5, 150, 500)}
    compare("rejects at 5%", [*TESTS, *(f"verdict “{c}”" for c in conclusions)], judge, cases)


def breaks() -> None:
    null = {}

    def judge(y: np.ndarray) -> list[bool]:
        at, lags = len(y) // 3, search_lags(y, "ct", None, 10)
        if (len(y), lags) not in null:
            null[len(y), lags] = np.quantile(perron_null(len(y), at, "both", lags, rng), 0.05)
        searched = [break_test(test, y, "both", None).outcome.rejects for test in SEARCHES]
        return [perron_t_ratio(y, at, "both", lags) < null[len(y), lags], *searched]

    first, second = 6.0 * (np.arange(150) >= 50), -6.0 * (np.arange(150) >= 105)
    cases = {
        **null_cases(1000),
        "walk with a jump": ar(1, 150, 1000) + first,
        "root 0.7, one break": ar(0.7, 150, 1000) + first,
        "root 0.7, two breaks": ar(0.7, 150, 1000) + first + second,
    }
    compare("rejects at 5%", ["perron", *SEARCHES], judge, cases)

    def dated(y: np.ndarray) -> list[bool]:
        found = [break_test(test, y, "both", None).breaks for test in SEARCHES]
        return [all(min(abs(at - 50), abs(at - 105)) <= 2 for at in dates) for dates in found]

    compare("dates within 2 periods", SEARCHES, dated, {name: cases[name][:500] for name in list(cases)[-2:]})


def regimes() -> None:
    def spliced(root: float) -> np.ndarray:
        before = ar(1, 50, 1000)
        return np.hstack([before - before[:, -1:], ar(root, 60, 1000), ar(1, 40, 1000)])

    cases = {
        **null_cases(1000),
        "root 0.3 for 60 of 150": spliced(0.3),
        "root 0.7 for 60 of 150": spliced(0.7),
    }
    names = [f"leybourne_kim_taylor, {trend}" for trend in ("c", "ct")]
    compare(
        "rejects at 5%", names, lambda y: [m_test(y, t, None).outcome.rejects for t in ("c", "ct")], cases
    )


def explosive() -> None:
    def bubble(growth: float) -> np.ndarray:
        """Twenty explosive periods from period 90, starting 20 deviations above the base, then a collapse."""
        y = ar(1, 150, 400)
        steps = np.diff(y[:, 89:110]) + 20 * (growth - 1)
        y[:, 90:110] = y[:, 89:90] + lfilter([1], [1, -growth], steps)
        return y

    def judge(y: np.ndarray) -> list[bool]:
        scans = scan(y, None, 99, rng)
        return [*(scans[name].outcome.rejects for name in RECURSIONS), bool(scans[RECURSIONS[1]].episodes(2))]

    cases = {
        **null_cases(400),
        "root 1.04 for 20 of 150": bubble(1.04),
        "root 1.08 for 20 of 150": bubble(1.08),
    }
    compare("rejects at 5%", [*RECURSIONS, "an episode is dated"], judge, cases)


def pooled() -> None:
    def panels(root: float, length: int) -> np.ndarray:
        return ar(root, length, 2000).reshape(200, 10, length)

    def judge(trend: str, panel: np.ndarray) -> list[bool]:
        return [
            outcome.rejects for outcome in panel_tests([member(y, trend, None) for y in panel], trend, None)
        ]

    cases = {
        "walks, T 100": panels(1, 100),
        "walks, T 600": panels(1, 600),
        "momentum, T 100": walks_with_momentum(100, 2000).reshape(200, 10, 100),
        "shared shocks, T 100": panels(1, 100) + 1.5 * ar(1, 100, 200)[:, None],
        "root 0.9, T 100": panels(0.9, 100),
        "root 0, T 100": panels(0, 100),
    }
    compare("10 series, constant: rejects at 5%", PANEL_TESTS, partial(judge, "c"), cases)
    fewer = {name: cases[name] for name in ("walks, T 100", "walks, T 600", "root 0.9, T 100")}
    compare("10 series, trend: rejects at 5%", PANEL_TESTS, partial(judge, "ct"), fewer)


def measures() -> None:
    def covers(root: float, y: np.ndarray) -> list[bool]:
        k = usual_horizon(len(y))
        found, truth = at_horizon(y, k), np.mean(root ** np.arange(k))
        d = [memory(name, y, "c", 0.6) for name in ESTIMATORS]
        return [
            found["low"] <= truth <= found["high"],
            *(abs(one.d - (root == 1)) <= 1.96 * one.standard_error for one in d),
        ]

    def covers_half_life(root: float, y: np.ndarray) -> bool:
        lags = choose_lags(y, "c", usual_most_lags(len(y)), "aic")
        _, low, high = half_life(y, "c", lags, rng)
        return low <= np.interp(0.5, root ** np.arange(50, -1, -1), np.arange(50, -1, -1)) <= high

    rows = []
    for root in (1, 0.8, 0.3):
        for length in (100, 800):
            draws = ar(root, length, 500)
            shares = [f"{100 * share:.1f}" for share in np.mean([covers(root, y) for y in draws], axis=0)]
            lives = f"{100 * np.mean([covers_half_life(root, y) for y in draws]):.1f}" if root < 1 else ""
            rows.append([f"root {root}, T {length}", *shares, lives])
    print_table(["95% intervals cover (% of 500)", "Cochrane", *ESTIMATORS, "half-life"], rows)
    wave = np.sin(2 * np.pi * np.arange(150) / 11)
    cases = {
        "walk, T 150": ar(1, 150, 400),
        "root 0.7, T 150": ar(0.7, 150, 400),
        "walk plus noise": ar(1, 150, 400) + ar(0, 150, 400),
        "root 0.7 and a wave of 1.5": ar(0.7, 150, 400) + 1.5 * wave,
    }
    compare("rejects at 5%", ["dominant_cycle"], lambda y: [spectrum(y, rng).outcome.rejects], cases)


def structural() -> None:
    time = np.arange(150)

    def judge(y: np.ndarray) -> list[bool]:
        found = decompose(y, 1, "wandering", True, True)
        events = [event[:2] for event in found.interventions]
        return [found.cycle_is_clear, bool(events), ("outlier", 40) in events, ("level shift", 100) in events]

    def base() -> np.ndarray:
        return 0.2 * ar(1, 150, 40) + ar(0.7, 150, 40)

    cases = {
        "walk plus root 0.7": base(),
        "with a wave of 1.5": base() + 1.5 * np.sin(2 * np.pi * time / 11),
        "with an outlier and a shift of 7": base() + 7 * (time == 40) + 7 * (time >= 100),
    }
    compare("finds", ["a clear cycle", "any intervention", "the outlier", "the shift"], judge, cases)


PARTS = (single, breaks, regimes, explosive, pooled, measures, structural)

if __name__ == "__main__":
    for seed, part in enumerate(PARTS):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            rng = np.random.default_rng(seed)
            part()
