"""The two ways to a worst input: our own search for a rule, and `attack` for any algorithm."""

import time
from collections.abc import Callable
from fractions import Fraction
from math import floor, log2

import numpy as np

from ...game import Algorithm, Instance
from ...game.interfaces import Game, RealTimeSampler
from ..quantity import ESTIMATE, Quantity
from ..search.attack import attack
from ..search.judge import Budget
from .integration import Integrator
from .jumps import fixed_sides
from .pickers import Picker, PlayingPicker
from .result import Finding
from .search import SEARCH_SHARE, InputSearch
from .timed_input import TimedReds

_REHEARSAL_SECONDS, _MOST_REHEARSED = 0.1, 4096
_LEAST_STREAMS = 500
_THOROUGH_STREAMS = 1_000_000

Reporter = Callable[[float], None] | None


def rehearse(picker: Picker, n: int) -> float | None:
    """The seconds that a stream takes; None if the same stream can get different answers."""
    random, count, began = np.random.default_rng(0), 2, time.monotonic()
    while True:
        times = np.sort(random.uniform(-0.05, 1.05, (count, n)).clip(0, 1), axis=1)
        ranks = random.permuted(np.tile(np.arange(1, n + 1), (count, 1)), axis=1)
        secrets, started = random.random(count), time.monotonic()
        first = picker.picks(times, ranks, secrets)
        again = picker.picks(times[::-1], ranks[::-1], secrets[::-1])[::-1]
        now = time.monotonic()
        if np.abs(first - again).max() > 1e-9:
            return None
        # A few long streams would show mostly what it costs to set each arrival up.
        if count >= _MOST_REHEARSED or now - began > _REHEARSAL_SECONDS * max(n / 50, 1):
            return (now - started) / (2 * count)
        count *= 2


def affordable(seconds: float, pace: float, most: int) -> int:
    """The streams to plan for. They are rounded coarsely, so that most runs plan alike."""
    fitting = 2 ** (floor(2 * log2(min(seconds / max(pace, 1e-9), 1e15))) / 2)
    return max(min(int(fitting), most), _LEAST_STREAMS)


def searched(
    picker: Picker, game: Game, streams: int, seconds: float, seed: int, progress: Reporter
) -> Finding:
    """The worst input of a rule that answers with probabilities."""
    for_search, for_estimate = np.random.default_rng(seed).spawn(2)
    budget = Budget(seconds, streams, progress)
    integrator = Integrator(picker, game, budget)
    search = InputSearch(integrator, streams, for_search)
    reds = search.run()
    # Where the clock has ended the search, the rule is slower than was planned for.
    pace = min(budget.trials / (SEARCH_SHARE * streams), 1) if budget.used >= SEARCH_SHARE else 1
    wins = integrator.estimate(reds, int((1 - SEARCH_SHARE) * streams * pace), for_estimate)
    notes = []
    if not search.tries_every_order:
        notes.append("the orders of the reds' ranks were sampled, as there are too many to try all")
    if reds.times and budget.trials < _THOROUGH_STREAMS:
        notes.append(
            f"the search was rough, with only {budget.trials:,} streams; --time-limit gives it more"
        )
    pairs = list(zip(reds.times, reds.ranks, strict=True))
    instance = RealTimeSampler(lambda _: pairs, game.n, len(pairs)).draw(for_search)
    fixed, sides = tuple(fixed_sides(search.jumps)), tuple({jump.sides for jump in search.jumps})
    inputs = max(len(search.tried), 1)
    return Finding(reds, wins, instance, inputs, budget.trials, picker, fixed, sides, tuple(notes))


def attacked(
    algorithm: Algorithm,
    game: Game,
    trials: int | None,
    seconds: float | None,
    seed: int,
    progress: Reporter,
) -> Finding:
    """The worst instance of an algorithm that can only be run."""
    worst = attack(
        algorithm,
        game.n,
        game.reds[-1],
        time_limit=seconds,
        search_trials=trials,
        seed=seed,
        target=game.target,
        measure="wins",
        progress=progress,
    )
    if worst.interrupted:
        raise KeyboardInterrupt
    estimate, instance = worst.estimate, worst.instance
    wins = Quantity(
        Fraction(estimate.mean), ESTIMATE, Fraction(estimate.low), Fraction(estimate.high)
    )
    picker = PlayingPicker(algorithm, np.sort(instance.values)[::-1].tolist())
    notes = ["the algorithm was only run, and searched as `attack` does, by wins"]
    if not algorithm.ordinal or len(np.unique(instance.values)) < game.n:
        notes.append("the values may matter too; `attack --measure wins -o FILE` saves them")
    reds, streams = _reds_of(instance), 8 * estimate.trials
    return Finding(reds, wins, instance, worst.candidates, streams, picker, notes=tuple(notes))


def _reds_of(instance: Instance) -> TimedReds:
    ranks = np.argsort(np.argsort(-instance._compared, kind="stable")) + 1
    reds = np.flatnonzero(~np.isnan(instance.times))
    return TimedReds._of(zip(instance.times[reds].tolist(), ranks[reds].tolist(), strict=True))
