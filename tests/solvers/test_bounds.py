import pytest

from byzsec.discretize import ContinuousGame, FiniteGame
from byzsec.solvers import bounds, solve


@pytest.mark.parametrize(("n", "cells"), [(2, 4), (3, 1), (3, 27), (4, 2)])
def test_it_gives_the_interval_of_solve_on_those_cells(n, cells, byzsec):
    found = byzsec(f"bounds -n {n} --slots {cells} --json").json
    solution = solve(ContinuousGame(n), cells=cells)
    assert list(found) == ["n", "slots", "lower", "upper", "status", "seconds"]
    assert (found["lower"], found["upper"]) == pytest.approx((solution.lower, solution.upper))
    assert (found["slots"], found["status"]) == (cells, "optimal")


def test_brackets_of_different_grids_overlap_and_lie_above_the_lose_value():
    coarse, fine = bounds(4, 3), bounds(4, 10, gap=1e-3)
    assert coarse.lower < fine.lower < fine.upper < coarse.upper
    assert solve(FiniteGame(4, 10)).upper < fine.lower
    assert fine.status == "gap_reached"
    assert fine.upper - fine.lower > 1e-3  # The gap is each game's, and not the interval's.


@pytest.mark.parametrize(
    ("words", "cause"), [("-n 1", "at least 2"), ("-n 6 --slots 99", "--slots")]
)
def test_refusals(words, cause, byzsec):
    assert cause in byzsec(f"bounds {words}").refusal
