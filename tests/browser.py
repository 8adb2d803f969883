"""A saved page in headless Chromium, with the network off."""

import contextlib
import os
import shutil

import pytest

HOSTILE = "<script>alert(1)</script>"
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
PHONE = {"viewport": {"width": 360, "height": 700}, "has_touch": True, "is_mobile": True}

needs_chromium = pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="Chromium is not installed")


@contextlib.contextmanager
def opened(path, **device):
    """The page, on a device such as PHONE. On leaving, it must have had no error, dialog or request."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        page = browser.new_context(offline=True, **device).new_page()
        problems = []

        def note_error(message):
            if message.type == "error":
                problems.append(message.text)

        def note_request(request):
            if request.url.startswith("http"):
                problems.append(request.url)

        page.on("console", note_error)
        page.on("request", note_request)
        for event in ("pageerror", "dialog"):
            page.on(event, lambda problem: problems.append(problem))
        page.goto(path.as_uri())
        yield page
        assert problems == []


def rows_of(page, selector):
    """The text of each cell of a table, row by row."""
    return [line.split("\t") for line in page.locator(f"{selector} tr").all_inner_texts()]
