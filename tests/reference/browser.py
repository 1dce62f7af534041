"""Headless Chromium, for the tests of the page and of the site. Both are opened from disk."""

import os
import shutil
from itertools import count
from pathlib import Path

import numpy as np
import pytest

from byzsec.analysis import explore

NAMES = os.environ.get("BYZSEC_BROWSER") or "chromium", "chromium-browser", "google-chrome"
BROWSER = next(filter(None, map(shutil.which, NAMES)), None)
MARKS = [
    pytest.mark.slow,
    pytest.mark.skipif(
        BROWSER is None and "BYZSEC_BROWSER" not in os.environ,
        reason="the page is not tested: install Chromium, or name it in BYZSEC_BROWSER",
    ),
]

SEEDED = """{
  let state = 1;
  Math.random = () => {
    let bits = Math.imul((state = (state + 0x9e3779b9) | 0) ^ (state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return ((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32;
  };
}"""
PHONE, DESK = {"width": 390, "height": 664}, {"width": 1100, "height": 800}


@pytest.fixture(scope="module")
def context():
    """It lasts for this module only, as its event loop would be in other tests' way."""
    assert BROWSER, f"BYZSEC_BROWSER names {NAMES[0]}, which is not installed"
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER)
        context = browser.new_context(has_touch=True, offline=True)
        context.add_init_script(SEEDED)
        context.set_default_timeout(60_000)
        yield context
        browser.close()


@pytest.fixture
def opened(context, tmp_path):
    """Opens a result or a file. The console must stay clean, and nothing else be loaded."""
    # A new tab for each test would take longer than most of the tests.
    page = context.pages[0] if context.pages else context.new_page()
    noise, loaded, visits = [], [], count()
    listeners = {
        "console": lambda message: noise.append(message.text),
        "pageerror": lambda error: noise.append(str(error)),
        "request": lambda request: loaded.append(request.url),
    }
    for event, listener in listeners.items():
        page.on(event, listener)

    def open_page(source, size=DESK, wait=True, address=""):
        path = source if isinstance(source, Path) else tmp_path / f"{next(visits)}.html"
        if path is not source:
            explore(source, path)
        page.set_viewport_size(size)
        page.goto(path.as_uri() + address)
        if wait:
            page.wait_for_selector("main")
            halt(page)
        return page

    yield open_page
    page.evaluate("() => { if (typeof running === 'object') running.forEach(clearTimeout); }")
    for event, listener in listeners.items():
        page.remove_listener(event, listener)
    assert noise == []
    assert all(url.startswith(tmp_path.as_uri()) for url in loaded)


def halt(page):
    """End the work in hand. How many lots an estimate has drawn by now depends on the clock."""
    page.evaluate(f"() => {{ running.forEach(clearTimeout); {SEEDED} }}")


def judged(page):
    """The table of part 2, once its work is done."""
    page.wait_for_selector("#attack[aria-busy=false]")
    return cells(page, "attack")


def cells(page, section):
    return [line.split("\t") for line in page.inner_text(f"#{section} tbody").splitlines()]


def drag(page, mark, time, row, touch=False):
    mark.scroll_into_view_if_needed()
    field, own = mark.locator("..").bounding_box(), mark.bounding_box()
    rows = mark.locator("..").locator(".row").count()
    start = {"x": own["x"] + own["width"] / 2, "y": own["y"] + own["height"] / 2}
    x, y = field["x"] + time * field["width"], field["y"] + (row - 0.4) / rows * field["height"]
    if touch:
        session = page.context.new_cdp_session(page)
        way = np.linspace([*start.values()], [x, y], 5)[1:].tolist()
        moves = [("Move", [{"x": x, "y": y}]) for x, y in way]
        for event, points in ("Start", [start]), *moves, ("End", []):
            session.send(
                "Input.dispatchTouchEvent", {"type": f"touch{event}", "touchPoints": points}
            )
        return
    page.mouse.move(**start)
    page.mouse.down()
    page.mouse.move(x, y, steps=3)
    page.mouse.up()
