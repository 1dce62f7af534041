import csv
import importlib
import json
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

from byzsec.analysis import sweep
from byzsec.solvers import verify

sweep_module = importlib.import_module("byzsec.analysis.sweep")


def summary(folder):
    with (folder / "summary.csv").open(newline="") as file:
        return {(int(row["n"]), int(row["slots"])): row for row in csv.DictReader(file)}


def test_the_command_solves_what_it_can_and_records_the_rest(byzsec, tmp_path):
    assert (
        len(byzsec("sweep -n 1,3,12 --slots 4,8 --exact --json -o", tmp_path / "out").json["games"])
        == 6
    )
    rows = summary(tmp_path / "out")
    assert (rows[3, 4]["exact"], rows[3, 8]["exact"]) == ("33/116", "7245/14489")
    assert (rows[1, 4]["status"], rows[12, 8]["status"]) == ("failed", "too_large")
    assert "would fit" in rows[12, 8]["message"]
    assert verify(tmp_path / "out" / rows[3, 8]["file"]).valid


def test_a_second_run_skips_what_is_finished_and_keeps_other_rows(tmp_path):
    def die_after_two(done, total):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(tmp_path, [3], [3, 4, 5, 6], workers=0, progress=die_after_two)
    before = {path: path.read_bytes() for path in tmp_path.glob("*.json")}
    assert len(before) == len(summary(tmp_path)) == 2
    assert sweep(tmp_path, [3], [4, 5, 6], workers=0).skipped == 1
    assert list(summary(tmp_path)) == [(3, 3), (3, 4), (3, 5), (3, 6)]
    assert all(path.read_bytes() == content for path, content in before.items())
    assert sweep(tmp_path, [3], [4], exact=True, workers=0).rows[0]["exact"] == "33/116"


def test_files_that_are_not_ours_are_set_aside_and_not_lost(tmp_path):
    name = sweep(tmp_path, [3], [4], workers=0).rows[0]["file"]
    for file in (name, "summary.csv"):
        (tmp_path / file).write_text("notes")
    assert sweep(tmp_path, [3], [4], workers=0).skipped == 0
    assert [path.read_text() for path in tmp_path.glob("*.old1")] == ["notes"] * 2


def test_a_game_that_crashes_does_not_stop_the_others_and_is_tried_again(tmp_path, monkeypatch):
    real = sweep_module.solve
    with monkeypatch.context() as patch:
        patch.setattr(
            sweep_module, "solve", lambda game, **k: real(game, **k) if game.slots > 3 else 1 / 0
        )
        rows = sweep(tmp_path, [3], [3, 4], workers=0).rows
    assert [row["status"] for row in rows] == ["failed", "optimal"]
    sweep(tmp_path, [3], [3, 4], workers=0)
    assert (summary(tmp_path)[3, 3]["status"], summary(tmp_path)[3, 3]["message"]) == (
        "optimal",
        "",
    )


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_local_results(tmp_path):
    distributed = pytest.importorskip("distributed")
    dask, contact = [sys.executable, "-m", "dask"], tmp_path / "scheduler.json"
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(*words):
            process = subprocess.Popen(
                [*dask, *words, *loopback], stderr=subprocess.DEVNULL, cwd=tmp_path
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", "0", "--scheduler-file", contact)
        while scheduler.poll() is None and not (
            contact.exists() and contact.read_text().endswith("}")
        ):
            time.sleep(0.1)
        address = json.loads(contact.read_text())["address"]
        workers = [start("worker", address, "--no-nanny", "--nthreads", "1") for _ in range(2)]
        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=60)

        def kill_one(done, total):
            if done == 1:
                workers[0].kill()

        games = [3, 4], range(5, 13)
        remote = sweep(
            tmp_path / "remote", *games, exact=True, scheduler=address, progress=kill_one
        )
        assert (workers[0].wait(60), workers[1].poll()) == (-9, None)
    local = sweep(tmp_path / "local", *games, exact=True, workers=0)
    assert len(remote.solutions) == 16
    for there, here in zip(remote.rows, local.rows, strict=True):
        assert {**there, "seconds": 0} == {**here, "seconds": 0}
