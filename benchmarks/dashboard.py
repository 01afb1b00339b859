"""The dashboard in Chromium: start-up, redraws after a changed control, and 30 readers at once."""

import random
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import requests

from benchmarks.measure import print_table, timed
from tests.browser.driving import chromium, settle, visit, watched_page
from tests.server import draw_request, rest_request, running_site

READERS, SECONDS = 30, 60
# Seconds from a changed control until the charts in sight are redrawn, and until every section's text is.
REDRAW = """async ([name, value]) => {
    const inSight = (plot) => plot.offsetWidth && plot.getBoundingClientRect().top < innerHeight;
    const frame = () => new Promise(requestAnimationFrame);
    const state = () => document.documentElement.dataset.state;
    const stale = () => [...document.querySelectorAll('[data-drawn="false"]')].some(inSight);
    const address = await import("/assets/frame/address.js");
    const started = performance.now();
    address.change({ [name]: value });
    do await frame(); while (state() === "loading" || stale());
    const seen = performance.now();
    while (state() !== "ready") await frame();
    return [(seen - started) / 1000, (performance.now() - started) / 1000];
}"""
CHANGES = {
    "/prices": ("start", ["1771", "1772", "1773"]),
    "/pairs": ("lags", ["1", "3", "13"]),
    "/over-time": ("lags", ["1", "2", "3"]),
}


def redraws(site, page):
    for path, (name, values) in CHANGES.items():
        visit(page, f"{site.url}{path}?data=england-simulated")
        medians = []
        for _ in ("uncached", "cached"):
            times = []
            for value in values:
                times.append(page.evaluate(REDRAW, [name, value]))
                settle(page)
            medians += np.median(times, axis=0).tolist()
        yield path, name, *medians, medians[0] / medians[2]


def read_for_a_minute(site, links, seed):
    """One reader: a view, one to three seconds of reading, another view."""
    rng, session, latencies, errors = random.Random(seed), requests.Session(), [], 0
    session.trust_env = False
    finish = time.monotonic() + SECONDS
    while time.monotonic() < finish:
        time.sleep(rng.uniform(1, 3))
        seconds, worked = timed(lambda: fetch_view(session, site, rng.choice(links)))
        latencies.append(seconds)
        errors += not worked
    return latencies, errors


def fetch_view(session, site, link):
    try:
        url = site.url + "/_dash-update-component"
        top, rest = (session.post(url, json=body(link), timeout=60) for body in (draw_request, rest_request))
    except requests.RequestException:
        return False
    return (
        top.ok
        and rest.ok
        and b'"finding"' in top.content
        and b"fault of its own" not in top.content + rest.content
    )


def load(site):
    links = [
        f"{path}?data=england-simulated&{name}={v}"
        for path, (name, values) in CHANGES.items()
        for v in values
    ]
    session = requests.Session()
    session.trust_env = False
    alone = [timed(lambda link=link: fetch_view(session, site, link), repeats=2)[0] for link in links]
    with ThreadPoolExecutor(READERS) as pool:
        readers = list(pool.map(lambda seed: read_for_a_minute(site, links, seed), range(READERS)))
    latencies = [seconds for own, _ in readers for seconds in own]
    p50, p95, baseline = *np.percentile(latencies, [50, 95]), np.percentile(alone, 95)
    yield READERS, len(latencies), sum(errors for _, errors in readers), p50, p95, baseline, p95 / baseline


def main():
    with tempfile.TemporaryDirectory() as home, chromium() as browser:
        page = watched_page(browser)
        started = time.perf_counter()
        with running_site(home) as site:
            page.goto(site.url)
            page.wait_for_selector("h1")
            print_table(["from the command to the first page (s)"], [[time.perf_counter() - started]])
            columns = ["in sight, uncached (s)", "whole page (s)", "in sight, cached (s)", "whole page (s)"]
            print_table(["page", "control", *columns, "uncached ÷ cached"], redraws(site, page))
            page.close()
            print_table(
                ["readers", "views", "errors", "p50 (s)", "p95 (s)", "p95 alone (s)", "ratio"], load(site)
            )


if __name__ == "__main__":
    main()
