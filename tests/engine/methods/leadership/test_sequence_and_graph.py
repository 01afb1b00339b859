"""Toda and Phillips's sequence of tests, and the directions of shocks."""

from itertools import permutations

import numpy as np
import pytest

from engine.methods.leadership import SHOCKS, toda_phillips
from engine.methods.leadership.granger import causality
from engine.methods.leadership.shock_graph import BACKWARD, FORWARD, MORAL, UNDIRECTED
from engine.methods.leadership.toda_phillips import sequential
from engine.models.relations.regression import Model
from tests.engine.methods.unit_roots.cases import autoregression
from tests.support import make_panel, with_gaps


def prices(kind, length=300, count=200):
    """A source and a target, with holes."""
    rng = np.random.default_rng(0)
    leader = autoregression(rng, 0.6 if kind == "stationary" else 1, length, count)
    if kind in ("unrelated", "stationary"):
        both = leader, autoregression(rng, 0.6 if kind == "stationary" else 1, length, count)
    else:
        follower = rng.standard_normal(leader.shape)
        for t in range(1, length):
            follower[:, t] += 0.85 * follower[:, t - 1] + 0.15 * leader[:, t - 1]
        both = (leader, follower) if kind == "leads" else (follower, leader)
    return with_gaps(np.array(both), 0.03, rng)


@pytest.mark.parametrize(
    ("kind", "path"),
    [
        ("unrelated", toda_phillips.NO_RELATION),
        ("stationary", toda_phillips.BOTH_STEADY),
        ("follows", toda_phillips.DOES_NOT_CORRECT),
    ],
)
def test_without_a_lead_each_path_holds_its_size(kind, path):
    found = sequential(*prices(kind), Model(1))
    assert np.mean(found["path"] == path) > 0.85
    assert 0.015 <= np.mean(found["p"] <= 0.05) <= 0.1


def test_a_lead_through_the_gap_is_found_more_often_than_by_toda_yamamoto():
    both = prices("leads")
    found = sequential(*both, Model(1))
    assert np.mean(found["path"] == toda_phillips.CORRECTS) > 0.85
    assert np.mean(found["p"] <= 0.05) > max(
        0.85, np.mean(causality("toda_yamamoto", *both, Model(1))["p"] <= 0.05)
    )


def links(feeds, order=(0, 1, 2, 3)):
    """`feeds` lists who passes 0.7 of a shock to whom. An arrow comes back as "A>C", a line as "A-C"."""
    weights, rng = np.zeros((4, 4)), np.random.default_rng(0)
    for sender, receiver in feeds.split():
        weights["ABCD".index(receiver), "ABCD".index(sender)] = 0.7
    logs = np.linalg.solve(np.eye(4) - weights, rng.normal(0, 0.03, (4, 1500))).T.cumsum(axis=0)
    panel = make_panel(with_gaps(logs, 0.02, rng), markets=["ABCD"[column] for column in order])
    found = SHOCKS.run(panel, group="A,B,C,D", lags=0, horizon=1, draws=99, fdr=0.01).tables["arrows"]
    back = dict(zip(panel.markets, "ABCD", strict=True))
    words = {FORWARD: "{}>{}", BACKWARD: "{1}>{0}", UNDIRECTED: "{}-{}"}
    return {
        words[row.direction].format(
            *(sorted if row.direction == UNDIRECTED else list)([back[row.market_a], back[row.market_b]])
        )
        for row in found[found.direction != MORAL].itertuples()
    }


@pytest.mark.parametrize("order", list(permutations(range(4)))[::6])
def test_two_sources_direct_their_links_and_the_one_that_follows(order):
    assert links("AC BC CD", order) == {"A>C", "B>C", "C>D"}


@pytest.mark.parametrize(
    ("feeds", "lines"), [("AB BC CD", {"A-B", "B-C", "C-D"}), ("AB AC AD", {"A-B", "A-C", "A-D"})]
)
def test_a_chain_and_a_hub_stay_undirected(feeds, lines):
    assert links(feeds) == lines
