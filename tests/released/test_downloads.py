"""An address that counts tables gives the table that it gave, or says that it cannot."""

import io
import json

import pandas as pd
import pytest

import app
from tests.support import ROOT

RECORDED = json.loads((ROOT / "tests" / "released" / "downloads-2.json").read_bytes())
QUICK = ("/download/pairs/", "/download/prices/", "/download/dearth/", "/download/space/0/")


def answers(prefixes):
    client = app.server.test_client()
    for address, (title, columns) in RECORDED["tables"].items():
        if address.startswith(prefixes):
            reply = client.get(f"{address}?{RECORDED['query']}")
            yield address, reply.status_code
            if reply.status_code == 400:
                assert "earlier One Price" in reply.text or "not ready" in reply.text
                continue
            table = pd.read_csv(io.BytesIO(reply.data), comment="#", encoding="utf-8-sig")
            assert list(table)[: len(columns)] == columns, address
            assert reply.text.splitlines()[0].endswith(title.rpartition(": ")[2]), address


def test_a_counting_address_gives_the_same_table_or_a_refusal():
    status = dict(answers(QUICK))
    assert status["/download/pairs/0/r0-0.csv"] == status["/download/prices/3/r0-0.csv"] == 200
    # These meant one thing in the first release and another in the second.
    assert status["/download/prices/2/r0-0.csv"] == status["/download/space/0/r0-0.csv"] == 400


@pytest.mark.slow
def test_every_recorded_address():
    assert {status for _, status in answers("/")} == {200, 400}
