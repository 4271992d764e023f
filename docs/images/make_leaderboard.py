"""Photograph the page of the simulated club: `python -m docs.images.make_leaderboard`, in a clone."""

import io
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from replay.http_server import serving
from streamrank import League

HERE = Path(__file__).parent
WIDTH, HEIGHT = 1280, 800


def photograph(url: str) -> bytes:
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": WIDTH, "height": HEIGHT}, device_scale_factor=1.5)
        page.goto(url)
        page.wait_for_selector(".standings")
        page.wait_for_selector("[data-state=live]")
        return page.screenshot(full_page=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "club.db")
        with League(path) as league:
            league.replay(HERE.parents[1] / "data" / "club.csv")
        with serving(path, "--title", "A simulated club") as server:
            picture = Image.open(io.BytesIO(photograph(server.url)))
    # A palette makes the file several times smaller.
    picture.quantize(256).save(HERE / "leaderboard.png", optimize=True)


if __name__ == "__main__":
    main()
