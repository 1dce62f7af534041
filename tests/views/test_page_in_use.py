"""The page of `explore` as a reader uses it: its words, buttons, address and layout."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from browser import DESK, MARKS, PHONE, cells, drag, halt

from byzsec.analysis import explore
from byzsec.discretize import ContinuousGame, FiniteGame
from byzsec.game.certificates import keep_better
from byzsec.solvers import Solution, load_solution, solve

SAMPLES = Path(__file__).parents[1] / "samples"
pytestmark = MARKS


@pytest.fixture(scope="module")
def endless():
    return load_solution(SAMPLES / "solution-v3-few-reds-endless.json")


@pytest.fixture(scope="module")
def grid():
    return solve(FiniteGame(3, 8))


def test_the_top_gives_the_value_the_loss_and_the_paper(opened, grid, endless):
    short = load_solution(SAMPLES / "solution-v4-short-rule.json")
    for solution, kind in (grid, "An optimal"), (endless, "An algorithm"), (short, "A simplified"):
        page = opened(solution)
        claim = page.inner_text("#claim")
        low, high = map(float, re.search(r"the value is between (\S+) and (\S+) ", claim).groups())
        assert solution.lower - 1e-4 < low <= solution.lower <= solution.upper <= high
        assert high < solution.upper + 1e-4
        if solution is grid:
            assert "It is optimal" in claim
        else:
            loss = float(re.search(r"at most (\S+) short of the best", claim)[1])
            assert solution.loss <= loss < solution.loss + 1e-4
        alone = float(re.search(r"With no reds it wins at least (\S+)", claim)[1])
        assert alone <= solution.consistency < alone + 1e-4
        assert page.inner_text("h1").startswith(kind)
        assert page.locator("details").count() == (solution is short)
        assert "1911.07352" in page.get_attribute("#about a", "href")
    assert f"cut down to {short.rule.numbers} numbers" in claim
    page.click("summary")
    assert "by a fresh coin" in page.inner_text("details")


def win(page):
    return float(re.search(r"Chance of a win: ([\d.]+) \(exact\)", page.inner_text("#win"))[1])


def test_colours_decide_which_are_big_and_the_chance_of_a_win(opened, grid):
    page = opened(grid)
    marks = page.locator("#watch .mark")
    for mark, place in (0, (0.01, 3)), (1, (0.7, 1)), (2, (0.8, 2)):
        drag(page, marks.nth(mark), *place)
    first = grid.algorithm.stop_probability(((0, 1),))
    assert 0.01 < first < 0.99
    assert [row[0] for row in cells(page, "watch")] == ["1: A", "2: B ★", "3: C ★"]
    assert win(page) == pytest.approx(1 - first, abs=6e-4)
    page.click("[aria-label='B is red']")
    assert [row[0] for row in cells(page, "watch")] == ["1: A ★", "2: B ★", "3: C ★"]
    assert (win(page), page.locator("#watch .mark.red").inner_text()) == (1, "B")
    page.click("[aria-label='C is red']")
    assert "C stays green: the game needs 2 greens" in page.inner_text("#win")
    for mark, slot in (1, 8), (2, 7):
        marks.nth(mark).press("End")
        assert f"slot {slot}," in marks.nth(mark).get_attribute("aria-label")
    marks.nth(1).press("ArrowLeft")
    assert win(page) == 0
    assert "A green shares its slot" in page.inner_text("#win")


@pytest.mark.parametrize("size", [DESK, PHONE], ids=["desk", "phone"])
def test_a_double_click_does_what_one_click_does(size, opened, grid):
    page = opened(grid, size)
    for rounds in 1, 2:
        page.dblclick("#take")
        assert "with arrival 1" in page.inner_text("#prompt")
        assert page.evaluate("String(getSelection())") == ""
        page.dblclick("#again")
        assert page.inner_text("#prompt").startswith("Arrival 1 of 3")
        assert cells(page, "play")[0][1].endswith(f" of {rounds}")
    page.focus("#take")
    for _ in range(2):
        page.keyboard.down("Enter")
    page.keyboard.up("Enter")
    assert "with arrival 1" in page.inner_text("#prompt")


def arranged(page):
    """Change each part."""
    page.click("#shuffle")
    page.click("[aria-label='C is red']")
    drag(page, page.locator("#watch .mark").first, 0.3, 2)
    page.click("#add-red")
    drag(page, page.locator("#attack .mark").first, 0.77, 3)
    halt(page)
    for button in "take", "again", "take", "again", "pass":
        page.click(f"#{button}")


def boards(page):
    """Each mark's place and colour, and the score."""
    marks = page.locator("button.mark").evaluate_all(
        "(all) => all.map(({ariaLabel}) => ariaLabel.replace(/, (not )?big.*/, ''))"
    )
    return sorted(marks), cells(page, "play")


def test_a_new_length_keeps_the_case_and_a_wrong_one_changes_nothing(opened, endless):
    page = opened(endless)
    arranged(page)
    before, prompt = boards(page), page.inner_text("#prompt")
    for typed in "1e9", "", "-2", "20.5":
        page.fill("#length", typed)
        page.keyboard.press("Enter")
        assert "from 3 to 1,000, so it stays 20" in page.inner_text("#length-refused")
        assert (boards(page), page.inner_text("#prompt")) == (before, prompt)
    page.fill("#length", "57")
    page.keyboard.press("Enter")
    halt(page)
    assert "Arrival 1 of 57 " in page.inner_text("#prompt")
    assert page.inner_text("#length-refused") == ""
    assert boards(page) == ([mark.replace("20th", "57th") for mark in before[0]], before[1])
    page.fill("#length", "3")
    page.keyboard.press("Enter")
    assert "Red: time 0.500, 3rd of all" in boards(page)[0]
    assert (len(boards(page)[0]), boards(page)[1]) == (4, before[1])


def test_the_address_keeps_the_case(opened, endless):
    page = opened(endless, address="#n=12")
    fresh = boards(page)
    arranged(page)

    def case():
        return boards(page), cells(page, "watch"), page.inner_text("#prompt")

    for _ in "while an arrival is on offer", "after the round":
        before = case()
        page.reload()
        page.wait_for_selector("main")
        halt(page)
        assert case() == before
        assert page.input_value("#length") == "12"
        if page.is_visible("#take"):
            page.click("#take")
    page.click("#kept a")
    page.wait_for_selector("#prompt:has-text('Arrival 1 of 20')")
    assert boards(page) == fresh


def test_what_an_address_has_wrong_is_named_and_the_rest_is_used(opened, grid):
    wrong = "n=7&stream=1_2&reds=0.5_1,0.6_1&round=x&rest=&toString=1"
    page = opened(grid, address=f"#{wrong}&score=5_2_3")
    named = re.findall("“(.*?)”", page.inner_text("#trouble"))
    assert named == ["n", "stream", "reds", "round", "rest"]
    assert [row[1] for row in cells(page, "play")] == ["2 of 5", "3 of 5"]


def test_the_last_slot_the_rest_and_a_disabled_button_are_explained(opened, grid, endless):
    page = opened(grid)
    assert all("The last slot, 8, " in text for text in page.locator(".legend").all_inner_texts())
    assert page.get_attribute("#add-red", "aria-disabled") == "true"
    assert "2 elements must stay green" in page.inner_text("#buttons-note")
    page.click("#remove-red")
    assert page.inner_text("#buttons-note") == "There is no red to remove."
    page = opened(endless)
    legends = page.locator(".legend").all_inner_texts()
    assert [text.startswith("“The rest” are") for text in legends] == [True] * 3
    page.click("#add-red")
    assert "one more than the game allows" in page.inner_text("#buttons-note")


def test_a_game_without_reds_says_so_and_a_red_voids_its_guarantee(opened):
    page = opened(solution := solve(ContinuousGame(12, 0)))
    assert "In this game all are green" in page.inner_text("#rules")
    for part in "watch", "attack", "play":
        assert "no reds" in page.inner_text(f"#{part} > p")
    assert "for red" not in page.inner_text("#play > p")
    assert cells(page, "attack")[0] == ["Algorithm", f"{solution.value:.4f}", "exact"]
    page.click("#add-red")
    page.wait_for_selector("#verdict:has-text('No guarantee: it is only for no reds')")
    assert cells(page, "attack")[1][1] == "none"


def test_on_a_phone_a_long_board_fits_with_its_buttons_and_labels(opened, endless):
    late = "#reds=0.9999999999999999_1,0_2"
    page = opened(endless, PHONE, address=late)
    page.locator("#watch .mark").first.press("End")
    for part, last in ("watch", "#shuffle"), ("attack", "#attack td"), ("play", "#prompt"):
        top = page.locator(f"#{part} .board").bounding_box()["y"]
        end = page.locator(last).first.bounding_box()
        assert end["y"] + end["height"] - top <= PHONE["height"]
    notes = page.locator(".mark").evaluate_all(
        """(marks) => marks.map((mark) => {
          const {left, width, transform} = getComputedStyle(mark, "::after");
          const shift = parseFloat(left) + new DOMMatrix(transform).e;
          const start = mark.getBoundingClientRect().x + shift;
          return [mark.dataset.note, start, start + parseFloat(width)];
        })"""
    )
    assert "★ time just before 1.000" in [note for note, _, _ in notes]
    assert all(0 <= start < end <= PHONE["width"] for _, start, end in notes)
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


def test_rounds_are_played_by_keyboard_and_scored_by_the_colours(opened):
    page, won = opened(solve(FiniteGame(3, 8, "random")), PHONE), []
    names = "you|both", "algorithm|both"
    page.focus("#pass")
    for number in range(12):
        assert page.locator("#play .mark.red, #play .mark.green").count() == 0
        left = page.locator("#play .mark").evaluate(
            "(mark) => mark.style.getPropertyValue('--time')"
        )
        assert float(left[:-1]) % 12.5 == 0  # It shows the slot, and no more of the time.
        for key in *["Enter"] * (number % 3), "Shift+Tab", "Enter":
            page.keyboard.press(key)
        marks = page.locator("#play .mark").evaluate_all(
            "(marks) => marks.map((mark) => [mark.textContent, mark.dataset.note])"
        )
        second_green = [at for at, (colour, _) in enumerate(marks) if colour == "G"][1]
        assert ["★" in note for _, note in marks] == [at <= second_green for at in range(3)]
        won.append(
            [any(re.search(n, note) for _, note in marks[: second_green + 1]) for n in names]
        )
        assert f"You {'won' if won[-1][0] else 'lost'}, with arrival {number % 3 + 1}" in (
            page.inner_text("#prompt")
        )
        page.keyboard.press("Enter")
    assert [row[1] for row in cells(page, "play")] == [f"{w} of 12" for w in np.sum(won, axis=0)]
    assert 0 < sum(mine for mine, _ in won) < 12


def test_a_big_pick_far_down_a_long_stream_has_its_star(opened):
    page = opened(solve(ContinuousGame(40, 0, 39)))
    assert "★ down to the 39th" in page.inner_text("#attack .board")
    for _ in range(9):
        page.dispatch_event("#take", "click")
        if is_far := re.match(r"You won[^.]*big \(\d\d", page.inner_text("#prompt")):
            break
        page.dispatch_event("#again", "click")
    assert is_far
    assert page.get_attribute("#play .chosen", "data-note").startswith("★")


@pytest.mark.parametrize("unchecked", [(), ("lower",), ("upper",), ("lower", "upper")], ids=str)
def test_only_a_checked_bound_is_called_proved(unchecked, opened):
    solution = load_solution(SAMPLES / "solution-v1-exact.json")
    sides = dict(zip(("lower", "upper"), solution.certificates, strict=True))
    changes = {f"{side}_certificate": replace(sides[side], is_checked=False) for side in unchecked}
    page = opened(replace(solution, **changes))
    lower, upper = ("as saved" if side in unchecked else "proved" for side in sides)
    page.wait_for_selector(f"#attack tbody tr:has-text('≥ 0.2844'):has-text('{lower}')")
    assert f"at least 0.2844 ({lower})" in page.inner_text("#claim")
    assert re.findall(r"\((.*?)\)", page.inner_text("#ceiling")) == [lower, upper]
    assert ("verify" in page.inner_text("#claim")) == bool(unchecked)
    both = "as saved" if unchecked else "proved"
    assert f"the value is between 0.2844 and 0.2845 ({both})" in page.inner_text("#claim")


@pytest.mark.parametrize("name", ["solution-v3-few-reds-endless-two.npz", "thresholds-v1.json"])
def test_a_rule_for_every_length_meets_an_adversary_from_a_short_stream(name, opened):
    below = load_solution(SAMPLES / name, check=False)
    above = load_solution(SAMPLES / "solution-v2-continuous.json")
    sides = keep_better(below.game, (below.lower_certificate, above.upper_certificate))
    page = opened(Solution(below.game, *sides, "gap_reached", 1.0))
    assert "nobody wins more than 0.7670 (proved)." in page.inner_text("#ceiling")
    for _ in range(3):
        page.dispatch_event("#take", "click")
        assert page.locator("#play .mark.red").count() == 1
        page.dispatch_event("#again", "click")


def test_a_file_name_with_markup_stays_text(opened, byzsec, tmp_path):
    name = "<img src=x onerror=console.log(1)>&amp;<!--<script>$title\"'.json"
    shutil.copy(SAMPLES / "solution-v1-exact.json", tmp_path / name)
    assert byzsec("show", tmp_path / name, "--plot", tmp_path / "p.HTML").status == 0
    page = opened(tmp_path / "p.HTML")
    assert name in page.title()
    assert name in page.inner_text("#about")
    assert page.locator("img").count() == 0


def test_a_notebook_shows_the_same_page(opened, tmp_path, grid):
    cell = explore(grid)._repr_html_()
    (tmp_path / "cells.html").write_text(f"<meta charset=utf-8>{cell}{cell}", encoding="utf-8")
    frame = opened(tmp_path / "cells.html", wait=False).frame_locator("iframe >> nth=1")
    frame.locator("#take").click()
    assert not frame.locator("#kept").is_visible()
    assert "with arrival 1" in frame.locator("#prompt").inner_text()
