"""Pictures of an adversary. Its elements are red, and so are they here."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ...discretize import ShiftedAdversary
from ...discretize.continuous.red_times import by_rank
from ...discretize.finite.tables import input_table
from ...discretize.terms import rank_name
from ...solvers import ContinuousSolution, Solution
from ...support.files import FilePath
from ...views.plots.figures import LINES, MARKERS, REDS, add_caption, drawing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LEAST_DENSITY = 1e-3
"""Less than this is not drawn. A slot's density is its probability times the number of slots."""


def plot_adversary(solution: Solution | ShiftedAdversary, path: FilePath | None = None) -> "Figure":
    """How many elements the adversary makes red, or which, and when it lets each come."""
    if isinstance(solution, ContinuousSolution):
        solution = solution.adversary
    with drawing(path, 9.6, 3.9) as figure:
        bars, times = figure.subplots(1, 2, width_ratios=(1, 2.4))
        if isinstance(solution, ShiftedAdversary):
            _draw_densities(bars, times, solution)
            add_caption(
                figure,
                "The area under a curve is the chance that the element is red and comes before "
                "time 1. The adversary always plays the most reds allowed; a red at a uniform time "
                "acts as a green.",
            )
        else:
            _draw_slots(bars, times, solution)
        bars.set(ylabel="probability", yticks=np.linspace(0, 1, 6))
        if times.lines:
            times.set_yscale("log")
            times.yaxis.set_major_formatter("{x:g}")
            times.yaxis.set_minor_formatter("")
            times.grid(axis="y", color="0.9")
            times.legend(loc="upper left", bbox_to_anchor=(1, 1))
        else:
            times.text(
                0.5, 0.5, "No red comes before time 1.", ha="center", transform=times.transAxes
            )
        figure.suptitle(f"What the adversary plays ({solution.game})")
    return figure


def _draw_slots(bars: Any, slots: Any, solution: Solution) -> None:
    game, inputs = solution.game, input_table(solution.game)
    weights = inputs.split(np.asarray(solution._weights, float))
    placed = np.zeros((game.n, game.slots + 1))
    for block, table in zip(inputs.blocks, weights, strict=True):
        for red in range(block.reds):
            by_element = table @ (block.ranks[:, [red]] == np.arange(game.n))
            for rank, chances in enumerate(by_element.T):
                placed[rank] += np.bincount(block.slots[:, red], chances, game.slots + 1)
    counts = bars.bar(list(map(str, game.reds)), [t.sum() for t in weights], color=REDS[2])
    bars.bar_label(counts, fmt="%.2f")
    bars.set(title="How many reds", xlabel="number of reds", ylim=(0, 1.08))
    slots.set(title="Where it puts them", xlabel="slot", ylabel="probability that it is red, there")
    slots.set_xlim(-0.7, game.slots + 0.7)
    slots.locator_params("x", integer=True)
    for rank, chances in enumerate(placed):
        if (used := np.flatnonzero(chances * game.slots >= _LEAST_DENSITY)).size:
            style = {"marker": MARKERS[rank % len(MARKERS)], "linestyle": "", "markersize": 4.5}
            slots.plot(used, chances[used], **_element(rank), **style)


def _draw_densities(bars: Any, axes: Any, adversary: ShiftedAdversary) -> None:
    times, arrived, at_end = by_rank(adversary)
    ranks = list(map(str, range(1, len(at_end) + 1)))
    bars.bar(ranks, arrived[:, -1], color=REDS[2], label="before time 1")
    style = {"color": REDS[4], "hatch": "///", "edgecolor": REDS[0], "linewidth": 0}
    whole = bars.bar(ranks, at_end, bottom=arrived[:, -1], label="at time 1 exactly", **style)
    bars.bar_label(whole, [f"{chance:.2f}" for chance in arrived[:, -1] + at_end], fontsize=8)
    bars.legend(loc="upper left", fontsize=8)
    bars.set(title="Which are red", xlabel="rank (1 is the best)", ylim=(0, 1.3))
    axes.set(title="When they come", xlabel="time", ylabel="density", xlim=(0, 1))
    middles, steps = (times[1:] + times[:-1]) / 2, np.maximum(np.diff(times), 1e-300)
    for rank, before in enumerate(arrived):
        if before[-1] >= _LEAST_DENSITY:
            density = np.diff(before) / steps
            shown = np.where(density >= _LEAST_DENSITY, density, np.nan)
            axes.plot(middles, shown, linestyle=LINES[rank % len(LINES)], **_element(rank))


def _element(rank: int) -> dict[str, str]:
    return {"color": REDS[rank % len(REDS)], "label": f"the {rank_name(rank + 1)} element"}
