import math
from fractions import Fraction

import naive
import numpy as np
import pytest
from hypothesis import given
from published import DECIMAL_VALUES, EXACT_VALUES
from small_games import small_games

from byzsec.discretize import FiniteGame
from byzsec.discretize.finite.ties import game_payoff
from byzsec.game import InputError, TooLargeError
from byzsec.solvers import best_response, solve, worst_case
from byzsec.solvers.bracket import Bracket
from byzsec.solvers.lp.max_min import solve_max_min
from byzsec.solvers.lp.reduced_lp import reduced_lp


@pytest.mark.parametrize("game", EXACT_VALUES, ids=str)
def test_known_fractions_lie_in_the_bracket(game):
    solution = solve(game)
    assert solution.lower <= EXACT_VALUES[game] <= solution.upper <= solution.lower + 1e-9
    assert solution.status == "optimal"
    assert solution.exact in (None, EXACT_VALUES[game])


@pytest.mark.parametrize("game", DECIMAL_VALUES, ids=str)
def test_known_decimals(game):
    solution = solve(game)
    assert solution.value == pytest.approx(DECIMAL_VALUES[game], abs=1e-10)
    assert solution.upper - solution.lower <= 1e-9


@pytest.mark.parametrize(
    "game",
    [FiniteGame(2, 8), FiniteGame(3, 3), FiniteGame(3, 4), FiniteGame(3, 2, "random")],
    ids=str,
)
def test_both_forms_have_one_value(game):
    normal, sequence = (solve(game, method=m, exact=True) for m in ("normal-form", "sequence-form"))
    assert normal.exact == sequence.exact == EXACT_VALUES[game]
    assert (normal.method, sequence.method) == ("normal-form", "sequence-form")


@given(small_games())
def test_enumeration_confirms_both_bounds(game):
    solution = solve(game)
    adversary = [(each.reds, weight) for each, weight in solution.adversary]
    guarantee, ceiling = (
        naive.worst_case(game, solution.algorithm),
        naive.best_response(game, adversary),
    )
    assert solution.lower <= guarantee <= ceiling <= solution.upper <= solution.lower + 1e-9
    assert worst_case(solution.algorithm) == guarantee
    assert best_response(game, solution.adversary).value == ceiling


@given(small_games())
def test_fixing_dominated_choices_and_dropping_inputs_keeps_the_value(game):
    payoff = game_payoff(game)
    lp = reduced_lp(payoff, np.arange(payoff.inputs.size), fix_dominated=False)
    assert lp.variables == game.count_histories()
    bracket, vertex = Bracket(payoff), solve_max_min(lp)
    bracket.offer(lp.plan(vertex.x), lp.weights(vertex.duals))
    assert bracket.gap <= 1e-9
    assert bracket.best.lower == pytest.approx(solve(game).value, abs=1e-9)


def test_passing_the_last_element_cannot_help():
    game = FiniteGame(3, 3, "random")
    solution = solve(game, exact=True)
    # The naive best response may pass at any length, and still wins no more.
    adversary = [(each.reds, weight) for each, weight in solution.adversary]
    assert naive.best_response(game, adversary) == solution.exact


def test_fewer_reds_matter_with_lose_ties_only():
    def values(ties):
        return [solve(FiniteGame(4, 6, ties, reds), exact=True).exact for reds in ([0, 1, 2], [2])]

    assert len(set(values("random"))) == 1
    assert values("lose")[0] < values("lose")[1]


def test_a_game_that_always_collides_is_worth_exactly_nothing():
    solution = solve(FiniteGame(3, 1))
    assert (solution.lower, solution.upper) == (0, 0)


def test_every_history_has_a_stop_probability():
    algorithm = solve(FiniteGame(3)).algorithm
    rows = dict(algorithm.rows())
    assert len(rows) == 783
    assert all(algorithm.stop_probability(history) == stop for history, stop in rows.items())
    assert algorithm(((0, 1), (5, 2), (27, 3))) == Fraction(1)
    with pytest.raises(InputError, match="cannot occur"):
        algorithm(((27, 1),))


@pytest.mark.parametrize(
    ("game", "method", "message"),
    [
        (
            FiniteGame(9),
            "auto",
            r"histories and .* pure inputs.*; `solve -n 9 --continuous` would fit",
        ),
        (FiniteGame(10**6), "auto", r"more than 1e\d+ histories"),
        (FiniteGame(6), "auto", r"GB may be used; .*; \d+ slots and random ties would fit"),
        (FiniteGame(3, 10**30), "auto", r"\d+ slots would fit"),
        (FiniteGame(3), "normal-form", r"1e211 policies.*` would fit; \d slots would"),
        (FiniteGame(4, 100), "sequence-form", "too large"),
    ],
)
def test_large_games_are_refused_with_a_way_out(game, method, message, monkeypatch):
    monkeypatch.setattr("byzsec.support.machine.memory_limit", lambda: 8 * 10**9)
    with pytest.raises(TooLargeError, match=message):
        solve(game, method=method)


@pytest.mark.parametrize(
    "option", [{"gap": -1}, {"gap": math.nan}, {"time_limit": 0}, {"method": "guess"}], ids=str
)
def test_meaningless_options_are_refused(option):
    with pytest.raises(InputError, match="must be"):
        solve(FiniteGame(3), **option)
