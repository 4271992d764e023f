import shutil
from functools import cache

import pytest

from streamrank import League

CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture
def league(tmp_path):
    """A league whose file does not exist yet."""
    with League(tmp_path / "club.db") as league:
        yield league


class PresentLeague:
    """Stands for the running test's league, so that one application can serve every test."""

    league = None

    def __getattr__(self, name):
        if not callable(getattr(League, name)):
            return getattr(self.league, name)
        return lambda *arguments, **keywords: getattr(self.league, name)(*arguments, **keywords)


PRESENT = PresentLeague()


@cache
def application(**rules):
    """Building one costs more than most tests do."""
    from streamrank._web.access import Access
    from streamrank._web.app import create_app
    from streamrank._web.events import Changes
    from streamrank._web.lanes import Lanes

    return create_app(PRESENT, Access(**rules), Changes(PRESENT._log_position), Lanes())


@pytest.fixture
def client_for(league):
    """Makes a client of an in-process server with the given access rules."""
    pytest.importorskip("fastapi", reason='needs the extra "web"')
    from fastapi.testclient import TestClient

    PRESENT.league = league
    return lambda **rules: TestClient(application(**rules), base_url="http://127.0.0.1:8000")


@pytest.fixture
def client(client_for):
    return client_for()


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        pytest.skip("Chromium is not on PATH")
    playwright = pytest.importorskip("playwright.sync_api", reason='needs the extra "test"')
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program, args=CHROMIUM_FLAGS)
        playwright.expect.set_options(timeout=20_000)
        yield browser
        browser.close()


@pytest.fixture
def open_page(browser):
    """Opens pages, and fails the test if one throws, shows an alert or asks for anything from elsewhere."""
    faults, contexts = [], []

    def on_dialog(dialog):
        faults.append(f"alert: {dialog.message}")
        dialog.accept()

    def open_(url, **options):
        home = url.partition("#")[0]
        # Animations are drawn in software here, which is most of what a page would cost.
        contexts.append(browser.new_context(reduced_motion="reduce", **options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda message: "Content Security" in message.text and faults.append(message.text))
        page.on(
            "request", lambda request: request.url.startswith((home, "data:")) or faults.append(request.url)
        )
        page.on("dialog", on_dialog)
        page.goto(url)
        return page

    yield open_
    for context in contexts:
        context.close()
    assert faults == []
