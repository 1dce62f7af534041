"""What a module imports, read from its source."""

import ast
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from hashlib import sha256
from importlib.util import resolve_name
from pathlib import Path
from types import ModuleType


def imported_names(nodes: Iterable[ast.AST], package: str | None) -> Iterator[str]:
    """The full names that these statements import. Not each of them is a module.

    >>> list(imported_names(ast.parse("import a.b; from .c import d").body, "p"))
    ['a.b', 'p.c', 'p.c.d']
    """
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield (base := resolve_name("." * node.level + (node.module or ""), package))
            yield from (f"{base}.{alias.name}" for alias in node.names)


def source_digest(name: str) -> str:
    """A hash of a loaded module, and of all in its package that it imports by any way.

    Only imports at the top level count: they alone can supply a global name.
    """
    package, digests, waiting = name.partition(".")[0], {}, [name]
    while waiting:
        name = waiting.pop()
        module = sys.modules.get(name)
        if name not in digests and name.partition(".")[0] == package and module:
            digests[name], imported = _read(module)
            waiting += imported
    return sha256(repr(sorted(digests.items())).encode()).hexdigest()


@cache
def _read(module: ModuleType) -> tuple[bytes, list[str]]:
    source = Path(module.__file__).read_bytes() if module.__file__ else b""
    return sha256(source).digest(), [*imported_names(ast.parse(source).body, module.__package__)]
