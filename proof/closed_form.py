"""The verifiers of a candidate rule and of the staircase (docs/mathematics/any-game.md).

All is worked out to 50 digits, with under 10⁷ roundings of numbers below 10¹². So no chance is off
by anything near the 10⁻²⁵ that is taken from it.
"""

from collections.abc import Iterator
from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import accumulate

from ..discretize.closed_form import CandidateRule, Staircase
from ..support.numerals import decimal_context
from .claim import Proof

MOST_TARGET = 100_000
"""With a larger target, the bound for first candidates counts only so many greens as big."""
_ROOM = Fraction(1, 10**25)
_LOG_ROOT_OF_TWO_PI = Decimal("0.918938533205")  # Rounded up.


def prove_upper(adversary: Staircase) -> Proof:
    return Proof(Fraction(adversary.game.picks, adversary.game.length))


def prove_lower(rule: CandidateRule, reds: int) -> Proof:
    """At least what the rule wins against so many reds: the best of the bounds that apply to it."""
    game, (first, last) = rule.game, rule.ranks
    big, bounds = game.picks + game.target - 1, [Fraction(0)]
    if rule.is_random_pick:
        return Proof(Fraction(big, game.length), "no reds")
    with localcontext(decimal_context(50)):
        start = Decimal(rule.start.numerator) / rule.start.denominator
        if start and first >= reds + big and rule.among > reds:
            chance = _comes_in_time(start, last, rule.among - reds)
            bounds.append((Fraction(chance) - _ROOM) * big / rule.among)
        if start and rule.among == game.picks:
            sums = [Decimal(0), *accumulate(_wins_by_depth(start, game.target, game.picks))]
            bounds.append(
                (Fraction(_least_sum(sums, first, last, reds)) - _ROOM) / (last - first + 1)
            )
    return Proof(max(bounds), "reds that come just before the big greens, or early and above them")


def prove_consistency(rule: CandidateRule) -> Fraction:
    """At least what a rule of one pick wins with no reds."""
    general, (first, last) = prove_lower(rule, 0).bound, rule.ranks
    if rule.among > 1 or not rule.start:
        return general
    with localcontext(decimal_context(50)):
        start = Decimal(rule.start.numerator) / rule.start.denominator
        target = min(rule.game.target, MOST_TARGET)
        wins = -sum(start**rank for rank in range(first, min(last, target) + 1))
        for early, chance in enumerate(_early_chances(start, target)):
            least, late = min(max(first, early + 1), last + 1), target - early
            wins += chance * (least - first)  # Those ranks make a big green the threshold.
            if least <= last:
                small = (Decimal(least + last) / 2 - early) * (1 - start) / start
                wins += chance * (last - least + 1) * late / (late + small)
    return max(general, Fraction(wins) / (last - first + 1) - _ROOM)


def _early_chances(start: Decimal, greens: int) -> Iterator[Decimal]:
    """That 0, 1, ... of so many greens come before the start."""
    chance = (1 - start) ** greens
    for early in range(greens + 1):
        yield chance
        chance *= (greens - early) * start / ((early + 1) * (1 - start))


def _comes_in_time(start: Decimal, rank: int, room: int) -> Decimal:
    """At most the chance that a green comes after the start, behind under `room` green candidates.

    It is E (1 − 1/rank)^max(N − room, 0) − start, for a Poisson N with the mean rank · ln(1/start).
    The terms that are left out are positive.
    """
    mean = -rank * start.ln()
    spread = 10 * mean.sqrt() + 30
    least, fading = max(int(mean - spread), 0), 1 - Decimal(1) / rank
    log_chance = -mean
    if least:  # By Robbins's form of Stirling's formula, which bounds the factorial from above.
        log_chance += least * (1 + (mean / least).ln()) - Decimal(least).ln() / 2
        log_chance -= _LOG_ROOT_OF_TWO_PI + 1 / Decimal(12 * least)
    term, total = log_chance.exp() * (fading ** (least - room) if least > room else 1), Decimal(0)
    for count in range(least + 1, int(mean + spread)):
        total += term
        term *= mean / count * (fading if count > room else 1)
    return total - start


def _wins_by_depth(start: Decimal, target: int, picks: int) -> Iterator[Decimal]:
    """For each d: at most the chance that d big greens are early, and K of the best d not."""
    fewer = accumulate(_early_chances(start, target := min(target, MOST_TARGET)))
    just_enough, enough_late = (1 - start) ** picks, Decimal(0)
    for depth, too_few_early in zip(range(1, target + 1), fewer, strict=False):
        if depth >= picks:
            enough_late += just_enough
            just_enough *= depth * start / (depth - picks + 1)
        yield max(enough_late - too_few_early, Decimal(0))


def _least_sum(sums: list[Decimal], first: int, last: int, reds: int) -> Decimal:
    """Of the wins at the depths from first − r to last − r, for r from 0 to `reds`."""
    deepest = len(sums) - 1

    def up_to(depth: int) -> Decimal:
        return sums[min(max(depth, 0), deepest)]

    # The sum changes only while an end of the range is among the depths.
    moving = (range(max(end - deepest - 1, 0), min(end, reds) + 1) for end in (first, last))
    counts = {0, reds}.union(*moving)
    return min(up_to(last - count) - up_to(first - count - 1) for count in counts)
