import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import engine
from benchmarks.histories import History
from components.frame.blocks import Caution, Chart, Finding, Link, Text
from components.frame.outline import FAULT, flatten, outline
from components.frame.view import open_view
from components.link import Address
from components.pages.goods.comparison import comparison
from components.pages.goods.town import _moved_together
from components.sharing.replication.packing import build
from engine.datasets import save_upload
from engine.panel.resampling import resample
from tests.support import integrated_logs, make_panel, several_goods, with_about

MARKUP = "<b>oats</b>"


def history(seed, root=0.7, markets=6):
    return History(markets=markets, periods=240, root=(root, root)).draw(np.random.default_rng(seed))


def address(dataset, **settings):
    return Address("/goods", {"data": save_upload(dataset, {}, {}, "ann"), **settings})


def shown(link, kind, section=0):
    view = open_view(link)
    blocks = list(flatten(outline(view, section).blocks))
    assert not view.notices and Caution(FAULT, "grave") not in blocks
    return [block for block in blocks if isinstance(block, kind)]


def chart(link, title, section=0):
    return next(block for block in shown(link, Chart, section) if block.title.startswith(title))


@pytest.fixture(scope="module")
def grains():
    return several_goods(wheat=history(1), rye=history(2, markets=4), **{MARKUP: history(3, root=0.93)})


def test_each_good_gets_its_own_answer_and_a_real_difference_is_named(grains):
    link = address(grains)
    speeds = chart(link, "How fast")
    for row in speeds.table.itertuples():
        assert row.estimate == engine.run("answer", grains, commodity=row.good).table.estimate[2]
    assert "<b>" not in json.dumps(speeds.figure["layout"])
    said = shown(link, Finding)[0].text
    assert said.startswith("The goods differ.") and MARKUP in said
    assert shown(link.changed({"goods": "wheat,rye"}), Finding)[0].text.startswith("No two")


def test_same_markets_and_years_reach_each_goods_answer(grains):
    late = grains.good("rye").between(grains.first + 60, grains.last)
    link = address(several_goods(wheat=history(1), rye=late))
    assert "different markets or years" in " ".join(block.text for block in shown(link, Caution))
    link = link.changed({"same_markets": True})
    assert "different markets" not in " ".join(block.text for block in shown(link, Caution))
    assert shown(link, Text)[0].text.startswith("This keeps to the 4 markets that these goods share")
    followed = open_view(link.changed(shown(link, Link)[0].changes).on_page("/answer")).panel
    assert (followed.about.commodity, followed.markets) == ("wheat", late.markets)
    assert followed.dates[0] == late.dates[0]
    assert chart(link, "How fast").table.estimate.iloc[0] == engine.run("answer", followed).table.estimate[2]


def test_goods_of_two_frequencies_are_compared_at_the_lower_also_in_a_copied_link():
    wheat = history(1, root=0.9)
    quarterly = replace(resample(wheat, "quarterly", "last"), resampled_from=None)
    link = address(several_goods(wheat=wheat, rye=quarterly))
    assert "quarterly prices" in " ".join(block.text for block in shown(link, Caution))
    for each in (link, open_view(link).pinned):
        in_months = chart(each, "How fast").table.estimate
        assert in_months.iloc[0] == pytest.approx(in_months.iloc[1])


def test_the_source_line_and_the_zip_own_up_to_every_goods_edits(grains):
    market = grains.markets[0]
    view = open_view(address(grains, corrections=f"{market},{grains.dates[0]},{grains.dates[9]},2,blot,rye"))
    source = outline(view, 0).source
    assert "with 1 correction" in source and "wheat" not in source
    with zipfile.ZipFile(io.BytesIO(build(view))) as archive:
        assert b"blot" in archive.read("data/edits.csv") and b"(rye)" in archive.read("README.txt")


def test_a_good_without_an_answer_says_why_and_the_rest_go_on(grains):
    link = address(grains, only=",".join(grains.markets[3:]))
    assert any(block.text.startswith("There is no answer for rye") for block in shown(link, Text))
    assert chart(link, "How fast").table.good.tolist() == ["wheat", MARKUP]


@pytest.mark.parametrize("stored_as", ["columns", "goods"])
def test_one_towns_goods_are_called_goods_and_priced_in_each_other(stored_as):
    logs = integrated_logs(90, 1, np.random.default_rng(0)) + np.outer(np.arange(90) >= 45, [np.log(1.5), 0])
    if stored_as == "columns":
        dataset = with_about(make_panel(logs, markets=["beef", "straw"]), columns="goods", same_unit=False)
    else:
        dataset = several_goods(
            beef=make_panel(logs[:, :1], markets=["Ely"]), straw=make_panel(logs[:, 1:], markets=["Ely"])
        )
    link = address(dataset)
    said = [block.text for block in shown(link, (Finding, Text, Caution))]
    assert "market" not in " ".join(said)
    assert any(text.startswith("In terms of straw, beef cost 50% more from January 1805") for text in said)
    turned = shown(link.changed({"good_a": "straw"}), Finding)[-1].text
    assert turned.startswith("In terms of beef, straw cost 33% less")


def test_the_four_grains_are_compared_without_their_levels(four_grains):
    link = Address("/goods", {"data": four_grains.about.id})
    assert chart(link, "How fast").table.good.tolist() == ["wheat", "rye", "barley", "oats"]
    assert not [block for block in shown(link, Chart) if block.title == "Did prices draw together?"]
    assert "different units" in " ".join(block.text for block in shown(link, Text))
    assert chart(link, "The prices of goods", 1).title.endswith("in Strasbourg")


def test_among_many_short_series_only_a_real_likeness_is_named():
    def said(logs):
        town = with_about(make_panel(logs, markets=names), columns="goods", same_unit=False)
        return _moved_together(engine.run("goods", town).table, town, "")

    rng, names = np.random.default_rng(0), ["Maize, Retail", "Rice", *"abcdefghij"]
    apart = [rng.normal(0, 0.05, (20, 12)).cumsum(axis=0) for _ in range(40)]
    assert sum(not said(logs).startswith("No two") for logs in apart) <= 2
    apart[0][:, 1] = apart[0][:, 0] + rng.normal(0, 0.01, 20)
    assert said(apart[0]).startswith("1 of 66 pairs") and "“Maize, Retail” and Rice" in said(apart[0])


def speeds(*intervals):
    rows = [(f"g{n}", "speed", "estimated", *interval) for n, interval in enumerate(intervals)]
    return pd.DataFrame(rows, columns=["good", "question", "verdict", "estimate", "low", "high"])


@pytest.mark.parametrize(
    ("intervals", "said"),
    [
        (
            [(2, 1, 4), (6, 3, 12)],
            "differ in how fast gaps closed. Half-lives run from 2.0 months for g0",
        ),
        ([(2, 1, 4), (8.2, 4.1, 16)], "closed in 2.0 months for g0, but in 8.2 for g1."),
        ([(2, 1, 4), (8.2, 4.1, 16), *[(4, 2, 8)] * 6], "No two"),  # one of 28 tries
        ([(2, 1, 4), (np.inf, 30, np.inf)], "while gaps in g1 did not close."),
        ([(2, 1, 4), (np.inf, 3, np.inf)], "No two"),
        ([(2, 1, 4), (np.nan, np.nan, np.nan)], "too few"),
        ([(2, 1, 4), (2.01, 1, 4)], "about 2.0 months for g0 and g1."),
        ([(2, 1, 4)], "Choose two goods"),
    ],
)
def test_the_sentence_claims_only_what_the_intervals_bear(intervals, said):
    assert said in comparison(speeds(*intervals), "months")
