"""Every offered answer is tried, the fewest first, until one gives the rows that were written."""

import json
import sys
import tarfile
from collections import Counter, deque
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measure import print_table
from engine.errors import InputError
from engine.panel import Panel
from engine.reading import Question, read
from engine.reading.notation.words import fold
from engine.reading.read_settings import added_up

UNASKED, ONE, SEVERAL = "right, with no question", "right, after one question", "right, after more"
WRONG, UNANSWERABLE, REFUSED = "wrong, with no question", "no answers lead to it", "refused"
_MOST_READINGS = 150
_COINS = (1, 12, 20, 240)  # the files give pence where the reader gives shillings


def is_right(panel: Panel, rows: list[list[Any]], any_coin: bool) -> bool:
    """A market's name may hold more than the author's, such as its unit. A lone market may have any name."""
    wanted = {(date, fold(market)): price for date, market, price in rows}
    names = sorted({market for _, market in wanted}, key=len, reverse=True)

    def named(market: str) -> str:
        return next((name for name in names if f" {name} " in f" {fold(market)} " or len(names) == 1), market)

    found = {(date, named(market)): price for date, market, price in panel.to_long().to_numpy()}
    if found.keys() != wanted.keys() or len(found) != panel.nobs:
        return False
    ratios = np.array([wanted[key] / found[key] for key in wanted])
    return any(np.allclose(ratios, coin, 2e-3) for coin in ([np.median(ratios)] if any_coin else _COINS))


def outcome(file: tuple[str, bytes], rows: list[list[Any]]) -> tuple[str, str]:
    waiting: deque[tuple[tuple[str, str], ...]] = deque([()])
    for _ in range(_MOST_READINGS):
        answers = waiting.popleft()
        try:
            if is_right(read([file], added_up(answers)).panel, rows, "coins" in dict(answers)):
                return (UNASKED, ONE, SEVERAL)[min(len(answers), 2)], " ".join(map("=".join, answers))
            if not answers:
                return WRONG, ""
        except Question as question:
            choice = question.choice
            waiting += [(*answers, (choice.setting, choice.value(answer))) for answer in choice.answers]
        except InputError as refusal:
            if not answers:
                return REFUSED, str(refusal)
        if not waiting:
            break
    return UNANSWERABLE, ""


def outcomes(only: tuple[str, ...]) -> Iterator[tuple[str, str, str]]:
    with tarfile.open(Path(__file__).with_name("files.tar.xz")) as archive:
        files = {
            member.name: content.read() for member in archive if (content := archive.extractfile(member))
        }
    for name, case in json.loads(files["expected.json"]).items():
        if not only or name.startswith(only):
            yield name, *outcome((name, files[name]), case["rows"])


def main(*only: str) -> None:
    counts: Counter[str] = Counter()
    for name, found, detail in outcomes(only):
        counts[found] += 1
        if found != UNASKED:
            print(f"{name}: {found}. {detail}", file=sys.stderr)
    kinds = (UNASKED, ONE, SEVERAL, UNANSWERABLE, REFUSED, WRONG)
    print_table(["outcome", "files"], [(kind, counts[kind]) for kind in kinds])


if __name__ == "__main__":
    main(*sys.argv[1:])
