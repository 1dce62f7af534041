"""A strategy in words: a summary that fits a screen, and the full rules of a deterministic one."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise

import numpy as np

from ...support.report import Table
from ..arrays import Floats, Ints
from ..terms import ordinal, rank_name, rank_sequences
from ..tree import Level, history_tree, live_timings
from .strategy import Strategy

_MOST_SEQUENCES = 6
"""Past this many rank sequences at one arrival, the summary goes by the last rank alone."""
_MOST_RUNS = 3
_SURE = 0.005
_UNREACHED = 1e-6
_TAKE, _PASS, _MIXED = range(3)


def runs_text(slots: Iterable[int]) -> str:
    """Sorted slots with runs merged: "slots 0-3, 7"."""
    runs = [[s for _, s in run] for _, run in groupby(enumerate(slots), lambda e: e[1] - e[0])]
    parts = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return ("slot " if sum(map(len, runs)) == 1 else "slots ") + ", ".join(parts)


def reached_tables(strategy: Strategy) -> Iterator[tuple[Level, Floats, Floats]]:
    """Each level, its stop probabilities, and the chance of passing all before; 0 if lost."""
    passing = np.ones((1, 1))
    for level, table in zip(history_tree(strategy.game).levels, strategy.stops, strict=True):
        stops, reach = table.astype(float), level.from_parents(passing)
        passing = reach * (1 - stops)
        matters = (reach > _UNREACHED) & live_timings(strategy.game, level)[:, None]
        yield level, stops, reach * matters


def situations(length: int) -> list[tuple[str, Ints]]:
    """The cases that a summary tells apart at one arrival, each with its columns."""
    columns = np.arange(len(rank_sequences(length)))
    if len(columns) <= _MOST_SEQUENCES:
        return [(_situation(ranks), columns[[k]]) for k, ranks in enumerate(rank_sequences(length))]
    return [(_situation((1,) * length, r + 1), columns[r::length]) for r in range(length)]


def _situation(ranks: tuple[int, ...], only_last: int = 0) -> str:
    arrival = f"{ordinal(len(ranks))} arrival"
    if len(ranks) == 1:
        return arrival
    name = f"{arrival}, {rank_name(only_last or ranks[-1])} so far"
    if only_last or len(ranks) == 2:
        return name
    if len(ranks) == 3:
        return f"{name}, after a {'rise' if ranks[1] == 1 else 'fall'}"
    return f"{name}, after the ranks {' '.join(map(str, ranks[:-1]))}"


def describe_rules(strategy: Strategy) -> Table:
    """What the strategy does at each arrival, by rank and slot, where it can still win."""
    lines = []
    leaves_out_ties = strategy.game.ties == "lose" and strategy.game.reds[-1] > 1
    for level, stops, reach in reached_tables(strategy):
        if leaves_out_ties:
            reach[(np.diff(level.slots) == 0).any(axis=1)] = 0
        for name, columns in situations(level.length):
            rows, places = np.nonzero(reach[:, columns])
            if len(rows):
                cells = rows, columns[places]
                lines.append(
                    f"{name}: {_summary(level.slots[rows, -1], stops[cells], reach[cells])}"
                )
    lines.append(f"{ordinal(strategy.game.n)} arrival: take it")
    notes = [
        "Chances are rounded." + " Histories that repeat a slot are left out." * leaves_out_ties
    ]
    if any(", after a " in line for line in lines):
        notes.append("A rise: the second arrival beat the first; a fall: it did not.")
    if any("by the past" in line for line in lines):
        notes.append(
            "By the past: it depends on the earlier arrivals; `show --as table` has it all."
        )
    return Table([(line,) for line in lines], title="The algorithm", note="\n".join(notes))


def _summary(slots: Ints, stops: Floats, reach: Floats) -> str:
    used, places = np.unique(slots, return_inverse=True)
    least, most = np.ones(len(used)), np.zeros(len(used))
    np.minimum.at(least, places, stops)
    np.maximum.at(most, places, stops)
    kinds = np.select([least > 1 - _SURE, most < _SURE], [_TAKE, _PASS], _MIXED)
    if (kinds == _PASS).all():
        return "pass"
    cuts = [0, *(np.flatnonzero(np.diff(kinds)) + 1).tolist(), len(used)]
    # Too many runs: merge the neighbours that are shortest together.
    while len(cuts) - 1 > _MOST_RUNS:
        del cuts[1 + int(np.argmin(np.subtract(cuts[2:], cuts[:-2])))]

    def by_the_past(first: int, end: int) -> bool:
        return bool((most - least)[first:end].max() > _SURE)

    runs = zip(cuts, cuts[1:], cuts[2:], strict=False)
    cuts = [0, *(b for a, b, c in runs if not (by_the_past(a, b) and by_the_past(b, c))), len(used)]
    phrases = []
    for first, end in pairwise(cuts):
        where = f" in {runs_text(range(used[first], used[end - 1] + 1))}"
        if end == len(used) and end - first > 1:
            where = f" from slot {used[first]} on"
        where = "" if len(cuts) == 2 else where
        if (kinds[first:end] == _TAKE).all():
            phrases.append(f"take it{where}")
        elif by_the_past(first, end):
            inside = (first <= places) & (places < end)
            mean = np.average(stops[inside], weights=reach[inside])
            phrases.append(f"take it by the past{where} (mean chance {mean:.2f})")
        elif end - first <= 4 and set(kinds[first:end]) == {_TAKE, _PASS}:
            phrases.append(f"take it in {runs_text(used[first:end][kinds[first:end] == _TAKE])}")
        elif (kinds[first:end] != _PASS).any():
            phrases.append(f"take it with {chances_text(least[first:end].tolist())}{where}")
    return "; ".join(phrases)


def chances_text(by_slot: Sequence[float]) -> str:
    """The stop probabilities over a run of slots, in a few words."""
    low, high = f"{min(by_slot):.2f}", f"{max(by_slot):.2f}"
    if low == high:
        return f"chance {low}"
    if (np.diff(by_slot) > -1e-9).all():
        return f"a chance rising from {low} to {high}"
    return f"a chance between {low} and {high}"


def policy_rules(strategy: Strategy) -> list[str]:
    """Every choice of a deterministic strategy that can matter. It passes where no rule applies."""
    lines = []
    for level, stops, reach in reached_tables(strategy):
        for column, ranks in enumerate(rank_sequences(level.length)):
            rows = np.flatnonzero(reach[:, column])
            takes = stops[rows, column] == 1
            if takes.any():
                lines.append(f"{_situation(ranks)}: take it{_where(level.slots[rows], takes)}")
    return [*lines, f"{ordinal(strategy.game.n)} arrival: take it"]


def _where(timings: Ints, takes: Floats) -> str:
    if takes.all():
        return ""
    last = timings[:, -1]
    taken, passed = np.unique(last[takes == 1]), np.unique(last[takes == 0])
    always = np.setdiff1d(taken, passed)
    if taken[0] > passed[-1]:
        return f" from slot {taken[0]} on"
    parts = [f"in {runs_text(always.tolist())}"] if len(always) else []
    special = timings[(takes == 1) & np.isin(last, passed)].tolist()
    for earlier, group in groupby(special, lambda timing: timing[:-1]):
        after = ("slot " if len(earlier) == 1 else "slots ") + " and ".join(map(str, earlier))
        parts.append(f"after {after}, in {runs_text(timing[-1] for timing in group)}")
    return " " + "; ".join(parts)
