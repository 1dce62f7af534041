"""Simulations side by side: as text, as a table, and as JSON."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from ...support.errors import InputError
from ...support.numerals import counted
from ...support.report import Tabular, printable
from ...views.tables import Cell, Table, rounded_down, rounded_up
from .estimates import Estimate, Interval

_KEYS = {"reds": "reds_allowed"}
"""An estimate has `reds` of its own, and a fixed attack may use fewer than it is allowed."""


@dataclass(frozen=True, eq=False, repr=False)
class Simulations(Tabular):
    """Results of `simulate`, as the command prints them.

    Attributes:
        curves: For each name its (x, estimate) pairs, as `plot_simulations` takes them.
        axis: What x is, such as "n"; None if nothing is varied.
        title: What all of them have in common.
    """

    curves: Mapping[str, Sequence[tuple[float, Estimate]]]
    axis: str | None = None
    title: str = ""

    def __post_init__(self) -> None:
        if len({each.measure for *_, each in self._points()}) != 1 or not all(self.curves.values()):
            raise InputError("a table needs points on every curve, and all of one measure")

    def to_json(self) -> dict[str, Any]:
        """What `byzsec simulate --json` prints: the first curve, with a second as its baseline."""
        objects = []
        for curve in self.curves.values():
            points = [{self._key: x, **estimate.to_json()} for x, estimate in curve]
            objects.append(curve[-1][1].to_json() | ({"points": points} if self.axis else {}))
        return {**objects[0], "baseline": objects[1]} if objects[1:] else objects[0]

    @property
    def _key(self) -> str:
        return _KEYS.get(self.axis or "", self.axis or "")

    def _points(self) -> Iterator[tuple[str, float, Estimate]]:
        return ((name, x, each) for name, curve in self.curves.items() for x, each in curve)

    def _notes(self) -> list[str]:
        gap = max(each.benchmark_gap for *_, each in self._points())  # One note will do for all.
        estimates = (replace(each, benchmark_gap=gap) for *_, each in self._points())
        return list(dict.fromkeys(note for each in estimates for note in each.notes()))

    def __repr__(self) -> str:
        return "\n".join(filter(None, [printable(self.title), *map(str, self._tables())]))

    def _tables(self) -> list[Table]:
        tables = []
        for name, x, result in self._points():
            place = f", {self.axis} = {x:,.10g}" if self.axis else ""
            differs = any(other.reds != result.reds for _, other in self.curves[name])
            if result.reds != x if self.axis == "reds" else differs:
                place += f", {counted(result.reds, 'red')}"
            title = f"{name}{place} (estimated from {result.trials:,} trials, seed {result.seed})"
            rows = [(f"{figure:<11}", text) for figure, text in result.rows()]
            tables.append(Table(rows, title=printable(title)))
        return [*tables, Table([], note="\n".join(self._notes()))]

    def _sheet(self) -> Table:
        rows: list[list[Cell]] = [
            [
                *self._labels(name, x),
                *(cell for figure in _figures(each) for cell in _cells(figure, 10, figure.mean)),
                *(each.measure, each.trials, each.seed, each.reds),
            ]
            for name, x, each in self._points()
        ]
        header = ["algorithm", *[self._key] * bool(self.axis), "mean", "low", "high"]
        header += ["capped_mean", "capped_low", "capped_high"] * self._is_by_value
        return Table(rows, [*header, "measure", "trials", "seed", "reds"])

    def _paper_sheet(self) -> Table:
        rows: list[list[Cell]] = [
            [
                *self._labels(name, x),
                *(c for e in _figures(each) for c in _cells(e, 4, Decimal(f"{e.mean:.4f}"))),
                each.trials,
            ]
            for name, x, each in self._points()
        ]
        figures = ("value / V*", "capped at 1") if self._is_by_value else ("win rate",)
        header = ["algorithm", *([self.axis] if self.axis else [])]
        header += [name for each in figures for name in (each, "low", "high")]
        seeds = ", ".join(dict.fromkeys(str(each.seed) for *_, each in self._points()))
        legend = f"Each figure is an estimate, with a 95% interval from low to high (seed {seeds})"
        note = " ".join(f"{each}." for each in (legend, *self._notes()))
        return Table(rows, [*header, "trials"], self.title, note)

    @property
    def _is_by_value(self) -> bool:
        return next(self._points())[2].measure == "value"

    def _labels(self, name: str, x: float) -> list[Cell]:
        return [name, int(x) if x % 1 == 0 else x] if self.axis else [name]


def _figures(estimate: Estimate) -> list[Interval]:
    return [estimate] if estimate.capped is None else [estimate, estimate.capped]


def _cells(figure: Interval, places: int, mean: Cell) -> list[Cell]:
    return [mean, rounded_down(figure.low, places), rounded_up(figure.high, places)]
