"""The trials of a comparison: whom an algorithm meets, how often, and how far all have got."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from ...discretize import ContinuousGame
from ...discretize.finite.definition import MOST_ELEMENTS
from ...game import Algorithm, leave_one_out
from ...game.interfaces import AdversaryStrategy, Game
from ...game.samplers import Sampler
from ..many_items import SEARCH_TRIALS, ValuedInput, worst_instance
from ..quantity import Quantity
from ..simulation.estimates import Estimate, win_interval
from ..simulation.simulate import simulate

_LONG_STREAM = 1000


def played_game(game: Game) -> Game:
    """The game itself, or a long stream in place of the endless one."""
    if not game.is_endless:
        return game
    n = min(max(_LONG_STREAM, 2 * (game.reds[-1] + game.picks + game.target)), MOST_ELEMENTS)
    return ContinuousGame(n, game.reds, game.target, game.picks)


@dataclass
class Referee:
    """Plays algorithms against one opponent. `progress` is told the trials done and expected."""

    game: Game
    opponent: AdversaryStrategy
    trials: int
    seed: int
    progress: Callable[[int, int], None] | None
    expected: int = 0
    done: int = 0

    def estimate(self, algorithm: Algorithm, trials: int | None = None) -> Quantity:
        """Its wins, or with several picks its ratio. All algorithms meet the same streams."""
        found = self._played(algorithm, trials or self.trials, self.seed)
        if self.game.picks > 1:
            return _ratio_estimate(found)
        return win_estimate(round(found.mean * found.trials), found.trials)

    def wins(self, algorithm: Algorithm, trials: int, seed: int) -> int:
        return round(self._played(algorithm, trials, seed).mean * trials)

    def worst_of_picks(self, algorithm: Algorithm) -> tuple[Quantity, ValuedInput]:
        """The least ratio that a search finds. It takes `SEARCH_TRIALS` + 1 times the trials."""
        game, trials = self.game, self.trials

        def report(share: float) -> None:
            self.report(int(share * SEARCH_TRIALS * trials))

        found = worst_instance(algorithm, game, self._sampler, trials, self.seed, report)
        self.finish((1 + SEARCH_TRIALS) * trials)
        best = leave_one_out(found.instance, algorithm.constraint, target=game.target)
        return _ratio_estimate(found.estimate), ValuedInput(found.instance, best.lower)

    def report(self, under_way: int) -> None:
        if self.progress is not None:
            self.progress(self.done + under_way, self.expected)

    def finish(self, trials: int) -> None:
        self.done += trials
        self.report(0)

    def _played(self, algorithm: Algorithm, trials: int, seed: int) -> Estimate:
        made_for = self.game._made_for()
        found = simulate(
            algorithm,
            self._sampler,
            trials,
            seed,
            target=self.game.target,
            measure="wins" if self.game.picks == 1 else "value",
            ties=made_for.ties,
            slots=made_for.slots,
            continuous=made_for.ties is None,
            progress=lambda done, total: self.report(done),
        )
        self.done += trials
        return found

    @cached_property
    def _sampler(self) -> Sampler:
        game = self.game
        sampler = self.opponent._sampler(game.length, game._made_for().slots)
        return sampler if game.picks == 1 else sampler._aimed(game.target, game.picks)


def win_estimate(wins: int, trials: int) -> Quantity:
    interval = win_interval(wins, trials)
    return Quantity.estimate(Fraction(wins, trials), interval.low, interval.high)


def _ratio_estimate(found: Estimate) -> Quantity:
    return Quantity.estimate(found.mean, found.low, found.high)
