"""Continuous time against values computed elsewhere, and against integration in real time."""

import json
from functools import cache, partial

import numpy as np
import pytest
import real_time
from hypothesis import given, settings
from hypothesis import strategies as st

from byzsec.algorithms import OnlineStrategy
from byzsec.discretize import ContinuousGame, FiniteGame, Knots, ShiftedStrategy
from byzsec.discretize.continuous.below import Below
from byzsec.discretize.inputs import OrderWeights
from byzsec.discretize.payoff import Payoff
from byzsec.game import InputError, TooLargeError, play
from byzsec.solvers import Solution, load_solution, solve, verify
from byzsec.solvers.best_responses import wins_of
from byzsec.solvers.continuous import game_below, job, refining
from byzsec.solvers.continuous.game_above import useful_orders
from byzsec.solvers.continuous.refining import Size
from byzsec.solvers.supervisor import Control
from byzsec.support.errors import InputWarning

VALUE = 0.76306  # For n = 3, to five places.
on_cells = partial(solve, method="shifted-grid")


@cache
def solved(n, cells, reds=None, target=2):
    return on_cells(ContinuousGame(n, reds, target), cells=cells)


@pytest.mark.parametrize(
    ("words", "grading", "below", "above"),
    [
        ("-n 3 --cells 1", 1, 0.7586206897, 0.7976190476),
        ("-n 3 --cells 4", 1, 0.7610470233, 0.7669780364),
        ("-n 3 --cells 8", 2, 0.7616853399, 0.7637137844),
        ("-n 4 --cells 1", 1, 0.5874374179, 0.6500000000),
        ("-n 4 --cells 2", 1, 0.5976444107, 0.6341280438),
        ("-n 4 --cells 4", 2, 0.6032735061, 0.6240130098),
        ("-n 5 --cells 1", 1, 0.4863591288, 0.5736650485),
        ("-n 4 --reds 1 --cells 2", 1, 0.6956699186, 0.7229166667),
        ("-n 3 --reds 0 --cells 2", 1, 5 / 6, 5 / 6),
    ],
)
def test_independently_computed_values(words, grading, below, above, byzsec, tmp_path, monkeypatch):
    monkeypatch.setattr(refining, "_gradings", lambda game: (grading, grading))
    found = byzsec(f"solve --continuous {words} --json -o", tmp_path / "s.json").json
    assert (found["lower"], found["upper"]) == pytest.approx((below, above), abs=1e-9)
    assert found["status"] == ("optimal" if below == above else "games_solved")
    assert verify(tmp_path / "s.json").valid


@pytest.mark.parametrize(
    ("n", "reds", "target", "value"),
    [(1, 0, 1, 1), (2, 0, 2, 1), (5, 0, 1, 13 / 30), (6, 0, 2, 31 / 45), (3, 2, 1, 1 / 3)],
)
def test_published_values(n, reds, target, value):
    solution = on_cells(ContinuousGame(n, reds, target))
    assert solution.status == "optimal"
    assert solution.lower - 1e-15 <= value <= solution.upper + 1e-15


@settings(max_examples=25)
@given(st.sampled_from([(3, 6), (4, 2), (4, 2, 1), (3, 3, 1, 1), (5, 1)]), st.data())
def test_the_algorithm_never_wins_less_than_lower_in_real_time(options, data):
    solution = solved(*options)
    count = data.draw(st.sampled_from([solution.game.reds[-1], max(solution.game.reds[-1] - 1, 0)]))
    times = sorted(data.draw(st.lists(st.floats(0, 1), min_size=count, max_size=count)))
    ranks = data.draw(st.permutations(range(1, solution.game.n + 1)))
    wins = real_time.win_probability(solution.algorithm, list(zip(times, ranks, strict=False)))
    assert wins >= solution.lower - 1e-12


@pytest.mark.parametrize(("n", "reds"), [(3, 1), (4, 2), (4, 1)])
def test_on_the_knots_the_game_below_is_the_real_game(n, reds):
    game, knots = ContinuousGame(n, reds), Knots.graded(2, 2)
    payoff, chance = Payoff(Below(game, knots)), np.random.default_rng(n)
    strategy = ShiftedStrategy(game, knots, [chance.random(e.shape) for e in payoff.tree.layers])
    wins, marks = wins_of(payoff, strategy.stops), n - reds + 1
    inputs = [payoff.inputs.input_at(number).reds for number in range(payoff.inputs.size)]
    on_knots = [k for k, each in enumerate(inputs) if not any(p % marks for p, _ in each)]
    for number in chance.choice(on_knots, 5):
        real = [(float(knots.times[place // marks]), rank) for place, rank in inputs[number]]
        assert real_time.win_probability(strategy, real) == pytest.approx(wins[number])


@pytest.mark.parametrize(("options", "steps", "error"), [((3, 4), 24, 3e-4), ((4, 2), 7, 2e-3)])
def test_a_best_response_on_a_fine_grid_stays_under_upper(options, steps, error):
    solution = solved(*options)
    assert (
        solution.lower < real_time.best_response(solution.adversary, steps) < solution.upper + error
    )


def test_the_player_draws_its_shift_from_the_seed():
    solution, stream = solved(3, 2), [(0.3, 1.0), (0.6, 0.5), (0.9, 0.1)]
    picks = [play(OnlineStrategy(solution), stream, seed=seed) for seed in range(4000)]
    assert picks[:50] == [play(OnlineStrategy(solution), stream, seed=seed) for seed in range(50)]
    for length in (1, 2):
        expected = solution.algorithm.pick_probability([(0.3, 1), (0.6, 2)][:length])
        assert picks.count([length]) / len(picks) == pytest.approx(expected, abs=0.025)


def test_a_gap_is_reached_by_refining(tmp_path):
    solution = on_cells(ContinuousGame(3), gap=2e-4, output=tmp_path / "s.npz")
    assert isinstance(solution, Solution)
    assert solution.status == "gap_reached"
    assert solution.lower <= VALUE <= solution.upper <= solution.lower + 2e-4
    assert 10 < solution.algorithm.knots.cells < 40
    assert verify(tmp_path / "s.npz").valid


def test_the_primal_dual_method_agrees_with_the_lp(monkeypatch, tmp_path):
    by_lp = solved(4, 3)
    monkeypatch.setattr(job, "most_lp_work", lambda *_: 0)
    solution = on_cells(ContinuousGame(4), cells=3, output=tmp_path / "s.json")
    slack = 0.03 * (solution.upper - solution.lower)
    assert solution.status == "games_solved"
    assert by_lp.lower - slack <= solution.lower <= by_lp.lower + 1e-9
    assert by_lp.upper - 1e-9 <= solution.upper <= by_lp.upper + slack
    assert verify(tmp_path / "s.json").valid


@pytest.mark.parametrize(
    ("game", "gap", "value"), [((4,), 2e-3, 0.6162), ((5,), 0.02, 0.5192), ((5, 2, 1), 0.01, 0.274)]
)
def test_rounds_on_finer_cells_reach_a_gap_and_the_verifier_agrees(game, gap, value, tmp_path):
    solution = on_cells(ContinuousGame(*game), gap=gap, output=tmp_path / "s.npz")
    verdict = verify(tmp_path / "s.npz")
    assert solution.lower <= value <= solution.upper <= solution.lower + gap
    assert verdict.valid
    assert (verdict.lower, verdict.upper) == pytest.approx(
        (solution.lower, solution.upper), abs=1e-10
    )
    assert not solution.adversary.table.any(axis=0).all()


def test_one_red_needs_few_rounds_on_finer_cells():
    game = ContinuousGame(4, 1)
    below = game_below.GameBelow(game, Knots.graded(12), Control(), 1)
    below.advance(200)
    below.move_to(Knots.graded(30))
    below.advance(200)
    assert below.gap < 1e-3


@pytest.mark.slow
def test_slow_rounds_do_not_drive_the_cells_up(monkeypatch):
    """The width is about 0.45 / cells², so about 100 cells are enough."""
    rate = game_below._rate
    monkeypatch.setattr(game_below, "_rate", lambda *of: 8 * rate(*of))
    solution = on_cells(ContinuousGame(3, 1, target=1), gap=5e-5)
    assert solution.upper - solution.lower <= 5e-5
    assert solution.algorithm.knots.cells < 200


@pytest.mark.slow
def test_the_rounds_stay_calm_on_one_cell_with_thousands_of_orders():
    """A rate that suits fine cells sends this bound back to 0."""
    below = game_below.GameBelow(ContinuousGame(8), Knots.graded(1), Control(), 1)
    for _ in range(8):
        below.advance(12)
    assert below.estimate[0] > 0.3


def test_the_result_does_not_depend_on_the_threads(monkeypatch):
    monkeypatch.setattr("byzsec.solvers.primal_dual.stage.Rounds.is_proof_due", lambda _: False)
    monkeypatch.setattr(job, "available_cores", lambda: 2)
    found = []
    for cores in (1, 2):
        monkeypatch.setattr("byzsec.support.threads.available_cores", lambda cores=cores: cores)
        solution = on_cells(ContinuousGame(5), gap=9e-3)
        found.append((solution.lower, solution.upper))
    assert found[0] == found[1]


def test_the_game_above_drops_light_orders_and_gains_those_favoured_below():
    own = OrderWeights(np.array([2, 5, 7, 9]), np.array([[0.9, 0.004, 0.09, 0.006]]))
    below = OrderWeights(np.array([1, 2, 3]), np.array([[0.001, 0.9, 0.099]]))
    assert useful_orders([own], None, width=0.01)[0].tolist() == [2, 7]
    assert useful_orders([own], None, width=0.003)[0].tolist() == [2, 7, 9]
    assert useful_orders([own], [below], width=0.01)[0].tolist() == [2, 3, 7]


def test_cells_grow_as_far_as_the_gap_or_the_time_calls_for():
    game, sizes = ContinuousGame(5), (Size(8, (12,)), Size(8, (6,)))

    def last(gap, seconds):
        now, width = sizes, 6.4e-3
        while width > gap and now[0].cells < 14:
            finer = refining.finer_sizes(game, now, width, gap, seconds)
            assert now[0].cells < finer[0].cells <= 2.6 * now[0].cells
            now, width = finer, width * refining.narrowing(game, now, finer)
        return width

    assert 0.7 * 3e-3 < last(3e-3, np.inf) <= 0.8 * 3e-3
    hurried, patient = (refining.finer_sizes(game, sizes, 6.4e-3, 0, each) for each in (0.1, 5))
    assert sizes[0].cells < hurried[0].cells < patient[0].cells


def test_a_run_goes_on_from_the_rounds_of_an_earlier_one(tmp_path):
    first = on_cells(ContinuousGame(5), gap=0.03)
    finer = on_cells(first.game, start=first, gap=0.012, output=tmp_path / "s.npz")
    assert first.lower <= finer.lower < finer.upper <= min(first.upper, finer.lower + 0.012)
    assert verify(tmp_path / "s.npz").valid


def test_fixed_cells_end_early_at_a_wide_gap():
    assert on_cells(ContinuousGame(3), cells=4, gap=0.05).status == "gap_reached"


def test_a_start_is_proved_anew_and_never_lost(tmp_path):
    path, first = tmp_path / "s.json", solved(3, 6)
    first.save(path)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"lower": 0.9, "upper": 0.9}))
    with pytest.warns(InputWarning, match="do not prove"):
        kept = on_cells(first.game, start=path, output=path, time_limit=1e-6)
    assert (kept.lower, kept.upper) == pytest.approx((first.lower, first.upper), abs=1e-11)
    coarser = on_cells(first.game, start=path, cells=1)
    assert (coarser.lower, coarser.upper) == pytest.approx((first.lower, first.upper), abs=1e-11)
    finer = on_cells(first.game, start=path, gap=5e-4)
    assert first.lower < finer.lower <= VALUE <= finer.upper <= finer.lower + 5e-4


@pytest.mark.parametrize("width", [1.0, 0.05])
def test_an_interrupted_run_saves_a_true_claim(width, tmp_path):
    def interrupt(report):
        if report.upper - report.lower <= width:
            raise KeyboardInterrupt

    path = tmp_path / "s.json"
    never_done = {"gap": 0, "time_limit": 3600}
    solution = on_cells(ContinuousGame(5), output=path, progress=interrupt, **never_done)
    assert solution.status == "interrupted"
    assert load_solution(path).upper - load_solution(path).lower <= width
    assert verify(path).valid


def test_the_value_falls_with_n_and_with_the_reds():
    assert solved(4, 2).upper < solved(4, 2, 1).lower < solved(3, 4).lower
    assert solve(FiniteGame(4, 10)).upper < solved(4, 2).lower


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("-n 3 --continuous --slots 4", "no --slots"),
        ("-n 3 --continuous --exact", "only a finite game"),
        ("-n 3 --continuous --method large-game", "only games on a grid"),
        ("-n 3 --cells 4", "continuous"),
        ("-n 3 --continuous --cells 0", "at least 1"),
        ("-n 4 --continuous --method shifted-grid --gap 1e-9", "out of reach"),
        ("-n 6 --continuous --cells 99", "would fit"),
        ("-n 3 --continuous --cells 99999999999999999999", "would fit"),
        ("-n 1000 --continuous --method shifted-grid", "would fit"),
    ],
)
def test_refusals(words, cause, byzsec):
    assert cause in byzsec(f"solve {words}").refusal


def test_advice_on_cells_can_be_followed():
    game = ContinuousGame(6)
    with pytest.raises(TooLargeError) as refusal:
        refining.fixed_cells(game, 500)
    cells = int(str(refusal.value.advice[0]).removesuffix(" cells would fit"))
    assert refining.fixed_cells(game, cells).below.cells == cells


def test_the_two_kinds_of_game_do_not_start_each_other():
    with pytest.raises(InputError, match="another game"):
        solve(FiniteGame(3, 4), start=solved(3, 2))
    with pytest.raises(InputError, match="another game"):
        on_cells(ContinuousGame(3), start=solve(FiniteGame(3, 4)))
