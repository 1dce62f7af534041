"""Work that uses a FILE.py, packed for a process that may share no disk with us.

The user's modules go as they now stand, with their variables, so the file runs only once. If they
cannot be copied faithfully, the other process runs the file again instead. The sources go along
either way, also for the neighbours that a function imports later.
"""

import ast
import io
import marshal
import pickle
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from enum import Enum, EnumType
from functools import WRAPPER_ASSIGNMENTS, lru_cache, partial
from importlib import import_module
from pkgutil import iter_modules
from threading import Lock
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from ..imports import imported_names
from ..neighbours import ROOT, Neighbours, current, is_users, loaded_modules
from ..user_code import run_main
from .parcels import CachedFunction, Packer, UnsendableError, open_parcel, pack

_FUNCTION_STATE = (*WRAPPER_ASSIGNMENTS, "__defaults__", "__kwdefaults__", "__dict__")
_SET_BY_IMPORT = {"__builtins__", "__cached__", "__loader__", "__path__", "__spec__"}
_MEMBER_STATE = {"_name_", "_value_", "_sort_order_", "__objclass__", "_inverted_"}
_ONE_AT_A_TIME = Lock()
"""The threads of a Dask worker share the user's modules and their variables."""


class _UserPacker(Packer):
    """It keeps a function's globals those of its module; cloudpickle would give it a copy."""

    def __init__(self, file: io.BytesIO, whole: bool) -> None:
        super().__init__(file)
        self._whole, self.met_user_code = whole, False

    def goes_by_name(self, function: Any) -> bool:
        return not (self._whole and is_users(function.__module__)) and super().goes_by_name(
            function
        )

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, type | FunctionType | CachedFunction):
            self.met_user_code |= is_users(thing.__module__)
        if self._whole and isinstance(thing, type) and not _is_copyable(thing):
            raise pickle.PicklingError(thing)
        if isinstance(thing, ModuleType) and is_users(thing.__name__):
            self.met_user_code = True
            return _blank if self._whole else import_module, (thing.__name__,)
        if isinstance(thing, FunctionType) and is_users(name := thing.__globals__.get("__name__")):
            if not self.goes_by_name(thing):
                state = {key: getattr(thing, key) for key in _FUNCTION_STATE}
                parts = thing.__code__, sys.modules[str(name)], thing.__closure__
                return _function, parts, (None, state)
        elif isinstance(thing, CodeType):  # cloudpickle may drop the file's name; `blame` needs it.
            return marshal.loads, (marshal.dumps(thing),)
        elif isinstance(thing, CellType):  # It is filled afterwards, as it may hold its function.
            with suppress(ValueError):
                return _cell, (), (None, {"cell_contents": thing.cell_contents})
        return super().reducer_override(thing)


def _is_copyable(kind: type) -> bool:
    """cloudpickle runs a class's hooks again, and keeps only the values of an enum's members."""
    if not is_users(kind.__module__):
        return True
    if isinstance(kind, EnumType):
        members: Mapping[str, Enum] = kind.__members__
        return all(
            name == member.name and set(vars(member)) <= _MEMBER_STATE
            for name, member in members.items()
        )
    return not is_users(type(kind).__module__) and "__init_subclass__" not in vars(kind)


def pack_work(function: Callable[[Any], Any]) -> bytes:
    """Like `pack`, with the FILE.py that the function uses, if it uses one."""
    (packer := _UserPacker(by_name := io.BytesIO(), whole=False)).add(function)
    if not packer.met_user_code:
        return by_name.getvalue()
    neighbours = current()
    _gather_sources(neighbours)
    whole = None
    with suppress(UnsendableError):
        whole = _whole(function, neighbours)
    place = neighbours.file, neighbours.folder, neighbours.sources
    return pack(partial(_call, pack((place, sys.getrecursionlimit(), whole, by_name.getvalue()))))


def _gather_sources(neighbours: Neighbours) -> None:
    """Read the neighbours that an import or a string names, and all of a package."""
    waiting, seen = [name for name, source in neighbours.sources.items() if source], {""}
    while waiting:
        if (name := waiting.pop()) in seen:
            continue
        seen.add(name)
        # A fault in a neighbour shows if it is ever imported.
        with suppress(OSError, SyntaxError, ValueError, ImportError):
            if not (source := neighbours.source(name)) or not source.file:
                continue
            waiting += [name.rpartition(".")[0]]
            waiting += [f"{name}.{each.name}" for each in iter_modules(source.folders or [])]
            nodes = list(ast.walk(ast.parse(source.text or "")))
            words = (node.value for node in nodes if isinstance(node, ast.Constant))
            waiting += [
                w for w in words if isinstance(w, str) and w.replace(".", "").isidentifier()
            ]
            package = name if source.folders else name.rpartition(".")[0]
            names = imported_names(nodes, f"{ROOT}.{package}".rstrip("."))
            waiting += [each.removeprefix(f"{ROOT}.") for each in names]


def _whole(function: object, neighbours: Neighbours) -> bytes:
    """The libraries to import, then each variable, then the function."""
    modules, needed = loaded_modules(), set[str]()
    for name, source in neighbours.sources.items():
        if source and source.text:
            with suppress(SyntaxError, ValueError):
                code = compile(source.text, name, "exec")
                needed.update(_inner_names(code))
                needed.update(() if f"{ROOT}.{name}" in modules else code.co_names)
    cloudpickle.register_pickle_by_value(modules[ROOT])
    try:
        variables = [
            (module, key, value)
            for name, module in modules.items()
            if (source := neighbours.source(name.partition(".")[2])) and source.text is not None
            for key, value in vars(module).items()
            if key not in _SET_BY_IMPORT and (key in needed or _can_pack(value))
        ]
        packer = _UserPacker(parcel := io.BytesIO(), whole=True)
        for part in (sorted(neighbours.libraries), len(variables)), *variables, function:
            packer.add(part)
    finally:
        cloudpickle.unregister_pickle_by_value(modules[ROOT])
    return parcel.getvalue()


def _inner_names(code: CodeType) -> Iterator[str]:
    """The globals and attributes that the functions within this code name."""
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from (*inner.co_names, *_inner_names(inner))


def _can_pack(value: object) -> bool:
    with suppress(UnsendableError):
        _UserPacker(io.BytesIO(), whole=True).add(value)
        return True
    return False


def _call(parcel: bytes, task: object) -> object:
    with _ONE_AT_A_TIME:
        return open_parcel(parcel, _load)(task)


@lru_cache(maxsize=1)
def _load(parcel: bytes) -> Any:
    place, recursion_limit, whole, by_name = pickle.loads(parcel)
    sys.setrecursionlimit(max(recursion_limit, sys.getrecursionlimit()))
    if whole is not None:
        Neighbours(*place)
        with suppress(Exception):  # Unpickling runs the user's code, before all of it is there.
            load = pickle.Unpickler(io.BytesIO(whole)).load
            libraries, count = load()
            for name in libraries:
                with suppress(ImportError):  # The work may not need it.
                    import_module(name)
            for _ in range(count):
                setattr(*load())
            return load()
    Neighbours(*place)
    run_main()
    return pickle.loads(by_name)


def _blank(name: str) -> ModuleType:
    return current().blank(name)


def _function(code: CodeType, module: ModuleType, cells: tuple[CellType, ...] | None) -> object:
    return FunctionType(code, vars(module), closure=cells)


def _cell() -> CellType:
    return CellType()
