"""The algorithms side by side on a grid with no reds, where n is too large for exact figures."""

from collections.abc import Callable
from fractions import Fraction

from ..algorithms import ArgueOrdinal, Dynkin, KnownDistribution, TwoCheckpoints
from ..algorithms.grid import MOST_EXACT_SLOTS
from ..discretize import Distribution, FiniteGame
from ..discretize.finite.distribution import as_distribution
from ..game import Algorithm
from ..solvers import Solution
from ..solvers.no_reds.induction import chance_of_no_collision
from .compare_continuous import win_estimate
from .comparison import Comparison, Score, in_order
from .quantity import LOWER_BOUND, UPPER_BOUND, Quantity
from .simulation.simulate import simulate

_MOST_EXACT = 100


def compare_no_reds(
    game: FiniteGame,
    solution: Solution,
    against: Distribution | None,
    intervals: int | None,
    trials: int,
    seed: int,
    progress: Callable[[int, int], None] | None,
) -> Comparison:
    """`compare` for checked arguments. There is one input, so it is every algorithm's worst."""
    optimal = Quantity.bound(LOWER_BOUND, solution.lower, solution.upper)
    best = Quantity.bound(UPPER_BOUND, solution.lower, solution.upper)
    if solution.exact is not None:
        optimal = best = Quantity.exact(solution.exact)
    figures: dict[str, Quantity | None] = {"optimal": optimal, "random": _random_pick(game)}
    only_input, notes = as_distribution(solution), []
    rivals: list[Algorithm] = []
    if game.slots > MOST_EXACT_SLOTS:
        notes.append(f"the others are simulated on at most {MOST_EXACT_SLOTS:,} slots; use --slots")
    else:
        rivals += [ArgueOrdinal(), TwoCheckpoints(), Dynkin()]
        if game.target == 2:
            rivals.append(KnownDistribution(only_input, game.slots, game.ties, intervals))
    for number, rival in enumerate(rivals):

        def report(done: int, total: int, before: int = number * trials) -> None:
            if progress is not None:
                progress(before + done, len(rivals) * trials)

        found = simulate(
            rival, only_input, trials, seed, target=game.target, ties=game.ties, progress=report
        )
        figures[rival.name] = win_estimate(round(found.mean * trials), trials)
    scores = {name: Score._of(worst_case=each, against=each) for name, each in figures.items()}
    scores["best-response"] = Score._of(against=best)
    return Comparison(game, in_order(scores), {}, solution, against, tuple(notes), trials, seed)


def _random_pick(game: FiniteGame) -> Quantity:
    share = Fraction(game.target, game.n)
    if game.ties != "lose":
        return Quantity.exact(share)
    low, high = chance_of_no_collision(game.n, game.slots, game.n <= _MOST_EXACT)
    if low == high:
        return Quantity.exact(share * low)
    return Quantity(share * low, LOWER_BOUND, share * low, share * high)
