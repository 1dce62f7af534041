import subprocess
from itertools import count

import naive
import numpy as np
import pytest
from hypothesis import given, settings
from published import EXACT_VALUES
from small_games import small_games

from byzsec.discretize import FiniteGame, Strategy
from byzsec.discretize.finite.ties import game_payoff
from byzsec.discretize.tree import flatten
from byzsec.solvers import solve, verify, worst_case
from byzsec.solvers.bracket import Bracket
from byzsec.solvers.finite import finish as stage
from byzsec.solvers.finite import routes
from byzsec.solvers.lp import interior
from byzsec.solvers.lp.reduced_lp import reduced_lp
from byzsec.solvers.supervisor import Stopped

GAMES = [
    FiniteGame(2, 5, target=1),
    FiniteGame(3, 1),
    FiniteGame(3, 27),
    FiniteGame(3, 6, "random", target=1),
    FiniteGame(4, 8),
    FiniteGame(4, 4, "random"),
    FiniteGame(4, 6, reds=[0, 2], target=1),
    FiniteGame(5, 2, "random", 1),
]


@pytest.fixture
def no_simplex(monkeypatch):
    monkeypatch.setattr(routes, "_TINY_WORK", -1)
    monkeypatch.setattr(routes, "_MOST_SIMPLEX_WORK", -1)


def finished(game, exact=False, bracket=None, hidden=slice(0)):
    """The finish alone, from a random pick against all inputs alike."""
    payoff = game_payoff(game)
    bracket = bracket or Bracket(payoff)
    wins = bracket.offer(payoff.tree.plan(bracket.best.stops), np.ones(payoff.inputs.size))
    wins[hidden] = 1
    stage.finish(bracket, wins, 1e-9, exact)
    return bracket.best


def mixed_decisions(best):
    stops = flatten(best.stops)
    return ((stops > 0) & (stops < 1)).sum()


@pytest.mark.parametrize("method", ["simplex", "interior point"])
@pytest.mark.parametrize("game", GAMES, ids=str)
def test_either_method_proves_the_value_of_the_whole_lp(game, method, monkeypatch, tmp_path):
    value = solve(game, method="sequence-form", exact=True).exact
    for limit in "_TINY_WORK", "_MOST_SIMPLEX_WORK":
        monkeypatch.setattr(routes, limit, 1e99 if method == "simplex" else -1)
    for exact in False, True:
        solution = solve(game, method="large-game", exact=exact, output=tmp_path / "s.json")
        assert (solution.method, solution.status) == ("large-game", "optimal")
        assert solution.lower <= value <= solution.upper
        assert solution.exact == (value if exact or not value else None)  # Floats prove a 0.
        assert verify(tmp_path / "s.json").valid


@settings(max_examples=25)
@given(small_games())
def test_the_faces_give_strategies_that_prove_the_fraction(game):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(routes, "_TINY_WORK", -1)
        patch.setattr(routes, "_MOST_SIMPLEX_WORK", -1)
        solution = solve(game, method="large-game", exact=True)
    adversary = [(each.reds, weight) for each, weight in solution.adversary]
    assert naive.worst_case(game, solution.algorithm) == solution.exact
    assert naive.best_response(game, adversary) == solution.exact


def test_a_denominator_of_76_digits(no_simplex):
    value = solve(FiniteGame(4, 16), method="large-game", exact=True).exact
    assert len(str(value.denominator)) == 76
    assert value == pytest.approx(0.4225257, abs=1e-7)


@pytest.mark.parametrize("game", [FiniteGame(4, 8), FiniteGame(5, 2, "random")], ids=str)
def test_inputs_left_out_at_first_join_without_a_new_start(game, no_simplex, monkeypatch):
    starts, near_guess = [], interior.near_guess

    def recorded(newton, guess):
        starts.append(newton.lp.inputs)
        return near_guess(newton, guess)

    monkeypatch.setattr(interior, "near_guess", recorded)
    value = solve(game, method="sequence-form", exact=True).exact
    best = finished(game, exact=True, hidden=slice(200, None))
    assert best.exact == value
    assert [inputs.max() < 200 <= np.flatnonzero(best.weights).max() for inputs in starts] == [True]


def test_the_algorithm_is_as_tidy_as_the_simplex_methods(no_simplex, monkeypatch):
    game = FiniteGame(3, 27)
    tidy, vertex = finished(game), solve(game, method="sequence-form").algorithm
    monkeypatch.setattr(routes, "_MOST_TIDIED_INPUTS", 0)
    middle = finished(game)
    assert max(tidy.gap, middle.gap) <= 1e-9
    assert mixed_decisions(tidy) <= mixed_decisions(vertex) + 1 < mixed_decisions(middle) / 3
    # Even in the middle of the face, a decision that is settled is exactly 0 or 1.
    stops = flatten(middle.stops)
    assert not ((stops > 0) & (stops < 1e-6)).any()


def test_the_adversary_has_no_crumbs_of_weight_on_inputs_that_are_not_tight(no_simplex):
    game = FiniteGame(4, 8)
    assert ((finished(game).weights > 0) == (finished(game, exact=True).weights > 0)).all()


def test_the_simplex_method_takes_over_where_the_other_stalls(monkeypatch):
    monkeypatch.setattr(routes, "_TINY_WORK", -1)
    monkeypatch.setattr(interior, "_MOST_STEPS", 2)
    assert finished(FiniteGame(3, 8), exact=True).exact == EXACT_VALUES[FiniteGame(3, 8)]


def test_a_wrong_face_gives_no_exact_value(no_simplex, monkeypatch):
    def one_tight_input_fewer(iterate):
        face = true_face(iterate)
        face.tight[np.flatnonzero(face.tight)[-1]] = False
        return face

    true_face = interior.Iterate.face
    monkeypatch.setattr(interior.Iterate, "face", one_tight_input_fewer)
    best = finished(FiniteGame(3, 8), exact=True)
    assert best.exact is None
    assert best.lower <= EXACT_VALUES[FiniteGame(3, 8)] <= best.upper <= best.lower + 1e-9


def test_it_stops_at_any_look_and_starts_no_process(no_simplex, monkeypatch):
    game = FiniteGame(3, 8)
    monkeypatch.setattr(subprocess, "Popen", None)
    for patience in count(0, 7):
        bracket, looks = Bracket(game_payoff(game)), count()

        def check_stop(looks=looks, patience=patience):
            if next(looks) == patience:
                raise Stopped

        bracket.check_stop = check_stop
        try:
            finished(game, True, bracket)
            break
        except Stopped:
            assert bracket.best.lower <= EXACT_VALUES[game] <= bracket.best.upper
    assert patience > 30
    assert bracket.best.exact == EXACT_VALUES[game]


@given(small_games())
def test_a_guide_changes_no_payoff_on_the_inputs_kept(game):
    payoff = game_payoff(game)
    inputs = payoff.needed_inputs()[::5]
    guide = [np.ones(layer.shape) for layer in payoff.tree.layers]
    plain, guided = reduced_lp(payoff, inputs), reduced_lp(payoff, inputs, guide=guide)
    assert (plain.base == guided.base).all()
    assert (plain.gains != guided.gains).nnz == 0
    assert (payoff.tree.paths() @ flatten(guided.plan(np.zeros(guided.variables))) == 1).all()


def test_a_blurred_algorithm_gets_plainer_and_keeps_its_bound():
    game = FiniteGame(4, 6)
    solution, bracket = solve(game), Bracket(game_payoff(game))
    blurred = [np.clip(table, 1e-4, 1 - 1e-4) for table in solution.algorithm.stops]
    bracket.offer_stops(blurred, solution.adversary.table)
    before = bracket.best
    stage.tidy(bracket, before.gap)
    assert (flatten(bracket.best.stops) % 1 == 0).sum() > 10
    assert before.lower <= bracket.best.lower <= worst_case(Strategy(game, bracket.best.stops))
