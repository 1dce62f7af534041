"""How a command's messages spell an option.

>>> as_flag("decimal_mark", "comma"), as_flag("n"), as_flag("skip_missing", True)
('--decimal-mark comma', '-n', '--skip-missing')
"""


def as_flag(name: str, value: str | bool | None = None) -> str:
    """The flag for an argument of the library."""
    flag = f"-{name}" if len(name) == 1 else f"--{name.replace('_', '-')}"
    return f"{flag} {value}" if isinstance(value, str) else flag
