import csv
import io
import shutil
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
from processes import command, posix_only, wait_until

from byzsec.analysis import sweep, sweep_folder
from byzsec.discretize import FiniteGame
from byzsec.game import TooLargeError
from byzsec.solvers import load_solution, verify

RELEASED = Path(__file__).parents[1] / "samples" / "sweep-release"


def summary(folder):
    return (folder / "summary.csv").read_text().splitlines()


def test_continuous_games_join_a_released_folder_and_resume(byzsec, tmp_path):
    shutil.copytree(RELEASED, tmp_path, dirs_exist_ok=True)
    assert sweep(tmp_path, 3, [3, 4], exact=True, workers=0).skipped == 2
    words = "sweep -n 3,4,40 --continuous --cells 1 --workers 0"
    rows = byzsec(words, "--json", "-o", tmp_path, "--plot", tmp_path / "v.png").json["games"]
    assert [rows[0]["lower"], rows[1]["upper"]] == pytest.approx([0.7586206897, 0.65], abs=1e-8)
    assert [row["status"] for row in rows] == ["games_solved", "games_solved", "too_large"]
    assert verify(tmp_path / rows[1]["file"]).valid
    assert (tmp_path / "v.png").exists()
    assert summary(tmp_path)[0] == summary(RELEASED)[0]
    assert set(summary(RELEASED)) < set(summary(tmp_path))
    assert byzsec(words, "--json", "-o", tmp_path).json["skipped"] == 2
    table = list(csv.DictReader(io.StringIO(byzsec(words, "--format", "csv", "-o", tmp_path).out)))
    assert float(table[0]["lower"]) < rows[0]["lower"] < rows[0]["upper"] < float(table[0]["upper"])


def test_a_narrower_gap_goes_on_from_the_saved_game(tmp_path):
    def run(gap):
        return sweep(tmp_path, 3, continuous=True, method="shifted-grid", gap=gap, workers=0)

    wide, again, narrow = run(0.05), run(0.06), run(0.01)
    assert (wide.skipped, again.skipped, narrow.skipped) == (0, 1, 0)
    assert narrow.rows[0]["upper"] - narrow.rows[0]["lower"] <= 0.01
    assert len(summary(tmp_path)) == 2


@pytest.mark.parametrize(
    "words",
    ["--continuous --slots 4", "--continuous --ties lose", "--continuous --exact", "--cells 2"],
)
def test_options_of_the_other_kind_of_game_are_refused(words, byzsec, tmp_path):
    assert "continuous" in byzsec(f"sweep -n 3 {words} -o", tmp_path / "out").refusal
    assert not (tmp_path / "out").exists()


def test_a_game_too_large_for_json_is_saved_as_an_archive(tmp_path, monkeypatch):
    def refuse(path, game):
        raise TooLargeError("too large for JSON")

    sweep(tmp_path, 3, 4, workers=0)
    monkeypatch.setattr(sweep_folder, "check_format", refuse)
    name = sweep(tmp_path, 3, 4, exact=True, workers=0).rows[0]["file"]
    assert name.endswith(".npz")
    assert verify(tmp_path / name).exact is not None
    assert len(summary(tmp_path)) == 2
    monkeypatch.undo()
    again = sweep(tmp_path, 3, 4, exact=True, workers=0)
    assert (again.skipped, again.rows[0]["file"]) == (1, name)


@posix_only
def test_sweeps_at_once_keep_each_others_rows(tmp_path):
    def record(n):
        ledger = sweep_folder.Ledger(tmp_path)
        for slots in range(15):
            ledger.record_failure(sweep_folder.blank_row(n, slots, "lose", None, 2), ValueError())
            ledger.write()

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(record, range(4)))
    assert len(summary(tmp_path)) == 1 + 4 * 15
    assert [each.name for each in tmp_path.iterdir()] == ["summary.csv"]


def test_a_sweep_does_not_put_back_a_row_that_another_has_improved(tmp_path):
    def other_sweep(done, total):
        if done == 1:
            sweep(tmp_path, 3, 3, exact=True, workers=0)

    sweep(tmp_path, 3, [3, 4], workers=0, progress=other_sweep)
    assert [bool(row["exact"]) for row in csv.DictReader(summary(tmp_path))] == [True, False]


@pytest.mark.slow
@posix_only
@pytest.mark.parametrize("workers", [0, 1])
def test_sigterm_keeps_the_running_game(workers, hold, tmp_path):
    words = command(f"sweep -n 4 --slots 8 --method sequence-form --workers {workers} -o", tmp_path)
    environment, _ = hold("highspy.Highs.run")
    with subprocess.Popen(words, env=environment, stderr=subprocess.PIPE, text=True) as job:
        try:
            (path,) = wait_until(lambda: list(tmp_path.glob("*.json")))
            checkpoint = load_solution(path)
            children = psutil.Process(job.pid).children()
            job.send_signal(signal.SIGTERM)
            assert (job.wait(60), job.stderr.read()) == (143, "")
        finally:
            job.kill()
    saved = load_solution(path)
    assert (saved.game, saved.status) == (FiniteGame(4, 8), "interrupted")
    assert saved.seconds > checkpoint.seconds
    assert f"interrupted,{saved.value}," in summary(tmp_path)[1]
    assert {each.name for each in tmp_path.iterdir()} == {path.name, "summary.csv"}
    assert not any(child.is_running() for child in children)
