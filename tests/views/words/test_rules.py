import numpy as np
import pytest

from byzsec.discretize import ContinuousGame, FiniteGame, Knots, ShiftedStrategy, Strategy
from byzsec.discretize.finite.tables import history_tree
from byzsec.discretize.tree import slot_tree
from byzsec.solvers import solve
from byzsec.views.words.clock import Clock
from byzsec.views.words.summary import describe_rules, policy_rules

GAME = FiniteGame(3, 12, "random")


def tabulated(rule):
    stops = np.array([rule(history) for history in GAME.histories()], float)
    return Strategy(GAME, history_tree(GAME).split(stops))


def summary(strategy):
    return [line for (line,) in describe_rules(strategy).rows]


def test_runs_are_merged():
    runs = Clock().runs
    assert [runs([4]), runs([0, 1, 2, 5, 7, 8])] == ["slot 4", "slots 0-2, 5, 7-8"]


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
    assert summary(strategy)[2].endswith(
        "in slots 9-10 it depends on the earlier arrivals (mean chance 0.10); take it in slot 11"
    )
    assert policy_rules(strategy) == [
        "second arrival, second-best so far: take it in slot 11; after slot 2, in slots 9-10",
        "third arrival: take it",
    ]


def test_the_summary_fits_a_screen():
    for game in (FiniteGame(4, 8), FiniteGame(5, 3, "random")):
        assert len(str(solve(game)).splitlines()) <= 33


def test_a_plain_run_is_never_hidden_among_ragged_ones():
    def rule(history):
        slot, rank = history[-1]
        return rank == 2 and (slot >= 10 or (slot % 3 == 0 and history[0][0] == 0))

    assert (
        "take it in slot 0 and from slot 10 on; in slots 3, 6, 9 it depends"
        in (summary(tabulated(rule))[2])
    )


def test_what_is_all_but_never_reached_is_left_out():
    def rule(history):
        if len(history) == 1:
            return 0.9999 * (history[0][0] >= 6)
        return 0.5 if history[0][0] >= 6 else history[1][1] == 1

    assert summary(tabulated(rule))[1:3] == [
        "second arrival, best so far: take it",
        "second arrival, second-best so far: pass",
    ]


def test_continuous_time_reads_in_times():
    second = slot_tree((4, 4)).layers[1].slots[:, 1]
    stops = [np.array([[0.0], [0], [0.5], [1], [1]]), np.column_stack([second >= 0, second == 4])]
    strategy = ShiftedStrategy(ContinuousGame(3), Knots([0, 0.1, 0.3, 0.6, 1]), stops)
    assert summary(strategy)[:3] == [
        "first arrival: take it with a chance rising from 0.00 to 1.00 at times 0.1-0.6; "
        "take it from time 0.6 on",
        "second arrival, best so far: take it",
        "second arrival, second-best so far: "
        "take it with a chance rising from 0.00 to 1.00 from time 0.6 on",
    ]


@pytest.mark.parametrize(
    ("odd", "words"), [(1, "with a chance rising from 0.10 to 0.50"), (20, "depends on")]
)
def test_a_few_odd_first_arrivals_do_not_hide_the_usual_chance(odd, words):
    game, knots = ContinuousGame(3), Knots.graded(60)
    first, second = slot_tree((60, 60)).layers
    stops = np.where(second.slots[:, :1] < odd, 0.1, 0.5) * np.ones(2)
    strategy = ShiftedStrategy(game, knots, [np.zeros(first.shape), stops])
    assert words in describe_rules(strategy).rows[1][0]
