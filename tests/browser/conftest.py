"""Playwright on the system's Chromium. Any console error fails the test that caused it."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.looking import DESK
from tests.portal.site import site_of

expect.set_options(timeout=20_000)


@pytest.fixture
def browser():
    """Playwright holds this thread's event loop, so ask for it after the platform's fixtures."""
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if not (path := os.environ.get("CHROMIUM") or next(found, None)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--no-proxy-server"])


@pytest.fixture
def sign_in(browser):
    contexts, errors = [], []

    def signed_in(url, username, password, **options):
        # The browser's own zone is far from London, so that nothing can lean on it.
        usual = {"base_url": url, "viewport": DESK, "timezone_id": "Asia/Tokyo"}
        contexts.append(browser.new_context(**usual | options))
        page = contexts[-1].new_page()
        page.on("console", lambda said: said.type == "error" and errors.append(said.text))
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.goto("/")
        page.get_by_label("Username").fill(username)
        page.get_by_label("Password").fill(password)
        page.get_by_role("button", name="Sign in").click()
        expect(page.locator("#menu")).to_be_attached()
        return page

    yield signed_in
    for context in contexts:
        context.close()
    assert errors == []


@pytest.fixture
def site(world):
    with site_of(world) as running:
        yield running
