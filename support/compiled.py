"""Compiled loops. They release the interpreter's lock, so `threads.py` can run them together.

numba keeps a kernel on disk until the kernel's own file changes. So all that a kernel calls, and
each constant that it reads, must be defined in that file or in `vectors.py`. After changing the
options here, delete the `*.nbi` files.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from pickle import UnpicklingError
from threading import RLock
from typing import Any, TypeVar, cast

import numba

from .collector import collector_paused
from .files import taking_turns

Function = TypeVar("Function", bound=Callable[..., object])

_njit = partial(numba.njit, nogil=True, fastmath=True, error_model="numpy", no_cfunc_wrapper=True)
_compiling = RLock()
"""Taken before a file's lock, so that no thread holds that while it waits for numba's own."""


def kernel(function: Function, **options: object) -> Function:
    """Compile a function at its first call, and keep the result on disk.

    Under NUMBA_DISABLE_JIT this is the function itself.
    """
    try:
        compiled = _njit(function, cache=True, **options)
    except RuntimeError:  # No folder can be written to.
        return cast(Function, _njit(function, **options))
    if compiled is not function:
        place = Path(compiled.stats.cache_path, function.__name__)
        compiled.compile = partial(_compile_in_turn, compiled.compile, place)
    return cast(Function, compiled)


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so need not count references."""
    return kernel(function, _nrt=False)


def helper(function: Function) -> Function:
    """A function for kernels to call, which allocates nothing. LLVM inlines it into each."""
    return cast(Function, _njit(function, _nrt=False, forceinline=True, no_cpython_wrapper=True))


def _compile_in_turn(compile: Callable[[Any], Any], place: Path, signature: Any) -> Any:
    """Two processes that saved a kernel at once could file one's code under the other's types."""
    with _compiling, taking_turns(place), collector_paused():
        try:
            return compile(signature)
        except (OSError, EOFError, UnpicklingError):
            # A file is cut short, or the disk is full and the index now points to old code.
            for index in place.parent.glob(f"*.{place.name}-*.nbi"):
                index.unlink()
            return compile(signature)
