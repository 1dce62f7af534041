"""Independent tasks on local processes or on a Dask scheduler, reported as they finish."""

import logging
import pickle
import signal
import warnings
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from numbers import Integral
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from ..errors import InputError, InputWarning
from ..machine import available_cores
from .parcels import Failure as Failure
from .parcels import UnsendableError, answer, attempt, pack
from .process import Worker
from .user_work import pack_work

Task = TypeVar("Task")
Result = TypeVar("Result")

_ATTEMPTS = 3
_TICK = 0.05
_SAVING_SECONDS = 60
_CONNECT_SECONDS = 5
_FIRST_WORKER_SECONDS = 60


class WorkerDiedError(InputError):
    """Every process that ran one task ended without a result."""

    def __init__(self, message: str = "its worker kept dying, perhaps for lack of memory") -> None:
        super().__init__(message)


def run_tasks(
    function: Callable[[Task], Result],
    tasks: Sequence[Task],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Generator[tuple[int, Result | Failure], None, None]:
    """Yield (index of the task, `function(task)` or a `Failure`) in the order of finishing.

    The tasks run on the Dask `scheduler` if there is one, else on `workers` new processes (one to
    a core by default), or in this process if `workers` is 0 or the function cannot be sent. A task
    whose worker is killed runs again. Closing the generator stops the work.
    """
    if workers is not None and not (isinstance(workers, Integral) and workers >= 0):
        raise InputError(f"the number of workers cannot be negative or a fraction, as {workers} is")
    if scheduler is not None:
        return _on_cluster(pack_work(function), tasks, scheduler)
    if workers != 0:
        try:
            return _on_processes(pack_work(function), tasks, int(workers or available_cores()))
        except UnsendableError as error:
            warnings.warn(f"{error}; it runs in this one", InputWarning, stacklevel=2)
    return ((index, attempt(function, task)) for index, task in enumerate(tasks))


def _on_processes(
    function: bytes, tasks: Sequence[object], count: int
) -> Generator[tuple[int, Any], None, None]:
    waiting = deque(range(len(tasks)))
    deaths: Counter[int] = Counter()
    replies: SimpleQueue[tuple[Worker, bytes | None]] = SimpleQueue()
    idle: list[Worker] = []
    busy: dict[Worker, int] = {}
    try:
        while waiting or busy:
            wanted, known = min(count - len(busy), len(waiting)), len(idle)
            for _ in range(wanted - known):
                idle.append(Worker(replies))
            for worker in idle[known:]:
                worker.send(function)
            for _ in range(wanted):
                worker = idle.pop()
                busy[worker] = waiting.popleft()
                worker.send(pack(tasks[busy[worker]]))
            try:
                worker, reply = replies.get(timeout=_TICK)  # On Windows a wait is deaf to Ctrl-C.
            except Empty:
                continue
            if reply is not None:
                idle.append(worker)
                yield busy.pop(worker), pickle.loads(reply)
                continue
            status = worker.stop(patience=1)
            if worker in idle:
                idle.remove(worker)
                continue
            index = busy.pop(worker)
            deaths[index] += 1
            if deaths[index] < _ATTEMPTS:
                waiting.appendleft(index)
            else:
                yield index, Failure(_death(status))
    finally:
        for worker in busy:
            worker.ask_to_end()
        try:
            for worker in busy:
                worker.stop(patience=_SAVING_SECONDS)
        finally:  # A second Ctrl-C ends the wait.
            for worker in [*idle, *busy]:
                worker.stop()


def _death(status: int) -> WorkerDiedError:
    if status >= 0:
        return WorkerDiedError(f"its worker kept ending, with the exit status {status}")
    if status == -9:  # SIGKILL is how the kernel frees memory.
        return WorkerDiedError()
    return WorkerDiedError(f"its worker kept dying: {signal.strsignal(-status)}")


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
        futures = client.map(partial(answer, function), parcels, pure=False)
        indices = {future.key: index for index, future in enumerate(futures)}
        for future in as_completed(futures, loop=client.loop):
            try:
                result = pickle.loads(future.result())
            except KilledWorker:
                result = Failure(WorkerDiedError())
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
