"""A solution is two certificates: where each holds, who lends it, and when it is called proved."""

import json
import math
from dataclasses import replace
from fractions import Fraction
from itertools import product

import naive
import pytest
from false_claims import edit
from hypothesis import given
from hypothesis import strategies as st

from byzsec.discretize import ContinuousGame, FiniteGame
from byzsec.files.strategy_types import type_of
from byzsec.game import InputError
from byzsec.game.certificates import keep_better
from byzsec.solvers import load_solution, solve, verify
from byzsec.solvers.job import Request
from byzsec.solvers.methods import chosen_methods
from byzsec.support.errors import InputWarning

CLASSICAL = {(3, 2): Fraction(5, 6), (4, 2): Fraction(3, 4), (5, 2): Fraction(7, 10)}


def bounds(solution):
    return solution.lower, solution.upper


@pytest.fixture(scope="module")
def small():
    """Solutions of neighbouring games, which are narrow enough to tell their values apart."""
    games = [ContinuousGame(n, reds) for n in (3, 4) for reds in range(n - 1)]
    return [solve(game, gap=0.02) for game in games]


def test_two_spellings_are_one_game(byzsec, tmp_path):
    assert ContinuousGame(5, 2) == ContinuousGame(5, [0, 2]) == ContinuousGame(5, range(3))
    assert FiniteGame(5, reds=2) != FiniteGame(5, reds=range(3))
    for skipped, reds in enumerate(["0,1", "1"]):
        words = f"sweep -n 4 --reds {reds} --continuous --gap 0.1 --workers 0 --json -o"
        assert byzsec(words, tmp_path).json["skipped"] == skipped
    (file,) = tmp_path.glob("*.json")
    file.rename(file.with_name(file.name.replace("reds-1", "reds-0+1")))
    assert byzsec(words, tmp_path).json["skipped"] == 1


@pytest.fixture(scope="module")
def goals():
    """The same for several targets and picks."""
    pairs = [(1, 1), (2, 1), (3, 1), (1, 2), (2, 2)]
    games = [ContinuousGame(n, 1, *goal) for n in (3, 4) for goal in pairs if n > goal[0]]
    return [solve(game, method="shifted-grid", cells=2) for game in games]


@pytest.mark.parametrize(("solutions", "pairs"), [("small", 9 + 14), ("goals", 15 + 26)])
def test_a_borrowed_bound_never_contradicts_the_games_own(solutions, pairs, request):
    borrowed = 0
    for own, other in product(request.getfixturevalue(solutions), repeat=2):
        lends_below = other.game._lends_algorithm_to(own.game)
        lends_above = other.game._lends_adversary_to(own.game)
        assert not lends_below or other.lower <= own.upper
        assert not lends_above or other.upper >= own.lower
        borrowed += lends_below + lends_above
    assert borrowed == pairs


def test_a_start_lends_what_holds_and_nothing_else(small, tmp_path, byzsec, monkeypatch):
    three, path = small[1], tmp_path / "s.json"
    monkeypatch.setattr("byzsec.solvers.supervisor.Run.supervise", lambda *_: "time_limit")
    for game in ContinuousGame(4), ContinuousGame(30, 2), ContinuousGame(math.inf, 1):
        found = solve(game, start=three, output=path.with_stem(str(game.n)))
        assert (found.upper, found.lower < 0.3) == (three.upper, True)
        assert f"borrowed from {three.game}" in str(found)
        verdict = verify(path.with_stem(str(game.n)))
        assert (verdict.valid, verdict.game) == (True, game)
    estimate = byzsec("simulate dynkin --trials 9 --json --against", tmp_path / "30.json").json
    assert estimate["trials"] == 9
    for game in ContinuousGame(4, 0, target=3), ContinuousGame(2), FiniteGame(3):
        with pytest.raises(InputError, match="another game"):
            solve(game, start=three)


@pytest.mark.parametrize(
    "game", [{"n": 3, "reds": [0, 1]}, {"reds": [0]}, {"target": 1}, {"n": 5}], ids=str
)
def test_a_file_cannot_claim_a_bound_for_a_game_where_it_does_not_hold(game, small, tmp_path):
    path = tmp_path / "s.json"
    solve(ContinuousGame(4, 1), start=small[3], gap=0.5).save(path)
    own = json.loads(path.read_text())
    for entry in own["certificates"].values():
        entry["game"] = own["game"]
    edit(path, certificates=own["certificates"], game=own["game"] | game)
    assert "proves nothing of" in str(verify(path))


@pytest.mark.slow
@given(st.lists(st.tuples(st.fractions(0, 1), st.fractions(0, 1)), min_size=1, max_size=4))
def test_a_files_word_never_crosses_a_proved_bound(small, claims):
    lower, upper = proved = small[1].certificates
    offers = [
        (replace(lower, bound=a, is_checked=False), replace(upper, bound=b, is_checked=False))
        for a, b in claims
    ]
    below, above = keep_better(small[1].game, *offers, proved)
    assert lower.bound <= below.bound <= above.bound <= upper.bound


def test_one_method_goes_on_from_another(tmp_path):
    game, path = ContinuousGame(3), tmp_path / "s.npz"
    labelled = solve(game, method="few-reds", gap=0.1, output=path)
    assert bounds(solve(game, gap=0.1, output=path, resume=True)) == bounds(labelled)
    finer = solve(game, gap=1e-3, output=path, resume=True)
    assert (finer.method, finer.status) == ("shifted-grid", "gap_reached")
    assert verify(finer).valid
    assert bounds(load_solution(path)) == bounds(finer)


def test_the_choice_does_not_depend_on_the_machine(monkeypatch):
    games = [ContinuousGame(n, min(reds, n - 2)) for n in range(3, 13) for reds in range(5)]
    games += [FiniteGame(n, slots, reds=1) for n in (3, 4, 7) for slots in (2, 9, 40)]

    def choices(memory, cores):
        monkeypatch.setattr("byzsec.support.machine.memory_limit", lambda: memory)
        monkeypatch.setattr("os.sched_getaffinity", lambda _: range(cores), raising=False)
        return [chosen_methods(Request(game)) for game in games]

    assert choices(10**6, 1) == choices(10**13, 64)


@pytest.mark.parametrize(
    ("n", "reds", "method"),
    [
        *[(n, reds, "shifted-grid") for n, reds in [(3, 1), (7, 1), (8, 2), (8, 3), (8, 6)]],
        *[(n, reds, "few-reds") for n, reds in [(8, 1), (9, 2), (9, 3), (12, 3), (math.inf, 1)]],
        (9, 4, "few-reds"),  # The shifted grid has no time for a cell.
    ],
)
def test_auto_takes_the_method_that_the_benchmark_finds_narrowest(n, reds, method):
    assert [each.name for each in chosen_methods(Request(ContinuousGame(n, reds)))] == [method]


@pytest.mark.parametrize(("n", "target"), CLASSICAL)
@pytest.mark.parametrize("method", ["auto", "few-reds"])
def test_a_game_with_no_reds_is_solved_by_induction(n, target, method):
    for game in ContinuousGame(n, 0, target), FiniteGame(n, None, "random", 0, target):
        found = solve(game, method=method, exact=True)
        assert (found.method, found.exact) == ("no-reds", CLASSICAL[n, target])


@pytest.mark.parametrize("grid", ["--slots 6", "--slots 3 --ties random", "--continuous"])
def test_a_game_with_no_reds_has_every_view(grid, byzsec, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    value = byzsec(f"solve -n 4 --reds 0 {grid} -o s.json --json").json["value"]
    rows = byzsec("show s.json --as table --json").json["rows"]
    by_ranks = {tuple(rank for _, rank in row["history"]): row["stop"] for row in rows}
    assert [by_ranks[each] for each in [(1,), (1, 1), (1, 2), (1, 2, 2)]] == [0, 1, 0, 1]
    assert byzsec("show s.json --as table --history 0:1 --json").json["rows"]
    assert byzsec("show s.json --as diagram --json").json["edges"]
    assert byzsec("show s.json --as adversary --plot a.png").status == 0
    assert byzsec("simplify s.json --knots 2 --json").json["lower"] > value - 0.01
    if "slots" in grid:
        mixture = byzsec("show s.json --as mixture --json").json
        assert (mixture["count"], mixture["guarantee"]) == (1, pytest.approx(value))


EDITED = {"lower": 0.9, "value": 0.905, "upper": 0.91}


@pytest.fixture(params=["--slots 6", "--continuous --gap 0.01"])
def forged(request, byzsec, tmp_path):
    """The commands that read a file whose bounds were edited, and its true lower bound."""
    sweep = f"sweep -n 3 {request.param} --workers 0 -o {tmp_path}"
    (row,) = byzsec(f"{sweep} --json").json["games"]
    edit(path := tmp_path / row["file"], **EDITED)
    return [
        f"show {path}",
        f"compare {path}" + " --trials 50" * ("--continuous" in sweep),
        sweep,
    ], row["lower"]


def test_edited_bounds_give_way_to_what_is_proved(forged, byzsec):
    commands, lower = forged
    for words in commands:
        outcome = byzsec(words)
        assert (outcome.status, "do not prove" in outcome.err) == (0, True)
        assert "0.900" not in outcome.out
        assert f"{lower:.12f}"[:6] in outcome.out


def test_bounds_that_are_too_long_to_check_are_called_as_saved(forged, byzsec, too_long_to_check):
    show, compare, sweep = forged[0]
    assert byzsec(f"{show} --json").json["checked"] is False
    for words in show, f"{sweep} --gap 0.02", f"{sweep} --gap 0.02 --format latex":
        text = byzsec(words).out
        assert ("as saved" in text, "proved bounds" in text) == (True, False)
    assert "as saved" in byzsec(compare).out


@pytest.mark.filterwarnings("ignore:.*do not prove")
@pytest.mark.parametrize("method", ["shifted-grid", "few-reds"])
def test_a_run_proves_or_drops_what_its_start_only_says(method, small, tmp_path, too_long_to_check):
    """The false bound is under the true upper one, so nothing but a proof can refute it."""
    rough, path = solve(ContinuousGame(3), cells=1), tmp_path / "s.json"
    rough.save(path)
    edit(path, lower=rough.upper - 1e-3, value=rough.upper)
    found = solve(rough.game, method=method, start=path, gap=0.1)
    assert (found.is_checked, verify(found).valid) == (True, True)


def test_resuming_keeps_an_exact_value_that_is_too_long_to_check(tmp_path, too_long_to_check):
    game, path = FiniteGame(3, 8), tmp_path / "s.json"
    solve(game, exact=True, output=path)
    resumed = solve(game, output=path, resume=True)
    assert (resumed.exact, resumed.is_checked) == (Fraction(7245, 14489), True)
    assert load_solution(path).exact == resumed.exact


def test_a_solution_is_verified_as_it_stands(small):
    lower = small[1].lower_certificate
    assert verify(small[1]).valid
    raised = replace(lower, bound=lower.bound + Fraction(1, 10**6))
    assert not verify(replace(small[1], lower_certificate=raised)).valid


def test_a_second_verifier_that_is_not_there_is_named(byzsec, tmp_path):
    for reds, is_named in (0, True), (1, False):
        solve(ContinuousGame(3, reds), gap=0.1, output=tmp_path / f"{reds}.json")
        outcome = byzsec("verify --reference", tmp_path / f"{reds}.json")
        assert (outcome.status, "one verifier only" in outcome.err) == (0, is_named)


def test_certificates_make_no_solution_of_a_game_that_they_do_not_hold_in():
    with pytest.raises(InputError, match="proves nothing of"):
        replace(solve(FiniteGame(3, 4), exact=True), game=FiniteGame(3, 27))


def test_a_wide_interval_is_not_optimal_on_a_files_word(tmp_path):
    solve(FiniteGame(3, 4), output=(path := tmp_path / "s.json"))
    edit(path, lower=0.1, upper=0.9)
    assert load_solution(path).status != "optimal"


def test_a_bound_that_the_other_side_refutes_is_not_passed_on(tmp_path, monkeypatch):
    true = solve(FiniteGame(3, 4), output=(path := tmp_path / "s.json"))
    edit(path, **EDITED)
    monkeypatch.setattr(type(type_of(true.algorithm)), "proof_seconds", lambda *_: 1e9)
    with pytest.warns(InputWarning, match="do not prove"):
        loaded = load_solution(path)
    assert (loaded.lower, loaded.upper) == (0, pytest.approx(true.upper))


def test_another_files_word_does_not_replace_a_good_file(tmp_path, too_long_to_check):
    game, good, forged = ContinuousGame(3), tmp_path / "good.json", tmp_path / "forged.json"
    rough = solve(game, cells=1, output=good)
    rough.save(forged)
    edit(forged, lower=rough.value)
    with pytest.warns(InputWarning, match="good.json.old1"):
        solve(game, method="few-reds", start=forged, output=good, time_limit=1e-6)
    assert verify(tmp_path / "good.json.old1").valid


def test_a_resumed_run_counts_the_earlier_seconds(tmp_path):
    solve(game := FiniteGame(3, 4), output=(path := tmp_path / "s.json"))
    edit(path, seconds=1000)
    assert solve(game, output=path, resume=True).seconds >= 1000


def test_cutoffs_answer_as_the_table_of_their_game_does():
    game = FiniteGame(5, 2, "random", reds=0)
    cutoffs = solve(game).algorithm
    assert naive.worst_case(game, cutoffs) == CLASSICAL[5, 2]
    rows = dict(cutoffs.rows())
    assert len(rows) == game.count_histories()
    assert all(cutoffs.stop_probability(history) == stop for history, stop in rows.items())
    with pytest.raises(InputError, match="cannot occur"):
        cutoffs(((0, 1), (1, 0)))


def test_an_optimal_file_with_edited_bounds_is_optimal_again(tmp_path):
    solve(FiniteGame(3, 4), output=(path := tmp_path / "s.json"))
    edit(path, **EDITED)
    with pytest.warns(InputWarning, match="do not prove"):
        assert load_solution(path).status == "optimal"


def test_compare_checks_the_solution_that_it_is_set_against(byzsec, tmp_path):
    solve(ContinuousGame(3), cells=1, output=(path := tmp_path / "s.json"))
    found = byzsec("compare -n 3 --gap 0.05 --trials 5 --json --against", path).json
    assert found["algorithms"]["best-response"]["kinds"]["against"] == "upper_bound"
