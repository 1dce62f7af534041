"""`evaluate` in continuous time: which search suits a rule, and what can be proved beside it."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..algorithms import OnlineStrategy, as_algorithm
from ..algorithms.given import Playable, as_rule
from ..discretize import ContinuousGame, ShiftedStrategy
from ..discretize.no_reds import AllGreen
from ..files.strategy_types import proved_anew
from ..game import Algorithm, Instance
from ..game.certificates import Certificate, LowerCertificate, keep_better
from ..game.constraints import check_count
from ..game.interfaces import AlgorithmStrategy, part_of
from ..game.matroids import SINGLE_ITEM
from ..solvers import Progress, Solution
from ..solvers.solution import finished
from ..support.errors import InputError, TooLargeError
from ..support.numerals import counted, decimal_above
from .evaluation import Evaluation
from .judging.finding import MOST_STREAMS, SMALL, Finding, Reporter, Searches
from .judging.integration import Integrator, TimedReds
from .judging.leaks import SHARE, estimated_anew, leaks_in_time
from .judging.pickers import FunctionPicker, Picker, StrategyPicker
from .judging.rounding import MOST_ROUNDED, rounded
from .optimum import optimum, quick_gap
from .search.judge import Budget, check_seconds
from .simulation.simulate import checked_seed

MOST_ELEMENTS, MOST_REDS = 1000, 6
_NOTABLE, _MET = 0.02, 0.002
_SMALL_SECONDS, _LARGE_SECONDS = 10.0, 18.0
"""The time limit of the optimum, up to n = `SMALL` and beyond it."""


class _Proof(NamedTuple):
    """A guarantee, a solution of the game that holds it, and what to say of it."""

    lower: float | None = None
    solution: Solution | None = None
    knots: int = 0
    """If it is about the rounded rule, how many that has."""
    notes: tuple[str, ...] = ()


def evaluate_continuous(
    rule: Playable,
    game: ContinuousGame,
    solution: Solution | None,
    time_limit: float | None,
    trials: int | None,
    seed: int,
    progress: Callable[[Progress], None] | None,
    search_progress: Reporter,
) -> Evaluation:
    """As `evaluate` documents it. `solution` is the game's, if the caller has one."""
    check_one_pick(game)
    algorithm, seed = as_algorithm(rule), checked_seed(seed)
    _check(algorithm, game, time_limit, trials)
    picker, notes = picker_of(rule), []
    for_worst = time_limit and time_limit / (1 + SHARE)
    search = Searches(algorithm, picker, game, for_worst, trials, seed, search_progress)
    finding = search.run()  # Before the solving, so that a faulty rule is refused at once.
    if solution is None:
        seconds = _SMALL_SECONDS if game.n <= SMALL else _LARGE_SECONDS
        solution = optimum(game, quick_gap(game), seconds, progress)
        if solution.status == "time_limit" and solution.loss > _NOTABLE:
            notes.append("the optimum met its time limit; give a file from a longer `solve`")
    finding = search.until_under(solution, finding)
    is_counted = time_limit is None and trials is not None  # Then no clock may sway the result.
    leaks = leaks_in_time(finding, game, math.inf if is_counted else SHARE * search.spent, seed)
    if leaks and leaks[0][1].high < finding.wins.low:  # The search may have missed this one.
        reds = leaks[0][0]
        leaks[0] = reds, (wins := estimated_anew(finding, reds, game, seed))
        if wins.value < finding.wins.value:
            leaks[0] = finding.reds, finding.wins
            finding = replace(finding, reds=reds, wins=wins, instance=_moved(finding, reds, game))
        leaks.sort(key=lambda each: each[1].value)
    if finding.wins.low > solution.upper and solution.upper_certificate.is_checked:
        notes.append(
            "the search has failed: some input holds every algorithm to "
            f"{decimal_above(solution.upper, 4)}, and it found none; it needs more trials"
        )
    proof = _proof(rule, game, solution, None if picker is None else finding)
    least = 0 if proof.knots else proof.lower or 0
    leaks.insert(0, (finding.reds, finding.wins))
    # Where a proof meets the worst found, a longer search has little to find.
    may_have_missed = game.reds[-1] > 0 and finding.wins.low > (proof.lower or 0) + _MET
    if may_have_missed and finding.shortfalls:
        how = " and ".join(finding.shortfalls)
        notes.append(f"the search was rough: it {how}; --time-limit or --trials gives it more")
    return Evaluation(
        game,
        tuple((reds.as_input(), wins.within(least)) for reds, wins in leaks),
        solution,
        proof.lower,
        bool(proof.knots),
        proof.solution,
        (*finding.notes, *notes, *proof.notes),
        seed,
        _basis=_basis(game, finding, seed, proof.knots),
        _words=tuple(reds.text(finding.sides) for reds, _ in leaks),
        _finding=finding,
    )


def _moved(finding: Finding, reds: TimedReds, game: ContinuousGame) -> Instance:
    """An instance with these reds, and the values of the finding's."""
    by_rank = reds.as_input().instance(game.length)
    values = np.sort(finding.instance.values)[by_rank.values.astype(np.int64) - 1]
    return Instance(values, by_rank.times)


def check_one_pick(game: ContinuousGame) -> None:
    """Refuse several picks, whose levels the search does not know."""
    if game.picks > 1:
        raise InputError(
            f"in continuous time evaluate is only for one pick, and this game has {game.picks:,}; "
            "judge a rule on a grid, or give a saved solution to `verify` or `attack`"
        )


def check_provable(rule: Playable, game: ContinuousGame) -> None:
    """Refuse, before the work starts, to save a proof that there will not be."""
    if _lent_strategy(rule, game) is not None:
        return
    if game.n > MOST_ROUNDED:
        raise TooLargeError(f"-o saves the rounded rule, which needs n of at most {MOST_ROUNDED}")
    if picker_of(rule) is None:
        raise InputError(
            "-o saves the rounded rule, and only a function of the history can be rounded; "
            "`attack --measure wins -o FILE` saves an algorithm's worst instance"
        )


def _check(
    algorithm: Algorithm, game: ContinuousGame, time_limit: float | None, trials: int | None
) -> None:
    if game.n > MOST_ELEMENTS or game.reds[-1] > MOST_REDS:
        raise TooLargeError(
            f"the game ({game}) is too large: evaluate takes n up to {MOST_ELEMENTS:,} and up to "
            f"{MOST_REDS} reds, as in --reds 1; `attack` searches larger games"
        )
    algorithm.check(game.length)
    if algorithm.constraint != SINGLE_ITEM:
        raise InputError("evaluate goes by wins, and this algorithm takes many items; see `attack`")
    check_seconds(time_limit)
    if trials is not None:
        check_count(trials, "the number of trials", most=MOST_STREAMS)


def picker_of(rule: Playable) -> Picker | None:
    """The algorithm's probabilities, if it has any to show."""
    if isinstance(algorithm := as_algorithm(rule), OnlineStrategy):
        return StrategyPicker(algorithm.strategy)
    function = as_rule(rule)
    return None if function is None else FunctionPicker(function)


def _proof(
    rule: Playable, game: ContinuousGame, optimum: Solution | None, finding: Finding | None
) -> _Proof:
    """The best that can be proved. There is a `finding` if the rule shows its probabilities.

    A saved bound is never taken on trust.
    """
    try:
        if (strategy := _lent_strategy(rule, game)) is not None:
            proved = _as_solution(strategy, game, rule, optimum)
            return _Proof(proved.lower, proved)
        if finding and game.n <= MOST_ROUNDED:
            return _rounded(finding, game, optimum)
        if proof := _saved_proof(rule, game):
            return proof
        reason = f"rounding to knots needs n of at most {MOST_ROUNDED}"
        if finding is None:
            reason = "only a function or a table can be rounded to knots"
    except TooLargeError:
        reason = "its table is too large to verify"
    return _Proof(notes=(f"nothing is proved, as {reason}",))


def _lent_strategy(rule: Playable, game: ContinuousGame) -> AlgorithmStrategy | None:
    """The rule's strategy, if it can stand as it is in a solution of this game."""
    strategy = part_of(rule, "algorithm")
    if isinstance(strategy, AlgorithmStrategy) and strategy.game._lends_algorithm_to(game):
        return strategy
    if isinstance(strategy, ShiftedStrategy) and strategy.game.n == game.n:
        return ShiftedStrategy(game, strategy.knots, strategy.stops)  # It needs a new proof.
    return None


def _saved_proof(rule: Playable, game: ContinuousGame) -> _Proof | None:
    """A saved rule's own proof, if it has one. It holds for fewer reds and a larger target too."""
    algorithm, strategy = as_algorithm(rule), part_of(rule, "algorithm")
    made_for = algorithm._made_for()
    reds, target = made_for.most_reds, made_for.target
    if reds is None or target is None:
        return None
    if reds < game.reds[-1] or target > game.target:
        covered = f"at most {counted(reds, 'red')} and a target of at least {target}"
        return _Proof(notes=(f"the rule's proof covers only {covered}",))
    if not isinstance(strategy, AlgorithmStrategy):
        return None
    if algorithm.reads_clock and made_for.ties == "random":
        return _Proof(notes=("the rule's proof is for random ties, and fails on real times",))
    return _Proof(float(proved_anew(_stated(strategy, rule)).bound))


def _stated(strategy: AlgorithmStrategy, source: object) -> LowerCertificate:
    """The strategy with what its solution, if it has one, says of it."""
    if isinstance(source, Solution) and source.algorithm is strategy:
        return source.lower_certificate
    return Certificate(strategy, Fraction(0), "evaluate")


def _as_solution(
    strategy: AlgorithmStrategy,
    game: ContinuousGame,
    own: object,
    optimum: Solution | None,
) -> Solution:
    """The strategy with the bound that the verifier proves, beside the best checked adversary."""
    lower = proved_anew(_stated(strategy, own))
    none = Certificate(AllGreen(game.n, game.target), Fraction(1), "evaluate")
    uppers = [each.upper_certificate for each in (optimum, own) if isinstance(each, Solution)]
    best = keep_better(game, *((lower, each) for each in [*uppers, none] if each.is_checked))
    return Solution(game, *best, finished(best), 0.0)


def _rounded(finding: Finding, game: ContinuousGame, optimum: Solution | None) -> _Proof:
    integrator = Integrator(finding.picker, game, Budget(math.inf, math.inf, None))
    strategy = rounded(integrator, game, finding.jumps, finding.streams // 8)
    proved = _as_solution(strategy, game, None, optimum)
    notes = []
    if proved.lower > finding.wins.high:
        notes.append("rounding has changed the rule, and mended some of its leak")
    elif proved.lower < finding.wins.low - _NOTABLE:
        notes.append(
            "the proved figure is well below the worst found: either rounding costs that much, "
            "or the search has missed a worse input"
        )
    return _Proof(proved.lower, proved, strategy.knots.cells + 1, tuple(notes))


def _basis(game: ContinuousGame, finding: Finding, seed: int, knots: int) -> str:
    lines = [f"The estimates are from fresh samples (seed {seed})."]
    if game.reds[-1] and finding.wins.value:
        tried = counted(finding.inputs, "input")
        lines[0] += f" The search tried {tried}; a worse one may exist."
    if knots:
        lines.append(
            f"The rounded rule is another algorithm: it sees only {counted(knots, 'time')}, and "
            "never passes the last element."
        )
    return "\n".join(lines)
