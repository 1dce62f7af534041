"""Compiled loops. They release the interpreter's lock, so `threads.py` can run them together."""

from collections.abc import Callable
from typing import TypeVar, cast

from numba import njit

from .compile_cache import keep_on_disk

Function = TypeVar("Function", bound=Callable[..., object])

_OPTIONS = {"nogil": True, "fastmath": True, "error_model": "numpy"}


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
