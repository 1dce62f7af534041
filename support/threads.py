"""Threads for work that releases the interpreter's lock: compiled loops, NumPy, SciPy and BLAS.

They are plain threads. OpenMP's wait by spinning, which is many times slower as soon as another
program wants a core.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from functools import cache
from threading import Lock, Thread
from typing import Any, TypeVar

from .machine import available_cores

Result = TypeVar("Result")


class Threads:
    """Up to `most` threads, and by default one for each core. They end when this is dropped.

    Each piece of work makes its own, so solves never queue behind each other, and a forked process
    depends on no thread of its parent.
    """

    def __init__(self, most: int | None = None) -> None:
        self.count = available_cores() if most is None else min(available_cores(), most)
        self._pool = ThreadPoolExecutor(self.count)

    def run(self, jobs: Sequence[Callable[[], Result]]) -> list[Result]:
        """All results, in order. The calling thread works too. After an error no job is begun.

        >>> Threads().run([lambda: 1, lambda: 2])
        [1, 2]
        """
        if self.count < 2 or len(jobs) < 2:
            return [job() for job in jobs]
        waiting, results = iter(list(enumerate(jobs))), {}

        def work() -> None:
            try:
                for place, job in waiting:
                    results[place] = job()
            finally:
                deque(waiting, maxlen=0)  # Whatever is left is dropped.

        others = [self._pool.submit(work) for _ in range(min(self.count, len(jobs)) - 1)]
        try:
            work()
        finally:
            # Waiting only for threads that have begun lets a job call `run` again.
            errors = [other.exception() for other in others if not other.cancel()]
        for error in filter(None, errors):
            raise error
        return [results[place] for place in range(len(jobs))]

    def stream(self, jobs: Iterable[Callable[[], Result]]) -> Iterator[Result]:
        """The results one by one. Few are made ahead, to save memory and let Ctrl-C through."""
        if self.count < 2:
            yield from (job() for job in jobs)
            return
        ahead: deque[Future[Result]] = deque()
        try:
            for job in jobs:
                ahead.append(self._pool.submit(job))
                if len(ahead) > self.count:
                    yield ahead.popleft().result()
            yield from (each.result() for each in ahead)
        finally:
            wait(ahead)


_blas_lock = Lock()
_blas_users: set[object] = set()
_blas_undo = ExitStack()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Keep BLAS from its own threads, which spin. Users in any threads may overlap.

    Some BLAS libraries have one limit for the process: the first user sets it, and the last puts
    it back. Others have one for each thread, so each user also sets its own.
    """
    user = object()
    try:
        with _blas_lock:
            libraries = _blas_libraries()
            _blas_users.add(user)
            if len(_blas_users) == 1:
                _aside(
                    lambda: _blas_undo.callback(libraries.limit(limits=1).restore_original_limits)
                )
        with libraries.limit(limits=1):
            yield
    finally:
        with _blas_lock:
            _blas_users.discard(user)
            if not _blas_users:
                _aside(_blas_undo.close)


def _aside(job: Callable[[], object]) -> None:
    """Run in a thread that ends: while one that set a limit lives, threadpoolctl ignores others."""
    thread = Thread(target=job)
    thread.start()
    thread.join()


@cache
def _blas_libraries() -> Any:
    import scipy.linalg  # noqa: F401  SciPy has a BLAS of its own, which is found only once loaded.
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")
