"""The numbers between 0 and 1 that a function's code names.

No sampling would hit a leak at a single instant, but such an instant is usually written down
somewhere. These numbers only tell the search where else to look.

>>> constants_in(lambda history, n: history[-1][0] in (0.25, 0.625, 7.0))
[0.25, 0.625]
"""

import gc
from collections import deque
from collections.abc import Iterable
from fractions import Fraction
from functools import partial
from itertools import chain, islice
from types import CellType, CodeType, FunctionType, MethodType, ModuleType

import numpy as np

_MOST_VISITS, _MOST_ITEMS, _MOST_CONSTANTS = 5000, 200, 200


def constants_in(function: object) -> list[float]:
    """Those of the function, of the variables that it reads, and of the functions that it calls."""
    found: dict[float, None] = {}
    seen: dict[int, object] = {}
    waiting = deque([function])
    while waiting and len(seen) < _MOST_VISITS and len(found) < _MOST_CONSTANTS:
        if id(thing := waiting.popleft()) in seen:
            continue
        seen[id(thing)] = thing  # Held, so that its id is not used again.
        if not isinstance(thing, float | Fraction):
            waiting.extend(islice(_parts(thing), _MOST_ITEMS))
        elif 0 < thing < 1:
            found[float(thing)] = None
    return sorted(found)


def _parts(thing: object) -> Iterable[object]:
    if isinstance(thing, FunctionType):
        named = [thing.__globals__.get(name) for name in _names(thing.__code__)]
        defaults = thing.__defaults__, thing.__kwdefaults__
        return [thing.__code__, *defaults, thing.__closure__, *named]
    if isinstance(thing, CodeType):
        return thing.co_consts
    if isinstance(thing, CellType):
        return gc.get_referents(thing)  # A cell may be empty.
    if isinstance(thing, MethodType):
        return thing.__func__, thing.__self__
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
