import re
from dataclasses import replace
from urllib.parse import unquote

import numpy as np
import pytest

from components.frame.outline import outline
from components.frame.rendering import render
from components.frame.view import open_view
from components.link import Address
from components.sharing.names import file_words
from engine.datasets import save_upload
from engine.panel import About
from tests.support import integrated_logs, make_panel


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Łódź & Málaga", "łódź-málaga"),
        ("Mo\u0301stoles", "móstoles"),
        ('../a"\r\n:b', "a-b"),
        ("?", "untitled"),
    ],
)
def test_a_file_keeps_its_letters_and_nothing_else(text, name):
    assert file_words(text) == name


def test_every_address_on_a_page_names_its_table_and_gives_it(serve):
    client = serve()
    panel = make_panel(integrated_logs(90, 3, np.random.default_rng(0)), markets=("Łódź", "Αθήνα", "Ely"))
    view = open_view(
        Address("/pairs", {"data": save_upload(replace(panel, about=About(title="Råg")), {}, {}, "")})
    )
    drawn = "".join(render(outline(view, index)).decode() for index in range(len(view.page.sections)))
    paths, query = re.findall(r'"path":"(/download/[^"]+)"', drawn), str(view.pinned).partition("?")[2]
    assert len(set(paths)) == len(paths) > 4
    for path in paths:
        reply, name = client.get(f"{path}.csv?{query}"), unquote(path).rpartition("/")[2]
        title = file_words(
            reply.text.splitlines()[0].rpartition(": ")[2] if "--" in name else reply.text.splitlines()[0]
        )
        assert name.rpartition("--")[2].partition("_")[0] == title
        assert "filename*=UTF-8''r%C3%A5g-" in reply.headers["Content-Disposition"]
    assert client.get(f"/download/pairs/main/none.csv?{query}").status_code == 400


def test_an_address_outlives_its_sections_heading(serve):
    address = "/download/pairs/{}/pairs--pairs.csv?data=england-simulated&only=Kent,Essex,Devon&end=1772"
    client = serve()
    assert client.get(address.format("since-reworded")).text == client.get(address.format("main")).text
    assert "half_life" in client.get(address.format("main")).text
