"""One town's several goods: how each moved, and how their prices changed against each other."""

from engine.methods.goods.one_town import GOODS, GoodsSettings, TownChoice

__all__ = ["GOODS", "GoodsSettings", "TownChoice"]
