"""Reading text as people save it, and writing files whole or not at all."""

import json
import os
import re
import secrets
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any, TypeVar

from .errors import InputError
from .signals import ending_tidily

FilePath = str | os.PathLike[str]
Shape = TypeVar("Shape")

_ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
_ACCESS_LIST = "system.posix_acl_access"


def detect_encoding(data: bytes) -> str:
    """Which of the usual encodings the bytes are in.

    Keys and numbers are ASCII in every code page, and cp1252 keeps the labels of any distinct.
    """
    if data.isascii() and b"\0" not in data:  # Most files are spared an import of 0.1 s.
        return "ascii"
    from chardet import detect

    found = detect(data, include_encodings=_ENCODINGS, max_bytes=len(data))
    return found["encoding"] or "utf-8"


def read_text(path: FilePath) -> str:
    """The text of a file in UTF-8, UTF-16 or UTF-32, or else in a one-byte code page."""
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    text = data.decode(detect_encoding(data), "backslashreplace")
    if "\0" in text:
        raise InputError(f"{path} is not a text file, or it is cut short")
    return text


def read_json(path: FilePath, parse_float: Callable[[str], Any] = float) -> Any:
    """The JSON value in a file, with its keys trimmed and in lower case."""
    text = read_text(path).rstrip("\x1a")
    if not text.strip():
        raise InputError(f"{path} is empty")
    try:
        return json.loads(text, parse_float=parse_float, object_pairs_hook=_tidy_keys)
    except json.JSONDecodeError as error:
        if error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated"):
            raise InputError(f"{path} is cut short: its JSON ends at line {error.lineno}") from None
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{path} is not valid JSON: {error.msg} ({place})") from None
    except InputError as error:
        raise InputError(f"{path} cannot be read as JSON: {error}") from None
    except RecursionError:
        raise InputError(f"{path} has brackets nested deeper than any file of byzsec") from None
    except ValueError:
        longest = max(re.finditer(r'(?<![\d"/.])\d+', text), key=lambda number: len(number[0]))
        line = text.count("\n", 0, longest.start()) + 1
        cause = f"a number of {len(longest[0]):,} digits is too long"
        raise InputError(f"{path}, line {line}: {cause}") from None


def _tidy_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    tidy = {key.strip().lower(): value for key, value in pairs}
    if len(tidy) < len(pairs):
        keys = [key.strip().lower() for key, _ in pairs]
        raise InputError(f"the key {max(keys, key=keys.count)!r} stands twice in one object")
    return tidy


def converted(value: object, shape: type[Shape], key: str = "", *, strict: bool = True) -> Shape:
    """A JSON value as a `shape`, or InputError that names the place, which starts with `key`.

    Unless `strict`, 3.0 and "3" are whole numbers too.
    """
    import msgspec

    try:
        return msgspec.convert(value, shape, strict=strict)
    except msgspec.ValidationError as error:
        cause, _, within = str(error).partition(" - at `$")
        place = (key + within).strip(".`")
        raise InputError(f"{place}: {cause}" if place else cause) from None


def check_writable(path: FilePath) -> None:
    """Raise now what writing to `path` would raise after a long computation."""
    with _scratch_beside(path):
        pass


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """A scratch file to write to, which takes the place of `path` only if the block succeeds."""
    with _scratch_beside(path) as scratch:
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        target = _followed(path)
        if target.exists():
            _copy_access(target, scratch)
        scratch.replace(target)


def write_text(path: FilePath, text: str | Iterable[str]) -> None:
    """Write a text, or its pieces one after another, atomically and in UTF-8."""
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        file.writelines([text] if isinstance(text, str) else text)


def first_free(numbered: Callable[[int], Path]) -> Path:
    """The first of the names numbered 1, 2, ... that nothing has, not even a broken link."""
    return next(name for name in map(numbered, count(1)) if not os.path.lexists(name))


def set_aside(path: FilePath) -> Path:
    """Keep a file under the first free name that adds .old1, .old2, ..., and return that name."""
    old = _followed(path) if os.path.islink(path) else Path(path)
    new = first_free(lambda number: old.with_name(f"{old.name}.old{number}"))
    with suppress(FileNotFoundError):  # Another process was quicker.
        old.rename(new)
    return new


@contextmanager
def taking_turns(path: Path) -> Iterator[None]:
    """One process at a time is in this block for `path`, where the file system has locks.

    The lock ends with its process, and leaves no file in the user's folder.
    """
    from filelock import FileLock

    name = path.with_name(f".{path.name}.lock")
    with ExitStack() as held:
        with suppress(OSError):
            # Other users may share the folder, and a soft lock would outlive a killed holder.
            held.enter_context(FileLock(name, mode=0o666, fallback_to_soft=False))
        try:
            yield
        finally:
            with suppress(OSError):  # While it is held, so that a waiter makes a new one.
                name.unlink()


def _followed(path: FilePath) -> Path:
    """Where the links lead. A loop is an OSError, which from `Path.resolve` it is not."""
    with suppress(FileNotFoundError):
        os.stat(path)
    return Path(os.path.realpath(path))


def _copy_access(old: Path, new: Path) -> None:
    """Give `new` the permissions of `old`, and its group and owner as far as we may."""
    status = old.stat()
    mode = stat.S_IMODE(status.st_mode)
    if sys.platform == "win32":
        new.chmod(mode)
        return
    with suppress(OSError):
        os.chown(new, -1, status.st_gid)
    if new.stat().st_gid != status.st_gid:
        mode &= ~0o070 | mode << 3  # Another group gets no more than everyone had.
    elif sys.platform == "linux":
        with suppress(OSError):
            os.setxattr(new, _ACCESS_LIST, os.getxattr(old, _ACCESS_LIST))
    new.chmod(mode)
    with suppress(OSError):
        os.chown(new, status.st_uid, -1)


@contextmanager
def _scratch_beside(path: FilePath) -> Iterator[Path]:
    try:
        target = _followed(path)
        if target.is_dir() or os.fspath(path).endswith(os.sep):
            raise InputError(f"cannot write {path}: it is a folder")
        if target.exists() and not target.is_file():
            raise InputError(f"cannot write {path}: it is not a regular file")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"cannot write {path}: it is read-only")
        scratch = target.with_name(f".byzsec-{secrets.token_hex(6)}.part")
        with ending_tidily():
            try:
                # Until it has the old file's permissions, it is for us alone.
                scratch.touch(0o600 if target.exists() else 0o666, exist_ok=False)
                yield scratch
            finally:
                scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
