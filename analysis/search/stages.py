"""The search: survey the families, evolve the best of them, edit the best instance, and race."""

import time
from bisect import insort
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import accumulate

import numpy as np
from numpy.random import Generator

from ...game import InputError, Instance
from ...game.instance import Floats
from ..simulation.attacks import ATTACK_NAMES, Attack, AttackName
from ..simulation.briefing import known_instance_in
from .edits import edited
from .families import FAMILIES, Arena, dimension, member
from .judge import Judge

_POPULATION = 12
_FINALISTS = 12
_SEEDED = 4
# After this many trials without any score, nothing could be shown to be worse.
_HOPELESS = 20_000


@dataclass(frozen=True, order=True)
class Candidate:
    """An instance, its score in the search, and where it came from."""

    score: float
    instance: Instance = field(compare=False)
    origin: str = field(compare=False)


class _StageEndedError(Exception):
    """Ends SciPy's optimizer in the middle of a generation."""


class Search:
    """One search. `leaders` holds the worst instances so far, the very worst first."""

    def __init__(self, judge: Judge, arena: Arena, random: Generator) -> None:
        self._judge, self._arena, self._random = judge, arena, random
        self._points: dict[str, list[tuple[float, list[float]]]] = {name: [] for name in FAMILIES}
        self._seed = self._new_seed()
        self.leaders: list[Candidate] = []
        # These run in the next race even if others, by luck in a few trials, push them out.
        self._seeded: list[Candidate] = []
        self.tried = 0

    def run(self) -> None:
        """Spend the budget. Each stage ends at a share of it."""
        self._try_named()
        self._seeded = self.leaders[:_SEEDED]
        self._survey(until=0.24)
        if self._race(until=0.32):
            return
        for place, until in enumerate((0.42, 0.49, 0.55)):
            self._evolve(self._ranked_families()[place], until)
        self._evolve(self._ranked_families()[0], until=0.68)
        if self._race(until=0.75):
            return
        self._edit(until=0.86)
        self._race(until=1.0)

    def seconds_a_trial(self) -> float:
        """What a trial on the leader takes. Some end at the first arrival, and others never."""
        started = time.monotonic()
        tally = self._judge.tally(self.leaders[0].instance, self._seed)
        while tally and time.monotonic() - started < 0.05:
            tally.extend()
        return (time.monotonic() - started) / (len(tally.scores) if tally else 1)

    def _new_seed(self) -> int:
        return int(self._random.integers(2**62, 2**63))

    def _within(self, share: float) -> bool:
        return self._judge.budget.used < share

    def _consider(self, instance: Instance, origin: str, bar: float) -> float:
        if known := known_instance_in(self._judge.algorithm):
            instance = known.discretized(instance)
        score = self._judge.score(instance, self._seed, bar)
        self.tried += 1
        insort(self.leaders, Candidate(score, instance, origin))
        # Those of one origin are much alike, and may all have had the same luck.
        alike = [place for place, each in enumerate(self.leaders) if each.origin == origin]
        if len(alike) > _FINALISTS // 3:
            del self.leaders[alike[-1]]
        del self.leaders[_FINALISTS:]
        return score

    def _bar(self) -> float:
        return self.leaders[0].score if self.leaders else 1.0

    def _try_named(self) -> None:
        for name in reversed(ATTACK_NAMES):
            if (not self.leaders or self._within(0.15)) and (instance := self._named(name)):
                self._consider(instance, f"the attack {name}", self._bar())

    def _named(self, name: AttackName) -> Instance | None:
        """An instance of a named attack, if it keeps to n and to the limit on reds."""
        arena = self._arena
        try:
            named = Attack(name, arena.n, groups=arena.groups)
        except InputError:
            return None
        if named.is_fixed:
            return replace(named, reds=arena.most_reds).instance(arena.constraint, arena.target)
        instance = named.draw(self._random, arena.constraint)
        return instance if arena.n - len(instance.greens) <= arena.most_reds else None

    def _at(self, family: str, point: list[float], bar: float) -> float:
        score = self._consider(member(family, self._arena, point), f"the family {family}", bar)
        best = self._points[family]
        insort(best, (score, point))
        del best[_POPULATION:]
        return score

    def _family_bar(self, family: str) -> float:
        best = self._points[family]
        return min(best[0][0], 2 * self._bar()) if best else self._bar()

    def _survey(self, until: float) -> None:
        sizes = {family: dimension(family, self._arena) for family in FAMILIES}
        while True:
            for family, size in sizes.items():
                if self.leaders and not self._within(until):
                    return
                self._at(family, self._random.random(size).tolist(), self._family_bar(family))

    def _ranked_families(self) -> list[str]:
        return sorted(FAMILIES, key=lambda name: self._points[name][:1] or [(2.0, [])])

    def _evolve(self, family: str, until: float) -> None:
        """Differential evolution, from the family's best points so far."""
        from scipy.optimize import Bounds, differential_evolution

        size = dimension(family, self._arena)

        def objective(point: Floats) -> float:
            if not self._within(until):
                raise _StageEndedError
            return self._at(family, point.tolist(), self._family_bar(family))

        with suppress(_StageEndedError):
            while True:
                # Half are new, so that a population that has closed in can still move.
                known = [point for _, point in self._points[family][: _POPULATION // 2]]
                new = self._random.random((_POPULATION - len(known), size)).tolist()
                differential_evolution(
                    objective,
                    Bounds(np.zeros(size), np.ones(size)),
                    init=np.array(known + new),
                    maxiter=15,
                    recombination=0.3,
                    tol=0,
                    polish=False,
                    seed=self._random,
                )

    def _edit(self, until: float) -> None:
        """Hill climbing from the leader, which stays in the race in case the edits had luck."""
        if not self._within(until):
            return
        leader = self.leaders[0]
        instance, origin = leader.instance, f"{leader.origin}, then edited"
        score = self._judge.score(instance, self._seed, 1.0)
        while self._within(until):
            changed = edited(instance, self._arena, self._random)
            if (new := self._consider(changed, origin, score)) <= score:
                instance, score = changed, new

    def _race(self, until: float) -> bool:
        """Rank the leaders on new trials, by successive halving. True if the first scores 0."""
        budget, seed = self._judge.budget, self._new_seed()
        start = budget.used
        if start >= until:
            return False
        running = [
            (tally, each)
            for each in {id(each.instance): each for each in self._seeded + self.leaders}.values()
            if self._within(until) and (tally := self._judge.tally(each.instance, seed))
        ]
        ranked = list(running)
        rounds = max(1, (len(running) - 1).bit_length())
        for number in range(1, rounds + 1):
            while running and self._within(start + (until - start) * number / rounds):
                tally = min((tally for tally, _ in running), key=lambda each: len(each.scores))
                if len(tally.scores) >= _HOPELESS:
                    break
                tally.extend()
            running.sort(key=lambda pair: pair[0].mean)
            ranked[: len(running)] = running
            del running[max(1, len(running) // 2) :]
        if not ranked:
            return False
        # The scores keep the order of the race, so that a runner-up cannot lead by a short run.
        scores = accumulate((tally.mean + tally.error for tally, _ in ranked), max)
        self.leaders = [replace(each, score=next(scores)) for _, each in ranked]
        self._seeded = self.leaders[:_SEEDED]
        winner = ranked[0][0]
        return len(winner.scores) >= _HOPELESS and not winner.mean
