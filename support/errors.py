"""The errors that byzsec raises on purpose. Each message is one line that names the cause."""


class InputError(ValueError):
    """An argument or a file that cannot be used."""


class TooLargeError(InputError):
    """A job past a stated limit, refused before any work is done on it."""


class InputWarning(UserWarning):
    """An input that is legal and is used as given, but is likely to be a slip."""
