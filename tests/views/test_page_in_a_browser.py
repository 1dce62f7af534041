"""The page of `explore`, opened from disk in headless Chromium."""

import os
import re
import shutil
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import naive
import naive_candidates
import naive_labelled_rule
import numpy as np
import pytest
import real_time
from random_solutions import random_solution

from byzsec.algorithms import Dynkin, as_algorithm
from byzsec.analysis import explore
from byzsec.discretize import ContinuousGame, FiniteGame
from byzsec.game import play
from byzsec.game.certificates import keep_better
from byzsec.solvers import Certificate, Solution, load_solution, solve

SAMPLES = Path(__file__).parents[1] / "samples"
NAMES = os.environ.get("BYZSEC_BROWSER") or "chromium", "chromium-browser", "google-chrome"
BROWSER = next(filter(None, map(shutil.which, NAMES)), None)
pytestmark = [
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
PHONE, DESK = {"width": 340, "height": 700}, {"width": 1100, "height": 800}


@pytest.fixture(scope="module")
def context():
    """It lasts for this module only, as its event loop would be in other tests' way."""
    assert BROWSER, f"BYZSEC_BROWSER names {NAMES[0]}, which is not installed"
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER)
        context = browser.new_context(has_touch=True, offline=True)
        context.add_init_script(SEEDED)
        context.set_default_timeout(20_000)
        yield context
        browser.close()


@pytest.fixture
def opened(context, tmp_path):
    """Opens a result or a file. The console must stay clean, and nothing else be loaded."""
    page, noise, loaded = context.new_page(), [], []
    page.on("console", lambda message: noise.append(message.text))
    page.on("pageerror", lambda error: noise.append(str(error)))
    page.on("request", lambda request: loaded.append(request.url))

    def open_page(source, size=DESK, wait=True):
        path = source if isinstance(source, Path) else tmp_path / "page.html"
        if path is not source:
            explore(source, path)
        page.set_viewport_size(size)
        page.goto(path.as_uri())
        if wait:
            page.wait_for_selector("main")
            # No test needs the first estimate, and how far it has drawn depends on the clock.
            page.evaluate(f"() => {{ running.forEach(clearTimeout); {SEEDED} }}")
        return page

    yield open_page
    page.close()
    assert noise == []
    assert all(url.startswith(tmp_path.as_uri()) for url in loaded)


def so_far(ranks):
    return [1 + sum(other < rank for other in ranks[:at]) for at, rank in enumerate(ranks)]


def slot_picks(strategy, times, ranks):
    game, reach, picks = strategy.game, 1, []
    slots = [int(Fraction(str(time)) * game.slots) for time in times]
    history = [(min(s, game.last_slot(at)), 0) for at, s in enumerate(slots, 1)]
    history = tuple((slot, rank) for (slot, _), rank in zip(history, so_far(ranks), strict=True))
    for length in range(1, game.n + 1):
        picks.append(reach * strategy.stop_probability(history[:length]))
        reach -= picks[-1]
    return list(map(float, picks))


def shifted_picks(strategy, times, ranks):
    arrivals = list(zip(times, so_far(ranks), strict=True))
    return [strategy.pick_probability(arrivals[: at + 1]) for at in range(len(arrivals))]


def played_picks(algorithm, times, ranks):
    arrivals = [(time, len(ranks) - rank) for time, rank in zip(times, ranks, strict=True)]
    taken = play(as_algorithm(algorithm), arrivals, seed=0)
    return np.array([at in taken for at in range(1, len(ranks) + 1)], float)


def threshold_picks(mixture, times, ranks):
    return sum(
        float(rule.weight)
        * played_picks(replace(mixture, rules=[replace(rule, weight=1)]), times, ranks)
        for rule in mixture.rules
    )


def on_a_grid(*game, kind="float64"):
    return random_solution(FiniteGame(*game), 1, kind)


def in_time():
    knots = tuple(map(Fraction, ("0", "0.2", "0.75", "1")))
    return random_solution(ContinuousGame(4), 1, knots=(knots, knots))


def labelled(n, labels, **clock):
    solution = load_solution(SAMPLES / "solution-v3-few-reds-endless.json")
    reds, target = solution.game.reds[-1], solution.game.target
    rule = naive_labelled_rule.random_rule(1, reds, target, labels, n, **clock)
    adversary = replace(solution.adversary, n=n, proved_n=n)
    sides = Certificate(rule, Fraction(0), "none"), Certificate(adversary, Fraction(1), "none")
    return Solution(ContinuousGame(n, reds, target), *sides, "time_limit", 1.0)


KINDS = {
    "lose": (lambda: on_a_grid(4, 10), slot_picks),
    "fractions": (lambda: on_a_grid(3, 7, "random", kind="fractions"), slot_picks),
    "continuous": (in_time, shifted_picks),
    "no reds": (lambda: solve(ContinuousGame(30, 0, 3)), played_picks),
    "counting": (lambda: labelled(5, (3, 2), ticks=2), naive_labelled_rule.counted_picks),
    "timed": (
        lambda: labelled(4, (3, 2, 2), knots=(0.03125, 0.5, 1.0), parts=2),
        naive_labelled_rule.timed_picks,
    ),
    "first candidate": (lambda: solve(ContinuousGame(40, 5, 7)), naive_candidates.picks),
    "among many": (lambda: solve(ContinuousGame(60, 9, 1)), naive_candidates.picks),
    "thresholds": (lambda: load_solution(SAMPLES / "thresholds-v1.json"), threshold_picks),
}


def random_streams(n, count):
    """Half of them have round times, which meet each other, the knots and both ends."""
    random = np.random.default_rng(n)
    for number in range(count):
        times = np.sort(random.random(n)).round(1 if number % 2 else 9)
        yield {"times": times.tolist(), "ranks": (random.permutation(n) + 1).tolist()}


@pytest.mark.parametrize("kind", KINDS)
def test_its_chances_are_pythons(kind, opened):
    make, picks = KINDS[kind]
    page = opened(solution := make())
    algorithm = solution.algorithm
    streams = list(random_streams(page.evaluate("ready.then(({game}) => game.n)"), 24))
    found = page.evaluate(
        """async (streams) => {
          const {algorithm} = await ready;
          return streams.map((each) => [[...picksOf(algorithm, each)], [...classicalPicks(each)]]);
        }""",
        streams,
    )
    for stream, (own, classical) in zip(streams, found, strict=True):
        assert own == pytest.approx(picks(algorithm, **stream), abs=1e-12), stream
        assert classical == pytest.approx(played_picks(Dynkin(), **stream))
    quick = page.evaluate(
        """async (stream) => {
          const {algorithm} = await ready, mean = noPicks(stream);
          for (const _ of range(5000)) addLaw(mean, picksOf(algorithm, stream, true), 1 / 5000);
          return [...mean];
        }""",
        streams[0],
    )
    assert quick == pytest.approx(found[0][0], abs=0.012)
    for _ in range(3):
        page.dispatch_event("#take", "click")
        page.dispatch_event("#again", "click")
    assert cells(page, "play")[0][1].endswith(" of 3")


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


@pytest.mark.parametrize("size", [DESK, PHONE], ids=["mouse", "touch"])
def test_dragging_and_keys_change_the_stream_and_its_chances(size, opened):
    page = opened(solution := in_time(), size)
    first = page.locator("#watch button.mark", has_text="A")
    drag(page, first, 0.9, 4, touch=size is PHONE)
    assert first.get_attribute("aria-label").startswith("A: time 0.900, 4th of all")
    for key in "ArrowUp", "ArrowLeft", "Shift+ArrowRight":
        page.keyboard.press(key)
    table = cells(page, "watch")
    assert [row[0] for row in table] == ["1: B", "2: C", "3: D", "4: A"]
    assert table[3][1:3] == ["0.891", "3rd"]
    picks = shifted_picks(solution.algorithm, [float(row[1]) for row in table], [4, 1, 2, 3])
    assert [float(row[4]) for row in table] == pytest.approx(picks, abs=6e-4)
    assert float(table[1][3]) == pytest.approx(picks[1] / (1 - picks[0]), abs=6e-4)
    assert page.evaluate("document.documentElement.scrollWidth") == size["width"]


def estimate(page):
    """The ends of the algorithm's interval, once all trials are done."""
    page.wait_for_selector("#attack[aria-busy=false]")
    return [float(end) for end in re.findall(r"[\d.]+", cells(page, "attack")[0][2])]


def assert_estimates(page, chance):
    low, high = estimate(page)
    assert high - low < 0.03
    assert abs((low + high) / 2 - chance) < high - low


@pytest.mark.parametrize("ties", ["lose", "random"])
def test_the_estimate_is_that_of_the_finite_game(ties, opened):
    page = opened(solution := solve(FiniteGame(4, 2 if ties == "random" else 6, ties)))
    page.click("#add-red")
    reds = page.locator("#attack button.mark")
    drag(page, reds.nth(1), 0.05, 4)
    drag(page, reds.nth(0), 0.15, 3)
    chance = naive.win_probability(solution.game, solution.algorithm, [(0, 4), (0, 3)])
    assert_estimates(page, float(chance))
    assert cells(page, "attack")[1][1] == f"≥ {int(solution.lower * 10**4) / 10**4:.4f}"


def test_the_estimate_is_that_of_continuous_time(opened):
    page = opened(solution := in_time())
    page.locator("#attack button.mark").focus()
    for key in "End", "ArrowDown", "ArrowDown":
        page.keyboard.press(key)
    assert_estimates(page, real_time.win_probability(solution.algorithm, [(1.0, 3)]))
    assert page.inner_text("#verdict") == "The interval is above the guarantee."


def test_a_red_too_many_voids_the_guarantee(opened):
    page = opened(solve(ContinuousGame(12, 0)))
    page.click("#add-red")
    page.wait_for_selector("#verdict:has-text('only if the number of reds is 0')")
    assert "no reds" in page.inner_text("#opponent")
    assert cells(page, "attack")[1][1] == "none"


def test_rounds_are_played_by_keyboard_and_scored_by_the_colours(opened):
    page, won = opened(solve(FiniteGame(3, 8, "random")), PHONE), []
    names = "you|both", "algorithm|both"
    page.focus("#pass")
    for number in range(12):
        assert page.locator("#play .mark.red, #play .mark.green").count() == 0
        left = page.locator("#play .mark").evaluate("(mark) => parseFloat(mark.style.left)")
        assert left % 12.5 == 0  # It shows the slot, and no more of the time.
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


def test_a_rule_for_every_length_plays_the_length_that_is_typed(opened):
    page = opened(load_solution(SAMPLES / "solution-v3-few-reds-endless.json"))
    for typed, n in ("57", "57"), ("1e9", "1,000"), ("", "1,000"), ("-2", "3"):
        page.fill("#length", typed)
        page.keyboard.press("Enter")
        assert f"Arrival 1 of {n} " in page.inner_text("#prompt")


@pytest.mark.parametrize("unchecked", [(), ("lower",), ("upper",), ("lower", "upper")], ids=str)
def test_only_a_checked_bound_is_called_proved(unchecked, opened):
    solution = load_solution(SAMPLES / "solution-v1-exact.json")
    sides = dict(zip(("lower", "upper"), solution.certificates, strict=True))
    changes = {f"{side}_certificate": replace(sides[side], is_checked=False) for side in unchecked}
    page = opened(replace(solution, **changes))
    lower, upper = ("as saved" if side in unchecked else "proved" for side in sides)
    page.click("#remove-red")  # It starts an estimate, and so fills the table.
    page.wait_for_selector(f"#attack tbody tr:has-text('≥ 0.2844'):has-text('{lower}')")
    assert f"at least 0.2844 ({lower})" in page.inner_text("#claim")
    assert re.findall(r"\((.*?)\)", page.inner_text("#ceiling")) == [lower, upper]
    assert ("verify" in page.inner_text("#about")) == bool(unchecked)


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


def test_a_notebook_shows_the_same_page(opened, tmp_path):
    cell = explore(in_time())._repr_html_()
    (tmp_path / "cells.html").write_text(f"<meta charset=utf-8>{cell}{cell}", encoding="utf-8")
    frame = opened(tmp_path / "cells.html", wait=False).frame_locator("iframe >> nth=1")
    frame.locator("#take").dispatch_event("click")
    assert "with arrival 1" in frame.locator("#prompt").inner_text()
