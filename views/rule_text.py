"""A short rule as a table, with all that is needed to play it."""

from collections.abc import Callable, Iterator, Sequence
from textwrap import wrap
from typing import Any, NamedTuple

from ..discretize import CandidateRule, CutoffStrategy, RankRule, ThresholdMixture
from ..discretize.short_rules import AnyRule, Memory, ShortRule, short_decimal
from ..support.numerals import counted, ordinal
from .strategies import algorithm_view
from .tables import Cell, Table
from .words.clock import ROUNDING

MEMORY_TEXTS: dict[Memory, str] = {
    "nothing": "remembers only the count",
    "ranks": "remembers the ranks so far",
    "time": "remembers when the best so far came",
}
_INTERPOLATION = "Between two knots, interpolate the row linearly."
_AXIS_TEXTS = {
    "slot": ("slot", ", rounded down to a knot", _INTERPOLATION),
    "time": ("rounded time", "", ROUNDING),
}
"""For each unit of the knots: an arrival's column, how it is remembered, and how it is read."""
_WIDTH = 92
_TITLE = "The chance of taking an arrival"


class Printout(NamedTuple):
    """A rule as `simplify` prints it.

    Attributes:
        kind: What sort of rule it is.
        numbers: Which numbers are counted.
        sheet: Its tables as one, for a spreadsheet or a paper.
    """

    kind: str
    numbers: str
    tables: list[Table]
    sheet: Table


def printout(rule: AnyRule) -> Printout:
    return _PRINTOUTS[type(rule)](rule)


def _how_to_play(steps: list[str]) -> Table:
    rows = [
        (f"{number}." * (not place), line)
        for number, step in enumerate(steps, 1)
        for place, line in enumerate(wrap(step, _WIDTH))
    ]
    return Table(rows, title="How to play it")


def _instructions(rule: ShortRule) -> list[str]:
    """The steps of playing it."""
    unit, last = rule._axis.unit, ordinal(rule.game.length)
    column, remembered, reading = _AXIS_TEXTS[unit]
    rows = {
        "nothing": "that of its number and its rank so far",
        "ranks": "that of the ranks so far that all arrivals had as they came, its own last",
        "time": "that of its number, its rank so far, and when the best of the earlier arrivals "
        f"came (its {column}{remembered})",
    }
    return [
        "An arrival's rank so far is 1 plus the number of earlier arrivals that are better. "
        f"Its row is {rows[rule.remember]}.",
        f"The columns are {unit}s, called knots. {reading}",
        f"Take the arrival with the chance in its row at its {column}, "
        f"by a fresh coin. Taking one ends the game. If the {last} arrival is reached, take it.",
    ]


def _of_table_rule(rule: ShortRule) -> Printout:
    names, unit, steps = _label_names(rule), rule._axis.unit, _instructions(rule)
    rows = [[*labels, "", *["-"] * skipped, *chances] for labels, skipped, chances in _rows(rule)]
    cells = [[*labels, *[None] * skipped, *chances] for labels, skipped, chances in _rows(rule)]
    table = Table(rows, [*names, f"{unit}:", *map(str, rule.knots)], f"{_TITLE} (exact)")
    header = [*names, *(f"{unit} {knot}" for knot in rule.knots)]
    return Printout(
        MEMORY_TEXTS[rule.remember],
        f"with the {counted(len(rule.knots) - 2, 'inner knot')}; a constant row counts once",
        [table, _how_to_play(steps)],
        Table(cells, header, f"{_TITLE} ({rule.game})", " ".join(steps)),
    )


def _label_names(rule: ShortRule) -> list[str]:
    names = ["arrival", "ranks so far" if rule.remember == "ranks" else "rank so far"]
    return names + ["best came at"] * (rule.remember == "time")


def _rows(rule: ShortRule) -> Iterator[tuple[list[Cell], int, Sequence[Cell]]]:
    """Each curve's labels, the number of knots that are too early for it, and its chances."""
    for case, chances in zip(rule.cases, rule.at_knots(), strict=True):
        ranks = " ".join(map(str, case.ranks)) if rule.remember == "ranks" else case.ranks[-1]
        best_at = None if case.best_at is None else rule.knots[case.best_at]
        labels: list[Cell] = [case.arrival, ranks, *[best_at] * (rule.remember == "time")]
        yield labels, case.best_at or 0, chances[case.best_at or 0 :]


def _of_rank_rule(rule: RankRule) -> Printout:
    unit, steps = "arrival" if rule.parts is None else "time", _rank_instructions(rule)
    knots, width = [str(short_decimal(knot)) for knot in rule.knots], 1 + _asks_when(rule)
    names = ["rank so far", "best so far"][:width]
    labels = [(curve.rank, curve.best_came or "any")[:width] for curve in rule.curves]
    chances = [
        list(map(short_decimal, curve.chances)) * (len(knots) // len(curve.chances))
        for curve in rule.curves
    ]
    rows: list[list[Cell]] = [
        [*own, "", *curve] for own, curve in zip(labels, chances, strict=True)
    ]
    cells: list[list[Cell]] = [[*own, *curve] for own, curve in zip(labels, chances, strict=True)]
    header = [*names, *(f"{unit} {knot}" for knot in knots)]
    memory = "whether the best so far came early" if _asks_when(rule) else "only the best few"
    return Printout(
        f"remembers {memory}",
        f"with {counted(len(knots) - 1, 'knot')} before the last"
        f"{' and the parts' * (rule.parts is not None)}; a constant row counts once",
        [Table(rows, [*names, f"{unit}:", *knots], f"{_TITLE} (exact)"), _how_to_play(steps)],
        Table(cells, header, f"{_TITLE} ({rule.game})", " ".join(steps)),
    )


def _asks_when(rule: RankRule) -> bool:
    return any(curve.best_came for curve in rule.curves)


def _rank_instructions(rule: RankRule) -> list[str]:
    if rule.parts is None:
        start, last = f"arrival {rule.knots[0]}", ordinal(rule.game.length)
        ending = f" If the {last} arrival is reached, take it. The time does not matter."
        reading = "The columns are numbers of arrivals, called knots."
        if rule.knots[-1] - rule.knots[0] >= len(rule.knots):
            reading += f" {_INTERPOLATION[:-1]}, and round down to thousandths."
    else:
        start, ending = f"time {rule.knots[0]}", ""
        reading = (
            "The columns are times, called knots. Cut the time between two knots into "
            f"{rule.parts} equal parts, and interpolate the row linearly at the middle of the "
            "arrival's part."
        )
    early = f" The best so far is early if it came before {start}, and else late." * _asks_when(
        rule
    )
    return [
        f"Pass all that comes before {start}.",
        "An arrival's rank so far is 1 plus the number of earlier arrivals that are better."
        f"{early} Pass an arrival that has no row.",
        reading,
        "Take the arrival with that chance in its row, by a fresh coin. Taking one ends the game."
        + ending,
    ]


def _of_cutoffs(rule: CutoffStrategy) -> Printout:
    view, numbers = algorithm_view(rule), "the cutoffs" + " and their unit" * bool(rule.steps)
    return Printout("has a cutoff for each rank so far", numbers, [view.summary()], view.sheet())


def _of_thresholds(rule: ThresholdMixture) -> Printout:
    view, kind = algorithm_view(rule), "draws one of a few threshold rules"
    return Printout(kind, "each row's chance, start and times", [view.summary()], view.sheet())


def _of_candidates(rule: CandidateRule) -> Printout:
    view, kind = algorithm_view(rule), "picks at random" + " among candidates" * bool(rule.start)
    numbers = "its start, its range of ranks, and the arrivals that it picks among"
    return Printout(kind, numbers, [view.summary()], view.sheet())


_PRINTOUTS: dict[type, Callable[[Any], Printout]] = {
    ShortRule: _of_table_rule,
    RankRule: _of_rank_rule,
    CutoffStrategy: _of_cutoffs,
    ThresholdMixture: _of_thresholds,
    CandidateRule: _of_candidates,
}
