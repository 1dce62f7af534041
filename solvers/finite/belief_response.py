"""The best response to a short distribution, in a game too large to tabulate.

Histories that leave the same *belief* have the same future, so backward induction runs over
beliefs, slot by slot. A belief weighs *hypotheses*: an input, the ranks seen so far as bits, and
how many greens were seen in the current slot.
"""

from collections import Counter, defaultdict
from fractions import Fraction
from functools import cache
from math import comb, gcd, lcm, perm

from ...discretize import Distribution, FiniteGame
from ...support.errors import TooLargeError

_MOST_STEPS = 3_000_000
_MOST_ELEMENTS = 100

Hypothesis = tuple[int, int, int]
Belief = frozenset[tuple[Hypothesis, int]]
Scaled = tuple[Fraction, Belief]
Outlook = tuple[int, int, int]
"""What a hypothesis's future depends on: the input, the reds seen, the greens in this slot."""


def best_response_value(game: FiniteGame, distribution: Distribution) -> Fraction:
    """The most that any algorithm wins. TooLargeError if there are too many beliefs."""
    game._check_one_pick("a best response without tables")
    if game.n > _MOST_ELEMENTS or game.slots > _MOST_STEPS // game.n:
        raise TooLargeError(f"the best response is out of reach for {game}")
    return _Induction(game, distribution).value()


class _Induction:
    def __init__(self, game: FiniteGame, distribution: Distribution) -> None:
        self.game, self.steps = game, 0
        self.reds = [pure_input.reds for pure_input in distribution.inputs]
        self.greens = [
            sorted(set(range(1, game.n + 1)) - {red.rank for red in reds}) for reds in self.reds
        ]
        self.red_bits = [sum(1 << red.rank for red in reds) for reds in self.reds]
        self.special = {game.slots} | {red.slot for reds in self.reds for red in reds}
        self.first = _scaled(
            {
                (number, 0, 0): weight / game.slots ** len(self.greens[number])
                for number, weight in enumerate(distribution.weights)
            }
        )
        self.moves, self.completions = cache(self._moves), cache(self._completions)

    def value(self) -> Fraction:
        scale, first = self.first
        beliefs, opening = [], {first}
        for slot in range(self.game.slots + 1):
            found: list[Belief] = []
            layer, opening = opening, set()
            while layer:
                found += layer
                self._spend(len(layer))
                moves = [self.moves(belief, self._kind(slot)) for belief in layer]
                opening |= {closed[1] for _, closed in moves if closed[1]}
                layer = {after[1] for arrivals, _ in moves for after, _ in arrivals} - set(found)
            beliefs.append(sorted(found, key=_seen, reverse=True))
        later: dict[Belief, Fraction] = {}
        for slot in reversed(range(self.game.slots + 1)):
            worth: dict[Belief, Fraction] = {}
            for belief in beliefs[slot]:
                arrivals, (factor, closed) = self.moves(belief, self._kind(slot))
                total, to_come = factor * later.get(closed, 0), self.game.n - _seen(belief) - 1
                for (factor, after), big in arrivals:
                    taking = sum(w * self.completions(each, to_come, slot) for each, w in big)
                    total += max(taking, factor * worth[after])
                worth[belief] = total
            later = worth
        return scale * later[first]

    def _kind(self, slot: int) -> int:
        """Slots that hold no red are alike."""
        return slot if slot in self.special else -1

    def _spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > _MOST_STEPS:
            raise TooLargeError("the best response to this distribution has too many beliefs")

    def _moves(
        self, belief: Belief, slot: int
    ) -> tuple[list[tuple[Scaled, list[tuple[Outlook, int]]]], Scaled]:
        """For each rank of a next arrival in this slot, the new belief and the weight of its being
        big; and the belief after the slot ends instead."""
        self._spend(len(belief) * self.game.n // 4)
        after: dict[int, Counter[Hypothesis]] = defaultdict(Counter)
        big: dict[int, Counter[Outlook]] = defaultdict(Counter)
        closed: dict[Hypothesis, Fraction] = defaultdict(Fraction)
        for (number, seen, here), weight in belief:
            reds, greens = self.reds[number], self.greens[number]
            reds_seen = (seen & self.red_bits[number]).bit_count()
            reds_here = sum(red.slot == slot for red in reds)
            arrivals = []
            if reds_seen < len(reds) and reds[reds_seen].slot == slot:
                arrivals.append((reds[reds_seen].rank, reds_seen + 1, here))
            else:
                closed[number, seen, 0] += Fraction(weight, perm(reds_here + here, here))
            if slot != self.game.slots and (self.game.ties == "random" or not reds_here + here):
                arrivals += [(rank, reds_seen, here + 1) for rank in greens if not seen >> rank & 1]
            for rank, reds_then, here_then in arrivals:
                rank_so_far = (seen & (1 << rank) - 1).bit_count()
                after[rank_so_far][number, seen | 1 << rank, here_then] += weight
                if rank <= greens[self.game.target - 1]:
                    big[rank_so_far][number, reds_then, here_then] += weight
        return [(_scaled(after[k]), list(big[k].items())) for k in after], _scaled(closed)

    def _completions(self, outlook: Outlook, to_come: int, slot: int) -> Fraction:
        """The weight of all the ways in which the elements to come can arrive without a loss."""
        number, reds_seen, here = outlook
        reds = self.reds[number]
        greens = to_come - (len(reds) - reds_seen)
        later = max(self.game.slots - 1 - slot, 0)
        if self.game.ties == "lose":
            taken = {red.slot for red in reds if slot < red.slot < self.game.slots}
            return Fraction(perm(later - len(taken), greens))
        reds_here = sum(red.slot == slot for red in reds)
        behind = sum(red.slot == slot for red in reds[reds_seen:])
        return sum(
            (
                Fraction(comb(greens, joining) * later ** (greens - joining))
                * perm(behind + joining, joining)
                / perm(reds_here + here + joining, here + joining)
                for joining in range(greens + 1 if slot < self.game.slots else 1)
            ),
            Fraction(),
        )


def _seen(belief: Belief) -> int:
    return next(iter(belief))[0][1].bit_count()


def _scaled(weights: dict[Hypothesis, Fraction] | Counter[Hypothesis]) -> Scaled:
    """A factor, and the weights in lowest whole terms, so that like beliefs are equal."""
    exact = [Fraction(weight) for weight in weights.values()]
    unit = Fraction(gcd(*(w.numerator for w in exact)), lcm(*(w.denominator for w in exact)))
    return unit, frozenset(zip(weights, (int(weight / unit) for weight in exact), strict=True))
