"""Independent tasks on local processes or on a Dask scheduler, reported as they finish."""

import multiprocessing
import os
import signal
import threading
from collections import Counter, deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from .errors import InputError
from .machine import available_cores

Task = TypeVar("Task")
Result = TypeVar("Result")

_ATTEMPTS = 3
_CONNECT_SECONDS = 5
_FIRST_WORKER_SECONDS = 60


@dataclass(frozen=True)
class Failure:
    """What stands in for the result of a task that raised, or whose workers kept dying."""

    error: Exception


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
    a core by default), or in this process if `workers` is 0. A task whose worker is killed runs
    again. Closing the generator stops the work. The function and the tasks must pickle.
    """
    if workers is not None and workers < 0:
        raise InputError(f"the number of workers cannot be negative, as {workers} is")
    guarded = partial(_guarded, function)
    if scheduler is not None:
        return _on_cluster(guarded, tasks, scheduler)
    if workers == 0:
        return ((index, guarded(task)) for index, task in enumerate(tasks))
    return _on_processes(guarded, tasks, workers or available_cores())


def _guarded(function: Callable[[Task], Result], task: Task) -> Result | Failure:
    try:
        return function(task)
    except Exception as error:
        return Failure(error)


class _Worker:
    """A process with a pipe of its own, so that its death costs only the task that it holds."""

    def __init__(self) -> None:
        # A forked child would inherit the locks of HiGHS's and numba's threads.
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end,), daemon=True)
        self.process.start()
        far_end.close()

    def send(self, message: object) -> None:
        with suppress(OSError):  # A dead worker shows itself when its pipe is read.
            self.pipe.send(message)

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends us.
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        function = pipe.recv()
        while True:
            pipe.send(function(pipe.recv()))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _on_processes(
    function: Callable[[Task], Any], tasks: Sequence[Task], count: int
) -> Generator[tuple[int, Any], None, None]:
    waiting = deque(range(len(tasks)))
    deaths: Counter[int] = Counter()
    idle: list[_Worker] = []
    busy: dict[Any, tuple[_Worker, int]] = {}
    try:
        while waiting or busy:
            wanted = min(count - len(busy), len(waiting))
            fresh = [_Worker() for _ in range(wanted - len(idle))]
            idle += fresh
            for worker in fresh:
                worker.send(function)
            for _ in range(wanted):
                worker, index = idle.pop(), waiting.popleft()
                busy[worker.pipe] = worker, index
                worker.send(tasks[index])
            for pipe in wait(list(busy)):
                worker, index = busy[pipe]
                try:
                    result = worker.pipe.recv()
                    idle.append(busy.pop(pipe)[0])
                except (EOFError, OSError):
                    busy.pop(pipe)[0].stop()
                    deaths[index] += 1
                    if deaths[index] < _ATTEMPTS:
                        waiting.appendleft(index)
                        continue
                    result = Failure(WorkerDiedError())
                yield index, result
    finally:
        for worker in idle + [worker for worker, _ in busy.values()]:
            worker.stop()


def _on_cluster(
    function: Callable[[Task], Any], tasks: Sequence[Task], address: str
) -> Generator[tuple[int, Any], None, None]:
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install "dask[distributed]"') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_FIRST_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"the scheduler has no worker; run `dask worker {address}`") from None
        futures = client.map(_unpack, [_Parcel(function, task) for task in tasks], pure=False)
        indices = {future.key: index for index, future in enumerate(futures)}
        for future in as_completed(futures, loop=client.loop):
            try:
                result = future.result()
            except KilledWorker:
                result = Failure(WorkerDiedError())
            except Exception as error:
                raise InputError(f"the cluster at {address} failed: {error!r}") from None
            yield indices[future.key], result


class _Parcel:
    """A call that Dask passes on whole; it would take tuples and dataclasses apart."""

    def __init__(self, function: Callable[[Any], Any], task: object) -> None:
        self.function, self.task = function, task


def _unpack(parcel: _Parcel) -> Any:
    return parcel.function(parcel.task)
