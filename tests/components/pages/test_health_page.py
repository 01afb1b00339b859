import json

import numpy as np
import pytest

from components.frame.blocks import Caution, Chart, Finding, Link, Live, Text
from components.frame.outline import FAULT, flatten, outline
from components.frame.view import open_view
from components.link import Address
from components.pages.health.edit_route import checked_changes
from engine.datasets import save_upload
from engine.errors import InputError
from tests.support import integrated_logs, make_panel, several_goods

NAME = '<b>"Ely", Cambs</b>'


def blocks(address):
    view = open_view(address)
    assert not view.notices
    shown = [
        block for index in range(len(view.page.sections)) for block in flatten(outline(view, index).blocks)
    ]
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
    assert sum(isinstance(block, Chart) for block in shown) >= 3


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


def form(shown):
    return next(block.data for block in shown if isinstance(block, Live) and block.name == "correction")


def test_a_jump_is_selected_rescaled_listed_and_undone():
    logs = integrated_logs(120, 4, np.random.default_rng(0))
    logs[60:, 0] += np.log(4)
    address = upload(logs)
    offered = form(blocks(address))
    assert [offered[key] for key in ("market", "start", "end", "rescale")] == [NAME, "1805-01", "", True]
    row = {"market": NAME, "start": offered["start"], "factor": "1/4", "reason": "coombs; not bushels"}
    address = address.changed({**checked_changes(str(address), "corrections", [row]), "a": NAME})
    shown = blocks(Address.parse(str(address)))
    assert first(shown, Finding).text.startswith("Nothing suspicious")
    assert first(shown, Text, NAME).text == f"{NAME} from 1805-01, multiplied by 0.25 (coombs; not bushels)."
    drawn = next(block.table for block in shown if isinstance(block, Chart))
    np.testing.assert_allclose(drawn["original"][60:], 4 * drawn["price"][60:])
    assert first(shown, Link, "Undo").changes == {"corrections": None}


def test_all_outliers_can_be_set_aside_in_one_good_only():
    logs = integrated_logs(120, 4, np.random.default_rng(0))
    logs[[20, 70], [0, 2]] += 1
    dataset = several_goods(wheat=make_panel(logs), rye=make_panel(logs))
    address = Address("/health", {"data": save_upload(dataset, {}, {}, "ann")})
    address = address.changed(first(blocks(address), Link, "Set these 2").changes)
    assert first(blocks(address), Finding).text.startswith("Nothing suspicious")
    assert first(blocks(address.changed({"commodity": "rye"})), Finding).text.endswith("2 outliers.")


def test_a_bad_row_never_reaches_the_link():
    link = str(
        upload(integrated_logs(60, 2, np.random.default_rng(0))).changed({"corrections": "a,1800,1800,2"})
    )
    with pytest.raises(InputError, match="no price in 1900"):
        checked_changes(
            link, "corrections", [{"market": "a", "start": "1900", "end": "1900", "factor": "aside"}]
        )
    added = checked_changes(link, "corrections", [{"market": "a", "start": "1801", "factor": "3"}])
    assert added["corrections"].count(";") == 1
    assert checked_changes(link, "convert", []) == {"convert": None}


@pytest.mark.parametrize("pick", ["a,1700,1701,1700", "a,1803,1801,", "a,x", "a,1900,,1900", '"'])
def test_any_selection_in_a_link_draws(pick):
    address = upload(integrated_logs(60, 2, np.random.default_rng(0)))
    assert form(blocks(address.changed({"a": "a", "pick": pick})))["market"] == "a"
