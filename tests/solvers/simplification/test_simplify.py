import json
import re
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import count
from math import comb, factorial
from pathlib import Path
from unittest.mock import Mock, patch

import naive
import numpy as np
import pytest
import real_time
from printed_rule import PrintedRule

from byzsec.discretize import ContinuousGame, FiniteGame, Knots, ShiftedStrategy
from byzsec.discretize.short_rules import MEMORIES, cases
from byzsec.discretize.tree import slot_tree
from byzsec.game.interfaces import Game
from byzsec.solvers import Solution, load_solution, solve, verify
from byzsec.solvers.simplification import search, work
from byzsec.solvers.simplification.float_rule import FloatRule
from byzsec.solvers.simplification.trust_region import improve
from byzsec.solvers.simplification.work import StepLimit
from byzsec.solvers.simplify import proved_guarantee, simplify
from byzsec.support.errors import InputError, TooLargeError


@cache
def solved(game):
    return solve(game, cells=1) if isinstance(game, ContinuousGame) else solve(game)


@cache
def simplified(game, remember="nothing", knots=3):
    with patch.multiple(search, _TINY=0, _STARTS=2):  # The quicker search of larger games.
        return simplify(solved(game), remember, knots=knots)


@pytest.mark.parametrize("remember", MEMORIES)
def test_the_printed_rule_is_the_proved_one_in_continuous_time(remember, tmp_path):
    solution = simplified(ContinuousGame(4), remember)
    printed, strategy = PrintedRule(str(solution)), solution.algorithm
    for history, stop in strategy.rows():
        assert printed.chance([(printed.knots[slot], rank) for slot, rank in history]) == stop
    random = np.random.default_rng(0)
    for time, shift in random.random((50, 2)):
        assert printed.rounded(time, shift) == printed.knots[strategy.knots.slot(time, shift)]
    for times in np.sort(random.random((3, 2))):
        reds = list(zip(times, (4, 3), strict=True))
        assert real_time.win_probability(strategy, reds) >= solution.lower
    assert printed.numbers() == solution.rule.numbers
    solution.save(tmp_path / "rule.json")
    verdict = verify(tmp_path / "rule.json")
    assert verdict.valid
    assert 0 <= verdict.lower - Fraction(solution.lower) < 1e-10


@pytest.mark.parametrize("remember", MEMORIES)
def test_the_printed_rule_is_the_proved_one_on_a_grid(remember, tmp_path):
    game = FiniteGame(4, 4, "random", reds=1)
    solution = simplified(game, remember)
    printed = PrintedRule(str(solution))

    def rule(history, *_):
        return 1 if len(history) == game.n else printed.chance(history)

    worst = min(naive.win_probability(game, rule, reds) for reds in naive.pure_inputs(game))
    assert 0 <= worst - Fraction(solution.lower) < 1e-10
    solution.save(tmp_path / "rule.npz")
    assert verify(tmp_path / "rule.npz").lower == worst
    assert load_solution(tmp_path / "rule.npz").rule == solution.rule


def test_more_memory_wins_more():
    nothing, ranks, time = (simplified(ContinuousGame(4), each).lower for each in MEMORIES)
    assert 0.577 < nothing < ranks < time


@pytest.mark.slow
def test_three_elements_need_few_numbers(byzsec, tmp_path):
    source = solved(ContinuousGame(3))
    source.save(tmp_path / "s.json")
    found = byzsec("simplify --json", tmp_path / "s.json", "-o", tmp_path / "r.json").json
    assert found["lower"] >= 0.762
    assert found["numbers"] <= 25
    assert found["loss"] == pytest.approx(source.upper - found["lower"])
    assert byzsec("verify", tmp_path / "r.json").status == 0
    printed = PrintedRule(byzsec("show", tmp_path / "r.json", "--plot", tmp_path / "r.svg").out)
    assert printed.numbers() == found["numbers"]
    assert all(1000 % chance.denominator == 0 for row in printed.rows.values() for chance in row)
    assert "A rule that remembers only the count" in (tmp_path / "r.svg").read_text()


@pytest.mark.parametrize(
    ("n", "cells", "remember", "reference"),
    [(4, 6, "nothing", 0.584001), (5, 2, "nothing", 0.466195), (5, 2, "ranks", 0.473698)],
)
def test_the_local_search_meets_an_independent_search_on_equal_cells(n, cells, remember, reference):
    every = cases(n, remember, cells + 1)
    pick = np.array([[1 / (n + 1 - case.arrival)] * (cells + 1) for case in every])
    start = FloatRule(ContinuousGame(n), remember, np.linspace(0, 1, cells + 1), pick)
    assert improve(start, StepLimit(60, np.inf, float), radius=0.2).guarantee > reference - 2e-5


@pytest.mark.parametrize("remember", MEMORIES)
@pytest.mark.parametrize("game", [ContinuousGame(4), FiniteGame(4, 5)], ids=str)
def test_slopes_are_those_of_differences(game, remember):
    values = np.random.default_rng(0).random((len(cases(4, remember, 3)), 3))
    rule = FloatRule(game, remember, np.array([0, 0.4, 1]), values)
    inputs = np.arange(3, len(rule.wins), 97)
    slopes = rule.chance_slopes(inputs)
    assert slopes.any()
    assert np.allclose(slopes, rule._slopes_by_differences(inputs))


@pytest.mark.parametrize(
    ("game", "value"),
    [
        (FiniteGame(1, target=1), 1),
        (FiniteGame(2, 8), 7 / 8),
        (FiniteGame(3, 1), 0),
        (FiniteGame(3, 1, "random"), 3 / 4),
        (ContinuousGame(1, target=1), 1),
        (ContinuousGame(3, reds=0), 5 / 6),
        (ContinuousGame(4, reds=0, target=1), 11 / 24),
    ],
    ids=str,
)
def test_where_memory_is_of_no_use_the_rule_is_optimal(game, value):
    solution = simplified(game, "nothing", 2)
    assert solution.lower == pytest.approx(value, abs=1e-3)
    assert str(game) in str(solution)
    assert "the best found, so" in str(solution)


def test_knots_on_a_small_grid_move_by_whole_slots():
    game = FiniteGame(3, 8)
    assert simplified(game).lower < simplify(solved(game), knots=3).lower + 1e-9 < 7245 / 14489


def test_a_spent_time_limit_still_gives_a_proved_rule(tmp_path):
    solution = simplify(solved(ContinuousGame(4)), "time", time_limit=1e-9)
    solution.save(tmp_path / "rule.json")
    assert verify(tmp_path / "rule.json").valid
    assert (solution.status, solution.lower) == ("time_limit", 0.5)  # A random pick.
    assert "before the time limit" in str(solution)


@pytest.mark.parametrize("game", [ContinuousGame(3), FiniteGame(3, 8)], ids=str)
def test_by_default_work_ends_the_search_and_the_clock_does_not(
    game, monkeypatch, byzsec, tmp_path
):
    def found(seconds_a_reading, options=""):
        monkeypatch.setattr(work, "time", Mock(monotonic=count(0, seconds_a_reading).__next__))
        return byzsec(f"simplify --json --knots 3 {options}", source, "-o", rule).json

    source, rule = tmp_path / "s.json", tmp_path / "r.json"
    solved(game).save(source)
    monkeypatch.setattr(work, "DEFAULT_WORK", 0.1)
    monkeypatch.setattr(search, "_QUICK_HISTORIES", 20)  # The finite game gets a coarser stage.
    idle, busy = found(0), found(1000)
    assert idle["rule"] == busy["rule"]
    assert (busy["status"], busy["rule"]["out_of_work"]) == ("gap_reached", True)
    assert "the best found within the limit of work," in byzsec("show", rule).out
    assert byzsec("verify", rule).status == 0
    timed = found(1000, "--time-limit 90")
    assert (timed["status"], "out_of_work" in timed["rule"]) == ("time_limit", False)
    assert timed["lower"] < busy["lower"]


@pytest.mark.parametrize(
    "corrupt",
    [
        lambda rule: rule["curves"][0]["chances"].__setitem__(0, 0.987),
        lambda rule: rule["knots"].__setitem__(1, 0.987),
        lambda rule: rule["curves"][1].update(ranks=[2]),
        lambda rule: rule["curves"].pop(),
        lambda rule: rule.update(remember="ranks"),
        lambda rule: rule.update(remember=["x"]),
        lambda rule: rule.update(knots=None),
        lambda rule: rule.update(curves=[[], 3]),
        lambda rule: rule.clear(),
    ],
)
def test_a_rule_that_is_not_its_files_table_is_never_shown(corrupt, byzsec, tmp_path):
    path = tmp_path / "rule.json"
    simplified(ContinuousGame(4), "nothing").save(path)
    content = json.loads(path.read_text())
    path.write_text(json.dumps(content))
    assert "exactly this rule" in byzsec("show", path).out
    corrupt(content["rule"])
    path.write_text(json.dumps(content))
    assert "does not match its table" in (shown := byzsec("show", path).out)
    assert "exactly this rule" not in shown
    assert not {"rule", "numbers"} & set(byzsec("show --json", path).json)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--remember all", "nothing, ranks, time"),
        ("--knots 1", "from 2 to"),
        ("--knots 25 --remember time", "; 19 knots would fit"),
        ("--time-limit 0", "positive"),
        ("-o no/such/folder.json", "cannot write"),
        ("--plot rule.bmp", "cannot draw"),
    ],
)
def test_refusals(words, cause, byzsec, tmp_path):
    solved(ContinuousGame(4)).save(tmp_path / "s.json")
    assert cause in byzsec(f"simplify {words}", tmp_path / "s.json").refusal


def test_a_huge_grid_and_a_false_bound_are_refused(monkeypatch):
    true = solved(FiniteGame(2, 8))
    claim = replace(true.upper_certificate, bound=Fraction(1, 2), is_checked=False)
    with pytest.raises(InputError, match="upper bound is false"):
        simplify(replace(true, upper_certificate=claim))
    monkeypatch.setattr(search, "_MOST", search._MOST._replace(histories=20))
    with pytest.raises(TooLargeError, match="with 3 slots"):
        simplify(solved(FiniteGame(3, 4)))


def test_a_long_stream_and_an_unknown_game_are_refused():
    with pytest.raises(TooLargeError, match="past n = 10"):
        simplify(solve(ContinuousGame(11, 0)), knots=2)
    with pytest.raises(InputError, match="has no short rules"):
        simplify(Mock(Solution, game=Mock(Game, n=3, length=3, reds=(0,))))


@pytest.mark.parametrize("n", [7, 8, 9, 10])
def test_few_reds_do_not_hide_the_size_of_the_table(n):
    """Such a game has few inputs, and is solved in seconds without any table."""
    game = ContinuousGame(n, 0)
    with patch("byzsec.solvers.simplification.search.fits_in_memory", lambda needed: True):
        cells, _ = search.search_size(game, "nothing", None)
        assert comb(cells + n - 1, n - 1) * factorial(n - 1) < 4 * 10**6
        with pytest.raises(TooLargeError, match=r"; \d+ knots would fit"):
            search.search_size(game, "nothing", 20)


def test_rank_maps_that_would_fill_the_memory_are_refused(monkeypatch):
    monkeypatch.setattr(search, "fits_in_memory", lambda needed: needed < 4 * 10**9)
    with pytest.raises(TooLargeError, match="no number of knots would fit"):
        search.search_size(ContinuousGame(10, 1), "nothing", None)


def test_the_rule_in_the_docs_guarantees_what_they_say():
    page = (Path(__file__).parents[3] / "docs" / "guides" / "algorithm.md").read_text()
    printed, game = PrintedRule(page), ContinuousGame(4)
    tree = slot_tree((len(printed.knots) - 1,) * 3)
    histories = ShiftedStrategy(game, Knots(printed.knots), tree.split(np.zeros(tree.size))).rows()
    stops = [printed.chance([(printed.knots[s], r) for s, r in each]) for each, _ in histories]
    strategy = ShiftedStrategy(game, Knots(printed.knots), tree.split(np.array(stops)))
    stated = float(re.search(r"at least ([\d.]+) \(proved", page)[1])
    assert 0.585 < stated <= proved_guarantee(strategy) < stated + 1e-6
