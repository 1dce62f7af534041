"""What every result can do: print itself. The words and the tables are those of `byzsec.views`."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from importlib import import_module
from typing import Any

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def printable(text: str) -> str:
    """A user's text with control characters (but tabs and line ends) and stray bytes spelt out."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


class Report(ABC):
    """A result that prints, and displays in a notebook, as its tables."""

    @abstractmethod
    def _tables(self) -> list[Any]: ...

    def __repr__(self) -> str:
        return "\n\n".join(map(str, self._tables()))

    def _repr_html_(self) -> str:
        return "".join(table._repr_html_() for table in self._tables())


class Tabular(Report):
    """A result that is also one table."""

    @abstractmethod
    def _sheet(self) -> Any: ...

    def _paper_sheet(self) -> Any:
        """A page holds fewer columns than a spreadsheet, so a result may put them otherwise."""
        return self._sheet()

    def _lines(self, table_format: str) -> Iterator[str]:
        sheet = self._paper_sheet() if table_format == "latex" else self._sheet()
        yield from sheet.lines(table_format)

    def to_csv(self) -> str:
        """What `--format csv` prints."""
        return "".join(f"{line}\n" for line in self._lines("csv"))

    def to_latex(self) -> str:
        """What `--format latex` prints."""
        return "".join(f"{line}\n" for line in self._lines("latex"))


def views_of(name: str) -> Any:
    """A module of `byzsec.views`, for an object that prints itself, and lives below its words."""
    return import_module(f"byzsec.views.{name}")
