import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from components.server.hosting import turns
from engine.errors import InputError
from tests.server import eventually


def following():
    return turns.MAX_FOLLOWING - turns._following._value


@pytest.mark.parametrize("fails", [False, True])
def test_thirty_requests_for_one_result_take_one_place_and_share_its_outcome(monkeypatch, fails):
    monkeypatch.setattr(turns, "_admitted", threading.Semaphore(2))
    gate, runs = threading.Event(), []

    def work():
        runs.append(gate.wait(30))
        if fails:
            raise InputError("Too few prices.")
        return "done"

    with ThreadPoolExecutor(30) as pool:
        asked = [pool.submit(turns.in_shared_turn, "same", work) for _ in range(30)]
        eventually(lambda: following() == 29, 30)
        assert turns.in_shared_turn("another", lambda: "room") == "room"
        gate.set()
    assert runs == [True] and not turns._under_way
    assert {str(one.exception() or one.result()) for one in asked} == {"Too few prices." if fails else "done"}


def test_pages_that_hold_every_turn_give_way_to_the_result_that_they_wait_for():
    gate = threading.Event()

    def page():
        gate.wait(30)
        return turns.in_shared_turn("result", lambda: "a second run")

    with ThreadPoolExecutor(turns.MAX_WORKING + 1) as pool:
        pages = [pool.submit(turns.in_shared_turn, f"page {n}", page) for n in range(turns.MAX_WORKING)]
        eventually(lambda: not turns._line.free, 30)
        result = pool.submit(
            turns.in_shared_turn, "result", lambda: eventually(lambda: turns._line.free == 2)
        )
        eventually(lambda: turns.waiting() == 1, 30)
        gate.set()
        assert [one.result(30) for one in (result, *pages)] == [True] * (turns.MAX_WORKING + 1)
    assert turns._line.free == turns.MAX_WORKING


def test_turns_come_in_the_order_asked():
    gates, order = [threading.Event() for _ in range(turns.MAX_WORKING)], []
    with ThreadPoolExecutor(20) as pool:
        for number, gate in enumerate(gates):
            pool.submit(turns.in_shared_turn, f"held {number}", lambda gate=gate: gate.wait(30))
        eventually(lambda: not turns._line.free, 30)
        for number in range(4):
            pool.submit(turns.in_shared_turn, str(number), lambda number=number: order.append(number))
            eventually(lambda number=number: turns.waiting() > number, 30)
        gates[0].set()
        eventually(lambda: len(order) == 4, 30)
        for gate in gates:
            gate.set()
    assert order == [0, 1, 2, 3]
