"""The server's CPU seconds for Explore with 2,000 markets, here and in another checkout.

python -m benchmarks.explore_against OTHER_CHECKOUT
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

STARTS = ("1810", "1820", "1830")


def measure():
    """Runs in the checkout that is measured: the page, and then the parts that the browser asks for."""
    import app
    from benchmarks.explore import invented
    from components.frame.view import open_view
    from components.link import Address
    from components.pages.explore.routes import addresses
    from tests.server import draw_request

    def seconds(link, *parts):
        started = time.process_time()
        client.post("/_dash-update-component", json=draw_request(link))
        paths = addresses(open_view(Address.parse(link)))
        assert all(client.get(paths[part]).status_code == 200 for part in parts)
        return time.process_time() - started

    client = app.server.test_client()
    seconds(f"/explore?data={invented(20)}", "record", "period")  # libraries and the base map
    link = f"/explore?data={invented(2000)}"
    opening = seconds(link, "record", "period")
    print(json.dumps([opening, np.median([seconds(f"{link}&start={start}", "period") for start in STARTS])]))


def measured_in(checkout):
    from tests.server import environment

    with tempfile.TemporaryDirectory() as home:
        env = environment(home, shared=0) | {"PYTHONPATH": str(checkout), "PYTHONDONTWRITEBYTECODE": "1"}
        return json.loads(subprocess.check_output([sys.executable, "-P", __file__], cwd=checkout, env=env))


def main(other):
    from benchmarks.measure import print_table

    then, now = (measured_in(Path(root).resolve()) for root in (other, Path(__file__).parents[1]))
    rows = zip(("opening", "a new period"), then, now, np.divide(then, now).tolist(), strict=True)
    print_table(["action", "other (s)", "here (s)", "times as fast"], rows)


if __name__ == "__main__":
    main(*sys.argv[1:]) if sys.argv[1:] else measure()
