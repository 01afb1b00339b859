from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.cluster import hierarchy
from scipy.spatial import distance

from engine.errors import InputError
from engine.methods.regions import FOUND_REGIONS, REGIONAL_SPLIT
from engine.models.found_regions.co_movement import Correlations
from engine.models.found_regions.cuts import silhouette
from engine.panel import Geography
from tests.support import make_panel, with_about, with_gaps

REGION = np.repeat([0, 1, 2], [8, 6, 4])
LISTED = {f"M{i}": "ABC"[region] for i, region in enumerate(REGION)}


def changes(rng, periods=400, general=1.0, regional=1.0, local=1.0):
    return 0.02 * (
        general * rng.normal(size=(periods, 1))
        + regional * rng.normal(size=(periods, 3))[:, REGION]
        + local * rng.normal(size=(periods, len(REGION)))
    )


def partition(labels):
    return pd.factorize(np.asarray(labels))[0].tolist()


@pytest.mark.parametrize("missing", [0, 0.05, 0.3])
def test_planted_regions_are_found_as_scipy_finds_them_when_told_their_number(missing):
    rng = np.random.default_rng(0)
    logs = with_gaps(changes(rng).cumsum(axis=0), missing, rng)
    table = FOUND_REGIONS.run(make_panel(logs), resamples=20).table
    apart = np.sqrt(2 * (1 - pd.DataFrame(logs).diff().corr().to_numpy()).clip(0))
    tree = hierarchy.linkage(distance.squareform(apart, checks=False), "ward")
    assert partition(table.region) == partition(hierarchy.fcluster(tree, 3, "maxclust")) == REGION.tolist()
    assert table.stability.min() > 0.9


def test_correlations_are_those_of_each_pairs_shared_dates():
    rng = np.random.default_rng(1)
    values = with_gaps(changes(rng), 0.3, rng)
    both = values[np.isfinite(values[:, [0, 9]]).all(axis=1)]
    found = Correlations.of(values)
    assert found.values[0, 9] == pytest.approx(1 - distance.cosine(both[:, 0], both[:, 9]))
    assert found.shared[0, 9] == len(both)


def test_the_silhouette_of_four_points_on_a_line():
    points = np.array([[0.0], [1], [5], [8]])
    widths = [1 - 1 / 6.5, 1 - 1 / 5.5, 1 - 3 / 4.5, 1 - 3 / 7.5]
    assert silhouette(distance.cdist(points, points), np.array([0, 0, 1, 1])) == pytest.approx(
        np.mean(widths)
    )


def test_a_market_between_two_regions_is_the_least_stable_and_a_short_one_is_told_why_it_has_none():
    rng = np.random.default_rng(2)
    moves = changes(rng)
    moves[:, 0] = (moves[:, 1:8].mean(axis=1) + moves[:, 8:14].mean(axis=1)) / 2 + rng.normal(0, 0.02, 400)
    moves[10:, 17] = np.nan
    table = FOUND_REGIONS.run(make_panel(moves.cumsum(axis=0)), groups=3).table
    assert table.stability[0] < 0.9 < table.stability[1:17].min()
    assert table.region[17] == "" and "under 12 price changes" in table.status[17]


@pytest.mark.parametrize("seed", range(3))
def test_distance_or_unequal_volatility_alone_makes_no_region(seed):
    rng = np.random.default_rng(seed)
    places = {f"M{i}": (45 + 5 * rng.random(), 8 * rng.random()) for i in range(18)}
    fading = np.linalg.cholesky(np.exp(-Geography(places).distances(list(places)) / 300))
    for moves in (changes(rng, 400, 0, 0) @ fading.T, changes(rng, regional=0, local=1 + REGION)):
        panel = make_panel(moves.cumsum(axis=0), places=places)
        result = FOUND_REGIONS.run(panel)
        assert set(result.table.region) == {""} and result.table.status.str.startswith("no regions").all()
    with pytest.raises(InputError, match="No regions were found"):
        REGIONAL_SPLIT.run(panel)
    assert "need not be regions" in FOUND_REGIONS.run(panel, groups=2, resamples=0).warnings[0]


def test_europe_in_the_nineteenth_century_falls_into_its_countries(europe):
    table = FOUND_REGIONS.run(europe, start=1830, end=1900, resamples=0).table.query("region != ''")
    shares = pd.crosstab(table.market.map(europe.geography.regions), table.region, normalize="index")
    countries = shares.loc[["Britain and Ireland", "Spain and Portugal", "France", "Scandinavia"]]
    assert countries.idxmax(axis=1).is_unique and countries.max(axis=1).min() > 0.8
    assert shares.loc["Italy"].nlargest(2).sum() > 0.9


@pytest.mark.parametrize("markets", [18, 14])  # three regions, and two
def test_shares_are_recovered(markets):
    rng = np.random.default_rng(3)
    moves = changes(rng, 3000, *np.sqrt([0.5, 0.2, 0.3]))[:, :markets]
    panel = make_panel(with_gaps(moves.cumsum(axis=0), 0.1, rng), regions=LISTED)
    shares = REGIONAL_SPLIT.run(panel, split="given").tables["shares"][["general", "regional", "local"]]
    assert np.abs(shares - [0.5, 0.2, 0.3]).max().max() < 0.07


def test_a_market_of_a_well_integrated_age_keeps_its_local_share():
    rng = np.random.default_rng(4)
    logs = np.vstack([changes(rng, 2400, general=0.3), changes(rng, 800, general=2)]).cumsum(axis=0)
    logs[:2400, 0] = np.nan
    late = REGIONAL_SPLIT.run(make_panel(logs, regions=LISTED), split="given").tables["shares"].iloc[0]
    assert [late.general, late.local] == pytest.approx([4 / 6, 1 / 6], abs=0.05)


def test_merging_is_dated():
    rng = np.random.default_rng(5)
    moves = np.vstack([changes(rng, 240), changes(rng, 240, regional=0.1)])
    result = REGIONAL_SPLIT.run(make_panel(moves.cumsum(axis=0), regions=LISTED), split="given", window=20)
    change = result.summary["closeness"]
    assert [change["early"], change["late"]] == pytest.approx([0.5, 1], abs=0.1) and change["low"] > 0.3
    assert result.tables["merging"].groupby("start").bloc.nunique().tolist() == [3, 1]


def test_gaps_are_split_and_withheld_for_unlike_units():
    logs = changes(np.random.default_rng(6), 60)
    panel = make_panel(logs, regions=LISTED)
    gaps, together = REGIONAL_SPLIT.run(panel, split="given").table, REGION[:, None] == REGION
    pairwise = 100 * np.abs(logs[:, :, None] - logs[:, None])
    np.testing.assert_allclose(gaps.within, pairwise[:, np.triu(together, 1)].mean(axis=1), rtol=1e-5)
    np.testing.assert_allclose(gaps.between, pairwise[:, ~together].mean(axis=1), rtol=1e-5)
    assert REGIONAL_SPLIT.run(with_about(panel, same_unit=False), split="given").table.within.isna().all()
    with pytest.raises(InputError, match="at least two regions"):
        REGIONAL_SPLIT.run(replace(panel, geography=Geography()), split="given")
