import pytest

LINK = {"link": "/pairs?data=england-simulated&lags=3&start=1780"}


@pytest.mark.parametrize(
    "damage", [lambda kept: b"\xff\xfe" + kept, lambda kept: kept[:40], lambda kept: b""]
)
def test_a_damaged_short_link_says_so_and_making_it_again_repairs_it(serve, home, damage):
    client = serve()
    short = client.post("/api/links", json=LINK).json["link"]
    whole, (path,) = client.get(short).location, (home / "links").iterdir()
    path.write_bytes(damage(path.read_bytes()))
    refusal = client.get(short)
    assert refusal.status_code == 410 and "damaged" in refusal.text and "again" in refusal.text
    assert client.post("/api/links", json=LINK).json["link"] == short
    assert client.get(short).location == whole and "lags=3" in whole
    assert "cut short" in client.get(short[:-3]).text
