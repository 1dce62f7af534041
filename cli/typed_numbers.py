"""Numbers and lists of them, as they are typed after an option."""

import math

import typer

from ..support.errors import InputError

_ENDLESS = "inf", "infinity", "∞"
_LONGEST_RANGE = 10_000
_MOST_DIGITS = 100


def parse_integers(text: str, flag: str) -> list[int]:
    """The numbers in "0,1,3" or "0..3"."""
    numbers: list[int] = []
    for part in text.split(","):
        first, dots, last = part.partition("..")
        if max(len(first), len(last)) > _MOST_DIGITS:
            raise InputError(f"{flag} takes numbers of at most {_MOST_DIGITS} digits")
        try:
            low, high = int(first), int(last if dots else first)
        except ValueError:
            raise InputError(
                f"{flag} takes whole numbers, as in 0,1 or 0..2, not {text!r:.60}"
            ) from None
        if high < low:
            raise InputError(f"the range {part} of {flag} runs backwards; write {high}..{low}")
        if high - low >= _LONGEST_RANGE:
            raise InputError(
                f"the range {part} of {flag} is too long: it has {high - low + 1:,} numbers, "
                f"and a range may have {_LONGEST_RANGE:,}"
            )
        numbers += range(low, high + 1)
    return numbers


def parse_lengths(text: str) -> list[float]:
    """The numbers of elements in "3..5,10,inf"."""
    lengths: list[float] = []
    for part in text.split(","):
        lengths += [math.inf] if part.strip().lower() in _ENDLESS else parse_integers(part, "-n")
    return lengths


def parse_length(text: str) -> float:
    """A number of elements, which is `math.inf` for an endless stream."""
    if str(text).strip().lower() in _ENDLESS:
        return math.inf
    try:
        return int(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r:.60} is not a valid integer.") from None


def parse_elements(text: str) -> int:
    """A number of elements, for a command that has no meaning for an endless stream."""
    if not isinstance(length := parse_length(text), int):
        raise typer.BadParameter("only solve, compare and sweep take an endless stream.")
    return length


def parse_numbers(text: str, flag: str) -> list[float]:
    """The numbers in "0.1,0.5"."""
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{flag} takes numbers with commas between them, not {text!r}") from None
