"""How often the Answer is right on realistic histories.

    python -m benchmarks.hard_verdicts [SAMPLES [GRADED [SEED [ONLY]]]]

True verdicts are graded in the first GRADED samples, false ones in all. ONLY keeps the rows whose size and
kind contain it. The constants of the closing curve, episodes, steps and blocks were set on seeds up to 100.
"""

import sys
import warnings
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from benchmarks.measure import print_table
from benchmarks.realistic import KINDS, SIZES, Drawn
from engine.core.result import OK
from engine.datasets import load_dataset
from engine.models.adjustment.speed import Speed, closing_speed
from engine.models.blocks import find_blocks
from engine.models.findings import Findings, find
from engine.models.grading import Grade
from engine.models.trials import grades, is_firm, trials
from engine.panel import Frequency, Panel
from engine.panel.resampling import resample

CHANGES = {"gaps": ("narrowed", "widened"), "speed_change": ("faster", "slower")}


@dataclass
class Sample:
    drawn: Drawn
    graded: bool  # where grading is slow

    @cached_property
    def found(self) -> Findings:
        return find(self.drawn.panel)

    def says(self, question: str, *verdicts: str) -> bool:
        return self.found.claim(question).verdict in (verdicts or CHANGES[question])

    def firmly(self, question: str, *verdicts: str) -> bool:
        return self.says(question, *verdicts) and is_firm(self.found, question)

    @cached_property
    def grades(self) -> dict[str, Grade]:
        return grades(self.found, list(trials(self.found)))


def slowly(measure: "Measure") -> "Measure":
    """A firm verdict must pass every check, which takes thirty times as long as finding it."""
    return lambda sample: measure(sample) if sample.graded else np.nan


Measure = Callable[[Sample], float]


def says(question: str, *verdicts: str) -> Measure:
    return lambda sample: sample.says(question, *verdicts)


def firmly(question: str, *verdicts: str) -> Measure:
    return lambda sample: sample.firmly(question, *verdicts)


def among_all(question: str, verdict: str) -> Measure:
    """As `firmly`, where every question is graded and can share its checks."""
    return slowly(
        lambda sample: sample.says(question, verdict) and sample.grades[question].strength == "firm"
    )


def covers(sample: Sample) -> float:
    speed = sample.found.speed
    return speed.low <= sample.drawn.half_life() <= speed.high if speed.status == OK else np.nan


def narrow(sample: Sample) -> float:
    return sample.found.speed.high < 3 * sample.found.speed.low


def agree(first: Speed, second: Speed) -> bool:
    return (
        first.status != OK or second.status != OK or (first.low <= second.high and second.low <= first.high)
    )


def thinned(panel: Panel, *frequencies: Frequency) -> float:
    return float(
        np.mean([agree(closing_speed(panel), closing_speed(resample(panel, f))) for f in frequencies])
    )


def overlaps(sample: Sample) -> float:
    panel = sample.drawn.panel
    return thinned(panel, "quarterly", "annual") if panel.calendar.frequency == "monthly" else np.nan


def dates_the_war(sample: Sample) -> float:
    war = sample.drawn.war
    return any(
        min(e.rows.stop, war.stop) - max(e.rows.start, war.start) > (war.stop - war.start) / 2
        for e in sample.found.episodes
    )


def blocks(sample: Sample) -> float:
    return find_blocks(sample.found.record.gaps) is not None


HALF_LIFE: dict[str, Measure] = {
    "covers": covers,
    "top under 3 × bottom": narrow,
    "thinned overlaps": overlaps,
}
NO_CHANGE: dict[str, Measure] = {"false gaps": says("gaps"), "false speed": says("speed_change")}
MEASURES: dict[str, dict[str, Measure]] = {
    "plain trade": {
        "neighbours": says("pull", "neighbours"),
        "firm": among_all("pull", "neighbours"),
        "firm half-life": among_all("speed", "estimated"),
        "firm no change of gaps": among_all("gaps", "no clear change"),
        "of speed": among_all("speed_change", "no clear change"),
        **NO_CHANGE,
        **HALF_LIFE,
        "false episode": lambda sample: bool(sample.found.episodes),
        "false blocks": blocks,
        "false step": lambda sample: bool(sample.found.record.steps),
    },
    "band": {
        "neighbours": says("pull", "neighbours"),
        "firm": slowly(firmly("pull", "neighbours")),
        **NO_CHANGE,
    },
    "band narrows": {
        "firm narrowed": slowly(firmly("gaps", "narrowed")),
        "faster": says("speed_change", "faster"),
        "firm": slowly(firmly("speed_change", "faster")),
        "false slower": says("speed_change", "slower"),
    },
    "premiums wander": {
        **NO_CHANGE,
        **HALF_LIFE,
        "false episode": lambda sample: bool(sample.found.episodes),
    },
    "premiums wander, speed triples": {
        "false slower": says("speed_change", "slower"),
        "faster": says("speed_change", "faster"),
    },
    "premiums wander, shocks halve": {"false speed": says("speed_change")},
    "war": {**NO_CHANGE, "dated": dates_the_war},
    "lasting weather": {
        "neighbours": says("pull", "neighbours"),
        "false and firm": firmly("pull", "neighbours"),
    },
    "straight fills": {"false neighbours": says("pull", "neighbours"), **NO_CHANGE},
    "straight fills, with trade": HALF_LIFE,
    "recoinage": {
        "gaps changed": says("gaps"),
        "false and firm": firmly("gaps"),
        "false speed": says("speed_change"),
    },
    "saw-tooth": HALF_LIFE,
    "saw-tooth fades": {"false speed": says("speed_change")},
    "missing when dear": NO_CHANGE,
    "two blocks": {"noticed": blocks},
}


def rows(samples: int, graded: int, seed: int, only: str) -> Iterator[list[object]]:
    for place, size in SIZES.items():
        for kind, measures in MEASURES.items():
            if only not in (name := f"{place}: {kind}."):
                continue
            outcomes = []
            for number in range(samples):
                rng = np.random.default_rng([seed, number, zlib.crc32(name.encode())])
                sample = Sample(KINDS[kind].draw(rng, size), number < graded)
                outcomes.append([measure(sample) for measure in measures.values()])
            with warnings.catch_warnings(action="ignore"):  # a measure that never applies
                shares = np.nanmean(np.array(outcomes, float), axis=0)
            said = [
                f"{label} {share:.0%}" for label, share in zip(measures, shares, strict=True) if share >= 0
            ]
            yield [place, kind, "; ".join(said)]
    if only in "England":
        overlap = thinned(load_dataset("england-simulated"), "monthly", "quarterly", "annual")
        yield ["England", "simulated", f"thinned overlaps {overlap:.0%}"]


def main(samples: str = "100", graded: str = "100", seed: str = "200", only: str = "") -> None:
    print_table(["Size", "Kind", "Share of samples"], rows(int(samples), int(graded), int(seed), only))


if __name__ == "__main__":
    main(*sys.argv[1:])
