"""A short rule as a table, with all that is needed to play it."""

from collections.abc import Iterator, Sequence
from textwrap import wrap

from ..discretize.short_rules import Memory, ShortRule
from ..support.numerals import ordinal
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


def rule_tables(rule: ShortRule) -> list[Table]:
    """The curves, and how to play them."""
    rows = [[*labels, "", *["-"] * skipped, *chances] for labels, skipped, chances in _rows(rule)]
    header = [*_label_names(rule), f"{rule._axis.unit}:", *map(str, rule.knots)]
    steps = [
        (f"{number}." * (not place), line)
        for number, step in enumerate(_instructions(rule), 1)
        for place, line in enumerate(wrap(step, _WIDTH))
    ]
    return [
        Table(rows, header, "The chance of taking an arrival (exact)"),
        Table(steps, title="How to play it"),
    ]


def rule_sheet(rule: ShortRule, claim: str) -> Table:
    """The same for a spreadsheet or a paper."""
    rows = [[*labels, *[None] * skipped, *chances] for labels, skipped, chances in _rows(rule)]
    header = [*_label_names(rule), *(f"{rule._axis.unit} {knot}" for knot in rule.knots)]
    title = f"The chance of taking an arrival ({rule.game})"
    return Table(rows, header, title, " ".join([*_instructions(rule), claim]))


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
