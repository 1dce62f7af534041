import os
import time

import psutil
import pytest

from byzsec.support.workers.elsewhere import elsewhere
from byzsec.support.workers.tasks import WorkerDiedError


def carry_on():
    pass


def test_the_items_come_from_another_process():
    *items, process = elsewhere(lambda: iter([1, None, [], os.getpid()]), carry_on)
    assert items == [1, None, []]
    assert process != os.getpid()
    assert not psutil.pid_exists(process)


@pytest.mark.parametrize(
    ("ending", "error"),
    [(lambda: 1 / 0, ZeroDivisionError), (lambda: os._exit(3), WorkerDiedError)],
)
def test_its_end_is_told(ending, error):
    items = elsewhere(lambda: (call() for call in (int, ending)), carry_on)
    assert next(items) == 0
    with pytest.raises(error):
        next(items)


def test_a_check_that_raises_ends_the_worker():
    processes = []

    def check():
        if processes:
            raise KeyError

    with pytest.raises(KeyError):
        processes += elsewhere(lambda: (f() for f in (os.getpid, lambda: time.sleep(1e6))), check)
    assert not psutil.pid_exists(processes[0])
