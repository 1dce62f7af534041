"""Numbers as text: fractions of any length, and decimals rounded in a stated direction."""

import math
import re
from dataclasses import fields
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

Number = float | Fraction

_SHOWN_DIGITS = 24
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
_FRACTION = re.compile(r"\s*([+-]?\d+)\s*/\s*(\d+)\s*")
_DECIMAL = re.compile(r"\s*[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d{1,3})?\s*")


def fraction_text(number: Fraction) -> str:
    """The whole "p/q". Decimal converts integers past Python's limit on digits."""
    return f"{Decimal(number.numerator)}/{Decimal(number.denominator)}"


def parse_fraction(text: str) -> Fraction:
    """The number that "2/3", "0.25" or "0,25" stands for; ValueError for any other text."""
    if _DECIMAL.fullmatch(text):
        return Fraction(Decimal(text.replace(",", ".")))
    match = _FRACTION.fullmatch(text)
    if not match or not Decimal(match[2]):
        raise ValueError(f"{text[:40]!r} is not a number or a fraction")
    return Fraction(int(Decimal(match[1])), int(Decimal(match[2])))


def short_fraction(number: Fraction) -> str:
    """A fraction for the screen, with the middle of a long numerator or denominator left out."""
    parts = [
        part if len(part) <= _SHOWN_DIGITS else f"{part[:8]}...{part[-8:]} ({len(part):,} digits)"
        for part in fraction_text(number).split("/")
    ]
    if number.denominator == 1:
        return parts[0]
    return (" / " if "..." in parts[1] else "/").join(parts)


def float_below(number: Fraction) -> float:
    """The largest float that is at most `number`."""
    nearest = float(number)
    return nearest if nearest <= number else math.nextafter(nearest, -math.inf)


def float_above(number: Fraction) -> float:
    """The smallest float that is at least `number`."""
    nearest = float(number)
    return nearest if nearest >= number else math.nextafter(nearest, math.inf)


def decimal_below(number: Number, places: int = 10) -> str:
    """A decimal that is still a lower bound."""
    return _with_point(math.floor(Fraction(number) * 10**places), places)


def decimal_above(number: Number, places: int = 10) -> str:
    """A decimal that is still an upper bound."""
    return _with_point(math.ceil(Fraction(number) * 10**places), places)


def _with_point(digits: int, places: int) -> str:
    return f"{Decimal(f'{Decimal(digits)}e{-places}'):f}"  # Unlike arithmetic, this never rounds.


def decimal_context(digits: int, rounding: str = ROUND_HALF_EVEN) -> Context:
    """A context that owes nothing to the caller's, nor to the defaults that the caller may set."""
    return Context(digits, rounding, MIN_EMIN, MAX_EMAX, 1, 0, [], [InvalidOperation])


def short_repr(value: object) -> str:
    """`repr`, also for a number past Python's limit on digits, or a tuple with one."""
    try:
        return repr(value)
    except ValueError:
        if isinstance(value, int | Fraction):
            return f"<{short_fraction(Fraction(value))}>"
        return f"({', '.join(map(short_repr, value))})" if isinstance(value, tuple) else "<...>"


def fields_repr(result: Any) -> str:
    """A dataclass's `repr`, for one whose fractions may be that long."""
    shown = (f"{f.name}={short_repr(getattr(result, f.name))}" for f in fields(result) if f.repr)
    return f"{type(result).__qualname__}({', '.join(shown)})"


def interval_text(lower: Number, upper: Number, places: int = 10) -> str:
    """An interval, rounded outward."""
    return f"[{decimal_below(lower, places)}, {decimal_above(upper, places)}]"


def count_text(count: int) -> str:
    """A count in full, or as a power of ten when it is astronomic."""
    return (
        f"{count:,}"
        if count < 10**15
        else f"about {decimal_context(2).create_decimal(count):.1e}".replace("+", "")
    )


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """A count with its noun: "1 red", "2 reds"."""
    return f"{count_text(count)} {noun if count == 1 else plural or noun + 's'}"


def ordinal(position: int) -> str:
    """A position in words: first, second, ..., 11th, 21st."""
    if position <= len(_ORDINALS):
        return _ORDINALS[position - 1]
    endings = {} if position % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}
    return f"{position}{endings.get(position % 10, 'th')}"


def rank_name(rank: int) -> str:
    """A rank in words: best, second-best, and so on."""
    return "best" if rank == 1 else f"{ordinal(rank)}-best"


def rounded_text(number: Fraction, places: int = 6) -> str:
    """An exact number as a rounded decimal, followed by the fraction itself if that is short."""
    decimal = f"{float(number):.{places}f}"
    return f"{decimal} ({number})" if 1 < number.denominator < 10**places else decimal


def number_text(number: Number) -> str:
    """A fraction for the screen, or a float with every digit that identifies it."""
    return (
        short_fraction(number) if isinstance(number, Fraction) else repr(number).removesuffix(".0")
    )


def bytes_text(size: int) -> str:
    """An amount of memory or disk, roughly."""
    if size < 10**10:
        return f"{size / 1e9:.1f} GB" if size >= 10**9 else f"{max(size // 10**6, 1)} MB"
    return f"{count_text(size // 10**9).removeprefix('about ')} GB"


def exact_json(number: Fraction) -> float | str:
    """A float whose shortest decimal is exactly this number, or else "p/q".

    >>> exact_json(Fraction(7, 20)), exact_json(Fraction(1, 3))
    (0.35, '1/3')
    """
    return float(number) if Fraction(repr(float(number))) == number else fraction_text(number)


def exact_text(number: Fraction) -> str:
    """The same for the screen."""
    stored = exact_json(number)
    return short_fraction(number) if isinstance(stored, str) else repr(stored).removesuffix(".0")
