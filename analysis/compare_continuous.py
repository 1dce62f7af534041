"""The algorithms side by side in continuous time: proved figures, and otherwise simulated ones."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from random import Random

import numpy as np
from numpy.random import Generator

from ..algorithms import (
    ArgueOrdinal,
    Dynkin,
    KnownDistribution,
    TwoCheckpoints,
    as_algorithm,
)
from ..algorithms.lottery import Branch, Lottery, log2_up
from ..discretize import Distribution, PureInput
from ..discretize.finite.distribution import as_distribution
from ..game import Algorithm, Arrival, Rule
from ..game.interfaces import AdversaryStrategy, Game, as_adversary
from ..solvers import Solution
from .comparison import Comparison, Score, in_order
from .quantity import ESTIMATE, LOWER_BOUND, UPPER_BOUND, Quantity
from .simulation.estimates import win_interval
from .simulation.simulate import simulate

_COPY_DRAWS = 2000


def compare_continuous(
    game: Game,
    solution: Solution | None,
    against: AdversaryStrategy | Solution | None,
    intervals: int | None,
    trials: int,
    seed: int,
    progress: Callable[[int, int], None] | None,
) -> Comparison:
    """`compare` for checked arguments. There is a solution, or something to play against."""
    source = solution if against is None else against
    assert source is not None
    opponent = as_adversary(source)
    table = _Scores(game, opponent, trials, seed, progress)
    if solution is None:
        table.notes.append("the game is too large to solve here, so there is no optimum")
    else:
        table.add_optimal(solution, is_own_adversary=source is solution)
    table.add_best_response(source if isinstance(source, Solution) else None)
    table.add_constructive()
    if game.target == 2:
        table.add_known_distribution(intervals or max(1, log2_up(game.n)))
    given = None if against is None else opponent
    scores, notes = in_order(table.scores), tuple(table.notes)
    return Comparison(game, scores, table.branches, solution, given, notes, trials, seed)


class _Scores:
    """The scores so far, against one opponent."""

    def __init__(
        self,
        game: Game,
        opponent: AdversaryStrategy,
        trials: int,
        seed: int,
        progress: Callable[[int, int], None] | None,
    ) -> None:
        self._game, self._opponent, self._trials, self._seed = game, opponent, trials, seed
        simulated = 4 if game.target == 2 else 3  # The fourth is known-distribution.
        self._progress, self._done, self._total = progress, 0, simulated * trials
        self.scores: dict[str, Score] = {}
        self.branches: dict[str, Score] = {}
        self.notes: list[str] = []

    def add_optimal(self, solution: Solution, is_own_adversary: bool) -> None:
        proved = Quantity.bound(LOWER_BOUND, solution.lower, solution.upper)
        against: Quantity | None = proved
        # A 95% interval is about 2/√trials wide.
        if not is_own_adversary or solution.upper - solution.lower > 2 / math.sqrt(self._trials):
            self._total += self._trials
            against = self._simulated(as_algorithm(solution))
        self.scores["optimal"] = Score._of(worst_case=proved, against=against)

    def add_best_response(self, source: Solution | None) -> None:
        """`source` is the solution that the opponent comes from, if there is one."""
        if source and self._opponent._has_real_times and source.game.target == self._game.target:
            bound = Quantity.bound(UPPER_BOUND, source.lower, source.upper)
            self.scores["best-response"] = Score._of(against=bound)
        else:
            self.notes.append(
                "only a continuous solution with this target bounds the best response to its "
                "adversary"
            )

    def add_constructive(self) -> None:
        game = self._game
        # No input has fewer big elements than the target, and reds below all greens add none.
        least = Quantity.exact(Fraction(game.target, game.n))
        self.scores["random"] = Score._of(worst_case=least, against=self._random_pick())
        self.scores[ArgueOrdinal.name] = self._score(self._simulated(ArgueOrdinal()))
        for algorithm in TwoCheckpoints(), Dynkin():
            self.scores[algorithm.name] = self._score(self._simulated(algorithm), is_defeated=True)
        if game.reds[-1]:
            self.notes.append("one red at time 0 can hold dynkin and two-checkpoints to nothing")
            self.notes.append("`byzsec attack` searches for the worst cases that are missing")

    def add_known_distribution(self, intervals: int) -> None:
        """The trials are dealt to the branches as the algorithm deals them, so all is binomial."""
        nature = np.random.default_rng([self._seed, 1])
        told, slots = self._opponent, None
        if told._has_real_times:
            slots = 4 * intervals  # The coarsest grid on which every checkpoint lies.
            told = _grid_copy(told, self._game.n, slots, nature)
            self.notes.append(
                f"known-distribution is told a discretized copy of the adversary: "
                f"{_COPY_DRAWS:,} draws, on {slots} slots"
            )
        whole = KnownDistribution(
            as_distribution(told), slots, "random" if slots else None, intervals
        )
        branches = whole.branches(self._game.n)
        counts = nature.multinomial(self._trials, [1 / len(branches)] * len(branches)).tolist()
        seeds = nature.integers(2**62, size=len(branches)).tolist()
        wins = [
            count and self._wins(_Alone(branch, slots), count, seed)
            for branch, count, seed in zip(branches, counts, seeds, strict=True)
        ]
        self.scores[whole.name] = self._score(win_estimate(sum(wins), self._trials))
        for branch, won, count in zip(branches, wins, counts, strict=True):
            self.branches[branch.name] = self._score(
                win_estimate(won, count), share=win_estimate(won, sum(wins))
            )

    def _score(
        self, against: Quantity | None, is_defeated: bool = False, share: Quantity | None = None
    ) -> Score:
        worst = Quantity.exact(Fraction()) if is_defeated else None
        if not self._game.reds[-1]:
            worst = against  # With no reds there is only one input.
        return Score._of(worst_case=worst, against=against, share=share)

    def _simulated(self, algorithm: Algorithm) -> Quantity | None:
        return win_estimate(self._wins(algorithm, self._trials, self._seed), self._trials)

    def _wins(self, algorithm: Algorithm, trials: int, seed: int) -> int:
        def report(done: int, total: int) -> None:
            if self._progress is not None:
                self._progress(self._done + done, self._total)

        game = self._game
        adversary = self._opponent._sampler(game.n)
        found = simulate(algorithm, adversary, trials, seed, target=game.target, progress=report)
        self._done += trials
        return round(found.mean * trials)

    def _random_pick(self) -> Quantity:
        """The mean number of big elements, over n. That number is the rank of the least big."""
        game, law = self._game, self._opponent._rank_chances()
        everyone = set(range(1, game.n + 1))
        big = (chance * sorted(everyone - set(ranks))[game.target - 1] for ranks, chance in law)
        return Quantity.exact(sum(big, Fraction()) / game.n)


def win_estimate(wins: int, trials: int) -> Quantity | None:
    if not trials:
        return None
    interval = win_interval(wins, trials)
    return Quantity(
        Fraction(wins, trials), ESTIMATE, Fraction(interval.low), Fraction(interval.high)
    )


def _grid_copy(adversary: AdversaryStrategy, n: int, slots: int, nature: Generator) -> Distribution:
    """Draws with their times rounded up, which moves no red across a checkpoint."""
    sampler = adversary._sampler(n)
    draws = (sampler._reds(nature) for _ in range(_COPY_DRAWS))
    inputs = (PureInput((math.ceil(time * slots), rank) for time, rank in reds) for reds in draws)
    return Distribution(Counter(inputs), n=n, slots=slots, normalize=True)


@dataclass(frozen=True)
class _Alone(Lottery):
    """One branch as a whole algorithm. With `slots` it sees times as the copy has them."""

    branch: Branch
    slots: int | None

    def branches(self, n: int) -> list[Branch]:
        return [self.branch]

    def draw(self, n: int, random: Random) -> Rule:
        rule = super().draw(n, random)
        return rule if self.slots is None else _OnGrid(rule, self.slots)


@dataclass(frozen=True)
class _OnGrid(Rule):
    rule: Rule
    slots: int

    def wants(self, arrival: Arrival) -> bool:
        time = math.ceil(arrival.time * self.slots) / self.slots
        return self.rule.wants(Arrival(time, arrival.value))
