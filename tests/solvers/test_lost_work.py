"""No run loses work: its own rounds, a better file, or its result when a write fails."""

import json
import os
from dataclasses import replace
from types import SimpleNamespace

import pytest

from byzsec.discretize import ContinuousGame, FiniteGame
from byzsec.discretize.finite.ties import game_payoff
from byzsec.game import InputError
from byzsec.solvers import Progress, load_solution, output_file, solve, verify
from byzsec.solvers.output_file import OutputFile
from byzsec.solvers.primal_dual import stage
from byzsec.solvers.solution.bracket import Bracket, Stopped, cold_start
from byzsec.solvers.solution.kind import Job
from byzsec.solvers.solve import carry_out
from byzsec.support.errors import InputWarning

GAME = FiniteGame(3, 6)
SOLVE = "solve -n 3 --slots 6"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "s.json"


def bounds(solution):
    return solution.lower, solution.upper


def cut_short(solution, **changes):
    return replace(solution, status="time_limit", **changes)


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
    ended, estimate = proofs[-1]
    assert 100 - proof_seconds - 1 <= ended <= 100
    assert bounds(bracket.best) == pytest.approx(estimate, abs=0.1 * bracket.gap)


class SlowJob(Job):
    """It has a solution from the start, and ends after some ticks of the supervisor."""

    def __init__(self, found, ticks):
        self.found, self.ticks = found, ticks

    def work(self, stop):
        while self.ticks > 0 and not stop.wait(0.01):
            pass

    def bounds(self):
        self.ticks -= 1
        return bounds(self.found)

    def estimated_bounds(self):
        return self.found.lower + 0.25, 1.0

    def solution(self, ended_by, seconds):
        return replace(self.found, status=ended_by or "gap_reached")


def test_progress_has_the_estimate_apart_from_the_bounds(byzsec, monkeypatch, capsys):
    from byzsec.cli.output import live_bounds

    reports = []
    carry_out(SlowJob(replace(solve(GAME), lower=0, upper=1), 1), 1e99, None, reports.append)
    assert (*bounds(reports[0]), reports[0].estimated_gap) == (0, 1, 0.75)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    with live_bounds() as show:
        show(Progress(0.25, 0.75, 3, 0.125))
    assert "gap 5.0e-01, estimated 1.2e-01" in capsys.readouterr().err


@pytest.mark.parametrize("words", [f"{SOLVE} --exact", "solve -n 3 --continuous --cells 3"])
def test_a_run_that_is_cut_short_leaves_a_better_file(words, byzsec, path, monkeypatch):
    assert byzsec(f"{words} -o", path).status == 0
    before = path.read_bytes()
    monkeypatch.setattr("byzsec.solvers.supervisor.Run.supervise", lambda *_: "time_limit")
    again = byzsec(f"{words} --time-limit 0.01 --json -o", path)
    assert again.json["lower"] == 0
    assert "keeps what is better" in again.err
    assert path.read_bytes() == before


@pytest.mark.parametrize("size_checked", [0, 10**6])
@pytest.mark.parametrize("is_checkpoint", [True, False])
@pytest.mark.parametrize("game", [GAME, ContinuousGame(3)], ids=str)
@pytest.mark.filterwarnings("ignore::byzsec.support.errors.InputWarning")
def test_the_file_gets_the_better_side_of_each(
    game, is_checkpoint, size_checked, path, monkeypatch
):
    monkeypatch.setattr(output_file, "_QUICK_TO_VERIFY", size_checked)
    if game == GAME:
        good, poor = solve(game, exact=True), solve(game, method="large-game", gap=0.2)
    else:
        good, poor = solve(game, cells=3), solve(game, cells=1)
    good_below = cut_short(poor, algorithm=good.algorithm, lower=good.lower)
    good_above = cut_short(good, algorithm=poor.algorithm, lower=poor.lower, exact=None)
    for held, found in (good_below, good_above), (good_above, good_below):
        held.save(path)
        file = OutputFile(path)
        file.checkpoint(lambda found=found: found) if is_checkpoint else file.finish(found)
        assert bounds(load_solution(path)) == bounds(good)
        assert verify(path).valid


@pytest.mark.parametrize("held", ["false", "another game", "no solution"])
def test_other_files_are_not_kept(held, path):
    poor = cut_short(solve(GAME, method="large-game", gap=0.2))
    if held == "false":
        replace(poor, lower=poor.value).save(path)
    elif held == "another game":
        solve(FiniteGame(3, 6, reds=1), output=path)
    else:
        path.write_text("{")
    OutputFile(path).finish(poor)
    assert load_solution(path).to_json() == poor.to_json()


def test_a_finished_run_replaces_the_file_unless_it_resumes(path):
    exact = solve(GAME, exact=True, output=path)
    solve(GAME, output=path, resume=True)
    assert load_solution(path).exact == exact.exact
    rough = solve(GAME, method="large-game", gap=0.2, output=path)
    assert bounds(load_solution(path)) == bounds(rough) != bounds(exact)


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


def test_a_failed_checkpoint_is_tried_again(path, monkeypatch):
    monkeypatch.setitem(carry_out.__globals__, "_CHECKPOINT_SECONDS", 0.0)
    monkeypatch.setitem(carry_out.__globals__, "_CHECKPOINT_SHARE", 1e9)
    tries = []
    failing_replace(monkeypatch, lambda target: tries.append(target) or len(tries) == 1)
    with pytest.warns(InputWarning, match="a checkpoint failed"):
        found = carry_out(SlowJob(solve(GAME), 4), 1e99, OutputFile(path), None)
    assert (len(tries), found.status) == (3, "gap_reached")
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
