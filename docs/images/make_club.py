"""Photograph the simulated club on a phone: `python -m docs.images.make_club`, in a clone."""

import io
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

from replay.http_server import serving
from streamrank import League

HERE = Path(__file__).parent
SHEET = HERE.parents[1] / "data" / "club.csv"
WIDTH, HEIGHT, GAP, SCALE = 360, 740, 16, 1.25


def screens(page: Page, url: str) -> Iterator[bytes]:
    page.goto(f"{url}/#/night")
    for name in ("Ada Quill", "Bo Marsh", "Cy Alder", "Eli Rowan", "Fay Heath", "Lena Birch", "Ivo Thorn"):
        page.get_by_label(name).check()
    yield page.screenshot()

    page.get_by_role("button", name="Pair the first round").click()
    page.wait_for_selector(".title-odds")
    yield page.screenshot()

    page.get_by_role("link", name="Season").click()
    page.wait_for_selector(".improved")
    yield page.screenshot()

    header, first, _, *rest = SHEET.read_text(encoding="utf-8").splitlines()
    edited = [header, first.replace("1-2", "2-1"), *rest, "2025-12-30,Bo Marsh,Cy Alder,3-2"]
    page.goto(f"{url}/#/sheet")
    file = page.get_by_label("Choose a file")
    file.set_input_files({"name": SHEET.name, "mimeType": "text/csv", "buffer": "\n".join(edited).encode()})
    page.get_by_role("button", name="Apply").scroll_into_view_if_needed()
    yield page.screenshot()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "club.db")
        with League(path) as league:
            league.replay(SHEET)
            league.season("2025", start="2025-01-01")
        with serving(path, "--title", "A simulated club") as server, sync_playwright() as driver:
            browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": WIDTH, "height": HEIGHT}, device_scale_factor=SCALE)
            pictures = [Image.open(io.BytesIO(shot)) for shot in screens(page, server.url)]
    step = pictures[0].width + GAP
    strip = Image.new("RGB", (step * len(pictures) - GAP, pictures[0].height), "white")
    for place, picture in enumerate(pictures):
        strip.paste(picture, (place * step, 0))
    strip.quantize(256).save(HERE / "club.png", optimize=True)


if __name__ == "__main__":
    main()
