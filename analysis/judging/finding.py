"""The two ways to a worst input: our own search for a rule, and `attack` for any algorithm."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from ...game import Algorithm, Instance
from ...game.interfaces import Game
from ..quantity import Quantity
from ..search.attack import attack
from ..search.judge import Budget
from .integration import Integrator, TimedReds
from .jumps import fixed_sides
from .pickers import Picker, PlayingPicker
from .search import SEARCH_SHARE, InputSearch

_REHEARSAL_SECONDS, _MOST_REHEARSED = 0.2, 2048
_LEAST_STREAMS = 500
_THOROUGH_STREAMS = 300_000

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


def rehearse(picker: Picker, game: Game) -> float:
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


def affordable(seconds: float, pace: float, most: int) -> int:
    """The streams to plan for. The search shares calls, so it is quicker than the rehearsal."""
    return int(max(min(1.3 * seconds / max(pace, 1e-9), most), _LEAST_STREAMS))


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
    notes = []
    if not search.tries_every_order:
        notes.append("the search tried only some ranks for the reds, as there are too many")
    if reds.times and budget.trials < _THOROUGH_STREAMS:
        notes.append(
            f"the search was rough, with only {budget.trials:,} streams; "
            "--time-limit or --trials gives it more"
        )
    instance = reds.as_input().instance(game.length)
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
        game.length,
        game.reds[-1],
        time_limit=seconds,
        search_trials=trials,
        seed=seed,
        target=game.target,
        measure="wins",
        continuous=True,
        progress=progress,
    )
    if worst.interrupted:
        raise KeyboardInterrupt
    estimate, instance = worst.estimate, worst.instance
    wins = Quantity.estimate(estimate.mean, estimate.low, estimate.high)
    picker = PlayingPicker(algorithm, np.sort(instance.values)[::-1].tolist())
    notes = ["the algorithm was only run, and searched as `attack` does, by wins"]
    if not algorithm.ordinal or len(np.unique(instance.values)) < game.n:
        notes.append("the values may matter too; `attack --measure wins -o FILE` saves them")
    reds, streams = _reds_of(instance), 8 * estimate.trials
    return Finding(reds, wins, instance, worst.candidates, streams, picker, notes=tuple(notes))


def _reds_of(instance: Instance) -> TimedReds:
    ranks = np.argsort(np.argsort(-instance._compared, kind="stable")) + 1
    reds = np.flatnonzero(~np.isnan(instance.times))
    return TimedReds.of(zip(instance.times[reds].tolist(), ranks[reds].tolist(), strict=True))
