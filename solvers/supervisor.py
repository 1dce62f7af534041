"""Runs a method in a second thread, so that a time limit or Ctrl-C is answered at once.

Compiling, factoring and parts of HiGHS cannot be interrupted. The calling thread therefore only
waits. When it is time to end, it takes the best proved bracket and leaves, and the method stops by
itself at its next look at the bracket.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread
from typing import Literal

from ..support.errors import InputError

Ending = Literal["time_limit", "interrupted"]

_TICK = 0.05
_GRACE = 0.15
_OVERRUN = 0.05
"""The share of a time limit that a proof which is under way at its end may add."""


class Stopped(Exception):
    """The run was told to end."""


class Control(Event):
    """It is set when the run must end. Before that, the work can plan by its `deadline`."""

    deadline = math.inf

    def __init__(self) -> None:
        super().__init__()
        self._proofs: list[bool] = []

    def check(self) -> None:
        if self.is_set():
            raise Stopped

    @property
    def is_worth_waiting(self) -> bool:
        """Whether a proof of much work is under way, for which the deadline may slip a little."""
        return True in self._proofs

    @contextmanager
    def waiting(self, is_worth_it: bool) -> Iterator[None]:
        """Round a proof, of which several may be under way."""
        self._proofs.append(is_worth_it)
        try:
            yield
        finally:
            self._proofs.remove(is_worth_it)


def check_limits(gap: float | None, time_limit: float | None) -> None:
    """Refuse a gap or a time limit that means nothing."""
    if gap is not None and not 0 <= gap < math.inf:
        raise InputError(f"the gap must be a number of at least 0, not {gap}")
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"the time limit must be a positive number of seconds, not {time_limit}")


class Run:
    """Some work in a thread of its own. It is given the `Control` that tells it to stop."""

    def __init__(self, work: Callable[[Control], object], daemon: bool = False) -> None:
        self._done, self._stop = Event(), Control()
        self._error: BaseException | None = None
        self._thread = Thread(target=self._work, args=(work,), name="byzsec-solver", daemon=daemon)

    def _work(self, work: Callable[[Control], object]) -> None:
        try:
            work(self._stop)
        except Stopped:
            pass
        except BaseException as error:
            self._error = error
        finally:
            self._done.set()

    def supervise(self, deadline: float, on_tick: Callable[[], bool | None]) -> Ending | None:
        """Do the work, until `on_tick` returns True. Returns what cut it short, if anything did."""
        status: Ending | None = None
        self._stop.deadline = deadline
        latest = deadline + _OVERRUN * max(deadline - time.monotonic(), 0)
        try:
            self._thread.start()
            while status is None and not self._done.wait(_TICK):
                if time.monotonic() >= (latest if self._stop.is_worth_waiting else deadline):
                    status = "time_limit"
                elif on_tick():
                    break
            if self._error is not None:
                raise self._error
        except KeyboardInterrupt:
            status = "interrupted"
        finally:
            self._stop.set()
        self._done.wait(_GRACE)
        return status


def interruptibly(call: Callable[[], object]) -> None:
    """Make a call that is deaf to Ctrl-C in another thread, which Ctrl-C leaves behind."""
    if Run(lambda stop: call(), daemon=True).supervise(math.inf, lambda: None):
        raise KeyboardInterrupt
