"""The algorithms side by side in continuous time: proved figures, and otherwise simulated ones."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ..algorithms import ArgueOrdinal, Dynkin, RandomElement, TwoCheckpoints, as_algorithm
from ..algorithms.lottery import Branch, Lottery
from ..algorithms.ordinal.known_adversary import told_about, told_slots
from ..algorithms.ordinal.known_distribution import default_intervals
from ..game import Algorithm, TooLargeError
from ..game.interfaces import AdversaryStrategy, Game, as_adversary
from ..solvers import Solution
from .comparison import Comparison, Score, in_order
from .guarantees import Guarantee, Guarantees
from .quantity import ESTIMATE, LOWER_BOUND, UPPER_BOUND, Quantity
from .simulation.estimates import win_interval
from .simulation.simulate import simulate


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
        table.add_known_distribution(intervals or default_intervals(game.n))
    given = None if against is None else opponent
    scores, notes = in_order(table.scores), (*table.notes, *table.guarantees.notes())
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
        self.guarantees = Guarantees(game)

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
        random = self.guarantees.of(RandomElement.name, [])
        self.scores[RandomElement.name] = self._score(random, self._random_pick())
        for algorithm in ArgueOrdinal(), TwoCheckpoints(), Dynkin():
            proved = self.guarantees.of(algorithm.name, algorithm.branches(self._game.n))
            if proved and not self._game.reds[-1]:
                self._total -= self._trials
                self.scores[algorithm.name] = self._score(proved, proved.figure)
            else:
                self.scores[algorithm.name] = self._score(proved, self._simulated(algorithm))

    def add_known_distribution(self, intervals: int) -> None:
        whole = told_about(self._opponent, None, None, intervals)
        try:
            branches = whole.branches(self._game.n)
        except TooLargeError as error:
            self.notes.append(str(error))
            self._total -= self._trials
            return
        if self._opponent._has_real_times and self._game.reds[-1]:
            self.notes.append(
                f"{whole.name} is told a discretized copy of the adversary, with each time "
                f"rounded up to one of {told_slots(intervals)} slots"
            )
        proved = self.guarantees.of(whole.name, branches)
        alone = [proved and self.guarantees.of(each.name, [each]) for each in branches]
        if proved and not self._game.reds[-1]:
            self._total -= self._trials
            against: Quantity | None = proved.figure
            total = len(branches) * proved.figure.value
            parts = [
                (own and own.figure, own and Quantity.exact(own.figure.value / total))
                for own in alone
            ]
        else:
            against, parts = self._dealt(branches)
        self.scores[whole.name] = self._score(proved, against)
        for branch, own, (wins, share) in zip(branches, alone, parts, strict=True):
            self.branches[branch.name] = self._score(own, wins, share)

    def _dealt(
        self, branches: list[Branch]
    ) -> tuple[Quantity | None, list[tuple[Quantity | None, Quantity | None]]]:
        """The wins of the whole, and each branch's wins and share.

        The trials are dealt to the branches as the algorithm deals them, so all is binomial.
        """
        nature = np.random.default_rng([self._seed, 1])
        counts = nature.multinomial(self._trials, [1 / len(branches)] * len(branches)).tolist()
        seeds = nature.integers(2**62, size=len(branches)).tolist()
        wins = [
            count and self._wins(_Alone(branch), count, seed)
            for branch, count, seed in zip(branches, counts, seeds, strict=True)
        ]
        return win_estimate(sum(wins), self._trials), [
            (win_estimate(won, count), win_estimate(won, sum(wins)))
            for won, count in zip(wins, counts, strict=True)
        ]

    def _score(
        self, proved: Guarantee | None, against: Quantity | None, share: Quantity | None = None
    ) -> Score:
        if proved is None:
            worst = None if self._game.reds[-1] else against  # With no reds there is one input.
            return Score._of(worst_case=worst, against=against, share=share)
        score = Score._of(worst_case=proved.figure, against=against, share=share)
        return replace(score, worst_input=proved.input)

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


@dataclass(frozen=True)
class _Alone(Lottery):
    """One branch as a whole algorithm."""

    branch: Branch

    def branches(self, n: int) -> list[Branch]:
        return [self.branch]
