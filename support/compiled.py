"""Compiled loops. They release the interpreter's lock, so `threads.py` can run them together."""

import os
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar, cast

import llvmlite
import numba

from .collector import collector_paused
from .imports import source_digest

Function = TypeVar("Function", bound=Callable[..., object])

_OPTIONS = {"nogil": True, "fastmath": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_CHECKED_RELEASES = {f"0.{minor}" for minor in range(61, 69)}
"""Those of numba whose private interfaces we use. Add one if test_compiled.py passes with it."""


def is_known_numba() -> bool:
    return ".".join(numba.__version__.split(".")[:2]) in _CHECKED_RELEASES


def kernel(function: Function, *, allocates: bool = True) -> Function:
    """Compile a function at its first call, and with a known numba keep the result on disk.

    Under NUMBA_DISABLE_JIT this is the function itself.
    """
    options = _options(allocates)
    compiled = numba.njit(**options)(function)
    if is_known_numba() and compiled is not function:
        compiled.compile = collector_paused()(compiled.compile)
        with suppress(Exception):  # No folder can be written to, or numba has been patched.
            from .compile_cache import KernelCache

            compiled._cache = KernelCache(function, _stamp(function, options), allocates)
    return cast(Function, compiled)


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing. It is quicker to compile, to load and to run."""
    return kernel(function, allocates=False)


def helper(function: Function) -> Function:
    """A function for kernels to call, which allocates nothing. LLVM inlines it into each."""
    options = _options(allocates=False) | {"forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


def _options(allocates: bool) -> dict[str, object]:
    # Counting references would take most of the time of a kernel that allocates nothing.
    return {**_OPTIONS, **({"_nrt": False} if is_known_numba() and not allocates else {})}


def _stamp(function: Callable[..., object], options: object) -> bytes:
    """What the machine code depends on, besides numba's version and the processor."""
    settings = [
        (name, value)
        for name, value in sorted(os.environ.items())
        if name.startswith("NUMBA_") and "CACHE" not in name and "THREAD" not in name
    ]
    sources = source_digest(function.__module__)
    return repr((sources, options, settings, llvmlite.__version__)).encode()
