"""Where a rule leaks: its win probability against a red's time, for each rank of that red."""

from ...game.rank_words import ordinal, rank_name
from ...support.errors import InputError
from ...support.files import FilePath
from ...views.plots.figures import (
    COLOURS,
    LINES,
    Figure,
    add_caption,
    check_picture_path,
    drawing,
    finished,
)
from ..judging.curves import leak_curves
from ..judging.result import ContinuousEvaluation

_COLUMNS = 3


def plot_leaks(
    evaluation: ContinuousEvaluation, path: FilePath | None = None, *, bare: bool = False
) -> Figure:
    """A panel for each red of the worst input, in which the other reds stay as they are there.

    This plays the rule again, on about a quarter as many streams as the search took.
    """
    if not isinstance(evaluation, ContinuousEvaluation):
        raise InputError("this picture needs the result of `evaluate` in continuous time")
    check_picture_path(path)
    panels, worst = leak_curves(evaluation), evaluation._finding.reds
    ranks = sorted({rank for panel in panels for rank in panel.wins})
    rows = -(-len(panels) // _COLUMNS)
    columns = -(-len(panels) // rows)
    with drawing(max(6.4, 3.4 * columns), 1.6 + 2.7 * rows) as figure:
        grid = figure.subplots(rows, columns, sharey=True, squeeze=False)
        handles = {}
        for red, (axes, panel) in enumerate(zip(grid.flat, panels, strict=False)):
            for rank, wins in panel.wins.items():
                style = ranks.index(rank)
                (handles[rank_name(rank)],) = axes.plot(
                    panel.times,
                    wins,
                    color=COLOURS[style % len(COLOURS)],
                    linestyle=LINES[style % len(LINES)],
                    linewidth=3.2 - 2.2 * style / len(ranks),  # Equal curves stay visible.
                )
            which = f"the {ordinal(red + 1)} red" if len(panels) > 1 else "the red"
            axes.set(xlabel=f"time of {which}", xlim=(-0.02, 1.02), ylim=(-0.03, 1.03))
        for axes in grid.flat[len(panels) :]:
            axes.remove()
        for red, axes in enumerate(grid.flat[: len(panels)]):
            if evaluation.optimum is not None:
                band = axes.axhspan(*evaluation.optimum, color="0.8", linewidth=1.2, zorder=0)
                handles["the optimum"] = band
            if worst.times:
                point = worst.times[red], evaluation.worst_case
                (handles["worst found"],) = axes.plot(
                    *point, "ko", markerfacecolor="none", ms=9, clip_on=False
                )
        for axes in grid[:, 0]:
            axes.set_ylabel("win probability")
        figure.legend(handles.values(), handles, loc="outside right center", title="the red is")
        figure.suptitle(f"Where the rule leaks ({evaluation.game})")
        others = " In each panel the other reds stay as in the worst input." * (len(panels) > 1)
        add_caption(
            figure,
            f"Worst input: {worst.text(evaluation._finding.sides)}.{others} Each point of a "
            f"curve is an estimate from about {panels[0].points:,} streams.",
        )
    return finished(figure, path, bare)
