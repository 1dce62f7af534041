"""Running a user's FILE.py, to take one name from it."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from importlib import import_module
from pathlib import Path
from traceback import extract_tb
from types import ModuleType

from .errors import InputError, error_text
from .files import read_text
from .neighbours import MAIN, ROOT, Neighbours, Source, current


def run_file(file: str) -> ModuleType:
    """The module that running the file makes. It may import its neighbours."""
    sources = {MAIN: Source(file, read_text(file))}
    Neighbours(file, str(Path(file).resolve().parent), sources)
    return run_main()


def run_main() -> ModuleType:
    """Run the file of the current `Neighbours`."""
    neighbours, path = current(), list(sys.path)
    with guarded(neighbours.file):
        module = import_module(f"{ROOT}.{MAIN}")
    # Scripts often add their own folder, which would put the neighbours in our libraries' way.
    sys.path[:] = [p for p in sys.path if p in path or os.path.realpath(p) != neighbours.folder]
    return module


def blame(file: str, error: BaseException) -> InputError:
    """One line that names the error, and the line of the file that it came from."""
    if isinstance(error, InputError):
        return InputError(f"{file}: {error}")
    lines = [frame.lineno for frame in extract_tb(error.__traceback__) if frame.filename == file]
    place = f"{file}, line {lines[-1]}," if lines else file
    cause = error_text(error).replace(f"{ROOT}.", "")
    return InputError(f"{place} raised {cause}")


@contextmanager
def guarded(file: str) -> Iterator[None]:
    """Within the block a user's prints go to standard error, and any fault is the file's."""
    try:
        with redirect_stdout(sys.stderr):
            yield
    except (Exception, SystemExit) as error:
        raise blame(file, error) from error
