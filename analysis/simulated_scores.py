"""The algorithms' scores where no table holds them: proved figures, and otherwise simulated ones.

That is in continuous time, and on a large grid with no reds.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ..algorithms import ArgueOrdinal, Dynkin, RandomElement, TwoCheckpoints, as_algorithm
from ..algorithms.lottery import MOST_EXACT_SLOTS, Branch, Lottery
from ..algorithms.ordinal.known_adversary import told_about, told_slots
from ..algorithms.ordinal.known_distribution import default_intervals
from ..discretize import ContinuousGame
from ..discretize.terms import Ties
from ..game import Algorithm, TooLargeError
from ..game.interfaces import AdversaryStrategy, Game, as_adversary
from ..solvers import Solution
from ..solvers.no_reds import chance_of_no_collision
from .comparison import BEST_RESPONSE, OPTIMAL, Score, Scores
from .guarantees import Guarantee, Guarantees
from .optimum import bounds_of
from .quantity import UPPER_BOUND, Quantity
from .simulation.estimates import win_interval
from .simulation.simulate import simulate

_MOST_EXACT = 100
"""The largest n whose chance of a collision is worked out as a fraction."""
_LONG_STREAM = 1000


def played_game(game: Game) -> Game:
    """The game itself, or a long stream in place of the endless one."""
    return ContinuousGame(_LONG_STREAM, game.reds, game.target) if game.is_endless else game


def simulated_scores(
    game: Game,
    solution: Solution | None,
    opponent: AdversaryStrategy | Solution,
    intervals: int | None,
    trials: int,
    seed: int,
    progress: Callable[[int, int], None] | None,
) -> Scores:
    """Each algorithm that has no exact figure plays `trials` streams against the opponent."""
    played = played_game(game)
    scorer = _Scorer(played, as_adversary(opponent), trials, seed, progress)
    if game.is_endless:
        scorer.notes.append(
            f"the bounds are for the endless stream, and all other figures for n = {played.n:,}"
        )
    source = opponent if isinstance(opponent, Solution) else None
    scorer.add_best_response(source if game.reds[-1] else solution or source, game.n)
    if solution is None:
        scorer.notes.append("the game is too large to solve here, so there is no optimum")
    else:
        scorer.add_optimal(solution, is_own_adversary=opponent is solution or not game.reds[-1])
    scorer.add_random_pick()
    if (scorer.slots or 0) > MOST_EXACT_SLOTS:
        scorer.notes.append(
            f"the others are simulated on at most {MOST_EXACT_SLOTS:,} slots; use --slots"
        )
    else:
        scorer.add_constructive()
        if game.target == 2:
            scorer.add_known_distribution(intervals or default_intervals(played.length))
    return Scores(scorer.scores, scorer.branches, [*scorer.notes, *scorer.guarantees.notes()])


class _Scorer:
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
        self.slots, self._ties = _grid_of(game)
        simulated = 4 if game.target == 2 else 3  # The fourth is known-distribution.
        self._progress, self._done, self._total = progress, 0, simulated * trials
        self._ceiling = Fraction(1)
        """What no algorithm can pass against this opponent."""
        self.scores: dict[str, Score] = {}
        self.branches: dict[str, Score] = {}
        self.notes: list[str] = []
        self.guarantees = Guarantees(game)

    def add_best_response(self, source: Solution | None, n: float) -> None:
        """On n elements. `source` is the solution that the opponent comes from, if there is one."""
        own = self._game.target, _grid_of(self._game)
        if (
            source is None
            or (source.game.target, _grid_of(source.game)) != own
            or source.adversary.game.n > n
        ):
            self.notes.append(
                "only a continuous solution with this target, and no longer a stream, bounds the "
                "best response to its adversary"
            )
            return
        bound = bounds_of(source, UPPER_BOUND)
        if source.algorithm.game.n not in (n, math.inf):  # Its lower bound is for another length.
            kind = UPPER_BOUND if bound.is_proved else bound.kind
            bound = replace(bound, kind=kind, low=Fraction())
        self.scores[BEST_RESPONSE] = Score(against=bound)
        if bound.is_proved and source.adversary.game.n <= self._game.n:
            self._ceiling = bound.high

    def add_optimal(self, solution: Solution, is_own_adversary: bool) -> None:
        bounds = bounds_of(solution)
        against: Quantity | None = bounds
        is_narrow = solution.loss <= 2 / math.sqrt(self._trials)  # As a 95% interval is, about.
        if not (is_own_adversary and is_narrow and bounds.is_proved):
            self._total += self._trials
            against = self._simulated(as_algorithm(solution))
        least = bounds.low if bounds.is_proved else 0
        self.scores[OPTIMAL] = Score(bounds, against and against.within(least, self._ceiling))

    def add_random_pick(self) -> None:
        """It wins the mean number of big elements, over n. That is the rank of the least big."""
        game, law = self._game, self._opponent._rank_chances()
        everyone = set(range(1, game.length + 1))
        big = (chance * sorted(everyone - set(ranks))[game.target - 1] for ranks, chance in law)
        low = high = sum(big, Fraction()) / game.length
        if self.slots is not None and self._ties == "lose":
            apart = chance_of_no_collision(game.length, self.slots, game.length <= _MOST_EXACT)
            low, high = low * apart[0], high * apart[1]
        wins = Quantity.between(low, high)
        self.scores[RandomElement.name] = self._score(self._proved(RandomElement.name, []), wins)

    def add_constructive(self) -> None:
        for algorithm in ArgueOrdinal(), TwoCheckpoints(), Dynkin():
            proved = self._proved(algorithm.name, algorithm.branches(self._game.length))
            if proved and not self._game.reds[-1]:
                self._total -= self._trials
                self.scores[algorithm.name] = self._score(proved, proved.figure)
            else:
                self.scores[algorithm.name] = self._score(proved, self._simulated(algorithm))

    def add_known_distribution(self, intervals: int) -> None:
        whole = told_about(self._opponent, self.slots, self._ties, intervals)
        try:
            branches = whole.branches(self._game.length)
        except TooLargeError as error:
            self.notes.append(str(error))
            self._total -= self._trials
            return
        if self._opponent._has_real_times and self._game.reds[-1]:
            self.notes.append(
                f"{whole.name} is told a discretized copy of the adversary, with each time "
                f"rounded up to one of {told_slots(intervals)} slots"
            )
        proved = self._proved(whole.name, branches)
        alone = [proved and self._proved(each.name, [each]) for each in branches]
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
        return _win_estimate(sum(wins), self._trials), [
            (_win_estimate(won, count), _win_estimate(won, sum(wins)))
            for won, count in zip(wins, counts, strict=True)
        ]

    def _proved(self, name: str, branches: list[Branch]) -> Guarantee | None:
        """The proofs are for real times."""
        return None if self.slots else self.guarantees.of(name, branches)

    def _score(
        self, proved: Guarantee | None, against: Quantity | None, share: Quantity | None = None
    ) -> Score:
        against = against and against.within(proved.figure.low if proved else 0, self._ceiling)
        if proved is None:
            worst = None if self._game.reds[-1] else against  # With no reds there is one input.
            return Score(worst, against, share=share)
        return Score(proved.figure, against, proved.input, share=share)

    def _simulated(self, algorithm: Algorithm) -> Quantity | None:
        return _win_estimate(self._wins(algorithm, self._trials, self._seed), self._trials)

    def _wins(self, algorithm: Algorithm, trials: int, seed: int) -> int:
        def report(done: int, total: int) -> None:
            if self._progress is not None:
                self._progress(self._done + done, self._total)

        game = self._game
        adversary = self._opponent._sampler(game.length, self.slots)
        found = simulate(
            algorithm, adversary, trials, seed, target=game.target, ties=self._ties, progress=report
        )
        self._done += trials
        return round(found.mean * trials)


def _grid_of(game: Game) -> tuple[int | None, Ties | None]:
    made_for = game._made_for()
    return made_for.slots, made_for.ties


def _win_estimate(wins: int, trials: int) -> Quantity | None:
    if not trials:
        return None
    interval = win_interval(wins, trials)
    return Quantity.estimate(Fraction(wins, trials), interval.low, interval.high)


@dataclass(frozen=True)
class _Alone(Lottery):
    """One branch as a whole algorithm."""

    branch: Branch

    def branches(self, n: int) -> list[Branch]:
        return [self.branch]
