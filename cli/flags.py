"""The messages about a table name its Python arguments. A command names its flags instead.

>>> in_flags("give `decimal_mark='comma'`, `n` or `skip_missing=True`")
'give --decimal-mark comma, -n or --skip-missing'
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from ..support.errors import InputError

_ARGUMENT = re.compile(r"`(n|capacity|[a-z]+_[a-z]+)(?:=True|='([^'`]*)')?`")


def in_flags(message: str) -> str:
    """The message with a flag for each argument in backquotes."""

    def flag(found: re.Match[str]) -> str:
        name = "-n" if found[1] == "n" else f"--{found[1].replace('_', '-')}"
        return f"{name} {found[2]}" if found[2] else name

    return _ARGUMENT.sub(flag, message)


@contextmanager
def naming_flags() -> Iterator[None]:
    """Within the block, a refusal names flags."""
    try:
        yield
    except InputError as error:
        if (message := in_flags(str(error))) == str(error):
            raise
        raise InputError(message) from None
