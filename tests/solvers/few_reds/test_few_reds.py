"""The few-reds method as users meet it."""

import json
import math
import shutil
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice
from pathlib import Path

import naive_labelled_rule as naive
import pytest

from byzsec.algorithms import Dynkin, as_algorithm
from byzsec.analysis import simulate
from byzsec.discretize import ContinuousGame
from byzsec.files.few_reds import read_rule
from byzsec.files.strategy_types import proved_anew
from byzsec.proof.few_reds import upper
from byzsec.proof.few_reds.lower import prove_lower
from byzsec.solvers import load_solution, solve, verify
from byzsec.solvers.few_reds import adversary_search as above
from byzsec.solvers.few_reds import job
from byzsec.solvers.few_reds import rule_search as below
from byzsec.support.errors import TooLargeError
from byzsec.support.workers import WorkerDiedError

SAMPLES = Path(__file__).parents[2] / "samples"
ENDLESS, TWELVE = (
    SAMPLES / "solution-v3-few-reds-endless.json",
    SAMPLES / "solution-v3-few-reds.npz",
)


by_labels = partial(solve, method="few-reds")


def claiming(saved, lower):
    """The solution as a file would have it that states this lower bound."""
    stated = replace(saved.lower_certificate, bound=Fraction(lower), is_checked=False)
    return replace(saved, lower_certificate=stated)


@pytest.fixture
def short_search(monkeypatch):
    """Only the first stage of the rule's search, and the first two adversaries."""
    monkeypatch.setattr(job, "available_cores", lambda: 1)
    whole, sizes = above.improving_adversaries, below.rule_sizes
    monkeypatch.setattr(below, "rule_sizes", lambda *given: sizes(*given)[:1])
    monkeypatch.setattr(above, "improving_adversaries", lambda *given: islice(whole(*given), 2))


@pytest.mark.parametrize(
    ("game", "low", "high"),
    [
        ((3, 1, 2), 0.7630597, 0.7630607),
        ((5, 2, 2), 0.5606, 0.5646),
        ((5, 1, 1), 0.3595, 0.3635),
        ((math.inf, 0, 1), 1 / math.e, 1 / math.e),
    ],
)
def test_it_encloses_what_other_methods_prove(short_search, tmp_path, game, low, high):
    found = solve(ContinuousGame(*game), method="few-reds", gap=0, output=tmp_path / "s.json")
    assert low - 0.12 < found.lower <= high
    assert low <= found.upper < high + 0.1
    verdict = verify(tmp_path / "s.json")
    assert (found.status, verdict.valid) == ("games_solved", True)
    assert verdict.lower == pytest.approx(found.lower, abs=1.1e-7)
    assert verdict.upper == pytest.approx(found.upper, abs=1e-10)
    claims = [proved_anew(each).bound for each in load_solution(tmp_path / "s.json").certificates]
    assert claims == pytest.approx((found.lower, found.upper), abs=1e-12)


@pytest.mark.slow
def test_with_two_cores_the_adversary_comes_from_a_worker(monkeypatch):
    saved = load_solution(TWELVE)
    monkeypatch.setattr(job, "available_cores", lambda: 2)
    monkeypatch.setattr(below, "rule_sizes", lambda *given: [])
    again = by_labels(saved.game, start=saved, gap=saved.loss + 1e-6)
    assert again.adversary == saved.adversary
    assert again.upper == pytest.approx(saved.upper, abs=1e-12)


def test_a_long_stream_borrows_both_sides_and_says_so(short_search, byzsec):
    out = byzsec("solve -n 1000000 --reds 1 --continuous").out
    assert "Lower   borrowed from an endless stream" in out
    assert "Upper   borrowed from n = " in out


def test_a_run_with_no_options_has_a_time_limit(byzsec, monkeypatch, tmp_path):
    monkeypatch.setattr(job.FewRedsJob, "default_seconds", 1e-3)
    monkeypatch.setattr(job.FewRedsJob, "work", lambda self, stop: stop.wait())
    done = byzsec("solve -n inf --reds 3 --json -o", tmp_path / "s.json")
    assert (done.json["status"], done.json["game"]["n"]) == ("time_limit", None)
    assert "--time-limit takes it further" in done.err
    assert byzsec("verify", tmp_path / "s.json").status == 0


def test_a_start_is_proved_anew_and_kept(short_search):
    saved = load_solution(ENDLESS)
    again = by_labels(saved.game, start=claiming(saved, 0.469), gap=saved.loss + 1e-9)
    assert saved.lower - 1e-4 <= again.lower < 0.468
    assert again.upper <= saved.upper + 1e-9


@pytest.mark.slow
def test_a_start_keeps_a_claim_that_needs_shorter_spans(short_search):
    saved = load_solution(ENDLESS)
    assert by_labels(saved.game, start=saved, gap=saved.loss + 1e-9).lower >= saved.lower


def test_a_resumed_run_that_is_cut_short_loses_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(job.FewRedsJob, "work", lambda self, stop: stop.wait())
    saved, path = load_solution(TWELVE), tmp_path / "s.json"
    saved.save(path)
    resumed = by_labels(saved.game, output=path, resume=True, time_limit=1e-6)
    assert max(resumed.loss, load_solution(path).loss) <= saved.loss


def test_a_false_claim_does_not_outlive_its_new_proof(short_search, monkeypatch, tmp_path):
    monkeypatch.setattr(above, "improving_adversaries", lambda *given: iter(()))
    monkeypatch.setattr("byzsec.solvers.loading._QUICK_SECONDS", 0)
    saved, path = load_solution(TWELVE), tmp_path / "s.json"
    claiming(saved, 0.5).save(path)
    by_labels(saved.game, output=path, resume=True, gap=0)
    assert load_solution(path).lower == pytest.approx(saved.lower, abs=1e-6)


def test_an_error_on_one_side_ends_the_run(monkeypatch):
    monkeypatch.setattr(job, "available_cores", lambda: 2)
    monkeypatch.setattr(
        "byzsec.support.workers.elsewhere", lambda make, check: (1 / 0 for _ in "x")
    )
    with pytest.raises(ZeroDivisionError):
        by_labels(ContinuousGame(math.inf, 3), gap=0)


def test_the_rule_outlives_the_other_sides_worker(short_search, monkeypatch):
    def dying(make, check):
        raise WorkerDiedError
        yield

    monkeypatch.setattr(job, "available_cores", lambda: 2)
    monkeypatch.setattr("byzsec.support.workers.elsewhere", dying)
    with pytest.warns(UserWarning, match="adversary has ended"):
        found = by_labels(ContinuousGame(12, 1))
    assert (found.lower > 0.5, found.upper) == (True, 1)


@pytest.mark.parametrize("python", ["", None, "no-such-python", shutil.which("false")])
@pytest.mark.filterwarnings("error::byzsec.support.errors.InputWarning")
def test_both_sides_are_searched_where_no_worker_can_start(python, monkeypatch):
    saved = load_solution(TWELVE)
    monkeypatch.setattr(job, "proved_rules", lambda *_: iter([(saved.algorithm, saved.lower)]))
    monkeypatch.setattr(above, "improving_adversaries", lambda *_: iter([saved.adversary]))
    monkeypatch.setattr(job, "available_cores", lambda: 2)
    monkeypatch.setattr("sys.executable", python)
    found = by_labels(saved.game, gap=0)
    assert (found.lower, found.upper) == pytest.approx((saved.lower, saved.upper), abs=1e-6)


@pytest.mark.parametrize(
    ("game", "labels", "clock"),
    [
        ((math.inf, 1, 5), (32, 32), {"knots": (0.5, 1), "parts": 5000}),
        ((math.inf, 4, 2), (4, 4, 4, 4), {"knots": (0.5, 1), "parts": 100}),
    ],
)
def test_a_rule_too_large_to_prove_is_refused(game, labels, clock):
    rule = naive.random_rule(1, *game[1:], labels, **clock)
    with pytest.raises(TooLargeError, match="too large to prove"):
        read_rule(rule.to_json(), ContinuousGame(*game))


@pytest.mark.parametrize("path", [ENDLESS, TWELVE])
def test_the_samples_still_prove_their_claims(path):
    assert verify(path).valid


@pytest.mark.parametrize(
    "name", ["endless-two", pytest.param("long-three", marks=pytest.mark.slow)]
)
def test_a_saved_claim_that_needs_shorter_spans_is_proved(name):
    path = SAMPLES / f"solution-v3-few-reds-{name}.npz"
    saved = load_solution(path)
    assert prove_lower(saved.algorithm, claimed=1e-9)[0] < saved.lower
    assert verify(path).valid


@pytest.mark.slow
def test_a_claim_that_cannot_be_proved_still_opens_and_plays(tmp_path):
    saved, path = load_solution(ENDLESS), tmp_path / "s.json"
    claiming(saved, 0.4623).save(path)
    verdict = verify(path)
    assert not verdict.valid
    assert saved.lower < verdict.lower < 0.4623
    assert f"is proved to win {float(verdict.lower)}" in str(verdict)
    rules = as_algorithm(load_solution(path)), as_algorithm(saved)
    played = [simulate(rule, saved.adversary._sampler(20), 200, seed=1).mean for rule in rules]
    assert played[0] == played[1] > 0.3


@pytest.mark.parametrize("path", [ENDLESS, TWELVE])
@pytest.mark.slow
def test_a_claim_holds_on_a_processor_that_rounds_differently(path, monkeypatch):
    saved = load_solution(path)
    _, claim = next(job.proved_adversaries(saved.game, saved.adversary))
    evaluated = proved_anew(saved.upper_certificate)
    moved = upper._moved
    monkeypatch.setattr(upper, "_moved", lambda *of: moved(*of) * (1 + 2**-48))
    assert upper.prove_upper(saved.adversary) <= min(claim, saved.upper, evaluated.bound)


@pytest.mark.slow
@pytest.mark.parametrize("rank", [1, 2, 3, 4, 9])
def test_no_red_at_a_real_time_beats_the_guarantee(rank):
    saved = load_solution(ENDLESS)
    for time in 0.01, 0.27, 0.52, 0.77:
        mean, error = naive.simulated(saved.algorithm, [(time, rank)], 40, 5000, seed=rank)
        assert mean > saved.lower - 3.5 * error


def test_no_algorithm_beats_the_adversary():
    saved = load_solution(TWELVE)
    own = simulate(as_algorithm(saved), saved.adversary, 4000, seed=1)
    assert saved.lower < own.high
    for other in Dynkin(), as_algorithm(load_solution(ENDLESS)):
        assert max(own.low, simulate(other, saved.adversary, 2000, seed=1).low) < saved.upper


def all_zero(table):
    return [all_zero(each) for each in table] if isinstance(table, list) else 0


@pytest.mark.parametrize(
    ("keys", "change", "status", "said"),
    [
        (["lower"], lambda old: old + 3e-4, 1, 'less than "lower"'),
        (["upper"], lambda old: old - 1e-5, 1, 'more than "upper"'),
        (["algorithm", "stops"], all_zero, 1, "proved to win 0,"),
        (["algorithm", "mean_labels"], all_zero, 1, 'less than "lower"'),
        (["algorithm", "parts"], lambda old: 1, 1, 'less than "lower"'),
        (["adversary", "table"], lambda old: old[::-1], 1, 'more than "upper"'),
        (["game", "n"], lambda old: 50, 1, "proved at a length"),
        (["game", "reds"], lambda old: [2], 1, "must be a table of"),
        (["algorithm", "stops", 3, 0, 0], lambda old: 1001, 1, "none is above 1000"),
        (["algorithm", "stops", 3, 0, 0], lambda old: -1, 1, "stops[3][0][0]: Expected `int` >= 0"),
        (["algorithm", "stops", 3, 0, 0], lambda old: 0.5, 1, "stops[3][0][0]: Expected `int`"),
        (["algorithm", "stops", 3], lambda old: old[1:], 1, "must be a table of"),
        (["algorithm", "mean_labels", 3, 1], lambda old: 1001, 1, "above the last label"),
        (["algorithm", "knots", 0], lambda old: 0, 1, "rise from above 0"),
        (["algorithm", "knots", 0], lambda old: 1e-200, 2, "first knot must be at least"),
        (["algorithm", "knots", -1], lambda old: 0.999, 1, "rise from above 0"),
        (["algorithm", "labels"], lambda old: [0], 1, "labels[0]: Expected `int` >= 1"),
        (["algorithm", "parts"], lambda old: True, 1, "parts: Expected `int"),
        (["algorithm", "parts"], lambda old: 10**6, 2, "parts in all"),
        (["algorithm", "labels"], lambda old: [99, 99], 2, "at most 1,024 memories"),
        (
            ["algorithm"],
            lambda old: {"labels": [], "stops": [], "mean_labels": []},
            1,
            'needs "knots"',
        ),
    ],
)
def test_a_corrupted_file_is_rejected(byzsec, tmp_path, keys, change, status, said):
    whole = part = json.loads(ENDLESS.read_text())
    for key in keys[:-1]:
        part = part[key]
    part[keys[-1]] = change(part[keys[-1]])
    (tmp_path / "s.json").write_text(json.dumps(whole))
    done = byzsec("verify", tmp_path / "s.json")
    assert done.status == status
    assert said in done.out + done.err


@pytest.mark.slow
@pytest.mark.parametrize(("path", "clock"), [(ENDLESS, "time"), (TWELVE, "arrival,ticks")])
def test_it_is_shown(byzsec, tmp_path, path, clock):
    assert (
        f"best so far: take it with a chance that reaches 10% at {clock.split(',')[0]} "
        in byzsec("show --plot", tmp_path / "p.svg", path).out
    )
    assert "second-best so far" in (tmp_path / "p.svg").read_text()
    header, *rows = byzsec("show --as table --format csv", path).out.splitlines()
    assert header == f"{clock},rank,label 1,label 2,chance,mean label"
    assert float(rows[-1].split(",")[-2]) == load_solution(path).algorithm.stops[-1, -1, -1] / 1000
    assert "third-best" in byzsec("show --as adversary", path).out
    assert "infinitely many policies" in byzsec("show --as mixture", path).refusal
    for flags in "--as diagram", "--as table --history 0:1":
        assert flags.split()[-2] in byzsec(f"show {flags}", path).refusal


@pytest.mark.slow
def test_the_other_commands_take_it_or_say_why_not(byzsec, tmp_path):
    (tmp_path / "a.csv").write_text("time,value\n0.05,5\n0.1,4\n0.6,6\n0.7,9\n")
    assert byzsec("play --json --seed 1", ENDLESS, tmp_path / "a.csv").json["selected"] == [3]
    assert byzsec("simulate --trials 500 --seed 1 --workers 0 --json", TWELVE).json["high"] > 0.4
    assert byzsec("attack -n 6 --search-trials 300 --trials 300 --json", ENDLESS).json["reds"] <= 1
    scores = byzsec("compare --trials 50 --seed 1 --json", TWELVE).json["algorithms"]
    assert scores["optimal"]["worst_case"] == load_solution(TWELVE).lower
    assert '"ranks"' in byzsec("simplify --remember ranks", TWELVE).refusal


def test_it_is_swept(short_search, byzsec, tmp_path):
    for skipped in 0, 2:
        done = byzsec("sweep -n 12,inf --reds 1 --workers 0 --json -o", tmp_path).json
        assert (len(done["games"]), done["skipped"]) == (2, skipped)


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("-n inf --reds 1 --exact", "interval"),
        ("-n inf --reds 9 --method few-reds", "takes only"),
        ("-n inf --reds 1 --method shifted-grid", "no grid of cells"),
        ("-n 20 --reds 1 --method few-reds", "only continuous time"),
        ("-n 20 --reds 1 --continuous --method few-reds --cells 3", "shifted-grid"),
        (f"-n 13 --reds 2 --target 3 --continuous --start {TWELVE}", "another game"),
    ],
)
def test_refusals(byzsec, flags, said):
    assert said in byzsec(f"solve {flags}").refusal
