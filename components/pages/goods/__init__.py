"""Goods: the answers for each good side by side, and one town's goods against each other."""

from collections.abc import Iterator

from components.frame.blocks import Block, Finding, Link, Row
from components.frame.page import Page, Section
from components.pages.goods.answers import side_by_side, traded_goods
from components.pages.goods.choices import GoodsPageSettings, GoodsView
from components.pages.goods.town import one_town
from engine.core.dataset_settings import ABOUT_ONE_DATASET


def _has_answers(view: GoodsView) -> bool:
    return len(traded_goods(view.dataset)) > 1


def opening(view: GoodsView) -> Iterator[Block]:
    about = view.dataset.about
    if _has_answers(view):
        yield from side_by_side(view)
    elif view.dataset.goods or about.columns == "goods":
        yield from one_town(view)
    else:
        yield Finding(
            f"This dataset holds one good{f', {about.commodity}' if about.commodity else ''}. Import a file "
            "with several, and this page sets their answers side by side."
        )
        afresh = {**dict.fromkeys(view.address.parameters), **dict.fromkeys(ABOUT_ONE_DATASET)}
        yield Row(Link("See four grains in Europe", {**afresh, "data": "europe-grains"}))


PAGE = Page(
    "/goods",
    "Goods",
    "Did every good tell the same story?",
    "answer",
    20,
    GoodsPageSettings,
    (
        Section("", opening, "Did the goods differ?"),
        Section(
            "And within one town?",
            one_town,
            tab="town",
            when=lambda view: _has_answers(view) and bool(view.settings.town),
        ),
    ),
    inline_seconds=5,
)
