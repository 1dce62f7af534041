"""p^i(e) of §4.1: the chance that e is the second-best green, given H and all seen up to T_i.

An *explanation* of what was seen is a hard input, with a choice of which arrivals were its reds.
Its seen reds cut the order of value into gaps. A gap with a green ranks and b seen greens can be
filled in C(a, b) ways, and the unseen greens must all land after T_i. The algorithm asks only where
p^i is positive, which needs none of these large numbers.
"""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import chain, combinations, groupby, pairwise, product
from math import comb, factorial, perm, prod
from operator import lt

from ...discretize import Distribution, PureInput
from ...discretize.grid import slot_of
from ...discretize.terms import Ties
from ...game import TooLargeError
from ..lottery import checkpoints

_MOST_EXPLANATIONS = 100_000

_Past = tuple[tuple[float, int], ...]
"""The times of an input's reds up to a checkpoint, with how many come at each."""


class _Hypothesis:
    """A pure input, with each red known by how many greens are better than it."""

    def __init__(self, pure_input: PureInput, weight: Fraction, n: int, slots: int) -> None:
        self.weight = weight
        self.greens = n - len(pure_input.reds)
        self.slots = sorted({red.slot for red in pure_input.reds})
        ranks = sorted(red.rank for red in pure_input.reds)
        self.fits = self.greens >= 2 and all(rank <= n for rank in ranks)
        self.greens_above = {rank: rank - 1 - place for place, rank in enumerate(ranks)}
        self.bursts = [
            (time, tuple(red.rank for red in reds))
            for time, reds in groupby(pure_input.reds, lambda red: red.slot / slots)
        ]

    def is_hard(self, ends: Sequence[float]) -> bool:
        """The event H: each of I_1..I_L holds a red above the second-best green."""
        holding = {
            bisect_left(ends, time)
            for time, ranks in self.bursts
            if self.greens_above[min(ranks)] < 2
        }
        return self.fits and holding.issuperset(range(1, len(ends)))

    def look(self, end: float, counts_later: bool) -> Hashable:
        """All that its explanations up to `end` depend on. Later reds may take greens' slots."""
        past = ((time, rank) for time, ranks in self.bursts if time <= end for rank in ranks)
        reds = tuple((time, rank, self.greens_above[rank]) for time, rank in past)
        return self.greens, reds, counts_later and tuple(self.slots)

    def can_fill_top(self, first_end: float) -> bool:
        """Whether g2 can be above the centre of S_0, which takes two worse elements in I_0."""
        early = chain.from_iterable(ranks for time, ranks in self.bursts if time <= first_end)
        return self.greens - 2 + sum(self.greens_above[rank] >= 2 for rank in early) >= 2


@dataclass(frozen=True)
class _Gap:
    """Between two seen reds: the greens above it, its green ranks, and the seen greens in it."""

    above: int
    ranks: int
    seen: range
    """Places among all the seen elements, 0 being the best."""

    def second_best(self) -> Iterator[tuple[int, int, int]]:
        """Each seen green that may be g2: its place, and the ranks and seen greens below it."""
        better = 1 - self.above
        if 0 <= better < self.ranks:
            for index, place in enumerate(self.seen[: better + 1]):
                ranks_below, seen_below = self.ranks - better - 1, len(self.seen) - index - 1
                if seen_below <= ranks_below:
                    yield place, ranks_below, seen_below


@dataclass(frozen=True)
class _Explanation:
    hypothesis: _Hypothesis
    gaps: list[_Gap]
    seen_greens: int
    free_slots: int


class Posterior:
    """The hard inputs of a distribution. `ties` is None in continuous time.

    The methods take all arrivals up to T_i: their `times` and `values` in order of arrival, and
    the values again as `ranked`, from worst to best. They answer None if no hard input fits.
    """

    def __init__(
        self, distribution: Distribution, n: int, slots: int, ties: Ties | None, intervals: int
    ) -> None:
        self.checkpoints = ends = checkpoints(intervals)
        self._slots, self._ties = slots, ties
        hypotheses = (_Hypothesis(*weighted, n, slots) for weighted in distribution)
        self._hard = [hypothesis for hypothesis in hypotheses if hypothesis.is_hard(ends)]
        self.hard_share = sum((hypothesis.weight for hypothesis in self._hard), Fraction())
        telling = [hypothesis for hypothesis in self._hard if hypothesis.can_fill_top(ends[0])]
        self.matters = bool(telling)
        """False if the bottom part is kept whatever is seen, as it is for n < L + 4."""
        # In continuous time, an input that puts no weight on a top part may still rule others out.
        self._telling = self._hard if ties is None else telling
        self.red_slots = tuple(sorted({slot for each in self._telling for slot in each.slots}))
        self._red_times = {slot / slots for slot in self.red_slots}
        self._by_past: dict[int, dict[_Past, list[_Hypothesis]]] = {}

    def red_times_until(self, i: int) -> tuple[float, ...]:
        """The times up to T_i at which it looks for reds."""
        return tuple(time for time in self._red_times if time <= self.checkpoints[i])

    def evidence(self, times: Sequence[float], values: Sequence[float]) -> Hashable:
        """What the support depends on. Away from the reds' slots, time and order tell nothing."""
        suspects = tuple(
            each for each in zip(times, values, strict=True) if each[0] in self._red_times
        )
        return suspects, frozenset(values), self._ties == "lose" and len(set(times))

    def supports(
        self,
        part: Sequence[float],
        i: int,
        times: Sequence[float],
        values: Sequence[float],
        ranked: Sequence[float],
    ) -> bool | None:
        """Whether p^i > 0 anywhere in a top part, given from worst to best. One witness will do."""
        answer = None
        for explanation in self._explanations(self._plausible(i, times), i, times, values, ranked):
            if not part:
                return False
            places = (place for gap in explanation.gaps for place, _, _ in gap.second_best())
            if answer := any(part[0] <= ranked[-1 - place] <= part[-1] for place in places):
                break
        return answer

    def probabilities(
        self, i: int, times: Sequence[float], values: Sequence[float], ranked: Sequence[float]
    ) -> dict[float, Fraction] | None:
        """p^i where it is positive, by value. The rest is the chance that g2 is still to come."""
        total = Fraction()
        masses: dict[float, Fraction] = defaultdict(Fraction)
        for explanation in self._explanations(self._hard, i, times, values, ranked):
            fillings = [comb(gap.ranks, len(gap.seen)) for gap in explanation.gaps]
            mass = self._timing_weight(i, explanation) * prod(fillings)
            total += mass
            for gap, ways in zip(explanation.gaps, fillings, strict=True):
                for place, ranks_below, seen_below in gap.second_best():
                    masses[ranked[-1 - place]] += mass * comb(ranks_below, seen_below) / ways
        return {value: mass / total for value, mass in masses.items()} if total else None

    def _plausible(self, i: int, times: Sequence[float]) -> list[_Hypothesis]:
        """The inputs whose reds these times have room for; one of each set that looks alike."""
        if i not in self._by_past:
            end, groups = self.checkpoints[i], defaultdict(list)
            counts_later = self._ties == "lose"
            for each in {each.look(end, counts_later): each for each in self._telling}.values():
                past = tuple((time, len(ranks)) for time, ranks in each.bursts if time <= end)
                groups[past].append(each)
            self._by_past[i] = groups
        arrived = Counter(times)
        return [
            each
            for past, group in self._by_past[i].items()
            if all(arrived[time] >= reds for time, reds in past)
            for each in group
        ]

    def _timing_weight(self, i: int, explanation: _Explanation) -> Fraction:
        """The chance of the seen times for given greens, up to a factor common to all inputs."""
        hypothesis = explanation.hypothesis
        unseen = hypothesis.greens - explanation.seen_greens
        if self._ties is None:
            later = Fraction(3, 4) - Fraction(i, 2 * (len(self.checkpoints) - 1))
            return hypothesis.weight * later**unseen
        if self._ties == "lose":
            ways = perm(explanation.free_slots, unseen)
        else:
            # One order of m elements in a slot, r of them red, has the chance r!/m!.
            past = (ranks for time, ranks in hypothesis.bursts if time <= self.checkpoints[i])
            ways = explanation.free_slots**unseen * prod(factorial(len(ranks)) for ranks in past)
        return hypothesis.weight * Fraction(ways, self._slots**hypothesis.greens)

    def _explanations(
        self,
        hypotheses: Sequence[_Hypothesis],
        i: int,
        times: Sequence[float],
        values: Sequence[float],
        ranked: Sequence[float],
    ) -> Iterable[_Explanation]:
        end = self.checkpoints[i]

        @cache
        def fits(time: float, ranks: tuple[int, ...]) -> list[tuple[int, ...]]:
            """The places, from 0, that these reds may have. None is past its overall rank."""
            arrived = values[bisect_left(times, time) : bisect_right(times, time)]
            if len(arrived) > len(ranks) and self._ties != "random":
                return []
            _check_count(comb(len(arrived), len(ranks)))
            places = [len(ranked) - bisect_right(ranked, value) for value in arrived]
            return [each for each in combinations(places, len(ranks)) if all(map(lt, each, ranks))]

        explanations = (
            explanation
            for hypothesis in hypotheses
            for explanation in self._explain(hypothesis, end, times, fits)
        )
        if self._ties is not None:
            return explanations
        # A green has no chance of arriving just when some other input has a red.
        found = list(explanations)
        fewest = min((each.seen_greens for each in found), default=0)
        return [each for each in found if each.seen_greens == fewest]

    def _explain(
        self,
        hypothesis: _Hypothesis,
        end: float,
        times: Sequence[float],
        fits: Callable[[float, tuple[int, ...]], list[tuple[int, ...]]],
    ) -> Iterator[_Explanation]:
        bursts = []
        red_ranks: list[int] = []
        for time, ranks in hypothesis.bursts:
            if time > end:
                break
            if not (choices := fits(time, ranks)):
                return
            bursts.append(choices)
            red_ranks += ranks
        seen_greens = len(times) - len(red_ranks)
        last_seen = slot_of(end, self._slots)
        free, unseen = self._slots - 1 - last_seen, hypothesis.greens - seen_greens
        if self._ties == "lose":
            free -= sum(last_seen < slot < self._slots for slot in hypothesis.slots)
            if free < unseen or len(set(times)) < seen_greens + len(bursts):
                return
        elif self._ties == "random" and unseen and not free:
            return
        _check_count(prod(map(len, bursts)))
        for chosen in product(*bursts):
            reds = sorted(zip(red_ranks, chain.from_iterable(chosen), strict=True))
            posts = [(hypothesis.greens_above[rank], place) for rank, place in reds]
            gaps = []
            for (above, upper), (below, lower) in pairwise(
                [(0, -1), *posts, (hypothesis.greens, len(times))]
            ):
                if not 0 <= lower - upper - 1 <= below - above:
                    break
                gaps.append(_Gap(above, below - above, range(upper + 1, lower)))
            else:
                yield _Explanation(hypothesis, gaps, seen_greens, free)


def _check_count(explanations: int) -> None:
    if explanations > _MOST_EXPLANATIONS:
        raise TooLargeError("too many greens share slots with reds to follow; use more slots")
