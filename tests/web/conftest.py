import shutil
from contextlib import ExitStack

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


@pytest.fixture
def client_for(league):
    """Makes a client of an in-process server. The arguments are those of `site_of`."""
    from tests.web.servers import client_of

    with ExitStack() as stack:
        yield lambda served=league, **options: stack.enter_context(client_of(served, **options))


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
