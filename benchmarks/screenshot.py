"""Takes the README's picture of the page for n = 4. It needs Chromium on the PATH."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from byzsec.analysis import explore
from byzsec.discretize import ContinuousGame
from byzsec.solvers import solve

PICTURE = Path(__file__).parents[1] / "docs" / "pictures" / "explorer-4.png"

if __name__ == "__main__":
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "four.html")
        explore(solve(ContinuousGame(4), gap=2e-3), path)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1060, "height": 900}, device_scale_factor=1.5)
        page.goto(path.as_uri())
        page.click("#worst")
        page.click("[aria-label='A is red']")
        page.locator("#watch button.mark", has_text="B").click()
        for _ in range(3):
            page.keyboard.press("ArrowUp")
        page.click("h1")
        page.wait_for_selector("#attack[aria-busy=false]")
        height = page.evaluate("document.getElementById('play').offsetTop") - 10
        page.screenshot(
            path=PICTURE, full_page=True, clip={"x": 0, "y": 0, "width": 1060, "height": height}
        )
