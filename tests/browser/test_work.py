"""Backing up, deleting and restoring on one's own computer, through a job and its card."""

from playwright.sync_api import expect

from tests.browser.driving import saved, settle, visit
from tests.components.server.test_own_work import upload
from tests.server import running_site


def test_work_is_listed_without_cookies_and_comes_back_from_its_backup(home, page, tmp_path):
    upload("Barley"), upload("Rye <b>1770</b>"), upload("Oats")
    with running_site(home, shared=0) as site:
        visit(page, f"{site.url}/work")
        title = page.get_by_role("heading", name="Rye <b>1770</b>")
        expect(title).to_be_visible()
        backup = saved(page, page.get_by_role("button", name="Download a backup"), tmp_path)
        expect(page.locator(".export")).to_have_count(0)

        for left in (2, 1):  # the next card moves under the pointer
            page.get_by_role("button", name="Delete…").first.click()
            page.get_by_role("button", name="Delete", exact=True).dblclick(delay=120)
            expect(page.get_by_role("button", name="Bring back")).to_have_count(3 - left)
            settle(page)
            expect(page.locator(".card")).to_have_count(left)
        assert not list((home / "cache" / "files").iterdir()), "the backup's copy goes too"
        page.get_by_role("button", name="Delete for good…").first.click()
        page.get_by_role("button", name="Delete for good", exact=True).click()
        expect(page.get_by_text("It is gone for good.")).to_be_visible()
        settle(page)
        page.get_by_role("button", name="Bring back").dblclick()
        expect(page.locator(".card")).to_have_count(2)
        expect(title).to_have_count(0)

        page.locator(".restore input").first.set_input_files(backup)
        expect(title).to_be_visible()
        expect(page.get_by_text("Restored 3 datasets.")).to_be_visible()
        page.goto("about:blank")
