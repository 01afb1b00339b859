"""Prints a table for each family, and exits with 1 if anything lies outside its target."""

import argparse
import importlib
import pkgutil
import sys
import time
from collections.abc import Iterator
from itertools import tee

from benchmarks.calibration import cases
from benchmarks.calibration.case import CHANCE, Case, misses, parts, rate
from benchmarks.measure import print_table

HEADER = [
    "Case",
    "Test",
    "Measure",
    "Samples",
    "Withheld %",
    "Rate %",
    "Range over parts",
    "Outside the target",
]


def rows(case: Case, scale: float) -> Iterator[list[object]]:
    for test, trials in case.run(scale).groupby("test", sort=False):
        pieces = {name: part for name, part in parts(trials).items() if part.given.sum()}
        off = ["overall"] if misses(trials, case.target) else []
        if case.kind != "power":  # which rightly falls in short samples
            off += [f"{k}: {100 * rate(p):.1f}" for k, p in pieces.items() if misses(p, case.target, CHANCE)]
        rates = [100 * rate(part) for part in pieces.values()]
        yield [
            *(case.name, test, case.kind, f"{trials.tried.sum():,}"),
            f"{100 * (1 - trials.given.sum() / max(trials.tried.sum(), 1)):.0f}",
            f"{100 * rate(trials):.1f}",
            f"{min(rates):.1f}-{max(rates):.1f}" if rates else "",
            "; ".join(off),
        ]


def main() -> int:
    families = [module.name for module in pkgutil.iter_modules(cases.__path__)]
    parser = argparse.ArgumentParser(prog="python -m benchmarks.calibration")
    parser.add_argument("chosen", nargs="*", metavar="FAMILY[:CASE]", help=", ".join(families))
    parser.add_argument("--scale", type=float, default=1, help="multiplies the number of trials")
    arguments, missed = parser.parse_args(), False
    for family, _, word in (name.partition(":") for name in arguments.chosen or families):
        if family not in families:
            parser.error(f"choose from {', '.join(families)}")
        every, started = importlib.import_module(f"{cases.__name__}.{family}").CASES, time.process_time()
        shown, table = tee(row for case in every if word in case.name for row in rows(case, arguments.scale))
        print(f"{family}\n")
        print_table(HEADER, shown)
        print(f"{time.process_time() - started:.0f} s of CPU\n", flush=True)
        missed |= any(row[-1] for row in table)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
