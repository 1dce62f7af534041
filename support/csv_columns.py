"""Which cell of a header is which column: by its usual name, or by a name that the user gives."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from .errors import InputError

_USUAL = {name: name for name in ("time", "value", "color", "size", "part", "u", "v")}
_USUAL["colour"] = "color"
_MOST_LISTED = 40


@dataclass(frozen=True)
class Wanted:
    """The columns that a reader looks for, each called by its role, such as "value".

    Attributes:
        required: Those without which a line is no header.
        named: The user's names for some roles. These are required too.
        flags: The option that names each role's column, where there is one.
        ignored: Roles that no column is to have.
    """

    required: Sequence[str]
    named: Mapping[str, str] = field(default_factory=dict)
    flags: Mapping[str, str] = field(default_factory=dict)
    ignored: Sequence[str] = ()

    def places(self, cells: Sequence[str]) -> dict[str, list[int]]:
        """The cells that answer to each role. A column that the user names loses its usual role."""
        found = {role: _matches(name, cells) for role, name in self.named.items()}
        claimed = {place for places in found.values() for place in places}
        for place, cell in enumerate(cells):
            role = _USUAL.get(tidy(cell).lower())
            if role and place not in claimed and role not in (*self.named, *self.ignored):
                found.setdefault(role, []).append(place)
        return {role: places for role, places in found.items() if places}

    def absent(self, cells: Sequence[str]) -> list[str]:
        """The required roles that no cell answers to."""
        found = self.places(cells)
        return [role for role in dict.fromkeys((*self.required, *self.named)) if role not in found]

    def columns(self, cells: Sequence[str], table: str) -> dict[str, int]:
        """The place of each role in a header."""
        found = self.places(cells)
        for role, places in found.items():
            if len(places) > 1:
                names = dict.fromkeys(repr(tidy(cells[place])) for place in places)
                advice = f"; give {' or '.join(names)} exactly to {self.flags.get(role)}"
                raise InputError(
                    f"{table} has two columns named {self.named.get(role, role)}"
                    + (advice if len(names) > 1 and role in self.flags else "")
                )
        return {role: places[0] for role, places in found.items()}

    def refusal(self, table: str, role: str, cells: Sequence[str]) -> InputError:
        """The error for a table that lacks a column. `cells` are its header's, if it has one."""
        lack = f"{table} has no column named {self.named.get(role, role)}"
        names = [name[:60] for name in map(tidy, cells) if name]
        if not (names and self.flags):
            roles = dict.fromkeys((*self.required, *self.named))
            example = ",".join(self.named.get(each, each) for each in roles)
            example = example if len(roles) > 1 else f"name,{example}"
            return InputError(f"{lack}: it needs a header row such as {example}")
        listed = ", ".join(map(repr, names[:_MOST_LISTED]))
        if len(names) > _MOST_LISTED:
            listed += f" and {len(names) - _MOST_LISTED:,} more"
        return InputError(f"{lack}; give {self.flags[role]} one of its columns: {listed}")


def _matches(name: str, cells: Sequence[str]) -> list[int]:
    """The cells that spell the name, or else those that come closest to it."""
    for form in (tidy, _without_case_and_spaces, _letters_and_digits):
        sought = form(name)
        places = [place for place, cell in enumerate(cells) if form(cell) == sought]
        if places and sought:
            return places
    return []


def _without_case_and_spaces(text: str) -> str:
    return "".join(tidy(text).casefold().split())


def _letters_and_digits(text: str) -> str:
    # Delimiters stay, or a line that is cut at the wrong one could match.
    return re.sub(r"[^\w,;|]|_", "", tidy(text).casefold())


def tidy(cell: str) -> str:
    """A cell without the blanks and invisible marks around it."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", re.sub("[\ufeff\u200b]", "", cell))
    return cell.strip().strip("\x1a\0")
