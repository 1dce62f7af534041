"""The verifier for a game with no reds (docs/mathematics/few-reds.md).

The order of arrival is uniform, and is independent of the times and of any collision. So the ranks
so far are independent and uniform, and an arrival of rank r so far is big exactly if at least r big
elements have come. The law of their number follows from that one arrival later, by dropping an
arrival at random.

A rule of cutoffs takes a better element at least as often as a worse one. So with several picks it
does worst at the last level, and only that one is worked out. An adversary may mix the levels.

Chances are whole multiples of a unit, and each division rounds the safe way. For short streams the
unit is 1/n!, and nothing is rounded.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from fractions import Fraction
from itertools import accumulate, pairwise
from math import factorial, lcm, prod
from operator import neg

from ..discretize.finite.game import FiniteGame
from ..game.interfaces import Game
from ..support.errors import TooLargeError
from ..support.numerals import decimal_context
from .claim import Proof

_MOST_ELEMENTS, _MOST_STATES = 100_000, 20_000_000
_MOST_EXACT, _MOST_EXACT_BITS = 1000, 400_000
_ENOUGH_BIG, _ENOUGH_PER_PICK = 100, 10
_MOST_BIG_ON_THE_CLOCK, _MOST_STATES_ON_THE_CLOCK = 200, 2_000_000
_FINE = 1 << 224

Cutoffs = Sequence[Sequence[int]]
"""For 1, 2, ... picks left, and for each rank so far. They never fall with the rank."""


def prove_lower(game: Game, cutoffs: Cutoffs) -> Proof:
    """At least what a rule of cutoffs wins."""
    n, big = game.length, _counted_as_big(game, cutoffs)
    _check_size(n, big)
    certain = _certain(n)
    won = [0] * (game.picks + 1)  # From the next arrival on, by picks left.
    for seen, gains, _ in _gains(n, [0] * big + [certain]):
        sums = [0, *accumulate(gains)]
        for left in range(game.picks, 0, -1):
            is_forced = n - seen < left
            taken = seen if is_forced else min(bisect_right(cutoffs[left - 1], seen), seen)
            taking = sums[min(taken, big)] + taken * won[left - 1]
            won[left] = (taking + (seen - taken) * won[left]) // seen
    lower = Fraction(won[-1], certain * game.picks)
    return Proof(lower * _all_apart(game, ROUND_FLOOR), _worst_input(game, big))


def prove_on_the_clock(
    game: Game, cutoffs: Cutoffs, steps: int, check_stop: Callable[[], None] = lambda: None
) -> Proof:
    """The same on any stream, if a cutoff c is the time c / steps, and more picks make none later.

    On the endless stream each rank so far arrives at the rate 1/t. So none of the best r comes
    between the times a and b with the chance (a/b)ʳ.
    """
    big = _counted_as_big(game, cutoffs)
    most = min(_MOST_ELEMENTS, _MOST_STATES_ON_THE_CLOCK // big)
    if big > _MOST_BIG_ON_THE_CLOCK or steps > most:
        raise TooLargeError(
            f"cutoffs on the clock must aim at no more than {_MOST_BIG_ON_THE_CLOCK} elements, and "
            f"for their {big:,} have at most {most:,} steps"
        )
    won, outcomes = [0] * (game.picks + 1), steps**big
    for start in range(steps - 1, 0, -1):
        check_stop()
        # Of all outcomes, those in which 0, 1, ... big elements have come by the step's start.
        law = [(steps - start) ** big]
        for j in range(big):
            law.append(law[-1] * ((big - j) * start) // ((j + 1) * (steps - start)))
        sums = [0, *accumulate(outcomes - fewer for fewer in accumulate(law))]
        after = 0  # The least that is won from any time of this step on, with one pick fewer.
        for left, own in enumerate(cutoffs, 1):
            at_end = won[left]
            if taken := bisect_right(own, start):
                taking = sums[taken] * _FINE // (taken * outcomes) + after
                won[left] = taking + (at_end - taking) * start**taken // (start + 1) ** taken
            after = min(at_end, won[left])
    return Proof(Fraction(won[-1], _FINE * game.picks), _worst_input(game, big))


def prove_upper(game: Game, weights: Mapping[int, Fraction] | None = None) -> Proof:
    """At most what any rule wins against these weights of the levels, by default the last alone.

    Past the reach of the induction that is only the score of all picks: 1 at the last level.
    """
    weights, big = weights or {game.picks: Fraction(1)}, game.picks + game.target - 1
    upper = Fraction(game.picks, min(level for level, weight in weights.items() if weight))
    if game.n <= _MOST_ELEMENTS and _counted_as_big(game, ()) == big:
        _check_size(game.length, big)
        upper = min(upper, _best_response(game, weights))
    return Proof(upper * _all_apart(game, ROUND_CEILING))


def _best_response(game: Game, weights: Mapping[int, Fraction]) -> Fraction:
    n, total = game.length, sum(weights.values())
    shares = {level: weight / (level * total) for level, weight in weights.items()}
    unit = _certain(n) * lcm(*(share.denominator for share in shares.values()))
    # Gains are linear in the law, so the levels' laws are added up, each times its share.
    law = [0] * (game.picks + game.target)
    for level, share in shares.items():
        law[level + game.target - 1] = int(share * unit)
    best = [0] * (game.picks + 1)
    for seen, gains, lost in _gains(n, law):
        sums = [0, *accumulate(gains)]
        for left in range(game.picks, 0, -1):
            price = best[left] - best[left - 1] - lost
            taken = min(bisect_left(gains, -price, key=neg), seen)
            best[left] += -(-(sums[taken] - taken * price) // seen)
    return Fraction(best[-1], unit)


def _gains(n: int, law: list[int]) -> Iterator[tuple[int, list[int], int]]:
    """For each arrival from the last: its number, each rank's gain, and the most that one is short.

    `law[j]` is the chance that j big elements have come, at first by the end of the stream.
    """
    whole = sum(law)
    for seen in range(n, 0, -1):
        total, *gains = reversed(list(accumulate(reversed(law))))
        yield seen, gains, whole - total
        pairs = enumerate(pairwise([*law, 0]))
        law = [(same * (seen - j) + more * (j + 1)) // seen for j, (same, more) in pairs]


def _certain(n: int) -> int:
    return factorial(n) if n <= _MOST_EXACT else _FINE


def _counted_as_big(game: Game, cutoffs: Cutoffs) -> int:
    """With fewer big elements a rule wins no more."""
    big, enough = game.picks + game.target - 1, _ENOUGH_BIG + _ENOUGH_PER_PICK * (game.picks - 1)
    return big if game.n <= _MOST_EXACT else min(big, max([enough, *map(len, cutoffs)]))


def _check_size(n: int, big: int) -> None:
    if n > _MOST_ELEMENTS or n * big > _MOST_STATES:
        raise TooLargeError(
            f"n must be at most {_MOST_ELEMENTS:,}, and n times the number of cutoffs at most "
            f"{_MOST_STATES:,}"
        )


def _worst_input(game: Game, big: int) -> str:
    is_fewer = big < game.picks + game.target - 1
    fewer = f", with only the best {big:,} counted as big" * is_fewer
    return game._with_level("no reds", game.picks) + fewer


def _all_apart(game: Game, rounding: str) -> Fraction:
    """The chance that no collision loses the game: that each element finds a free slot."""
    if not (isinstance(game, FiniteGame) and game.ties == "lose"):
        return Fraction(1)
    n, slots = game.n, game.slots
    if slots < n:
        return Fraction()
    if n <= _MOST_EXACT and n * slots.bit_length() <= _MOST_EXACT_BITS:
        return Fraction(prod(range(slots - n + 1, slots + 1)), slots**n)
    context, chance, all_slots = decimal_context(50, rounding), Decimal(1), Decimal(slots)
    for used in range(n):
        free = context.subtract(all_slots, used)
        chance = context.divide(context.multiply(chance, free), all_slots)
    return min(Fraction(chance), Fraction(1))
