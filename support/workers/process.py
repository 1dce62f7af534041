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
from contextlib import ExitStack, contextmanager, suppress
from queue import SimpleQueue
from threading import Thread
from typing import IO, Any

from ..errors import InputError
from .parcels import answer, open_parcel

if sys.platform == "win32":
    import msvcrt

_START = (
    f"import sys; sys.path[:] = sys.argv[3:]; from {__name__} import serve; "
    "serve(int(sys.argv[1]), int(sys.argv[2]))"
)
_PR_SET_PDEATHSIG = 1


class Worker:
    """It is sent a function and then tasks, all packed.

    It puts (itself, the packed result) into `replies` for each task, and (itself, None) on dying.
    """

    def __init__(self, replies: "SimpleQueue[tuple[Worker, bytes | None]]") -> None:
        try:
            with ExitStack() as its_ends, ExitStack() as our_ends, _ctrl_c_held_back():
                its_requests, self._requests = _pipe(its_ends, our_ends)
                self._replies, its_replies = _pipe(our_ends, its_ends)
                self._process = _start([its_requests.fileno(), its_replies.fileno()])
                our_ends.pop_all()
        except OSError as error:
            raise InputError(f"cannot start a worker ({error.strerror}); use fewer") from None
        Thread(target=self._listen, args=(replies,), daemon=True).start()

    def _listen(self, replies: "SimpleQueue[tuple[Worker, bytes | None]]") -> None:
        with self._replies as pipe:
            for parcel in _parcels(pipe):
                replies.put((self, parcel))
        replies.put((self, None))

    def send(self, parcel: bytes) -> None:
        with suppress(OSError):  # A dead worker shows itself among the replies.
            _send(self._requests, parcel)

    def ask_to_end(self) -> None:
        """SIGTERM ends it at once, unless its task has something to save first."""
        self._process.terminate()

    def stop(self, patience: float = 0) -> int:
        """End it, and return its exit status: minus the signal, if one killed it."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(patience)
        self._process.kill()
        with suppress(OSError):
            self._requests.close()
        return self._process.wait()


def _pipe(reader: ExitStack, writer: ExitStack) -> tuple[IO[bytes], IO[bytes]]:
    """The ends of a new pipe, each closed by its stack."""
    while (spare := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass  # A closed standard stream would lend the pipe its number.
    os.close(spare)
    out, into = os.pipe()
    return reader.enter_context(open(out, "rb")), writer.enter_context(open(into, "wb"))


def _start(pipes: list[int]) -> "subprocess.Popen[bytes]":
    """The pipes are not its standard streams, where even `sitecustomize` may print or read."""
    options: dict[str, Any] = {"pass_fds": pipes}
    if sys.platform == "win32":
        pipes = [msvcrt.get_osfhandle(pipe) for pipe in pipes]
        for handle in pipes:
            os.set_handle_inheritable(handle, True)
        options = {
            "startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": pipes}),
            "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP,  # Apart from Ctrl-C.
        }
    command = [sys.executable, "-c", _START, *map(str, [*pipes, *sys.path])]
    return subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=2, stderr=2, **options)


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


def serve(*pipes: int) -> None:
    """The child's whole life. It ends when its parent does, however that ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends us.
    if sys.platform == "linux":
        # The thread below cannot run while a library keeps the interpreter's lock.
        with suppress(ImportError, OSError, AttributeError):
            import ctypes

            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if sys.platform == "win32":
        pipes = tuple(msvcrt.open_osfhandle(handle, 0) for handle in pipes)
    for pipe in pipes:
        os.set_inheritable(pipe, False)  # A program that a task starts must not hold them open.
    requests, replies = os.fdopen(pipes[0], "rb"), os.fdopen(pipes[1], "wb")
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
