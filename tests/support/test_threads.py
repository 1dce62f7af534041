import multiprocessing
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import permutations

import pytest
from threadpoolctl import threadpool_info

from byzsec.support.threads import Threads, one_blas_thread


@pytest.fixture(autouse=True)
def _three_cores(monkeypatch):
    monkeypatch.setattr("byzsec.support.threads.available_cores", lambda: 3)


def slowly(result, seconds=0.002):
    time.sleep(seconds)
    return result


@pytest.mark.parametrize("way", [Threads.run, Threads.stream])
@pytest.mark.parametrize("most", [1, 2, None])
def test_results_come_in_order(way, most):
    jobs = [partial(slowly, k, 0.002 * (k % 3 == 0)) for k in range(12)]
    assert list(way(Threads(most), jobs)) == list(range(12))


@pytest.mark.parametrize("way", [Threads.run, Threads.stream])
def test_jobs_run_side_by_side(way):
    assert sorted(way(Threads(), [threading.Barrier(3, timeout=10).wait] * 3)) == [0, 1, 2]


@pytest.mark.parametrize("in_caller", [True, False])
def test_an_error_in_any_thread_is_raised_and_ends_the_work(in_caller, monkeypatch):
    caller, begun, dropped = threading.current_thread(), [], threading.Event()

    def drop(waiting, maxlen):
        list(waiting)
        dropped.set()

    def job():
        begun.append(None)
        if (threading.current_thread() is caller) == in_caller:
            raise KeyboardInterrupt
        assert dropped.wait(60)

    monkeypatch.setattr("byzsec.support.threads.deque", drop)
    with pytest.raises(KeyboardInterrupt):
        Threads().run([job] * 500)
    assert len(begun) <= 3


def test_a_stream_makes_few_results_ahead():
    begun = []
    results = Threads().stream(partial(begun.append, k) for k in range(100))
    next(results)
    results.close()
    assert len(begun) == 4


def test_the_threads_end_with_their_owner():
    barrier = threading.Barrier(3, timeout=10)
    used = Threads().run([lambda: (barrier.wait(), threading.current_thread())[1]] * 3)
    for thread in set(used) - {threading.current_thread()}:
        thread.join(10)
        assert not thread.is_alive()


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_neither_nesting_nor_a_fork_makes_it_hang():
    threads = Threads()
    inner = partial(threads.run, [partial(slowly, 1)] * 3)
    inner()
    child = multiprocessing.get_context("fork").Process(target=threads.run, args=([inner] * 3,))
    child.start()
    child.join(10)
    child.kill()
    assert child.exitcode == 0
    assert threads.run([inner] * 3) == [[1] * 3] * 3


def blas_threads():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}


@pytest.mark.parametrize("leaving", list(permutations(range(3))))
def test_blas_has_one_thread_until_its_last_user_leaves_even_by_an_error(leaving):
    with one_blas_thread():  # It loads the libraries.
        pass
    before = blas_threads()
    if before <= {1}:
        pytest.skip("BLAS has one thread anyway")
    users = [(ThreadPoolExecutor(1), one_blas_thread()) for _ in leaving]
    for thread, use in users:
        thread.submit(use.__enter__).result()
    seen = set()
    for thread, use in map(users.__getitem__, leaving):
        seen |= thread.submit(blas_threads).result()
        thread.submit(use.__exit__, KeyError, KeyError(), None).result()
    assert (seen, blas_threads()) == ({1}, before)
