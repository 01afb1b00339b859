"""Every address that a release has offered still shows its view."""

from pathlib import Path

import pytest

import app
from components.frame.menu import members
from components.frame.outline import FAULT
from components.frame.page import pages
from components.frame.view import open_view
from components.link import Address
from tests.server import draw_request
from tests.support import shared_file

LINKS = list(
    dict.fromkeys(
        line
        for release in sorted(Path(__file__).parent.glob("links*.txt"))
        for line in release.read_text("utf-8").splitlines()
        if line[:1] == "/"
    )
)


@pytest.mark.parametrize("link", LINKS, ids=lambda link: link[:40])
def test_a_released_link_still_shows_its_view(link):
    address = Address.parse(link)
    if address.parameters.get("data", "england-simulated") != "england-simulated":
        shared_file(address.parameters["data"])
    page = pages()[address.path]
    assert page.group is None or page in members(page.group)
    shown = app.server.test_client().post("/_dash-update-component", json=draw_request(link)).text
    assert page.question in shown and FAULT not in shown
    if page.sections:
        view = open_view(address)
        assert view.notices == () and address.parameters.items() <= view.pinned.parameters.items()
        # Drivers asks for a file, and Explore words its finding in the browser.
        assert '"finding"' in shown or '"Job"' in shown or page.path in ("/drivers", "/explore")
