"""The value and the rule with no reds, against published values, the tables and enumeration."""

import math
from fractions import Fraction
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from byzsec.algorithms import as_algorithm
from byzsec.discretize import ContinuousGame, CutoffStrategy, FiniteGame
from byzsec.discretize.finite.plans import algorithm_plan
from byzsec.game import play
from byzsec.proof import no_reds as verifier
from byzsec.solvers import no_reds, solve, verify, worst_case
from byzsec.solvers.finite.responses import Performance
from byzsec.solvers.job import Request
from byzsec.solvers.supervisor import Control, Stopped
from byzsec.support.errors import InputError, InputWarning

OEIS = "1 1/2 1/2 11/24 13/30 77/180 29/70 459/1120"  # A226242 over A226243.
TARGET_TWO = "5/6 3/4 7/10 31/45 2/3 73/112"
REFERENCE = {
    10: (3349 / 8400, 0.636666667, 0.791904762),
    20: (0.384208880, 0.604615896, 62489 / 83600),
    100: (0.371042779, 0.579560923, 0.716028825),
    1000: (0.368195617, 0.574167187, 0.708972335),
}


def classical(n, target):
    return solve(ContinuousGame(n, 0, target), exact=True)


def proved_bounds(game, cutoffs):
    return verifier.prove_lower(game, [cutoffs]).bound, verifier.prove_upper(game).bound


def test_published_fractions():
    assert [classical(n, 1).exact for n in range(1, 9)] == [*map(Fraction, OEIS.split())]
    assert [classical(n, 2).exact for n in range(3, 9)] == [*map(Fraction, TARGET_TWO.split())]


@pytest.mark.parametrize("n", REFERENCE)
def test_reference_values(n):
    values = [classical(n, target).value for target in (1, 2, 3)]
    assert values == pytest.approx(REFERENCE[n], abs=1e-9)


@pytest.mark.parametrize("ties", ["lose", "random"])
@pytest.mark.parametrize(("n", "slots", "target"), [(3, 2, 1), (3, 5, 2), (4, 6, 1), (5, 5, 3)])
def test_a_grid_has_the_value_that_its_tables_give(n, slots, target, ties):
    game = FiniteGame(n, slots, ties, 0, target)
    tables, cutoffs = solve(game, exact=True, method="sequence-form"), solve(game, exact=True)
    assert (tables.method, cutoffs.method) == ("sequence-form", "no-reds")
    proved = verify(cutoffs)
    assert tables.exact == cutoffs.exact == proved.lower == proved.upper


@pytest.mark.parametrize("ties", ["lose", "random"])
@pytest.mark.parametrize("cutoffs", [(), (2,), (1, 4), (3, 3)])
def test_cutoffs_win_as_a_table_what_the_verifier_says(cutoffs, ties):
    rule = CutoffStrategy(FiniteGame(4, 5, ties, 0), cutoffs)
    by_plan = Performance.of_plan(rule.game, algorithm_plan(rule.game, rule)).worst_case
    assert worst_case(rule) == by_plan == proved_bounds(rule.game, cutoffs)[0]


@st.composite
def rules(draw):
    n = draw(st.integers(1, 5))
    target = draw(st.integers(1, n))
    cutoffs = draw(st.lists(st.integers(1, n), max_size=target))
    return CutoffStrategy(ContinuousGame(n, 0, target), sorted(cutoffs))


@given(rules())
def test_any_rule_wins_in_play_what_the_verifier_says(rule):
    n, target, wins = rule.game.n, rule.game.target, 0
    for values in permutations(range(n)):
        (taken,) = play(as_algorithm(rule), [(0.5, value) for value in values], seed=0)
        wins += values[taken - 1] >= n - target
    lower, upper = proved_bounds(rule.game, rule.cutoffs)
    assert lower == Fraction(wins, math.factorial(n)) <= upper


@given(st.integers(1, 60), st.data())
def test_rounded_bounds_enclose_the_verifiers_and_those_the_value(n, data):
    target = data.draw(st.integers(1, n))
    slots = data.draw(st.integers(1, n**3))
    game = FiniteGame(n, slots, "lose", 0, target)
    exact = no_reds.best_cutoffs(n, target).lower
    value = exact * Fraction(math.perm(slots, n), slots**n)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(no_reds, "MOST_EXACT", 0)
        patch.setattr(verifier, "_MOST_EXACT", 0)
        (cutoffs,), lower, upper = no_reds.best_cutoffs(n, target)
        low, high = no_reds.chance_of_no_collision(n, slots, exact=False)
        proved = proved_bounds(game, cutoffs)
        plain = proved_bounds(ContinuousGame(n, 0, target), cutoffs)
    assert lower <= plain[0] <= exact <= plain[1] <= upper
    assert lower * low <= proved[0] <= value <= proved[1] <= upper * high
    assert upper * high - lower * low < 1e-20


def test_a_long_stream_gets_an_interval_and_a_warning():
    with pytest.warns(InputWarning, match="up to n = 1,000"):
        found = classical(20_000, 1)
    passed = found.algorithm.cutoffs[0] - 1
    formula = passed / 20_000 * math.fsum(1 / k for k in range(passed, 20_000))
    assert (found.exact, passed) == (None, round(19_999.5 / math.e))
    assert (found.lower, found.upper) == pytest.approx((formula, formula), abs=1e-14)


def test_a_large_target_borrows_the_rule_of_a_smaller_one():
    found = solve(ContinuousGame(1200, 0, 600))
    assert (len(found.algorithm.cutoffs), found.upper) == (100, 1)
    assert 1 - 1e-13 < found.lower <= verify(found).lower
    assert "best 100 only" in str(found)


def test_a_run_that_is_cut_short_claims_nothing():
    job, stop = no_reds.NoRedsJob(Request(ContinuousGame(50, 0), exact=True)), Control()
    stop.set()
    with pytest.raises(Stopped):
        job.work(stop)
    assert tuple(each.bound for each in job.certificates()) == job.bounds() == (0, 1)


def test_an_endless_stream_has_no_arrivals_to_count():
    with pytest.raises(InputError, match="a stream with a length"):
        CutoffStrategy(ContinuousGame(math.inf, 0), [2])
