"""Checks that the short rule in a file is the file's table, as a reader would play it.

The bounds are proved for the table, so they hold for the printed rule only if the two agree at
every history. A curve is found by its arrival, its ranks and, under the memory "time", the last
knot that the best earlier arrival has reached. It is straight between its knots:

>>> [str(chance) for chance in _by_slot([Fraction(0), Fraction(1)], [0, 4])]
['0', '1/4', '1/2', '3/4', '1']
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from ..discretize.terms import History, history_text, rank_sequences
from .layout import Array, Layout, timings

_Curves = dict[tuple[int, tuple[int, ...], int | None], list[Fraction]]
"""By arrival, ranks and the remembered knot's number: the chance in each slot."""


def rule_faults(layout: Layout, stops: Sequence[Array], fields: Mapping[str, Any]) -> Iterator[str]:
    """What is false of a file's "rule", and of its count of "numbers"."""
    rule: Any = fields.get("rule")
    has_parts = isinstance(rule, dict) and bool(rule.keys() & {"remember", "knots", "curves"})
    if rule is None or not (has_parts or "numbers" in fields):
        return  # Whatever else stands there claims nothing.
    if layout.game.picks > 1:
        yield f'"rule" is a short rule for one pick, and the game has {layout.game.picks}'
        return
    try:
        knot_slots, curves = _read(rule, layout)
        history = _first_difference(layout, stops, rule["remember"], knot_slots, curves)
    except (LookupError, TypeError, ValueError, ArithmeticError):
        yield '"rule" is no short rule for this game and grid, so it is not proved'
        return
    if history is not None:
        yield f'"rule" is not the table that is proved: they differ at {history_text(history)}'
    count = len(knot_slots) - 2 + sum(len(curve["chances"]) for curve in rule["curves"])
    if fields.get("numbers", count) != count:
        yield f'"numbers" is {fields["numbers"]!r:.20}, but the rule has {count}'


def _read(rule: Any, layout: Layout) -> tuple[list[int], _Curves]:
    """The slot of each knot, and the curves. ValueError or the like if they are malformed."""
    knots = list(map(_decimal, rule["knots"]))
    if layout.knots:  # In continuous time the slots are the knots.
        slots, fits = list(range(len(knots))), tuple(knots) == layout.knots
    else:
        slots = list(map(int, knots))
        fits = knots == sorted(set(slots)) and (slots[0], slots[-1]) == (0, layout.last_red_slot)
    curves: _Curves = {}
    for curve in rule["curves"]:
        best_at = knots.index(_decimal(curve["best_at"])) if "best_at" in curve else None
        chances = list(map(_decimal, curve["chances"]))
        # It leaves out the knots before the one that it remembers, and gives a constant once.
        missing = len(knots) - len(chances)
        if not fits or missing not in (len(knots) - 1, best_at or 0):
            raise ValueError
        case = curve["arrival"], tuple(curve["ranks"]), best_at
        curves[case] = _by_slot(chances[:1] * missing + chances, slots)
    if not fits or len(curves) < len(rule["curves"]):
        raise ValueError
    return slots, curves


def _decimal(number: Any) -> Fraction:
    """A number of a rule stands for its shortest decimal."""
    return Fraction(repr(float(number)))


def _by_slot(chances: Sequence[Fraction], slots: Sequence[int]) -> list[Fraction]:
    pieces = zip(pairwise(slots), pairwise(chances), strict=True)
    inner = (p + (q - p) * (s - a) / (b - a) for (a, b), (p, q) in pieces for s in range(a, b))
    return [*inner, chances[-1]]


def _first_difference(
    layout: Layout, stops: Sequence[Array], remember: str, knot_slots: list[int], curves: _Curves
) -> History | None:
    """LookupError unless the curves are just those that this memory calls for."""
    all_ranks, by_time = {"nothing": (0, 0), "ranks": (1, 0), "time": (0, 1)}[remember]
    unused = set(curves)
    for length, table in enumerate(stops, 1):
        slots = timings(layout.last_slots(length))
        remembered = range(len(knot_slots)) if by_time and length > 1 else [None]
        for column, ranks in enumerate(rank_sequences(length)):
            cases = [(length, ranks if all_ranks else ranks[-1:], knot) for knot in remembered]
            unused -= set(cases)
            chances, own = np.array([curves[case] for case in cases]), np.zeros(len(slots), int)
            if len(cases) > 1:
                best = max(place for place, rank in enumerate(ranks[:-1]) if rank == 1)
                own = np.searchsorted(knot_slots, slots[:, best], side="right") - 1
            for row in np.flatnonzero(chances[own, slots[:, -1]] != table[:, column])[:1]:
                return tuple(zip(slots[row].tolist(), ranks, strict=True))
    if unused:
        raise LookupError
    return None
