"""Where a rule leaks: its win probability against a red's time, for each rank of that red."""

import math

import numpy as np

from ...discretize.arrays import Floats
from ...game.interfaces import Game
from ...support.errors import InputError
from ...support.files import FilePath
from ...support.numerals import ordinal, rank_name
from ...views.plots.figures import (
    COLOURS,
    LINES,
    Figure,
    add_caption,
    check_picture_path,
    drawing,
    finished,
)
from ..evaluation import Evaluation
from ..judging.finding import Finding
from ..judging.integration import Integrator, TimedReds
from ..judging.jumps import INSTANT
from ..judging.search import telling_ranks
from ..search.judge import Budget
from .continuous_plot import as_saved

_COLUMNS = 3
NO_REDS = "the picture shows where a red hurts the rule, and this game has no reds"
_MOST_RANKS, _MOST_JUMPS = 7, 12
_STEPS, _FEW_STEPS = 60, 16
_LEAST_POINTS, _MOST_POINTS = 24, 1500

_Curves = dict[int, Floats]
"""For each rank of one red, the estimated wins at each time."""


def plot_leaks(
    evaluation: Evaluation, path: FilePath | None = None, *, bare: bool = False
) -> Figure:
    """A panel for each red of the worst input, in which the other reds stay as they are there.

    This plays the rule again, on about a quarter as many streams as the search took.
    """
    if isinstance(evaluation, Evaluation):
        evaluation.game._check_one_pick("the picture of leaks")
    if not isinstance(evaluation, Evaluation) or (finding := evaluation._finding) is None:
        raise InputError("this picture needs the result of `evaluate` in continuous time")
    check_picture_path(path)
    times, panels, points = _curves(finding, evaluation.game, evaluation.seed or 0)
    worst = finding.reds
    ranks = sorted({rank for panel in panels for rank in panel})
    rows = -(-len(panels) // _COLUMNS)
    columns = -(-len(panels) // rows)
    with drawing(max(6.4, 3.4 * columns), 1.6 + 2.7 * rows) as figure:
        grid = figure.subplots(rows, columns, sharey=True, squeeze=False)
        handles = {}
        for red, (axes, panel) in enumerate(zip(grid.flat, panels, strict=False)):
            for rank, wins in panel.items():
                style = ranks.index(rank)
                (handles[rank_name(rank)],) = axes.plot(
                    times,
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
            best = evaluation.optimum
            band = axes.axhspan(
                float(best.low), float(best.high), color="0.8", linewidth=1.2, zorder=0
            )
            handles["the optimum" + as_saved(best.is_proved)] = band
            if worst.times:
                point = worst.times[red], float(evaluation.worst_case)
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
            f"Worst input: {worst.text(finding.sides)}.{others} Each point of a "
            f"curve is an estimate from about {points:,} streams.",
        )
    return finished(figure, path, bare)


def _curves(finding: Finding, game: Game, seed: int) -> tuple[list[float], list[_Curves], int]:
    """The times, each red's curves, and the streams for a point. An input gets at least one red."""
    if not game.reds[-1]:
        raise InputError(NO_REDS)
    worst = finding.reds if finding.reds.times else TimedReds((0.0,), (game.length,))
    integrator = Integrator(finding.picker, game, Budget(math.inf, math.inf, None))
    integrator.cuts = [after for _, after in finding.jumps]
    ranks = telling_ranks(game, len(worst.times))
    ranks = ranks if len(ranks) <= _MOST_RANKS else [*ranks[: _MOST_RANKS - 2], ranks[-1]]
    each_curve = finding.streams // (4 * len(worst.times) * len(ranks))
    steps = _STEPS if each_curve > 200 * _STEPS else _FEW_STEPS
    marked = [side for sides in finding.jumps[:_MOST_JUMPS] for side in sides]
    marked += [time + way for time in worst.times for way in (-INSTANT, 0, INSTANT)]
    times = np.unique(np.clip([*np.linspace(0, 1, steps + 1), *marked], 0, 1)).tolist()
    points = min(max(each_curve // len(times), _LEAST_POINTS), _MOST_POINTS)
    curves = []
    for red, own_rank in enumerate(worst.ranks):
        shown = sorted({*ranks, own_rank})
        inputs = [worst.reranked(red, rank).moved({red: t}) for rank in shown for t in times]
        wins = integrator.wins(inputs, points, seed).reshape(len(shown), -1)
        curves.append(dict(zip(shown, wins, strict=True)))
    return times, curves, points
