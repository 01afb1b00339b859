"""Event studies' error rates: `python -m benchmarks.events_accuracy [samples] [first seed]`."""

import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.measure import print_table
from benchmarks.railways import KINDS
from engine.methods.events import EVENT_STUDY


def rows(samples: int, first_seed: int) -> Iterator[list[object]]:
    for number, (name, kind) in enumerate(KINDS.items()):
        verdicts = []
        for seed in range(first_seed, first_seed + samples):
            panel, dates = kind.draw(np.random.default_rng([number, seed]))
            verdicts.append(EVENT_STUDY.run(panel, connected=dates).tables["verdict"])
        found = pd.concat(verdicts)
        claimed = found.verdict.isin(["narrowed", "widened"])
        shares = [
            (found.low <= kind.effect) & (kind.effect <= found.high),
            claimed,
            claimed & (found.strength == "firm"),
            found.verdict == "cannot tell",
            found.design != "plain",
        ]
        yield [name, kind.effect, found.effect.mean(), *(f"{share.mean():.0%}" for share in shares)]


if __name__ == "__main__":
    given = [int(text) for text in sys.argv[1:]]
    samples, first_seed = *given, *[200, 1000][len(given) :]
    header = ["Railways", "True", "Mean", "Covered", "Claimed", "Firmly", "Untold", "Not plain"]
    print_table(header, rows(samples, first_seed))
