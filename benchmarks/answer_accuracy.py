"""How often the Answer is right on invented histories: python -m benchmarks.answer_accuracy [SAMPLES [PART]]

False findings are counted on histories of varied size, length, frequency and gaps; power on 20 markets × 600
months with 8% missing; the half-life on both.
"""

import sys
import zlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from benchmarks.histories import KNOWN_SPEED, NO_CHANGE, NO_TRADE, History
from benchmarks.measure import print_table
from engine.models.findings import Findings, find
from engine.panel import Panel

Measure = Callable[[History, Panel, Findings], float]
_BASE = History(inflation=0.7, weather=0.3)
REAL = {
    "a pull of 0.1": (replace(_BASE, root=(0.95, 0.95), pull=0.1), "pull", "neighbours"),
    "gaps shrink by 40%": (replace(_BASE, size=(1, 0.6)), "gaps", "narrowed"),
    "speed doubles, from 4.3": (replace(_BASE, root=(0.85, 0.85**2)), "speed_change", "faster"),
    "speed doubles, from 14": (replace(_BASE, root=(0.95, 0.95**2)), "speed_change", "faster"),
}


def verdict(found: Findings, question: str) -> str:
    return found.claim(question).verdict


def among(question: str, *verdicts: str) -> Measure:
    return lambda history, panel, found: verdict(found, question) in verdicts


def covers(history: History, panel: Panel, found: Findings) -> float:
    return np.nan if np.isnan(found.speed.low) else found.speed.low <= history.half_life <= found.speed.high


def error(history: History, panel: Panel, found: Findings) -> float:
    return min(found.speed.half_life / history.half_life - 1, 3)


def dates_a_phase(history: History, panel: Panel, found: Findings) -> float:
    return len(found.phases) > 1


def shares(
    kinds: Mapping[str, History], measures: list[Measure], samples: int, varied: bool
) -> Iterator[list[str]]:
    for name, kind in kinds.items():
        outcomes = []
        for sample in range(samples):
            rng = np.random.default_rng([sample, zlib.crc32(name.encode()), varied])
            history = kind.varied(rng) if varied else kind
            panel = history.draw(rng)
            found = find(panel)
            outcomes.append([measure(history, panel, found) for measure in measures])
        yield [name, *(f"{share:.1%}" for share in np.nanmean(np.array(outcomes, float), axis=0))]


def main(samples: int = 200, part: str = "") -> None:
    if part in "no trade":
        measures = [among("pull", "neighbours"), among("pull", "shared level"), among("speed", "estimated")]
        print_table(
            ["No trade", "neighbours", "shared level", "a half-life"],
            shares(NO_TRADE, measures, samples, True),
        )
    if part in "no change":
        measures = [
            among("speed_change", "faster", "slower"),
            among("gaps", "narrowed", "widened"),
            dates_a_phase,
        ]
        print_table(
            ["No change", "speed changed", "gaps changed", "phases"],
            shares(NO_CHANGE, measures, samples, True),
        )
    if part in "power":
        rows = [
            [
                name,
                *(
                    next(
                        shares({name: replace(kind, noise=(noise, noise))}, [among(*claim)], samples, False)
                    )[1]
                    for noise in (0, 1)
                ),
            ]
            for name, (kind, *claim) in REAL.items()
        ]
        print_table(["Real", "found", "found through noise"], rows)
    for varied in (False, True) if part in "half-life" else ():
        measures = [error, lambda *sample: abs(error(*sample)) <= 0.15, covers]
        header = ["Varied sizes" if varied else "20 × 600", "bias", "within 15%", "covered"]
        print_table(header, shares(KNOWN_SPEED, measures, samples, varied))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]), *sys.argv[2:3])  # type: ignore[arg-type]
