"""How often the Goods page says that goods differ, when they do not and when one is slower."""

from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.histories import History
from benchmarks.measure import print_table
from components.pages.goods.comparison import comparison
from engine.models.findings import find

REPEATS = 100
RECORDED = History(noise=(0.5, 0.5), slips=(0.003, 0.003), weather=0.3, inflation=1, root=(0.7, 0.7))


def answers(history: History, good: str, rng: np.random.Generator) -> pd.DataFrame:
    rows = find(history.draw(rng)).rows()
    return pd.DataFrame(rows, columns=["question", "verdict", "estimate", "low", "high"]).assign(good=good)


def main() -> None:
    rng, said = np.random.default_rng(0), []
    for _ in range(REPEATS):
        history = RECORDED.varied(rng)
        alike = [answers(history, good, rng) for good in "abcd"]
        slower = answers(replace(history, root=(0.7**0.5, 0.7**0.5)), "e", rng)
        sets = (alike[:2], alike, [alike[0], slower], [*alike[:3], slower])
        said.append([comparison(pd.concat(goods), "").startswith("The goods differ") for goods in sets])
    shares = [f"{share:.0%}" for share in np.mean(said, axis=0)]
    rows = [["all alike", *shares[:2]], ["one with twice the half-life", *shares[2:]]]
    print_table(["said to differ", "2 goods", "4 goods"], rows)


if __name__ == "__main__":
    main()
