"""Numbers as cells have them: with either decimal mark, in groups of three, and with units.

>>> numeral("1.234,5"), without_unit("US$ 12.50"), without_unit("3,5 kg")
('1234.5', ('12.50', 'US$'), ('3,5', 'kg'))
>>> [decimal_mark_of(text) for text in ("0,125", "1,234,567", "1,234")]
[',', '.', None]
"""

import re
import unicodedata
from fractions import Fraction

from .numerals import parse_fraction

_PLAIN = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?|[+-]?(inf|infinity|nan)", re.I)
# The lakhs and crores of South Asia come in groups of two.
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}([.,' ’])(?:(?<=,)(?:\d\d,)+\d{3}|\d{3}(?:\1\d{3})*)(?:(?!\1)([.,])(\d+))?"
)
ONE_GROUP = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
"""A number whose one mark may be a decimal mark, or may set off the thousands."""

# The last two are €, £ and ¥ in a Windows code page, as a file and a stream show them.
_SIGN = r"[$¢-¥\u20a0-\u20c0\x80]|\\x(?:80|a3|a5)"
_CURRENCY = rf"[A-Z]{{0,2}}(?:{_SIGN})|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN"
_WITH_UNIT = re.compile(
    rf"([+-]?)({_CURRENCY})?\s*([+-]?[.,]?\d(?:[\d.,'’\s]*\d)?(?:[eE][+-]?\d+)?)"
    rf"\s*({_CURRENCY}|[%°]?[^\W\d_]{{0,12}}(?:/[^\W\d_]{{1,6}})?[²³]?)"
)
_MISSING = {"", "-", "--", "–", "—", "?", ".", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat"}
_MISSING |= {"null", "none", "missing", "\\n", "#div/0!", "#value!", "#ref!", "#num!"}


def is_missing(cell: str) -> bool:
    """Whether a trimmed cell is empty, or says that it is."""
    return cell.lower() in _MISSING


def looks_numeric(cell: str) -> bool:
    """Whether a cell is a number, perhaps with a unit, rather than a name."""
    return bool(_WITH_UNIT.fullmatch(cell.replace("−", "-")) or re.fullmatch(r"\d+/\d+", cell))


def numeral(text: str) -> str | Fraction:
    """The number with all its digits: spelt as Python spells it, or as a fraction."""
    if text.replace(".", "", 1).isdecimal():  # Most cells, in half the time of the pattern.
        return text
    if _PLAIN.fullmatch(text):
        return text.replace(",", ".")
    text = unicodedata.normalize("NFKC", text)  # No-break spaces become plain ones.
    if match := _GROUPED.fullmatch(text):
        return text.replace(match[1], "").replace(",", ".")
    return parse_fraction(text)


def without_unit(text: str) -> tuple[str, str]:
    """The number in a cell, and the currency or the unit beside it."""
    if text[0].isdecimal() and text[-1].isdecimal():
        return text, ""
    match = _WITH_UNIT.fullmatch(text)
    if not match or (match[2] and match[4]):  # $5k is more than $5.
        return text, ""
    return match[1] + match[3], match[2] or match[4]


def is_currency(unit: str) -> bool:
    """Whether a unit is a currency's sign or code."""
    return bool(re.fullmatch(_CURRENCY, unit))


def is_decimal(text: str) -> bool:
    """Whether the only mark in a number can only be a decimal mark."""
    return bool(_PLAIN.fullmatch(text)) and not ONE_GROUP.fullmatch(text)


def decimal_mark_of(text: str) -> str | None:
    """The decimal mark of whoever wrote this number, if it shows."""
    if is_decimal(text):
        return "." if "." in text else "," if "," in text else None
    match = None if ONE_GROUP.fullmatch(text) else _GROUPED.fullmatch(text)
    return (match[2] or {".": ",", ",": "."}.get(match[1])) if match else None
