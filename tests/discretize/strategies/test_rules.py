import numpy as np

from byzsec.discretize import FiniteGame, Strategy
from byzsec.discretize.strategies.rules import describe_rules, policy_rules, runs_text
from byzsec.discretize.tree import history_tree
from byzsec.solvers import solve

GAME = FiniteGame(3, 12, "random")


def tabulated(rule):
    stops = np.array([rule(history) for history in GAME.histories()], float)
    return Strategy(GAME, history_tree(GAME).split(stops))


def summary(strategy):
    return [line for (line,) in describe_rules(strategy).rows]


def test_runs_are_merged():
    assert [runs_text([4]), runs_text([0, 1, 2, 5, 7, 8])] == ["slot 4", "slots 0-2, 5, 7-8"]


def test_thresholds_and_chances_read_as_rules():
    def rule(history):
        slot, rank = history[-1]
        return 0.25 * (slot < 3) if len(history) == 1 else rank == 1 and slot >= 9

    assert summary(tabulated(rule)) == [
        "first arrival: take it with chance 0.25 in slots 0-2",
        "second arrival, best so far: take it from slot 9 on",
        "second arrival, second-best so far: pass",
        "third arrival: take it",
    ]


def test_a_choice_that_depends_on_the_past_is_never_stated_as_a_threshold():
    strategy = tabulated(
        lambda h: h[-1][1] == 2 and (h[1][0] == 11 or (h[0][0] == 2 and h[1][0] > 8))
    )
    assert "by the past in slots 9-10" in summary(strategy)[2]
    assert policy_rules(strategy) == [
        "second arrival, second-best so far: take it in slot 11; after slot 2, in slots 9-10",
        "third arrival: take it",
    ]


def test_the_summary_fits_a_screen():
    for game in (FiniteGame(4, 8), FiniteGame(5, 3, "random")):
        assert len(str(solve(game)).splitlines()) <= 32
