"""No command writes over a file that it reads. Its parameters show both, before it starts."""

import os
import stat
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import product
from pathlib import Path

from ..support.errors import InputError
from .algorithm_options import ALGORITHMS

WRITTEN = {"output": "-o", "folder": "-o", "plot": "--plot"}
"""The parameters that name what is written, with their flags. Every other `Path` is read."""
READ_TEXTS = "name", "source", "rules"
"""The arguments that may be a file, FILE.py:NAME or a word."""
_RENEWED = ("solve", "start", "-o"), ("simplify", "file", "-o")
"""A solution that is read as one may be brought up to date."""


def refuse_overwriting(command: str, options: Mapping[str, object]) -> None:
    """Raise InputError if the command would lose a file with these options."""
    written = {flag: str(path) for key, flag in WRITTEN.items() if (path := options.get(key))}
    read = list(_files_read(options))
    for (flag, target), (key, source) in product(written.items(), read):
        if _is_same(target, source) and (command, key, flag) not in _RENEWED:
            raise InputError(f"{flag} {target} would replace {source}, which this command reads")
        if _is_code(target) and _is_code(source):
            raise InputError(f"{flag} {target} would replace code that {source} may import")
    if len(written) > 1 and _is_same(*written.values()):
        raise InputError(f"{' and '.join(written)} name the same file; give each its own")
    for source in filter(_is_standard_output, (source for _, source in read)):
        shown = "standard input" if source == "-" else source
        raise InputError(f"standard output goes into {shown}, which this command reads")


def _files_read(options: Mapping[str, object]) -> Iterator[tuple[str, str]]:
    listed = ((key, each) for key, value in options.items() for each in _each(value))
    for key, value in listed:
        if isinstance(value, Path) and key not in WRITTEN:
            yield key, str(value)
        elif isinstance(value, str) and key in READ_TEXTS and value not in ALGORITHMS:
            file = value.rpartition(":")[0]
            yield key, file if os.path.exists(file) and not os.path.exists(value) else value


def _each(value: object) -> Sequence[object]:
    """An option that may be repeated has several values."""
    return value if isinstance(value, list | tuple) else [value]


def _is_same(first: str, second: str) -> bool:
    # As a write does, `realpath` takes `missing/../x` for `x`.
    first, second = os.path.realpath(first), os.path.realpath(second)
    with suppress(OSError):
        return os.path.samefile(first, second)
    return first == second


def _is_code(path: str) -> bool:
    real = os.path.realpath(path)
    return os.path.isfile(real) and any(name.lower().endswith(".py") for name in (path, real))


def _is_standard_output(source: str) -> bool:
    with suppress(OSError, ValueError):  # A stream may be closed, or have no file behind it.
        status = os.fstat(0) if source == "-" else os.stat(source)
        is_file = stat.S_ISREG(status.st_mode)  # A terminal is both read and written.
        return is_file and os.path.samestat(status, os.fstat(sys.stdout.fileno()))
    return False
