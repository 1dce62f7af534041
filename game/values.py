"""Values that no float holds, such as nanosecond stamps, kept so that they compare exactly.

>>> as_value(2**53 + 1) > as_value(2**53), as_value(Fraction(1, 10)) < 0.1
(True, True)
>>> written_value("0.1"), written_value("0.1") < written_value("0.100000000000000001")
(0.1, True)
"""

import operator
import sys
from collections.abc import Callable, Sequence
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from math import inf
from numbers import Rational
from typing import Any, Self

import numpy as np

from ..support.numerals import decimal_context, fraction_text

WHOLE_FLOATS = 2**53
"""Every whole number up to here is a float."""
_SURE_DIGITS = sys.float_info.dig
_STRICT = decimal_context(1)  # The caller's own context may let faults pass.

_Exact = int | Fraction | Decimal


def _comparison(holds: Callable[[Any, Any], bool]) -> Callable[["ExactValue", object], bool]:
    def compare(self: "ExactValue", other: object) -> bool:
        if isinstance(other, ExactValue):
            return holds(self.exact, other.exact)
        if not isinstance(other, float):
            return holds(self.exact, other.item() if isinstance(other, np.generic) else other)
        if float(self) != other:  # Rounding never reverses an order.
            return holds(float(self), other)
        return holds(self.exact, _shortest(other) if self.written else Decimal.from_float(other))

    return compare


class ExactValue(float):
    """The nearest float in arithmetic, but `exact` when it is compared, negated or printed.

    One that was `written` as text takes a plain float for its shortest decimal: in a stream, 0.1
    has become a float before a longer decimal is read.
    """

    __slots__ = ("exact", "written")
    exact: _Exact
    written: bool

    def __new__(cls, exact: _Exact, written: bool = False) -> Self:
        value = super().__new__(cls, nearest_float(exact))
        value.exact, value.written = exact, written
        return value

    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)

    def __hash__(self) -> int:
        return hash(self.exact)

    def __neg__(self) -> "ExactValue":
        exact = self.exact  # A Decimal's minus sign would round it.
        return ExactValue(
            exact.copy_negate() if isinstance(exact, Decimal) else -exact, self.written
        )

    def __repr__(self) -> str:
        exact = self.exact
        return fraction_text(exact) if isinstance(exact, Fraction) else str(Decimal(exact))

    def __reduce__(self) -> tuple[type[Self], tuple[_Exact, bool]]:
        return type(self), (self.exact, self.written)


def nearest_float(number: Any) -> float:
    """What `float` gives, but infinite for a number that is too large."""
    try:
        return float(number)
    except OverflowError:
        return inf if number > 0 else -inf


def as_value(number: Any) -> float:
    """A number of any type, as a float that keeps its order. It raises what `float` raises."""
    if isinstance(number, float):
        return number if isinstance(number, ExactValue) else float(number)
    if isinstance(number, np.generic | np.ndarray) and not number.ndim:
        number = number.item()
    if isinstance(number, int):
        return float(number) if abs(number) <= WHOLE_FLOATS else ExactValue(number)
    if isinstance(number, str):
        return written_value(number)
    if isinstance(number, Rational):
        return ExactValue(Fraction(int(number.numerator), int(number.denominator)))
    if isinstance(number, Decimal) and number.is_finite():
        return ExactValue(number)
    if isinstance(number, np.longdouble) and np.isfinite(number):
        return ExactValue(Fraction(*number.as_integer_ratio()))
    return float(number)


def written_value(numeral: str | Fraction) -> float:
    """A number from text: a plain float if that prints as this very number."""
    nearest = nearest_float(numeral)
    if isinstance(numeral, Fraction):
        exact: Fraction | Decimal = numeral
    elif (len(numeral) <= _SURE_DIGITS and 1e-300 < abs(nearest) < inf) or numeral == repr(nearest):
        return nearest
    else:
        try:
            exact = Decimal(numeral, _STRICT)
        except InvalidOperation:
            raise OverflowError("the exponent is too large") from None
        if not exact.is_finite():
            return nearest
    # A long whole number must also stay equal to the int with its digits.
    is_digits = isinstance(numeral, str) and numeral.lstrip("+-").isdigit()
    is_whole = is_digits and abs(nearest) >= WHOLE_FLOATS
    return nearest if exact == _shortest(nearest) and not is_whole else ExactValue(exact, True)


def numerals(values: Sequence[float]) -> list[str]:
    """The values as text from which `written_value` makes the same order."""
    crowded = {float(each) for each in values if isinstance(each, ExactValue) and not each.written}
    # Beside such a value, a float's shortest decimal may lie on the wrong side of it.
    return [
        str(Decimal.from_float(each)) if type(each) is float and each in crowded else repr(each)
        for each in values
    ]


def _shortest(number: float) -> Decimal:
    return Decimal(float.__repr__(number))
