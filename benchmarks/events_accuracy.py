"""How often an event study's verdict is right, on invented railways."""

from collections.abc import Iterator

import pandas as pd

from benchmarks.measure import print_table
from benchmarks.railways import KINDS
from benchmarks.sampling import Sampling
from engine.methods.events import EVENT_STUDY


def rows(sampling: Sampling) -> Iterator[list[object]]:
    for name, kind, generators in sampling.of(KINDS):
        verdicts = []
        for rng in generators:
            panel, dates = kind.draw(rng)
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
        yield [name, kind.effect, found.effect.mean(), *(f"{share.mean():.1%}" for share in shares)]


if __name__ == "__main__":
    header = ["Railways", "True", "Mean", "Covered", "Claimed", "Firmly", "Untold", "Not plain"]
    print_table(header, rows(Sampling.asked(__doc__)))
