"""The frame of an adversary's picture. Its elements are all red, so each has its own panel."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from ...discretize.arrays import Floats, Numbers
from ...game.interfaces import Game
from ...support.numerals import rank_name
from ..words.levels import levels_note
from .figures import COLOURS, LINES, RED, Figure, add_caption, drawing

LEAST_DENSITY = 1e-3
"""Less than this is not drawn. A slot's density is its probability times the number of slots."""


class RedCurve(NamedTuple):
    """When the element of this overall rank comes as a red. `style` is for matplotlib."""

    rank: int
    times: Numbers
    heights: Floats
    style: dict[str, Any]


@contextmanager
def adversary_panels(
    game: Game,
    curves: Sequence[RedCurve],
    slots: int | None = None,
    levels: Mapping[int, float] | None = None,
) -> Iterator[tuple[Figure, Any]]:
    """The figure with the curves on a logarithmic scale, and an empty panel for bars.

    With several picks, the chances of the `levels` are drawn above that panel.
    """
    ranks = sorted({curve.rank for curve in curves})
    rows = max(len(ranks), 1)
    with drawing(8.6, max(3.6 if game.picks == 1 else 5.6, 1.2 + 1.25 * rows)) as figure:
        grid = figure.add_gridspec(rows, 2, width_ratios=(1, 2.4))
        left = grid[:, 0]
        if levels and game.picks > 1:
            halves = left.subgridspec(2, 1)
            _draw_levels(figure.add_subplot(halves[0]), game, levels)
            left = halves[1]
        bars, first = figure.add_subplot(left), figure.add_subplot(grid[0, 1])
        later = (figure.add_subplot(grid[k, 1], sharex=first, sharey=first) for k in range(1, rows))
        panels = [first, *later]
        for rank, axes in zip(ranks, panels, strict=False):
            for curve in curves:
                if curve.rank == rank:
                    axes.plot(curve.times, curve.heights, **{"color": RED, **curve.style})
            _finish_panel(axes, rank, "probability" if slots else "density")
            axes.tick_params(labelbottom=axes is panels[-1])
        panels[-1].set(xlabel="slot" if slots else "time")
        first.set_xlim((-0.7, slots + 0.7) if slots else (0, 1))
        first.locator_params("x", integer=bool(slots))
        if ranks:  # Less than a factor of ten might have no number on its axis.
            low, high = first.get_ylim()
            first.set_ylim(min(low, high / 11), high)
        else:
            note = "No red comes before time 1."
            first.text(0.5, 0.5, note, ha="center", transform=first.transAxes)
        yield figure, bars
        bars.set(ylabel="probability", yticks=np.linspace(0, 1, 6))
        figure.suptitle(f"What the adversary plays ({game})")


def level_style(game: Game, level: int) -> dict[str, Any]:
    """What tells the curves of one level from those of the others, if there are others."""
    if game.picks == 1:
        return {}
    colour, line = COLOURS[(level - 1) % len(COLOURS)], LINES[(level - 1) % len(LINES)]
    return {"color": colour, "linestyle": line, "label": f"level {level}"}


def _draw_levels(axes: Any, game: Game, levels: Mapping[int, float]) -> None:
    colours = [level_style(game, level)["color"] for level in levels]
    bars = axes.bar(list(map(str, levels)), list(levels.values()), 0.6, color=colours)
    axes.bar_label(bars, fmt="%.2f")
    axes.set(title="Which level", xlabel="level", ylabel="probability")
    axes.set(xlim=(-1, len(levels)), ylim=(0, 1.15))


def plot_no_reds(game: Game, levels: Mapping[int, float]) -> Figure:
    with drawing(6.4, 2.6 if game.picks == 1 else 3.2) as figure:
        axes = figure.subplots()
        if game.picks > 1:
            _draw_levels(axes, game, levels)
            add_caption(figure, levels_note(game))
        else:
            axes.bar_label(axes.bar(["0"], [1], 0.3, color=RED), fmt="%.2f")
            axes.set(xlabel="number of reds", ylabel="probability", xlim=(-1, 1), ylim=(0, 1.15))
        figure.suptitle(f"The adversary plays no reds\n({game})")
    return figure


def _finish_panel(axes: Any, rank: int, height: str) -> None:
    axes.set(
        title=f"When the {rank_name(rank)} element comes as a red", ylabel=height, yscale="log"
    )
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter("")
    axes.grid(axis="y", color="0.9")
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=8)
