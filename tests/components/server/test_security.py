import errno
import os
import re

import pytest

from components.server.hosting import security
from engine.errors import InputError
from tests.server import draw_request

PRICES = b"date,market,price\n1800,A,1\n"


def test_unknown_host_names_are_refused_but_health_is_not(serve):
    client = serve(hosts="prices.example.org")
    for host in ("localhost:8050", "127.0.0.1:8050", "[::1]:8050", "prices.example.org"):
        assert client.get("/", headers={"Host": host}).status_code == 200
    refusal = client.post("/api/files", data=PRICES, headers={"Host": "other.example"})
    assert refusal.status_code == 400 and "ONEPRICE_HOSTS" in refusal.text
    assert client.get("/healthz", headers={"Host": "other.example"}).status_code == 200


@pytest.mark.parametrize("path", ["/api/files", "/api/jobs", "/api/links", "/_dash-update-component"])
@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "http://localhost:9"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_posts_from_another_origin_are_refused(serve, path, headers):
    assert serve().post(path, data=PRICES, headers=headers).status_code == 403


def test_responses_carry_a_policy_and_a_private_cookie(serve):
    response = serve().get("/")
    scripts = re.search(r"script-src ([^;]*)", response.headers["Content-Security-Policy"])[1]
    assert "unsafe" not in scripts and "'self'" in scripts
    assert "HttpOnly" in response.headers["Set-Cookie"]
    assert not re.search(r'(src|href)="(https?:)?//', response.text)


def test_password_guards_everything_but_health_and_cannot_be_guessed_for_ever(serve, monkeypatch):
    monkeypatch.setattr(security, "WRONG_PASSWORDS_PER_HOUR", 2)
    client = serve(password="råg")
    assert client.get("/healthz").status_code == 200
    assert {client.get(path).status_code for path in ("/", "/_dash-layout", "/s/abc")} == {401}
    assert client.get("/", auth=("anyone", "råg")).status_code == 200
    assert [client.get("/", auth=("", "rye")).status_code for _ in range(3)] == [401, 401, 429]


def test_behind_a_proxy_everything_lives_under_the_prefix(serve):
    client = serve(prefix="history/prices/", proxies=1, hosts="uni.example", uploads_per_hour=1)
    proxied = {
        "X-Forwarded-Host": "uni.example",
        "X-Forwarded-Proto": "https",
        "Origin": "https://uni.example",
    }
    page = client.get("/history/prices/pairs", headers=proxied)
    assert all(
        url.startswith("/history/prices/")
        for url in re.findall(r'(?:src|href)="(?!data:)([^"]+)"', page.text)
    )
    assert "Secure" in page.headers["Set-Cookie"] and "Path=/history/prices" in page.headers["Set-Cookie"]
    assert client.get("/healthz").text == client.get("/history/prices/healthz").text == "ok"

    def upload(visitor):
        headers = {**proxied, "X-Forwarded-For": visitor}
        return client.post("/history/prices/api/files", data=PRICES, headers=headers).status_code

    assert [upload("192.0.2.1"), upload("192.0.2.1"), upload("192.0.2.2")] == [200, 429, 200]


def test_read_only_refuses_files_but_draws_pages(serve):
    client = serve(read_only=1)
    for path in ("/api/files", "/api/attachments"):
        refusal = client.post(path, data=PRICES)
        assert refusal.status_code == 403 and "read-only" in refusal.text
    assert '"finding"' in client.post("/_dash-update-component", json=draw_request("/prices")).text


def test_quota_counts_what_is_stored(serve):
    client = serve(quota_mb=0.001)
    assert client.post("/api/files", data=b"x" * 600).status_code == 200
    refusal = client.post("/api/attachments", data=b"y" * 600)
    assert refusal.status_code == 507 and "quota" in refusal.text


def test_jobs_are_rate_limited(serve):
    refusal = serve(jobs_per_hour=0).post(
        "/api/jobs", json={"dataset": "england-simulated", "analysis": "dispersion"}
    )
    assert refusal.status_code == 429 and "an hour" in refusal.text


def test_a_file_over_the_limit_is_refused_with_the_limit(serve, monkeypatch):
    monkeypatch.setattr("engine.core.attachments.MAX_BYTES", 20_000_000)
    refusal = serve().post("/api/attachments", data=bytes(20_000_001))
    assert refusal.status_code == 400 and "20 MB" in refusal.text


def test_a_full_disk_gives_a_message_leaves_nothing_and_views_still_compute(serve, home, monkeypatch):
    client = serve()

    def full(*_arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    monkeypatch.setattr("components.server.cache._Checksummed.dump", full)
    refusal = client.post("/api/files", data=PRICES)
    assert refusal.status_code == 507 and "disk is full" in refusal.text
    assert '"finding"' in client.post("/_dash-update-component", json=draw_request("/prices")).text
    assert not [*(home / "staging").iterdir(), *(home / "cache" / "entries").iterdir()]


@pytest.mark.parametrize(
    "path",
    [
        "/download/prices/99/0.csv",
        "/download/prices/0/r9-9.csv",
        "/download/nowhere/0/0.csv",
        "/s/nothing",
        "/api/jobs/x",
    ],
)
def test_bad_addresses_get_a_plain_refusal(serve, path):
    response = serve().get(path)
    assert (response.status_code, response.mimetype) == (400, "text/plain")


def test_a_bad_variable_is_named(serve):
    with pytest.raises(InputError, match="ONEPRICE_QUOTA_MB"):
        serve(quota_mb="lots")
