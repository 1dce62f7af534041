"""Exact win probabilities against one distribution, in games of any number of slots.

Time is cut into *stretches* at a rule's checkpoints and round the slots that hold reds. Only the
order of the greens within a stretch matters, so the outcomes are counted and not listed: a state
is the set of greens still to come with the rule's memory, and equal states are merged.
"""

from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from math import comb, factorial

from ...discretize import Distribution, FiniteGame, PureInput
from ...discretize.finite.distribution import as_distribution
from ...discretize.grid import slot_of
from ...game import Arrival, TooLargeError
from ...game.constraints import check_count
from ...game.interfaces import HasAdversary
from ..lottery import Branch, DeterministicRun, Lottery, WeightedRuns, check_grid, weighted_runs
from ..ordinal.argue_ordinal import ArgueOrdinal
from ..ordinal.dynkin import Dynkin
from ..ordinal.elementary import RandomElement, TwoCheckpoints
from ..ordinal.known_distribution import MOST_INTERVALS, KnownDistribution

_MOST_ELEMENTS = 100
_MOST_WORK = 12_000_000  # About a minute.

_States = dict[tuple[int, Hashable], tuple[DeterministicRun | None, int]]
"""(greens to come as bits, memory) → (the rule, or None once it has won; its outcomes)."""
_WON = "won"


def win_probabilities_against(
    game: FiniteGame, distribution: Distribution | HasAdversary, intervals: int | None = None
) -> dict[str, Fraction]:
    """What each ordinal algorithm wins, by name. Too many greens or inputs raise TooLargeError."""
    _check_size(game)
    distribution = as_distribution(distribution)
    return _evaluate(game, distribution, constructive_branches(game, distribution, intervals))


def branch_probabilities_against(
    game: FiniteGame, distribution: Distribution | HasAdversary, intervals: int | None = None
) -> dict[str, Fraction]:
    """The same for each branch of §4.1, as a whole algorithm. Only target 2 has any."""
    _check_size(game)
    distribution = as_distribution(distribution)
    return _evaluate(game, distribution, separate_branches(game, distribution, intervals))


def win_probability_against(
    game: FiniteGame, distribution: Distribution, algorithm: Lottery, allowance: float
) -> Fraction:
    """What one algorithm wins, if that takes at most this share of the limit on work."""
    _check_size(game)
    branches = {algorithm.name: algorithm.branches(game.n)}
    return _evaluate(game, distribution, branches, allowance)[algorithm.name]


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


def interval_starts(rule: DeterministicRun, slots: int) -> list[int]:
    """The first slot of each run of slots that the rule's checkpoints do not divide."""
    starts = {slot_of(end, slots) + 1 for end in rule.checkpoints if 0 <= end < 1}
    return sorted({0, *starts})


def _check_size(game: FiniteGame) -> None:
    if game.n > _MOST_ELEMENTS:
        raise TooLargeError(f"exact figures stop at n = {_MOST_ELEMENTS}; use `byzsec simulate`")
    check_grid(game.slots)


def _evaluate(
    game: FiniteGame,
    distribution: Distribution,
    algorithms: Mapping[str, Sequence[Branch]],
    allowance: float = 1,
) -> dict[str, Fraction]:
    rules = {name: weighted_runs(branches) for name, branches in algorithms.items()}
    work = 0
    for pure_input in distribution.inputs:
        work += sum(_work(game, pure_input, rule) for each in rules.values() for _, rule in each)
        if work > allowance * _MOST_WORK:
            raise TooLargeError(
                f"exact figures for {game} would take too long against this distribution, which "
                "has too many greens or too many inputs; use `byzsec simulate`"
            )
    return {name: _mixed(game, distribution, weighted) for name, weighted in rules.items()}


def _mixed(game: FiniteGame, distribution: Distribution, rules: WeightedRuns) -> Fraction:
    wins = (
        chance * weight * _win_probability(game, pure_input, rule)
        for pure_input, chance in distribution
        for weight, rule in rules
    )
    return sum(wins, Fraction())


def _stretches(game: FiniteGame, pure_input: PureInput, rule: DeterministicRun) -> list[range]:
    starts = interval_starts(rule, game.slots)
    single = {red.slot for red in pure_input.reds}
    single.update(slot for slot in rule.landmarks if slot < starts[-1])
    cuts = {*starts, *single, *(slot + 1 for slot in single), game.slots, game.slots + 1}
    return [range(*ends) for ends in pairwise(sorted(cuts))]


def _work(game: FiniteGame, pure_input: PureInput, rule: DeterministicRun) -> int:
    """Roughly the number of arrivals that the rule will be offered."""
    greens = game.n - len(pure_input.reds)
    if greens > 30:
        return _MOST_WORK + 1
    stretches = _stretches(game, pure_input, rule)
    # A green is still to come, remembered or forgotten; or, in few states, it poses as a red.
    states = 3**greens
    if rule.landmarks:
        states += (3 + len(rule.landmarks)) ** greens // 8
    work: int = (len(stretches) + game.n) * states
    return work


def _win_probability(game: FiniteGame, pure_input: PureInput, rule: DeterministicRun) -> Fraction:
    greens = sorted(set(range(1, game.n + 1)) - {red.rank for red in pure_input.reds})
    count = len(greens)
    run = _Transitions(greens, greens[game.target - 1])
    states: _States = {((1 << count) - 1, rule.memory()): (rule, 1)}
    denominator = game.slots**count
    for stretch in _stretches(game, pure_input, rule):
        reds = [red.rank for red in pure_input.reds if red.slot == stretch.start]
        width = len(stretch) if stretch.start < game.slots else 0
        # ways[k] counts the outcomes in which k given greens come here, in one given order.
        if game.ties == "lose":
            ways = [comb(width, k) for k in range(1 if reds else min(width, count) + 1)]
        else:
            orders = factorial(len(reds) + count)
            ways = [width**k * orders // factorial(len(reds) + k) for k in range(count + 1)]
            ways = ways if width else ways[:1]
            denominator *= ways[0]
        step = int(game.ties == "lose" and not reds)
        times = [(stretch.start + k * step) / game.slots for k in range(len(ways))]
        states = run.cross(states, reds, ways, times)
    return Fraction(states.get((0, _WON), (None, 0))[1], denominator)


class _Transitions:
    """Moves the states of one rule on one input forward. An element's value is minus its rank."""

    def __init__(self, greens: Sequence[int], least_big: int) -> None:
        self._greens = [(1 << place, rank) for place, rank in enumerate(greens)]
        self._least_big = least_big

    def cross(
        self, states: _States, reds: Sequence[int], ways: Sequence[int], times: Sequence[float]
    ) -> _States:
        """The states after a stretch. Its reds are at `times[0]`, its k-th green at `times[k]`."""
        start: _States = {}
        for (coming, _), (rule, outcomes) in states.items():
            if rule is not None:
                rule = rule.copy()
                rule.reach(times[0])
            _add(start, coming, rule, outcomes)
        after: _States = {}
        # layers[j] holds the states after j of the reds and k greens, in any interleaving.
        layers: list[_States] = [start, *({} for _ in reds)]
        for k, factor in enumerate(ways):
            for j, rank in enumerate(reds):
                for (coming, _), (rule, outcomes) in layers[j].items():
                    self._offer(layers[j + 1], coming, rule, outcomes, rank, times[0])
            for key, (rule, outcomes) in layers[-1].items():
                after[key] = rule, after.get(key, (None, 0))[1] + outcomes * factor
            if k + 1 < len(ways):
                layers = [self._one_more_green(layer, times[k]) for layer in layers]
        return after

    def _one_more_green(self, states: _States, time: float) -> _States:
        following: _States = {}
        for (coming, _), (rule, outcomes) in states.items():
            for bit, rank in self._greens:
                if coming & bit:
                    self._offer(following, coming ^ bit, rule, outcomes, rank, time)
        return following

    def _offer(
        self,
        states: _States,
        coming: int,
        rule: DeterministicRun | None,
        outcomes: int,
        rank: int,
        time: float,
    ) -> None:
        if rule is not None:
            rule = rule.copy()
            if rule.wants(Arrival(time, -rank)):
                if rank > self._least_big:
                    return
                rule = None
        _add(states, coming, rule, outcomes)


def _add(states: _States, coming: int, rule: DeterministicRun | None, outcomes: int) -> None:
    key = coming, _WON if rule is None else rule.memory()
    states[key] = rule, outcomes + states[key][1] if key in states else outcomes
