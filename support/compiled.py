"""Compiled loops, and running them on all cores.

They release the interpreter's lock, and plain threads spread them over the cores. (OpenMP's threads
wait by spinning, which is many times slower as soon as another program wants a core.)
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar, cast

from numba import njit

from .compile_cache import keep_on_disk
from .machine import available_cores

Function = TypeVar("Function", bound=Callable[..., object])

CORES = available_cores()
_OPTIONS = {"nogil": True, "fastmath": True, "error_model": "numpy"}


def run_together(threads: ThreadPoolExecutor, jobs: Sequence[Callable[[], object]]) -> None:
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
    compiled = njit(**_OPTIONS)(function)
    keep_on_disk(compiled, function)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """A function for kernels to call, which is compiled into each of them.

    Keep it in their file: a kernel on disk is renewed only when its own file changes.
    """
    return cast(Function, njit(inline="always", **_OPTIONS)(function))
