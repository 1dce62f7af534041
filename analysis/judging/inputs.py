"""The inputs that the search tries: a first spread of them, and the neighbours of one."""

from collections.abc import Iterator, Sequence
from itertools import combinations, combinations_with_replacement, permutations
from math import comb, perm

import numpy as np
from numpy.random import Generator

from ...game.interfaces import Game
from .integration import TimedReds
from .jumps import INSTANT, Line

_EVERY_RANK_UP_TO = 8
_EVEN_TIMES = 16
_MOST_LANDMARKS = 24
"""The most times that one red is tried at in one step of a descent."""


class Inputs:
    """Inputs with `reds` reds. `landmarks` are the times that deserve a try of their own."""

    def __init__(self, game: Game, reds: int, random: Generator) -> None:
        self._n, self._reds, self._random = game.length, reds, random
        self.landmarks = [0.0, 1.0]
        self.ranks = telling_ranks(game, reds)
        self.order_count = perm(len(self.ranks), reds)

    def orders(self, most: int) -> list[tuple[int, ...]]:
        """Every order of the reds' ranks, or else this many at random."""
        if self.order_count <= most:
            return list(permutations(self.ranks, self._reds))
        drawn = self._random.permuted(np.tile(self.ranks, (most, 1)), axis=1)[:, : self._reds]
        return list(dict.fromkeys(map(tuple, drawn.tolist())))

    def timings(self, most: int) -> list[tuple[float, ...]]:
        """The reds' times: at the landmarks first, and then also at even steps between."""
        even = [step / _EVEN_TIMES for step in range(1, _EVEN_TIMES)]
        found: dict[tuple[float, ...], None] = {}
        for times, share in (
            (self.landmarks[:2], 1),
            (self.landmarks, 2),
            (self.landmarks + even, 1),
        ):
            times = sorted(set(times))
            if comb(len(times) + self._reds - 1, self._reds) <= most:
                found |= dict.fromkeys(combinations_with_replacement(times, self._reds))
            else:  # Draws, for up to 1/share of the room.
                draws = range(most // share - len(found))
                found |= dict.fromkeys(tuple(self._times(times)) for _ in draws)
        return list(found)[:most]

    def lines(self, count: int, points: int, hints: Sequence[float]) -> list[Line]:
        """Random lines through all of time."""
        random, lines = self._random, []
        for _ in range(count):
            times = self._times([*self.landmarks[:_MOST_LANDMARKS], *hints], anywhere=0.6)
            ranks = random.permutation(self.ranks)[: self._reds].tolist()
            reds = TimedReds(tuple(times), tuple(ranks))
            first = int(random.integers(self._reds))
            is_pair = first + 1 < self._reds and random.random() < 0.3
            steps = np.append((np.arange(points) + random.random()) / points, [0, 1])
            lines.append(Line(reds, (first, first + 1) if is_pair else (first,), steps))
        return lines

    def _times(self, choices: Sequence[float], anywhere: float = 0) -> list[float]:
        """Sorted times: each is uniform with the chance `anywhere`, and else one of the choices.

        Worst inputs often have reds at an end of time, or at one instant, so those get more weight.
        """
        times: list[float] = []
        for kind, luck, place in self._random.random((self._reds, 3)).tolist():
            among = (0.0, 1.0) if luck < 0.25 else times if luck < 0.45 and times else choices
            times.append(place if kind < anywhere else among[int(place * len(among))])
        return sorted(times)

    def shifted(self, reds: TimedReds, step: float) -> Iterator[TimedReds]:
        """With any run of reds a step earlier or later."""
        for first, end in combinations(range(self._reds + 1), 2):
            for way in (-step, step):
                yield reds.moved({red: reds.times[red] + way for red in range(first, end)})

    def neighbours(self, reds: TimedReds, step: float, reach: float) -> Iterator[TimedReds]:
        """Other ranks; the reds of an instant, or one, at a landmark within reach; and shifts."""
        times, ranks = reds
        for red, time in enumerate(times):
            together = [other for other in range(self._reds) if times[other] == time]
            beside = [t + way for t in set(times) - {time} for way in (0, -INSTANT, INSTANT)]
            marks = self.landmarks + [k / _EVEN_TIMES for k in range(_EVEN_TIMES) if reach >= 1]
            marks = [mark for mark in marks if abs(mark - time) <= reach]
            if len(marks) > _MOST_LANDMARKS:
                marks = self._random.permutation(marks)[:_MOST_LANDMARKS].tolist()
            for mark in [*marks, *beside]:
                yield reds.moved({red: mark})
                yield reds.moved(dict.fromkeys(together, mark))
            for rank in {*self.ranks, max(ranks[red] - 1, 1), min(ranks[red] + 1, self._n)}:
                yield reds.reranked(red, rank)
        for one, other in combinations(range(self._reds), 2):
            swapped = list(ranks)
            swapped[one], swapped[other] = ranks[other], ranks[one]
            yield TimedReds(times, tuple(swapped))
        yield from self.shifted(reds, step)
        yield from self.shifted(reds, step / 3)


def telling_ranks(game: Game, reds: int) -> list[int]:
    """All ranks of a short stream; of a long one the best few, one in the middle and the worst."""
    n = game.length
    if n <= _EVERY_RANK_UP_TO:
        return list(range(1, n + 1))
    best = range(1, min(reds + min(game.target, _EVERY_RANK_UP_TO) + 1, n) + 1)
    return sorted({*best, min(game.target + reds, n), n // 2, *range(n - reds + 1, n + 1)})
