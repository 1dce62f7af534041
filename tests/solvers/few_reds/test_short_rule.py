"""`simplify` past the tables. The rules are played from what is printed, and from nothing else."""

import json
import math
import sys
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import permutations, product
from pathlib import Path
from unittest.mock import Mock

import naive_labelled_rule as naive
import numpy as np
import printed_rank_rule as printed
import pytest
from hypothesis import given
from hypothesis import strategies as st

from byzsec.discretize import ContinuousGame, FiniteGame, RankRule
from byzsec.discretize.no_reds import AllGreen
from byzsec.solvers import (
    Certificate,
    Solution,
    load_solution,
    simplify,
    solve,
    solve_thresholds,
    verify,
)
from byzsec.solvers.simplification.search import search
from byzsec.support.errors import InputError, TooLargeError
from byzsec.views.rule_text import printout

SAMPLES = Path(__file__).parents[2] / "samples"
ENDLESS = SAMPLES / "solution-v3-few-reds-endless.json"
TWELVE = SAMPLES / "solution-v3-few-reds.npz"


def unsolved(n, reds, target=2):
    """A solution that claims nothing."""
    game, ranks = ContinuousGame(n, reds, target), range(1, reds + target + 1)
    curves = [{"ranks": [rank], "chances": [0]} for rank in ranks]
    fields = {"remember": "nothing", "knots": [0.5, 1], "parts": 1, "curves": curves}
    idle = RankRule.from_json(ContinuousGame(math.inf, reds, target), fields).strategy()
    sides = (
        Certificate(idle, Fraction(0), "none"),
        Certificate(AllGreen(n, target), Fraction(1), ""),
    )
    return Solution(game, *sides, "games_solved", 0.0)


@cache
def simplified(n, reds, target=2, remember=None, knots=None):
    return simplify(unsolved(n, reds, target), remember, knots=knots)


@st.composite
def rules(draw):
    reds, target, n = draw(st.integers(1, 3)), draw(st.integers(1, 2)), draw(st.integers(6, 9))
    inner = sorted(draw(st.sets(st.integers(1, n - 2), min_size=1, max_size=4)))
    fields = {"remember": draw(st.sampled_from(["time", "nothing"])), "curves": []}
    if is_timed := draw(st.booleans()):
        fields |= {"knots": [*(each / 10 for each in inner), 1], "parts": draw(st.integers(1, 3))}
    else:
        fields |= {"knots": [*inner, n - 1]}
    random = np.random.default_rng(draw(st.integers(0, 999)))
    for rank in range(1, reds + target + 1):
        is_split = rank > 1 and fields["remember"] == "time" and random.random() < 0.8
        for best in [{"best_came": "early"}, {"best_came": "late"}] if is_split else [{}]:
            chances = random.permutation(60)[: random.choice([1, len(inner) + 1], p=[0.2, 0.8])]
            fields["curves"].append({"ranks": [rank], **best, "chances": (chances / 100).tolist()})
    return ContinuousGame(math.inf if is_timed else n, reds, target), n, fields


@given(rules(), st.integers(0, 999))
def test_the_printed_rule_is_the_one_that_is_proved(drawn, seed):
    game, n, fields = drawn
    rule, random = RankRule.from_json(game, fields), np.random.default_rng(seed)
    read = printed.read_printout("\n\n".join(map(str, printout(rule).tables)))
    assert read | {"remember": rule.remember} == fields == rule.to_json()
    assert printed.count_numbers(read) == rule.numbers
    times, ranks = np.sort(random.random(n)), random.permutation(n) + 1
    by_labels = naive.timed_picks if game.is_endless else naive.counted_picks
    played, proved = (
        printed.picks(read, times[None], ranks[None])[0],
        by_labels(rule.strategy(), times.tolist(), ranks.tolist()),
    )
    # The last of n is never worth passing, but one that is too small has no row.
    is_compared = (np.arange(n) < n - 1) | (ranks <= game.reds[-1] + game.target)
    assert played[is_compared] == pytest.approx(proved[is_compared], abs=1e-9)


@pytest.mark.slow
def test_one_red_gets_more_than_threshold_rules_from_sixty_numbers():
    found = simplified(math.inf, 1).to_json()
    assert found["lower"] > 0.448
    assert found["numbers"] == printed.count_numbers(found["rule"]) <= 60
    times = [knot + shift for knot in found["rule"]["knots"][:-1] for shift in (-1e-9, 0.04)]
    inputs = [[red] for red in product([0, *times, 0.999], range(1, 5))]
    worst, error = printed.searched_worst(found["rule"], 30, 2, inputs, trials=4000)
    assert found["lower"] - 3 * error < worst < found["lower"] + 0.015


@pytest.mark.slow
@pytest.mark.parametrize(("n", "reds", "least"), [(math.inf, 2, 0.35), (12, 3, 0.35)])
def test_more_reds_keep_their_guarantee(n, reds, least):
    found, random = simplified(n, reds).to_json(), np.random.default_rng(1)
    assert found["lower"] > least
    moments = [0, 0.01, 0.02, *np.linspace(0.1, 0.99, 9)]
    inputs = [
        list(
            zip(random.choice(moments, reds, False), 1 + random.permutation(reds + 3), strict=False)
        )
        for _ in range(150)
    ]
    worst, error = printed.searched_worst(found["rule"], min(n, 30), 2, inputs, trials=1500)
    assert found["lower"] - 3 * error < worst < found["lower"] + 0.04


@pytest.mark.parametrize(("target", "knots"), [(2, None), (1, 3)])
def test_a_counting_rule_wins_its_guarantee_over_all_orders(target, knots):
    solution = simplified(7, 1, target, knots=knots)
    rule = printed.read_printout(str(solution))
    assert len(rule["knots"]) == knots or knots is None
    orders = np.array(list(permutations(range(1, 8))))
    taken, times = printed.picks(rule, np.zeros(orders.shape), orders), np.linspace(0, 1, 201)
    worst = 1
    for red in range(1, 8):
        won = (taken * (orders <= target + (red <= target))).sum(axis=1)
        by_place = [won[orders[:, place] == red].mean() for place in range(7)]
        shares = [math.comb(6, k) * times**k * (1 - times) ** (6 - k) for k in range(7)]
        worst = min(worst, np.dot(by_place, shares).min())
    assert solution.lower <= worst < solution.lower + 0.002
    assert worst > (0.57 if target == 2 else 0.28)


@pytest.mark.slow
def test_a_long_stream_is_told_that_it_has_the_endless_rule():
    long, endless = simplified(5000, 1, knots=3), simplified(math.inf, 1, knots=3)
    assert (long.rule, long.lower, len(long.rule.knots)) == (endless.rule, endless.lower, 3)
    assert ["endless stream's rule" in str(each) for each in (long, endless)] == [True, False]


@pytest.mark.slow
@pytest.mark.parametrize(("path", "name"), [(ENDLESS, "rule.json"), (TWELVE, "rule.npz")])
def test_it_is_saved_verified_shown_and_played(byzsec, tmp_path, monkeypatch, path, name):
    monkeypatch.chdir(tmp_path)
    found = byzsec(f"simplify --knots 4 --json -o {name} --plot rule.svg", path).json
    assert found["upper"] == load_solution(path).upper
    assert found["loss"] == pytest.approx(found["upper"] - found["lower"])
    assert byzsec("verify --json", name).json["valid"]
    shown = byzsec("show", name).out
    assert printed.read_printout(shown) | {"remember": "time"} == found["rule"]
    assert f"Numbers    {found['numbers']}," in shown
    assert byzsec("show --json", name).json["rule"] == found["rule"]
    assert len(byzsec("show --format csv", name).out.splitlines()) == 1 + len(
        found["rule"]["curves"]
    )
    assert "fresh coin" in byzsec("show --format latex", name).out
    assert byzsec("show --plot rule.html", name).status == 0
    rows = zip(np.linspace(0.01, 0.95, 12), [*range(20, 9, -1), 30], strict=True)
    Path("a.csv").write_text("time,value\n" + "".join(f"{t:.2f},{value}\n" for t, value in rows))
    assert byzsec("play --json --seed 1", name, "a.csv").json["selected"] == [12]


def test_a_rule_that_is_to_remember_nothing_has_one_row_for_each_rank():
    plain, rule = (simplified(11, 1, remember=each) for each in ("nothing", "time"))
    assert [curve.rank for curve in plain.rule.curves] == [1, 2, 3]
    assert (plain.algorithm.labels, "early" in str(plain)) == ((), False)
    assert 0.5 < plain.lower < rule.lower


def test_a_memory_that_is_asked_for_gets_a_table_while_one_fits(monkeypatch):
    monkeypatch.setitem(simplify.__globals__, "search", Mock(side_effect=KeyboardInterrupt))
    with pytest.raises(KeyboardInterrupt):
        simplify(unsolved(7, 1), "nothing")
    monkeypatch.setattr("byzsec.solvers.simplification.search.fits_in_memory", lambda needed: False)
    assert simplify(unsolved(7, 1), "time", time_limit=0.01).rule.knots[-1] == 6


def nudged(content):
    chances = content["rule"]["curves"][0]["chances"]
    chances[0] = round(abs(chances[0] - 0.01), 2)


@pytest.mark.parametrize(
    ("edit", "fault"),
    [
        (nudged, '"rule" is not'),
        (lambda content: content["rule"].update(knots=[1, 2, 3, 6]), '"rule" is not'),
        (lambda content: content["rule"].update(remember="ranks"), '"rule" is not'),
        (lambda content: content["rule"]["curves"].pop(), '"rule" is not'),
        (lambda content: content["rule"]["curves"].append(None), '"rule" is not'),
        (lambda content: content["rule"].update(knots=[]), '"rule" is not'),
        (lambda content: content.pop("rule"), '"rule" is not'),
        (lambda content: content.update(numbers=3), '"numbers" is 3'),
    ],
)
def test_a_rule_that_was_changed_in_the_file_is_not_proved(tmp_path, edit, fault):
    simplified(7, 1).save(path := tmp_path / "rule.json")
    assert verify(path).valid
    edit(content := json.loads(path.read_text()))
    path.write_text(json.dumps(content))
    assert fault in "".join(verify(path).faults)
    assert ("exactly this rule" in str(load_solution(path))) == ("numbers" in fault)


@pytest.mark.parametrize("game", [ContinuousGame(40, 0, 3), FiniteGame(11, 200, reds=0)])
def test_with_no_reds_it_is_the_optimal_cutoffs(game, tmp_path):
    best = solve(game)
    simplify(best).save(path := tmp_path / "rule.json")
    short = load_solution(path)
    assert short.to_json()["rule"] == {"cutoffs": list(best.algorithm.cutoffs)}
    assert (short.rule.numbers, short.status, verify(path).valid) == (game.target, "optimal", True)
    content = json.loads(path.read_text())
    content["rule"]["cutoffs"][0] += 1
    path.write_text(json.dumps(content))
    assert not verify(path).valid


def test_with_no_reds_an_endless_stream_gets_the_classical_time():
    short = simplify(unsolved(math.inf, 0, 1))
    assert 1 / math.e - 1e-4 < short.lower < 1 / math.e
    assert "take it from time 0.3680 on" in str(short)
    assert "rounded" not in str(short)


@pytest.mark.slow
@pytest.mark.parametrize(("reds", "target", "seconds"), [(1, 6, None), (1, 6, 1e-4)])
def test_past_the_labelled_rules_it_is_threshold_rules(byzsec, tmp_path, reds, target, seconds):
    short = simplify(unsolved(40, reds, target), knots=5, time_limit=seconds)
    short.save(path := tmp_path / "rule.json")
    found = byzsec("show --json --plot", tmp_path / "rule.svg", path).json
    rows = found["rule"]["rules"]
    assert found["numbers"] == sum(2 + len(row["times"]) for row in rows)
    grid, status = (4, "gap_reached") if seconds is None else (3, "time_limit")
    assert all(Fraction(time) * grid % 1 == 0 for row in rows for time in row["times"])
    assert (found["status"], verify(path).valid) == (status, True)
    assert found["lower"] == pytest.approx(solve_thresholds(reds, target, grid).lower)
    assert "Draw one row" in str(short)
    assert "endless stream's rule" in str(short)


def test_it_never_proves_less_than_a_random_pick():
    short = simplify(unsolved(3, 2, 1), knots=2)
    assert (short.rule.is_random_pick, short.lower) == (True, 1 / 3)


def test_a_candidate_rule_does_not_say_that_a_search_ran_out_of_work(monkeypatch):
    monkeypatch.setattr(
        sys.modules[simplify.__module__], "search", lambda *given: (search(*given)[0], True)
    )
    short = simplify(unsolved(3, 2, 1), knots=2)
    assert short.rule is short.algorithm
    assert verify(short).valid


@pytest.mark.parametrize("game", [(20, 7, 2), (40, 4, 3)], ids=str)
def test_past_the_threshold_rules_it_is_a_candidate_rule(game, byzsec, tmp_path):
    simplify(unsolved(*game)).save(path := tmp_path / "rule.json")
    found = byzsec("show --json", path).json
    assert found["lower"] == solve(ContinuousGame(*game), method="closed-form").lower
    assert (found["numbers"], verify(path).valid) == (4, True)
    assert "exactly this rule" in byzsec("show", path).out
    content = json.loads(path.read_text())
    content["rule"]["among"] += 1
    path.write_text(json.dumps(content))
    assert '"rule" is not' in str(verify(path))


def test_a_time_limit_ends_the_search_with_a_proved_rule():
    short = simplify(unsolved(7, 1), time_limit=1e-4)
    assert (short.status, verify(short).valid) == ("time_limit", True)
    assert 0.1 < short.lower < simplified(7, 1).lower
    assert "before the time limit" in str(short)


def test_a_false_upper_bound_is_refused():
    saved = load_solution(TWELVE, check=False)
    claim = replace(saved.upper_certificate, bound=Fraction(1, 2))
    with pytest.raises(InputError, match="upper bound is false"):
        simplify(replace(saved, upper_certificate=claim))


@pytest.mark.parametrize(
    ("game", "options", "cause"),
    [
        ((11, 1), {"remember": "ranks"}, 'not "ranks"'),
        ((11, 0), {"knots": 3}, "has no knots"),
        ((math.inf, 1), {"knots": 26}, "from 2 to 25"),
        ((20, 7), {"knots": 3}, "with no knots"),
        ((math.inf, 4), {"knots": 12}, "3 to 11 knots"),
    ],
)
def test_what_has_no_short_rule_is_refused(game, options, cause):
    with pytest.raises((InputError, TooLargeError), match=cause):
        simplify(unsolved(*game), **options)
