import numpy as np
import pytest
import scipy

from benchmarks.calibration.cases.trade import PAIR, pair_panel, parity_gap
from engine.core.attachments import save_attachment
from engine.errors import InputError
from engine.export import to_csv
from engine.methods.trade import PARITY_BOUNDS
from engine.methods.trade.parity.known_costs import costs_template, known_costs
from engine.methods.trade.parity.model import Parity
from tests.support import integrated_logs, make_panel, with_gaps

PANEL = make_panel(integrated_logs(48, 3, np.random.default_rng(0)), start="1800")


def costs_of(text, **values):
    settings = PARITY_BOUNDS.resolve(PANEL, {"costs": save_attachment(text.encode()), **PAIR, **values})
    dataset = settings.prepare(PANEL)
    return known_costs(dataset, settings.at_frequency(dataset), settings)


def test_the_densities_are_skew_normal_where_the_cost_cuts_nothing_off():
    model, margins = Parity(np.ones(3), np.array([0.1, 0.4, 0.7])), np.linspace(-1, 1, 9)
    at, inside, beyond = model.densities(margins, np.full(9, 50.0))
    assert at == pytest.approx(scipy.stats.norm.pdf(margins, 0, 0.1))
    assert inside == pytest.approx(scipy.stats.skewnorm.pdf(margins, -4, 0, np.hypot(0.1, 0.4)), abs=1e-12)
    assert beyond == pytest.approx(scipy.stats.skewnorm.pdf(margins, 7, 0, np.hypot(0.1, 0.7)))


def test_each_density_integrates_to_one_where_it_does():
    margins = np.linspace(-5, 6, 4001)
    densities = Parity(np.ones(3), np.array([0.1, 0.9, 0.7])).densities(margins, np.full(4001, 0.5))
    assert np.trapezoid(densities, margins) == pytest.approx(1)


def test_recovers_the_shares_through_gaps_while_costs_fall_and_trade_changes_direction():
    rng, cost = np.random.default_rng(0), np.repeat([6.0, 5.0], 600)
    gap = (cost + 5.5 * (parity_gap(rng, 1200, 0.5, (0.5, 0.3, 0.2), 0.05) - 1)) * rng.choice([-1, 1], 1200)
    panel = make_panel(
        with_gaps(np.log(np.column_stack([50 + gap, np.full(1200, 50)])), 0.1, rng), start="1800"
    )
    costs = save_attachment(b"year,cost\n1800,6\n1850,5")
    result = PARITY_BOUNDS.run(panel, costs=costs, draws=19, **PAIR)
    assert result.table.probability.tolist() == pytest.approx([0.5, 0.3, 0.2], abs=0.05)
    assert result.tables["spreads"].spread[0] == pytest.approx(0.275, rel=0.2)
    assert result.tables["periods"].beyond.mean() == pytest.approx(result.table.probability[2], abs=0.005)
    lower, higher = result.tables["other_costs"].beyond
    assert lower > 0.3 and higher < 0.2 and not result.warnings


def test_a_cost_that_no_gap_reaches_is_queried_and_never_exceeded():
    rng = np.random.default_rng(1)
    result = PARITY_BOUNDS.run(
        pair_panel(rng, rng.normal(0, 0.02, 100), 0), cost=40, units="percent", draws=19
    )
    assert result.table.probability.tolist() == pytest.approx([0, 1, 0], abs=0.01)
    assert "Check that the cost is in per cent" in result.warnings[0]


def test_a_cost_holds_from_its_date_until_the_next():
    known = costs_of("Date;Cost\n1801-03;2,5\n1800-07;4\n1802-01;")
    np.testing.assert_array_equal(known.values, np.repeat([np.nan, 4, 2.5], [6, 8, 34]))
    assert known.last_known == 22
    yearly = costs_of("date,cost\n1801-03,2\n1800-07,4", frequency="annual")
    assert yearly.values.tolist() == [4, 2, 2, 2]


def test_the_template_is_read_back_for_the_pair_either_way_round():
    filled = costs_template(PANEL, "M1", "M0").assign(cost=[1, 2, 3, 4])
    known = costs_of(to_csv(filled) + "M0,M2,1800,9\n")
    assert known.values.tolist() == np.repeat([1, 2, 3, 4], 12).tolist() and known.last_known == 48


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("when,cost\n1800,1", "no column “date”"),
        ("year,cost\n1800,-1", "above zero"),
        ("year,cost\n1800,dear", "“dear”"),
        ("year,cost\nspring,1", "not a date"),
        ("year,cost\n1800,1\n1800,2", "two costs for 1800"),
        ("market_a,market_b,year,cost\nM0,M2,1800,1", "no cost for M0 and M1"),
    ],
)
def test_a_bad_costs_file_is_refused_with_the_cause(text, reason):
    with pytest.raises(InputError, match=reason):
        costs_of(text)


def test_it_needs_one_source_of_costs_and_enough_periods():
    with pytest.raises(InputError, match="cost=NUMBER"):
        PARITY_BOUNDS.run(PANEL)
    with pytest.raises(InputError, match="either one"):
        costs_of("year,cost\n1800,1", cost=2)
    assert "too few prices: 12 periods" in PARITY_BOUNDS.run(PANEL, cost=1, end="1800").table.status[0]
