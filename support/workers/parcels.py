"""Work and results as bytes for another process, which may not be able to import their code."""

import io
import pickle
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from types import FunctionType
from typing import Any

import cloudpickle

from ..errors import InputError


@dataclass(frozen=True)
class Failure:
    """What stands in for the result of a task that raised, or whose workers kept dying."""

    error: Exception


class UnsendableError(InputError):
    """The work holds something that cannot leave its process, such as an open file or a lock."""


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    """cloudpickle sends the code of `__main__` whole; we add modules loaded from a path."""

    def reducer_override(self, thing: object) -> Any:
        if isinstance(thing, type | FunctionType):
            module = sys.modules.get(thing.__module__)
            if hasattr(module, "__file__") and module and not _is_importable(module.__name__):
                cloudpickle.register_pickle_by_value(module)
        return super().reducer_override(thing)


@cache
def _is_importable(name: str) -> bool:
    return any(finder.find_spec(name.partition(".")[0], None) for finder in sys.meta_path)


def pack(thing: object) -> bytes:
    """The bytes of anything, with the code that a script, a cell or a rule file defines."""
    parcel = io.BytesIO()
    try:
        _Packer(parcel).dump(thing)
    except MemoryError:
        raise
    except Exception as error:
        raise UnsendableError(f"the work cannot be sent to another process: {error}") from None
    return parcel.getvalue()


def attempt(function: Callable[[Any], Any], task: object) -> Any:
    """`function(task)`, or a `Failure`."""
    try:
        return function(task)
    except Exception as error:
        return Failure(error)


def open_parcel(parcel: bytes) -> Any:
    """What `pack` was given."""
    try:
        return pickle.loads(parcel)
    except MemoryError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"another process cannot load the work: {cause}") from None


def answer(function: Callable[[Any], Any] | bytes, task: bytes) -> bytes:
    """The packed result or `Failure` of a packed task."""

    def call(parcel: bytes) -> bytes:
        work = open_parcel(function) if isinstance(function, bytes) else function
        return pack(work(open_parcel(parcel)))

    result: bytes | Failure = attempt(call, task)
    if isinstance(result, bytes):
        return result
    try:
        open_parcel(parcel := pack(result))
    except InputError:  # Not every exception survives the trip, but its words do.
        parcel = pack(Failure(RuntimeError(f"{type(result.error).__name__}: {result.error}")))
    return parcel
