"""The site in a browser. Only its model and its commands are built, as the rest takes long."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from browser import MARKS, PHONE

DOCS = Path(__file__).parents[1] / "docs"
pytestmark = MARKS


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    pytest.importorskip("sphinx")
    source, built = tmp_path_factory.mktemp("docs"), tmp_path_factory.mktemp("site")
    (source / "reference").mkdir()
    shutil.copy(DOCS / "reference/commands.md", source / "reference")
    shutil.copy(DOCS / "mathematics/model.md", source / "index.md")
    command = sys.executable, "-m", "sphinx", "-c", DOCS, source, built
    subprocess.run(command, check=True, capture_output=True)
    return built


@pytest.fixture
def page(context):
    with context.new_page() as page:
        page.set_viewport_size(PHONE)
        yield page


def test_formulas_use_the_shipped_font_and_the_model_fits_a_phone(site, page):
    page.goto((site / "index.html").as_uri())
    fonts = page.evaluate("document.fonts.ready.then((all) => [...all].map((f) => f.status))")
    assert fonts == ["loaded"]
    assert "SIL OPEN FONT LICENSE" in (site / "_static/STIXTwoMath-LICENSE.txt").read_text()
    # An empty box beside each part of a subscripted symbol would stand on that part's baseline.
    drop = page.locator("p msub").first.evaluate(
        """(symbol) => {
          symbol.innerHTML = "<mspace></mspace><mspace></mspace>";
          const [base, script] = [...symbol.children].map((part) => part.getBoundingClientRect());
          return script.bottom - base.bottom;
        }"""
    )
    assert drop > 2
    formulas = page.locator(".formula")
    assert set(formulas.evaluate_all("(all) => all.map((f) => f.scrollWidth - f.clientWidth)")) == {
        0
    }


def test_the_search_finds_an_option(site, page):
    page.goto(f"{(site / 'search.html').as_uri()}?q=--gap")
    page.locator("#search-results a", has_text="solve").filter(has_text="--gap").first.click()
    assert page.inner_text("dt:target").startswith("--gap")
