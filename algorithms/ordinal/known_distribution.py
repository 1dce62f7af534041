"""The ordinal algorithm of §4.1, for an adversary whose distribution is known."""

import math
from collections.abc import Hashable, Iterable
from fractions import Fraction

from ...discretize import Distribution, FiniteGame
from ...discretize.finite.distribution import as_distribution
from ...discretize.grid import slot_of
from ...discretize.terms import Ties
from ...game import Arrival, InputError
from ...game.constraints import check_count
from ...game.interfaces import HasAdversary
from ...game.values import as_value
from ..lottery import Branch, DeterministicRun, Lottery, log2_up
from .elementary import CheckpointRun
from .posterior import Posterior

FEW_CANDIDATES = 10
MOST_INTERVALS = 1000


def default_intervals(n: int) -> int:
    return max(1, log2_up(n))


class _CandidateRun(DeterministicRun):
    """Halve the candidate set up to T_last, and then take what reaches its centre.

    With a `member` in [0, 1), stop as soon as few candidates are left, and use that one of them.
    """

    def __init__(self, posterior: Posterior, last: int, member: Fraction | None = None) -> None:
        self.checkpoints = posterior.checkpoints[: last + 1]
        self.candidates: list[float] = []
        self._posterior, self._member = posterior, member
        self._passed = 0
        self._threshold: float | None = None
        # What was seen is kept only for as long as the posterior can keep a top part.
        self._watching = posterior.matters and last > 0
        self._times: list[float] = []
        self._values: list[float] = []
        self._ranked: list[float] = []
        if self._watching:
            self.landmarks = posterior.red_slots
            self.instants = posterior.red_times_until(last)

    def wants(self, arrival: Arrival) -> bool:
        self.reach(arrival.time)
        if self._threshold is not None:
            return arrival.value >= self._threshold
        if not self._passed:
            self.candidates.append(arrival.value)
        if self._watching:
            self._times.append(arrival.time)
            self._values.append(arrival.value)
        return False

    def reach(self, time: float) -> None:
        while self._threshold is None and time > self.checkpoints[self._passed]:
            self.pass_checkpoint()
            count = len(self.candidates)
            few = self._member is not None and count <= FEW_CANDIDATES
            if few or self._passed == len(self.checkpoints):
                place = count // 2 if self._member is None else int(self._member * count)
                self._threshold = self.candidates[place] if count else -math.inf
                self.candidates = []
                self._stop_watching()

    def pass_checkpoint(self) -> None:
        """Make the next candidate set: the top part if it may hold g2, or else the bottom part."""
        cut, in_top = len(self.candidates) // 2 + 1, None
        top = self.candidates[cut:] if self._passed else []
        # The top part of two candidates is empty, so there is nothing to ask.
        if self._watching and len(self.candidates) > 2:
            self._ranked += self._values[len(self._ranked) :]
            self._ranked.sort()
            seen = self._times, self._values, self._ranked
            in_top = self._posterior.supports(top, self._passed, *seen)
        if self._passed:
            self.candidates = top if in_top else self.candidates[:cut]
        else:
            self.candidates.sort()
        self._passed += 1
        if in_top is None or len(self.candidates) <= 2:
            self._stop_watching()

    def _stop_watching(self) -> None:
        self._watching, self._times, self._values, self._ranked = False, [], [], []

    def memory(self) -> Hashable:
        if self._threshold is not None:
            return self._threshold
        seen = self._watching and self._posterior.evidence(self._times, self._values)
        return self._passed, tuple(sorted(self.candidates)), seen


class KnownDistribution(Lottery):
    """Narrow down which element of I_0 is the second-best green, with the posterior's help.

    Args:
        distribution: The adversary's distribution B, or a solution for its adversary.
        slots: N, by default that of B, or n³. A red of slot s arrives at time s/N.
        ties: None in continuous time, or the tie rule of the finite game that it plays.
        intervals: L, by default max(1, ⌈log n⌉).
    """

    name = "known-distribution"

    def __init__(
        self,
        distribution: Distribution | HasAdversary,
        slots: int | None = None,
        ties: Ties | None = None,
        intervals: int | None = None,
    ) -> None:
        if intervals is not None:
            check_count(intervals, "the number of intervals", most=MOST_INTERVALS)
        self.distribution = as_distribution(distribution)
        self.distribution._check_one_pick(self.name)
        _, slots = self.distribution.grid(slots=slots)
        if slots is not None:
            check_count(slots, "the number of slots")
        self.slots, self.ties = slots and int(slots), ties
        self.intervals = intervals and int(intervals)
        self._latest: tuple[int, Posterior] | None = None

    def check(self, n: int) -> None:
        super().check(n)
        counts = {min(len(each.reds), max(n - 2, 0)) for each in self.distribution.inputs}
        self.distribution.check(FiniteGame(n, self.slots, self.ties or "lose", counts))

    def branches(self, n: int) -> list[Branch]:
        posterior = self._posterior(n)
        ends = posterior.checkpoints
        count = len(ends) - 1
        last = count if n > FEW_CANDIDATES else 0
        return [
            Branch.uniform("checkpoints", count, lambda i: CheckpointRun(ends[i], ends[i + 1])),
            Branch.uniform("centre", count + 1, lambda i: _CandidateRun(posterior, i)),
            Branch("candidate", lambda u: _CandidateRun(posterior, last, u), range(1, n + 1)),
        ]

    def hard_share(self, n: int) -> Fraction:
        """The weight of the hard inputs: those with a big red in each of the L intervals."""
        return self._posterior(n).hard_share

    def _can_learn(self, n: int) -> bool:
        """Whether it can ever play otherwise than if it were told that there are no reds."""
        return self._posterior(n).matters

    def posterior(
        self, arrivals: Iterable[tuple[float, float]], n: int, i: int
    ) -> list[Fraction] | None:
        """p^i for each (time, value) pair up to T_i; None if no hard input explains them."""
        posterior, seen = self._observe(arrivals, n)
        check_count(i, "the checkpoint i", least=0, most=len(posterior.checkpoints) - 1)
        times = [each.time for each in seen if each.time <= posterior.checkpoints[i]]
        values = [each.value for each in seen[: len(times)]]
        chances = posterior.probabilities(i, times, values, sorted(values))
        return None if chances is None else [chances.get(value, Fraction()) for value in values]

    def candidate_sets(self, arrivals: Iterable[tuple[float, float]], n: int) -> list[list[float]]:
        """S_0..S_L for a stream of (time, value) pairs, each as its values from worst to best."""
        posterior, seen = self._observe(arrivals, n)
        rule = _CandidateRun(posterior, len(posterior.checkpoints) - 1)
        sets, position = [], 0
        for end in posterior.checkpoints:
            while position < len(seen) and seen[position].time <= end:
                rule.wants(seen[position])
                position += 1
            rule.pass_checkpoint()
            sets.append(rule.candidates[:])
        return sets

    def _observe(
        self, arrivals: Iterable[tuple[float, float]], n: int
    ) -> tuple[Posterior, list[Arrival]]:
        seen = [Arrival(float(each[0]), as_value(each[1])) for each in arrivals]
        checker = self.start(n, seed=0)
        for arrival in seen:
            checker.offer(*arrival)
        if len({each.value for each in seen}) < len(seen):
            raise InputError("the posterior and the candidate sets need values that all differ")
        if self.ties is not None:
            slots = self.slots or n**3
            seen = [Arrival(slot_of(each.time, slots) / slots, each.value) for each in seen]
        return self._posterior(n), seen

    def _posterior(self, n: int) -> Posterior:
        latest, n = self._latest, int(n)
        if latest is None or latest[0] != n:
            count = self.intervals or default_intervals(n)
            latest = n, Posterior(self.distribution, n, self.slots or n**3, self.ties, count)
            self._latest = latest
        return latest[1]
