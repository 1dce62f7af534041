"""Every way in which a stream of the game below can run, with the places of the reds that allow it.

An *outcome* fixes the cut, which arrivals are red, the slots of the first n − 1, and the greens'
ticks. It holds for a *box* of places: a range for each red. The n-th arrival's slot is part of no
history, so all its ticks count as one outcome. With one cell and one green, a first arrival that is
red has the slot 0 before the cut's tick, and the slot 1 after it:

>>> found = next(each for each in outcomes(2, 1, np.array([1])) if each.positions == (0,))
>>> sorted(zip(found.rows.tolist(), found.firsts[:, 0].tolist(), found.lasts[:, 0].tolist()))
[(0, 0, 0), (0, 0, 0), (1, 1, 1)]
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace

import numpy as np

from .blocks import check_memory
from .layout import Array, count_timings, later_timings, timing_rows

_WORDS_IN_AN_OUTCOME = 16


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Those with one colouring, as far as some arrival. Each array has a row for each outcome."""

    positions: tuple[int, ...]
    """Of the reds, from 0."""
    cuts: Array
    marks: Array
    """Those that no green has yet taken, as bits."""
    slots: Array
    """Of the last arrival."""
    rows: Array
    """In the end, of the first n − 1 slots among all timings."""
    after: Array
    """The first place that the last arrival leaves for the next."""
    chances: Array
    """The product of the widths of the greens' cells."""
    firsts: Array
    lasts: Array

    def at(self, index: Array) -> "Outcomes":
        return replace(self, **{f.name: getattr(self, f.name)[index] for f in fields(self)[1:]})


def outcomes(n: int, reds: int, widths: Array) -> Iterator[Outcomes]:
    """Those of each colouring. The widths are integers, of a type in which no chance overflows."""
    d, cells = n - reds + 1, len(widths)
    cuts, ones = np.arange(d, dtype=np.int32), np.ones(d, widths.dtype)
    rows, none = np.full(d, count_timings(n - 1, cells) - 1), np.zeros((d, 0), np.int32)
    start = Outcomes((), cuts, 2**d - 1 - 2**cuts, 0 * cuts, rows, 0 * cuts, ones, none, none)
    return _Streams(n, d, widths).continued(start, 0)


def box_numbers(found: Outcomes, last_place: int) -> Array:
    """The rows of both corners of each box among all lists of places, as two digits."""
    first, last = (timing_rows(corner, last_place) for corner in (found.firsts, found.lasts))
    numbers: Array = first * count_timings(len(found.positions), last_place) + last
    return numbers


def ranges(firsts: Array, lasts: Array) -> tuple[Array, Array]:
    """For each member of each range: which range it is of, and the member."""
    lengths = np.maximum(lasts - firsts + 1, 0)
    owners = np.repeat(np.arange(len(firsts)), lengths)
    members = np.arange(len(owners)) - (np.cumsum(lengths) - lengths - firsts)[owners]
    return owners, members.astype(np.int32)


class _Streams:
    def __init__(self, n: int, d: int, widths: Array) -> None:
        self.n, self.d, self.widths, self.cells = n, d, widths, len(widths)
        self._last_place = d * self.cells

    def continued(self, seen: Outcomes, position: int) -> Iterator[Outcomes]:
        reds = len(seen.positions)
        if position == self.n - 1:
            is_red = position - reds == self.d - 1
            yield self._last_red(seen, position) if is_red else self._last_green(seen)
            return
        if reds < self.n - self.d + 1:
            yield from self.continued(self._red(seen, position), position + 1)
        if position - reds < self.d - 1:
            new = self._green(seen, position)
            yield from self.continued(
                self._merged(new) if position - reds > 1 else new, position + 1
            )

    def _in_slots(self, seen: Outcomes, position: int) -> Outcomes:
        """Each outcome with each slot for one more arrival."""
        count = int((self.cells + 1 - seen.slots).sum(dtype=np.int64))
        check_memory(count * (self.d - 1) * _WORDS_IN_AN_OUTCOME, 0)
        old, slots = ranges(seen.slots, np.full(len(seen.slots), self.cells))
        rows = seen.rows[old] - later_timings(self.n - 1, self.cells)[position][slots]
        return replace(seen.at(old), slots=slots, rows=rows)

    def _red(self, seen: Outcomes, position: int) -> Outcomes:
        """Slot s runs from just after the cut's tick in cell s − 1 to its tick in cell s."""
        new = self._in_slots(seen, position)
        tick = new.slots * self.d + new.cuts
        first, last = np.maximum(tick - self.d + 1, new.after), np.minimum(tick, self._last_place)
        return _with_red(new, position, first, last).at(np.flatnonzero(first <= last))

    def _last_red(self, seen: Outcomes, position: int) -> Outcomes:
        return _with_red(seen, position, seen.after, np.full_like(seen.after, self._last_place))

    def _green(self, seen: Outcomes, position: int) -> Outcomes:
        new = self._in_slots(seen, position)
        old, marks = np.nonzero(new.marks[:, None] >> np.arange(self.d) & 1)
        cells = new.slots[old] - (marks > new.cuts[old])
        ticks = (cells * self.d + marks).astype(np.int32)
        kept = np.flatnonzero((new.after[old] <= ticks) & (cells < self.cells))
        new, ticks = new.at(old[kept]), ticks[kept]
        return replace(
            new,
            marks=new.marks - (1 << marks[kept]).astype(np.int32),
            after=ticks + 1,
            chances=new.chances * self.widths[cells[kept]],
            lasts=np.minimum(new.lasts, ticks[:, None]),
        )

    def _last_green(self, seen: Outcomes) -> Outcomes:
        """Its next tick is still to come if the last red is not after it; else only later ones."""
        marks = np.bitwise_count(seen.marks - 1).astype(np.int32)
        ticks = seen.after + (marks - seen.after) % self.d
        old, is_passed = ranges(0 * ticks, seen.lasts.max(axis=1, initial=0) > ticks)
        new, ticks, cells = seen.at(old), ticks[old], ticks[old] // self.d + is_passed
        new.firsts[:, -1:] = np.where(is_passed[:, None], ticks[:, None] + 1, new.firsts[:, -1:])
        lasts = np.minimum(new.lasts, (ticks + is_passed * self.d)[:, None])
        tails = np.append(np.cumsum(self.widths[::-1])[::-1], [0, 0])
        new = replace(new, chances=new.chances * tails[cells], lasts=lasts)
        return new.at(np.flatnonzero(cells < self.cells))

    def _merged(self, seen: Outcomes) -> Outcomes:
        """Those that differ only in which of the earlier greens took which mark count as one."""
        past = (seen.rows * self.d + seen.cuts << self.d) + seen.marks
        keys = np.array(
            [past * (self._last_place + 1) + seen.after, box_numbers(seen, self._last_place)]
        )
        order = np.lexsort(keys)
        starts = np.flatnonzero(np.diff(keys[:, order], prepend=-1).any(axis=0))
        return replace(seen.at(order[starts]), chances=np.add.reduceat(seen.chances[order], starts))


def _with_red(seen: Outcomes, position: int, first: Array, last: Array) -> Outcomes:
    return replace(
        seen,
        positions=(*seen.positions, position),
        after=first,
        firsts=np.column_stack([seen.firsts, first]),
        lasts=np.column_stack([seen.lasts, last]),
    )
