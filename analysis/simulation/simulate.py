"""Monte Carlo estimates of what an algorithm wins against an adversary."""

import secrets
from collections.abc import Callable
from contextlib import closing

import numpy as np

from ...algorithms import KnownDistribution, OnlineStrategy
from ...algorithms.grid import check_grid
from ...discretize import FiniteGame
from ...game import Algorithm, InputError, Instance
from ...game.constraints import check_count
from ...game.matroids import SINGLE_ITEM
from ...support.workers import Failure, run_tasks
from .attacks import Against, Attack
from .estimates import Estimate, ratio_interval, win_interval
from .trials import Adversary, Batch, Experiment, positive_benchmark

MOST_TRIALS = 50_000_000
# A trial costs about as much as this many arrivals before its first one.
_OVERHEAD = 100
_BATCH_ARRIVALS = 100_000
_MOST_BATCHES = 400


def simulate(
    algorithm: Algorithm,
    adversary: Adversary,
    trials: int | None = None,
    seed: int | None = None,
    *,
    target: int | None = None,
    measure: str | None = None,
    ties: str | None = None,
    slots: int | None = None,
    workers: int | None = 0,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Estimate:
    """Estimate a win rate, or the value won over V*. A seed gives one result on any workers.

    Args:
        algorithm: What to run.
        adversary: An `Instance`, a named `Attack`, or `Against` a distribution.
        trials: By default 10,000, and fewer for large n, down to 40.
        seed: By default a new one, which the result records.
        target: A win takes at least the best green (1) or the second-best (2, the default, or
            a saved strategy's own).
        measure: "wins" (the default for an ordinal algorithm) or "value".
        ties: "lose" or "random" plays the finite game, in place of continuous time ...
        slots: ... on this many slots: by default those of `Against` or of the strategy, or n³.
        workers: How many processes to start; None for one to a core if the job is worth it. A
            script that starts any needs `if __name__ == "__main__":`.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with the trials done and their total.
    """
    n = adversary.n
    algorithm.check(n)
    target = _scored_target(algorithm, target, measure)
    _check_adversary(algorithm, adversary, target)
    if trials is None:
        trials = min(10_000, max(40, (2_000_000 if target else 500_000) // n))
    check_count(trials, "the number of trials", most=MOST_TRIALS)
    seed = secrets.randbits(32) if seed is None else seed
    check_count(seed, "the seed", least=0)
    grid = _grid(algorithm, adversary, ties, slots)
    if isinstance(algorithm, KnownDistribution):
        _check_told(algorithm, adversary, ties, grid)
    benchmark = None
    if target is None and isinstance(adversary, Instance):
        benchmark = positive_benchmark(adversary, algorithm.constraint, tolerance=0)
    experiment = Experiment(algorithm, adversary, seed, target, ties, grid, benchmark)

    size = max(1, _BATCH_ARRIVALS // (n + _OVERHEAD), -(-trials // _MOST_BATCHES))
    tasks = list(enumerate(min(size, trials - start) for start in range(0, trials, size)))
    if workers is None and trials * (n + _OVERHEAD) < (3_000_000 if target else 400_000):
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
    return _estimate([batches[index] for index in sorted(batches)], seed, by_wins=bool(target))


def _estimate(batches: list[Batch], seed: int, by_wins: bool) -> Estimate:
    least = np.concatenate([batch.least for batch in batches])
    trials = len(least)
    if by_wins:
        rate = win_interval(int(least.sum()), trials)
        return Estimate(rate.mean, rate.low, rate.high, trials, seed, "wins")
    most = np.concatenate([batch.most for batch in batches])
    if not most.max() < 1e290:
        raise InputError("the value won is too many times V* for a float to hold")
    ratio, capped = ratio_interval(least, most), ratio_interval(least, most, ceiling=1.0)
    gap = float((most[least > 0] / least[least > 0]).max(initial=1) - 1)
    return Estimate(ratio.mean, ratio.low, ratio.high, trials, seed, "value", capped, gap)


def _scored_target(algorithm: Algorithm, target: int | None, measure: str | None) -> int | None:
    """The target that a win must reach, or None to score by value."""
    if measure not in (None, "wins", "value"):
        raise InputError(f"the measure must be wins or value, not {measure!r}")
    if target not in (None, 1, 2):
        raise InputError(f"the target must be 1 or 2, not {target}")
    if measure == "value" or (measure is None and not algorithm.ordinal):
        if target == 1:
            raise InputError("V* leaves out the best green, so target 1 needs the measure wins")
        return None
    if algorithm.constraint != SINGLE_ITEM:
        raise InputError(f"{algorithm.name} takes many items, so it is measured by value")
    if isinstance(algorithm, KnownDistribution) and target == 1:
        raise InputError(f"{algorithm.name} is defined for target 2 only")
    own = algorithm.strategy.game.target if isinstance(algorithm, OnlineStrategy) else 2
    return target or own


def _check_adversary(algorithm: Algorithm, adversary: Adversary, target: int | None) -> None:
    constraint = algorithm.constraint
    if isinstance(adversary, Attack):
        reds = adversary.red_count
    elif isinstance(adversary, Against):
        reds = max(len(each.reds) for each in adversary.distribution.inputs)
        if constraint.label_columns:
            raise InputError("a distribution has no parts or edges; use an instance or an attack")
    else:
        reds = adversary.n - len(adversary.greens)
        for label in adversary.labels or [None]:
            constraint.check_label(label)
    if adversary.n - reds < (target or 2):
        needed = "a green" if target == 1 else "two greens"
        raise InputError(f"this needs {needed}, but {reds} of the {adversary.n} elements are red")


def _check_told(
    algorithm: KnownDistribution, adversary: Adversary, ties: str | None, grid: int
) -> None:
    """With the posterior of another game, it would quietly be another algorithm."""
    if algorithm.ties != ties:
        raise InputError(f"{algorithm.name} was made for ties={algorithm.ties!r}, not {ties!r}")
    own_grid = algorithm.slots or adversary.n**3
    is_told = isinstance(adversary, Against) and adversary.distribution == algorithm.distribution
    if (ties or is_told) and own_grid != grid:
        raise InputError(f"{algorithm.name} was made for {own_grid} slots, not {grid}")


def _grid(algorithm: Algorithm, adversary: Adversary, ties: str | None, slots: int | None) -> int:
    if isinstance(adversary, Against):
        if slots not in (None, adversary.slots):
            raise InputError(f"the distribution is on {adversary.slots} slots, not {slots}")
        slots = adversary.slots
    elif slots is None and isinstance(algorithm, OnlineStrategy):
        slots = algorithm.strategy.game.slots
    grid = FiniteGame(adversary.n, slots, "lose" if ties is None else ties, 0, 1).slots
    if ties is not None:
        check_grid(grid)
    return grid
