"""Standard output and error, made safe for pipes, full disks and narrow code pages."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import IO, Any, TextIO

from ..support.errors import InputError

# Windows reports a pipe without a reader as an invalid argument.
_READER_LEFT = {errno.EPIPE, errno.ECONNRESET} | ({errno.EINVAL} if os.name == "nt" else set())


class _Outlet(io.BufferedIOBase):
    """Passes bytes on until that fails, and drops them from then on."""

    def __init__(self, target: IO[bytes] | None, is_result: bool) -> None:
        self._target, self._is_result = target, is_result
        self.is_dead = False

    def write(self, data: Any) -> int:
        rest = memoryview(data)
        try:
            while rest and not self.is_dead:
                if self._target is None:
                    raise OSError(errno.EBADF, "it is closed")
                rest = rest[self._target.write(rest) or 0 :]
                self._target.flush()
        except OSError as error:
            self.is_dead = True
            # Python flushes what is left at exit, and would turn a failure there into status 120.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self.fileno())
            if self._is_result and error.errno not in _READER_LEFT:
                raise InputError(f"cannot write to standard output: {error.strerror}") from None
        return len(data)

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return self._target is not None and self._target.isatty()

    def fileno(self) -> int:
        return super().fileno() if self._target is None else self._target.fileno()


def _guarded(stream: TextIO | None, is_result: bool) -> TextIO:
    if stream is not None:
        if not hasattr(stream, "buffer"):  # A notebook's, or text kept in memory.
            return stream
        stream.flush()
    outlet: Any = _Outlet(None if stream is None else stream.buffer, is_result)
    return io.TextIOWrapper(
        outlet,
        getattr(stream, "encoding", "utf-8"),
        "backslashreplace",
        line_buffering=getattr(stream, "line_buffering", False),
        write_through=not is_result or getattr(stream, "write_through", False),
    )


def reserve_standard_output() -> None:
    """From now on only `sys.stdout` reaches it; what goes to descriptor 1 is a message.

    HiGHS has prints that no option silences, and a user's code may start a program. C flushes its
    buffer at exit, so this is never undone.
    """
    old = sys.stdout
    if old is not sys.__stdout__ or not isinstance(old, io.TextIOWrapper) or sys.stderr is None:
        return
    if any(word.endswith(("/dev/stdout", "/fd/1")) for word in sys.argv):
        return  # That name must go on meaning standard output.
    sys.stdout = io.TextIOWrapper(
        os.fdopen(os.dup(1), "wb"),
        old.encoding,
        old.errors,
        line_buffering=old.line_buffering,
        write_through=old.write_through,
    )
    os.dup2(2, 1)
    with suppress(OSError):
        old.flush()


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Within the block, printing raises only InputError, and only if a result cannot be stored."""
    results, messages = _guarded(sys.stdout, True), _guarded(sys.stderr, False)
    with redirect_stdout(results), redirect_stderr(messages):
        try:
            yield
        finally:
            with suppress(InputError):
                results.flush()


def print_in_utf8() -> None:
    """From now on results are a file's content, which owes nothing to the console's encoding."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")


def reader_left() -> bool:
    """Whether nobody reads the results any more, as after `| head`, so that a long list may end."""
    return getattr(getattr(sys.stdout, "buffer", None), "is_dead", False)
