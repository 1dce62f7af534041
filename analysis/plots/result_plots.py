"""Pictures of comparisons, trade-offs and values."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ...solvers import Bounds, Solution
from ...support.errors import InputError
from ...support.files import FilePath
from ...support.numerals import interval_text
from ..comparison import Comparison
from ..sweep import Sweep
from ..tradeoff import Tradeoff
from .figures import COLOURS, MARKERS, drawing

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_comparison(comparison: Comparison, path: FilePath | None = None) -> "Figure":
    """Each algorithm's worst case, and its win probability against the distribution."""
    scores = {name: s for name, s in comparison.algorithms.items() if s.against is not None}
    whom = "the solution's adversary" if comparison.against is None else "the given distribution"
    series = (
        ("on its worst input", "", [score.worst_case for score in scores.values()]),
        (f"against {whom}", "///", [score.against for score in scores.values()]),
    )
    with drawing(path, 7.2, 4.4) as figure:
        axes = figure.subplots()
        for number, (label, hatch, figures) in enumerate(series):
            known = [(row, float(each)) for row, each in enumerate(figures) if each is not None]
            if known:
                places = [row + 0.4 * number - 0.2 for row, _ in known]
                style: dict[str, Any] = {
                    "color": COLOURS[3 * number],
                    "hatch": hatch,
                    "edgecolor": "white",
                }
                bars = axes.barh(places, [each for _, each in known], 0.4, label=label, **style)
                axes.bar_label(bars, fmt="%.3f", padding=3, fontsize=8)
        axes.set_yticks(range(len(scores)), list(scores))
        axes.invert_yaxis()
        axes.set(xlim=(0, 1.08), xlabel="win probability")
        figure.legend(loc="outside lower center", ncols=2)
        figure.suptitle(f"The algorithms compared ({comparison.game})")
    return figure


def plot_tradeoff(frontier: Tradeoff, path: FilePath | None = None) -> "Figure":
    """Consistency against robustness."""
    xs = [float(point.robustness) for point in frontier.points]
    ys = [float(point.consistency) for point in frontier.points]
    with drawing(path) as figure:
        axes = figure.subplots()
        axes.plot(xs, ys, color=COLOURS[0], marker=MARKERS[0])
        ends = [(0, "best with no reds", (8, 8), "left"), (-1, "most robust", (-8, -20), "right")]
        for end, name, offset, side in ends:
            label = f"{name}\n({xs[end]:.3f}, {ys[end]:.3f})"
            axes.annotate(label, (xs[end], ys[end]), offset, textcoords="offset points", ha=side)
        axes.margins(0.08, 0.2)
        axes.grid(color="0.92")
        axes.set_xlabel("robustness: win probability on the worst input")
        axes.set_ylabel("consistency: win probability with no reds")
        figure.suptitle(f"The price of robustness ({frontier.game})")
    return figure


def plot_values(
    solutions: Iterable[Solution] | Sweep,
    brackets: Iterable[Bounds] = (),
    path: FilePath | None = None,
) -> "Figure":
    """The value against the number of slots, with a band for each continuous-time bracket."""
    solutions = solutions.solutions if isinstance(solutions, Sweep) else solutions
    curves: dict[tuple[int, str], list[Solution]] = defaultdict(list)
    for solution in sorted(solutions, key=lambda each: (each.game.n, each.game.slots)):
        game = solution.game
        curves[game.n, str(game).replace(f" N = {game.slots},", "")].append(solution)
    if not curves:
        raise InputError("there is no solved game to draw")
    sizes = sorted({n for n, _ in curves})
    with drawing(path, 8.6, 4.4) as figure:
        axes = figure.subplots()
        for (n, label), curve in curves.items():
            place, is_lose = sizes.index(n), curve[0].game.ties == "lose"
            axes.errorbar(
                [each.game.slots for each in curve],
                [each.value for each in curve],
                [(each.upper - each.lower) / 2 for each in curve],
                color=COLOURS[place % len(COLOURS)],
                marker=MARKERS[place % len(MARKERS)],
                markerfacecolor=None if is_lose else "white",
                linestyle="-" if is_lose else "--",
                label=label.removesuffix(", target 2"),
            )
        for each in brackets:
            colour = COLOURS[sizes.index(each.n) % len(COLOURS)] if each.n in sizes else "0.5"
            label = f"n = {each.n}, continuous time: {interval_text(each.lower, each.upper, 4)}"
            axes.axhspan(each.lower, each.upper, color=colour, alpha=0.3, label=label)
        grids = sorted({each.game.slots for curve in curves.values() for each in curve})
        axes.set_xscale("log")
        axes.minorticks_off()
        ticks = grids[:: -(-len(grids) // 12)]
        axes.set_xticks(ticks, list(map(str, ticks)))
        axes.set(xlabel="number of slots N", ylabel="value: the best guaranteed win probability")
        axes.set_ylim(bottom=0)
        figure.legend(loc="outside right center", fontsize=8)
        figure.suptitle("The value of the game as the grid is refined")
    return figure
