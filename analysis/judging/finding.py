"""The two ways to a worst input: our own search for a rule, and `attack` for any algorithm."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from ...game import Algorithm, Instance
from ...game.interfaces import Game
from ...solvers import Solution
from ..quantity import Quantity
from ..search.attack import attack
from ..search.judge import Budget
from ..search.schedule import reds_in_order
from .integration import Integrator, TimedReds
from .jumps import fixed_sides
from .pickers import Picker, PlayingPicker
from .search import SEARCH_SHARE, InputSearch

_REHEARSAL_SECONDS, _MOST_REHEARSED = 0.2, 2048
_LEAST_PLANNED, _THOROUGH_STREAMS, MOST_STREAMS = 500, 300_000, 10**9
SMALL, _SMALL_SECONDS, _LARGE_SECONDS = 4, 14.0, 28.0
"""The default time limit, up to that n and beyond it."""
_STREAMS, _LARGE_STREAMS = {1: 10**5, 2: 10**6, 3: 1_500_000, 4: 3_000_000}, 2 * 10**7
"""By n, the streams that settle a quick rule's worst case; for a larger n, the time runs out."""
_LEAST_STREAMS, _LEAST_ARRIVALS = 5000, 50_000
"""With fewer than the smaller of these, a search cannot even try each rank at each end of time."""
_SEARCHES, _GROWTH, _SUSPECTS = 3, 4, 48
"""The most searches, by what factor each outgrows the last, and its inputs from the adversary."""

Reporter = Callable[[float], None] | None


@dataclass(frozen=True)
class Finding:
    """What a search has found, and what a picture of it needs."""

    reds: TimedReds
    wins: Quantity
    instance: Instance
    inputs: int
    streams: int
    """How many streams it played, which tells how many a picture can afford."""
    picker: Picker
    jumps: tuple[tuple[float, float], ...] = ()
    """The two sides of each of the rule's fixed jumps, from the largest jump down."""
    sides: tuple[tuple[float, float], ...] = ()
    """Those of any jump that was seen."""
    notes: tuple[str, ...] = ()
    shortfalls: tuple[str, ...] = ()
    """How it fell short of a thorough search."""


@dataclass
class Searches:
    """The searches for one rule's worst input, and what all of them together may spend."""

    algorithm: Algorithm
    picker: Picker | None
    game: Game
    time_limit: float | None
    trials: int | None
    seed: int
    progress: Reporter
    spent = 0.0

    def run(self, number: int = 0, suspects: Sequence[TimedReds] = ()) -> Finding:
        """One search. Each number has a seed of its own, and more streams than the last."""
        game, seed, began = self.game, self.seed + number, time.monotonic()
        least, growth = min(_LEAST_STREAMS, _LEAST_ARRIVALS // game.length), _GROWTH**number
        trials, seconds = self.trials and max(self.trials, least) * growth, inf
        most = min(_STREAMS.get(game.length, _LARGE_STREAMS) * growth, MOST_STREAMS)
        if self.time_limit is not None:
            seconds, most = self.time_limit - self.spent, MOST_STREAMS
        elif trials is None:
            seconds = _SMALL_SECONDS if game.n <= SMALL else _LARGE_SECONDS
        if self.picker is None:
            found = self._attacked(trials, None if seconds == inf else seconds, seed)
        else:
            # The search shares calls, so it is quicker than the rehearsal.
            affordable = 1.3 * seconds / max(_rehearse(self.picker, game), 1e-9)
            streams = int(max(min(affordable, trials or most), _LEAST_PLANNED))
            found = searched(self.picker, game, streams, seconds, seed, self.progress, suspects)
        self.spent += time.monotonic() - began
        return found

    def until_under(self, optimum: Solution, finding: Finding) -> Finding:
        """A search that ends above the optimum has failed, so larger ones follow.

        Against the optimum's adversary no rule wins more than the optimum on average. So they also
        try inputs that it draws.
        """
        for number in range(1, _SEARCHES):
            if finding.wins.low <= optimum.upper or self.spent >= (self.time_limit or inf):
                break
            sampler = optimum.adversary._sampler(self.game.length)
            random = np.random.default_rng([self.seed, number])
            drawn = (TimedReds.of(sampler._reds(random)) for _ in range(_SUSPECTS))
            found = self.run(number, [e for e in drawn if len(e.times) == self.game.reds[-1]])
            worse = min(finding, found, key=lambda each: each.wins.value)
            finding = replace(worse, inputs=finding.inputs + found.inputs)
        return finding

    def _attacked(self, trials: int | None, seconds: float | None, seed: int) -> Finding:
        """The worst instance of an algorithm that can only be run."""
        algorithm, game = self.algorithm, self.game
        worst = attack(
            algorithm,
            game.length,
            game.reds[-1],
            time_limit=seconds,
            search_trials=trials,
            seed=seed,
            target=game.target,
            measure="wins",
            continuous=True,
            progress=self.progress,
        )
        if worst.interrupted:
            raise KeyboardInterrupt
        estimate, instance = worst.estimate, worst.instance
        wins = Quantity.estimate(estimate.mean, estimate.low, estimate.high)
        picker = PlayingPicker(algorithm, np.sort(instance.values)[::-1].tolist())
        notes = []
        if not algorithm.ordinal or len(np.unique(instance.values)) < game.n:
            notes.append("the values may matter too; `attack --measure wins -o FILE` saves them")
        reds, streams = _reds_of(instance), 8 * estimate.trials
        return Finding(reds, wins, instance, worst.candidates, streams, picker, notes=tuple(notes))


def _rehearse(picker: Picker, game: Game) -> float:
    """The seconds that a stream takes."""
    random, count, began = np.random.default_rng(0), 2, time.monotonic()
    n, reds, pace = game.length, game.reds[-1], inf
    while True:
        times = random.random((count, n))
        times[:, :reds] = (1.2 * times[:, :reds] - 0.1).clip(0, 1)  # Only a red can come at an end.
        times.sort(axis=1)
        ranks = random.permuted(np.tile(np.arange(1, n + 1), (count, 1)), axis=1)
        secrets, started = random.random(count), time.monotonic()
        picker.picks(times, ranks, secrets)
        now = time.monotonic()
        pace = min(pace, (now - started) / count)
        # A few long streams would show mostly what it costs to set each arrival up.
        if count >= _MOST_REHEARSED or now - began > _REHEARSAL_SECONDS * max(n / 50, 1):
            return pace
        count *= 2


def searched(
    picker: Picker,
    game: Game,
    streams: int,
    seconds: float,
    seed: int,
    progress: Reporter,
    suspects: Sequence[TimedReds] = (),
) -> Finding:
    """The worst input of a rule that answers with probabilities."""
    for_search, for_estimate = np.random.default_rng(seed).spawn(2)
    budget = Budget(seconds, streams, progress)
    integrator = Integrator(picker, game, budget)
    search = InputSearch(integrator, streams, for_search)
    reds = search.run(suspects)
    # Where the clock has ended the search, the rule is slower than was planned for.
    pace = min(budget.trials / (SEARCH_SHARE * streams), 1) if budget.used >= SEARCH_SHARE else 1
    wins = integrator.estimate(reds, int((1 - SEARCH_SHARE) * streams * pace), for_estimate)
    shortfalls = []
    if budget.trials < _THOROUGH_STREAMS:
        shortfalls.append(f"played only {budget.trials:,} streams")
    if not search.tries_every_order:
        shortfalls.append("tried only some ranks for the reds")
    instance = reds.as_input().instance(game.length)
    fixed, sides = tuple(fixed_sides(search.jumps)), tuple({jump.sides for jump in search.jumps})
    inputs = max(len(search.tried), 1)
    return Finding(
        reds, wins, instance, inputs, budget.trials, picker, fixed, sides, (), tuple(shortfalls)
    )


def _reds_of(instance: Instance) -> TimedReds:
    reds, ranks = reds_in_order(instance)
    return TimedReds(tuple(instance.times[reds].tolist()), tuple(ranks.tolist()))
