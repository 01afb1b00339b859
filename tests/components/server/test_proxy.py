"""The manual's nginx set-up, as printed, in front of a real server on loopback."""

import html
import re
import shutil
from contextlib import suppress

import requests

from components.link import MAX_LINK_LENGTH
from tests.server import eventually, free_port, process, running_site
from tests.support import ROOT, require

CONFIGURATION = """daemon off; master_process off; pid nginx.pid; events {{}}
http {{ access_log off; {folders} server {{ listen 127.0.0.1:{port};
{documented}
}} }}"""


def test_the_documented_proxy_carries_every_address_that_the_app_accepts(tmp_path):
    require(shutil.which("nginx"), "nginx")
    documented = re.search(r"```nginx\n(.*?)```", (ROOT / "docs" / "hosting.md").read_text("utf-8"), re.S)[1]
    port, session = free_port(), requests.Session()
    session.trust_env, url = False, f"http://127.0.0.1:{port}"
    folders = "".join(f"{k}_temp_path {k};" for k in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))

    def answers():
        with suppress(requests.ConnectionError):
            return session.get(f"{url}/prices/healthz").ok

    with running_site(tmp_path / "home", prefix="/prices", proxies=1) as site:
        documented = documented.replace("http://127.0.0.1:8050", site.url.removesuffix("/prices"))
        (tmp_path / "nginx.conf").write_text(CONFIGURATION.format(**locals()))
        with process("nginx", "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"):
            eventually(answers)
            for length in (5_000, 59_000, MAX_LINK_LENGTH - 2_000):
                link = f"/pairs?data=england-simulated&chart={'x' * length}"
                page = session.get(f"{url}/prices{link}", headers={"Referer": f"{url}/prices{link}"})
                assert page.status_code == 200
                short = session.post(f"{url}/prices/api/links", json={"link": link}).json()["link"]
                followed = session.get(url + short)
                reached = followed.url if followed.history else html.unescape(followed.text)
                assert followed.status_code == 200 and f"&chart={'x' * length}" in reached
            too_long = session.get(f"{url}/prices/pairs?a={'x' * MAX_LINK_LENGTH}")
            assert too_long.status_code == 414 and "500,000" in too_long.text
