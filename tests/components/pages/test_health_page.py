import json

import numpy as np
import pytest

from components.frame.blocks import Caution, Chart, Finding, Link
from components.frame.outline import FAULT, flatten, outline
from components.frame.view import open_view
from components.link import Address
from engine.datasets import save_upload
from tests.support import integrated_logs, make_panel

NAME = '<b>"Ely", Cambs</b>'


def blocks(address):
    view = open_view(address)
    assert not view.notices
    shown = [block for index in range(3) for block in flatten(outline(view, index).blocks)]
    assert Caution(FAULT) not in shown
    return shown


def upload(logs):
    panel = make_panel(logs, markets=[NAME, *"abcd"][: logs.shape[1]])
    return Address("/health", {"data": save_upload(panel, {}, {}, "ann")})


def first(shown, kind, start=""):
    return next(block for block in shown if isinstance(block, kind) and block.text.startswith(start))


@pytest.mark.parametrize("name", ["finland", "spain", "europe"])
def test_real_datasets_get_a_finding_and_pictures(name, request):
    shown = blocks(Address("/health", {"data": request.getfixturevalue(name).about.id}))
    assert "second look" in first(shown, Finding).text
    assert sum(isinstance(block, Chart) for block in shown) >= 4


def test_leaving_a_faulty_market_out_and_putting_it_back():
    logs = integrated_logs(120, 4, np.random.default_rng(0))
    logs[60:, 0] += 2
    address = upload(logs).changed({"a": NAME})
    shown = blocks(address)
    assert first(shown, Finding).text == "1 of 4 markets deserves a second look. We found 1 level jump."
    for chart in (block for block in shown if isinstance(block, Chart)):
        drawn = [chart.figure["layout"], [trace["name"] for trace in chart.figure["data"]]]
        assert "<b>" not in json.dumps(drawn)

    address = Address.parse(str(address.changed(first(shown, Link, "Leave out").changes)))
    shown = blocks(address)
    assert first(shown, Finding).text.startswith("Nothing suspicious")
    assert "exclude" not in address.changed(first(shown, Link, "Put back").changes).parameters


@pytest.mark.parametrize("markets", [1, 2])
@pytest.mark.parametrize("case", ["reform", "constant", "one price", "empty market"])
def test_small_uploads_get_an_answer(markets, case):
    logs = integrated_logs(60, markets, np.random.default_rng(0))
    match case:
        case "reform":
            logs[30:] += 4
        case "constant":
            logs[:] = 1
        case "one price":
            logs = logs[:1]
        case "empty market":
            logs[:, 0] = np.nan
    assert first(blocks(upload(logs).changed({"a": NAME})), Finding).text
