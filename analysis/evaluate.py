"""A user's own rule: its guarantee, its worst inputs, and its distance from the optimum."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypedDict, Unpack, overload

import numpy as np

from ..algorithms.given import Playable
from ..discretize import ContinuousGame, FiniteGame, PureInput
from ..discretize.finite.distribution import as_finite_game
from ..discretize.finite.plans import rule_plan
from ..discretize.finite.tables import input_table
from ..discretize.history_rule import RuleFunction, TimedRuleFunction, takes_real_times
from ..game import Algorithm
from ..game.interfaces import AlgorithmStrategy, Game, part_of
from ..solvers import ContinuousSolution, FiniteSolution, Progress, Solution, solve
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
from .evaluate_continuous import evaluate_continuous
from .judging.result import ContinuousEvaluation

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


class _SearchOptions(TypedDict, total=False):
    progress: Callable[[Progress], None] | None
    slots: int | None
    time_limit: float | None
    trials: int | None
    seed: int
    search_progress: Callable[[float], None] | None


@overload
def evaluate(
    rule: Playable, game: ContinuousGame, **options: Unpack[_SearchOptions]
) -> ContinuousEvaluation: ...
@overload
def evaluate(  # type: ignore[overload-overlap]
    rule: Playable, game: ContinuousSolution, **options: Unpack[_SearchOptions]
) -> ContinuousEvaluation: ...
@overload
def evaluate(
    rule: RuleFunction | TimedRuleFunction | Solution,
    game: FiniteGame | Solution,
    *,
    progress: Callable[[Progress], None] | None = None,
) -> Evaluation: ...
def evaluate(
    rule: Playable,
    game: Game | Solution,
    *,
    progress: Callable[[Progress], None] | None = None,
    slots: int | None = None,
    time_limit: float | None = None,
    trials: int | None = None,
    seed: int = 0,
    search_progress: Callable[[float], None] | None = None,
) -> Evaluation | ContinuousEvaluation:
    """Find a rule's worst case: exactly on a grid, and by a search in continuous time.

    A rule is a function that returns a bool, or the probability of taking the history's last
    element. It is asked about the n-th arrival too. `rule(history, n)` sees (time, rank so far)
    pairs, and on a grid the time of slot s is s/N. `rule(history, n, slots)` sees whole slots.

    Args:
        rule: Such a function, or a solution. In continuous time also an `Algorithm` or its class.
        game: The game, or a solution of it, which saves solving it again.
        progress: Called with the bounds so far while the game is solved.
        slots: In continuous time, as are all below: the grid of a function on slots; n³ by default.
        time_limit: Seconds for the search and its estimate: by default 14 up to n = 4, and else 28.
        trials: The streams to play in all. With these alone, a seed gives one result anywhere.
        seed: The seed of the search and of the estimate.
        search_progress: Called with the share of the search that is done.

    Raises:
        InputError: It names the history at which the rule raised an error or returned something
            that is no probability. TooLargeError if the game is past a limit.
    """
    if isinstance(own := part_of(game, "game"), ContinuousGame):
        solution = game if isinstance(game, Solution) else None
        limits = slots, time_limit, trials, seed
        return evaluate_continuous(rule, own, solution, *limits, progress, search_progress)
    if (slots, time_limit, trials) != (None, None, None):
        raise InputError("slots, time_limit and trials are for the search in continuous time")
    return _on_grid(rule, game, progress)


def needs_real_times(rule: object) -> bool:
    """Whether this is an algorithm that has no table on slots, and is no function to make one."""
    found = part_of(rule, "algorithm")
    if isinstance(found, type):
        return issubclass(found, Algorithm)
    return isinstance(found, Algorithm | AlgorithmStrategy) and not callable(found)


def _on_slots(rule: TimedRuleFunction) -> RuleFunction:
    """Slot s is shown as the time s/N, as `simulate` shows it in the finite game."""
    return lambda history, n, slots: rule(tuple((s / slots, rank) for s, rank in history), n)


def _on_grid(
    rule: Playable, game: Game | Solution, progress: Callable[[Progress], None] | None
) -> Evaluation:
    function: Any = rule.algorithm if isinstance(rule, Solution) else rule
    finite = as_finite_game(game, "evaluate")
    if needs_real_times(function):
        raise InputError(
            "on a grid, evaluate needs a function or a rule on slots, and this one is for "
            "continuous time; use --continuous, or a ContinuousGame"
        )
    if not callable(function):
        raise InputError(f"evaluate needs a function or a strategy, not a {type(rule).__name__}")
    if takes_real_times(function):
        function = _on_slots(function)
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
