"""Work as bytes for another process, by cloudpickle.

A FILE.py and its neighbours go as they now stand, so none is run again. Left alone, cloudpickle
would have a worker import the neighbours afresh, and so lose what the file has set in them.
"""

import io
import marshal
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from enum import EnumType
from functools import cache, cached_property, lru_cache, partial
from importlib import import_module
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from tempfile import mkdtemp
from threading import Lock
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from .errors import InputError, error_text
from .user_code import SCRIPT, Folder

_CACHED: type[Any] = type(cache(len))
_SET_BY_IMPORT = {"__builtins__", "__cached__", "__loader__", "__path__", "__spec__"}
_MEMBER_STATE = {"_name_", "_value_", "_sort_order_", "__objclass__", "_inverted_"}
_ONE_AT_A_TIME = Lock()
"""The threads of a Dask worker share the user's modules and their variables."""


class NoWorkerError(InputError):
    """No worker can start, or the work holds what cannot reach one, such as a lock."""


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    """It adds functools' caches, and keeps a user's function in the module that it came from."""

    def __init__(self, folder: Folder | None) -> None:
        self._file, self._folder, self.met_user_code = io.BytesIO(), folder, False
        super().__init__(self._file)
        for name, module in folder.modules().items() if folder else ():
            self.globals_ref[id(vars(module))] = _Variables(name)

    def pack(self, thing: object) -> bytes:
        with _or_no_worker("the work cannot be sent to another process"):
            self.dump(thing)
        return self._file.getvalue()

    def reducer_override(self, thing: Any) -> Any:
        is_code = isinstance(thing, type | FunctionType | _CACHED)
        home = thing.__module__ if is_code else isinstance(thing, ModuleType) and thing.__name__
        is_users = self._folder is not None and self._folder.owns(home)
        self.met_user_code |= is_users
        if is_users and isinstance(thing, ModuleType):
            return import_module, (home,)
        if is_users and isinstance(thing, type) and not _is_copyable(thing):
            raise pickle.PicklingError(f"the class {thing.__name__} cannot be copied faithfully")
        if isinstance(thing, _CACHED) and (is_users or home == "__main__" or _is_local(thing)):
            state = {key: value for key, value in vars(thing).items() if key != "cache_parameters"}
            return _cached, (thing.__wrapped__, thing.cache_parameters()), state
        if type(thing) is cached_property:  # Before Python 3.12 it holds a lock.
            return cached_property, (thing.func,), {"attrname": thing.attrname}
        if isinstance(thing, CodeType):  # cloudpickle may drop the file's name; `blame` needs it.
            return marshal.loads, (marshal.dumps(thing),)
        return super().reducer_override(thing)


class _Variables(str):
    """The name of a module, which is unpacked as that module's own dictionary."""

    def __reduce__(self) -> tuple[Any, ...]:
        return vars, (sys.modules[self],)


def _is_local(function: object) -> bool:
    return "<" in getattr(function, "__qualname__", "<")


def _cached(function: Callable[..., object], parameters: dict[str, Any]) -> object:
    return lru_cache(**parameters)(function)


def _is_copyable(kind: type) -> bool:
    """cloudpickle runs a class's hooks again, and keeps only the values of an enum's members."""
    if isinstance(kind, EnumType):
        members: list[tuple[str, Any]] = list(kind.__members__.items())
        return all(name == m.name and set(vars(m)) <= _MEMBER_STATE for name, m in members)
    has_own_type = Folder.current is not None and Folder.current.owns(type(kind).__module__)
    return not has_own_type and "__init_subclass__" not in vars(kind)


@contextmanager
def _or_no_worker(words: str) -> Iterator[None]:
    try:
        yield
    except (MemoryError, NoWorkerError):
        raise
    except Exception as error:
        raise NoWorkerError(f"{words} ({error_text(error)})") from None


def pack(thing: object) -> bytes:
    """The bytes of anything, with the code that a script or a cell defines."""
    return _Packer(None).pack(thing)


def unpack(parcel: bytes, load: Callable[[bytes], Any] = pickle.loads) -> Any:
    """What `pack` was given."""
    with _or_no_worker("another process cannot load the work"):
        return load(parcel)


def pack_work(function: Callable[[Any], Any], for_dask: bool = False) -> bytes:
    """Like `pack`, with the FILE.py that the function uses, if it uses one."""
    if (folder := Folder.current) is None:
        return pack(function)
    modules = {name: module for name, module in folder.modules().items() if _is_python(module)}
    with ExitStack() as undo:
        for module in modules.values():
            cloudpickle.register_pickle_by_value(module)
            undo.callback(cloudpickle.unregister_pickle_by_value, module)
        alone = (packer := _Packer(folder)).pack(function)
        if not packer.met_user_code:
            return alone
        variables = {module: dict(_variables(module, folder)) for module in modules.values()}
        work = _Packer(folder).pack((variables, function))
    place = _sources(folder) if for_dask else folder.path
    parcel = pack((place, folder.names, list(modules), sys.getrecursionlimit(), work))
    return pack(partial(_call, parcel))


def _is_python(module: ModuleType) -> bool:
    return module.__name__ == SCRIPT or (getattr(module, "__file__", "") or ".py").endswith(".py")


def _variables(module: ModuleType, folder: Folder) -> Iterator[tuple[str, object]]:
    """Leftovers that cannot be sent stay behind. A function takes along those that it names."""
    for name, value in list(vars(module).items()):
        with suppress(NoWorkerError):
            if name not in _SET_BY_IMPORT:
                if module.__name__ == SCRIPT or isinstance(value, io.IOBase):
                    _Packer(folder).pack(value)
                yield name, value


def _sources(folder: Folder) -> dict[str, bytes]:
    names = folder.imported | (folder.names & set(sys.modules))
    files = (file for name in names for file in folder.files(name))
    return {file.relative_to(folder.path).as_posix(): file.read_bytes() for file in files}


def _call(parcel: bytes, task: object) -> object:
    with _ONE_AT_A_TIME:
        return unpack(parcel, _UserWork).run(task)


@lru_cache(maxsize=1)
class _UserWork:
    """Its modules can be imported only while it runs, as a Dask worker goes on to other jobs."""

    def __init__(self, parcel: bytes) -> None:
        place, names, loaded, recursion_limit, work = pickle.loads(parcel)
        sys.setrecursionlimit(max(recursion_limit, sys.getrecursionlimit()))
        self._is_copy = not isinstance(place, str)
        self._folder = Folder(_written(place) if self._is_copy else place, names)
        self._modules: dict[str, ModuleType] = {}
        with self._in_use():
            for name in loaded:
                spec = None if name == SCRIPT else find_spec(name)
                sys.modules[name] = module_from_spec(spec) if spec else ModuleType(name)
            variables, self._function = pickle.loads(work)
        for module, values in variables.items():
            vars(module).update(values)

    def run(self, task: object) -> object:
        with self._in_use():
            return self._function(task)

    @contextmanager
    def _in_use(self) -> Iterator[None]:
        displaced = self._folder.unload()  # A Dask worker may have modules of the same names.
        sys.path.insert(0 if self._is_copy else len(sys.path), self._folder.path)
        sys.modules.update(self._modules)
        try:
            yield
        finally:
            self._modules = self._folder.unload()
            sys.modules.update(displaced)


def _written(sources: dict[str, bytes]) -> str:
    """Dask's `upload_file` would run each of them, and leave it on the cluster for later jobs."""
    from distributed import get_worker

    folder = Path(mkdtemp(dir=get_worker().local_directory)).resolve()
    for name, source in sources.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(source)
    return str(folder)
