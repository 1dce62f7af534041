"""Work and results as bytes for another process, which may not be able to import their code."""

import io
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from operator import attrgetter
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


CachedFunction: type[Any] = type(cache(len))


class Packer(cloudpickle.Pickler):  # type: ignore[misc]
    """cloudpickle sends the code of `__main__` whole; we add caches, and modules loaded by path."""

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, type | FunctionType):
            module = sys.modules.get(thing.__module__)
            if hasattr(module, "__file__") and module and not _is_importable(module.__name__):
                cloudpickle.register_pickle_by_value(module)
        elif isinstance(thing, CachedFunction) and not self.goes_by_name(thing):
            state = {key: value for key, value in vars(thing).items() if key != "cache_parameters"}
            return _cached, (thing.__wrapped__, thing.cache_parameters()), state
        elif type(thing) is cached_property:  # Before Python 3.12 it holds a lock.
            return cached_property, (thing.func,), {"attrname": thing.attrname}
        return super().reducer_override(thing)

    def goes_by_name(self, function: Any) -> bool:
        """Whether the other process can import the function."""
        module = sys.modules.get(function.__module__)
        if module is None or module.__name__ == "__main__" or not _is_importable(module.__name__):
            return False
        with suppress(AttributeError):
            return attrgetter(function.__qualname__)(module) is function
        return False

    def add(self, thing: object) -> None:
        """Write one more thing, which shares what it has in common with the earlier ones."""
        try:
            self.dump(thing)
        except MemoryError:
            raise
        except Exception as error:
            raise UnsendableError(f"the work cannot be sent to another process: {error}") from None


def _cached(function: Callable[..., object], parameters: dict[str, Any]) -> object:
    return lru_cache(**parameters)(function)


@cache
def _is_importable(name: str) -> bool:
    return any(finder.find_spec(name.partition(".")[0], None) for finder in sys.meta_path)


def pack(thing: object) -> bytes:
    """The bytes of anything, with the code that a script or a cell defines."""
    Packer(parcel := io.BytesIO()).add(thing)
    return parcel.getvalue()


def attempt(function: Callable[[Any], Any], task: object) -> Any:
    """`function(task)`, or a `Failure`."""
    try:
        return function(task)
    except Exception as error:
        return Failure(error)


def open_parcel(parcel: bytes, load: Callable[[bytes], Any] = pickle.loads) -> Any:
    """What `pack` was given."""
    try:
        return load(parcel)
    except MemoryError:
        raise
    except Exception as error:
        cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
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
