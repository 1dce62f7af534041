"""The algorithms that take K items, in a game with K picks, and their worst instances found.

They look at values, so the game's levels do not cover them, and only a search can judge them.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from ..algorithms import (
    GeneralMatroidSecretary,
    PartitionMatroidSecretary,
    SampleThreshold,
    UniformMatroidSecretary,
)
from ..game import Algorithm, Constraint, Instance, PartitionMatroid, UniformMatroid
from ..game.interfaces import Game
from ..game.samplers import Sampler
from ..support.numerals import counted
from .search.attack import WorstInstance, green_steps, worst_found
from .search.judge import Budget, Judge
from .search.sketch import Arena, Sketch
from .simulation.waves import Wave

MOST_SEARCHED = 20_000
"""The longest stream on which a comparison searches for a worst instance."""
SEARCH_TRIALS = 4
"""For each fresh trial."""
_DRAWN_STEPS = 12
_TRIALS_FOR_EACH_RATIO = 200
"""A trial that is never seen may be worth the most. This keeps its part of an interval to 0.02."""
_BURST_TIMES = [tenth / 10 + 1e-9 for tenth in range(6)]
_BURST_WORTHS, _FILLER = (-5.0, -2.5), -30.0
_TAILS = (-1.5, -6.0), (-3.0, -12.0), (-2.5, -2.5), (_FILLER, _FILLER)
"""Logarithms of values, where a big green has 0."""
_SHOWN, _TINY = 6, 1e-9


class _OnePart(PartitionMatroidSecretary):
    """All elements are in one part, so they need no labels."""

    @property
    def constraint(self) -> Constraint:
        return UniformMatroid(self.matroid.capacity(None))


def algorithms_for(picks: int) -> dict[str, Algorithm]:
    """Each under the name that the other commands know it by. `knapsack` would repeat the first."""
    room, printed = UniformMatroid(picks), UniformMatroidSecretary(picks, printed=True)
    others = _OnePart(PartitionMatroid({}, picks)), GeneralMatroidSecretary(room)
    return {
        UniformMatroidSecretary.name: UniformMatroidSecretary(picks),
        f"{printed.name} --printed": printed,
        **{each.name: each for each in (*others, SampleThreshold(room))},
    }


def most_ratio(game: Game, trials: int) -> int:
    """How many times V* the best K elements of a searched instance may be worth together."""
    return max(trials // _TRIALS_FOR_EACH_RATIO, 2 * game.picks)


def worst_instance(
    algorithm: Algorithm,
    game: Game,
    opponent: Sampler,
    trials: int,
    seed: int,
    progress: Callable[[float], None],
) -> WorstInstance:
    """The least uncapped ratio that a search finds in this game. It starts from the opponent."""
    arena = Arena(algorithm.constraint, game.length, game.reds[-1], game.target, None)
    random, made_for = np.random.default_rng([seed, 2]), game._made_for()
    drawn = [Sketch.of_step(arena, *opponent._input(random)) for _ in range(_DRAWN_STEPS)]
    steps = list(dict.fromkeys([*green_steps(arena, game.picks), *drawn]))
    steps += [*_tails(arena, game), *_bursts(arena, game)]
    budget, grid = Budget(math.inf, SEARCH_TRIALS * trials, progress), made_for.slots or 1
    most = most_ratio(game, trials)
    judge = Judge(algorithm, game.target, False, budget, made_for.ties, grid, most_ratio=most)
    found = worst_found(judge, arena, steps, seed, trials)
    if found.interrupted:  # It is one step of a longer job.
        raise KeyboardInterrupt
    return found


def _tails(arena: Arena, game: Game) -> Iterator[Sketch]:
    """The last level with no reds, over lesser greens that are worth enough to tempt."""
    big = game.picks + game.target - 1
    for first, last in _TAILS:
        waves = [Wave(big, 0.0, -0.01), Wave(game.length - big, first, last)]
        yield Sketch(arena, (), 2).with_waves(waves)


def _bursts(arena: Arena, game: Game) -> Iterator[Sketch]:
    """Reds that use up the picks just after a sample may have ended. One may be in that sample.

    Edits seldom get there in a short search, as one red in the right place does no harm alone.
    """
    for level in (1, game.picks):
        reds, greens = game._most_reds(level), level + game.target - 1
        rest = Wave(game.length - reds - greens, _FILLER, _FILLER - 1)
        for sampled, time, worth in product(range(min(reds, 2)), _BURST_TIMES, _BURST_WORTHS):
            waves = [
                Wave(greens, 0.0, -1e-6),
                Wave(sampled, 2 * worth, 2 * worth, 0.0, 0.0),
                Wave(reds - sampled, worth, worth + 0.1, time, time + 1e-9),
            ]
            yield Sketch(arena, (), 2).with_waves([*waves, rest])


@dataclass(frozen=True, eq=False, repr=False)
class ValuedInput:
    """A worst input that has values. It prints as its best few elements, in units of V*.

    Attributes:
        instance: It, as `simulate` takes it.
        benchmark: Its V*.
    """

    instance: Instance
    benchmark: float

    def to_json(self) -> dict[str, Any]:
        """Each element's value and time, which is null for a green."""
        times = [None if math.isnan(time) else time for time in self.instance.times.tolist()]
        return {"values": self.instance.values.tolist(), "times": times}

    def __str__(self) -> str:
        values, times = self.instance.values / self.benchmark, self.instance.times
        order = np.argsort(-self.instance.values, kind="stable")
        shown, rest = np.split(order, [_SHOWN + (len(order) == _SHOWN + 1)])
        parts = [_element_text(values[each], times[each]) for each in shown]
        if len(rest):
            reds = int(np.count_nonzero(~np.isnan(times[rest])))
            parts.append(f"and {len(rest):,} more" + f" with {counted(reds, 'red')}" * bool(reds))
        return "values over V*: " + ", ".join(parts)

    def __repr__(self) -> str:
        return f"<ValuedInput of {counted(self.instance.n, 'element')}>"


def _element_text(value: float, time: float) -> str:
    worth = f"{value:.3g}" if value >= _TINY else "tiny"
    return worth if math.isnan(time) else f"{worth} (red at {time:.3g})"
