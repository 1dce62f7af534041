"""The frame of an adversary's picture. Its elements are all red, so each has its own panel."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from ...discretize.arrays import Floats, Numbers
from ...game.interfaces import Game
from ...support.numerals import rank_name
from .figures import RED, Figure, drawing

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
    game: Game, curves: Sequence[RedCurve], slots: int | None = None
) -> Iterator[tuple[Figure, Any]]:
    """The figure with the curves on a logarithmic scale, and an empty panel for bars."""
    ranks = sorted({curve.rank for curve in curves})
    rows = max(len(ranks), 1)
    with drawing(8.6, max(3.6, 1.2 + 1.25 * rows)) as figure:
        grid = figure.add_gridspec(rows, 2, width_ratios=(1, 2.4))
        bars, first = figure.add_subplot(grid[:, 0]), figure.add_subplot(grid[0, 1])
        later = (figure.add_subplot(grid[k, 1], sharex=first, sharey=first) for k in range(1, rows))
        panels = [first, *later]
        for rank, axes in zip(ranks, panels, strict=False):
            for curve in curves:
                if curve.rank == rank:
                    axes.plot(curve.times, curve.heights, color=RED, **curve.style)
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


def plot_no_reds(game: Game) -> Figure:
    with drawing(6.4, 2.6) as figure:
        axes = figure.subplots()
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
