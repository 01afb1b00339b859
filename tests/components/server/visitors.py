"""A visitor to a running site that has the gated analysis."""

import psutil
import requests

from tests.server import draw_request, eventually


class Visitor:
    def __init__(self, site):
        self.site, self.session = site, requests.Session()
        self.session.trust_env = False

    def ask(self, method, path, **options):
        return self.session.request(method, self.site.url + path, timeout=120, **options)

    def draw(self, link):
        response = self.ask("POST", "/_dash-update-component", json=draw_request(link))
        assert response.status_code == 200
        return response.text

    def submit(self, gate, **settings):
        task = {
            "dataset": "england-simulated",
            "analysis": "gated",
            "settings": {"gate": str(gate), **settings},
        }
        return self.ask("POST", "/api/jobs", json=task)

    def start(self, gate, **settings):
        return self.submit(gate, **settings).json()["key"]

    def state(self, key):
        return self.ask("GET", f"/api/jobs/{key}").json()

    def wait_for(self, key, **wanted):
        return eventually(lambda: wanted.items() <= (state := self.state(key)).items() and state)


def runs_of(site, gate):
    log = site.home / f"started-{gate}"
    return [int(pid) for pid in log.read_text().split()] if log.exists() else []


def open_gate(site, gate):
    (site.home / f"open-{gate}").touch()


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
