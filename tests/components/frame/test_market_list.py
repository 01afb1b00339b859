import numpy as np
import pytest

from components.frame.market_list import market_list
from components.frame.view import open_view
from components.link import Address
from engine.datasets import save_upload
from tests.support import make_panel


@pytest.mark.parametrize(
    ("choice", "kept"),
    [
        ("", "ABC"),
        ("coverage=50", "AB"),
        ("only=B,C&coverage=60", "BC"),
        ("exclude=B", "AC"),
        ("end=1701&coverage=100", "ABC"),
    ],
)
def test_the_chooser_opens_on_the_markets_that_are_in_use(home, choice, kept):
    logs = np.zeros((10, 3))
    logs[5:, 1], logs[3:, 2] = np.nan, np.nan
    data = save_upload(make_panel(logs, "annual", "1700", "ABC"), {}, {}, "owner")
    view = open_view(Address.parse(f"/prices?data={data}&{choice}"))
    listed = market_list(view)
    shown = [m["name"] for m in listed["markets"] if m["ticked"] and m["coverage"] >= listed["coverage"]]
    assert shown == list(view.panel.markets) == list(kept)
