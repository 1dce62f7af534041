"""Results go to standard output, messages and progress to standard error."""

import json
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

FAILED_CHECK = 1
BAD_INPUT = 2
INTERRUPTED = 130


def say(message: str) -> None:
    """A message for the person, outside the result."""
    print(message, file=sys.stderr)


def print_json(result: Mapping[str, object]) -> None:
    """The one object that `--json` prints."""
    print(json.dumps(result, allow_nan=False))


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """A function of (done, total) that moves a bar on a terminal, and does nothing elsewhere."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
