"""Results go to standard output, messages and progress to standard error."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Protocol, cast

from ..support.report import printable
from .streams import reader_left

if TYPE_CHECKING:
    from ..solvers import Progress
    from ..support.report import Tabular

FAILED_CHECK = 1
BAD_INPUT = 2
OWN_FAULT = 70
INTERRUPTED = 130
"""What a command returns after any signal; the process ends with 128 plus the signal's number."""


def say(message: str) -> None:
    """A message for the person, outside the result."""
    print(printable(message), file=sys.stderr)


def say_in_place(words: str) -> None:
    """Write over the current line of a terminal; elsewhere do nothing."""
    if sys.stderr.isatty():
        print(f"\r{words}\x1b[K", end="", file=sys.stderr, flush=True)


def print_json(result: Mapping[str, object]) -> None:
    """The one object that `--json` prints."""
    print(json.dumps(result, allow_nan=False))


def print_lines(lines: Iterable[str]) -> None:
    """A long listing, which ends early if its reader leaves."""
    for line in lines:
        print(line)
        if reader_left():
            break


class _Result(Protocol):
    def to_json(self) -> dict[str, Any]: ...


def print_result(result: _Result, as_json: bool, table_format: str | None = None) -> None:
    """A result as its text, as its JSON object, or (if it is `Tabular`) as its table."""
    if table_format is not None:
        print_lines(cast("Tabular", result)._lines(table_format))
    elif as_json:
        print_json(result.to_json())
    else:
        print(result)


@contextmanager
def printing_after(
    result: _Result, as_json: bool, table_format: str | None = None
) -> Iterator[None]:
    """Save or draw the result within this block. It is printed even if that fails."""
    try:
        yield
    finally:
        print_result(result, as_json, table_format)


@contextmanager
def live_bounds() -> Iterator[Callable[["Progress"], None] | None]:
    """A function that keeps both bounds up to date on one line of a terminal; None elsewhere."""
    if not sys.stderr.isatty():
        yield None
        return
    from ..support.numerals import interval_text

    def show(progress: "Progress") -> None:
        bounds = interval_text(progress.lower, progress.upper)
        gap = progress.upper - progress.lower
        estimate = progress.estimated_gap
        end = "  Ctrl-C ends it" if estimate is None else f", estimated {estimate:.1e}"
        say_in_place(f"{progress.seconds:4.0f} s  value in {bounds}  gap {gap:.1e}{end}")

    try:
        yield show
    finally:
        say_in_place("")


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """A function of (done, total) that moves a bar on a terminal, and does nothing elsewhere."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TextColumn

    name = TextColumn("{task.description}", markup=False)  # It may be a user's file name.
    columns = (name, *Progress.get_default_columns()[1:], MofNCompleteColumn())
    console = Console(stderr=True, markup=False, emoji=False)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(printable(label), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
