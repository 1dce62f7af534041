"""Time limits, Ctrl-C, checkpoints and starts. How quickly they act is measured in benchmarks/."""

import json
import signal
import subprocess
import sys
import threading

import highspy
import pytest
from processes import wait_until

from byzsec.discretize import FiniteGame
from byzsec.game import InputError
from byzsec.solvers import load_solution, solve, verify
from byzsec.solvers.bracket import Bracket

VALUE = 0.4225256521
GAME = FiniteGame(4, 16)


def interrupt_when(condition):
    def progress(report):
        if condition(report):
            raise KeyboardInterrupt

    return progress


@pytest.mark.parametrize("status", ["time_limit", "interrupted"])
def test_a_run_that_is_ended_inside_highs_gives_a_valid_bracket(status, tmp_path, monkeypatch):
    path, run, endings = tmp_path / "s.json", highspy.Highs.run, []
    entered, returned = threading.Event(), threading.Event()

    def run_too_late(solver):
        entered.set()
        returned.wait()
        outcome = run(solver)
        endings.append(solver.getModelStatus().name)
        return outcome

    monkeypatch.setattr(highspy.Highs, "run", run_too_late)
    how = {
        "time_limit": {"time_limit": 0.5},
        "interrupted": {"progress": interrupt_when(lambda report: entered.is_set())},
    }
    try:
        solution = solve(GAME, method="sequence-form", output=path, **how[status])
    finally:
        returned.set()
    assert solution.status == status
    assert verify(path).valid
    for thread in threading.enumerate():
        if thread.name == "byzsec-solver":
            thread.join(60)
            assert not thread.is_alive()
    assert set(endings) == ({"kInterrupt"} if entered.is_set() else set())


def test_interrupt_returns_the_best_bracket_and_a_start_resumes_it(tmp_path, monkeypatch):
    path, reports, offer = tmp_path / "s.json", [], Bracket.offer_stops

    def offer_and_stall(bracket, *strategies):
        wins = offer(bracket, *strategies)
        if bracket.gap < 0.02:
            bracket.stop.wait()
        return wins

    monkeypatch.setattr(Bracket, "offer_stops", offer_and_stall)
    game = FiniteGame(4, 40)
    stop = interrupt_when(
        lambda report: reports.append(report) or report.upper - report.lower < 0.02
    )
    stopped = solve(game, output=path, progress=stop)
    assert stopped.status == "interrupted"
    assert reports[-1].lower <= stopped.lower <= stopped.upper <= reports[-1].upper
    assert [r.lower for r in reports] == sorted(r.lower for r in reports)
    # Even a run that is over at once keeps what the file had.
    resumed = solve(game, start=path, output=path, time_limit=1e-6)
    assert resumed.lower >= stopped.lower - 1e-12
    assert resumed.upper <= stopped.upper + 1e-12


@pytest.mark.parametrize("other", [FiniteGame(4, 6), FiniteGame(4, 3, "random")], ids=str)
def test_a_start_from_another_grid_leads_to_the_value(other):
    solution = solve(GAME, method="large-game", start=solve(other, exact=True), gap=1e-3)
    assert solution.lower <= VALUE <= solution.upper <= solution.lower + 1e-3


def test_the_bounds_of_a_start_are_not_trusted(tmp_path):
    path = tmp_path / "s.json"
    solve(GAME, method="large-game", gap=0.1, output=path)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"lower": 0.9, "upper": 0.9}))
    with pytest.warns(UserWarning, match="do not prove"):
        assert solve(GAME, method="large-game", gap=0.1, start=path).lower <= VALUE


def test_a_start_for_another_n_is_refused():
    with pytest.raises(InputError, match="another game"):
        solve(GAME, start=solve(FiniteGame(3, 4)))


@pytest.mark.slow
@pytest.mark.parametrize(("sent", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_signalled_command_leaves_a_valid_file(sent, status, hold, tmp_path):
    path = tmp_path / "s.json"
    code = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from byzsec.cli import main; main()"
    )
    words = ["solve", "-n", "4", "--slots", "8", "--method", "sequence-form", "--json"]
    command = [sys.executable, "-c", code, *words, "-o", path]
    environment, _ = hold("highspy.Highs.run")
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, env=environment, **streams) as run:
        try:
            wait_until(path.exists)
            run.send_signal(sent)
            out, err = run.communicate(timeout=60)
        finally:
            run.kill()
    assert (run.returncode, err) == (status, b"")
    assert load_solution(path).status == "interrupted"
    assert verify(path).valid
    if sent == signal.SIGINT:
        assert json.loads(out)["lower"] == load_solution(path).lower > 0
