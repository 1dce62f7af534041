"""Several picks with no reds, against published values, the LP, enumeration and an ODE."""

import math
from collections import defaultdict
from fractions import Fraction
from itertools import pairwise, permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.stats import binom

from byzsec.discretize import ContinuousGame, CutoffStrategy, FiniteGame
from byzsec.game import play
from byzsec.proof import no_reds as verifier
from byzsec.solvers import no_reds, solve, verify
from byzsec.solvers.job import Request
from byzsec.solvers.supervisor import Control, Stopped
from byzsec.support.errors import InputError, TooLargeError


def ranks_so_far(order):
    return tuple(sum(other <= rank for other in order[: i + 1]) for i, rank in enumerate(order))


def best_response(game, weights):
    """The best of all rules against a mixture of levels, over the whole tree of orders."""

    def total(orders, seen, left):
        if seen == game.n or not left:
            return 0
        groups = defaultdict(list)
        for order in orders:
            groups[ranks_so_far(order[: seen + 1])].append(order)
        return sum(
            max(
                total(group, seen + 1, left),
                total(group, seen + 1, left - 1) + sum(worth[order[seen]] for order in group),
            )
            for group in groups.values()
        )

    worth = [
        sum(weight / level for level, weight in weights.items() if rank < level + game.target - 1)
        for rank in range(game.n)
    ]
    orders = list(permutations(range(game.n)))
    return total(orders, 0, game.picks) / (len(orders) * sum(weights.values()))


def worst_level(rule, streams):
    """The ratio in play. A stream lists the time and the overall rank, from 0, of each arrival."""
    game, taken = rule.game, []
    for stream in streams:
        places = play(rule, [(time, len(stream) - rank) for time, rank in stream], seed=0)
        assert len(places) == game.picks or (game.is_endless and len(places) < game.picks)
        taken += [stream[place - 1][1] for place in places]
    return min(
        Fraction(sum(rank < level + game.target - 1 for rank in taken), level * len(streams))
        for level in range(1, game.picks + 1)
    )


@st.composite
def games(draw, longest=5):
    n = draw(st.integers(2, longest))
    picks = draw(st.integers(2, n))
    return ContinuousGame(n, 0, draw(st.integers(1, n - picks + 1)), picks)


@st.composite
def rules(draw):
    game = draw(games())
    row = st.lists(st.integers(1, game.n), max_size=game.picks + game.target - 1).map(sorted)
    return CutoffStrategy(game, [draw(row) for _ in range(game.picks)])


@pytest.mark.parametrize(
    ("n", "target", "picks", "value"),
    [
        (6, 2, 2, 0.775),
        (6, 2, 3, 0.8425925926),
        (5, 1, 2, 0.6166666667),
        (10, 1, 2, 0.547196),
        (30, 1, 2, 0.506524),
        (100, 1, 2, 0.4939435),
    ],
)
def test_reference_values(n, target, picks, value):
    for game in ContinuousGame(n, 0, target, picks), FiniteGame(n, 3, "random", 0, target, picks):
        found = solve(game, exact=True)
        assert (found.method, found.exact) == ("no-reds", verify(found).exact)
        assert found.value == pytest.approx(value, abs=5e-7 if n > 6 else 1e-10)


@pytest.mark.parametrize("ties", ["lose", "random"])
@pytest.mark.parametrize(
    ("n", "slots", "target", "picks"), [(4, 5, 1, 2), (4, 4, 1, 3), (5, 2, 2, 2)]
)
def test_a_grid_has_the_value_of_the_lp(n, slots, target, picks, ties):
    game = FiniteGame(n, slots, ties, 0, target, picks)
    found = solve(game, exact=True)
    assert solve(game, exact=True, method="sequence-form").exact == found.exact
    assert verify(found).exact == found.exact
    assert [each.level for each, _ in found.adversary] == [picks]


@settings(max_examples=20)
@given(games(), st.data())
def test_the_value_and_the_bound_of_any_mixture_of_levels_are_those_of_enumeration(game, data):
    assert solve(game, exact=True).exact == best_response(game, {game.picks: Fraction(1)})
    levels = st.integers(1, game.picks)
    weights = data.draw(st.dictionaries(levels, st.integers(1, 9).map(Fraction), min_size=1))
    assert verifier.prove_upper(game, weights).bound == best_response(game, weights)


@given(rules())
def test_any_rule_gets_in_play_at_its_worst_level_what_the_verifier_says(rule):
    streams = [[(0.5, rank) for rank in order] for order in permutations(range(rule.game.n))]
    assert verifier.prove_lower(rule.game, rule.by_picks_left).bound == worst_level(rule, streams)


@given(rules(), st.data())
def test_its_table_and_its_rule_take_what_it_takes(rule, data):
    order = data.draw(st.permutations(range(rule.game.n)))
    stream = [(0.5, len(order) - rank) for rank in order]
    history = tuple((0, rank) for rank in ranks_so_far(order))
    wanted = [count for count in range(1, len(order) + 1) if rule(history[:count])]
    assert play(rule, stream) == play(rule._tabulated(), stream) == wanted[: rule.game.picks]


@given(games(longest=40))
def test_rounded_bounds_enclose_the_verifiers_and_those_the_value(game):
    exact = no_reds.best_cutoffs(game.n, game.target, game.picks).lower
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(no_reds, "MOST_EXACT", 0)
        patch.setattr(verifier, "_MOST_EXACT", 0)
        cutoffs, lower, upper = no_reds.best_cutoffs(game.n, game.target, game.picks)
        below, above = verifier.prove_lower(game, cutoffs), verifier.prove_upper(game)
    assert lower <= below.bound <= exact <= above.bound <= upper < lower + Fraction(1, 10**40)


def test_a_large_target_borrows_the_rule_of_a_smaller_one():
    found = solve(ContinuousGame(1200, 0, 600, picks=3))
    assert (len(found.algorithm.by_picks_left[0]), found.upper) == (120, 1)
    assert 1 - 1e-13 < found.lower <= verify(found).lower


@pytest.fixture
def short_clock(monkeypatch):
    monkeypatch.setattr(no_reds, "MOST_ELEMENTS", 5000)


@pytest.mark.parametrize("n", [math.inf, 10**6])
def test_a_long_stream_has_the_published_limit(n, short_clock):
    found = solve(ContinuousGame(n, 0, 1, picks=2))
    assert 0.488628 - 1.1e-4 < found.lower < 0.488628 < found.upper < 0.488628 + 1.1e-4
    assert (found.algorithm.game.n, found.adversary.game.n) == (math.inf, 5000)
    assert verify(found).valid


@pytest.mark.slow
def test_the_endless_stream_is_narrowed_to_five_decimals():
    found = solve(ContinuousGame(math.inf, 0, 1, picks=2), gap=1.1e-5)
    assert (found.lower < 0.488628 < found.upper, found.status) == (True, "gap_reached")


@st.composite
def clock_rules(draw, steps):
    picks, target = draw(st.integers(2, 3)), draw(st.integers(1, 2))
    big = picks + target - 1
    row = st.lists(st.integers(1, steps), min_size=big, max_size=big).map(sorted)
    rows = np.minimum.accumulate([draw(row) for _ in range(picks)]).tolist()
    return CutoffStrategy(ContinuousGame(math.inf, 0, target, picks), rows, steps)


def ratio_by_an_ode(rule):
    """Forwards in time: the law of the picks left, and the gain so far."""
    picks, times = rule.game.picks, np.array(rule.by_picks_left) / rule.steps
    big = times.shape[1]

    def slope(time, state, takes):
        rates = takes * state[:picks, None] / time
        leaving = rates.sum(axis=1)
        gain = rates.sum(axis=0) @ binom.sf(np.arange(big), big, time)
        return [*(np.append(leaving[1:], 0) - leaving), gain]

    state, knots = np.eye(picks + 1)[picks - 1], np.unique(np.append(times, 1))
    for span in pairwise(knots):
        path = solve_ivp(slope, span, state, args=[times <= span[0]], rtol=1e-7, atol=1e-9)
        state = path.y[:, -1]
    return state[-1] / picks


@settings(max_examples=20)
@given(clock_rules(steps=3), st.sampled_from([1, 200]))
def test_the_bound_on_the_clock_is_just_under_the_endless_streams_ratio(coarse, finer):
    steps = coarse.steps * finer
    bound = verifier.prove_on_the_clock(
        coarse.game, (finer * np.array(coarse.by_picks_left)).tolist(), steps
    ).bound
    assert -1e-6 <= ratio_by_an_ode(coarse) - bound <= 2 / steps


@settings(max_examples=12)
@given(clock_rules(steps=3))
def test_it_holds_on_the_shortest_stream_too(rule):
    n, finer = rule.game.picks + rule.game.target - 1, 50
    times = [(step + 0.5) / rule.steps for step in range(rule.steps)]
    streams = [
        list(zip(sorted(own), order, strict=True))
        for own in product(times, repeat=n)
        for order in permutations(range(n))
    ]
    cutoffs = (finer * np.array(rule.by_picks_left)).tolist()
    bound = verifier.prove_on_the_clock(rule.game, cutoffs, finer * rule.steps).bound
    assert bound <= worst_level(rule, streams)


@pytest.mark.parametrize("n", [50, math.inf])
def test_a_run_that_is_cut_short_claims_nothing(n):
    job, stop = no_reds.NoRedsJob(Request(ContinuousGame(n, 0, picks=2))), Control()
    stop.set()
    with pytest.raises(Stopped):
        job.work(stop)
    assert tuple(each.bound for each in job.certificates()) == (0, 1)


@pytest.mark.parametrize(
    ("n", "picks", "limit"),
    [(100_000, 200, "at most 99,502"), (math.inf, 200, "at most 99,502"), (1001, 1000, "cutoffs")],
)
def test_a_game_past_the_limit_is_refused(n, picks, limit):
    with pytest.raises(TooLargeError, match=limit):
        solve(ContinuousGame(n, 0, picks=picks), method="no-reds")


def test_the_cutoffs_of_several_picks_are_not_passed_off_as_those_of_one():
    with pytest.raises(InputError, match="by_picks_left"):
        _ = solve(ContinuousGame(6, 0, picks=2)).algorithm.cutoffs


@pytest.mark.parametrize("grid", [{}, {"slots": 2, "ties": "random"}])
@pytest.mark.parametrize(("theirs", "ours"), [(1, 2), (2, 1), (3, 2)])
def test_no_start_is_lent_across_picks(grid, theirs, ours):
    kind = FiniteGame if grid else ContinuousGame
    start = solve(kind(4, reds=0, picks=theirs, **grid))
    for reds in 0, 1:
        with pytest.raises(InputError, match="has nothing for this one"):
            solve(kind(4, reds=reds, picks=ours, **grid), start=start)
