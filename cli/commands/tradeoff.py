"""`byzsec tradeoff`."""

from typing import Annotated

import typer

from .. import options
from ..output import printing_after, progress_bar


def run(
    n: options.Elements,
    slots: options.Slots = None,
    ties: options.Ties = None,
    reds: options.Reds = None,
    target: options.Target = None,
    points: Annotated[int, typer.Option("--points", help="How many, with both ends.")] = 9,
    gap: Annotated[
        float | None,
        typer.Option("--gap", help="Each point's accuracy.  [default: 1e-9; 1e-4 if large]"),
    ] = None,
    plot: options.Plot = None,
    bare: options.Bare = False,
    table_format: options.Format = None,
    as_json: options.Json = False,
) -> None:
    """Trade the worst case against the win rate with no reds."""
    from ...analysis import plot_tradeoff, tradeoff

    table_format = options.check_format(table_format, as_json)
    game = options.make_game(n, slots, ties, reds, target)
    options.check_plot(plot, bare)
    with progress_bar("Points") as progress:
        frontier = tradeoff(game, points, gap=gap, progress=progress)
    with printing_after(frontier, as_json, table_format):
        if plot is not None:
            plot_tradeoff(frontier, plot, bare=bare)
