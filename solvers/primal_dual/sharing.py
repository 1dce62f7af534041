"""Whether to share the passes of a round among threads, found by timing both ways.

Each pass ends when its slowest thread does. If another program wants a core, that thread may wait a
whole time slice, and one thread alone is then the quicker. Either way the jobs are the same, and so
are the results.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from ...support.threads import Result, Threads

_WINDOW = 0.03
"""The seconds over which rounds are averaged: several time slices."""
_WINDOWS_BETWEEN_TRIALS = 4, 32
"""At first, and at most. The number doubles each time that the other way loses."""


class Sharing:
    """Runs jobs on its threads, or all on the caller's."""

    def __init__(self, threads: Threads) -> None:
        self._threads, self.is_shared = threads, True
        self._seconds, self._rounds = 0.0, 0
        self._usual: list[float] = []
        self._windows, self._is_trial = _WINDOWS_BETWEEN_TRIALS[0], False

    def run(self, jobs: Sequence[Callable[[], Result]]) -> list[Result]:
        if self.is_shared and len(jobs) > 1:
            return self._threads.run(jobs)
        return [job() for job in jobs]

    @contextmanager
    def round(self) -> Iterator[None]:
        """Round some work that is about the same each time."""
        began = time.perf_counter()
        yield
        self._seconds, self._rounds = self._seconds + time.perf_counter() - began, self._rounds + 1
        if self._seconds >= _WINDOW:
            self._judge(self._seconds / self._rounds)
            self._seconds, self._rounds = 0.0, 0

    def _judge(self, seconds: float) -> None:
        least, most = _WINDOWS_BETWEEN_TRIALS
        if not self._is_trial:
            self._usual.append(seconds)
            if len(self._usual) >= self._windows:
                self._is_trial, self.is_shared = True, not self.is_shared
            return
        if seconds < sum(self._usual[-least:]) / least:
            self._windows = least
        else:
            self._windows, self.is_shared = min(2 * self._windows, most), not self.is_shared
        self._usual, self._is_trial = [], False
