"""`evaluate` in continuous time: which search suits a rule, and what can be proved beside it."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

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
from .judging.finding import Finding, Reporter, affordable, attacked, rehearse, searched
from .judging.integration import Integrator, TimedReds
from .judging.pickers import FunctionPicker, Picker, StrategyPicker
from .judging.rounding import MOST_ROUNDED, rounded
from .optimum import optimum, quick_gap
from .search.judge import Budget
from .simulation.simulate import checked_seed

MOST_ELEMENTS, MOST_REDS = 1000, 6
_NOTABLE = 0.02
_SMALL = 4
_SMALL_SECONDS, _LARGE_SECONDS = (14.0, 10.0), (28.0, 18.0)
"""The time limits of the search and of the optimum, up to that n and beyond it."""
_STREAMS = {1: 10**5, 2: 10**6, 3: 1_500_000, 4: 3_000_000}
_MOST_STREAMS = 2 * 10**7
"""By n, the streams that settle a quick rule's worst case; for a larger n, the time runs out."""
_MOST_TRIALS = 50 * _MOST_STREAMS
_LEAST_STREAMS, _LEAST_ARRIVALS = 5000, 50_000
"""With fewer than the smaller of these, a search cannot even try each rank at each end of time."""
_SEARCHES, _GROWTH, _SUSPECTS = 3, 4, 48
"""The most searches, by what factor each outgrows the last, and its inputs from the adversary."""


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
    algorithm, seed = as_algorithm(rule), checked_seed(seed)
    _check(algorithm, game, time_limit, trials)
    picker, notes = _picker(rule), []
    search = _Search(algorithm, picker, game, time_limit, trials, seed, search_progress)
    finding = search.first()  # Before the solving, so that a faulty rule is refused at once.
    if solution is None:
        seconds = (_SMALL_SECONDS if game.n <= _SMALL else _LARGE_SECONDS)[1]
        with suppress(TooLargeError):
            solution = optimum(game, quick_gap(game), seconds, progress)
    if solution is None:
        notes.append("the game is too large to solve, so there is no optimum")
    else:
        finding = search.until_under(solution, finding)
        if finding.wins.low > solution.upper:
            notes.append(
                "the search has failed: some input holds every algorithm to "
                f"{decimal_above(solution.upper, 4)}, and it found none; it needs more trials"
            )
        if solution.status == "time_limit":
            notes.append("the optimum met its time limit; `solve` can narrow its bounds")
    if game.n > _SMALL and game.reds[-1]:
        notes.append(f"beyond n = {_SMALL} the search is coarser, and likelier to miss the worst")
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


class _Search:
    """The searches for one rule's worst input, and what they may spend."""

    def __init__(
        self,
        algorithm: Algorithm,
        picker: Picker | None,
        game: ContinuousGame,
        time_limit: float | None,
        trials: int | None,
        seed: int,
        progress: Reporter,
    ) -> None:
        self._algorithm, self._picker, self._game = algorithm, picker, game
        self._seed, self._progress = seed, progress
        self._trials = trials and max(trials, min(_LEAST_STREAMS, _LEAST_ARRIVALS // game.length))
        self._most = _STREAMS.get(game.length, _MOST_STREAMS) if time_limit is None else math.inf
        self._seconds_left = self._seconds = time_limit or math.inf
        if time_limit is None and trials is None:
            self._seconds = (_SMALL_SECONDS if game.n <= _SMALL else _LARGE_SECONDS)[0]

    def first(self) -> Finding:
        return self._run(0, [])

    def until_under(self, optimum: Solution, finding: Finding) -> Finding:
        """A search that ends above the optimum has failed, so larger ones follow.

        Against the optimum's adversary no rule wins more than the optimum on average. So they also
        try inputs that it draws.
        """
        for number in range(1, _SEARCHES):
            if finding.wins.low <= optimum.upper or self._seconds_left <= 0:
                break
            sampler = optimum.adversary._sampler(self._game.length)
            random = np.random.default_rng([self._seed, number])
            drawn = (TimedReds.of(sampler._reds(random)) for _ in range(_SUSPECTS))
            suspects = [each for each in drawn if len(each.times) == self._game.reds[-1]]
            found = self._run(number, suspects)
            worse = min(finding, found, key=lambda each: each.wins.value)
            finding = replace(worse, inputs=finding.inputs + found.inputs)
        return finding

    def _run(self, number: int, suspects: list[TimedReds]) -> Finding:
        game, picker, seed, began = self._game, self._picker, self._seed + number, time.monotonic()
        trials = self._trials and self._trials * _GROWTH**number
        seconds = min(self._seconds, self._seconds_left)
        if picker is None:
            limit = None if seconds == math.inf else seconds
            found = attacked(self._algorithm, game, trials, limit, seed, self._progress)
        else:
            most = trials or min(self._most * _GROWTH**number, _MOST_TRIALS)
            streams = affordable(seconds, rehearse(picker, game), int(most))
            found = searched(picker, game, streams, seconds, seed, self._progress, suspects)
        self._seconds_left -= time.monotonic() - began
        return found


def check_provable(rule: Playable, game: ContinuousGame) -> None:
    """Refuse, before the work starts, to save a proof that there will not be."""
    if isinstance(rule, Solution) and rule.game == game:
        return
    if game.n > MOST_ROUNDED:
        raise TooLargeError(f"-o saves the rounded rule, which needs n of at most {MOST_ROUNDED}")
    if _picker(rule) is None:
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
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise InputError(f"the time limit must be a positive number of seconds, not {time_limit}")
    if trials is not None:
        check_count(trials, "the number of trials", most=_MOST_TRIALS)


def _picker(rule: Playable) -> Picker | None:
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
    strategy = part_of(rule, "algorithm")
    if isinstance(strategy, AlgorithmStrategy) and strategy.game._lends_algorithm_to(game):
        own = rule if isinstance(rule, Solution) else None
        with suppress(TooLargeError):
            proved = _as_solution(strategy, game, own, optimum)
            return _Proof(proved.lower, proved)
    if isinstance(strategy, ShiftedStrategy):
        with suppress(TooLargeError):
            here = ShiftedStrategy(game, strategy.knots, strategy.stops)
            proved = _as_solution(here, game, None, optimum)
            return _Proof(proved.lower, proved)
    elif finding and game.n <= MOST_ROUNDED:
        return _rounded(finding, game, optimum)
    if proof := _saved_proof(rule, game):
        return proof
    reason = "its table is too large to verify"
    if finding is None:
        reason = "only a function or a table can be rounded to knots"
    elif game.n > MOST_ROUNDED:
        reason = f"rounding to knots needs n of at most {MOST_ROUNDED}"
    return _Proof(notes=(f"nothing is proved, as {reason}",))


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
    if isinstance(source, Solution):
        return source.lower_certificate
    return Certificate(strategy, Fraction(0), "evaluate")


def _as_solution(
    strategy: AlgorithmStrategy,
    game: ContinuousGame,
    own: Solution | None,
    optimum: Solution | None,
) -> Solution:
    """The strategy with the bound that the verifier proves, beside the best adversary in hand."""
    lower = proved_anew(_stated(strategy, own))
    none = Certificate(AllGreen(game.n, game.target), Fraction(1), "evaluate")
    uppers = [each.upper_certificate for each in (optimum, own) if each is not None]
    checked = [each if each.is_checked else proved_anew(each) for each in uppers]
    best = keep_better(game, *((lower, upper) for upper in [*checked, none]))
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
