"""No run loses work: its own rounds, a better file, or its result when a write fails."""

import json
import os
import sys
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import pytest
from false_claims import edit

from byzsec.discretize import ContinuousGame, FiniteGame
from byzsec.discretize.finite.ties import game_payoff
from byzsec.game import InputError
from byzsec.solvers import Progress, load_solution, loading, methods, solve, verify
from byzsec.solvers.bracket import Bracket, cold_start
from byzsec.solvers.job import Job
from byzsec.solvers.output_file import OutputFile
from byzsec.solvers.primal_dual import stage
from byzsec.solvers.supervisor import Stopped
from byzsec.support.errors import InputWarning

GAME = FiniteGame(3, 6)
SOLVE = "solve -n 3 --slots 6"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "s.json"


def bounds(solution):
    return solution.lower, solution.upper


def cut_short(below, above=None):
    """The algorithm of one solution with the adversary of another."""
    return replace(below, upper_certificate=(above or below).upper_certificate, status="time_limit")


@pytest.fixture
def no_time(monkeypatch):
    """Call it, and from then on every run is cut short before its work begins."""
    supervise = "byzsec.solvers.supervisor.Run.supervise"
    return lambda: monkeypatch.setattr(supervise, lambda *_: "time_limit")


@pytest.mark.parametrize("proof_seconds", [5, 12, 20])
def test_the_last_proof_ends_just_before_the_deadline(proof_seconds, monkeypatch):
    """On this clock a round takes a second, so a proof in its usual turn would come too late."""
    bracket, clock, proofs = Bracket(game_payoff(FiniteGame(4, 8))), SimpleNamespace(now=0), []
    bracket.stop.deadline = 100

    def taking(seconds, work, ends):
        def timed(*arguments):
            clock.now += seconds
            if clock.now > 100:
                raise Stopped
            ends.append((clock.now, bracket.estimate))
            return work(*arguments)

        return timed

    monkeypatch.setattr(stage, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(stage.PrimalDual, "step", taking(1, stage.PrimalDual.step, []))
    monkeypatch.setattr(bracket, "offer_stops", taking(proof_seconds, bracket.offer_stops, proofs))
    with pytest.raises(Stopped):
        stage.PrimalDualStage(bracket, cold_start(bracket)).narrow(0)
    assert 100 - proof_seconds - 1 <= proofs[-1][0] <= 100
    lowers, uppers = zip(*(estimate for _, estimate in proofs), strict=True)
    assert bounds(bracket.best) == pytest.approx((max(lowers), min(uppers)), abs=0.1 * bracket.gap)


@pytest.fixture
def slow_method(monkeypatch):
    """`auto` gets a job that has these certificates from the start, and ends after some ticks."""

    def install(certificates, ticks):
        class SlowJob(Job):
            gap, memory, left = 0.0, 1, ticks

            def work(self, stop):
                while self.left > 0 and not stop.wait(0.01):
                    pass

            def bounds(self):
                return tuple(float(each.bound) for each in certificates)

            def estimated_bounds(self):
                self.left -= 1
                return self.bounds()[0] + 0.25, 1.0

            def certificates(self):
                return certificates

        row = methods.Method("slow", "", lambda game: True, lambda game: (0, 0), SlowJob)
        monkeypatch.setattr(methods, "METHODS", [row])

    return install


def test_progress_has_the_estimate_apart_from_the_bounds(slow_method, monkeypatch, capsys):
    from byzsec.cli.output import live_bounds

    (lower, upper), reports = solve(GAME).certificates, []
    slow_method((replace(lower, bound=Fraction(0)), replace(upper, bound=Fraction(1))), 1)
    solve(GAME, progress=reports.append)
    assert (*bounds(reports[0]), reports[0].estimated_gap) == (0, 1, 0.75)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    with live_bounds() as show:
        show(Progress(0.25, 0.75, 3, 0.125))
    assert "gap 5.0e-01, estimated 1.2e-01" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "then"),
    [
        (f"{SOLVE} --exact", "--method large-game"),
        ("solve -n 3 --continuous --gap 0.01", ""),
        ("solve -n 3 --continuous --gap 0.01", "--method few-reds"),
        ("solve -n 3 --slots 6 --reds 0", "--method sequence-form"),
    ],
)
def test_a_run_that_is_cut_short_leaves_a_better_file(words, then, byzsec, path, no_time):
    first = byzsec(f"{words} --json -o", path).json
    before = path.read_bytes()
    no_time()
    again = byzsec(f"{words} {then} --time-limit 0.01 --json -o", path)
    assert again.json["lower"] == 0
    assert "keeps what was better" in again.err
    resumed = byzsec(f"{words} {then} --gap 0 --time-limit 0.01 --resume --json -o", path)
    assert [resumed.json[key] for key in ("lower", "upper", "exact")] == [
        first[key] for key in ("lower", "upper", "exact")
    ]
    assert (resumed.err, os.listdir(path.parent)) == ("", [path.name])
    assert json.loads(path.read_bytes())["algorithm"] == json.loads(before)["algorithm"]


def test_a_sweep_that_is_cut_short_by_another_method_keeps_its_bounds(byzsec, tmp_path, no_time):
    words = "sweep -n 3 --continuous --workers 0 --json"
    (first,) = byzsec(f"{words} --gap 0.01 -o", tmp_path).json["games"]
    no_time()
    (again,) = byzsec(f"{words} --gap 1e-4 --method few-reds -o", tmp_path).json["games"]
    held = load_solution(tmp_path / first["file"])
    assert (again["lower"], again["upper"]) == bounds(held) == (first["lower"], first["upper"])


@pytest.mark.parametrize("quick", [0, 100])
@pytest.mark.parametrize("is_checkpoint", [True, False])
@pytest.mark.parametrize("game", [GAME, ContinuousGame(3)], ids=str)
@pytest.mark.filterwarnings("ignore::byzsec.support.errors.InputWarning")
def test_the_file_gets_the_better_side_of_each(game, is_checkpoint, quick, path, monkeypatch):
    monkeypatch.setattr(loading, "_QUICK_SECONDS", quick)
    if game == GAME:
        good, poor = solve(game, exact=True), solve(game, method="large-game", gap=0.2)
    else:
        good, poor = solve(game, cells=3), solve(game, method="few-reds", gap=0.3)
    good_below, good_above = cut_short(good, poor), cut_short(poor, good)
    for held, found in (good_below, good_above), (good_above, good_below):
        held.save(path)
        file = OutputFile(path)
        file.checkpoint(lambda found=found: found) if is_checkpoint else file.finish(found)
        assert bounds(load_solution(path)) == bounds(good)
        assert verify(path).valid
    assert os.listdir(path.parent) == [path.name]


@pytest.mark.filterwarnings("ignore:.*do not prove")
def test_a_false_claim_is_not_kept(path):
    poor = cut_short(solve(GAME, method="large-game", gap=0.2))
    poor.save(path)
    edit(path, lower=poor.value)
    OutputFile(path).finish(poor)
    assert verify(path).valid


@pytest.mark.parametrize(
    ("first", "then"),
    [
        ("solve -n 3 --slots 5", SOLVE),
        ("solve -n 3 --slots 5", f"{SOLVE} --resume"),
        (SOLVE, f"{SOLVE} --method large-game --gap 0.2"),
        (f"{SOLVE} --exact", SOLVE),
        (SOLVE, "simplify s.json --knots 2"),
        ("simplify source.json --knots 2", SOLVE),
        (SOLVE, "thresholds --reds 0 --grid 4"),
        ("thresholds --reds 0 --grid 4", "solve -n inf --reds 0 --gap 0.1"),
        (None, SOLVE),
    ],
)
def test_an_old_file_that_is_not_outdone_is_moved_aside(first, then, byzsec, path, monkeypatch):
    monkeypatch.chdir(path.parent)
    solve(GAME, output="source.json")
    byzsec(f"{first} -o s.json") if first else path.write_text("my notes")
    before = path.read_bytes()
    outcome = byzsec(f"{then} --json -o s.json")
    assert (outcome.err.count("\n"), outcome.err.endswith("s.json.old1\n")) == (1, True)
    assert path.with_name("s.json.old1").read_bytes() == before
    assert load_solution(path).lower == pytest.approx(outcome.json["lower"], abs=1e-15)


def test_an_old_file_that_is_outdone_is_replaced(byzsec, path):
    path.touch()
    for words in "--method large-game --gap 0.2", "", "", "--exact", "--exact", "--resume":
        outcome = byzsec(f"{SOLVE} {words} --json -o", path)
        assert (outcome.err, os.listdir(path.parent)) == ("", [path.name])
    assert load_solution(path).exact == Fraction(outcome.json["exact"])


@pytest.mark.filterwarnings("ignore:.*does not outdo")
def test_another_run_that_writes_meanwhile_loses_nothing(path):
    poor, good = cut_short(solve(GAME, method="large-game", gap=0.2)), solve(GAME, exact=True)
    file = OutputFile(path)
    file.checkpoint(lambda: poor)
    good.save(path)
    file.checkpoint(lambda: poor)
    assert load_solution(path).exact == good.exact
    file.finish(replace(poor, status="gap_reached"))
    assert load_solution(path.with_name("s.json.old1")).exact == good.exact


def test_resume_starts_from_the_file_if_it_is_there(byzsec, path):
    words = f"{SOLVE} --method large-game --resume --json"
    first = byzsec(f"{words} --gap 1e-3 -o", path).json
    second = byzsec(f"{words} --gap 0.5 -o", path).json
    assert second["lower"] == pytest.approx(first["lower"], abs=1e-12)
    assert "needs -o FILE" in byzsec(words).refusal
    assert "another game" in byzsec("solve -n 4 --slots 4 --resume -o", path).refusal


def failing_replace(monkeypatch, fails):
    real = os.replace

    def replace_unless(source, target):
        if fails(target):
            raise PermissionError(13, "Permission denied")
        real(source, target)

    monkeypatch.setattr(os, "replace", replace_unless)


def test_a_failed_checkpoint_is_tried_again(path, monkeypatch, slow_method):
    monkeypatch.setattr(sys.modules["byzsec.solvers.solve"], "_CHECKPOINT_SECONDS", 0.0)
    monkeypatch.setattr(sys.modules["byzsec.solvers.solve"], "_CHECKPOINT_SHARE", 1e9)
    slow_method(solve(GAME, method="large-game", gap=0.2).certificates, 4)
    tries = []
    failing_replace(monkeypatch, lambda target: tries.append(target) or len(tries) == 1)
    with pytest.warns(InputWarning, match="a checkpoint failed"):
        found = solve(GAME, output=path, progress=lambda progress: None)
    assert (len(tries), found.status) == (3, "games_solved")
    assert verify(path).valid


def test_a_result_that_cannot_be_saved_is_printed_and_rescued(byzsec, path, monkeypatch):
    failing_replace(monkeypatch, lambda target: os.path.basename(target) == path.name)
    outcome = byzsec(f"{SOLVE} --json -o", path)
    assert (outcome.status, json.loads(outcome.out)["status"]) == (2, "optimal")
    assert "s.rescued1.json" in outcome.err
    assert verify(path.with_name("s.rescued1.json")).valid
    with pytest.raises(InputError, match=r"s\.rescued2\.json"):
        solve(GAME, output=path)


@pytest.mark.parametrize(
    "words",
    [
        "thresholds --reds 0 --grid 4 -o out.json",
        "simplify s.json --knots 2 -o out.json",
        "compare s.json --plot out.png",
        "tradeoff -n 3 --slots 4 --points 2 --plot out.png",
        "simulate s.json --trials 10 --plot out.png",
    ],
)
def test_any_result_is_printed_though_its_file_fails(words, byzsec, path, monkeypatch):
    solve(GAME, output=path)
    monkeypatch.chdir(path.parent)
    failing_replace(monkeypatch, lambda target: True)
    outcome = byzsec(f"{words} --json")
    assert (outcome.status, "cannot write out." in outcome.err) == (2, True)
    assert json.loads(outcome.out)
