"""Monte Carlo estimates of what an algorithm wins against an adversary."""

import math
import secrets
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import get_args

import numpy as np

from ...algorithms import KnownDistribution, as_algorithm
from ...algorithms.given import Playable, game_made_for, unwrapped
from ...algorithms.lottery import MOST_EXACT_SLOTS, check_grid
from ...discretize import FiniteGame
from ...discretize.finite.distribution import Against
from ...discretize.terms import Ties, whole_number
from ...game import Algorithm, Constraint, InputError, Instance, TooLargeError, leave_one_out
from ...game.constraints import check_count
from ...game.interfaces import AdversaryStrategy, HasAdversary, part_of
from ...game.matroids import SINGLE_ITEM
from ...game.samplers import Sampler
from ...game.steps import HIGHEST_STEP
from ...support.workers import Failure, run_tasks
from .attacks import Attack
from .estimates import Estimate, Measure, bounded_interval, unbounded_interval, win_interval
from .trials import Adversary, Batch, Experiment, briefed, positive_benchmark, total

MOST_TRIALS = 50_000_000
# A trial costs about as much as this many arrivals before its first one.
_OVERHEAD = 100
_BATCH_ARRIVALS = 100_000
_MOST_BATCHES = 400

Opponent = Adversary | AdversaryStrategy | HasAdversary


def simulate(
    algorithm: Playable,
    adversary: Opponent,
    trials: int | None = None,
    seed: int | None = None,
    *,
    target: int | None = None,
    measure: Measure | None = None,
    ties: Ties | None = None,
    slots: int | None = None,
    continuous: bool = False,
    workers: int | None = 0,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Estimate:
    """Estimate a win rate, or the value won over V*. A seed gives one result on any workers.

    A solution plays its own game, unless told otherwise: its target, its picks, its grid and
    ties, and under a named attack its reds. If it or the adversary is made for several picks, a
    distribution's values are the steps of its levels, so that the estimate is of the game's ratio.

    Args:
        algorithm: What to run: an `Algorithm`, a solution, a strategy or a rule function.
        adversary: An `Instance`, a named `Attack`, a distribution or a solution's adversary.
        trials: By default 10,000, and fewer for large n, down to 40.
        seed: By default a new one, which the result records.
        target: A win takes at least the `target`-th best green; by default 2, or a saved
            strategy's own. By value, V* leaves out the best `target` − 1 greens.
        measure: "wins" (the default for an ordinal algorithm with one pick) or "value".
        ties: "lose" or "random" plays the finite game, with the reds' times put into slots ...
        slots: ... of this number: by default the strategy's own, those of `Against`, or n³.
        continuous: Play a finite game's strategy on real times. One for `random` ties has no
            guarantee there.
        workers: How many processes to start; None for one to a core if the job is worth it.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with the trials done and their total.
    """
    algorithm = as_algorithm(algorithm)
    target, by_wins = scoring(algorithm, target, measure)
    adversary = _instance_source(adversary, algorithm, slots, target)
    n = adversary.n
    algorithm.check(n)
    reds = _checked_reds(algorithm, adversary, target)
    if isinstance(adversary, Sampler):
        adversary = aimed_at(adversary, algorithm, target)
    if trials is None:
        trials = default_trials(n, by_wins)
    check_count(trials, "the number of trials", most=MOST_TRIALS)
    trials, seed = int(trials), checked_seed(seed)
    ties = played_ties(algorithm, ties, continuous)
    drawn_on = adversary.slots if isinstance(adversary, Sampler) else None
    grid = played_grid(algorithm, n, drawn_on, ties, slots)
    algorithm = briefed(algorithm, adversary)
    if isinstance(algorithm, KnownDistribution):
        _check_told(algorithm, adversary, ties, grid)
    benchmark, ceiling = None, math.inf
    if not by_wins and isinstance(adversary, Instance):
        benchmark = positive_benchmark(adversary, algorithm.constraint, 0, target)
        ceiling = ratio_ceiling(algorithm.constraint, adversary, benchmark.lower)
    elif isinstance(adversary, Sampler) and adversary._step_target is not None:
        ceiling = min(n, algorithm.constraint._room(n)) * HIGHEST_STEP  # V* is at least 1.
    experiment = Experiment(algorithm, adversary, seed, target, by_wins, ties, grid, benchmark)

    size = max(1, _BATCH_ARRIVALS // (n + _OVERHEAD), -(-trials // _MOST_BATCHES))
    tasks = list(enumerate(min(size, trials - start) for start in range(0, trials, size)))
    if workers is None and trials * (n + _OVERHEAD) < (3_000_000 if by_wins else 400_000):
        workers = 0
    batches: dict[int, Batch] = {}
    done = 0
    with closing(run_tasks(experiment.run, tasks, workers=workers, scheduler=scheduler)) as results:
        for index, result in results:
            if isinstance(result, Failure):
                raise result.error
            batches[index] = result
            done += len(result.least)
            if progress is not None:
                progress(done, trials)
    estimate = _estimate([batches[index] for index in sorted(batches)], seed, by_wins, ceiling)
    picks, slots = game_made_for(algorithm).picks, grid if ties else None
    return replace(estimate, reds=reds, target=target, ties=ties, slots=slots, picks=picks)


def default_trials(n: int, by_wins: bool) -> int:
    """As many as take a few seconds."""
    return min(10_000, max(40, (2_000_000 if by_wins else 500_000) // n))


def checked_seed(seed: int | None) -> int:
    """The seed as a plain integer, or a new one."""
    seed = secrets.randbits(32) if seed is None else seed
    check_count(seed, "the seed", least=0)
    return int(seed)


def _instance_source(
    given: Opponent, algorithm: Algorithm, slots: int | None, target: int
) -> Adversary:
    if isinstance(given, Attack):
        given._check_felt(algorithm.constraint)
        attack = given._aimed(target, game_made_for(algorithm).most_reds)
        return attack.instance(algorithm.constraint) if attack.is_fixed else attack
    if isinstance(given, Instance | Sampler):
        return given
    if not isinstance(strategy := part_of(given, "adversary"), AdversaryStrategy):
        raise InputError(
            "the adversary must be an Instance, an Attack, a distribution or a solution, "
            f"not a {type(given).__name__}"
        )
    return strategy._sampler(strategy._made_for().n or algorithm.own_n, slots)


def aimed_at(sampler: Sampler, algorithm: Algorithm, target: int) -> Sampler:
    """The sampler, with steps for values if either side is made for several picks."""
    if sampler._step_target is None and game_made_for(algorithm).picks == 1:
        return sampler
    return sampler._aimed(target, algorithm.constraint._room(sampler.n))


def ratio_ceiling(constraint: Constraint, instance: Instance, benchmark: float) -> float:
    """A ratio that no trial passes: that of the best set of any colours."""
    if not total(instance.values.tolist()) < 1e300 / instance.n:
        return math.inf
    all_green = Instance(instance.values, None, instance.sizes, instance.labels)
    best = leave_one_out(all_green, constraint, math.inf, target=1)
    return best.upper / benchmark


def _estimate(batches: list[Batch], seed: int, by_wins: bool, ceiling: float) -> Estimate:
    least = np.concatenate([batch.least for batch in batches])
    trials = len(least)
    if by_wins:
        rate = win_interval(int(least.sum()), trials)
        return Estimate(rate.mean, rate.low, rate.high, trials, seed, "wins")
    most = np.concatenate([batch.most for batch in batches])
    if not most.max() < 1e290:
        raise InputError("the value won is too many times V* for a float to hold")
    bounded = ceiling < 1e290
    ratio = bounded_interval(least, most, ceiling) if bounded else unbounded_interval(least, most)
    gap = float((most[least > 0] / least[least > 0]).max(initial=1) - 1)
    capped = bounded_interval(least, most)
    return Estimate(ratio.mean, ratio.low, ratio.high, trials, seed, "value", capped, gap, bounded)


def scoring(algorithm: Algorithm, target: int | None, measure: Measure | None) -> tuple[int, bool]:
    """The target, and whether a trial scores a win or loss rather than its value."""
    if measure not in (None, *get_args(Measure)):
        raise InputError(f"the measure must be wins or value, not {measure!r}")
    wins_or_loses = algorithm.ordinal and game_made_for(algorithm).picks == 1
    by_value = measure == "value" or (measure is None and not wins_or_loses)
    if target is not None:
        check_count(target := whole_number(target, "the target"), "the target")
        if target != 2 and _is_told(algorithm):
            raise InputError(f"{KnownDistribution.name} is defined for target 2 only")
    if not by_value and algorithm.constraint != SINGLE_ITEM:
        raise InputError(f"{algorithm.name} takes many items, so it is measured by value")
    return int(target or game_made_for(algorithm).target or 2), not by_value


def _checked_reds(algorithm: Algorithm, adversary: Adversary, target: int) -> int:
    """The most reds in an instance of the adversary, if the algorithm can meet it."""
    constraint = algorithm.constraint
    if isinstance(adversary, Attack):
        reds = adversary.red_count
    elif isinstance(adversary, Sampler):
        reds = adversary.most_reds
        if constraint.label_columns:
            raise InputError("a distribution has no parts or edges; use an instance or an attack")
    else:
        reds = adversary.n - len(adversary.greens)
        for label in adversary.labels or [None]:
            constraint.check_label(label)
    if adversary.n - reds < target:
        needed = {1: "a green", 2: "two greens"}.get(target, f"{target:,} greens")
        raise InputError(f"this needs {needed}, but {reds} of the {adversary.n} elements are red")
    return int(reds)


def _is_told(algorithm: Algorithm) -> bool:
    return unwrapped(algorithm).name == KnownDistribution.name


def _check_told(
    algorithm: KnownDistribution, adversary: Adversary, ties: Ties | None, grid: int
) -> None:
    """With the posterior of another game, it would quietly be another algorithm."""
    if algorithm.ties != ties:
        raise InputError(f"{algorithm.name} was made for ties={algorithm.ties!r}, not {ties!r}")
    own_grid = algorithm.slots or adversary.n**3
    is_told = isinstance(adversary, Against) and adversary.distribution == algorithm.distribution
    if (ties or is_told) and own_grid != grid:
        raise InputError(f"{algorithm.name} was made for {own_grid} slots, not {grid}")


def played_ties(algorithm: Algorithm, ties: Ties | None, continuous: bool) -> Ties | None:
    """Those asked for, or else those of a strategy's own game. None stands for real times."""
    if continuous and ties is not None:
        raise InputError("continuous time has no ties")
    return game_made_for(algorithm).ties if ties is None and not continuous else ties


def played_grid(
    algorithm: Algorithm, n: int, drawn_on: int | None, ties: Ties | None, slots: int | None
) -> int:
    """The number of slots. The adversary's own are `drawn_on`."""
    made_for = game_made_for(algorithm)
    if ties is None and slots is not None:
        if drawn_on not in (None, slots):
            raise InputError(f"the distribution is on {drawn_on} slots, not {slots}")
        if drawn_on is None and made_for.slots != slots and not _is_told(algorithm):
            raise InputError("slots need ties or a distribution: continuous time has no grid")
    if slots is None:
        slots = made_for.slots if ties and made_for.ties else drawn_on or made_for.slots
    grid = FiniteGame(n, slots, "lose" if ties is None else ties, 0, 1).slots
    if ties and made_for.ties and grid > MOST_EXACT_SLOTS:
        raise TooLargeError(f"a grid of {grid:,} slots is too fine to simulate; use --continuous")
    if ties is not None:
        check_grid(grid)
    return grid
