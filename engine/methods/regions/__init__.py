"""Trading regions: which markets moved together, and how much of gaps and movements lay between regions.

membership  each market's region and how firmly it belongs, from engine.models.found_regions
split       gaps within and between regions
shares      each market's general, regional and local shares
merging     how alike the regions moved, era by era
"""

from engine.core.analysis import Analysis
from engine.core.references import Reference
from engine.methods.regions.membership import FoundRegionsSettings, found_regions, found_regions_seconds
from engine.methods.regions.split import RegionalSplitSettings, regional_split, regional_split_seconds

__all__ = ["FOUND_REGIONS", "REGIONAL_SPLIT", "FoundRegionsSettings", "RegionalSplitSettings"]

WARD = Reference(
    ("Ward, J. H.",),
    1963,
    "Hierarchical grouping to optimize an objective function",
    "Journal of the American Statistical Association 58(301), 236-244",
    "10.1080/01621459.1963.10500845",
)

FOUND_REGIONS = Analysis(
    name="found-regions",
    title="Regions found from prices",
    settings=FoundRegionsSettings,
    function=found_regions,
    method="Changes in log price between consecutive periods are correlated for each pair of markets, on the "
    "dates that they share. The correlations are reduced to the shared movements that stand out from chance, "
    "and markets are grouped by Ward's method on their mix of those, without coordinates. The silhouette "
    "chooses the number of groups. They count as regions only if they are more distinct than markets "
    "scattered over a map without regions would be, or if groups found on half the dates predict the other "
    "half's correlations beyond distance. Stability is the share of block resamples of the dates in which a "
    "market keeps its group.",
    references=(WARD,),
    seconds=found_regions_seconds,
)

REGIONAL_SPLIT = Analysis(
    name="regional-split",
    title="Within and between regions",
    settings=RegionalSplitSettings,
    function=regional_split,
    method="The like-for-like gap is fitted separately to pairs within a region and pairs between regions. A "
    "market's general share is the part of the variance of its price changes explained by what the other "
    "regions have in common, and its regional share the further part explained by what the rest of its own "
    "region has in common, both on its own dates and corrected for the noise in those averages. "
    "Two regions' closeness is the mean correlation between them over the geometric mean of that within "
    "each. Its change compares the two halves of the record on the same pairs. Missing prices are not "
    "filled.",
    references=(),
    seconds=regional_split_seconds,
)
