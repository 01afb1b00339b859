"""How long each analysis of persistence takes, beside the estimate that decides whether it is a job."""

from collections.abc import Iterator
from functools import partial

from benchmarks.measure import print_table, timed
from engine.datasets import load_dataset
from engine.methods.breaks import BREAKS, EXPLOSIVE, PERSISTENCE_REGIMES
from engine.methods.persistence import (
    LONG_MEMORY,
    PERSISTENCE,
    PERSISTENCE_MAP,
    PERSISTENCE_OVER_TIME,
    STRUCTURAL,
)
from engine.methods.unit_roots import PANEL_UNIT_ROOTS, UNIT_ROOTS

DATASETS = ("finland-rye", "spain-wheat", "europe-wheat", "england-simulated")
ANALYSES = (
    *(PERSISTENCE, PERSISTENCE_OVER_TIME, BREAKS, PERSISTENCE_REGIMES, EXPLOSIVE, LONG_MEMORY, STRUCTURAL),
    *(PERSISTENCE_MAP, PANEL_UNIT_ROOTS, UNIT_ROOTS),
)


def rows() -> Iterator[list[object]]:
    panels = [load_dataset(name) for name in DATASETS]
    for analysis in ANALYSES:
        analysis.run(panels[0].select(panels[0].markets[:6]))  # libraries are loaded once
        cells = []
        for panel in panels:
            expected = analysis.expected_seconds(panel, analysis.resolve(panel, {}))
            cells.append(f"{timed(partial(analysis.run, panel))[0]:.2f} ({expected:.1f})")
        yield [analysis.name, *cells]


if __name__ == "__main__":
    print_table(["seconds (expected)", *DATASETS], rows())
