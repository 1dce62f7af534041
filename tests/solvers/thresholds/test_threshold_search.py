import math
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from naive_thresholds import mixture_wins
from scipy.optimize import linprog

from byzsec.game import InputError, TooLargeError
from byzsec.solvers.thresholds.chain import win_table
from byzsec.solvers.thresholds.restricted_game import RuleClass
from byzsec.solvers.thresholds.solve import solve_thresholds


@pytest.mark.parametrize(("target", "classical"), [(1, 1 / math.e), (2, 0.57357), (3, 0.7082)])
def test_no_reds_give_the_classical_values(target, classical):
    assert (
        classical - (5e-4 if target == 3 else 2e-4)
        <= solve_thresholds(0, target).lower
        <= classical
    )


def test_one_red_leaves_more_than_043():
    solution = solve_thresholds(1, grid=20)
    mixture, lower = solution.algorithm, solution.lower_certificate.bound
    assert (lower, solution.upper) == (Fraction("0.4381"), 1)
    for worst in mixture.worst_inputs[:3]:
        assert 0 <= mixture_wins(mixture, worst) - lower < 3e-4


@pytest.mark.parametrize(("reds", "target", "grid"), [(1, 1, 8), (1, 2, 6), (2, 1, 4)])
def test_it_finds_the_value_of_the_whole_matrix_game(reds, target, grid):
    rules = RuleClass(reds + target, grid)
    moments = [(cell + part) / grid for cell in range(grid) for part in np.linspace(0, 1 - 1e-9, 5)]
    inputs = [
        (ranks, times)
        for ranks in product(range(1, 6), repeat=reds)
        for times in product(moments, repeat=reds)
        if len(set(ranks)) == reds and times == tuple(sorted(times))
    ]
    wins = win_table(rules.in_floats(rules.rows), *map(np.array, zip(*inputs, strict=True)), target)
    value = 1 / linprog(np.ones(len(wins)), -wins.T, -np.ones(len(inputs))).fun
    assert value - 5e-4 <= solve_thresholds(reds, target, grid).lower <= value


def test_the_class_holds_every_rule_once():
    rows = [row for row in product(range(6), repeat=4) if row[0] < row[1] <= row[2] <= row[3]]
    assert RuleClass(3, 5).rows.tolist() == [list(row) for row in rows if row[1] < 5]


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ((5,), TooLargeError, "out of reach"),
        ((10**30,), TooLargeError, "out of reach"),
        ((2, 2, 1000), TooLargeError, "grid can be at most"),
        ((-1,), InputError, "number of reds"),
        ((1.5,), InputError, "number of reds"),
        ((1, 0), InputError, "target"),
        ((3, 7), TooLargeError, "up to target 6"),
        ((0, 10**30), TooLargeError, "up to target 10"),
        ((1, 3, 45), TooLargeError, "grid can be at most 44"),
        ((1, 2, 1), InputError, "grid"),
    ],
)
def test_what_is_out_of_reach_or_wrong_is_refused(arguments, error, words):
    with pytest.raises(error, match=words):
        solve_thresholds(*arguments)


@pytest.mark.slow
def test_four_reds_lose_nothing_by_the_coarse_steps_of_their_search():
    """The figure is that of a search on eight times as many."""
    assert solve_thresholds(4, 1).lower_certificate.bound == Fraction("0.0588")
