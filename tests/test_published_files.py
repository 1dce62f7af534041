"""The files of certificates/ prove their claims, and the README and the results print those."""

import math
import re
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from functools import cache
from pathlib import Path

import pytest

from byzsec.solvers import load_solution, verify

ROOT = Path(__file__).parents[1]
README, RESULTS = ROOT / "README.md", ROOT / "docs/reference/results.md"
GAMES = {
    "n3-reds1": (3, 1),
    "n4-reds1": (4, 1),
    "n4-reds2": (4, 2),
    "n5-coarse": (5, 3),
    "n50-reds1": (50, 1),
    "n50-reds2": (50, 2),
    "endless-reds1": (math.inf, 1),
    "endless-reds2": (math.inf, 2),
    "endless-coarse": (math.inf, 4),
}
"""Each file's n and reds."""
SLOW = {"n50-reds1", "n50-reds2", "endless-reds2", "endless-coarse"}
IN_BOLD = {game: name for name, game in GAMES.items() if "coarse" not in name}


def path_of(name):
    return ROOT / "certificates" / f"{name}.npz"


@cache
def claim(name, places=3):
    """The file's bounds, rounded outward."""
    saved, unit = load_solution(path_of(name), check=False), Decimal(10) ** -places
    lower, upper = Decimal(saved.lower), Decimal(saved.upper)
    return lower.quantize(unit, ROUND_FLOOR), upper.quantize(unit, ROUND_CEILING)


def prose(page):
    return " ".join(page.read_text(encoding="utf-8").split())


def intervals(page):
    """Of the page's first table by reds: n, the reds, the interval and whether it is bold."""
    table = re.search(r"^\| n \|.* 1 red \|.*\n(\|.*\n)+", page.read_text("utf-8"), re.MULTILINE)
    header, _, *rows = (line.strip("| ").split(" | ") for line in table[0].splitlines())
    for length, *cells in rows:
        n = math.inf if length == "endless" else int(length.replace(",", ""))
        for title, cell in zip(header[1:], cells, strict=False):
            if ends := re.findall(r"0\.\d+", cell):
                reds = math.inf if title == "Any reds" else int(title[0])
                yield n, reds, tuple(map(Decimal, ends)), cell.startswith("**")


def test_each_file_is_small_and_has_its_command():
    files = list((ROOT / "certificates").iterdir())
    script = (ROOT / "benchmarks/certificates.sh").read_text()
    assert {path.stem for path in files} == set(GAMES)
    assert set(re.findall(r"^certify (\S+)", script, re.MULTILINE)) == set(GAMES)
    assert max(path.stat().st_size for path in files) < 400_000


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW)) for name in GAMES]
)
def test_a_file_proves_its_claim(name):
    verdict = verify(path_of(name))
    assert verdict.valid, str(verdict)


@pytest.mark.parametrize("name", GAMES)
def test_a_file_is_of_the_game_that_it_is_named_for(name):
    game = load_solution(path_of(name), check=False).game
    assert (game.n, game.reds[-1], game.target) == (*GAMES[name], 2)
    assert "continuous time" in str(game)


@pytest.mark.parametrize("page", [README, RESULTS], ids=lambda page: page.name)
def test_the_bold_intervals_are_those_of_the_files(page):
    cells = list(intervals(page))
    bold = {(n, reds): interval for n, reds, interval, is_bold in cells if is_bold}
    shown = {(n, reds) for n, reds, _, _ in cells}
    assert bold == {game: claim(name) for game, name in IN_BOLD.items() if game in shown}
    assert len(bold) >= 6


@pytest.mark.parametrize("page", [README, RESULTS], ids=lambda page: page.name)
def test_no_other_interval_contradicts_a_file(page):
    """The value rises with neither n nor the reds."""
    for n, reds, (lower, upper), _ in intervals(page):
        for name, (its_n, its_reds) in GAMES.items():
            its_lower, its_upper = claim(name, 6)
            if its_n >= n and its_reds >= min(reds, n - 2):
                assert its_lower <= upper, (n, reds, name)
            if its_n <= n and its_reds <= reds:
                assert lower <= its_upper, (n, reds, name)


def test_the_long_streams_that_borrow_the_endless_rule_print_its_bound():
    lower = {(n, reds): interval[0] for n, reds, interval, _ in intervals(RESULTS)}
    for n, reds in (1000, 2), (1000, 3), (100, 3), (20, 4):
        assert lower[n, reds] == lower[math.inf, reds]
    assert lower[1000, 1] >= lower[math.inf, 1]  # Its own run may beat the certificate's.


def test_the_main_result_is_that_of_the_files():
    def nearest(name, places):
        (figure,) = {round(end, places) for end in claim(name, 9)}
        return figure

    three, four, five = nearest("n3-reds1", 3), nearest("n4-reds2", 3), nearest("n5-coarse", 2)
    limit, one_red = claim("endless-coarse")[1], claim("endless-reds1")[0]
    assert (
        f"it is {three} for n = 3, {four} for n = 4 and {five} for n = 5, and at most {limit} in "
        f"the limit. Against one red it stays above {one_red} for every n."
    ) in prose(README)
    assert f"and in the limit {limit}." in prose(RESULTS)


def test_the_readme_repeats_the_results_for_several_picks():
    def rows(page, title):
        table = re.search(rf"^\| n \| {title}.*\n.*\n((\|.*\n)+)", page.read_text("utf-8"), re.M)
        return [[cell.strip() for cell in line.split("|")[1:-1]] for line in table[1].splitlines()]

    results = {n: {"none": cells[:3], "any": cells[3:]} for n, *cells in rows(RESULTS, "No reds")}
    repeated = rows(README, "Reds")
    assert len(repeated) > 3
    assert [cells for _, _, *cells in repeated] == [results[n][reds] for n, reds, *_ in repeated]
