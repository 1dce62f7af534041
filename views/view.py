"""What is asked of the view of a strategy.

A listing is made in one `form`, which is "text", "json", "csv" or "latex".
"""

import json
from abc import ABC, abstractmethod
from collections.abc import Iterable
from textwrap import fill
from typing import Any, Generic, TypeVar

from ..game.certificates import Certificate, LowerCertificate
from ..game.interfaces import Game
from ..game.samplers import Reds
from ..support.errors import InputError
from .plots.figures import Figure
from .tables import Table

Shown = TypeVar("Shown")
Lines = Iterable[str]

UNCHECKED = "as saved; `verify` checks a file"


class AlgorithmView(ABC, Generic[Shown]):
    """The words and pictures of one type of algorithm. `game` is the one that it is used in."""

    def __init__(self, strategy: Shown, game: Game) -> None:
        self.strategy, self.game = strategy, game

    @abstractmethod
    def summary(self) -> Table:
        """It in words, with "situation: action" in each row."""

    def sheet(self) -> Table:
        """The summary for a spreadsheet or a paper."""
        summary = self.summary()
        rows = [str(line).split(": ", 1) for (line,) in summary.rows]
        return Table(rows, ("situation", "action"), f"The algorithm ({self.game})", summary.note)

    def report(self, lower: LowerCertificate) -> list[Table]:
        """It with its guarantee, if it has a page of its own for when no upper bound is known."""
        return []

    def report_json(self, lower: LowerCertificate) -> dict[str, Any]:
        """What `show --json` adds to the solution's keys."""
        return {"rules": [line for (line,) in self.summary().rows]}

    def hard_inputs(self) -> list[Reds]:
        """Inputs that it is known to do badly on, for when no adversary is."""
        return []

    def worst_input(self) -> Reds | None:
        """The input on which it wins least, if all can be gone through."""
        return None

    def listing(self, form: str, history: str | None) -> Lines:
        """It whole, or only after this start of a history."""
        raise InputError("this type of algorithm has no table")

    def plot(self) -> Figure:
        raise InputError("this type of algorithm has no picture; try a page, as in --plot it.html")

    def page_data(self) -> dict[str, Any]:
        """Its "kind" in explorer/algorithms.js, with that one's data; tables are "stops"."""
        raise InputError("the page has no script for this type of algorithm")


class AdversaryView(ABC, Generic[Shown]):
    """The words and pictures of one type of adversary. `game` is the one that it is used in."""

    def __init__(self, strategy: Shown, game: Game) -> None:
        self.strategy, self.game = strategy, game

    @abstractmethod
    def summary(self) -> Table:
        """Its likeliest choices."""

    @abstractmethod
    def listing(self, form: str, top: int | None, is_exact: bool) -> Lines:
        """Its choices, or only the `top` likeliest."""

    @abstractmethod
    def plot(self) -> Figure: ...

    def levels(self) -> dict[int, float]:
        """The probability of each level that it aims at. By default it has only the last."""
        return {self.game.picks: 1.0}

    def facts(self, lower: LowerCertificate) -> list[tuple[str, str]]:
        """More rows for the facts of a solution whose other side is `lower`."""
        return []


def standing(*certificates: Certificate[Any]) -> str:
    """What may be said of these bounds."""
    is_checked = all(each.is_checked for each in certificates)
    return "proved" if is_checked else UNCHECKED


def dumped(fields: dict[str, Any]) -> Lines:
    return [json.dumps(fields, allow_nan=False)]


def folded(rule: str) -> str:
    """A rule as an item of a list."""
    return fill(rule, 100, initial_indent="  ", subsequent_indent="      ", break_on_hyphens=False)
