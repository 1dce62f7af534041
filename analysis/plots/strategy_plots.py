"""Pictures of both players' strategies. Each kind of solution draws its own."""

from ...discretize import ShiftedAdversary
from ...discretize.table_strategy import TableStrategy, as_table
from ...solvers import Solution
from ...solvers.continuous.adversary_view import plot_densities
from ...support.files import FilePath
from ...views.plots.figures import Figure, finished
from ...views.plots.strategy_plot import plot_strategy


def plot_algorithm(
    strategy: TableStrategy | Solution, path: FilePath | None = None, *, bare: bool = False
) -> Figure:
    """Where a strategy stops: for each arrival and rank, over its slot or time and the one before.

    A solution from `simplify` is drawn as its curves. As in every plot function, the figure is
    saved if there is a path, and `bare` leaves out its title and its caption.
    """
    if isinstance(strategy, Solution):
        return finished(strategy._plot_algorithm(), path, bare)
    return finished(plot_strategy(as_table(strategy, "plot_algorithm")), path, bare)


def plot_adversary(
    solution: Solution | ShiftedAdversary, path: FilePath | None = None, *, bare: bool = False
) -> Figure:
    """How many elements the adversary makes red, or which, and when it lets each come."""
    if isinstance(solution, Solution):
        return finished(solution._plot_adversary(), path, bare)
    return finished(plot_densities(solution), path, bare)
