"""Pictures of the two optimal strategies."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ...discretize import Strategy
from ...discretize.arrays import Floats
from ...discretize.inputs import input_table
from ...discretize.strategies.rules import reached_tables, situations
from ...discretize.terms import ordinal, rank_name
from ...solvers import Solution
from ...support.files import FilePath
from .figures import COLOURS, MARKERS, drawing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PANELS_IN_A_ROW = 3
_LEAST_SHOWN = 1e-7


def plot_algorithm(strategy: Strategy | Solution, path: FilePath | None = None) -> "Figure":
    """Where a strategy stops: for each arrival and rank, over its slot and the one before."""
    strategy = strategy.algorithm if isinstance(strategy, Solution) else strategy
    game = strategy.game
    tables = list(reached_tables(strategy))
    panels = [(*table, *case) for table in tables for case in situations(table[0].length)]
    columns = max(1, min(len(panels), _PANELS_IN_A_ROW))
    rows = max(1, -(-len(panels) // columns))
    with drawing(path, max(3.2 * columns + 0.8, 7), 3.0 * rows + 0.9) as figure:
        from matplotlib import colormaps
        from matplotlib.ticker import MaxNLocator

        grid = figure.subplots(rows, columns, squeeze=False)
        image = None
        for axes, (level, stops, reach, name, chosen) in zip(grid.flat, panels, strict=False):
            slots = np.pad(level.slots, ((0, 0), (1, 0)))
            mass, taken = np.zeros((2, game.slots + 1 if level.length > 1 else 1, game.slots + 1))
            np.add.at(mass, (slots[:, -2], slots[:, -1]), reach[:, chosen].sum(axis=1))
            np.add.at(taken, (slots[:, -2], slots[:, -1]), (reach * stops)[:, chosen].sum(axis=1))
            chance = taken / np.where(mass > 0, mass, np.nan)
            if level.length == 1:
                axes.bar(range(game.slots + 1), np.nan_to_num(chance[0]), 1, color=COLOURS[0])
                for slot in np.flatnonzero(np.isnan(chance[0, :-1])):
                    axes.text(
                        slot, 0.5, "already lost", rotation=90, ha="center", va="center", size=6
                    )
                axes.set(ylim=(0, 1.02), ylabel="chance of taking it")
            else:
                shades = colormaps["cividis"].with_extremes(bad="white")
                image = axes.imshow(chance, shades, vmin=0, vmax=1, origin="lower", aspect="auto")
                axes.set_ylabel(f"slot of the {ordinal(level.length - 1)} arrival")
                axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
            axes.set(xlabel="its slot", title=name.capitalize().replace(", after", ",\nafter"))
        for axes in grid.flat[len(panels) :]:
            axes.set_axis_off()
        caption = f"The {ordinal(game.n)} arrival is always taken."
        if image is not None:
            figure.colorbar(image, ax=grid, label="chance of taking it", shrink=min(1, 1.5 / rows))
            caption += " White: never reached, or already lost to a collision."
        if game.n > 3:
            caption += (
                "\nA rise: the second arrival beat the first; a fall: it did not."
                " Earlier slots and ranks that a panel leaves out are averaged over."
            )
        figure.suptitle(f"When the algorithm stops ({game})")
        figure.supxlabel(caption, fontsize=8.5)
    return figure


def plot_adversary(solution: Solution, path: FilePath | None = None) -> "Figure":
    """How many reds the adversary plays, and in which slots it puts each rank."""
    game, inputs = solution.game, input_table(solution.game)
    weights = inputs.split(solution._weights.astype(float))
    placed = np.zeros((game.n, game.slots + 1))
    for block, table in zip(inputs.blocks, weights, strict=True):
        for red in range(block.reds):
            np.add.at(placed, (block.ranks[:, red], block.slots[:, red, None]), table)
    with drawing(path, 9, 3.8) as figure:
        counts, slots = figure.subplots(1, 2, width_ratios=(1, 3))
        bars = counts.bar(list(map(str, game.reds)), [t.sum() for t in weights], color=COLOURS[0])
        counts.bar_label(bars, fmt="%.2f")
        counts.set(title="How many reds", xlabel="number of reds", ylabel="probability")
        counts.set_ylim(0, 1.08)
        _draw_placements(slots, placed)
        figure.suptitle(f"What the adversary plays ({game})")
    return figure


def _draw_placements(axes: Any, placed: Floats) -> None:
    axes.set(title="Where it puts them", xlabel="slot", ylabel="probability that it is red, there")
    axes.set_xlim(-0.7, placed.shape[1] - 0.3)
    axes.xaxis.get_major_locator().set_params(integer=True)
    for rank, chances in enumerate(placed):
        if (used := np.flatnonzero(chances > _LEAST_SHOWN)).size:
            style = {"color": COLOURS[rank % len(COLOURS)], "marker": MARKERS[rank % len(MARKERS)]}
            label = f"the {rank_name(rank + 1)} element"
            axes.plot(used, chances[used], linestyle="", markersize=4.5, label=label, **style)
    if axes.lines:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter("")
        axes.grid(axis="y", color="0.9")
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    else:
        axes.text(0.5, 0.5, "It plays no reds.", ha="center", transform=axes.transAxes)
