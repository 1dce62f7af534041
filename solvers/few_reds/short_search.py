"""The best `RankRule` on given knots: the search for a labelled rule, with its chances tied.

The guarantee hardly depends on the knots, so a formula spreads them from about the best start.
Nothing here is trusted: the guarantee is proved afterwards, for the rounded rule.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np
from scipy.sparse import csr_array, kron

from ...discretize import ContinuousGame
from ...discretize.arrays import Floats
from ...discretize.few_reds.rule import LabelledRule
from ...discretize.few_reds.short_rule import BESTS, RankCurve, RankRule
from ...game.interfaces import Game
from ...proof.few_reds.lower import prove_lower
from .rule_ascent import Tied
from .rule_search import climb_tied

_LAST_INNER_KNOT, _PLACES = 0.88, 2


class _ShortSize(NamedTuple):
    """What was measured to suit a number of reds, within about half a minute.

    Attributes:
        start: The first knot, for target 2.
        power: The knots are even in this power of the time. A low one lessens the proof's toll.
        parts: Those of all cells together.
        cells: The search cuts the cells into about so many, to see more of the reds' times.
        longest: A longer stream gets the endless one's rule, as counting would take too long.
    """

    start: float
    knots: int
    power: float
    parts: int
    cells: int
    rounds: int
    longest: int


_SIZES = {
    1: _ShortSize(0.21, 10, 1.0, 900, 27, 400, 300),
    2: _ShortSize(0.15, 10, 1.0, 180, 18, 250, 100),
    3: _ShortSize(0.13, 7, 1.0, 60, 6, 100, 25),
}


def best_rank_rule(
    game: Game,
    has_memory: bool,
    count: int | None,
    seconds: float | None,
    progress: Callable[[float], None],
) -> tuple[RankRule, Fraction, bool]:
    """The best rule found on `count` knots, its guarantee, and whether the search was cut short."""
    blanks, found, was_cut = _blank_rules(game, has_memory, count), [], False
    share = (seconds or math.inf) / len(blanks)
    for blank in blanks:
        began = time.monotonic()
        rule = _filled(blank, share)
        was_cut |= time.monotonic() - began >= share
        found.append((rule, prove_lower(rule.strategy(), to_claim=True)[0]))
        progress(float(max(bound for _, bound in found)))
    return *max(found, key=lambda each: each[1]), was_cut


def _blank_rules(game: Game, has_memory: bool, count: int | None) -> list[RankRule]:
    """Rules that take nothing, on the knots that are worth trying."""
    reds, target = game.reds[-1], game.target
    size = _SIZES[reds]
    count, start = count or size.knots, size.start * (3 / (1 + target)) ** 0.7
    curves = tuple(RankCurve(rank + 1, None, (0,)) for rank in range(reds + target))
    remember: Literal["nothing", "time"] = "time" if has_memory else "nothing"
    if game.n > size.longest:
        even = np.linspace(start**size.power, _LAST_INNER_KNOT**size.power, count - 1)
        times = (*(even ** (1 / size.power)).round(_PLACES).tolist(), 1)
        endless, parts = ContinuousGame(math.inf, reds, target), size.parts // (count - 1)
        return [RankRule(endless, remember, times, curves, parts)]
    # Whole arrivals are coarse, so both that are next to the start are tried.
    first = min(math.floor(start * game.n) + 1, game.length - 3)
    spreads = (np.linspace(each, game.n - 1, count).round() for each in (first, first + 1))
    return [RankRule(game, remember, tuple(sorted({*map(int, each)})), curves) for each in spreads]


def _filled(blank: RankRule, seconds: float) -> RankRule:
    """The best rule found on these knots."""
    frame, knots = blank.strategy(), np.array(blank.knots)
    places = np.arange(1.0, len(frame.stops) + 1)
    if frame.knots:
        frame = _finer(frame)
        places = np.array(frame.knots)
    ranks, memories = frame.stops.shape[1:]
    lines = np.array([np.interp(places, knots, unit, left=0) for unit in np.eye(len(knots))]).T
    # The best so far has one curve, and each other rank has one for each memory.
    owners = np.maximum(np.arange(ranks * memories) - memories + 1, 0)
    shares = kron(lines, np.eye(owners[-1] + 1)[owners], format="csr")
    chances = _guess(knots / knots[-1], ranks, memories)
    tied, size = Tied(csr_array(shares), chances.reshape(-1)), _SIZES[frame.reds]
    climb_tied(frame, tied, size.rounds, seconds)
    by_rank = chances[:, owners].round(_PLACES).T.reshape(ranks, memories, -1)
    curves = (curve for rank, own in enumerate(by_rank, 1) for curve in _curves(rank, own))
    return replace(blank, curves=tuple(curves))


def _guess(times: Floats, ranks: int, memories: int) -> Floats:
    """By knot and curve: ramps like those of the best rules, which saves many rounds."""
    ranks_above, is_late = np.divmod(np.arange(memories - 1, ranks * memories), memories)
    begins = (1 - 0.68**ranks_above) * (1 - 0.5 * is_late) + 0.5 * is_late * (ranks_above > 0)
    return np.clip((times[:, None] - begins) / (0.6 - 0.3 * begins), 0, 1)


def _finer(rule: LabelledRule) -> LabelledRule:
    """A rule like this blank one, with more knots. One just before the first lets a chance jump."""
    cells = len(rule.knots) - 1
    cuts = max(_SIZES[rule.reds].cells // cells, 1)
    knots = np.interp(np.arange(cells * cuts + 1) / cuts, range(cells + 1), rule.knots).tolist()
    stops, means = (each[:1].repeat(len(knots) + 1, 0) for each in (rule.stops, rule.mean_labels))
    times, parts = (knots[0] - 1e-4, *knots), max(rule.parts // cuts, 1)
    return replace(rule, stops=stops, mean_labels=means, knots=times, parts=parts)


def _curves(rank: int, by_memory: Floats) -> list[RankCurve]:
    """Equal curves are one, and a constant is given once."""
    rows = [tuple(row[:1] if len(set(row)) == 1 else row) for row in by_memory.tolist()]
    if len(set(rows)) == 1:
        return [RankCurve(rank, None, rows[0])]
    return [RankCurve(rank, best, row) for best, row in zip(BESTS, rows, strict=True)]
