import pytest
from playwright.sync_api import expect

from tests.browser.driving import PATIENCE_MS, chromium, chromium_path, watched_page
from tests.server import running_site
from tests.support import require

expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    with running_site(tmp_path_factory.mktemp("site"), uploads_per_hour=10_000) as running:
        yield running


@pytest.fixture(scope="session")
def browser():
    require(chromium_path(), "Chromium (on PATH, or named by CHROMIUM)")
    with chromium() as launched:
        yield launched


@pytest.fixture
def new_page(browser):
    """Opens a page as another person would, and fails the test on a console error or a foreign request."""
    opened = []

    def open_page(**options):
        opened.append(watched_page(browser, **options))
        return opened[-1]

    yield open_page
    for page in opened:
        page.context.close()
    assert [problem for page in opened for problem in page.problems] == []


@pytest.fixture
def page(new_page):
    return new_page()
