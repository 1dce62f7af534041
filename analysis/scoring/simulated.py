"""The algorithms' scores where no table holds them: proved figures, and otherwise simulated ones.

That is in continuous time, and on a large grid with no reds. The algorithms for several items
look at values, so no table ever holds them.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ...algorithms import ArgueOrdinal, Dynkin, RandomElement, TwoCheckpoints, as_algorithm
from ...algorithms.lottery import MOST_EXACT_SLOTS, Branch, Lottery
from ...algorithms.ordinal.known_adversary import told_about, told_slots
from ...algorithms.ordinal.known_distribution import default_intervals
from ...discretize import Distribution, PureInput
from ...discretize.terms import Ties
from ...game import TooLargeError
from ...game.interfaces import AdversaryStrategy, Game
from ...solvers import Solution
from ..comparison import BEST_RESPONSE, KNOWN, NO_OPTIMUM, OPTIMAL, Score, Scores
from ..guarantees import Guarantee, Guarantees, is_given_away, random_picks_against
from ..many_items import MOST_SEARCHED, SEARCH_TRIALS, algorithms_for, most_ratio
from ..optimum import bounds_of
from ..quantity import UPPER_BOUND, Quantity
from .referee import Referee, win_estimate
from .tuning import add_tuning

_MOST_SHARING = 5
"""In the choice of L each number gets its share of the trials, or at least one over this."""


def simulated_scores(
    game: Game,
    solution: Solution | None,
    opponent: AdversaryStrategy | Solution,
    intervals: int | None,
    referee: Referee,
) -> Scores:
    """Each algorithm that has no exact figure plays the referee's trials against the opponent."""
    played, scorer = referee.game, _Scorer(referee)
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
    scorer.notes += scorer.guarantees.notes()
    return scorer.found


def many_item_scores(referee: Referee) -> Scores:
    """Those of K random picks and of the algorithms for K items, which a grid's tables lack."""
    scorer = _Scorer(referee)
    scorer.add_random_pick()
    scorer.add_many_items()
    return scorer.found


class _Scorer:
    """The scores so far, against one opponent."""

    is_exact = False

    def __init__(self, referee: Referee) -> None:
        self._referee, self._trials = referee, referee.trials
        self._game, self._opponent = referee.game, referee.opponent
        self.slots, self._ties = _grid_of(game := referee.game)
        simulated = 4 if game.target == 2 else 3  # The fourth is known-distribution.
        if game.picks > 1:
            simulated = len(algorithms_for(game.picks)) * (2 + SEARCH_TRIALS)
        referee.expected += simulated * referee.trials
        self._ceiling = Fraction(game.picks)
        """What no ordinal algorithm can pass against this opponent."""
        self.found = Scores()
        self.scores, self.notes = self.found.algorithms, self.found.notes
        self.guarantees = Guarantees(game)

    def add_best_response(self, source: Solution | None, n: float) -> None:
        """On n elements. `source` is the solution that the opponent comes from, if there is one."""
        if self.slots is None and is_given_away(self._game, self._opponent):
            self.scores[BEST_RESPONSE] = Score(against=Quantity.exact(Fraction(1)))
            return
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
            self._referee.expected += self._trials
            against = self._referee.estimate(as_algorithm(solution))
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

        for name, algorithm in algorithms_for(game.picks).items():
            against = self._referee.estimate(algorithm)
            worst, instance = self._referee.worst_of_picks(algorithm)
            self.scores[name] = Score(worst, against, instance)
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
            self._referee.expected -= self._trials
            self.scores[algorithm.name] = self.score(algorithm.name, algorithm)

    def add_known_distribution(self, intervals: int) -> None:
        whole = told_about(self._opponent, self.slots, self._ties, intervals)
        try:
            branches = whole.branches(self._game.length)
        except TooLargeError as error:
            self.notes.append(str(error))
            self._referee.expected -= self._trials
            return
        proved = self._proved(whole.name, branches)
        alone = [proved and self._proved(each.name, [each]) for each in branches]
        if proved and not self._game.reds[-1]:
            self._referee.expected -= self._trials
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
            self.found.branches[branch.name] = self._score(own, wins, share)
        add_tuning(self.found, self, self._game, self._opponent, intervals)
        learning = sorted(
            {each.intervals for each in self.found.lessons.values() if each.can_learn}
        )
        if self._opponent._has_real_times and learning:
            slots = " or ".join(dict.fromkeys(str(told_slots(each)) for each in learning))
            self.notes.append(
                f"{KNOWN} is told a discretized copy of the adversary, with each time rounded up "
                f"to one of {slots} slots"
            )

    def audition(self, algorithm: Lottery, rivals: int) -> Fraction:
        """On streams of its own, so that the figure of the one chosen does not flatter."""
        algorithm.branches(self._game.length)  # It may be too large to tell.
        trials = -(-self._trials // min(rivals, _MOST_SHARING))
        self._referee.expected += trials
        return Fraction(self._referee.wins(algorithm, trials, self._referee.seed + 1), trials)

    def against(self, algorithm: Lottery) -> Quantity:
        self._referee.expected += self._trials
        return self._referee.estimate(algorithm).within(0, self._ceiling)

    def score(self, name: str, algorithm: Lottery) -> Score:
        proved = self._proved(name, algorithm.branches(self._game.length))
        is_settled = proved and not self._game.reds[-1]
        return self._score(
            proved, proved.figure if proved and is_settled else self.against(algorithm)
        )

    def _dealt(
        self, branches: list[Branch]
    ) -> tuple[Quantity | None, list[tuple[Quantity | None, Quantity | None]]]:
        """The wins of the whole, and each branch's wins and share.

        The trials are dealt to the branches as the algorithm deals them, so all is binomial.
        """
        nature = np.random.default_rng([self._referee.seed, 1])
        counts = nature.multinomial(self._trials, [1 / len(branches)] * len(branches)).tolist()
        seeds = nature.integers(2**62, size=len(branches)).tolist()
        wins = [
            count and self._referee.wins(_Alone(branch), count, seed)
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


def _grid_of(game: Game) -> tuple[int | None, Ties | None]:
    made_for = game._made_for()
    return made_for.slots, made_for.ties


def _win_estimate(wins: int, trials: int) -> Quantity | None:
    return win_estimate(wins, trials) if trials else None


@dataclass(frozen=True)
class _Alone(Lottery):
    """One branch as a whole algorithm."""

    branch: Branch

    def branches(self, n: int) -> list[Branch]:
        return [self.branch]
