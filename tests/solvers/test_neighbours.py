"""Games that no method solves: what they borrow, and every command on the result."""

import json
import math
from fractions import Fraction
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from byzsec.analysis import simulate
from byzsec.discretize import ContinuousGame
from byzsec.game import Instance
from byzsec.game.certificates import keep_better
from byzsec.solvers import Solution, load_solution, solve, verify
from byzsec.solvers.few_reds.job import most_reds
from byzsec.solvers.job import Request
from byzsec.solvers.methods import jobs_for

ENDLESS = math.inf
SAMPLES = Path(__file__).parents[1] / "samples"


@st.composite
def games(draw):
    n = draw(st.sampled_from([7, 8, 9, 10, 12, 50, 2000, 200_000, ENDLESS]))
    room = int(min(n, 3000))
    target = min(draw(st.sampled_from([1, 2, 3, 7, 50, 500])), room)
    picks = min(draw(st.sampled_from([1, 1, 2, 5, 1500])), room - target + 1)
    reds = min(draw(st.sampled_from([0, 1, 3, 4, 5, 40, room])), room - target)
    return ContinuousGame(n, reds, target, picks)


@given(games())
def test_every_game_has_jobs_and_only_bounds_that_hold_can_end_its_run(game):
    jobs = jobs_for(Request(game))
    assert jobs[0].game == game
    for job in jobs:
        below, above = job.request.sides
        assert not below or job.game._lends_algorithm_to(game)
        assert not above or job.game._lends_adversary_to(game)


@pytest.mark.parametrize(
    ("game", "last"),
    [
        ((12,), ("shifted-grid", (8, 6))),
        ((10, 5), ("shifted-grid", (7, 5))),
        ((ENDLESS, 40, 4), ("few-reds", (ENDLESS, most_reds(4), 4))),
        ((ENDLESS, 40, 2, 2), ("few-reds", (ENDLESS, most_reds(3), 3))),
        ((ENDLESS, 2, 12), ("thresholds", (ENDLESS, 2, 10))),
        ((50, 4, 3), ("thresholds", (ENDLESS, 4, 2))),
        ((50, 40, 7), ("no-reds", (50, 0, 7))),
        ((ENDLESS, 40, 1), ("closed-form", (ENDLESS, 40, 1))),
        ((ENDLESS, 0, 50), ("no-reds", (ENDLESS, 0, 50))),
        ((9, 1, 6), ("shifted-grid", (9, 1, 6))),
    ],
    ids=str,
)
def test_the_neighbour_that_is_worked_on(game, last):
    job = jobs_for(Request(ContinuousGame(*game)))[-1]
    assert (job.request.method, job.game) == (last[0], ContinuousGame(*last[1]))


@pytest.mark.parametrize("game", [(ENDLESS, 4), (100, 4), (ENDLESS, 4, 1)], ids=str)
@pytest.mark.parametrize("asked", [{}, {"gap": 0.1}, {"is_timed": True}], ids=str)
def test_four_reds_get_threshold_rules_before_a_long_run_seeks_a_better_one(game, asked):
    *_, rules, own = jobs_for(Request(ContinuousGame(*game), **asked))
    assert (rules.request.method, own.request.method) == ("thresholds", "few-reds")
    assert own.request.sides == (bool(asked), True)


def test_threshold_rules_may_take_most_of_the_time(monkeypatch):
    deadlines = []
    monkeypatch.setattr("byzsec.solvers.supervisor.time.monotonic", lambda: 0.0)
    monkeypatch.setattr(
        "byzsec.solvers.supervisor.Run.supervise", lambda _, end, tick: deadlines.append(end)
    )
    solve(ContinuousGame(ENDLESS, 4), time_limit=100)
    assert deadlines[-2:] == [75, 100]


def test_a_method_that_does_not_fit_gives_way(monkeypatch):
    monkeypatch.setattr("byzsec.support.machine.memory_limit", lambda: 10**6)
    found = solve(ContinuousGame(8, 5, 2, 2), gap=0.4)
    assert (found.lower, found.upper_certificate.method) == (3 / 8, "no-reds")


def test_a_closed_form_takes_the_place_of_a_method_that_proves_less():
    found = solve(ContinuousGame(8, target=1))
    assert (found.exact, found.method) == (Fraction(1, 8), "closed-form")


def test_a_run_that_is_cut_short_has_the_closed_forms(monkeypatch):
    monkeypatch.setattr("byzsec.solvers.supervisor.Run.supervise", lambda *_: "interrupted")
    found = solve(ContinuousGame(20, 1, 1))
    assert (found.status, found.upper) == ("interrupted", 0.5)
    assert found.lower > 0.14


def lent(game, *others):
    own = solve(game, method="closed-form")
    offers = (each.certificates for each in (own, *others))
    return Solution(game, *keep_better(game, *offers), "games_solved", 0.0)


def test_an_adversary_of_one_pick_plays_at_the_last_level(tmp_path):
    single = solve(ContinuousGame(4, 1, 3), cells=2)
    lent(ContinuousGame(6, 1, 2, 2), single).save(tmp_path / "s.json")
    found = load_solution(tmp_path / "s.json")
    assert (found.upper, verify(found).valid) == (single.upper, True)
    assert list(found.adversary._level_chances()) == [2]
    assert found.adversary._sampler()._input(np.random.default_rng(1))[1] == 2
    score = simulate(found, found, 2000, seed=1)
    assert found.lower <= score.high < found.upper
    assert (score.target, score.picks) == (2, 2)


def test_a_rule_of_a_smaller_target_is_played_for_the_solutions(byzsec, tmp_path):
    rule = load_solution(SAMPLES / "thresholds-v1.json")
    found = lent(game := ContinuousGame(30, rule.game.reds, rule.game.target + 1), rule)
    assert found.algorithm is rule.algorithm
    assert simulate(found, Instance(range(30)), 5).target == game.target
    found.save(path := tmp_path / "s.json")
    assert (
        byzsec("simulate --trials 5 --json", path, "--against", path).json["target"] == game.target
    )


def test_each_side_says_where_it_comes_from(byzsec):
    words = "solve -n 500 --reds 5 --target 7 --continuous"
    found, text = byzsec(words, "--json").json, byzsec(words).out
    assert found["methods"] == {"lower": "closed-form", "upper": "no-reds"}
    below, above = ContinuousGame(ENDLESS, 5, 7), ContinuousGame(500, 0, 7)
    assert found["proved_in"] == {"lower": below.to_json(), "upper": above.to_json()}
    assert found["upper"] == solve(above).upper
    assert byzsec(words).err.startswith("No method solves this game itself")
    assert "closed-form for the algorithm and no-reds for the adversary" in text
    assert f"Lower   borrowed from {below}\nUpper   borrowed from {above}\n" in text


def test_a_gap_is_reached_or_said_to_be_missed(byzsec):
    words = "solve -n 500 --reds 5 --target 7 --continuous --json --gap"
    wide, narrow = byzsec(words, 0.7), byzsec(words, 0.01)
    assert (wide.json["status"], wide.err) == ("gap_reached", "")
    assert narrow.json["status"] == "games_solved"
    assert "a gap of 0.01 was not reached" in narrow.err


def test_a_gap_does_not_lift_the_time_limit_of_neighbours(monkeypatch):
    deadlines = []
    monkeypatch.setattr(
        "byzsec.solvers.supervisor.Run.supervise", lambda _, end, tick: deadlines.append(end)
    )
    with pytest.warns(match="was not reached"):
        solve(ContinuousGame(50), gap=0.01)
    assert deadlines
    assert max(deadlines) < math.inf


def test_a_wide_gap_ends_the_work_on_a_neighbour():
    found = solve(ContinuousGame(ENDLESS, 40), gap=0.6)
    assert (found.status, found.upper_certificate.method) == ("gap_reached", "no-reds")


@pytest.mark.slow
def test_a_smaller_target_lends_its_rule_and_no_adversary_is_sought_for_it(monkeypatch):
    def sought(*arguments, **named):
        raise AssertionError("an adversary was sought")
        yield

    monkeypatch.setattr("byzsec.solvers.few_reds.job.proved_adversaries", sought)
    found = solve(ContinuousGame(12, 1, 6), gap=0.15)
    assert (found.method, found.algorithm.game.target, verify(found).valid) == ("few-reds", 5, True)


@pytest.mark.slow
def test_threshold_rules_serve_a_large_target():
    found = solve(ContinuousGame(300, 1, 12), time_limit=100)
    assert (found.method, found.algorithm.target, verify(found).valid) == ("thresholds", 10, True)
    assert found.lower > solve(found.game, method="closed-form").lower


@pytest.mark.parametrize(
    "game",
    [
        "-n 30 --reds 9 --target 1",
        "-n 12 --target 7",
        "-n 30 --reds 9 --target 1 --picks 2",
        "-n inf --reds 9 --target 9",
    ],
)
def test_every_command_takes_the_result(game, byzsec, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    first = byzsec(f"solve {game} --continuous --json -o s.npz").json
    again = byzsec(f"solve {game} --continuous --json -o s.npz --resume").json
    assert (again["lower"], again["upper"]) == (first["lower"], first["upper"])
    assert byzsec("verify s.npz --json").json["lower"] == first["lower"]
    for view, form in product(["rules", "table", "adversary"], ["", "--json", "--format csv"]):
        assert byzsec(f"show s.npz --as {view} {form}").out
    length = "-n 30" if first["game"]["n"] is None else ""
    score = byzsec(f"simulate s.npz --against s.npz {length} --trials 300 --seed 1 --json").json
    assert first["lower"] <= score["high"]
    assert score["low"] <= first["upper"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["s.npz"]


def test_it_is_compared_and_swept(byzsec, tmp_path):
    found = byzsec("compare -n 30 --reds 9 --target 1 --continuous --trials 50 --json").json
    assert found["algorithms"]["best-response"]["against"] == pytest.approx(0.1)
    assert any("short of optimal" in note for note in found["notes"])
    for skipped in 0, 3:
        words = "sweep -n 60,200,inf --reds 40 --target 7 --gap 0.01 --workers 0 --json -o"
        done = byzsec(words, tmp_path).json
        assert [row["status"] for row in done["games"]] == ["games_solved"] * 3
        assert done["skipped"] == skipped


def test_an_endless_stream_is_played_long_enough_for_its_reds(byzsec):
    found = byzsec("compare -n inf --reds 1200 --target 1 --trials 2 --json").json
    assert any("n = 2,404" in note for note in found["notes"])


@pytest.mark.parametrize("reds", [5, 40])
def test_known_distribution_is_not_told_a_staircase(reds, byzsec, tmp_path):
    solve(ContinuousGame(60, reds, 1), method="closed-form", output=tmp_path / "s.json")
    words = "simulate known-distribution --intervals 2 --trials 2 --workers 0 --against"
    assert "cannot be" in byzsec(words, tmp_path / "s.json").refusal


def test_a_long_stream_with_any_reds_has_a_short_file(tmp_path):
    solve(ContinuousGame(10**5, target=1), output=tmp_path / "s.json")
    assert (tmp_path / "s.json").stat().st_size < 1000
    assert load_solution(tmp_path / "s.json").exact == Fraction(1, 10**5)


@pytest.mark.parametrize(
    ("place", "change", "fault"),
    [
        (["algorithm"], {"among": 10}, "less than"),
        (["algorithm"], {"ranks": [10, 10]}, "less than"),
        (["algorithm"], {"among": 1}, "at least 2"),
        (["algorithm"], {"ranks": [11, 10]}, "the last rank"),
        (["algorithm"], {"start": 1}, "0 to 0.999"),
        (["algorithm"], {"start": "soon"}, "algorithm.start"),
        (["certificates", "adversary", "game"], {"reds": [8], "n": 9}, "more than"),
        (["certificates", "adversary", "game"], {"n": 20}, "one green"),
    ],
    ids=str,
)
def test_a_changed_file_is_not_valid(place, change, fault, tmp_path):
    part = content = json.loads((SAMPLES / "solution-v4-closed-form.json").read_text())
    for key in place:
        part = part[key]
    part.update(change)
    (tmp_path / "s.json").write_text(json.dumps(content))
    assert fault in str(verify(tmp_path / "s.json"))
