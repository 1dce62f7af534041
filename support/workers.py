"""Independent tasks on child processes or on a Dask scheduler, reported as they finish.

A worker is a plain child Python with pipes of its own. In the pools of multiprocessing, pebble and
loky, one killed worker can hang or fail the others' tasks, and their ways to start one run the
user's script again, import a `random.py` from the working folder, or hang in HiGHS after a fork.
"""

import logging
import os
import pickle
import signal
import subprocess
import sys
import time
import warnings
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from functools import cache, partial
from itertools import islice
from numbers import Integral
from queue import SimpleQueue
from threading import Thread
from typing import IO, Any, TypeVar, cast

from .errors import InputError, InputWarning, error_text
from .machine import available_cores
from .parcels import NoWorkerError as NoWorkerError
from .parcels import pack, pack_work, unpack
from .signals import ECHO_SECONDS, ENDINGS

Task = TypeVar("Task")
Result = TypeVar("Result")

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import _serve; _serve()"
_READY = b"the worker is ready\n"
_PR_SET_PDEATHSIG = 1
_ATTEMPTS = 3
_TICK = 0.05
"""On Windows a wait is deaf to Ctrl-C."""
_SAVING_SECONDS = 60
_CONNECT_SECONDS = 5
_FIRST_WORKER_SECONDS = 60


@dataclass(frozen=True)
class Failure:
    """What stands in for the result of a task that raised, or whose workers kept dying."""

    error: Exception


class WorkerDiedError(InputError):
    """A worker ended without a result."""


def run_tasks(
    function: Callable[[Task], Result],
    tasks: Sequence[Task],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Generator[tuple[int, Result | Failure], None, None]:
    """Yield (index of the task, `function(task)` or a `Failure`) in the order of finishing.

    The tasks run on the Dask `scheduler` if there is one, else on `workers` new processes (one to
    a core by default), or in this process if `workers` is 0 or no worker can take them. A task
    whose worker is killed runs again. Closing the generator stops the work.
    """
    if workers is not None and not (isinstance(workers, Integral) and workers >= 0):
        raise InputError(f"the number of workers cannot be negative or a fraction, as {workers} is")
    if scheduler is not None:
        return _on_cluster(pack_work(function, for_dask=True), tasks, scheduler)
    return _on_this_machine(function, tasks, available_cores() if workers is None else workers)


def _on_this_machine(
    function: Callable[[Any], Any], tasks: Sequence[object], count: int
) -> Generator[tuple[int, Any], None, None]:
    left = dict(enumerate(tasks))
    try:
        if count:
            yield from _on_processes(pack_work(function), left, count)
    except NoWorkerError as error:
        warnings.warn(f"{error}; it runs in this process", InputWarning, stacklevel=2)
    yield from ((index, _attempt(function, task)) for index, task in left.items())


def _on_processes(work: bytes, left: dict[int, object], count: int) -> Iterator[tuple[int, Any]]:
    """Each task is taken out of `left` as it is reported."""
    waiting, deaths = deque(left), Counter[int]()
    idle: list[_Worker] = []
    busy: dict[Future[Any], tuple[_Worker, int]] = {}
    with ExitStack() as started:
        try:
            while left:
                while waiting and len(busy) < count:
                    worker = idle.pop() if idle else started.enter_context(closing(_Worker(work)))
                    index = waiting.popleft()
                    busy[worker.submit(left[index])] = worker, index
                for future in wait(busy, _TICK, FIRST_COMPLETED).done:
                    worker, index = busy.pop(future)
                    try:
                        result = future.result()
                        idle.append(worker)
                    except WorkerDiedError as error:
                        worker.close()
                        result = Failure(error)
                        deaths[index] += 1
                        if deaths[index] < _ATTEMPTS:
                            waiting.appendleft(index)
                            continue
                    del left[index]
                    yield index, result
        finally:
            for worker, _ in busy.values():
                worker.process.terminate()  # It ends at once, unless its task has work to save.
            deadline = time.monotonic() + _SAVING_SECONDS
            while wait(busy, _TICK).not_done and time.monotonic() < deadline:
                pass  # A second Ctrl-C ends the wait.


def elsewhere(make: Callable[[], Iterator[Result]], check: Callable[[], None]) -> Iterator[Result]:
    """The items of `make()` from another process, for work that holds the interpreter's lock.

    NoWorkerError is raised at once. While it waits it calls `check`, which may raise to end the
    worker. On Linux the worker also ends with the thread that started it.
    """

    def awaited(future: Future[Any]) -> Any:
        check()
        while wait([future], _TICK).not_done:
            check()
        if future.exception() and -(worker.process.returncode or 0) in ENDINGS:
            # That signal is usually for us too, and then the death is no news.
            for _ in range(round(ECHO_SECONDS / _TICK)):
                time.sleep(_TICK)
                check()
        if isinstance(result := future.result(), Failure):
            raise result.error
        return result

    def items() -> Generator[Any, None, None]:
        with closing(worker):
            yield awaited(worker.ready)
            while found := awaited(worker.submit(None)):
                yield from found

    search = cache(lambda: make())
    worker = _Worker(pack(lambda _: list(islice(search(), 1))))
    next(results := items())
    return results


class _Worker:
    """A child process that calls one packed function. A thread of ours waits for each answer."""

    def __init__(self, work: bytes) -> None:
        if not sys.executable:
            raise NoWorkerError("no worker can start, as `sys.executable` names no Python")
        try:
            with _ctrl_c_held_back():
                self.process = subprocess.Popen(
                    [sys.executable, "-c", _START, *map(str, sys.path)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=None if sys.__stderr__ else subprocess.DEVNULL,
                    creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
                )
        except OSError as error:
            raise NoWorkerError(f"no worker can start ({error.strerror})") from None
        self._requests = cast(IO[bytes], self.process.stdin)
        self._replies = cast(IO[bytes], self.process.stdout)
        self._work, self._thread = [work], ThreadPoolExecutor(1)
        self.ready = self._thread.submit(self._greet)

    def submit(self, task: object) -> Future[Any]:
        """The result or a `Failure`. The future raises NoWorkerError or WorkerDiedError."""
        return self._thread.submit(self._ask, pack(task))

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        self._thread.shutdown()
        self._replies.close()
        with suppress(OSError):
            self._requests.close()

    def _greet(self) -> None:
        """A `sitecustomize` may print before the worker has the pipe to itself."""
        if not any(line.endswith(_READY) for line in self._replies):
            if (status := self.process.wait()) >= 0:
                raise NoWorkerError(f"no worker can start: it ends with the exit status {status}")
            raise _death(status)

    def _ask(self, task: bytes) -> Any:
        self.ready.result()
        try:
            while self._work:
                _send(self._requests, self._work.pop())
            _send(self._requests, task)
            reply = pickle.load(self._replies)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise _death(self.process.wait()) from None
        result = unpack(reply)
        if isinstance(result, Failure) and isinstance(result.error, NoWorkerError):
            raise result.error
        return result


def _death(status: int) -> WorkerDiedError:
    if status >= 0:
        return WorkerDiedError(f"its worker ended with the exit status {status}")
    if status == -9:  # SIGKILL is how the kernel frees memory.
        return WorkerDiedError("its worker was killed, perhaps for lack of memory")
    return WorkerDiedError(f"its worker was ended by a signal: {signal.strsignal(-status)}")


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """A child inherits the mask, so Ctrl-C cannot make it print a traceback while it starts."""
    with ExitStack() as undo:
        if sys.platform != "win32":
            earlier = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            undo.callback(signal.pthread_sigmask, signal.SIG_SETMASK, earlier)
        yield


def _send(pipe: IO[bytes], parcel: bytes) -> None:
    pickle.dump(parcel, pipe)
    pipe.flush()


def _serve() -> None:
    """The child's whole life. It ends when its parent does, however that ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends us.
    if sys.platform == "linux":
        # The thread below cannot run while a library keeps the interpreter's lock.
        with suppress(ImportError, OSError, AttributeError):
            import ctypes

            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    # A task reads nothing, and what it prints is a message.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    if sys.platform != "win32":  # A task's own child must not hide our death from the parent.
        os.register_at_fork(after_in_child=replies.close)
    waiting: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                waiting.put(pickle.load(requests))
        finally:
            os._exit(1)

    Thread(target=listen, daemon=True).start()
    with suppress(OSError):
        replies.write(_READY)
        replies.flush()
        work, load = waiting.get(), cache(unpack)
        while True:
            _send(replies, _answer(load, work, waiting.get()))
    os._exit(1)


def _attempt(function: Callable[[Any], Any], task: object) -> Any:
    try:
        return function(task)
    except Exception as error:
        return Failure(error)


def _answer(load: Callable[[bytes], Any], work: bytes, task: bytes) -> bytes:
    """The packed result or `Failure` of a packed task."""
    result: bytes | Failure = _attempt(lambda parcel: pack(load(work)(unpack(parcel))), task)
    if isinstance(result, bytes):
        return result
    try:
        unpack(parcel := pack(result))
    except NoWorkerError:  # Not every exception survives the trip, but its words do.
        parcel = pack(Failure(RuntimeError(error_text(result.error))))
    return parcel


def _on_cluster(
    function: bytes, tasks: Sequence[object], address: str
) -> Generator[tuple[int, Any], None, None]:
    try:
        from distributed import KilledWorker, as_completed
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install "dask[distributed]"') from None
    parcels = [pack(task) for task in tasks]
    with _client(address) as client:
        try:
            client.wait_for_workers(1, timeout=_FIRST_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"the scheduler has no worker; run `dask worker {address}`") from None
        futures = client.map(partial(_answer, unpack, function), parcels, pure=False)
        indices = {future.key: index for index, future in enumerate(futures)}
        for future in as_completed(futures, loop=client.loop):
            try:
                result = pickle.loads(future.result())
            except KilledWorker:
                result = Failure(
                    WorkerDiedError("its workers kept dying, perhaps for lack of memory")
                )
            yield indices[future.key], result


@contextmanager
def _client(address: str) -> Iterator[Any]:
    """A Dask client whose every failure is one InputError, without the tracebacks that it logs."""
    from asyncio import CancelledError

    from distributed import Client

    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado")]
    levels = [logger.level for logger in loggers]
    client = None
    try:
        for logger in loggers:
            logger.setLevel(logging.CRITICAL + 1)
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        yield client
    except (InputError, MemoryError):
        raise
    except (Exception, CancelledError) as error:
        if client is None:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        cause = f"{type(error).__name__}: {error}".splitlines()[0]
        raise InputError(f"the Dask scheduler at {address} went away or failed ({cause})") from None
    finally:
        if client is not None:
            with suppress(Exception, CancelledError):
                client.close()
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
