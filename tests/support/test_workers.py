import os
import subprocess
import sys
import threading
import time

import psutil
import pytest
from fragile_tasks import die_unless_marked
from processes import finished, wait_until

from byzsec.algorithms import Dynkin
from byzsec.analysis import Attack, simulate
from byzsec.support.errors import InputError, InputWarning
from byzsec.support.workers.tasks import WorkerDiedError, run_tasks


@pytest.mark.parametrize("workers", [0, 2])
def test_a_task_that_raises_stops_no_other(workers):
    results = dict(run_tasks(int, ["1", "x", "3"], workers=workers))
    assert (results[0], results[2]) == (1, 3)
    assert isinstance(results[1].error, ValueError)


def test_a_task_runs_again_when_its_worker_dies(tmp_path):
    results = dict(run_tasks(die_unless_marked, [tmp_path / "once", None, tmp_path], workers=2))
    assert (results[0], results[2]) == ("once", tmp_path.name)
    assert isinstance(results[1].error, WorkerDiedError)


def test_closing_ends_the_processes():
    results = run_tasks(lambda task: os.getpid(), range(100), workers=2)
    _, worker = next(results)
    assert psutil.pid_exists(worker)
    results.close()
    assert not psutil.pid_exists(worker)


def test_what_a_task_prints_or_raises_cannot_jam_its_pipe():
    class Awkward(Exception):
        def __init__(self, one, two):
            super().__init__(f"{one} and {two}")

    def task(number):
        os.write(1, b"noise")
        raise Awkward(number, sys.stdin.read() or "no input")

    assert "1 and no input" in str(dict(run_tasks(task, [1], workers=1))[0].error)


def test_what_start_up_prints_or_reads_cannot_jam_the_pipes(tmp_path, monkeypatch, capfd):
    noise = "import os, sys; print('early', flush=True); sys.stdin.read(); sys.kept = os.dup(1)"
    (tmp_path / "sitecustomize.py").write_text(noise)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    assert dict(run_tasks(lambda text: os.write(sys.kept, text), [b"late"], workers=1)) == {0: 4}
    out, err = capfd.readouterr()
    assert (out, err.split()) == ("", ["early", "late"])


def test_work_that_cannot_be_sent_runs_here():
    lock = threading.Lock()
    with pytest.warns(InputWarning, match="lock"):
        assert dict(run_tasks(lambda task: lock.locked(), [1], workers=2)) == {0: False}


def test_a_script_with_caches_starts_workers_inside_a_pool(tmp_path):
    script = """
import functools, multiprocessing
from byzsec.support.workers.tasks import run_tasks
class Two:
    @functools.cached_property
    def value(self):
        return 2
@functools.cache
def double(x):
    return x and double(x - 1) + Two().value
def inside(x):
    return dict(run_tasks(double, [x], workers=2))
if __name__ == "__main__":
    with multiprocessing.Pool(1) as pool:
        print(pool.map(inside, [4]), inside(5))
"""
    (tmp_path / "script.py").write_text(script)
    done = finished([sys.executable, tmp_path / "script.py"])
    assert (done.stdout, done.stderr) == ("[{0: 8}] {0: 10}\n", "")


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere it ends after the call")
def test_a_worker_that_keeps_the_interpreters_lock_dies_with_its_parent():
    script = """
from byzsec.support.workers.tasks import run_tasks
list(run_tasks(lambda n: print("begun", flush=True) or sum(range(n)), [10**11], workers=1))
"""
    with psutil.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as parent:
        assert parent.stderr.readline() == b"begun\n"
        (child,) = parent.children()
        parent.kill()

    def is_gone():
        try:
            return child.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(is_gone, 20)


def test_a_cluster_gives_the_same_result():
    distributed = pytest.importorskip("distributed")
    job = Dynkin(), Attack("none", 2000), 150, 9
    with distributed.LocalCluster(
        n_workers=2,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    ) as cluster:
        assert simulate(*job, scheduler=cluster.scheduler_address) == simulate(*job)


def test_a_scheduler_that_goes_away_is_one_error(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("byzsec.support.workers.tasks._CONNECT_SECONDS", 2)

    def outlast_the_worker(task):
        """All but the first that it is given."""
        worker = distributed.get_worker()
        while worker.state.executed_count and worker.status.name == "running":
            time.sleep(0.02)

    local = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=1, processes=False, threads_per_worker=1, **local
    ) as cluster:
        results = run_tasks(outlast_the_worker, range(200), scheduler=cluster.scheduler_address)
        next(results)
        cluster.close()
        with pytest.raises(InputError, match="went away"):
            list(results)
