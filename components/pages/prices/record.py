"""What is missing from the record, and what merely repeats."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from components.figures.levels import prices as figures
from components.frame.blocks import Block, Chart, Finding
from components.pages.prices.link import PricesView
from engine.core.wording import count, percent
from engine.methods.prices import COVERAGE
from engine.methods.prices.coverage import STATE_NAMES, cell_states

MOST_PICTURE_CELLS = 400_000


def coverage(view: PricesView) -> Iterator[Block]:
    panel, result = view.panel, view.run(COVERAGE)
    facts = result.summary
    finding = (
        f"There are {count(panel.nobs, 'price')}, {_share(facts['share_observed'])} of a full table, and "
        f"{facts['complete_markets'] or 'none'} of the {count(len(panel.markets), panel.about.columns[:-1])} "
        f"{'is' if facts['complete_markets'] < 2 else 'are'} complete."
    )
    if facts["share_unchanged"] is not None:
        period = panel.calendar.period_name
        finding += (
            f" From one {period} to the next, {_share(facts['share_unchanged'])} of prices did not change."
        )
    yield Finding(finding)
    states = cell_states(panel)
    block = -(-states.size // MOST_PICTURE_CELLS)
    reading = f"Each row is a {panel.about.columns[:-1]}. Long runs of unchanged prices may be copies."
    if block > 1:
        reading += f" Each column covers {block} dates, and shows any missing or repeated price."

    def cells() -> pd.DataFrame:
        return pd.DataFrame(
            {
                "date": np.repeat(panel.dates, len(panel.markets)),
                "market": np.tile(panel.markets, len(panel.dates)),
                "state": np.array(STATE_NAMES, object)[states.ravel()],
            }
        )

    yield Chart(
        "Missing and unchanged prices", figures.coverage_picture(panel, states, block), cells, reading
    )


def _share(share: float) -> str:
    """Never "100%" for a share that falls short of it."""
    return "over 99%" if 0.995 <= share < 1 else percent(share)
