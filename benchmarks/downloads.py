"""Thirty readers of cached views, first alone and then while others order large files and walk away.

The files are those of Pairs for 1,000 markets × 1,200 months. With `--finish`, the Excel table and the
replication zip are then made to the end, and the zip is imported again.
"""

import os
import random
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import psutil
import requests

from benchmarks.measure import print_table, timed
from engine.datasets import save_upload
from tests.components.server.visitors import Visitor
from tests.server import draw_request, eventually, rest_request, running_site
from tests.support import integrated_logs, make_panel, with_about

READERS, SECONDS, ABANDONED = 30, 40, 8
MARKETS, MONTHS = 1000, 1200
VIEWS = [
    f"/{page}?data=england-simulated&start={year}" for page in ("prices", "pairs") for year in (1771, 1790)
]
LATER = {"Prefer": "respond-async"}


def view(visitor, link):
    replies = [
        visitor.ask("POST", "/_dash-update-component", json=ask(link)) for ask in (draw_request, rest_request)
    ]
    text = b"".join(reply.content for reply in replies)
    return (
        all(replies)
        and b'"finding"' in text
        and b"fault of its own" not in text
        and b"as much work" not in text
    )


def repeatedly(site, seed, work):
    """The seconds that each go took and whether it worked, with one to three seconds of reading between."""
    rng, visitor, finish = random.Random(seed), Visitor(site), time.monotonic() + SECONDS
    goes = []
    while time.monotonic() < finish:
        time.sleep(rng.uniform(1, 3))
        goes.append(timed(lambda: work(visitor, rng)))
    return goes


def reading(site):
    server = psutil.Process(site.process.pid)
    cpu_before = sum(server.cpu_times()[:2])
    with ThreadPoolExecutor(READERS + 1) as pool:
        health = pool.submit(repeatedly, site, -1, lambda visitor, _: visitor.ask("GET", "/healthz").ok)
        readers = [
            pool.submit(repeatedly, site, seed, lambda visitor, rng: view(visitor, rng.choice(VIEWS)))
            for seed in range(READERS)
        ]
    seconds, worked = np.transpose([go for reader in readers for go in reader.result()])
    p50, p95 = np.percentile(seconds, [50, 95])
    cpu_a_view = (sum(server.cpu_times()[:2]) - cpu_before) / len(seconds)
    return len(seconds), int((worked == 0).sum()), p50, p95, max(health.result())[0], cpu_a_view


def excel(link):
    return f"/download/pairs/main/pairs--pairs.xlsx?{link.partition('?')[2]}"


def abandon(site, link):
    session = Visitor(site).session
    with suppress(requests.Timeout):
        session.get(site.url + excel(link), timeout=2)


def job_processes(site):
    return psutil.Process(site.process.pid).children(recursive=True)


def under_load(site, link):
    visitor = Visitor(site)
    quiet = reading(site)
    yield "nothing", 0, *quiet, 1.0
    for path, body in ("/api/replication", {"link": link}), ("/api/report", {"links": [link]}):
        visitor.ask("POST", path, json=body, headers=LATER).raise_for_status()
    for number in range(ABANDONED):  # each link differs, so that none can be joined to another
        threading.Thread(target=abandon, args=(site, f"{link}&events=1850:{number}")).start()
    busy = reading(site)
    yield f"{ABANDONED} Excel tables, a zip and a report", len(job_processes(site)), *busy, busy[3] / quiet[3]


def finished(site, method, path, **options):
    """A job's file, with its process's CPU seconds and peak megabytes."""
    visitor, cpu, memory = Visitor(site), 0.0, 0
    job = visitor.ask(method, path, headers=LATER, **options).json()
    while (state := visitor.state(job["key"]))["stage"] in ("queued", "running"):
        for process in job_processes(site):
            with suppress(psutil.Error):
                cpu, memory = max(cpu, sum(process.cpu_times()[:2])), max(memory, process.memory_info().rss)
        time.sleep(0.5)
    assert state["stage"] == "done", state
    return visitor.ask("GET", job["file"]).content, cpu, memory // 10**6


def to_the_end(site, link):
    for name, method, path, options in [
        ("replication zip", "POST", "/api/replication", {"json": {"link": f"{link}&events=1850:whole"}}),
        ("Excel table", "GET", excel(link), {}),
    ]:
        content, cpu, memory = finished(site, method, path, **options)
        taken = Visitor(site).ask("POST", "/api/files", data=content).ok if "zip" in name else ""
        yield name, len(content) / 1e6, cpu, memory, taken


def prepared(site, dataset_id):
    """The large view's link, once its result is cached as it would be for whoever sees the download."""
    visitor = Visitor(site)
    key = visitor.ask("POST", "/api/jobs", json={"dataset": dataset_id, "analysis": "pairs"}).json()["key"]
    eventually(lambda: visitor.state(key)["stage"] == "done", 900)
    for link in VIEWS:
        assert view(visitor, link), link
    return f"/pairs?data={dataset_id}"


def main():
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:  # jobs take a second to stop
        os.environ["ONEPRICE_HOME"] = home
        panel = make_panel(integrated_logs(MONTHS, MARKETS, np.random.default_rng(0)))
        dataset_id = save_upload(with_about(panel, title="Large"), {}, {}, None)
        with running_site(home) as site:
            link = prepared(site, dataset_id)
            columns = [
                "views",
                "errors",
                "p50 (s)",
                "p95 (s)",
                "slowest /healthz (s)",
                "server CPU a view (s)",
                "p95 ÷ quiet",
            ]
            print_table(["ordered meanwhile", "jobs at work", *columns], under_load(site, link))
        if "--finish" in sys.argv:
            with running_site(home) as site:  # stopping the last one ended its jobs
                print_table(["file", "MB", "CPU (s)", "peak memory (MB)", "imports"], to_the_end(site, link))


if __name__ == "__main__":
    main()
