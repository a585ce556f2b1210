"""Headless Chromium for the studio and the report, and the checks that both pages must pass."""

import shutil
from contextlib import contextmanager

import pytest

_OFFLINE = (
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
)


@contextmanager
def chromium(*flags):
    path = shutil.which("chromium") or pytest.skip("needs chromium on the PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=[*_OFFLINE, *flags])
        yield browser
        browser.close()


def accessibility_faults(page):
    """Return every rule of axe-core that the page breaks, however mildly, with the elements."""
    axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe()
    violations = axe.run(page).response["violations"]
    return {rule["id"]: [node["html"][:120] for node in rule["nodes"]] for rule in violations}


def fits_a_phone(page):
    page.set_viewport_size({"width": 320, "height": 640})
    widths = "[...document.querySelectorAll('html, #page')].map((x) => x.scrollWidth)"
    return max(page.evaluate(widths)) <= 320
