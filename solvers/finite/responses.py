"""Best responses: an algorithm's worst input, and the best algorithm against a distribution."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ...discretize import ContinuousGame, Distribution, FiniteGame, PureInput, Strategy
from ...discretize.arrays import Numbers, common_denominator
from ...discretize.finite.distribution import as_distribution, as_finite_game
from ...discretize.finite.plans import strategy_plan
from ...discretize.finite.size import check_evaluable, check_tabulable
from ...discretize.finite.strategy import completed_strategy
from ...discretize.finite.tables import input_table
from ...discretize.finite.ties import game_payoff
from ...discretize.payoff import PlanPiece
from ...discretize.stops import merged_stops
from ...game.interfaces import AdversaryStrategy, AlgorithmStrategy, part_of
from ...support.errors import InputError
from ...support.numerals import fields_repr
from ..best_responses import backward_induction
from ..solution import Solution


@dataclass(frozen=True, eq=False)
class Performance:
    """An algorithm's exact win probability on each pure input, or with several picks its ratio."""

    game: FiniteGame
    numerators: Numbers
    denominator: int

    @classmethod
    def of_plan(cls, game: FiniteGame, plan: Iterable[PlanPiece]) -> "Performance":
        check_evaluable(game)
        return cls(game, *game_payoff(game).exact_wins(plan))

    @classmethod
    def of_strategy(cls, strategy: Strategy) -> "Performance":
        return cls.of_plan(strategy.game, strategy_plan(strategy))

    @property
    def worst_case(self) -> Fraction:
        return Fraction(self.numerators.min(), self.denominator)

    @property
    def worst_input(self) -> PureInput:
        """Of the worst inputs, the first with the fewest reds."""
        return input_table(self.game).input_at(int(self.numerators.argmin()))

    def against(self, distribution: Distribution) -> Fraction:
        weights, total = weight_vector(self.game, distribution)
        return Fraction(self.numerators @ weights.astype(object), self.denominator * total)


@dataclass(frozen=True)
class BestResponse:
    """A deterministic algorithm that wins the most against a distribution, and what it wins."""

    value: Fraction
    algorithm: Strategy

    __repr__ = fields_repr


def worst_case(strategy: AlgorithmStrategy | Solution) -> Fraction:
    """The exact win probability of a strategy, or a solution's, on its worst pure input.

    With several picks it is the ratio to V*, at the worst level.
    """
    return Performance.of_strategy(finite_strategy(strategy)).worst_case


def win_probability(
    strategy: AlgorithmStrategy | Solution, distribution: AdversaryStrategy | Solution
) -> Fraction:
    """The exact win probability against a distribution. A solution stands for either strategy.

    With several picks it is the mean ratio to V*, at each input's own level.
    """
    return Performance.of_strategy(finite_strategy(strategy)).against(as_distribution(distribution))


def finite_strategy(source: AlgorithmStrategy | Solution) -> Strategy:
    """The strategy itself, or a solution's; InputError unless it plays a finite game."""
    strategy = part_of(source, "algorithm")
    if isinstance(strategy, AlgorithmStrategy) and isinstance(strategy.game, FiniteGame):
        check_tabulable(strategy.game)
        strategy = strategy._tabulated()
    if not isinstance(strategy, Strategy):
        raise InputError(f"this needs a strategy of a finite game, not {_named(strategy)}")
    return strategy


def _named(thing: object) -> str:
    is_continuous = isinstance(part_of(thing, "game"), ContinuousGame)
    return "one in continuous time" if is_continuous else f"a {type(thing).__name__}"


def best_response(
    game: FiniteGame | Solution, distribution: AdversaryStrategy | Solution
) -> BestResponse:
    """The best algorithm against a distribution, by backward induction in exact arithmetic."""
    game, distribution = as_finite_game(game, "a best response"), as_distribution(distribution)
    check_evaluable(game)
    payoff = game_payoff(game)
    weights, total = weight_vector(game, distribution)
    value, takes = backward_induction(payoff, weights, np.greater)
    answers = np.array([Fraction(0), Fraction(1)])
    stops = merged_stops(payoff.tree, [answers[table.astype(int)] for table in takes])
    return BestResponse(
        Fraction(int(value), total * payoff.denominator), completed_strategy(game, stops)
    )


def exact_most_against(game: FiniteGame, distribution: Distribution) -> Fraction:
    """The value of `best_response` alone. With several picks, its table takes far longer."""
    check_evaluable(game)
    payoff = game_payoff(game)
    weights, total = weight_vector(game, distribution)
    return Fraction(int(backward_induction(payoff, weights)[0]), total * payoff.denominator)


def weight_vector(game: FiniteGame, distribution: Distribution) -> tuple[Numbers, int]:
    """A distribution as an integer for each input of the game, and their sum."""
    distribution.check(game)
    inputs = input_table(game)
    numerators, total = common_denominator(np.array(distribution.weights))
    weights = np.zeros(inputs.size, numerators.dtype)
    weights[inputs.numbers_of(distribution.inputs)] = numerators
    return weights, total
