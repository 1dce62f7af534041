"""Runs a method in a second thread, so that a time limit or Ctrl-C is answered at once.

Compiling, factoring and parts of HiGHS cannot be interrupted. The calling thread therefore only
waits. When it is time to end, it takes the best proved bracket and leaves, and the method stops by
itself at its next look at the bracket.
"""

import math
import time
from collections.abc import Callable, Sequence
from threading import Event, Thread

from ..discretize.payoff.payoff import Payoff
from ..support.errors import InputError
from .solution.bracket import Bracket, Certificate, Stopped

_TICK = 0.05
_GRACE = 0.15


def check_limits(gap: float | None, time_limit: float | None) -> None:
    """Refuse a gap or a time limit that means nothing."""
    if gap is not None and not 0 <= gap < math.inf:
        raise InputError(f"the gap must be a number of at least 0, not {gap}")
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"the time limit must be a positive number of seconds, not {time_limit}")


def interruptibly(call: Callable[[], object]) -> None:
    """Make a call that is deaf to Ctrl-C in another thread, which Ctrl-C leaves behind."""
    errors: list[BaseException] = []
    done = Event()

    def work() -> None:
        try:
            call()
        except BaseException as error:
            errors.append(error)
        done.set()

    Thread(target=work, name="byzsec-solver", daemon=True).start()
    while not done.wait(_TICK):
        pass
    if errors:
        raise errors[0]


class Run:
    """One method at work on one game. `bracket` is None until the payoff is built."""

    def __init__(self, build: Callable[[], Payoff], method: Callable[[Bracket], None]) -> None:
        self.bracket: Bracket | None = None
        self.done = Event()
        self._stopped = False
        self._error: BaseException | None = None
        self._thread = Thread(target=self._work, args=(build, method), name="byzsec-solver")

    def _work(self, build: Callable[[], Payoff], method: Callable[[Bracket], None]) -> None:
        try:
            self.bracket = Bracket(build())
            if not self._stopped:
                method(self.bracket)
        except Stopped:
            pass
        except BaseException as error:
            self._error = error
        finally:
            self.done.set()

    @property
    def best(self) -> Certificate | None:
        return None if self.bracket is None else self.bracket.best

    def stop(self) -> None:
        self._stopped = True
        if self.bracket is not None:
            self.bracket.stopped = True


def supervise(runs: Sequence[Run], deadline: float, on_tick: Callable[[], None]) -> str | None:
    """Do the runs side by side. Returns the status that ended them early, if any did."""
    status = None
    try:
        for run in runs:
            run._thread.start()
        for run in runs:
            while status is None and not run.done.wait(_TICK):
                if time.monotonic() >= deadline:
                    status = "time_limit"
                else:
                    on_tick()
            if run._error is not None:
                raise run._error
    except KeyboardInterrupt:
        status = "interrupted"
    finally:
        for run in runs:
            run.stop()
    for run in runs:
        run.done.wait(_GRACE)
    return status
