"""Headless Chromium, in which any console message or request for another file fails the test."""

import shutil

import pytest

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="needs playwright")
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("needs chromium on the PATH")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=path, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def tab(browser):
    tab = browser.new_page()
    tab.faults = []
    tab.on("console", lambda message: tab.faults.append(message.text))
    tab.on("pageerror", lambda error: tab.faults.append(error.stack))
    tab.on("request", lambda asked: asked.is_navigation_request() or tab.faults.append(asked.url))
    return tab


@pytest.fixture
def show(tab, tmp_path):
    """Writes a result's page and opens it."""

    def show(result, width=1400, **options):
        page = result.explore(tmp_path / "groups.html", **options)
        tab.set_viewport_size({"width": width, "height": 860})
        tab.goto(page.path.as_uri())
        tab.wait_for_selector("body[data-ready]")
        return tab

    tab.faults.clear()
    yield show
    assert tab.faults == []
