"""One worker process, seen from both ends.

It is a plain child Python, not multiprocessing's: that would run the user's script again, cannot
start inside a pool, and on Windows waits for at most 63 pipes. Here a thread reads each pipe.

Nor is it loky's (3.7): there one killed worker fails every task of its pool, a stopped task gets no
SIGTERM to save on, workers outlive a killed parent, and none can start inside a daemonic pool.
"""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from threading import Thread
from typing import IO

from ..errors import InputError
from .parcels import answer, open_parcel

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_PR_SET_PDEATHSIG = 1


class Worker:
    """It is sent a function and then tasks, all packed.

    It puts (itself, the packed result) into `replies` for each task, and (itself, None) on dying.
    """

    def __init__(self, replies: "SimpleQueue[tuple[Worker, bytes | None]]") -> None:
        command, pipe = [sys.executable, "-c", _START, *map(str, sys.path)], subprocess.PIPE
        apart = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)  # From Ctrl-C, on Windows.
        try:
            with _ctrl_c_held_back():
                self._process = subprocess.Popen(
                    command, stdin=pipe, stdout=pipe, creationflags=apart
                )
        except OSError as error:
            raise InputError(f"cannot start a worker ({error.strerror}); use fewer") from None
        Thread(target=self._listen, args=(replies,), daemon=True).start()

    def _listen(self, replies: "SimpleQueue[tuple[Worker, bytes | None]]") -> None:
        assert self._process.stdout is not None
        with self._process.stdout as pipe:
            for parcel in _parcels(pipe):
                replies.put((self, parcel))
        replies.put((self, None))

    def send(self, parcel: bytes) -> None:
        assert self._process.stdin is not None
        with suppress(OSError):  # A dead worker shows itself among the replies.
            _send(self._process.stdin, parcel)

    def ask_to_end(self) -> None:
        """SIGTERM ends it at once, unless its task has something to save first."""
        self._process.terminate()

    def stop(self, patience: float = 0) -> int:
        """End it, and return its exit status: minus the signal, if one killed it."""
        assert self._process.stdin is not None
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(patience)
        self._process.kill()
        with suppress(OSError):
            self._process.stdin.close()
        return self._process.wait()


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """A child inherits the mask, so Ctrl-C cannot make it print a traceback while it starts."""
    if sys.platform == "win32":
        yield
        return
    earlier = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, earlier)


def _send(pipe: IO[bytes], parcel: bytes) -> None:
    pickle.dump(parcel, pipe)
    pipe.flush()


def _parcels(pipe: IO[bytes]) -> Iterator[bytes]:
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            yield pickle.load(pipe)


def serve() -> None:
    """The child's whole life. It ends when its parent does, however that ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends us.
    if sys.platform == "linux":
        # The thread below cannot run while a library keeps the interpreter's lock.
        with suppress(ImportError, OSError, AttributeError):
            import ctypes

            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    # What a task prints or reads must stay out of the pipes.
    nowhere = os.open(os.devnull, os.O_RDWR)
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(nowhere, 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    waiting: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        for parcel in _parcels(requests):
            waiting.put(parcel)
        os._exit(1)

    Thread(target=listen, daemon=True).start()
    function = waiting.get()
    with suppress(InputError):  # Then each task reports it.
        function = open_parcel(function)
    with suppress(OSError):
        while True:
            _send(replies, answer(function, waiting.get()))
    os._exit(1)
