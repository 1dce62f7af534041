"""What one cell holds: nothing, or a number with either decimal mark, in groups, with a unit.

No digit is lost, and a cell that is more than one number with one unit is no number.

>>> figure_in("-1.234,5 kg")
Figure(digits='-1234.5', unit='kg', mark=',', is_doubtful=False)
>>> figure_in("US$ 1,234"), figure_in("$5k"), figure_in("1,2,3")
(Figure(digits='1.234', unit='US$', mark=',', is_doubtful=True), None, None)
"""

import re
import unicodedata
from typing import NamedTuple

CURRENCY = re.compile(
    r"[A-Z]{0,2}[$¢-¥\u20a0-\u20c0]|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN"
)
_FIGURE = re.compile(
    rf"""([+−-]?) (?:({CURRENCY.pattern}) \s*)? ([+−-]?) (?=[.,]?\d)
    ( \d*
    | [1-9]\d{{0,2}} (?P<gap>[.,'’\s]) (?:(?<=,)(?:\d\d,)+\d{{3}} | \d{{3}}(?:(?P=gap)\d{{3}})*)
    )   # Groups are of three digits; the lakhs and crores of South Asia are of two.
    (?: (?!(?P=gap)) ([.,]) (\d*) )? ([eE][+-]?\d+)?
    \s* ({CURRENCY.pattern} | [%°]?[^\W\d_]{{0,12}} (?:/[^\W\d_]{{1,6}})? [²³]?)""",
    re.VERBOSE,
)
_BRACKETS = re.compile(rf"({CURRENCY.pattern})?\s*\((.+)\)")
_MISSING = {"", "-", "--", "–", "—", "?", ".", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat"}
_MISSING |= {"null", "none", "missing", "\\n", "#div/0!", "#value!", "#ref!", "#num!", "#name?"}


class Figure(NamedTuple):
    """A number as Python spells it, its unit, and the decimal mark that it shows, if any.

    The one mark of a doubtful figure may set off the thousands instead.
    """

    digits: str
    unit: str
    mark: str
    is_doubtful: bool


def tidy(cell: str) -> str:
    """A cell without the blanks and invisible marks around it."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", re.sub("[\ufeff\u200b]", "", cell))
    return cell.strip().strip("\x1a\0")


def is_missing(cell: str) -> bool:
    """Whether a tidy cell is empty, or says that it is."""
    return cell.lower() in _MISSING


def looks_numeric(cell: str) -> bool:
    """Whether a tidy cell is a number or a fraction, rather than a name."""
    return bool(figure_in(cell) or re.fullmatch(r"[+-]?\d+/\d+", cell))


def figure_in(cell: str) -> Figure | None:
    """The number that a tidy cell is. An accountant's brackets make it negative."""
    if cell[-1:] == ")" and (brackets := _BRACKETS.fullmatch(cell)):
        cell = f"-{brackets[1] or ''}{brackets[2]}"
    if not (match := _FIGURE.fullmatch(cell)):
        return None
    sign, currency, late_sign, whole, gap, mark, decimals, power, unit = match.groups("")
    if (currency and unit) or (sign and late_sign):
        return None
    is_doubtful = len(decimals) == 3 and 0 < len(whole) <= 3 and whole[0] != "0" and not power
    if gap:
        whole, mark = whole.replace(gap, ""), mark or {".": ",", ",": "."}.get(gap, "")
    digits = f"{(sign or late_sign).replace('−', '-')}{whole}{decimals and '.'}{decimals}{power}"
    return Figure(digits, currency or unit, mark, is_doubtful)
