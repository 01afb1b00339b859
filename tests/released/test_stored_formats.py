"""Files as a release stored them. Never regenerate one: add a new file for a new format.

The stored dataset's fixture is in tests/engine/datasets.
"""

from pathlib import Path

from components.frame.view import open_view
from components.sharing.replication import restore
from engine.core.common_settings import LagSettings
from engine.core.kept import read_result, result_key

HERE = Path(__file__).parent
PRICES = [10, 11, 12, 12.5, 9]


def test_a_format_1_replication_zip_restores_its_data_and_view(home):
    view = open_view(restore((HERE / "replication-1.zip").read_bytes(), "reader"))
    assert (view.page.path, view.settings.lags, view.notices) == ("/pairs", 1, ())
    assert list(view.dataset.to_long().price) == PRICES
    # A kept fit is found by this key, so a change to it would orphan every one.
    assert result_key("fit", "1", view.dataset, LagSettings()) == "4067cd768562fc74e513b261e6c6969239192828"


def test_a_format_1_result_opens_whole():
    result = read_result(HERE / "result-1.zip")
    assert (list(result.table.price), result.nobs, result.notes) == (PRICES, 5, ("a note",))
    assert list(result.arrays["draws"]) == [0, 1, 2] and result.settings == {"lags": "1"}
