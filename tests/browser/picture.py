"""Takes the README's picture: the example shop, planned through the dashboard. It needs Pillow."""

import io
import os
import shutil
import tempfile
from pathlib import Path

from parts import button, panel
from PIL import Image
from playwright.sync_api import Page, sync_playwright
from server import EXAMPLES, ROOT, Server

PICTURE = ROOT / "docs/images/dashboard.png"
WIDTH = 1200
MARGIN = 12
COLOURS = 128


def plan_the_shop(page: Page, server: Server) -> bytes:
    page.goto(f"{server.url}/#/placement")
    for kind in ["Orders", "Warehouses", "Stock"]:
        page.get_by_label(f"{kind} file").set_input_files(EXAMPLES / f"shop/{kind.lower()}.csv")
    page.get_by_label("Name", exact=True).fill("shop")
    page.get_by_label("Time limit").fill("2")
    page.get_by_label("Publish as soon").check()
    button(page, "Solve").click()
    for name in ["Result", "Loads", "Moves"]:
        panel(page, name).wait_for()
    page.get_by_role("main").get_by_role("link", name="Published").wait_for()
    page.mouse.move(0, 0)
    bottom = panel(page, "Moves").evaluate("(box) => box.getBoundingClientRect().bottom + scrollY")
    return page.screenshot(full_page=True, clip={"x": 0, "y": 0, "width": WIDTH, "height": bottom + MARGIN})


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which(os.environ.get("CHROMIUM", "chromium")))
        server = Server(Path(folder))
        try:
            shot = plan_the_shop(browser.new_page(viewport={"width": WIDTH, "height": 900}), server)
        finally:
            server.stop()
    Image.open(io.BytesIO(shot)).convert("RGB").quantize(COLOURS, Image.Quantize.MAXCOVERAGE).save(
        PICTURE, optimize=True
    )


if __name__ == "__main__":
    main()
