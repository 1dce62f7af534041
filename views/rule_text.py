"""A short rule as a table, with all that is needed to play it."""

from textwrap import wrap

from ..discretize.short_rules.curves import Case, Memory
from ..discretize.short_rules.short_rule import ShortRule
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


def instructions(rule: ShortRule) -> list[str]:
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
    rows = []
    for case, full in zip(rule.cases, rule.at_knots(), strict=True):
        skipped = case.best_at or 0
        chances = ["-"] * skipped + list(map(str, full[skipped:]))
        rows.append([*("" if c is None else str(c) for c in _labels(rule, case)), "", *chances])
    header = [*_label_names(rule), f"{rule._axis.unit}:", *map(str, rule.knots)]
    steps = [
        (f"{number}." * (not place), line)
        for number, step in enumerate(instructions(rule), 1)
        for place, line in enumerate(wrap(step, _WIDTH))
    ]
    return [
        Table(rows, header, "The chance of taking an arrival (exact)"),
        Table(steps, title="How to play it"),
    ]


def rule_sheet(rule: ShortRule, claim: str) -> Table:
    """The same for a spreadsheet or a paper."""
    rows = [
        [*_labels(rule, case), *[None] * (case.best_at or 0), *full[case.best_at or 0 :]]
        for case, full in zip(rule.cases, rule.at_knots(), strict=True)
    ]
    header = [*_label_names(rule), *(f"{rule._axis.unit} {knot}" for knot in rule.knots)]
    title = f"The chance of taking an arrival ({rule.game})"
    return Table(rows, header, title, " ".join([*instructions(rule), claim]))


def _label_names(rule: ShortRule) -> list[str]:
    names = ["arrival", "ranks so far" if rule.remember == "ranks" else "rank so far"]
    return names + ["best came at"] * (rule.remember == "time")


def _labels(rule: ShortRule, case: Case) -> list[Cell]:
    if rule.remember == "ranks":
        return [case.arrival, " ".join(map(str, case.ranks))]
    best_at = None if case.best_at is None else rule.knots[case.best_at]
    return [case.arrival, case.ranks[-1], *[best_at] * (rule.remember == "time")]
