"""What `show` asks of a saved result."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from textwrap import fill
from typing import Any

from ..game.interfaces import AlgorithmStrategy, Exhibit
from ..support.files import FilePath
from ..support.sheets import Sheet
from .plots.figures import Figure

Lines = Callable[[], Iterable[str]]


@dataclass(frozen=True)
class ViewOptions:
    """The options of `show` that choose what is shown."""

    name: str
    top: int | None = None
    history: str | None = None


@dataclass(frozen=True)
class View:
    """One part of a result in each form that `show` has. Only the forms asked for are made.

    Attributes:
        remark: What the text says, and a reader of the sheet or the JSON must be told too.
        write_graph: Writes it as GraphML, if it is a graph.
    """

    text: Lines
    json: Lines
    sheet: Callable[[], Sheet]
    figure: Callable[[], Figure]
    remark: str = ""
    write_graph: Callable[[FilePath], None] | None = None


class Saved(ABC):
    """What a file holds: an algorithm, and perhaps more."""

    algorithm: AlgorithmStrategy

    @abstractmethod
    def _view(self, options: ViewOptions) -> View:
        """InputError if it has no such view, or the view is too large."""

    @abstractmethod
    def _exhibit(self) -> Exhibit: ...


def printed(make: Callable[[], object]) -> Lines:
    return lambda: [str(make())]


def dumped(make: Callable[[], dict[str, Any]]) -> Lines:
    return lambda: [json.dumps(make(), allow_nan=False)]


def folded(rule: str) -> str:
    """A rule as an item of a list."""
    return fill(rule, 100, initial_indent="  ", subsequent_indent="      ", break_on_hyphens=False)
