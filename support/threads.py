"""Threads for work that releases the interpreter's lock: compiled loops, NumPy, SciPy and BLAS.

They are plain threads. OpenMP's wait by spinning, which is many times slower as soon as another
program wants a core.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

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
