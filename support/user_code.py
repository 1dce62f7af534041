"""Running a user's FILE.py, to take one name from it."""

import ast
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import dataclass, field
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path
from pkgutil import iter_modules
from traceback import extract_tb
from types import ModuleType
from typing import ClassVar

from .errors import InputError, error_text
from .files import read_text

SCRIPT = "__script__"


@dataclass
class Folder:
    """The folder of a FILE.py, and the top-level `names` that are imported from it.

    It comes last on `sys.path`, so that a `random.py` in it never replaces Python's for us.
    """

    path: str
    names: set[str]
    imported: set[str] = field(default_factory=set)
    """The names that the file's code imports by any way, now or later."""

    joined: "Folder | None" = None
    """That of an earlier file, which is in use for as long as this one."""

    current: ClassVar["Folder | None"] = None

    def modules(self) -> dict[str, ModuleType]:
        """Those that are loaded, each package before its parts."""
        return {name: sys.modules[name] for name in sorted(filter(self.owns, list(sys.modules)))}

    def unload(self) -> dict[str, ModuleType]:
        """Make it unknown to imports, and return the modules that were loaded."""
        _take_off_path(self.path)
        if self.joined:
            self.joined.unload()
        return {name: sys.modules.pop(name) for name in self.modules()}

    def owns(self, module: object) -> bool:
        return isinstance(module, str) and module.partition(".")[0] in self.names

    def files(self, name: str) -> list[Path]:
        """The source of a module, or of a whole package."""
        place = Path(self.path, name)
        return [f for f in (place.with_suffix(".py"), *place.rglob("*.py")) if f.is_file()]


def run_file(file: str, joins: bool = False) -> ModuleType:
    """The module that running the file makes. It may import its neighbours.

    If it `joins` the files that ran before, their code can still import theirs.
    """
    text, own, earlier = read_text(file), Path(file).resolve(), Folder.current
    if earlier and not joins:
        earlier.unload()
    with guarded(file):
        folder = Folder.current = _folder_of(own, text)
        folder.joined = earlier if joins else None
        sys.path.append(folder.path)
        module = sys.modules[SCRIPT] = ModuleType(SCRIPT)
        module.__file__ = file
        exec(compile(text, file, "exec", dont_inherit=True), vars(module))
    _take_off_path(folder.path)  # Scripts often put their own folder first.
    sys.path.append(folder.path)
    return module


def _folder_of(file: Path, text: str) -> Folder:
    """Refuse an import that would get a library where Python would give a script its neighbour."""
    path = str(file.parent)
    _take_off_path(path)
    modules = {each.name for each in iter_modules([path])}
    beside = modules | {each.name for each in file.parent.glob("*/")}
    free = {n for n in beside if n.isidentifier() and n not in sys.modules and not find_spec(n)}
    hidden = modules - free - {file.stem, "__main__", *sys.builtin_module_names}
    folder, waiting = Folder(path, free | {SCRIPT}), list(_imports(text))
    while waiting:
        if (name := waiting.pop()) in hidden and _origin(name, path) != _origin(name):
            raise InputError(
                f"`import {name}` would get {_holder(name)} of that name, and not "
                f"{_origin(name, path)}; rename yours"
            )
        if name in free - folder.imported:
            folder.imported.add(name)
            waiting += [each for part in folder.files(name) for each in _imports(part.read_bytes())]
    return folder


def _holder(name: str) -> str:
    folder = Folder.current
    while folder and not (folder.owns(name) and folder.path in sys.path):
        folder = folder.joined
    return f"the module in {folder.path}" if folder else "the library"


def _origin(name: str, folder: str | None = None) -> str | None:
    spec = PathFinder.find_spec(name, [folder]) if folder else find_spec(name)
    return spec.origin if spec else None


def _imports(source: str | bytes) -> Iterator[str]:
    """The top-level names. A fault in the source shows if it is ever run."""
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(source)):
            match node:
                case ast.Import(names=names):
                    yield from (alias.name.partition(".")[0] for alias in names)
                case ast.ImportFrom(module=str(name), level=0):
                    yield name.partition(".")[0]
                case ast.Call(func=called, args=[ast.Constant(value=str(name)), *_]):
                    if ast.unparse(called).endswith(("import_module", "__import__")):
                        yield name.partition(".")[0]


def _take_off_path(folder: str) -> None:
    sys.path[:] = [each for each in sys.path if Path(each).resolve() != Path(folder)]


def blame(file: str, error: BaseException) -> InputError:
    """One line that names the error, and the line of the file that it came from."""
    if isinstance(error, InputError):
        return InputError(f"{file}: {error}")
    lines = [frame.lineno for frame in extract_tb(error.__traceback__) if frame.filename == file]
    place = f"{file}, line {lines[-1]}," if lines else file
    return InputError(f"{place} raised {error_text(error)}")


@contextmanager
def guarded(file: str) -> Iterator[None]:
    """Within the block a user's prints go to standard error, and any fault is the file's."""
    try:
        with redirect_stdout(sys.stderr):
            yield
    except (Exception, SystemExit) as error:
        raise blame(file, error) from error
