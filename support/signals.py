"""SIGTERM, with which a batch scheduler ends a job, and SIGHUP are made to act like Ctrl-C."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
ECHO_SECONDS = 2.0
"""`timeout` and schedulers signal a process and then its group. The echo must not stop a save."""


@contextmanager
def interrupting(*also: int) -> Iterator[list[int]]:
    """Within the block these signals raise KeyboardInterrupt; the list gathers those that did.

    A signal that the program ignores or handles itself is left alone.
    """
    received: list[int] = []
    quiet_until = 0.0

    def interrupt(number: int, frame: object) -> None:
        nonlocal quiet_until
        if time.monotonic() >= quiet_until:
            quiet_until = time.monotonic() + ECHO_SECONDS
            received.append(number)
            raise KeyboardInterrupt

    earlier = {}
    try:
        if threading.current_thread() is threading.main_thread():
            for number in (*ENDINGS, *also):
                if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
                    earlier[number] = signal.signal(number, interrupt)
        yield received
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


@contextmanager
def ending_tidily() -> Iterator[None]:
    """SIGTERM lets the block, or a decorated function, save and clean up; then it ends Python."""
    received: list[int] = []
    try:
        with interrupting() as received:
            yield
    finally:
        if received:
            signal.raise_signal(received[0])
