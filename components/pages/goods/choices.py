"""What the Goods page's link holds."""

from collections.abc import Sequence
from typing import Annotated, Any, Self

from components.frame.view import View
from engine.core.settings import CommaSeparated, Text, setting
from engine.errors import SettingError
from engine.methods.goods import TownChoice
from engine.panel import Panel

MOST_GOODS = 8  # as many as there are colours


def every_good(dataset: Panel) -> list[str]:
    return list(dataset.markets if dataset.about.columns == "goods" else dataset.goods)


def named(good: str) -> str:
    """A good in a sentence, where a comma in its name would pass for a list of two."""
    return f"“{good}”" if "," in good else good


class GoodsPageSettings(TownChoice):
    goods: Annotated[tuple[Text, ...], CommaSeparated] = setting(
        (), "Goods to compare", "The best recorded are shown until you choose.", max_length=MOST_GOODS
    )
    same_markets: bool = setting(
        False, "Same markets and years", "Keeps to the markets and years that all these goods share."
    )
    good_a: Text | None = setting(None, "The price of", labels={None: "the best recorded good"})
    good_b: Text | None = setting(None, "In terms of", labels={None: "the next best recorded"})

    def resolved(self, panel: Panel) -> Self:
        for name, goods in (("goods", self.goods), ("good_a", [self.good_a]), ("good_b", [self.good_b])):
            if unknown := [good for good in goods if good and good not in every_good(panel)]:
                raise SettingError(name, f"this dataset has no good “{unknown[0]}”.")
        return super().resolved(panel)

    def choices(self, name: str, panel: Panel) -> Sequence[Any] | None:
        if name == "goods":
            return every_good(panel)
        if name in ("good_a", "good_b"):
            quoted = [good for good, prices in panel.goods.items() if self.town in prices.markets]
            return [None, *(quoted or every_good(panel))]
        return super().choices(name, panel)


GoodsView = View[GoodsPageSettings]


def in_colour_order(view: GoodsView, shown: Sequence[str]) -> list[str]:
    """The goods in the order that gives each one colour throughout the page, where there are enough."""
    goods = every_good(view.dataset)
    return goods if len(goods) <= MOST_GOODS else list(shown)
