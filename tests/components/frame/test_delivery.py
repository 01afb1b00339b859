"""A browser is sent only what is in sight, and only what it lacks."""

import threading

import numpy as np
import orjson
from hypothesis import given
from hypothesis import strategies as st

from components.frame import delivery
from components.frame.delivery import deliver
from components.frame.outline import WHOLE, outline
from components.frame.page import pages
from components.frame.pieces import Pieces, to_json
from components.frame.view import open_view
from components.link import CARRIED, Address
from components.server.hosting import turns
from components.server.results import Request, compute
from engine.core.dataset_settings import ABOUT_ONE_DATASET
from engine.datasets import save_upload
from tests.support import integrated_logs, make_panel

VALUES = st.recursive(
    st.none() | st.integers(-9, 9) | st.text().map(lambda text: text * 60),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from("abc"), inner),
    max_leaves=20,
)


def assembled(value, named):
    if isinstance(value, list):
        return [assembled(item, named) for item in value]
    if isinstance(value, dict) and "$piece" in value:
        return assembled(orjson.loads(named[value["$piece"]]), named)
    return {key: assembled(item, named) for key, item in value.items()} if isinstance(value, dict) else value


@given(VALUES)
def test_pieces_make_the_whole_again_after_being_cached(value):
    pieces = Pieces.from_bytes(Pieces.of(value).to_bytes())
    assert assembled(orjson.loads(pieces.root), pieces.named) == value


def test_choosing_a_market_among_many_sends_little(home):
    rng = np.random.default_rng(0)
    places = {f"M{n}": (45 + 8 * rng.random(), 12 * rng.random()) for n in range(200)}
    data = save_upload(make_panel(integrated_logs(120, 200, rng), places=places), {}, {}, "owner")
    every_section = dict.fromkeys(pages()["/prices"].tabs[""].indices, WHOLE)
    first = deliver(open_view(Address("/prices", {"data": data, "a": "M1"})), every_section, set())
    second = deliver(
        open_view(Address("/prices", {"data": data, "a": "M2"})), every_section, set(first["pieces"])
    )
    assert len(to_json(second)) < len(to_json(first)) / 4


def test_a_section_stops_at_the_blocks_in_sight_and_is_not_cached_so(home):
    view = open_view(Address.parse("/prices?data=england-simulated&end=1772"))
    part, whole = (deliver(view, {0: needs}, set()) for needs in (1, WHOLE))
    assert not part["sections"][0]["whole"] and b'"Plot"' not in to_json(part)
    assert whole["sections"][0]["whole"] and b'"Plot"' in to_json(whole)


def test_a_busy_server_gives_cached_sections_and_says_why_it_draws_no_others(home, monkeypatch):
    view = open_view(Address.parse("/prices?data=england-simulated&end=1771"))
    deliver(view, {0: WHOLE}, set())
    with monkeypatch.context() as patch:
        patch.setattr(turns, "_admitted", threading.Semaphore(0))
        cached, refused = (to_json(deliver(view, {index: WHOLE}, set())) for index in (0, 1))
    assert b'"Plot"' in cached and b'"Busy"' in refused
    assert b'"Plot"' in to_json(deliver(view, {1: WHOLE}, set()))


def test_every_choice_of_data_follows_the_reader_between_pages():
    assert set(ABOUT_ONE_DATASET) <= set(CARRIED)


def test_a_section_that_offers_a_job_is_drawn_once_and_again_when_its_result_is_there(home, monkeypatch):
    view, drawings = open_view(Address.parse("/dearth?data=england-simulated&end=1775")), []
    monkeypatch.setattr(delivery, "outline", lambda *asked: drawings.append(outline(*asked)) or drawings[-1])
    monkeypatch.setattr(Request, "seconds", 30)
    assert all(b'"Job"' in to_json(deliver(view, {0: WHOLE}, set())) for _ in range(3)) and len(drawings) == 1
    compute(drawings[0].awaited[0])
    assert b'"finding"' in to_json(deliver(view, {0: WHOLE}, set())) and len(drawings) == 2
