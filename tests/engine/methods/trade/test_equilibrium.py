import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st

from engine.methods.trade.network.equilibrium import incidence, routes, solve
from engine.methods.trade.network.model import Network


@st.composite
def economies(draw):
    markets = draw(st.integers(2, 5))
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    count = markets * (markets - 1)
    autarky, costs = (
        rng.lognormal(1, 0.5, (40, markets)),
        rng.lognormal(draw(st.integers(-3, 0)), 1, (40, count)),
    )
    if draw(st.booleans()):  # ties and free routes make the flows degenerate
        autarky, costs = autarky.round() + 1, costs.round()
    congested = rng.random(count) < draw(st.sampled_from([0, 0.5, 1]))
    return autarky, costs, rng.lognormal(0, 1, markets), congested * rng.lognormal(-1, 1, count)


@given(economies())
def test_equilibria_satisfy_the_complementarity_conditions(economy):
    autarky, costs, slopes, congestion = economy
    found = solve(*economy)
    origin, destination = routes(len(slopes))
    loss = costs + congestion * found.flows - (found.prices[:, destination] - found.prices[:, origin])
    assert found.flows.min() >= 0
    assert loss.min() > -1e-9
    assert np.abs(loss * found.flows).max() < 1e-8
    for market, slope in enumerate(slopes):
        imports = found.flows[:, destination == market].sum(axis=1) - found.flows[:, origin == market].sum(
            axis=1
        )
        assert imports == pytest.approx(slope * (autarky - found.prices)[:, market], abs=1e-8)


@given(economies())
def test_prices_match_a_general_solver_of_the_quadratic_programme(economy):
    autarky, costs, slopes, congestion = economy
    earns = incidence(len(slopes))
    matrix, linear = earns / slopes @ earns.T + np.diag(congestion), costs[0] - earns @ autarky[0]
    flows = scipy.optimize.minimize(
        lambda s: (s @ matrix @ s / 2 + linear @ s, matrix @ s + linear),
        np.zeros(len(linear)),
        jac=True,
        method="SLSQP",
        bounds=[(0, None)] * len(linear),
        options={"ftol": 1e-14, "maxiter": 1000},
    ).x
    assert solve(*economy).prices[0] == pytest.approx(autarky[0] - earns.T @ flows / slopes, abs=1e-4)


def test_goods_move_from_the_cheap_market_to_the_dear_one():
    found = solve([[10, 20]], [2, 7], [1, 3])
    assert [end.tolist() for end in routes(2)] == [[0, 1], [1, 0]]
    assert found.flows[0] == pytest.approx([6, 0])
    assert found.prices[0] == pytest.approx([16, 18])


def test_rising_costs_give_the_papers_unequal_ratios():
    """Section 2.5: with i supplying j and k, a shock in i reaches j by 1 / (1 + φ b_j)."""
    slopes, phi = np.array([1.0, 2.0, 3.0]), 0.4
    ratios = solve([[1, 20, 20]], [1, 1, 50, 50, 50, 50], slopes, phi).transmission()
    assert ratios[0, 1:] == pytest.approx(1 / (1 + phi * slopes[1:]))
    c_i, _, c_k = 1 + phi * slopes
    alpha = phi * slopes[1] * slopes[2] * (1 + c_i)
    assert ratios[1, 0] == pytest.approx(slopes[1] * c_k / (slopes[1] * c_i + alpha))


def test_transmission_is_what_a_small_shock_does():
    rng = np.random.default_rng(0)
    autarky, rest = rng.lognormal(1, 0.4, (300, 4)), (rng.lognormal(-0.5, 0.5, (300, 12)), [1, 2, 3, 4], 0.3)
    found = solve(autarky, *rest)
    moved = solve(autarky + np.array([0, 1e-7, 0, 0]), *rest).prices - found.prices
    assert found.transmission()[1] == pytest.approx((moved / moved[:, [1]]).mean(axis=0), abs=1e-5)


def test_the_papers_network_has_the_papers_ratios_regimes_and_correlations():
    model = Network.from_paper()
    found = model.simulate(model.noise(200_000, np.random.default_rng(0)))
    assert found.transmission()[np.triu_indices(3, 1)] == pytest.approx([0.4746, 0.5014, 0.8739], abs=0.02)
    assert np.corrcoef(found.prices.T)[0, 1] == pytest.approx(0.95, abs=0.01)
    one_two, one_three, two_three = 1, 2, 8
    paper = {
        0: 0.0749,
        one_three: 0.0391,
        two_three: 0.4115,
        one_two + two_three: 0.047,
        one_three + two_three: 0.3541,
    }
    assert {code: np.mean(found.patterns == code) for code in paper} == pytest.approx(paper, abs=0.015)


def test_refuses_a_negative_cost():
    with pytest.raises(ValueError, match="negative cost"):
        solve([[1, 2]], [-1, 0.5], 1)
