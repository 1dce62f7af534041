"""What is asked of the view of a strategy."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from textwrap import fill
from typing import Any, Generic, TypeVar

from ..game.certificates import Certificate, LowerCertificate
from ..game.interfaces import Game, Reds
from ..support.errors import InputError
from ..support.files import FilePath
from .plots.figures import Figure
from .tables import Table

Shown = TypeVar("Shown")
Lines = Callable[[], Iterable[str]]

AS_SAVED = "as saved; `verify` checks a file"


@dataclass(frozen=True)
class View:
    """One part of a result in each form that `show` has. Only the forms asked for are made.

    Attributes:
        remark: What the text says, and a reader of the sheet or the JSON must be told too.
        write_graph: Writes it as GraphML, if it is a graph.
    """

    text: Lines
    json: Lines
    sheet: Callable[[], Table]
    figure: Callable[[], Figure]
    remark: str = ""
    write_graph: Callable[[FilePath], None] | None = None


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

    def listing(self, history: str | None) -> View:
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
    def listing(self, top: int | None, is_exact: bool) -> View:
        """Its choices, or only the `top` likeliest."""

    @abstractmethod
    def plot(self) -> Figure: ...

    def facts(self, lower: float) -> list[tuple[str, str]]:
        """More rows for the facts of a solution that guarantees `lower`."""
        return []


def standing(*certificates: Certificate[Any]) -> str:
    """What may be said of these bounds."""
    return "proved" if all(each.is_checked for each in certificates) else AS_SAVED


def printed(make: Callable[[], object]) -> Lines:
    return lambda: [str(make())]


def dumped(make: Callable[[], dict[str, Any]]) -> Lines:
    return lambda: [json.dumps(make(), allow_nan=False)]


def folded(rule: str) -> str:
    """A rule as an item of a list."""
    return fill(rule, 100, initial_indent="  ", subsequent_indent="      ", break_on_hyphens=False)
