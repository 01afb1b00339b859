"""What the Prices page sends when a market is chosen, beside its first visit, as the markets grow tenfold."""

import os
import tempfile
import time

import numpy as np

from benchmarks.measure import print_table
from components.frame.delivery import deliver
from components.frame.outline import WHOLE
from components.frame.pieces import to_json
from components.frame.view import open_view
from components.link import Address
from engine.datasets import save_upload
from tests.support import integrated_logs, make_panel

MONTHS = 600


def visits(markets):
    rng = np.random.default_rng(0)
    places = {f"M{n}": (44 + 10 * rng.random(), 20 * rng.random()) for n in range(markets)}
    data = save_upload(make_panel(integrated_logs(MONTHS, markets, rng), places=places), {}, {}, "owner")
    held, row = set(), [markets]
    for chosen in ({}, {"a": "M1"}, {"a": "M1", "b": "M2"}):
        started, view = time.process_time(), open_view(Address("/prices", {"data": data, **chosen}))
        sent = deliver(view, dict.fromkeys(range(len(view.page.sections)), WHOLE), held)
        row += [len(to_json(sent)) / 1000, time.process_time() - started]
        held |= sent["pieces"].keys()
    return row


def main():
    with tempfile.TemporaryDirectory() as os.environ["ONEPRICE_HOME"]:
        steps = [
            f"{step} ({unit})" for step in ("first visit", "a market", "a pair") for unit in ("kB", "CPU s")
        ]
        print_table(["markets", *steps], [visits(200), visits(2000)])


if __name__ == "__main__":
    main()
