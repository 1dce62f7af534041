"""The search for a rule's worst input: its jumps, a survey, and descents from the worst found.

Inputs are compared by successive halving, on shared random numbers. None of the figures here is
reported, since the least of many estimates is too low.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, combinations_with_replacement, permutations
from math import ceil, comb, isqrt, log, perm

import numpy as np
from numpy.random import Generator

from ...game.interfaces import Game
from .integration import Integrator, TimedReds
from .jumps import INSTANT, Jump, Line, fixed_sides, jumps_on

SEARCH_SHARE = 0.78
_PROBE_END, _SURVEY_END, _ROUGH_END = 0.12, 0.36, 0.56
"""The shares of the budget that are spent when each stage ends."""
_LINES_AT_ONCE, _LINE_POINTS = 64, 400
_SURVEY_POINTS = 6, 24, 1024
"""For each input: the least on a tiny budget, the least on a good one, and the most."""
_MOST_ORDERS = 360
_CONTENDERS, _STARTS, _FINALISTS = 96, 6, 2
_ALIKE = 0.1
"""Two inputs with the same ranks, and times this close, would descend to the same place."""
_ROUGH_STEPS, _FINE_STEPS = (0.09, 0.05, 0.03), (0.04, 0.03, 0.015, 0.006, 0.002, 0.0006)
_LEAST_POINTS, _MOST_POINTS = 16, 200_000


class InputSearch:
    """One search. After `run`, `jumps` holds all that it has seen."""

    def __init__(self, integrator: Integrator, streams: int, random: Generator) -> None:
        self._integrator, self._streams, self._random = integrator, streams, random
        self._budget, self._reds = integrator.budget, integrator.game.reds[-1]
        # With no reds there is nothing to search, but the rule's jumps still serve the integral.
        self._inputs = Inputs(integrator.game, max(self._reds, 1), random)
        self._least_points = int(np.clip(streams ** (1 / 3) / 2, *_SURVEY_POINTS[:2]))
        self._overdraft = 0.0
        self.jumps: list[Jump] = []
        self.tried: set[TimedReds] = set()

    @property
    def tries_every_order(self) -> bool:
        return self._orders_at_once() >= perm(self._integrator.game.length, self._reds)

    def run(self, suspects: Sequence[TimedReds] = ()) -> TimedReds:
        """The worst input found. It has as many reds as the game allows, as more never help.

        `suspects` join the worst of the survey.
        """
        if self._integrator.picker.can_jump:
            self._probe()
            # One round can outlast a small budget, and the later stages must keep their shares.
            self._overdraft = max(self._budget.used - _PROBE_END, 0)
        else:
            self._inputs.landmarks += self._integrator.picker.hints
        if not self._reds:
            return TimedReds((), ())
        leaders = self._race([*self._survey(), *suspects], self._left(_SURVEY_END), _STARTS)
        leaders = self._descend(leaders, _ROUGH_STEPS, _ROUGH_END, _FINALISTS)
        return self._descend(leaders, _FINE_STEPS, SEARCH_SHARE, 1)[0]

    def _left(self, end: float) -> float:
        """The streams that remain until this share of the budget is spent."""
        return max(end + self._overdraft - self._budget.used, 0) * self._streams

    def _probe(self) -> None:
        integrator, work = self._integrator, int(_PROBE_END * self._streams)
        points = min(max(work // 100, 8), _LINE_POINTS)
        count = min(max(work // (8 * (points + 200)), 2), _LINES_AT_ONCE)
        while self._left(_PROBE_END):
            lines = self._inputs.lines(count, points, integrator.picker.hints)
            self.jumps += jumps_on(lines, integrator, self._random)
            fixed = fixed_sides(self.jumps)
            self._inputs.landmarks = [0.0, 1.0, *(side for sides in fixed for side in sides)]
            integrator.cuts = [after for _, after in fixed]

    def _survey_size(self) -> int:
        """The most inputs that the survey can afford."""
        return max(int(0.75 * (_SURVEY_END - _PROBE_END) * self._streams) // self._least_points, 8)

    def _orders_at_once(self) -> int:
        return min(self._inputs.order_count, _MOST_ORDERS, 2 * isqrt(self._survey_size()))

    def _survey(self) -> list[TimedReds]:
        """A rough look at many inputs. It returns the worst that are not alike."""
        orders = self._orders_at_once()
        most = max(min(self._survey_size() // orders, 1500), 2)
        # A fixed jump may count only in some setting, so one input at which it was seen is tried.
        seen = {(jump.sides, jump.is_fixed or id(jump)): jump for jump in self.jumps}
        witnesses = [each for jump in seen.values() for each in jump.inputs()][: most // 3]
        timings = self._inputs.timings(most - len(witnesses))
        groups = [[TimedReds(times, o) for o in self._inputs.orders(orders)] for times in timings]
        for place, each in enumerate(witnesses):
            others = (TimedReds(each.times, order) for order in self._inputs.orders(orders))
            groups.insert(2 * place + 1, [each, *others])
        end = _SURVEY_END - (_SURVEY_END - _PROBE_END) / 4
        points = int(
            np.clip(self._left(end) / sum(map(len, groups)), self._least_points, _SURVEY_POINTS[2])
        )
        step, seed = max(self._streams // (200 * points * orders), 1), self._seed()
        scores: dict[TimedReds, float] = {}
        for start in range(0, len(groups), step):
            inputs = [each for group in groups[start : start + step] for each in group]
            scores.update(zip(inputs, self._scores(inputs, points, seed), strict=True))
            if not self._left(end + 0.03):
                break
        return _unlike(sorted(scores, key=scores.__getitem__))

    def _descend(
        self, leaders: list[TimedReds], steps: tuple[float, ...], end: float, keep: int
    ) -> list[TimedReds]:
        """Move each leader to its worst neighbour, once for each step, and keep the worst few."""
        last_race = 0.15 * self._left(end)
        for number, step in enumerate(steps):
            for place, leader in enumerate(leaders):
                turns = (len(steps) - number) * len(leaders) - place
                if self._left(end) > last_race:
                    near = self._inputs.neighbours(leader, step, 4 * step if number else 1)
                    rivals = [leader, *near, *self._along_jumps(leader, step, turns, end)]
                    (leaders[place],) = self._race(rivals, (self._left(end) - last_race) / turns, 1)
        return self._race(leaders, self._left(end), keep)

    def _along_jumps(self, reds: TimedReds, step: float, turns: int, end: float) -> list[TimedReds]:
        """A jump that depends on two reds is a ridge: after one moves, the other must find it."""
        if all(jump.is_fixed for jump in self.jumps):
            return []
        around = np.linspace(-2 * step, 2 * step, 129)
        lines = [
            Line(start, (red,), (time + around).clip(0, 1))
            for start in dict.fromkeys([reds, *self._inputs.shifted(reds, step)])
            for red, time in enumerate(start.times)
        ] * 3  # Each gets greens of its own, and some greens hide a jump.
        affordable = int(self._left(end) / turns / (12 * len(around)))
        chosen = [lines[k] for k in self._random.permutation(len(lines))[:affordable]]
        found = jumps_on(chosen, self._integrator, self._random)
        self.jumps += found
        return [each for jump in found for each in jump.inputs()]

    def _race(self, inputs: Iterable[TimedReds], streams: float, keep: int) -> list[TimedReds]:
        """The worst few. Each round drops three in four, and of equals the earlier stays."""
        left = list(dict.fromkeys(inputs))
        rounds = ceil(log(len(left) / keep, 4))
        if len(left) > (affordable := max(int(streams / max(rounds, 1)) // _LEAST_POINTS, 8)):
            drawn = self._random.permutation(len(left) - keep)[:affordable] + keep
            left = left[:keep] + [left[place] for place in np.sort(drawn)]
        while len(left) > keep:
            points = int(np.clip(streams / rounds / len(left), _LEAST_POINTS, _MOST_POINTS))
            order = np.argsort(self._scores(left, points, self._seed()), kind="stable")
            left = [left[place] for place in order[: max(ceil(len(left) / 4), keep)]]
        return left

    def _scores(self, inputs: list[TimedReds], points: int, seed: int) -> list[float]:
        self.tried.update(inputs)
        # Rounded, so that float error does not choose between inputs that are equally bad.
        return list(self._integrator.wins(inputs, points, seed).round(10))

    def _seed(self) -> int:
        return int(self._random.integers(2**62))


def _unlike(inputs: list[TimedReds]) -> list[TimedReds]:
    """The first few that are not like an earlier one."""
    kept: list[TimedReds] = []
    for each in inputs:
        if not any(
            other.ranks == each.ranks
            and max(abs(a - b) for a, b in zip(other.times, each.times, strict=True)) < _ALIKE
            for other in kept
        ):
            kept.append(each)
            if len(kept) == _CONTENDERS:
                break
    return kept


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
