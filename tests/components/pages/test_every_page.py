"""What must hold for every page and analysis, including those added later."""

import json
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest

import engine
from components.frame.blocks import Caution, Chart
from components.frame.outline import FAULT, outline
from components.frame.page import pages
from components.frame.rendering import render
from components.frame.view import open_view
from components.link import Address
from components.sharing.downloads import download
from engine.datasets import save_upload
from engine.errors import InputError
from engine.panel import About
from tests.components.sharing.everything import drawn_but_not_downloaded
from tests.support import integrated_logs, make_panel, with_gaps

PAGES = [page for page in pages().values() if page.sections and not page.dataset]


def awkward_panels():
    rng = np.random.default_rng(0)
    usual = with_gaps(integrated_logs(130, 6, rng), 0.02, rng)
    odd = usual.copy()
    odd[:, 1], odd[:, 2], odd[1:, 3], odd[60:66] = 3.0, odd[:, 0], np.nan, np.nan
    places = {f"M{n}": (52.0 + n / 3, -1.0 + n % 2) for n in range(5)}
    return {
        "usual": make_panel(usual, places=places),
        "constant, duplicated, empty and islands": make_panel(
            odd, start="0900", places=places, neighbours=(("M0", "M2"), ("M1", "M4"))
        ),
        "one market": make_panel(usual[:, :1], "annual", "1500"),
        "three periods": make_panel(integrated_logs(3, 3, rng), "weekly", places=places),
        "all constant": make_panel(np.ones((80, 3)), "quarterly", places=places),
    }


@pytest.fixture(scope="module", params=awkward_panels())
def dataset(request):
    return save_upload(
        replace(awkward_panels()[request.param], about=About(title=request.param)), {}, {}, "owner"
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.path)
def test_awkward_data_gets_an_answer_or_a_reason_and_a_link_that_reopens(page, dataset):
    try:
        view = open_view(Address(page.path, {"data": dataset}))
    except InputError as refusal:
        assert len(str(refusal)) > 20
        return
    reopened = open_view(Address.parse(str(view.pinned)))
    assert (reopened.settings, reopened.notices) == (view.settings, ())
    for index in range(len(page.sections)):
        section = outline(view, index)
        assert Caution(FAULT) not in section.blocks and render(section)
        assert index or section.blocks or section.awaited
        assert list(drawn_but_not_downloaded(section)) == []
        for number, block in enumerate(section.downloads):
            assert download(section, str(number), "csv")[1]
            if isinstance(block, Chart) and view.dataset.about.title == "usual":
                go.Figure(block.figure)  # raises on anything that Plotly would ignore
                if "map" in block.figure["layout"].get("meta", {}):
                    features = json.loads(download(section, str(number), "geojson")[1])["features"]
                    assert any(feature["geometry"] for feature in features), block.title


def unbounded(schema):
    if "anyOf" in schema:
        return any(map(unbounded, schema["anyOf"]))
    limits = {"integer": "maximum", "number": "maximum", "array": "maxItems", "string": "maxLength"}
    limit = limits.get(schema.get("type"))
    closed = {"enum", "const", "exclusiveMaximum", "le", "lt", limit} & set(schema)
    return bool(limit and not closed) or ("items" in schema and unbounded(schema["items"]))


@pytest.mark.parametrize("owner", [*engine.analyses().values(), *PAGES], ids=lambda owner: owner.name)
def test_every_setting_is_bounded_and_labelled(owner):
    properties = owner.settings.model_json_schema()["properties"]
    assert [name for name, schema in properties.items() if unbounded(schema)] == []
    assert [name for name, field in owner.settings.model_fields.items() if not field.title] == []
