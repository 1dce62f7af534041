"""The one place where errors, warnings and signals become messages and exit statuses."""

import errno
import os
import re
import signal
import sys
import traceback
import warnings
from collections.abc import Callable
from pathlib import Path

import typer

from ..support.errors import InputError
from ..support.signals import interrupting
from .output import BAD_INPUT, INTERRUPTED, OWN_FAULT, say
from .streams import guarded_streams

# How the loader and the thread library say that the address space is used up.
_NO_MEMORY = re.compile("failed to map segment|annot allocate memory|can't start new thread")
_LONG_NUMBER = re.compile(r"\d{200,}|\d{1,3}(,\d{3}){66,}")


def run_to_the_end(job: Callable[[], object]) -> int:
    """Run a whole command line, and return its exit status."""

    def job_and_flush() -> object:
        status = job()
        sys.stdout.flush()
        return status

    with interrupting(signal.SIGINT) as signals, guarded_streams(), warnings.catch_warnings():
        said: set[str] = set()

        def show(message: Warning | str, *place: object, **more: object) -> None:
            if str(message) not in said:
                said.add(str(message))
                _complain(f"warning: {message}")

        warnings.showwarning = show
        status = status_of(job_and_flush)
    return 128 + signals[0] if signals else status


def status_of(job: Callable[[], object]) -> int:
    """What the job returns, or else the status for what it raised, which is reported."""
    try:
        status = job()
    except typer.Exit as end:
        return BAD_INPUT if end.exit_code else 0
    except BaseException as error:
        return _report(error)
    return status if isinstance(status, int) else 0


def _report(error: BaseException) -> int:
    causes = _causes(error)
    # An import that Ctrl-C cuts short may turn it into another error.
    if any(isinstance(cause, KeyboardInterrupt) for cause in causes):
        return INTERRUPTED
    if isinstance(error, InputError):
        _complain(str(error))
    elif hasattr(error, "format_message"):  # Typer's usage errors have no public base class.
        _complain(error.format_message())
    elif isinstance(error, SystemExit):
        _complain(f"your code ended the run, with sys.exit({error.code!r})")
    elif any(map(_is_lack_of_memory, causes)):
        _complain("out of memory; try a smaller job")
    elif isinstance(error, OSError) and error.filename is not None:
        _complain(f"cannot use {error.filename}: {error.strerror}")
    else:
        if os.environ.get("BYZSEC_TRACEBACK"):
            traceback.print_exception(error)
        place = traceback.extract_tb(error.__traceback__)[-1]
        _complain(
            f"internal error, not a fault of your input: {type(error).__name__}: {error} "
            f"({Path(place.filename).name}, line {place.lineno}); BYZSEC_TRACEBACK=1 shows more"
        )
        return OWN_FAULT
    return BAD_INPUT


def _causes(error: BaseException | None) -> list[BaseException]:
    chain: list[BaseException] = []
    while error is not None and error not in chain:
        chain.append(error)
        error = error.__cause__ or error.__context__
    return chain


def _is_lack_of_memory(error: BaseException) -> bool:
    by_number = isinstance(error, OSError) and error.errno == errno.ENOMEM
    return isinstance(error, MemoryError) or by_number or bool(_NO_MEMORY.search(str(error)))


def _complain(message: str) -> None:
    line = re.sub(r"\s*\n\s*", " ", message.strip())
    say(f"byzsec: {_LONG_NUMBER.sub(_shortened, line)}")


def _shortened(number: re.Match[str]) -> str:
    digits = number[0].replace(",", "")
    return f"{digits[:8]}... ({len(digits):,} digits)"
