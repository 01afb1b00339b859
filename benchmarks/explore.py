"""Explore in Chromium, and its time and memory at ten times the size.

python -m benchmarks.explore [browser] [tenfold]
"""

import os
import sys
import tempfile
import time
import tracemalloc
from dataclasses import replace

import numpy as np
import psutil

from benchmarks.measure import print_table
from components.frame.rendering import to_json
from components.frame.view import open_view
from components.link import Address
from components.pages.explore import parts
from components.pages.explore.selection import market_cards, pair_cards
from engine.datasets import fetch, save_upload
from engine.panel import About
from tests.browser.driving import chromium, settle, visit, watched_page
from tests.server import running_site
from tests.support import SHARED_DATA, integrated_logs, make_panel, with_gaps

MONTHS = 1200
PERIODS = {
    "finland-rye": ["1862", "1863", "1864"],
    "europe-wheat": ["1400", "1500", "1600"],
    "2,000 markets": ["1810", "1820", "1830"],
}
# Does one thing as a reader would. Gives the seconds until it is painted, the requests made and their kB.
ACT = """async ([action, value]) => {
    const frame = () => new Promise(requestAnimationFrame);
    const all = (selector) => [...document.querySelectorAll(selector)];
    const set = (input, type, text) => {
        input.value = text;
        input.dispatchEvent(new Event(type));
    };
    const address = await import("/assets/frame/address.js");
    const actions = {
        hover() {
            const map = all(".map-surface")[0], { x, y, width, height } = map.getBoundingClientRect();
            const at = { clientX: x + value * width, clientY: y + 0.6 * height };
            map.dispatchEvent(new PointerEvent("pointermove", at));
        },
        play: () => set(all(".explore-player input")[0], "input", value),
        market: () => set(all(".explore-find input")[0], "change", all(".explore option")[value].value),
        shock: () => actions.market(),
        pair: () => all(".ranking button")[0].click(),
        period: () => address.change({ start: value, date: null }),
    };
    const caption = () => all(".map-caption")[0].textContent;
    const busy = () => all('.explore[data-drawn="false"], .explore [data-drawn="false"]').length
        || (action === "period" && !caption().startsWith(value));
    performance.clearResourceTimings();
    await frame();
    const started = performance.now();
    actions[action]();
    do await frame(); while (busy());
    await frame();
    const seconds = (performance.now() - started) / 1000, sent = performance.getEntriesByType("resource");
    return [seconds, sent.length, sent.reduce((sum, entry) => sum + entry.decodedBodySize, 0) / 1000];
}"""


def invented(markets):
    rng = np.random.default_rng(0)
    places = {f"M{i}": tuple(place) for i, place in enumerate(rng.uniform([44, 0], [52, 16], (markets, 2)))}
    panel = make_panel(with_gaps(integrated_logs(MONTHS, markets, rng), 0.08, rng), places=places)
    return save_upload(replace(panel, about=About(title=f"{markets} markets")), {}, {}, "benchmark")


def cpu_seconds(process):
    """Of a process and all that it started."""
    return sum(sum(each.cpu_times()[:2]) for each in (process, *process.children(recursive=True)))


def actions(site, page, name, dataset):
    """The median of three of each action, none of them cached. A pair is a market's closest partner."""
    server = psutil.Process(site.process.pid)
    (driver,) = (child for child in psutil.Process().children() if "run-driver" in child.cmdline())

    def spent():
        return np.array([cpu_seconds(server), sum(map(cpu_seconds, driver.children()))])

    started, before = time.perf_counter(), spent()
    visit(page, f"{site.url}/explore?data={dataset}")
    yield name, "open", time.perf_counter() - started, *(spent() - before).tolist(), "", ""
    steps = [("hover", share) for share in (0.4, 0.45, 0.5)] + [("play", step) for step in (1, 2, 3)]
    steps += [(action, market) for market in (3, 20, 50) for action in ("market", "pair")]
    found = {}
    steps += [("period", start) for start in PERIODS[name]] + [("shock", market) for market in (5, 25, 55)]
    for action, value in steps:
        if action == "shock" and action not in found:
            page.get_by_role("button", name="Shock", exact=True).click()
            settle(page)
        before = spent()
        seconds, requests, size = page.evaluate(ACT, [action, value])
        found.setdefault(action, []).append([seconds, *(spent() - before), requests, size])
        settle(page)
    for action, runs in found.items():
        *times, requests, size = np.median(runs, axis=0).tolist()
        yield name, action, *times, int(requests), f"{size:,.1f}"
    assert not page.problems, page.problems


def in_browser(home):
    datasets = {"finland-rye": "finland-rye", "europe-wheat": "europe-wheat", "2,000 markets": invented(2000)}
    for dataset in datasets.values():
        fetch(dataset)
    with running_site(home) as site, chromium() as browser:
        page = watched_page(browser, {"width": 1360, "height": 860})
        rows = (row for name, dataset in datasets.items() for row in actions(site, page, name, dataset))
        print_table(["dataset", "action", "seconds", "server CPU", "browser CPU", "requests", "kB"], rows)


def costs(markets):
    """For each part: CPU seconds, peak MB allocated and kB sent. Tracing memory slows both sizes alike."""
    view = open_view(Address("/explore", {"data": invented(markets)}))
    work = {
        "record": lambda: parts.record(view),
        "period": lambda: parts.period(view),
        "market": lambda: market_cards(view.panel, parts.usual_premiums(view), np.array([0])),
        "pair": lambda: pair_cards(view.panel, view.settings, np.array([[0, 1]])),
    }
    found = {}
    for name, make in work.items():
        tracemalloc.start()
        started = time.process_time()
        size = len(to_json(make()))
        found[name] = np.array(
            [time.process_time() - started, tracemalloc.get_traced_memory()[1] / 1e6, size / 1e3]
        )
        tracemalloc.stop()
    each = np.array(list(found.values()))
    return found | {"all": np.array([each[:, 0].sum(), each[:, 1].max(), each[:, 2].sum()])}


def tenfold():
    costs(20)  # imports and the base map
    small, large = costs(200), costs(2000)
    header = [
        "part",
        *(f"{what}{size}" for what in ("CPU s", "peak MB", "kB") for size in (", 200", ", 2,000", " ratio")),
    ]
    print_table(
        header,
        (
            [name, *np.column_stack([small[name], large[name], large[name] / small[name]]).ravel().tolist()]
            for name in small
        ),
    )


def main():
    asked = sys.argv[1:] or ["browser", "tenfold"]
    os.environ.setdefault("ONEPRICE_SOURCES", str(SHARED_DATA))
    for name in asked:
        with tempfile.TemporaryDirectory() as home:
            os.environ["ONEPRICE_HOME"] = home
            in_browser(home) if name == "browser" else tenfold()


if __name__ == "__main__":
    main()
