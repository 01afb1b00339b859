"""A quantity has one value: the figures are read off the pages, as a reader would copy them."""

import re

import pytest

from components.frame.blocks import Caution, Chart, Finding, Link, Text
from components.frame.outline import FAULT, flatten, outline
from components.frame.view import open_view
from components.link import Address
from engine.core.wording import number
from engine.methods.answer import ANSWER
from engine.methods.comparison import COMPARISON
from engine.methods.gaps import GAP_INDEX

HALF_LIFE = (
    r"Half of a passing price gap closed in ([\d.]+) \w+ over all pairs of markets \(95% interval ([^)]+)\)"
)


def shown(link):
    view = open_view(Address.parse(link))
    blocks = [block for index in view.tab.indices for block in flatten(outline(view, index).blocks)]
    assert not view.notices and Caution(FAULT) not in blocks
    return blocks


def words(blocks):
    return " ".join(block.text for block in blocks if isinstance(block, Finding | Text | Caution))


def labels(chart):
    return [re.sub("</?b>", "", note["text"]) for note in chart.figure["layout"]["annotations"]]


@pytest.fixture(params=["spain", "finland"])
def panel(request, home):
    return request.getfixturevalue(request.param)


def test_every_page_gives_the_answers_half_life_and_names_its_sample(panel):
    answer = f"/answer?data={panel.about.id}&grade=no"
    expected = re.search(HALF_LIFE, words(shown(answer))).groups()
    onward = [block for block in shown(f"{answer}&tab=speed") if isinstance(block, Link)]
    pages = {link.path: Address.parse(answer).on_page(link.path).changed(link.changes) for link in onward}
    for address in (pages["/pairs"], pages["/pairs"].on_page("/convergence")):
        assert set(re.findall(HALF_LIFE, words(shown(str(address))))) == {expected}, address
    assert pages["/pairs"].on_page("/robustness").parameters["pairs"] == "all"
    assert "between neighbours" in words(shown(f"/pairs?data={panel.about.id}&pairs=neighbours"))


def test_the_answers_pictures_carry_the_figures_of_its_sentences(panel):
    blocks = shown(f"/answer?data={panel.about.id}&grade=no")
    text, (gaps, pull, speed, _) = words(blocks), [block for block in blocks if isinstance(block, Chart)][-4:]
    assert labels(gaps) == list(
        re.search(r"like for like, two markets lay (\S+) .*? and (\S+) apart", text).groups()
    )
    share, closing = labels(pull)
    assert f"closed {share} of a gap" in text and float(share[:-1]) <= float(closing[:-1])
    assert f"closed in {labels(speed)[0]}" in text


def test_data_health_lists_the_prices_that_the_answer_leaves_out(spain, home):
    counts = r"leaves? out (\d+ doubted prices and \d+ filled-in prices)"
    answer, health = (
        words(shown(link))
        for link in ("/answer?data=spain-wheat&tab=speed", "/health?data=spain-wheat&tab=warnings")
    )
    assert re.search(counts, answer)[1] == re.search(counts, health)[1]


def test_the_index_and_compare_give_the_answers_changes(spain):
    answer = ANSWER.run(spain, grade=False)
    rows, periods = answer.table.set_index("question"), answer.tables["periods"]
    assert GAP_INDEX.run(spain).tables["changes"].ratio[0] == rows.estimate.gaps
    halves = ",".join(periods.start + ".." + periods.end)
    changes = (
        COMPARISON.run(spain, grouping="all", periods=halves, grade=False)
        .tables["changes"]
        .set_index("measure")
    )
    assert [number(changes.loc["half_life", name]) for name in ("ratio", "low", "high")] == [
        number(rows.loc["speed_change", name]) for name in ("estimate", "low", "high")
    ]
