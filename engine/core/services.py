"""The two things that a dataset's settings need from higher layers. `engine.api` provides them."""

from collections.abc import Callable, Sequence

import pandas as pd

from engine.panel import Panel
from engine.panel.about import Edit

# A table with each market and the region that its prices put it in.
find_regions: Callable[[Panel], pd.DataFrame]
# A conversions file's edits, for these markets, and notes on how it was read.
read_conversions: Callable[[bytes, Sequence[str]], tuple[tuple[Edit, ...], tuple[str, ...]]]
