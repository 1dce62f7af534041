"""A user's own rule: its exact guarantee, its worst inputs, and its distance from the optimum."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ..discretize import FiniteGame, PureInput
from ..discretize.finite.distribution import as_finite_game
from ..discretize.finite.plans import rule_plan
from ..discretize.finite.tables import input_table
from ..discretize.history_rule import RuleFunction
from ..game.interfaces import AlgorithmStrategy
from ..solvers import FiniteSolution, Progress, Solution, solve
from ..solvers.finite.responses import Performance
from ..solvers.finite.routes import default_gap
from ..solvers.solve import unless_interrupted
from ..support.errors import InputError
from ..support.numerals import (
    counted,
    float_above,
    float_below,
    fraction_text,
    interval_text,
    rounded_text,
)
from ..support.report import Report, Table
from .compare_finite import PRINTED_GAP

_LISTED_INPUTS = 5


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation(Report):
    """How well a rule does.

    Attributes:
        worst_case: Its exact win probability on its worst input.
        worst_inputs: The five inputs on which it wins least, each with what it wins there.
        equally_bad: How many inputs hold it to `worst_case`.
        solution: The optimum that it is measured against.
    """

    worst_case: Fraction
    worst_inputs: tuple[tuple[PureInput, Fraction], ...]
    equally_bad: int
    solution: FiniteSolution

    @property
    def worst_input(self) -> PureInput:
        """Of the worst inputs, the first with the fewest reds."""
        return self.worst_inputs[0][0]

    @property
    def distance(self) -> tuple[float, float]:
        """Proved bounds on the game's value minus `worst_case`."""
        low, high = Fraction(self.solution.lower), Fraction(self.solution.upper)
        return max(float_below(low - self.worst_case), 0.0), float_above(high - self.worst_case)

    def to_json(self) -> dict[str, Any]:
        """What `byzsec evaluate --json` prints."""
        return {
            "worst_case": float(self.worst_case),
            "exact": fraction_text(self.worst_case),
            "worst_input": self.worst_input.to_json(),
            "worst_inputs": [{**each.to_json(), "wins": float(w)} for each, w in self.worst_inputs],
            "optimum": {"lower": self.solution.lower, "upper": self.solution.upper},
            "distance": dict(zip(("lower", "upper"), self.distance, strict=True)),
            "game": self.solution.game.to_json(),
        }

    def _tables(self) -> list[Table]:
        solution = self.solution
        facts = [
            ("Game", str(solution.game)),
            ("Guarantee", f"{rounded_text(self.worst_case, 10)}, computed exactly"),
            ("Optimum", f"in {interval_text(solution.lower, solution.upper)} (proved bounds)"),
            ("Distance", f"in {interval_text(*self.distance)} (proved bounds)"),
        ]
        rows = [(rounded_text(wins), str(each)) for each, wins in self.worst_inputs]
        note = f"The guarantee is met exactly on {counted(self.equally_bad, 'input')}."
        return [Table(facts), Table(rows, ("wins", "input"), "Its worst inputs", note)]


def evaluate(
    rule: RuleFunction | Solution,
    game: FiniteGame | Solution,
    *,
    progress: Callable[[Progress], None] | None = None,
) -> Evaluation:
    """Evaluate `rule(history, n, slots)`, which returns a bool or a probability.

    The rule is asked once at each history that it can reach, the n-th arrival included. Pass a
    solution in place of the game to save solving it again. InputError names the history at which
    the rule raised an error or returned something that is no probability.
    """
    function = rule.algorithm if isinstance(rule, Solution) else rule
    finite = as_finite_game(game, "evaluate")
    if isinstance(function, AlgorithmStrategy) and not callable(function):
        raise InputError(
            "evaluate needs a rule on slots, and this one is for continuous time or has only "
            "cutoffs; `verify` proves its guarantee, and `simulate` runs it"
        )
    if not callable(function):
        raise InputError(f"evaluate needs a function or a strategy, not a {type(rule).__name__}")
    performance = Performance.of_plan(finite, rule_plan(finite, function))
    if isinstance(game, FiniteSolution):
        solution = game
    else:
        gap = max(default_gap(finite), PRINTED_GAP)
        solution = unless_interrupted(solve(finite, gap=gap, progress=progress))
    wins = performance.numerators
    worst = tuple(
        (input_table(finite).input_at(number), Fraction(wins[number], performance.denominator))
        for number in np.argsort(wins, kind="stable")[:_LISTED_INPUTS].tolist()
    )
    return Evaluation(performance.worst_case, worst, int((wins == wins.min()).sum()), solution)
