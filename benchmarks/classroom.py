"""A class of 30 opens the Answer and Explore at the same moment, on a server that has computed nothing.

Usage: python -m benchmarks.classroom [DATASET FIRST_YEAR]
"""

import re
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import requests

from benchmarks.measure import print_table
from tests.server import draw_request, rest_request, running_site

STUDENTS = 30


def visit(site, link):
    """The seconds until the whole view has come, as a browser asks for it, and how often it was refused."""
    started, session = time.perf_counter(), requests.Session()
    session.trust_env, draw = False, site.url + "/_dash-update-component"
    replies = [session.post(draw, json=draw_request(link), timeout=900)]
    parts = re.findall(r"/api/explore/(?:record|period)\?[^\"]*", replies[0].text.replace("\\u002f", "/"))
    assert parts or not link.startswith("/explore")
    if replies[0].json()["response"]["drawn"]["data"]["more"]:
        replies.append(session.post(draw, json=rest_request(link), timeout=900))
    with ThreadPoolExecutor(2) as browser:
        replies += browser.map(lambda part: session.get(site.url + part, timeout=900), parts)
    return time.perf_counter() - started, sum(not reply.ok or '"Busy"' in reply.text for reply in replies)


def lesson(site, links):
    """Each student opens the Answer and then Explore."""

    def student(query):
        return np.sum([visit(site, f"{page}?{query}") for page in ("/answer", "/explore")], axis=0)

    server = psutil.Process(site.process.pid)
    before = sum(server.cpu_times()[:2])
    with ThreadPoolExecutor(len(links)) as pool:
        seconds, refusals = np.array(list(pool.map(student, links))).T
    return int(refusals.sum()), float(np.percentile(seconds, 95)), sum(server.cpu_times()[:2]) - before


def main(dataset="england-simulated", first_year=1771):
    shared = f"data={dataset}"
    own = [
        f"{shared}&start={int(first_year) + n % 10}&end={int(first_year) + 30 + n // 10}"
        for n in range(STUDENTS)
    ]
    cases = {"one visitor": [shared], "the same views": [shared] * STUDENTS, "a period each": own}
    rows = []
    for name, links in cases.items():
        with tempfile.TemporaryDirectory() as home, running_site(home) as site:
            rows.append([name, *lesson(site, links)])
    header = ["who", "refusals", "p95 (s)", "server CPU (s)", "p95 ÷ one cold visit", "CPU ÷ one cold visit"]
    print_table(header, [[*row, row[2] / rows[0][2], row[3] / rows[0][3]] for row in rows])


if __name__ == "__main__":
    main(*sys.argv[1:])
