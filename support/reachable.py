"""The objects that a function can get at: its constants, variables and helpers, and theirs.

>>> [each for each in reachable(lambda time: time in (0.25, 7.0)) if isinstance(each, float)]
[0.25, 7.0]
"""

import gc
from collections import deque
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice
from types import BuiltinMethodType, CellType, CodeType, FunctionType, MethodType, ModuleType

import numpy as np

_MOST_VISITS, _MOST_ITEMS = 5000, 200


def reachable(function: object) -> Iterator[object]:
    """Each once, the nearest first, up to a few thousand."""
    seen: dict[int, object] = {}
    waiting = deque([function])
    while waiting and len(seen) < _MOST_VISITS:
        if id(thing := waiting.popleft()) not in seen:
            seen[id(thing)] = thing  # Held, so that its id is not used again.
            yield thing
            waiting.extend(islice(_parts(thing), _MOST_ITEMS))


def _parts(thing: object) -> Iterable[object]:
    if isinstance(thing, FunctionType):
        names = _names(thing.__code__)
        named = [thing.__globals__[name] for name in names if name in thing.__globals__]
        spaces = [vars(each) for each in named if isinstance(each, ModuleType | type)]
        named += [space[name] for space in spaces for name in names if name in space]
        defaults = thing.__defaults__, thing.__kwdefaults__
        return [thing.__code__, *defaults, thing.__closure__, *named]
    if isinstance(thing, CodeType):
        return thing.co_consts
    if isinstance(thing, CellType):
        return gc.get_referents(thing)  # A cell may be empty.
    if isinstance(thing, MethodType):
        return thing.__func__, thing.__self__
    if isinstance(thing, BuiltinMethodType):
        return (thing.__self__,)
    if isinstance(thing, partial):
        return thing.func, thing.args, thing.keywords
    if isinstance(thing, dict):
        return chain.from_iterable(thing.items())
    if isinstance(thing, tuple | list | set | frozenset):
        return thing
    if isinstance(thing, np.ndarray):
        return list(thing.flat[:_MOST_ITEMS])
    if isinstance(thing, ModuleType | type) or not type(thing).__dictoffset__:
        return ()
    # An object that is called, or that holds a rule's settings.
    return *getattr(thing, "__dict__", {}).values(), *vars(type(thing)).values()


def _names(code: CodeType) -> list[str]:
    inner = (each for each in code.co_consts if isinstance(each, CodeType))
    return [*code.co_names, *chain.from_iterable(map(_names, inner))]
