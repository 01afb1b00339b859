import numpy as np

from components.figures.records.importing import _rows_drawn
from engine.panel import Calendar, Panel


def test_lines_join_feast_days_but_break_at_lost_years():
    prices = np.full((240, 1), np.nan)
    prices[2::6], prices[100:160] = 5, np.nan
    rows = _rows_drawn(Panel(Calendar("monthly"), 12 * 1700, prices, ("Ayr",)))
    assert rows[np.isnan(prices[rows, 0])].tolist() == [99]
