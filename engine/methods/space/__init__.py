"""The geography of prices: whether near markets were alike, and how long the pattern lasted."""

from engine.methods.space.clusters import CLUSTERS, ClusterSettings
from engine.methods.space.correlations import CORRELATIONS, CorrelationSettings
from engine.methods.space.moran import MORAN, MoranSettings
from engine.methods.space.price_map import PRICE_MAP, PriceMapSettings

__all__ = [
    "CLUSTERS",
    "CORRELATIONS",
    "MORAN",
    "PRICE_MAP",
    "ClusterSettings",
    "CorrelationSettings",
    "MoranSettings",
    "PriceMapSettings",
]
