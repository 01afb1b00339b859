import base64
import json
import re
from dataclasses import replace

import numpy as np
import pytest

from components.frame.outline import outline
from components.frame.view import open_view
from components.link import Address
from components.pages.explore import parts, routes
from components.pages.explore.saved import fragment
from components.pages.explore.selection import market_cards, pair_cards
from engine.api import run
from engine.core.wording import number
from engine.datasets import save_upload
from engine.models.adjustment.speed import pair_speeds
from engine.panel import About
from tests.support import integrated_logs, make_panel, with_gaps

NAMES = ["</script><b>", "B", "C", "D", "E", "F"]


def stored(logs, placed=True):
    places = {name: (50 + i % 2, i / 2) for i, name in enumerate(NAMES)} if placed else {}
    panel = make_panel(logs, markets=NAMES, places=places)
    return save_upload(replace(panel, about=About(title="Six", unit="pence")), {}, {}, "somebody")


@pytest.fixture
def logs():
    rng = np.random.default_rng(0)
    return with_gaps(integrated_logs(360, 6, rng) + np.log([1.3, 1, 1, 1, 1, 1]), 0.05, rng)


def viewed(dataset, **link):
    return open_view(Address("/explore", {"data": dataset, **link}))


def unpacked(table):
    cells = np.full(table["shape"], np.nan)
    present = np.unpackbits(np.frombuffer(base64.b64decode(table["present"]), np.uint8), count=cells.size)
    codes = np.frombuffer(base64.b64decode(table["codes"]), "<u2")
    cells.ravel()[present.astype(bool)] = np.take(table["levels"], codes)
    return cells


def test_the_record_holds_every_price_and_the_gap_index_whatever_the_period(logs):
    dataset = stored(logs)
    record = parts.record(viewed(dataset, start="1810"))
    np.testing.assert_allclose(unpacked(record["prices"]), np.exp(logs), rtol=1e-4)
    np.testing.assert_allclose(np.array(record["gap"], float), run("gap-index", dataset).table.gap, rtol=5e-3)


def test_the_level_is_a_price_that_a_dear_newcomer_does_not_move():
    common = np.linspace(3, 4, 30)
    logs = common[:, None] + [1, 0, 0, 0, 0, 0]
    logs[:15, 0] = logs[4] = common[4] = np.nan
    level = np.array(parts.record(viewed(stored(logs)))["level"], float)
    np.testing.assert_allclose(level, np.exp(common + 1 / 6), rtol=5e-3)


def test_only_what_a_change_affects_gets_a_new_address(logs):
    dataset = stored(logs)
    before = routes.addresses(viewed(dataset))

    def changed(**link):
        return {
            part for part, path in routes.addresses(viewed(dataset, **link)).items() if path != before[part]
        }

    assert changed(a="B", b="C", layer="price", date="1805", zoom="2,0,0", events="1805:Flood") == set()
    assert changed(start="1810") == {"period", "regions", "ties", "selection", "shock"}
    assert changed(only="B,C,D") == set(before)


@pytest.mark.parametrize("frequency", ["monthly", "quarterly", "annual"])
def test_windows_and_events_fall_on_their_own_rows(logs, frequency):
    link = {"start": "1810", "window": "10", "events": "1815:Flood,1700:Long ago"}
    view = viewed(stored(logs), frequency=frequency, **link)
    record, period = parts.record(view), parts.period(view)
    window = period["windows"][1]
    assert (record["starts"][window["first"]], record["ends"][window["last"]]) == ("1811-01", "1820-12")
    assert window["label"] == "1811–1820"
    (event,) = parts.setting(view)["events"]
    assert record["starts"][int(event["from"])] == "1815-01"


def test_the_panel_agrees_with_the_other_pages(logs):
    dataset = stored(logs)
    view = viewed(dataset)
    (pair,) = pair_cards(view.panel, view.settings, np.array([[1, 2]]))
    papers = run("pairs", dataset).table.set_index(["market_a", "market_b"]).loc["B", "C"]
    (robust,) = pair_speeds(view.panel, np.array([[1, 2]]))
    expected = [papers.half_life, papers.half_life_low, papers.half_life_high]
    expected += [robust.half_life, robust.low, robust.high]
    assert re.findall(r"\d+\.\d+", pair["sentence"]) == [number(value) for value in expected]
    assert ("Shock correlation", f"{papers.shock_correlation:.2f}") in pair["facts"]
    premium = run("price-index", dataset).tables["markets"].premium[0]
    assert (
        f"{premium:.0f}% above"
        in market_cards(view.panel, parts.usual_premiums(view), np.array([0]))[0]["premium"]
    )


def test_a_pair_of_prices_carried_forward_keeps_its_half_life_and_is_warned_of(logs):
    view = viewed(stored(np.repeat(logs[::3], 3, axis=0)))
    (pair,) = pair_cards(view.panel, view.settings, np.array([[1, 2]]))
    assert "95% interval" in pair["sentence"] and pair["sentence"].endswith("errors make this too short.")


def test_a_copied_series_is_called_one_and_never_the_closest_market(logs):
    logs[:, 2] = np.log(np.exp(logs[:, 1]).round(2))
    view = viewed(stored(logs))
    period = parts.period(view)
    link = period["links"].index([1, 2])
    assert period["copies"][0] == 1
    assert np.isnan(unpacked(period["layers"]["gap"]["values"])[:, link]).all()
    (pair,) = pair_cards(view.panel, view.settings, np.array([[1, 2]]))
    assert "looks like a copy" in pair["sentence"] and "facts" not in pair
    assert {
        other
        for other, *_ in market_cards(view.panel, parts.usual_premiums(view), np.array([1]))[0]["partners"]
    } == {0, 3, 4, 5}


def test_medians_of_changing_links_are_not_offered_as_a_trend(logs):
    assert not parts.period(viewed(stored(logs)))["layers"]["gap"]["changing"]
    logs[180:, 0] = np.nan  # the dear market leaves, and nothing else changes
    assert "can fake a trend" in parts.period(viewed(stored(logs)))["layers"]["gap"]["changing"]


def test_markets_that_never_meet_get_reasons_and_no_numbers(logs):
    logs[180:, 1] = logs[:180, 2] = logs[:350, 3] = np.nan
    view = viewed(stored(logs), end="1825")
    (pair,) = pair_cards(view.panel, view.settings, np.array([[1, 2]]))
    assert "too few shared observations" in pair["sentence"]
    assert (
        [name for name, _ in pair["facts"]] == ["Distance"] and not pair["responses"] and not pair["through"]
    )
    (market,) = market_cards(view.panel, parts.usual_premiums(view), np.array([3]))
    assert market["sentence"] == "It has no price in this period." and not market["partners"]


def test_with_unlike_units_one_market_s_measure_changes_nothing(logs):
    views = [viewed(stored(logs + shift), same_unit="false") for shift in (0, np.log([1, 7, 1, 1, 1, 1]))]
    assert parts.period(views[0]) == parts.period(views[1])
    assert set(parts.period(views[0])["layers"]) == {"half_life", "shock_correlation"}
    np.testing.assert_allclose(*(unpacked(parts.record(view)["prices"]) for view in views), rtol=1e-4)
    assert "different units" in viewed(stored(logs), same_unit="false", layer="gap").notices[0]


def test_without_coordinates_the_diagram_says_what_it_is(logs):
    view = viewed(stored(logs, placed=False))
    ground = parts.record(view)["ground"]
    assert ground["shapes"] is None and ground["note"].startswith("Not a map.")
    assert "look closer than the usual pair" in parts.period(view)["linkNote"]


def test_no_neighbours_still_gives_a_screen(logs):
    view = viewed(stored(logs), neighbours="distance", radius="1")
    assert outline(view, 0).complete
    assert parts.period(view)["layers"]["gap"]["summaries"][0].startswith("None of these markets are")
    assert '"links":[]' in fragment(view)


def test_a_saved_screen_holds_every_market_and_link_and_the_chosen_pair(logs):
    html = fragment(viewed(stored(logs), a="F", b=NAMES[0]))
    assert html.count("</script>") == 1
    held = json.loads(html[html.index("{") : html.index("</script>")])
    links = {f"{a},{b}" for a, b in held["period"]["links"]}
    assert "0,5" not in links and set(held["cards"]) == {*"012345", *links, "0,5"}
    assert held["view"] == {"layer": "gap", "a": "F", "b": NAMES[0]}


def test_the_sample_of_pairs_is_carried_between_other_pages_but_not_onto_the_map():
    assert Address("/over-time", {"pairs": "all"}).on_page("/robustness").parameters == {"pairs": "all"}
    assert not Address("/over-time", {"pairs": "all"}).on_page("/explore").parameters
    assert not Address("/explore", {"pairs": "partners"}).on_page("/pairs").parameters
