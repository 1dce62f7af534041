"""An iterator that runs in another process, for work that holds the interpreter's lock."""

import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any, Generic, TypeVar

from .parcels import Failure, pack
from .process import Worker
from .tasks import WorkerDiedError

Item = TypeVar("Item")

_TICK = 0.05


def elsewhere(make: Callable[[], Iterator[Item]], check: Callable[[], None]) -> Iterator[Item]:
    """The items of `make()`. While it waits it calls `check`, which may raise to end the worker.

    One thread must do all the iterating, since on Linux the worker ends with the thread that
    started it.
    """
    replies: SimpleQueue[tuple[Worker, bytes | None]] = SimpleQueue()
    worker = Worker(replies)
    try:
        worker.send(pack(_Stepper(make)))
        while True:
            worker.send(pack(None))
            if not (items := _answer(replies, check)):
                return
            yield items[0]
    finally:
        worker.stop()


class _Stepper(Generic[Item]):
    """Each call gives a list of the next item, or an empty one."""

    def __init__(self, make: Callable[[], Iterator[Item]]) -> None:
        self._make = make
        self._items: Iterator[Item] | None = None

    def __call__(self, task: None) -> list[Item]:
        self._items = self._items or self._make()
        return list(islice(self._items, 1))


def _answer(
    replies: "SimpleQueue[tuple[Worker, bytes | None]]", check: Callable[[], None]
) -> list[Any]:
    while True:
        check()
        with suppress(Empty):
            _, reply = replies.get(timeout=_TICK)
            break
    if reply is None:
        raise WorkerDiedError("its worker has died, perhaps for lack of memory")
    answer: list[Any] | Failure = pickle.loads(reply)
    if isinstance(answer, Failure):
        raise answer.error
    return answer
