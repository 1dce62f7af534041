"""The work on a few reds: two searches side by side, whose every result is proved at once."""

import time
import warnings
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache, partial
from importlib import import_module
from itertools import chain, compress
from typing import Any, Generic, TypeVar

import numpy as np

from ...discretize import ContinuousGame, LabelledAdversary, LabelledRule
from ...discretize.few_reds.adversary import MOST_BEST, MOST_REDS, like_greens
from ...game.certificates import Certificates
from ...game.interfaces import Game
from ...proof.few_reds.lower import lower_bounds, prove_consistency
from ...proof.few_reds.upper import prove_upper
from ...support.errors import InputWarning
from ...support.machine import available_cores
from ...support.numerals import float_above, float_below
from ...support.threads import Threads, one_blas_thread
from ..job import Job, Request
from ..solution import Solution
from ..supervisor import Control, Stopped
from .rule_stages import rule_sizes

Player = TypeVar("Player")

_FINITE_GAPS, _ENDLESS_GAPS = (0.001, 0.015, 0.045, 0.1, 0.2), (0.0005, 0.004, 0.025, 0.08, 0.18)
"""By the number of reds: about the width that half a minute buys on two cores, with target 2."""
_HEAD_START = 15.0
"""On one core, the adversary has so many seconds before a slow rule takes all the rest."""


def most_reds(target: int) -> int:
    """It is negative if the target alone is too large."""
    return min(MOST_REDS, MOST_BEST - target)


def has_few_reds(game: Game) -> bool:
    return isinstance(game, ContinuousGame) and game.reds[-1] <= most_reds(game.target)


def default_gap(game: ContinuousGame) -> float:
    return (_ENDLESS_GAPS if game.is_endless else _FINITE_GAPS)[game.reds[-1]]


def is_rule_slow(game: ContinuousGame) -> bool:
    """Whether the first rule takes minutes, as that for four reds and every length does."""
    return game.reds[-1] == 4 and rule_sizes(game.n, 4, game.target)[0].knots > 0


def slack(game: ContinuousGame) -> tuple[float, float]:
    """About how far from the value a default run leaves each side."""
    half = default_gap(game) / 2
    return 0.25 if is_rule_slow(game) else half, half


def _is_like(one: Game, other: Game) -> bool:
    return (one.reds, one.target) == (other.reds, other.target)


class _Contender(Generic[Player]):
    """One player's best strategy, and its bound. A greater `sign` times the bound is better."""

    def __init__(self, player: Player, bound: float, sign: int) -> None:
        self.best, self._sign = (player, bound), sign
        self.results: Iterator[tuple[Player, float]] = iter(())
        self.seconds = 0.0

    def advance(self) -> bool:
        """Whether the search has had another result."""
        began = time.monotonic()
        result = next(self.results, None)
        if result is not None and self._sign * (result[1] - self.best[1]) >= 0:
            self.best = result
        self.seconds += time.monotonic() - began
        return result is not None


class FewRedsJob(Job[ContinuousGame]):
    """With a `share`, its bounds are on share · consistency + (1 − share) · robustness."""

    default_seconds = 50.0

    def __init__(self, request: Request[ContinuousGame], share: float = 0.0) -> None:
        super().__init__(request)
        self._share, self._guarantees = share, dict[LabelledRule, float]()
        self.gap = default_gap(self.game) if request.gap is None else request.gap
        self.memory = 10**9 * (2 if request.gap is None else 6)
        self._rule: LabelledRule | None = None
        self._claimed = 0.0
        self._adversary: LabelledAdversary | None = None
        game, reds, target = self.game, self.game.reds[-1], self.game.target
        self._below = _Contender(_taking_nothing(reds, target), 0.0, sign=1)
        self._above = _Contender(like_greens(game.n, reds, target), 1.0, sign=-1)

    def start_from(self, earlier: Solution) -> tuple[bool, bool]:
        """A strategy for another length will do, if its bound holds here."""
        game, rule, adversary = self.game, earlier.algorithm, earlier.adversary
        if isinstance(rule, LabelledRule) and _is_like(rule.game, game):
            self._rule = rule if rule.game._lends_algorithm_to(game) else None
            self._claimed = earlier.lower
        if isinstance(adversary, LabelledAdversary) and _is_like(adversary.game, game):
            self._adversary = adversary if adversary.game._lends_adversary_to(game) else None
        return self._rule is not None, self._adversary is not None

    def import_libraries(self) -> None:
        import_module("numba")

    def work(self, stop: Control) -> None:
        def check() -> None:
            if stop.is_set() or self.is_reached(*self.bounds()):
                raise Stopped

        def take_turns(*sides: _Contender[Any]) -> None:
            """The side that has had less time goes next. An error ends the other thread too."""
            left = list(sides)
            try:
                while left:
                    if not (side := min(left, key=lambda each: each.seconds)).advance():
                        left.remove(side)
            except Stopped:
                pass
            except BaseException:
                stop.set()
                raise

        game, adversary, below, above = self.game, self._adversary, self._below, self._above
        rules = proved_rules(game, self._rule, stop.deadline, check, self._claimed, self._share)
        below.results = self._scored(rules, check)
        search = partial(proved_adversaries, game, adversary, floor=self._share)
        # As two threads, the searches would wait for the interpreter's lock, and be slower than
        # one after the other.
        has_both = all(wanted := self.request.sides)
        apart = _on_a_worker(search, check) if has_both and available_cores() > 1 else None
        with one_blas_thread():
            if apart is None:
                above.results = search(check)
                below.seconds = _HEAD_START * is_rule_slow(game)
                sides: list[_Contender[Any]] = [below, above]
                return take_turns(*compress(sides, wanted))
            above.results = apart
            Threads(2).run([partial(take_turns, below), partial(take_turns, above)])

    def _scored(
        self, rules: Iterator[tuple[LabelledRule, float]], check: Callable[[], None]
    ) -> Iterator[tuple[LabelledRule, float]]:
        """Each rule with its bound on the mixture, in place of its guarantee."""
        consistency = cache(partial(prove_consistency, check=check, to_claim=True))
        for rule, guarantee in rules:
            self._guarantees[rule] = max(guarantee, self._guarantees.get(rule, 0.0))
            wins = float(consistency(rule)) if self._share else guarantee
            yield rule, guarantee + self._share * (wins - guarantee)

    def bounds(self) -> tuple[float, float]:
        return self._below.best[1], self._above.best[1]

    def certificates(self) -> Certificates:
        rule = self._below.best[0]
        return self._certify((rule, self._guarantees.get(rule, 0.0)), self._above.best)

    def has_had_its_turn(self, earlier: Solution) -> bool:
        is_default = self.request.gap is None and not self.request.is_timed
        has_had_its_time = is_default and earlier.seconds > 0.9 * self.default_seconds
        return earlier.status == "games_solved" or has_had_its_time


def proved_rules(
    game: Game,
    start: LabelledRule | None,
    deadline: float,
    check: Callable[[], None],
    claimed: float = 0,
    share: float = 0,
) -> Iterator[tuple[LabelledRule, float]]:
    """The start, for which `claimed` is stated, and then the search's rules, with proved bounds.

    A rule comes again if its bound gets better. The search counts the win with no reds with
    `share`, and the worst case with the rest.
    """
    from .rule_search import improving_rules  # It loads the compiler.

    last = rule_sizes(game.n, game.reds[-1], game.target)[-1]
    found = improving_rules(game.n, game.reds[-1], game.target, check, start, deadline, share)
    for rule in chain([start] if start else [], found):
        is_last = rule is not start and rule.labels == last.labels and rule.ticks == last.ticks
        for bound, _ in lower_bounds(rule, check, True, claimed if rule is start else 0, is_last):
            yield rule, float_below(bound)


def proved_adversaries(
    game: Game,
    start: LabelledAdversary | None,
    check: Callable[[], None] = lambda: None,
    floor: float | Fraction = 0,
) -> Iterator[tuple[LabelledAdversary, float]]:
    """The start, and then the search's adversaries, with proved bounds.

    Each plays no reds with at least the chance `floor`, so a start that does not is left out.
    """
    from .adversary_search import improving_adversaries

    found = improving_adversaries(game.n, game.reds[-1], game.target, check, start, floor)
    for adversary in chain([start] if start and start.floor >= floor else [], found):
        yield adversary, float_above(prove_upper(adversary, check, to_claim=True))


def _on_a_worker(
    search: Callable[[], Iterator[Player]], check: Callable[[], None]
) -> Iterator[Player] | None:
    """None if no worker can start. What has been proved so far outlives the loss of one."""
    from ...support.workers import NoWorkerError, WorkerDiedError, elsewhere  # Few solves need it.

    def until_it_dies(results: Iterator[Player]) -> Iterator[Player]:
        try:
            yield from results
        except WorkerDiedError as error:
            message = f"the search for an adversary has ended: {error}"
            warnings.warn(message, InputWarning, stacklevel=1)

    try:
        return until_it_dies(elsewhere(search, check))
    except (NoWorkerError, WorkerDiedError):
        return None


def _taking_nothing(reds: int, target: int) -> LabelledRule:
    stops, means = np.zeros((2, reds + target, 1), np.int64), np.zeros((2, 0), np.int64)
    return LabelledRule(reds, target, (), stops, means, knots=(0.5, 1.0))
