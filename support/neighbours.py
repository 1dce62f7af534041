"""The modules beside a user's FILE.py, which its code imports as a script would, and ours never.

Their folder is not put on `sys.path`, where a `random.py` would either lose to the standard
library's or replace it for everyone. They live in the package ROOT, with their own `__import__`.
"""

import builtins
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import BuiltinImporter, FrozenImporter, ModuleSpec, PathFinder
from importlib.util import decode_source, module_from_spec
from pathlib import Path
from traceback import walk_stack
from types import ModuleType
from typing import Any

ROOT = "_byzsec_user_code"
MAIN = "__script__"


@dataclass(frozen=True)
class Source:
    """A module. A plain folder has no file, and a compiled module no text."""

    file: str | None
    text: str | None
    folders: list[str] | None = None


def is_users(name: object) -> bool:
    """Whether this is the full name of a user's module."""
    return isinstance(name, str) and name.partition(".")[0] == ROOT


def loaded_modules() -> dict[str, ModuleType]:
    """The user's modules, each after those that it imports."""
    return {name: module for name, module in sys.modules.copy().items() if is_users(name)}


def current() -> "Neighbours":
    return next(finder for finder in sys.meta_path if isinstance(finder, Neighbours))


class Neighbours(MetaPathFinder, Loader):
    """Making one replaces the last. `sources` are used before the disk, and include MAIN."""

    def __init__(self, file: str, folder: str, sources: Mapping[str, Source | None]) -> None:
        self.file, self.folder = file, folder
        self.sources = {"": Source(None, "", [folder]), **sources}
        self.libraries: set[str] = set()
        """The other modules that the user's code has imported."""
        self._builtins = vars(builtins) | {"__import__": self._import}
        old = {id(module) for module in loaded_modules().values()}
        for name, module in sys.modules.copy().items():
            if id(module) in old:
                del sys.modules[name]
        sys.meta_path[:] = [self, *(f for f in sys.meta_path if not isinstance(f, Neighbours))]

    def source(self, name: str) -> Source | None:
        """The neighbour that the user's code means by this name, if it means one."""
        if name not in self.sources:
            self.sources[name] = self._search(name)
        return self.sources[name]

    def _search(self, name: str) -> Source | None:
        package, _, last = name.rpartition(".")
        parent = self.source(package)
        spec = PathFinder.find_spec(last, parent.folders) if parent and parent.folders else None
        if spec is None or (not package and self._gives_way(name, spec.origin)):
            return None
        file, folders = spec.origin, spec.submodule_search_locations
        text = None if file else ""
        if file and file.endswith(".py"):
            text = decode_source(Path(file).read_bytes())
        return Source(file, text, None if folders is None else list(folders))

    def _gives_way(self, name: str, file: str | None) -> bool:
        """As in Python; but a FILE.py that has a library's name can still import the library."""
        if file is None or Path(file).name == Path(self.file).name:
            return self._is_installed(name)
        is_loaded = getattr(sys.modules.get(name), "__file__", None) == file
        return is_loaded or bool(BuiltinImporter.find_spec(name) or FrozenImporter.find_spec(name))

    def _is_installed(self, name: str) -> bool:
        """Whether an ordinary import finds something of this name outside the folder."""
        specs = (finder.find_spec(name, None) for finder in sys.meta_path if finder is not self)
        return any(
            Path(place).parent != Path(self.folder)
            for spec in filter(None, specs)
            for place in spec.submodule_search_locations or [str(spec.origin)]
        )

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        top = name.partition(".")[0]
        # An empty list marks an import by C code, which then looks into `sys.modules`.
        if level or fromlist == [] or not self.source(top):
            module = builtins.__import__(name, globals, locals, fromlist, level)
            if not level:
                self.libraries.add(name)
            return module
        module = builtins.__import__(f"{ROOT}.{name}", fromlist=fromlist)
        return module if fromlist else sys.modules[f"{ROOT}.{top}"]

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        top, _, rest = name.partition(".")
        if top != ROOT:
            # `import_module` and `pickle` ask by the plain name, which serves if it is free.
            is_free = self._is_asking() and self.source(name) and not self._is_installed(top)
            return ModuleSpec(name, self) if is_free else None
        source = self.source(rest)
        if source is None or source.text is None:
            return None
        spec = ModuleSpec(name, self, origin=source.file)
        spec.has_location = source.file is not None
        spec.submodule_search_locations = source.folders
        return spec

    def _is_asking(self) -> bool:
        """Whether the user's code wants this import, and not a library that is being loaded."""
        for frame, _ in walk_stack(sys._getframe()):
            if frame.f_builtins is self._builtins or frame.f_code.co_name == "<module>":
                return frame.f_builtins is self._builtins
        return False

    def exec_module(self, module: ModuleType) -> None:
        if not is_users(name := module.__name__):
            sys.modules[name] = import_module(f"{ROOT}.{name}")
            return
        source = self.sources[name.partition(".")[2]]
        assert source is not None
        vars(module)["__builtins__"] = self._builtins
        exec(
            compile(source.text or "", source.file or name, "exec", dont_inherit=True), vars(module)
        )

    def blank(self, name: str) -> ModuleType:
        """The module of this full name. If it is not loaded, it is made without being run."""
        if name not in sys.modules and (spec := self.find_spec(name)):
            sys.modules[name] = module_from_spec(spec)
            vars(sys.modules[name])["__builtins__"] = self._builtins
        return import_module(name)
