"""numba's cache on disk, made harmless: where it is stale, damaged or unwritable, we compile anew.

All that this takes from numba is private, so only `compiled.py` imports it, for known releases.
"""

import pickle
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from numba.core.caching import FunctionCache, IndexDataCacheFile


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Machine code with a checksum, for a changed byte in it would crash the process or worse.

    The sum covers the stamp, since numba renews the index before the code that it points to.
    """

    def _save_data(self, name: str, data: object) -> None:
        content = self._dump(data)
        with self._open_for_write(self._data_path(name)) as file:
            file.write(content + sha256(self._source_stamp + content).digest())

    def _load_data(self, name: str) -> object:
        content = Path(self._data_path(name)).read_bytes()
        if sha256(self._source_stamp + content[:-32]).digest() != content[-32:]:
            raise OSError(f"{name} is damaged")
        return pickle.loads(content)


class KernelCache(FunctionCache):  # type: ignore[misc]
    """`stamp` stands in for numba's own, which looks only at the function's file."""

    def __init__(self, function: Callable[..., object], stamp: bytes, allocates: bool) -> None:
        super().__init__(function)
        self._allocates = allocates
        self._cache_file.__class__ = _CheckedFiles
        self._cache_file._source_stamp = stamp

    def load_overload(self, *arguments: object) -> object:
        # numba would first start its runtime and its whole compiler, which takes a quarter second.
        load = super().load_overload if self._allocates else self._load_overload
        try:
            return load(*arguments)
        except Exception:  # Unpickling damaged bytes can raise anything.
            with suppress(Exception):
                self.flush()
            return None

    def save_overload(self, *arguments: object) -> None:
        with suppress(Exception):
            super().save_overload(*arguments)
