"""Running a user's FILE.py, to take one name from it."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from traceback import extract_tb
from types import ModuleType

from .errors import InputError
from .files import read_text

_MODULE = "_byzsec_user_code"


def run_file(file: str) -> ModuleType:
    """The module that running the file makes. It may import its neighbours."""
    source = read_text(file)
    module = sys.modules[_MODULE] = ModuleType(_MODULE)
    module.__file__ = file
    sys.path.append(str(Path(file).resolve().parent))
    with guarded(file):
        exec(compile(source, file, "exec"), vars(module))
    return module


def blame(file: str, error: BaseException) -> InputError:
    """One line that names the error, and the line of the file that it came from."""
    if isinstance(error, InputError):
        return InputError(f"{file}: {error}")
    lines = [frame.lineno for frame in extract_tb(error.__traceback__) if frame.filename == file]
    place = f"{file}, line {lines[-1]}," if lines else file
    return InputError(f"{place} raised {type(error).__name__}: {error}".removesuffix(": "))


@contextmanager
def guarded(file: str) -> Iterator[None]:
    """Within the block a user's prints go to standard error, and any fault is the file's."""
    try:
        with redirect_stdout(sys.stderr):
            yield
    except (Exception, SystemExit) as error:
        raise blame(file, error) from error
