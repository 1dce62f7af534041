"""The algorithms' scores where no table holds them: proved figures, and otherwise simulated ones.

That is in continuous time, and on a large grid with no reds. The algorithms for several items
look at values, so no table ever holds them.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..algorithms import ArgueOrdinal, Dynkin, RandomElement, TwoCheckpoints, as_algorithm
from ..algorithms.lottery import MOST_EXACT_SLOTS, Branch, Lottery
from ..algorithms.ordinal.known_adversary import told_about, told_slots
from ..algorithms.ordinal.known_distribution import default_intervals
from ..discretize import ContinuousGame, Distribution, PureInput
from ..discretize.terms import Ties
from ..game import Algorithm, TooLargeError, leave_one_out
from ..game.interfaces import AdversaryStrategy, Game, as_adversary
from ..game.samplers import Sampler
from ..solvers import Solution
from .comparison import BEST_RESPONSE, OPTIMAL, Score, Scores
from .guarantees import Guarantee, Guarantees, random_picks_against
from .many_items import SEARCH_TRIALS, ValuedInput, algorithms_for, most_ratio, worst_instance
from .optimum import bounds_of
from .quantity import UPPER_BOUND, Quantity
from .simulation.estimates import Estimate, win_interval
from .simulation.simulate import simulate

_LONG_STREAM = 1000
MOST_SEARCHED = 20_000
"""The longest stream on which the algorithms for K items are played."""
NO_OPTIMUM = "the game is too large to solve here, so there is no optimum"


class Runs(NamedTuple):
    """How each figure is estimated. `progress` is told the trials done, and their total."""

    trials: int
    seed: int
    progress: Callable[[int, int], None] | None


def played_game(game: Game) -> Game:
    """The game itself, or a long stream in place of the endless one."""
    if not game.is_endless:
        return game
    n = _LONG_STREAM if game.picks == 1 else max(_LONG_STREAM, 2 * (game.picks + game.target))
    return ContinuousGame(n, game.reds, game.target, game.picks)


def simulated_scores(
    game: Game,
    solution: Solution | None,
    opponent: AdversaryStrategy | Solution,
    intervals: int | None,
    runs: Runs,
) -> Scores:
    """Each algorithm that has no exact figure plays `trials` streams against the opponent."""
    played = played_game(game)
    scorer = _Scorer(played, as_adversary(opponent), runs)
    if game.is_endless:
        scorer.notes.append(
            f"the bounds are for the endless stream, and all other figures for n = {played.n:,}"
        )
    source = opponent if isinstance(opponent, Solution) else None
    has_one_input = not game.reds[-1] and game.picks == 1
    scorer.add_best_response(solution or source if has_one_input else source, game.n)
    if solution is None:
        scorer.notes.append(NO_OPTIMUM)
    else:
        scorer.add_optimal(solution, is_own_adversary=opponent is solution or has_one_input)
    scorer.add_random_pick()
    if game.picks > 1:
        scorer.add_many_items()
    elif scorer.can_simulate():
        scorer.add_constructive()
        if game.target == 2:
            scorer.add_known_distribution(intervals or default_intervals(played.length))
    return Scores(scorer.scores, scorer.branches, [*scorer.notes, *scorer.guarantees.notes()])


def many_item_scores(game: Game, opponent: AdversaryStrategy, runs: Runs) -> Scores:
    """Those of K random picks and of the algorithms for K items, which a grid's tables lack."""
    scorer = _Scorer(game, opponent, runs)
    scorer.add_random_pick()
    scorer.add_many_items()
    return Scores(scorer.scores, {}, scorer.notes)


class _Scorer:
    """The scores so far, against one opponent."""

    def __init__(self, game: Game, opponent: AdversaryStrategy, runs: Runs) -> None:
        self._game, self._opponent = game, opponent
        self._trials, self._seed, self._progress = runs
        self.slots, self._ties = _grid_of(game)
        simulated = 4 if game.target == 2 else 3  # The fourth is known-distribution.
        if game.picks > 1:
            simulated = len(algorithms_for(game.picks)) * (2 + SEARCH_TRIALS)
        self._done, self._total = 0, simulated * runs.trials
        self._ceiling = Fraction(game.picks)
        """What no ordinal algorithm can pass against this opponent."""
        self.scores: dict[str, Score] = {}
        self.branches: dict[str, Score] = {}
        self.notes: list[str] = []
        self.guarantees = Guarantees(game)

    def add_best_response(self, source: Solution | None, n: float) -> None:
        """On n elements. `source` is the solution that the opponent comes from, if there is one."""
        own = self._game.target, self._game.picks, _grid_of(self._game)
        if (
            source is None
            or (source.game.target, source.game.picks, _grid_of(source.game)) != own
            or source.adversary.game.n > n
        ):
            goal = "this target" + " and these picks" * (self._game.picks > 1)
            self.notes.append(
                f"only a continuous solution with {goal}, and no longer a stream, bounds the "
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
        game, name = self._game, RandomElement.name
        wins = random_picks_against(game, self._opponent)
        if game.picks == 1:
            self.scores[name] = self._score(self._proved(name, []), wins)
            return
        # It has the fewest big elements for its level, and the most greens to collide.
        worst = PureInput((), game.picks)
        self.scores[name] = Score(random_picks_against(game, Distribution({worst: 1})), wins, worst)

    def can_simulate(self) -> bool:
        """Whether the grid allows it. If not, a note says so."""
        if is_too_fine := (self.slots or 0) > MOST_EXACT_SLOTS:
            self.notes.append(
                f"the others are simulated on at most {MOST_EXACT_SLOTS:,} slots; use --slots"
            )
        return not is_too_fine

    def add_many_items(self) -> None:
        """They see the values, so nothing that is proved of the game bounds their estimates."""
        game, trials = self._game, self._trials
        if game.n > MOST_SEARCHED:
            self.notes.append(
                f"the algorithms that look at values are played up to n = {MOST_SEARCHED:,}; "
                "`byzsec attack` takes longer streams"
            )
            return
        if not self.can_simulate():
            return

        def report(share: float) -> None:
            self._report(int(share * SEARCH_TRIALS * trials))

        for name, algorithm in algorithms_for(game.picks).items():
            against = self._simulated(algorithm)
            found = worst_instance(algorithm, game, self._sampler, trials, self._seed, report)
            self._done += (1 + SEARCH_TRIALS) * trials
            self._report(0)
            best = leave_one_out(found.instance, algorithm.constraint, target=game.target)
            worst = ValuedInput(found.instance, best.lower)
            self.scores[name] = Score(_ratio_estimate(found.estimate), against, worst)
        self.notes += [
            "an estimated worst case is the worst that a search has found, so the guarantee may be "
            f"lower; it tries instances whose best {game.picks:,} elements are worth at most "
            f"{most_ratio(game, trials):,} V*",
            "optimal means among ordinal algorithms, so one that looks at values may do better",
            "uniform-matroid is our own price rule, and --printed the paper's; knapsack is the "
            "same on items of size 1",
        ]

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
        if self._game.picks > 1:
            return _ratio_estimate(self._played(algorithm, self._trials, self._seed))
        return _win_estimate(self._wins(algorithm, self._trials, self._seed), self._trials)

    def _wins(self, algorithm: Algorithm, trials: int, seed: int) -> int:
        return round(self._played(algorithm, trials, seed).mean * trials)

    def _played(self, algorithm: Algorithm, trials: int, seed: int) -> Estimate:
        found = simulate(
            algorithm,
            self._sampler,
            trials,
            seed,
            target=self._game.target,
            ties=self._ties,
            progress=lambda done, total: self._report(done),
        )
        self._done += trials
        return found

    @cached_property
    def _sampler(self) -> Sampler:
        game = self._game
        sampler = self._opponent._sampler(game.length, self.slots)
        return sampler if game.picks == 1 else sampler._aimed(game.target, game.picks)

    def _report(self, done: int) -> None:
        if self._progress is not None:
            self._progress(self._done + done, self._total)


def _ratio_estimate(found: Estimate) -> Quantity:
    return Quantity.estimate(found.mean, found.low, found.high)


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
