import itertools
import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from engine.core.attachments import save_attachment
from engine.errors import InputError
from engine.methods.borders import BORDERS, BordersSettings
from engine.methods.borders.effects import Design, _products, fit_plainly, fit_squares
from engine.methods.borders.obstacles import find_obstacles
from engine.methods.borders.squares import pair_squares
from engine.panel import Geography
from tests.support import make_panel, with_about, with_gaps

NAMES = [f"M{i}" for i in range(20)]
EAST = np.arange(20) >= 10
PLACES = {name: (48 + 7 * i % 5, 0.5 * i + 0.1) for i, name in enumerate(NAMES)}
STATES = {name: "East" if east else "West" for name, east in zip(NAMES, EAST, strict=True)}
KM = Geography(PLACES).distances(NAMES)
PAIRS = list(itertools.combinations(range(20), 2))


def prices(border=0.0, divide=EAST, sizes=1, missing=0.1, regions=STATES):
    """Weather that fades with distance, and a shock of size `border` on one side of `divide`."""
    rng = np.random.default_rng(0)
    weather = rng.normal(0, 0.1, (480, 20)) @ np.linalg.cholesky(np.exp(-KM / 300)).T
    logs = 3 + weather + sizes * rng.normal(0, 0.05, (480, 20)) + border * rng.normal(size=(480, 1)) * divide
    return make_panel(with_gaps(logs, missing, rng), places=PLACES, regions=regions)


def effects(panel, **settings):
    return BORDERS.run(panel, window="all", **settings).table.set_index("term")


def attach(*lines):
    return save_attachment("\n".join(lines).encode())


@pytest.mark.parametrize("missing", [0, 0.05, 0.4])
def test_the_regressions_agree_with_statsmodels(missing):
    panel = prices(0.1, missing=missing)
    obstacles = find_obstacles(panel, BordersSettings())
    squares = pair_squares(panel.logs, np.ones(480), obstacles.states, np.True_)
    gaps = pd.DataFrame(np.array([100 * (panel.logs[:, a] - panel.logs[:, b]) for a, b in PAIRS]).T)
    np.testing.assert_allclose(squares.mean, (gaps**2).mean())
    ends = np.array([np.eye(20)[a] + np.eye(20)[b] for a, b in PAIRS])
    terms = np.array([(np.log2(KM[a, b]), EAST[a] != EAST[b]) for a, b in PAIRS])
    design = Design.of(squares, obstacles)

    plain = sm.OLS(gaps.abs().mean().to_numpy(), np.hstack([terms, ends])).fit()
    scores, bread = plain.model.exog * plain.resid[:, None], plain.normalized_cov_params
    dyadic = bread @ scores.T @ (ends @ ends.T > 0) @ scores @ bread
    np.testing.assert_allclose(
        fit_plainly(squares, list(terms.T)), [plain.params[:2], np.diag(dyadic)[:2] ** 0.5], 1e-6
    )

    curved = sm.WLS(squares.mean, np.column_stack([terms, *design.curve, ends]), design.weights).fit()
    rest = squares.mean - curved.params[1] * terms[:, 1]
    straight = sm.WLS(rest, np.hstack([terms[:, :1], ends]), design.weights).fit()
    found = fit_squares(squares, design, np.arange(20)).values
    np.testing.assert_allclose(found, [straight.params[0], curved.params[1]], rtol=1e-5)


def test_a_planted_border_is_recovered_in_points_and_per_cent():
    border = effects(prices(0.15)).loc["border"]
    squares = 200 * (1.25 - np.exp(-KM[np.ix_(EAST, ~EAST)] / 300))
    without, across = (np.sqrt(2 / np.pi * (squares + extra)).mean() for extra in (0, 225))
    assert 0 < border.low < across - without < border.high < 1.3 * (across - without)
    assert border.percent_low < 100 * (across / without - 1) < border.percent_high
    assert border.equivalent_distance > 300


def test_a_more_volatile_side_is_no_border_though_the_usual_regression_finds_one():
    result = BORDERS.run(prices(sizes=1 + 4 * EAST), window="all")
    border, plain = result.table.iloc[1], result.tables["plain"].iloc[1]
    assert border.low < 0 < border.high and plain.coefficient > 4 * plain.se


def test_rulers_who_change_end_the_border():
    panel = prices(0.15 * (np.arange(480)[:, None] < 240), regions={})
    rows = [f"{name.lower()},{state},," for name, state in STATES.items()]
    rows += [f"{name},West,1820," for name in NAMES[10:]]
    result = BORDERS.run(panel, window=20, rulers=attach("Market,State,From,To", *rows, "Mx,West,,"))
    early, late = result.tables["periods"].query("term == 'border'").itertuples()
    assert early.low > 2 and late.status == "no border runs between these markets"
    assert result.table.low[1] > 0 and "“Mx”" in result.warnings[0]


def test_a_map_of_states_gives_what_the_same_regions_give():
    def area(name, west, east):
        ring = [[west, 40], [east, 40], [east, 60], [west, 60], [west, 40]]
        shape = {"type": "Polygon", "coordinates": [ring]}
        return {"type": "Feature", "properties": {"name": name}, "geometry": shape}

    features = [area("West", -1, 2), area("West", 2, 5), area("East", 5, 12)]
    mapped = attach(json.dumps({"type": "FeatureCollection", "features": features}))
    pd.testing.assert_frame_equal(effects(prices(0.1, regions={}), border_map=mapped), effects(prices(0.1)))


def test_own_distances_are_used_in_their_own_unit():
    panel = make_panel(prices(0.05).logs, regions=STATES)
    assert "Without distances" in BORDERS.run(panel, window="all").warnings[0]
    found = {}
    for unit, size in (("km", 1), ("days", 40)):
        rows = (f"M{b},M{a},{KM[a, b] / size}" for a, b in PAIRS)
        found[unit] = effects(panel, distances=attach(f"market_a,market_b,{unit}", *rows))
    assert found["days"].estimate.tolist() == pytest.approx(found["km"].estimate.tolist())
    assert 40 * found["days"].equivalent_distance.border == pytest.approx(
        found["km"].equivalent_distance.border
    )


def test_a_shared_language_narrows_the_gap_whether_given_by_market_or_by_pair():
    speech = np.arange(20) % 2
    panel = prices(0.1, divide=speech)
    by_market = attach(
        "market,language", *(f"M{i},{'Dutch' if own else 'French'}" for i, own in enumerate(speech))
    )
    by_pair = attach(
        "market_a,market_b,alike", *(f"M{a},M{b},yes" for a, b in PAIRS if speech[a] == speech[b])
    )
    found = effects(panel, traits=by_market)
    assert found.high["same language"] < 0 and found.low.border < 0 < found.high.border
    assert effects(panel, traits=by_pair).estimate.alike == pytest.approx(found.estimate["same language"])


def test_unlike_units_allow_only_changes():
    panel = prices(0.15)
    unlike = with_about(
        make_panel(panel.logs + np.arange(20), places=PLACES, regions=STATES), same_unit=False
    )
    with pytest.raises(InputError, match="Compare price changes"):
        effects(unlike)
    pd.testing.assert_frame_equal(effects(unlike, compare="changes"), effects(panel, compare="changes"))


@pytest.mark.parametrize(
    ("setting", "lines", "message"),
    [
        ("rulers", ["who,ruler", "M0,A"], "no column “market”"),
        ("rulers", ["market,ruler,start,end", "M0,A,1820,1810"], "ends before it starts"),
        ("rulers", ["market,ruler,start", "M0,A,1820", "M0,B,1820"], "second ruler"),
        ("rulers", ["market,ruler,start", "M0,A,soon"], "row 2, column C “soon” is not a date"),
        ("rulers", ["market,ruler", "Paris,A"], "covers none of the markets"),
        ("distances", ["market_a,market_b,km", "M0,M1,far"], "“far”, not a number"),
        ("distances", ["market_a,market_b,km", "M0,M1,-3"], "above zero"),
        ("traits", ["market_a,market_b,river", "M0,M1,1", "M1,M0,0"], "second value"),
        ("border_map", ["market,ruler", "M0,A"], "map of states"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(setting, lines, message):
    with pytest.raises(InputError, match=message):
        effects(prices(), **{setting: attach(*lines)})


@pytest.mark.parametrize("missing", [0.1, 0.6])
def test_the_paths_for_many_markets_give_what_the_plain_ones_do(missing, monkeypatch):
    panel = prices(0.1, missing=missing)
    plain = BORDERS.run(panel).tables
    monkeypatch.setattr("engine.models.pair_regression.ITERATE_FROM", 0)
    monkeypatch.setattr("engine.methods.borders.tables.SORTED_FROM", 0)
    monkeypatch.setattr("engine.methods.borders.effects.PAIRS_AT_ONCE", 37)
    monkeypatch.setattr("engine.methods.borders.squares.CELLS_AT_ONCE", 60)
    for name, table in BORDERS.run(panel).tables.items():
        pd.testing.assert_frame_equal(table, plain[name], rtol=1e-6)


@pytest.mark.filterwarnings("ignore:The design matrix is rank-deficient")
def test_each_sample_of_the_jackknife_is_the_fit_without_its_group():
    panel = prices(0.1)
    obstacles, groups = find_obstacles(panel, BordersSettings()), np.arange(20) % 4
    squares = pair_squares(panel.logs, np.ones(480), obstacles.states, np.True_)
    design = Design.of(squares, obstacles)
    controls = np.column_stack(list(design.terms.values()))
    for group, found in enumerate(_products(squares, list(controls.T), design.weights, groups), -1):
        weights = design.weights * (groups[squares.a] != group) * (groups[squares.b] != group)
        left = sm.WLS(controls, np.eye(20)[squares.a] + np.eye(20)[squares.b], weights).fit().resid
        outcomes = np.column_stack([controls, squares.mean, squares.by_stretch])
        np.testing.assert_allclose(found, left.T * weights @ outcomes / weights.sum(), atol=1e-6)
