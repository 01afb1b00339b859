"""A study with 2,000 corrections and 500 rows of money, against the plain dataset: its link, and
opening it.
"""

import os
import statistics
import tempfile
import time

import numpy as np
from flask.testing import FlaskClient

from benchmarks.measure import print_table
from tests.server import draw_request, rest_request

SOURCE, CORRECTIONS, ROWS, REPEATS = "spain-wheat", 2000, 500, 3


def heavy_study(client: FlaskClient, seed: int) -> str:
    from engine.datasets import load_dataset

    panel, rng = load_dataset(SOURCE), np.random.default_rng(seed)
    cells = rng.permutation(np.argwhere(panel.observed))[:CORRECTIONS]
    rows = (f"{panel.markets[c]},{panel.dates[r]},{panel.dates[r]},1.001,folio {r}" for r, c in cells)
    dates = [*panel.dates[:ROWS], ""]
    money = [
        {
            "name": "reales",
            "start": date,
            "end": date if at < ROWS - 1 else "",
            "value": f"{1.2 - at / 5000:.4f}",
        }
        for at, date in enumerate(dates[:ROWS])
    ]
    asked = {"link": f"/study?data={SOURCE}&corrections={';'.join(rows)}", "tables": {"money": money}}
    return client.post("/api/studies/convert", json=asked).json["changes"]["data"]


def forget_everything(home: str) -> None:
    """As after a restart with an empty cache, but for the code that is loaded."""
    import shutil

    from engine.cleaning import record
    from engine.datasets import library
    from engine.datasets.studies import opening, store
    from engine.panel import Calendar

    shutil.rmtree(f"{home}/cache/entries", ignore_errors=True)
    for memo in (library._load_library, opening._built, store._parsed, Calendar.span):
        memo.cache_clear()
    record._recent.clear()


def seconds_to_open(client: FlaskClient, link: str) -> float:
    started = time.process_time()
    drawn = client.post("/_dash-update-component", json=draw_request(link)).json["response"]["drawn"]["data"]
    if drawn["more"]:
        client.post("/_dash-update-component", json=rest_request(link))
    return time.process_time() - started


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ["ONEPRICE_HOME"] = home
        from app import create_app

        client = create_app().server.test_client()
        study, rows = heavy_study(client, 0), []
        for path in ("/answer", "/prices", "/pairs"):
            times: dict[tuple[str, str], list[float]] = {}
            for data in [SOURCE, study] * (REPEATS + 1):
                forget_everything(home)
                for state in ("cold", "again"):
                    times.setdefault((data, state), []).append(seconds_to_open(client, f"{path}?data={data}"))
            link = client.post("/api/pin", json={"link": f"{path}?data={study}"}).json["link"]
            for state in ("cold", "again"):
                plain, heavy = (statistics.median(times[data, state][1:]) for data in (SOURCE, study))
                rows.append((path, state, len(link), plain, heavy, heavy / plain))
        print_table(["Page", "Opened", "Link (characters)", "Plain (CPU s)", "Study (CPU s)", "Ratio"], rows)


if __name__ == "__main__":
    main()
