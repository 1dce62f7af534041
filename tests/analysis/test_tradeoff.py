"""The two ways to the frontier against each other, and their gaps against a general solver."""

import re

import naive
import pytest

from byzsec.analysis import GameModel, tradeoff
from byzsec.discretize import FiniteGame
from byzsec.solvers import solve, worst_case
from byzsec.solvers.finite import routes


@pytest.mark.parametrize(
    "game",
    [
        FiniteGame(3, 6),
        FiniteGame(4, 5, reds=2),
        FiniteGame(4, 2, "random", target=1),
        FiniteGame(4, 4),
        FiniteGame(3, 5, reds=0),
    ],
    ids=str,
)
@pytest.mark.parametrize("by_primal_dual", [False, True])
def test_no_strategy_beats_a_point_by_more_than_its_gap(game, by_primal_dual, monkeypatch):
    value = solve(game).value
    if by_primal_dual:
        monkeypatch.setattr(routes, "_WHOLE_LP_WORK", 0)
    wanted, model = 1e-3 if by_primal_dual else 1e-9, GameModel(game)
    points = tradeoff(game, 3, gap=wanted).points
    assert points[-1].robustness >= value - 2 * wanted
    for point in points:
        assert 0 <= point.gap <= wanted + 1e-12
        assert point.robustness == naive.worst_case(game, point.strategy)
        if (higher := float(point.robustness) + point.gap) < value - 1e-7:
            rival = model.solve(model.consistency, [model.wins >= higher])
            assert naive.win_probability(game, rival, ()) <= point.consistency + point.gap + 1e-7


def test_a_large_game_gets_evenly_spaced_points(byzsec):
    points = byzsec("tradeoff -n 4 --slots 16 --points 3 --json").json["points"]
    first, middle, last = (point["robustness"] for point in points)
    assert last == pytest.approx(0.4225256521, abs=2e-4)
    assert middle == pytest.approx((first + last) / 2, abs=5e-3)
    assert all(point["gap"] <= 1e-4 for point in points)


def test_the_primal_dual_strategies_are_evaluated_exactly():
    game = FiniteGame(5, 2, "random")
    strategy = solve(game, method="large-game", gap=0.01).algorithm
    assert worst_case(strategy) == naive.worst_case(game, strategy)


@pytest.mark.parametrize("words", ["-n 3 --slots 1000000000", "-n 4 --gap 1e-9", "-n 5"])
def test_a_refusal_suggests_what_is_then_accepted(words, byzsec):
    slots = int(re.findall(r"(\d+) slots", byzsec(f"tradeoff {words}").refusal)[-1])
    gap = 1e-9 if "gap" in words else None
    assert routes.frontier_route(FiniteGame(int(words.split()[1]), slots), gap).gap <= 1e-3


def test_the_table_for_a_spreadsheet(byzsec):
    header, *rows = byzsec("tradeoff -n 3 --slots 4 --points 3 --format csv").out.splitlines()
    assert (header, len(rows)) == ("robustness,consistency,gap", 3)
    assert float(rows[-1].split(",")[0]) == pytest.approx(33 / 116)
