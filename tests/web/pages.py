"""What the tests of the page share: a server in a thread, and a club member's usual moves."""

from contextlib import contextmanager

import pytest

from tests.web.servers import running, site_of

expect = pytest.importorskip("playwright.sync_api", reason='needs the extra "test"').expect

MARKUP = "<img src=x onerror=alert(1)>"


def phone(width=360, height=740):
    return {"viewport": {"width": width, "height": height}, "has_touch": True, "is_mobile": True}


@contextmanager
def served(league, **options):
    """The address of a real server of this very league object, or of a folder."""
    with running(site_of(league, **options)) as server:
        yield server.url + "/"


def box(page, label):
    return page.get_by_label(label, exact=True)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name).first.click()


def fill_in(page, a, b, score):
    for label, text in (("First side", a), ("Second side", b), ("Score", score)):
        box(page, label).fill(text)


def enter(page, a, b, score):
    fill_in(page, a, b, score)
    box(page, "Score").press("Enter")


def answer(page, name):
    """By the keyboard, which need not wait for a new dialog to take taps."""
    page.get_by_role("dialog").get_by_role("button", name=name).press("Enter")


def names_on(page):
    return page.locator("tbody th bdi")


def assert_fits_the_screen(page):
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def route_once(page, url, handle):
    """The route stays after its one use, since a request can hang if the last route goes while it is made."""
    handlers = [handle]
    page.route(url, lambda route: handlers.pop()(route) if handlers else route.fallback())


def lose_the_answer(page, url):
    """The next such request reaches the server, and its answer never comes back."""

    def lose(route):
        route.fetch()
        route.abort()

    route_once(page, url, lose)


def hold(page, url):
    """Holds up the next such request. Gives a function that waits for it, and then returns its route."""
    held = []
    route_once(page, url, held.append)

    def arrived():
        for _ in range(3000):
            if held:
                return held[0]
            page.wait_for_timeout(10)
        raise AssertionError(f"no request for {url}")

    return arrived
