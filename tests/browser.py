"""Opens built pages in a real browser.

The browser is the one that MENHADEN_BROWSER names, or else Chromium or Chrome on PATH. Without
one, a test is skipped and says so; with MENHADEN_REQUIRE_BROWSER set, it fails.
"""

import os
import shutil
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import pytest

DESKTOP = (1280, 800)
PHONE = (375, 667)
_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")


@dataclass
class Visit:
    """An open Playwright page, the requests that it made beyond itself, and its errors."""

    page: object
    requests: list = field(default_factory=list)
    errors: list = field(default_factory=list)

    def screenshot(self, path, full_page=True):
        self.page.screenshot(path=str(path), full_page=full_page)

    def overflow(self):
        """How many pixels wider than the window the page is."""
        return self.page.evaluate("document.documentElement.scrollWidth - window.innerWidth")


def find_browser():
    """The browser's path. Skips or fails the calling test where there is none."""
    named = os.environ.get("MENHADEN_BROWSER")
    for name in [named] if named else _NAMES:
        if found := shutil.which(name):
            return found
    if named:
        pytest.fail(f"MENHADEN_BROWSER names {named}, which is not a program")
    return _unavailable("no browser: install Chromium, or name one in MENHADEN_BROWSER")


@contextmanager
def chromium():
    """A running browser, for several visits."""
    executable = find_browser()
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        _unavailable("no browser: the playwright package is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def open_page(path, size=DESKTOP, browser=None):
    """Open an HTML file with the network off, and yield its Visit."""
    if browser is None:
        with chromium() as own, open_page(path, size, own) as visit:
            yield visit
        return
    url = Path(path).resolve().as_uri()
    context = browser.new_context(viewport={"width": size[0], "height": size[1]}, offline=True)
    visit = Visit(context.new_page())

    def on_request(request):
        if request.url != url and not request.url.startswith("data:"):
            visit.requests.append(request.url)

    def on_console(message):
        if message.type in ("error", "warning"):
            visit.errors.append(message.text)

    visit.page.on("request", on_request)
    visit.page.on("console", on_console)
    visit.page.on("pageerror", lambda error: visit.errors.append(str(error)))
    try:
        visit.page.goto(url)
        yield visit
    finally:
        context.close()


def assert_self_contained(path, size=PHONE, browser=None):
    """Unfolded, a page fetches nothing, logs nothing, draws its images and fits the window."""
    with open_page(path, size, browser) as visit:
        visit.page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
        assert visit.page.evaluate("[...document.images].every(image => image.naturalWidth)")
        assert (visit.requests, visit.errors) == ([], []), (visit.requests, visit.errors)
        assert visit.overflow() <= 0, f"{visit.overflow()} px wider than the window"
        status = visit.page.locator(".mh-verdict").first.bounding_box()
        assert status["y"] + status["height"] < size[1], "the status is below the first screen"


def _unavailable(reason):
    if os.environ.get("MENHADEN_REQUIRE_BROWSER"):
        pytest.fail(f"{reason} (MENHADEN_REQUIRE_BROWSER is set)")
    pytest.skip(reason)
