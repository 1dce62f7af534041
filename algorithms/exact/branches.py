"""What both exact evaluations share: the algorithms to compare, and the rules' view of a grid."""

from collections.abc import Sequence
from fractions import Fraction

from ...discretize import Distribution, FiniteGame
from ...discretize.grid import slot_of
from ...game.constraints import check_count
from ..lottery import Branch, DeterministicRule, Lottery
from ..ordinal.argue_ordinal import ArgueOrdinal
from ..ordinal.dynkin import Dynkin
from ..ordinal.known_distribution import MOST_INTERVALS, KnownDistribution
from ..ordinal.random_element import RandomElement
from ..ordinal.two_checkpoints import TwoCheckpoints

WeightedRules = list[tuple[Fraction, DeterministicRule]]


def constructive_branches(
    game: FiniteGame, distribution: Distribution | None, intervals: int | None
) -> dict[str, list[Branch]]:
    """The branches of each ordinal algorithm that is defined here, by its name."""
    if intervals is not None:
        check_count(intervals, "the number of intervals", most=MOST_INTERVALS)
    algorithms: list[Lottery] = [ArgueOrdinal(), TwoCheckpoints(), Dynkin(), RandomElement()]
    if distribution is not None:
        distribution.check(game)
        if game.target == 2:
            algorithms.insert(0, KnownDistribution(distribution, game.slots, game.ties, intervals))
    return {algorithm.name: algorithm.branches(game.n) for algorithm in algorithms}


def separate_branches(
    game: FiniteGame, distribution: Distribution | None, intervals: int | None
) -> dict[str, list[Branch]]:
    """Each branch of §4.1 as an algorithm of its own."""
    branches = constructive_branches(game, distribution, intervals).get(KnownDistribution.name, [])
    return {branch.name: [branch] for branch in branches}


def weighted_rules(branches: Sequence[Branch]) -> WeightedRules:
    """The deterministic rules of equally likely branches, with their probabilities."""
    return [
        (weight / len(branches), rule)
        for branch in branches
        for weight, rule in branch.weighted_rules()
    ]


def interval_starts(rule: DeterministicRule, slots: int) -> list[int]:
    """The first slot of each run of slots that the rule's checkpoints do not divide."""
    starts = {slot_of(end, slots) + 1 for end in rule.checkpoints if 0 <= end < 1}
    return sorted({0, *starts})
