import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from types import ModuleType

import psutil
import pytest
from fragile_tasks import die_unless_marked
from processes import command, finished, posix_only, wait_until

from byzsec.algorithms import Dynkin
from byzsec.analysis import Attack, simulate
from byzsec.support.errors import InputError, InputWarning
from byzsec.support.workers import WorkerDiedError, elsewhere, run_tasks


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


def test_what_start_up_prints_cannot_jam_the_pipes(tmp_path, monkeypatch, capfd):
    noise = "import os, sys; print('early', flush=True); print('later', end='')"
    (tmp_path / "sitecustomize.py").write_text(noise)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    assert dict(run_tasks(lambda text: os.write(1, text), [b"late"], workers=1)) == {0: 4}
    out, err = capfd.readouterr()
    assert (out, "late" in err) == ("", True)


@pytest.mark.parametrize("python", ["", None, "no-such-python"])
def test_the_work_runs_here_where_no_worker_can_start(python, monkeypatch):
    monkeypatch.setattr(sys, "executable", python)
    with pytest.warns(InputWarning, match="no worker can start"):
        assert dict(run_tasks(int, "12", workers=2)) == {0: 1, 1: 2}


def test_work_that_a_worker_cannot_load_runs_here(monkeypatch):
    module = ModuleType("known_only_here")
    exec("def twice(x): return 2 * x", vars(module))
    monkeypatch.setitem(sys.modules, module.__name__, module)
    with pytest.warns(InputWarning, match="known_only_here"):
        assert dict(run_tasks(module.twice, [1, 2, 3], workers=2)) == {0: 2, 1: 4, 2: 6}


@posix_only
def test_a_worker_killed_halfway_through_its_answer_fails_no_other_task():
    def task(is_doomed):
        def half(parcel, pipe):
            pipe.write(pickle.dumps(parcel)[:-3])
            pipe.flush()
            os.kill(os.getpid(), signal.SIGKILL)

        if is_doomed:
            pickle.dump = half
        return "done"

    results = dict(run_tasks(task, [True, False, False], workers=2))
    assert "lack of memory" in str(results.pop(0).error)
    assert results == {1: "done", 2: "done"}


@pytest.mark.parametrize("method", ["spawn", multiprocessing.get_all_start_methods()[0]])
def test_a_script_needs_no_guard_and_runs_once(method, tmp_path):
    script = f"""
import multiprocessing, os
from byzsec.support.workers import run_tasks
multiprocessing.set_start_method({method!r})
home = os.getpid()
def is_away(task):
    return os.getpid() != home
print(sorted(run_tasks(is_away, "ab", workers=2)))
"""
    (tmp_path / "script.py").write_text(script)
    done = finished([sys.executable, tmp_path / "script.py"])
    assert (done.stdout, done.stderr) == ("[(0, True), (1, True)]\n", "")


def test_work_that_cannot_be_sent_runs_here():
    lock = threading.Lock()
    with pytest.warns(InputWarning, match="lock"):
        assert dict(run_tasks(lambda task: lock.locked(), [1], workers=2)) == {0: False}


def test_a_script_with_caches_starts_workers_inside_a_pool(tmp_path):
    script = """
import functools, multiprocessing
from byzsec.support.workers import run_tasks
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
from byzsec.support.workers import run_tasks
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
    monkeypatch.setattr("byzsec.support.workers._CONNECT_SECONDS", 2)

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


def carry_on():
    pass


def test_the_items_come_from_another_process():
    *items, process = elsewhere(lambda: iter([1, None, [], os.getpid()]), carry_on)
    assert items == [1, None, []]
    assert process != os.getpid()
    assert not psutil.pid_exists(process)


@pytest.mark.parametrize(
    ("ending", "error"),
    [(lambda: 1 / 0, ZeroDivisionError), (lambda: os._exit(3), WorkerDiedError)],
)
def test_the_end_of_an_iterator_elsewhere_is_told(ending, error):
    items = elsewhere(lambda: (call() for call in (int, ending)), carry_on)
    assert next(items) == 0
    with pytest.raises(error):
        next(items)


def test_a_check_that_raises_ends_the_worker():
    processes = []

    def check():
        if processes:
            raise KeyError

    with pytest.raises(KeyError):
        processes += elsewhere(lambda: (f() for f in (os.getpid, lambda: time.sleep(1e6))), check)
    assert not psutil.pid_exists(processes[0])


@posix_only
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_worker_that_gets_our_signal_first_is_not_reported(name, monkeypatch):
    number, checks = getattr(signal, name), []

    def search():
        yield os.getpid()
        os.kill(os.getpid(), number)

    def check():
        checks.extend(worker for worker in workers if not psutil.pid_exists(worker))
        if len(checks) > 2:
            raise KeyboardInterrupt

    workers = []
    with pytest.raises(KeyboardInterrupt):
        workers += elsewhere(search, check)
    monkeypatch.setattr("byzsec.support.workers.ECHO_SECONDS", 0)
    with pytest.raises(WorkerDiedError, match=signal.strsignal(number)):
        list(elsewhere(search, carry_on))


@posix_only
@pytest.mark.slow
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
@pytest.mark.parametrize("send", ["kill", "killpg"])
def test_a_signal_saves_the_running_game_and_leaves_nothing_else(name, send, hold, tmp_path):
    words = command("sweep -n 4 --slots 8 --method sequence-form --workers 1 -o", tmp_path)
    environment, is_held = hold("highspy.Highs.run")
    options = {"stderr": subprocess.PIPE, "start_new_session": True}
    with psutil.Popen(words, env=environment, **options) as job:
        try:
            wait_until(is_held)
            (child,) = job.children(recursive=True)
            getattr(os, send)(job.pid, number := getattr(signal, name))
            assert (job.wait(60), job.stderr.read()) == (128 + number, b"")
        finally:
            if job.poll() is None:
                job.kill()
    assert not child.is_running()
    assert sorted(each.suffix for each in tmp_path.iterdir()) == [".csv", ".json"]
    assert "interrupted" in (tmp_path / "summary.csv").read_text()


@posix_only
def test_a_tasks_own_child_does_not_hide_the_workers_death(tmp_path):
    def task(mark):
        if not os.fork():
            while mark.exists():
                time.sleep(0.02)
        os._exit(3)

    (mark := tmp_path / "mark").touch()
    try:
        assert "exit status 3" in str(dict(run_tasks(task, [mark], workers=1))[0].error)
    finally:
        mark.unlink()


@posix_only
def test_an_iterator_runs_elsewhere_from_inside_a_daemonic_pool():
    script = """
import multiprocessing, os
from byzsec.support.workers import elsewhere
def inside(_):
    return [each != os.getpid() for each in elsewhere(lambda: iter([os.getpid()]), int)]
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.map(inside, [0]))
"""
    assert finished([sys.executable, "-c", script]).stdout == "[[True]]\n"
