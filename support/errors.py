"""The errors that byzsec raises on purpose. Each message is one line that names the cause."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """An argument or a file that cannot be used."""


class TooLargeError(InputError):
    """A job past a stated limit, refused before any work is done on it.

    Its message is the `cause`, and then each piece of `advice`.
    """

    def __init__(self, cause: str, *advice: object) -> None:
        super().__init__(cause, *advice)
        self.cause, self.advice = cause, advice

    def __str__(self) -> str:
        return "; ".join(map(str, self.args))


class InputWarning(UserWarning):
    """An input that is legal and is used as given, but is likely to be a slip."""


def error_text(error: BaseException) -> str:
    """An error from a user's code, as its type and its message, if it has one."""
    return f"{type(error).__name__}: {error}".removesuffix(": ")


@contextmanager
def blaming(place: object) -> Iterator[None]:
    """Put a place, such as a file's name, in front of an InputError's message."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
