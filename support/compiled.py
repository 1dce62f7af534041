"""Compiled loops, and running them on all cores.

They release the interpreter's lock, and plain threads spread them over the cores. (OpenMP's threads
wait by spinning, which is many times slower as soon as another program wants a core.)
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar, cast

from numba import njit

from .machine import available_cores

Function = TypeVar("Function", bound=Callable[..., None])

CORES = available_cores()


def run_together(threads: ThreadPoolExecutor, jobs: Sequence[Callable[[], None]]) -> None:
    """Run the jobs on all cores, this thread's among them, starting them in order."""
    waiting = iter(jobs)

    def work() -> None:
        for job in waiting:
            job()

    others = [threads.submit(work) for _ in range(min(CORES, len(jobs)) - 1)]
    work()
    for other in others:
        other.result()


def kernel(function: Function) -> Function:
    """Compile a function at its first call, and keep the result on disk."""
    options = {"nogil": True, "fastmath": True, "error_model": "numpy"}
    try:
        return cast(Function, njit(cache=True, **options)(function))
    except RuntimeError:  # No folder can be written to, so each process compiles anew.
        return cast(Function, njit(**options)(function))
