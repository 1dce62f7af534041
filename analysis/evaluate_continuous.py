"""`evaluate` in continuous time: which search suits a rule, and what can be proved beside it."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from ..algorithms import OnlineStrategy, as_algorithm
from ..algorithms.given import Playable, as_rule
from ..discretize import ContinuousGame, ShiftedStrategy
from ..discretize.no_reds import AllGreen
from ..files.strategy_types import proved_anew
from ..game import Algorithm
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
from .judging.integration import Integrator
from .judging.pickers import FunctionPicker, Picker, StrategyPicker
from .judging.rounding import MOST_ROUNDED, rounded
from .optimum import optimum, quick_gap
from .search.judge import Budget, check_seconds
from .simulation.simulate import checked_seed

MOST_ELEMENTS, MOST_REDS = 1000, 6
_NOTABLE = 0.02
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
    search = Searches(algorithm, picker, game, time_limit, trials, seed, search_progress)
    finding = search.run()  # Before the solving, so that a faulty rule is refused at once.
    if solution is None:
        seconds = _SMALL_SECONDS if game.n <= SMALL else _LARGE_SECONDS
        solution = optimum(game, quick_gap(game), seconds, progress)
    finding = search.until_under(solution, finding)
    if finding.wins.low > solution.upper and solution.upper_certificate.is_checked:
        notes.append(
            "the search has failed: some input holds every algorithm to "
            f"{decimal_above(solution.upper, 4)}, and it found none; it needs more trials"
        )
    if solution.status == "time_limit":
        notes.append("the optimum met its time limit; `solve` can narrow its bounds")
    if game.n > SMALL and game.reds[-1]:
        notes.append(f"beyond n = {SMALL} the search is coarser, and likelier to miss the worst")
    proof = _proof(rule, game, solution, None if picker is None else finding)
    wins = finding.wins.within(0 if proof.knots else proof.lower or 0)
    return Evaluation(
        game,
        ((finding.reds.as_input(), wins),),
        solution,
        proof.lower,
        bool(proof.knots),
        proof.solution,
        (*finding.notes, *notes, *proof.notes),
        seed,
        _basis=_basis(game, finding, seed, proof.knots),
        _finding=finding,
    )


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
    text = (
        "The worst found is the rule's own win probability on the worst of "
        f"{counted(finding.inputs, 'input')} tried,\nfrom fresh samples (seed {seed})."
    )
    if game.reds[-1]:
        text += " A worse input may exist."
    if knots:
        text += (
            "\nThe rounded rule is another algorithm: it moves each time to one of "
            f"{counted(knots, 'knot')}, and takes the last\nelement if it has none. The proof is "
            "about that algorithm alone."
        )
    return text
