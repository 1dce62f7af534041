"""A strategy in words: a summary that fits a screen, and the full rules of a deterministic one."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from ...discretize.arrays import Floats, Ints
from ...discretize.grid import StopTable
from ...discretize.terms import rank_sequences
from ...support.numerals import ordinal
from ..tables import Table
from .clock import Clock, runs_of
from .profile import RARE, SURE, Situation, by_arrival, picks_name, profile, situation_name

RISE_AND_FALL = "A rise: the second arrival beat the first; a fall: it did not."
_DEPENDS = "depends on the earlier arrivals"
_EXCEPTIONS = "except after a few first arrivals"
_MOST_RUNS = 4
_FEW = 0.05


def describe_rules(strategy: StopTable) -> Table:
    """What the strategy does at each arrival, by rank and by slot or time."""
    clock, has_several = Clock.of(strategy), strategy.game.picks > 1
    lines = []
    for group in by_arrival(profile(strategy)):
        own = [f"{each.name}: {_summary(each, clock)}" for each in group]
        if has_several and all(each.always_takes for each in group):
            own = [f"{ordinal(group[0].arrival)} arrival: take it"]
        lines += [f"{picks_name(group[0].picks_left)}, " * has_several + line for line in own]
    lines.append(_last_rule(strategy))
    rounded = "Times and chances" if clock.times else "Chances"
    notes = [f"Otherwise it passes. {rounded} are rounded.", left_out(strategy)]
    if any(", after a " in line for line in lines):
        notes.append(RISE_AND_FALL)
    advice = ""
    if clock.times or any(_DEPENDS in line for line in lines):
        shorter = "; `simplify` finds a rule short enough to print" * (not has_several)
        advice = f"`show --as table` has it all{shorter}."
    rows = [(line,) for line in lines]
    return Table(rows, title="The algorithm", note="\n".join(notes), advice=advice)


def _last_rule(strategy: StopTable) -> str:
    game = strategy.game
    return f"{ordinal(game.length)} arrival: take it{' if a pick is left' * (game.picks > 1)}"


def left_out(strategy: StopTable) -> str:
    """Which histories neither the summary nor the picture counts."""
    collided = ", or that repeat a slot or are already lost" * strategy._grid.collisions_lose
    having = ", with so many picks left," * (strategy.game.picks > 1)
    return f"Left out: histories that it reaches{having} with a chance under {RARE:.0%}{collided}."


def _summary(situation: Situation, clock: Clock) -> str:
    """The slots of sure taking and those of chance, in the order in which they begin."""
    used = np.flatnonzero(situation.reached.any(axis=0))
    # From here on a slot is known by its place in `used`, so a run may bridge those never met.
    sure = runs_of(np.flatnonzero(situation.least[used] > 1 - SURE).tolist())
    if clock.times:  # One knot alone is only an instant.
        sure = [run for run in sure if len(run) > 1 or len(used) == 1]
    if len(sure) > _MOST_RUNS:
        sure = [*sorted(sorted(sure[:-1], key=len)[1 - _MOST_RUNS :]), sure[-1]]
    taking = [place for run in sure for place in run]
    mixed = np.setdiff1d(np.flatnonzero(situation.most[used] >= SURE), taking)
    phrases = {taking[0]: f"take it{_when(used, sure, clock)}"} if sure else {}
    if len(mixed):
        phrases[int(mixed[0])] = _by_chance(situation, used, mixed, taking, clock)
    return "; ".join(phrases[start] for start in sorted(phrases)) or "pass"


def _by_chance(
    situation: Situation, used: Ints, mixed: Ints, taking: list[int], clock: Clock
) -> str:
    depends = (situation.most - situation.least)[used[mixed]].max() > SURE
    if clock.times:  # A knot's chance fades out only at the knots on either side.
        mixed = np.unique(np.clip([mixed - 1, mixed, mixed + 1], 0, len(used) - 1))
    if len(runs_of(mixed.tolist())) >= _MOST_RUNS:
        mixed = np.arange(mixed[0], mixed[-1] + 1)
    when = _when(used, runs_of(mixed.tolist()), clock)
    if overlap := set(taking) & {p for run in runs_of(mixed.tolist()) for p in run[1:-1]}:
        when, mixed = f" elsewhere{when}", np.setdiff1d(mixed, list(overlap))
    if depends and (usual := _usual_chances(situation, used[mixed])) is not None:
        return f"take it with {chances_text(usual.tolist())}{when} ({_EXCEPTIONS})"
    if depends:
        mean = situation.taken[:, used[mixed]].sum() / situation.reached[:, used[mixed]].sum()
        return f"{when} it {_DEPENDS} (mean chance {mean:.2f})".lstrip()
    return f"take it with {chances_text(situation.least[used[mixed]].tolist())}{when}"


def _usual_chances(situation: Situation, slots: Ints) -> Floats | None:
    """The second arrival's chance in each slot, if nearly all first slots lead to the same one."""
    if situation.arrival != 2:
        return None
    reached = situation.reached[:, slots]
    chances = situation.taken[:, slots] / np.where(reached > 0, reached, np.nan)
    usual: Floats = np.nanmedian(chances, axis=0)
    return usual if reached[abs(chances - usual) > SURE].sum() < _FEW * reached.sum() else None


def _when(used: Ints, runs: list[list[int]], clock: Clock) -> str:
    if len(runs[0]) == len(used):
        return ""
    spans = [range(used[run[0]], used[run[-1]] + 1) for run in runs]
    onward = [clock.onward(spans.pop()[0])] if runs[-1][0] < runs[-1][-1] == len(used) - 1 else []
    earlier = [clock.during(slot for span in spans for slot in span)] if spans else []
    return " " + " and ".join(earlier + onward)


def chances_text(by_slot: Sequence[float]) -> str:
    """The stop probabilities over a run of slots, in a few words."""
    low, high = f"{min(by_slot):.2f}", f"{max(by_slot):.2f}"
    if low == high:
        return f"chance {low}"
    if (np.diff(by_slot) > -1e-9).all():
        return f"a chance rising from {low} to {high}"
    return f"a chance between {low} and {high}"


def policy_rules(strategy: StopTable) -> list[str]:
    """Every choice of a deterministic strategy that can matter. It passes where no rule applies."""
    lines = []
    grid = strategy._grid
    matter = grid.decisions_that_matter(strategy.stops)
    for layer, stops, matters in zip(grid.tree.layers, strategy.stops, matter, strict=True):
        for column, ranks in enumerate(rank_sequences(layer.length)):
            rows = np.flatnonzero(matters[:, column])
            takes = stops[rows, column] == 1
            if takes.any():
                lines.append(f"{situation_name(ranks)}: take it{_where(layer.slots[rows], takes)}")
    return [*lines, _last_rule(strategy)]


def _where(timings: Ints, takes: Floats) -> str:
    if takes.all():
        return ""
    last = timings[:, -1]
    taken, passed = np.unique(last[takes == 1]), np.unique(last[takes == 0])
    always = np.setdiff1d(taken, passed)
    if taken[0] > passed[-1]:
        return f" from slot {taken[0]} on"
    parts = [f"in {Clock().runs(always.tolist())}"] if len(always) else []
    special = timings[(takes == 1) & np.isin(last, passed)].tolist()
    for earlier, group in groupby(special, lambda timing: timing[:-1]):
        after = ("slot " if len(earlier) == 1 else "slots ") + " and ".join(map(str, earlier))
        parts.append(f"after {after}, in {Clock().runs(timing[-1] for timing in group)}")
    return " " + "; ".join(parts)
