"""The search: survey many instances, improve fewer and fewer of the best, and race the last."""

import math
from bisect import insort
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from random import Random

import numpy as np

from ...algorithms.given import unwrapped
from ...algorithms.ordinal.known_instance import KnownInstance
from ...game import InputError, Instance
from ..simulation.attacks import ATTACK_NAMES, Attack, AttackName
from ..simulation.waves import default_groups
from . import guesses
from .edits import edited
from .judge import Judge, Tally, is_worse
from .sketch import Arena, Sketch

_SURVEY_END, _NAMED_END, _CLIMB_END = 0.14, 0.5, 0.9
_MOST_LEADERS = 24
_MOST_HELD = 4_000_000
"""Elements, in all leaders together."""
_MOST_IN_VAIN = 100
_RANDOM, _EDITED = "random waves", ", then edited"
# Edits come to fit the luck of a leader's trials, so it gets new ones after this many times theirs.
_STALE = 25
# An instance that was tried before is charged as this many trials, so that the search always ends.
_REPEAT_TRIALS = 4
# After this many trials with next to no score, nothing could be shown to be worse.
_HOPELESS, _NOTHING = 20_000, 1e-6


@dataclass(eq=False)
class Candidate:
    """An instance with its scores, and where it came from. Without a sketch it is not edited."""

    tally: Tally
    sketch: Sketch | None
    origin: str

    @property
    def instance(self) -> Instance:
        return self.tally.replay.instance

    def score(self) -> float:
        """Its mean, less credit if that rests on few trials."""
        return self.tally.mean + self.tally.error


def _bar(leaders: list[Candidate]) -> float:
    """A rough score will do for an instance that is this far behind the first."""
    return min(1.5 * leaders[0].score(), leaders[0].score() + 0.15) if leaders else 1.0


class Search:
    """One search. `leaders` holds the worst instances so far, the very worst first."""

    def __init__(
        self, judge: Judge, arena: Arena, random: Random, steps: Sequence[Sketch] = ()
    ) -> None:
        """`steps` are inputs of a game with several picks, which are tried first."""
        self._steps = steps
        self._judge, self._budget, self._arena, self._random = judge, judge.budget, arena, random
        self.leaders: list[Candidate] = []
        self.tried = 0
        self._seen: set[tuple[int, bytes]] = set()

    def run(self) -> None:
        """Spend the budget. Each stage ends at a share of it."""
        seed = self._new_seed()
        for drawn, origin in self._starts():
            self._enter(drawn, origin, seed)
            if self.leaders and self._is_hopeless():
                return
        donors = [each.sketch for each in self.leaders if each.sketch]
        # Earlier leaders run in the last race too, in case luck has put them out or spoilt them.
        finalists = [each for each in self.leaders if each.origin != _RANDOM][:3]
        # As many as can each have a fair number of edits.
        affordable = self._budget.expected_trials / (80 * len(self.leaders[0].tally.scores) + 3000)
        width = round(min(_MOST_LEADERS, max(2, affordable)))
        self.leaders = self.leaders[:1] + [e for e in self.leaders[1:] if e.sketch][: 2 * width - 1]
        for left in range((width - 1).bit_length() + 1, 0, -1):
            end = self._share_of(_CLIMB_END, left)
            self._rank()
            if self._is_hopeless():
                return
            finalists += self.leaders[: 1 if left > 1 else 2]
            places = [place for place, each in enumerate(self.leaders) if each.sketch][:width]
            for done, place in enumerate(places):
                self._climb(place, donors, until=self._share_of(end, len(places) - done))
            del self.leaders[max(places, default=0) + 1 :]
            donors += [each.sketch for each in self.leaders if each.sketch]
            width = -(-width // 2)
        self._race([*self.leaders, *finalists])

    def _within(self, share: float) -> bool:
        return self._budget.used < share

    def _share_of(self, end: float, parts: int) -> float:
        """Where the first of some equal parts ends, between now and `end`."""
        used = self._budget.used
        return used + (end - used) / parts

    def _new_seed(self) -> int:
        return self._random.getrandbits(62)

    def _tally(self, instance: Instance, seed: int) -> Tally | None:
        """None if the instance has no score, or has met these trials before."""
        if isinstance(known := unwrapped(self._judge.algorithm), KnownInstance):
            instance = known.discretized(instance)
        if (key := (seed, self._arena.likeness(instance))) in self._seen:
            self._budget.spend(_REPEAT_TRIALS)
            return None
        self._seen.add(key)
        self.tried += 1
        return self._judge.tally(instance, seed)

    def _anew(self, candidate: Candidate, seed: int) -> Candidate:
        self._seen.add((seed, self._arena.likeness(candidate.instance)))
        return replace(candidate, tally=Tally(candidate.tally.replay, seed, self._budget))

    def _starts(self) -> Iterator[tuple[Sketch | Instance, str]]:
        """The steps, the named attacks, and then random waves, each with its origin."""
        for step in self._steps:
            if not self.leaders or self._within(_NAMED_END):
                yield step, f"a step of level {step.level}"
        for name in reversed(ATTACK_NAMES):
            if (not self.leaders or self._within(_NAMED_END)) and (named := self._named(name)):
                yield named, f"the attack {name}"
        for drawn in count():
            can_climb = any(each.sketch for each in self.leaders)
            if self.leaders and not self._within(_SURVEY_END if can_climb else _NAMED_END):
                return
            if not self.leaders and drawn == _MOST_IN_VAIN:
                raise InputError("the search found no instance whose V* is above 0")
            yield guesses.sketch(self._random, self._arena), _RANDOM

    def _enter(self, drawn: Sketch | Instance, origin: str, seed: int) -> None:
        sketch, instance = (drawn, drawn.instance()) if isinstance(drawn, Sketch) else (None, drawn)
        if tally := self._tally(instance, seed):
            tally.settle(_bar(self.leaders))
            insort(self.leaders, Candidate(tally, sketch, origin), key=Candidate.score)
            del self.leaders[max(6, min(2 * _MOST_LEADERS, _MOST_HELD // self._arena.n)) :]

    def _named(self, name: AttackName) -> Sketch | Instance | None:
        """A named attack, if it keeps to n and to the limit on reds."""
        arena = self._arena
        try:
            named = Attack(name, arena.n, groups=arena.groups, target=arena.target)
        except InputError:
            return None
        if named.is_fixed:
            empty = Sketch(arena, (), arena.groups or default_groups(arena.n))
            waves = replace(named, reds=arena.most_reds)._waves(empty.room)
            return replace(empty.with_waves(waves), level=arena.levels)
        instance = named.draw(np.random.default_rng(self._new_seed()), arena.constraint)
        fits = arena.n - len(instance.greens) <= arena.most_reds
        return arena.at_level(instance, arena.levels) if fits else None

    def _rank(self) -> None:
        """Order the leaders by trials that had no part in making them."""
        seed, ranked = self._new_seed(), list[Candidate]()
        for leader in self.leaders:
            if not self._within(_CLIMB_END):
                return
            fresh = self._anew(leader, seed)
            fresh.tally.settle(_bar(ranked))
            insort(ranked, fresh, key=Candidate.score)
        self.leaders = ranked

    def _is_hopeless(self) -> bool:
        tally = self.leaders[0].tally
        while tally.mean < _NOTHING and len(tally.scores) < _HOPELESS and self._within(1):
            tally.extend()
        return tally.mean < _NOTHING

    def _climb(self, place: int, donors: list[Sketch], until: float) -> None:
        """Edit one leader, and keep each edit on which the algorithm does worse."""
        leader, again = self.leaders[place], None
        while leader.sketch and self._within(until):
            leader.tally.settle()
            cued = replace(leader.sketch, cues=leader.tally.cues())
            stale = self._budget.trials + _STALE * len(leader.tally.scores)
            while self._within(until) and self._budget.trials < stale:
                # An edit that has paid is tried once more.
                seed, again = again or self._new_seed(), None
                sketch = edited(cued, donors, Random(seed))
                tally = self._tally(sketch.instance(), leader.tally.seed)
                if tally and is_worse(tally, leader.tally, self._random):
                    origin = leader.origin.removesuffix(_EDITED) + _EDITED
                    self.leaders[place] = leader = Candidate(tally, sketch, origin)
                    cued, again = replace(sketch, cues=tally.cues()), seed
            leader = self._anew(leader, self._new_seed())

    def _race(self, finalists: list[Candidate]) -> None:
        """Find the worst on new trials, by successive halving."""
        seed, distinct = self._new_seed(), {id(each.instance): each for each in finalists}
        running = [self._anew(each, seed) for each in distinct.values()]
        for left in range((len(running) - 1).bit_length(), 0, -1):
            end = self._share_of(1, left)
            while self._within(end):
                min((each.tally for each in running), key=lambda each: len(each.scores)).extend()
            # On the trials that all have had, since they share their luck there.
            if not (shared := min(len(each.tally.scores) for each in running)):
                return
            running.sort(key=lambda each: math.fsum(each.tally.scores[:shared]))
            self.leaders = running = running[: -(-len(running) // 2)]
